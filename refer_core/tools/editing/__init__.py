"""Changing a library in such a way that the file stays its owner's.

`library_file.edit_library` locks a file, asks a function for edits, and splices them in. Those
functions are in `adding` and `merging`. They leave the syntax to one `Editor` for each format,
which learns the conventions of the file from the entries that it has.
"""
