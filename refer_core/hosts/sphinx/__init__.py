"""Sphinx, with MyST, Jupyter Book and the ways of sphinxcontrib-bibtex."""
