"""Finding the citations in a document's text.

Each scanner takes time in proportion to its text, however that is made, and never fails: a writer
in an editor is always in the middle of something. Spans are offsets in the text as it was typed.
"""
