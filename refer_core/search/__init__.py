"""Finding the record that a citation means: by its key, or else by keywords.

A `Library` keeps files open, perhaps for hours. `Lookups` searches them for one run. For `knuth84`
it asks each database's table of keys. For `knuth texbook` it asks each database's `Searcher`, which
finds the records that have both words.
"""
