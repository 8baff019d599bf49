"""Taking a paper back from Word: `docx` finds Zotero's fields, and `markdown` makes citations."""
