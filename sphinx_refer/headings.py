"""Marks in the copies that Sphinx keeps of titles and captions, for use on other pages."""

from __future__ import annotations

from collections.abc import Iterator

from docutils import nodes
from sphinx.environment import BuildEnvironment
from sphinx.util.nodes import clean_astext

from refer_core.adapting import Note
from sphinx_refer.answers import Answers
from sphinx_refer.placeholders import FACTS, Facts, is_placeholder, placeholders_in
from sphinx_refer.rendering import render_copy

#: For each label of `:ref:`, the text and the marks of the title that it stands for.
Labels = dict[str, list[str | Facts]]


def read_labels(env: BuildEnvironment, document: nodes.document) -> Labels:
    """The labels of the page being read whose titles hold a mark."""
    titles = {
        clean_astext(title): list(_pieces(title))
        for title in document.findall(nodes.TextElement)
        if isinstance(title, nodes.title | nodes.caption) and placeholders_in(title)
    }
    labels = env.domaindata["std"]["labels"] if titles else {}
    return {
        name: titles[text]
        for name, (page, _, text) in labels.items()
        if page == env.docname and text in titles
    }


def _pieces(node: nodes.Node) -> Iterator[str | Facts]:
    if is_placeholder(node):
        yield node[FACTS]
    elif isinstance(node, nodes.Text):
        yield node.astext()
    else:
        for child in node.children:
            yield from _pieces(child)


def update_headings(env: BuildEnvironment, labels: Labels, answers: Answers) -> list[str]:
    """Bring the copies up to date, and return their text."""
    texts = []
    for page in sorted(answers.pages):
        for copies in (env.tocs, env.titles, env.longtitles):
            for node in placeholders_in(copies[page]):
                if mark := answers.mark(node[FACTS]):
                    render_copy(node, mark)
                    texts.append(node.astext())
    known = env.domaindata["std"]["labels"]
    for name in sorted(labels.keys() & known.keys()):
        text = ""
        for piece in labels[name]:
            if isinstance(piece, str):
                text += piece
            elif mark := answers.mark(piece):
                text = mark.fit(text + piece["space"], "", first=True)[0]
                text += "".join(part.text for part in mark.parts if not isinstance(part, Note))
        known[name] = (*known[name][:2], text)
        texts.append(text)
    return texts
