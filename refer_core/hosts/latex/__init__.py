"""LaTeX, which Sphinx and pandoc write, and whose `\\cite` commands we can find."""
