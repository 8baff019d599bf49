"""refer citations for pandoc."""
