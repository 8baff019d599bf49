"""refer's citations for pandoc, as the program `pandoc-refer`. The package offers no Python API."""

__all__: list[str] = []
