"""refer citations for Sphinx and docutils."""
