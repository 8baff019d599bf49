"""The library: the user's databases, and finding the work that a citation means.

A `database.Database` is one file in memory, in any of the `formats`. Opening it only finds where
its records are; a `Record` is parsed when its `text` or its `work` is asked for. So citing 30 works
of 100,000 costs little more than reading the file.

`lookups` keeps the databases open, perhaps for hours, and searches them for each run. For
`knuth84` it asks `keys`. For `knuth texbook` it asks each database's `searcher`, which finds the
records that have both words, perhaps with an index.
"""
