"""refer's own formatter, which serves the bundled styles: order, labels and entries.

A `ReferenceList` takes each cited record and makes a `Reference` of it. When the list is closed,
the references are sorted, and the `label` expression is evaluated for each: `A.n D.y%a*` gives
`Knuth1984a`. Then `make_mark` turns the labels of adjacent citations into one mark, such as
`[1–3]`. All of this computes on troff text, since refer's operators act on the spelling.

`entry` lays an entry out as `groff -ms` would, and `details` adds the facts that the macro
packages leave out, such as the edition::

    Ann Bell, Ponds, 2nd ed., Stone Press (1980). https://example.org/ponds
"""
