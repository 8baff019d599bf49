"""`resolve`: a document's citations go in, and its marks and lists come out.

A front end describes its document with `items`, and gets `results`. For
`[Group([Citation("knuth84")])]`, `resolver` goes through two folders:

1. `planning` finds the work, and decides which lists show it and what is numbered together;
2. `formatting` has refer's formatter or a CSL style write the entry and the mark `[1]`.
"""
