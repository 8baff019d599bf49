"""Finding the record that a citation means: by its key, or else by keywords.

`Library` opens the databases of a run. For `knuth84` it asks each database's table of keys. For
`knuth texbook` it asks each database's `Searcher`, which finds the records that have both words.
"""
