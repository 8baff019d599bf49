"""refer's formatter: sorting cited records, labelling them, and merging adjacent labels.

A `ReferenceList` takes each cited record and makes a `Reference` of it. When the list is closed,
the references are sorted, and the `label` expression is evaluated for each: `A.n D.y%a*` gives
`Knuth1984a`. Then `merging.make_mark` turns the labels of adjacent citations into one mark, such as
`[1–3]`. All of this computes on troff text, since refer's operators act on the spelling.
"""
