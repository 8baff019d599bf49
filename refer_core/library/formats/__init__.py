"""Reading and writing the formats of database that are not refer's own.

`loading.load_database` tells a file's format from its content, and hands the file to the reader in
that format's folder. A reader finds the records and their keys at once, and converts a record to a
`Work` only when that is asked for. `exporting.export` writes works as BibTeX or CSL-JSON.
"""
