"""BibTeX and BibLaTeX.

An entry takes these steps from the file to a work:

1. `syntax` finds each `@type{...}`, and parses the fields of the one that is wanted;
2. `database` puts in the text of each `@string`, and `inheritance` adds the fields of a `crossref`;
3. `reader` turns those fields, which are still LaTeX, into a `Work`, with the help of `names`.

`writer` goes the other way, and `tables` says what the types and fields mean in CSL's terms.
"""
