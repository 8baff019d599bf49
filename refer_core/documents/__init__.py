"""`resolve`: a document's citations go in, and its marks and lists come out.

For `[Group([Citation("knuth84")])]`, `resolver` goes through the three folders:

1. `request` has the items with which a front end describes its document, and the results;
2. `planning` finds the work, and decides which lists show it and what is numbered together;
3. `formatting` has refer's formatter or a CSL style write the entry and the mark `[1]`.
"""
