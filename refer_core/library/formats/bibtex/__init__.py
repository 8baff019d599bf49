"""BibTeX and BibLaTeX.

An entry takes these steps from the file to a work:

1. `file` finds each `@type{...}`, and parses the one that is wanted, with each `@string` put in;
2. `database` adds the fields of its `crossref`;
3. `reader` turns those fields, which are still LaTeX, into a `Work`, with the help of `names`
   and `dialect`.

`writer` goes the other way, and `tables` says what the types and fields mean in CSL's terms.
"""
