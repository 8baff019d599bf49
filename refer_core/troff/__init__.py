"""The troff front end: documents in, documents with labels and references out."""
