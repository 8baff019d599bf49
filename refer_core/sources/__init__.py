"""Files as they are on disk: finding, reading and replacing them, and their encodings.

A `SourceFile` keeps a file's bytes. It gives the parsers a clean text, tells where any part of that
stands in the file itself, and splices edits into the bytes.
"""
