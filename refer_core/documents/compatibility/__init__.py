"""The ways of the tools that we replace, each turned into a plain request.

`natbib` has the marks of sphinxcontrib-bibtex's roles, `bibliography` the lists of its directive,
and `citeproc` the ways of `pandoc --citeproc`. No other folder imports this one.
"""
