"""`resolve`: a document's citations go in, and its marks and lists come out.

A front end describes its document as `items`. For `[Group([Citation("knuth84")])]`:

1. `configuration` runs the style and the commands;
2. `finder` finds the record that each citation means;
3. `scopes` and `selection` decide which citations are numbered together, and what each list shows;
4. `refer_formatter` sorts, labels and lays out the works, or `csl_formatter` has citeproc do so;
5. `listing` gives the entries their anchors, and `marks` makes the mark `[1]`.

The `results` are plain data, the same from either formatter.
"""
