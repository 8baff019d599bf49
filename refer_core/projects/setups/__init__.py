"""Finding the libraries and the style of a document, from the files that its host would read."""
