r"""The troff front end: documents in, documents with labels and references out.

`scanner` divides a document into lines, citations and commands, and `filter` puts each mark on the
line before its citation. `Text`, `.[`, `knuth`, `.]` becomes::

    Text\*([.1\*(.]
    .ds [F 1
    .]-
    .ds [A Donald E. Knuth
    .][ 2 book

`gnu_entries` writes such strings for the macro package just as GNU refer does. Under a style,
`entry_writers` adds what the package would leave out, or needs no package's layout at all.
`labelling` streams with refer's own formatter; `csl_labelling` calls `resolve`.
"""
