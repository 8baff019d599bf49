"""Sphinx's settings for this manual."""

project = "refer-bridge"
extensions = ["sphinx.ext.autodoc", "sphinx_refer"]
exclude_patterns = ["examples"]
default_role = "literal"  # For docstrings.
highlight_language = "text"
autodoc_member_order = "bysource"
html_theme_options = {"page_width": "1100px", "description": "One bibliography for three systems"}
html_show_copyright = False

refer_databases = ["examples/paper/papers.ref"]


def setup(app):
    """Leave out the line that Python gives a named tuple's field if it has no comment."""

    def drop_stock_line(_app, _what, _name, _object, _options, lines):
        lines[:] = [line for line in lines if not line.startswith("Alias for field number")]

    app.connect("autodoc-process-docstring", drop_stock_line)
