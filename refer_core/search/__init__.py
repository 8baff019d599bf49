"""Finding records by keyword, in the text or through an index."""
