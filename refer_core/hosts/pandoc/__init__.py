"""pandoc, with Quarto and R Markdown."""
