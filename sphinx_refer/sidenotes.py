"""Our notes as sidenotes, under the option `use_sidenotes` of sphinx-book-theme."""

from __future__ import annotations

from docutils import nodes
from sphinx.application import Sphinx

#: The theme makes its sidenotes at priority 1, so our notes have to be there before that.
PRIORITY = 0


def uses_sidenotes(app: Sphinx) -> bool:
    """Whether the theme is going to move footnotes into the margin."""
    return app.builder.format == "html" and bool(app.config.html_theme_options.get("use_sidenotes"))


def prepare_for_sidenotes(document: nodes.document) -> None:
    """Put the calls of our notes where the theme expects them.

    It prints a sidenote twice if its call is not straight inside a paragraph, so each call leaves
    its mark. It also removes the footnote, so a second call of that leads to the first.
    """
    first_calls: dict[str, str] = {}
    for mark in list(document.findall(nodes.inline)):
        calls = [child for child in mark.children if isinstance(child, nodes.footnote_reference)]
        if not (calls and "refer-mark" in mark["classes"]):
            continue
        for call in calls:
            first = first_calls.setdefault(call["refid"], call["ids"][0])
            if first != call["ids"][0]:
                call["refid"] = first
        content, mark.children = mark.children, []
        position = mark.parent.index(mark) + 1
        mark.parent[position:position] = content
