"""refer's citations for pandoc, as the program `pandoc-refer`. The package offers no Python API.

pandoc sends a document as JSON to `program`, and `reading` finds each `[@knuth84]` and each place
for a list. The core resolves them, and `formatting` writes the marks and entries back with the help
of `elements`. In the citeproc mode, `citeproc` only gives each citation its key.
"""

__all__: list[str] = []
