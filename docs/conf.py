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
