"""refer's citations for Sphinx, and for docutils alone with `docutils --parser=sphinx_refer`.

A role such as ``:refer:`knuth84``` leaves a placeholder node (`markup`, `placeholders`). When a
page has been read, the state of its placeholders is saved as its `outline`.
When all pages have been read, the core resolves their outlines together (`results`). As each page
is written, its placeholders are filled (`rendering`, `text_nodes`).
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from sphinx_refer.parser import Parser

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.util.typing import ExtensionMetadata

__all__ = ["Parser", "setup"]


def setup(app: Sphinx) -> ExtensionMetadata:
    """Add the extension to Sphinx, which calls this for `extensions = ["sphinx_refer"]`."""
    from sphinx_refer.extension import connect

    return connect(app)
