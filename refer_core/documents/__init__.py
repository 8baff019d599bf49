"""`resolve`: a document's citations go in, and its marks and lists come out.

A front end describes its document with `items`, and gets `results`. For
`[Group([Citation("knuth84")])]`, `resolver` takes two steps:

1. `scopes` and `selection` find the work, and decide what it is numbered and listed with;
2. a `formatter`, which is refer's or CSL's, writes the entry and the mark `[1]`.
"""
