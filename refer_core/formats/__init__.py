"""Reading and writing the formats of database that are not refer's own.

`loading.load_database` tells a file's format from its content and hands it to that format's reader.
A reader finds the records and their keys at once, and converts a record to a `Work` on demand.
`exporting` writes works as BibTeX or CSL-JSON.
"""
