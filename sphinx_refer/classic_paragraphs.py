"""Classic `.[` citations in paragraphs."""

from __future__ import annotations

import re
from itertools import groupby

from docutils import nodes
from docutils.utils import get_source_line

from refer_core import Citation, ListRequest, Place, Slot
from refer_core.diagnostics import Report
from refer_core.hosts.paragraphs import Line, split_classic
from sphinx_refer.placeholders import list_facts, mark_placeholder, placeholder


def replace_classic(document: nodes.document, report: Report) -> None:
    """Put placeholders in place of the classic citations of `document`."""
    for paragraph in list(document.findall(nodes.paragraph)):
        if re.search(r"(?m)^\.\[", paragraph.rawsource):
            source, line = get_source_line(paragraph)
            place = Place(str(source or ""), line or 0)
            if paragraph.get("translated"):
                _restore_lines(paragraph)
            blocks: list[nodes.Element] = [
                placeholder(nodes.container(), list_facts(block.place, local=True))
                if isinstance(block, ListRequest)
                else _paragraph(block, paragraph)
                for block in split_classic(_lines(paragraph), _rest, report, place)
            ]
            paragraph.replace_self(blocks)


def _restore_lines(paragraph: nodes.paragraph) -> None:
    """gettext has joined the lines of a translated paragraph. Divide its citations again."""

    def in_lines(found: re.Match[str]) -> str:
        body = re.sub(r" (?=%[A-Za-z0-9] )", "\n", found[2])
        return f"\n.[{found[1]}\n{body}\n.]{found[3]}\n"

    for position, child in enumerate(paragraph.children):
        if isinstance(child, nodes.Text):
            text = re.sub(r"(?s)\s*\.\[(\S*)\s+(.*?)\s+\.](\S*)\s*", in_lines, str(child))
            text = text.replace("\n\n", "\n")
            text = text.lstrip("\n") if position == 0 else text
            paragraph[position] = nodes.Text(
                text.rstrip("\n") if position == len(paragraph) - 1 else text
            )


def _lines(paragraph: nodes.paragraph) -> list[Line[nodes.Node]]:
    rows: list[list[nodes.Node]] = [[]]
    for child in paragraph.children:
        if not isinstance(child, nodes.Text):
            rows[-1].append(child)
            continue
        for position, text in enumerate(str(child).split("\n")):
            rows += [[]] if position else []
            rows[-1] += [nodes.Text(text)] if text else []
    typed = paragraph.rawsource.split("\n")
    # The source is of no use after a translation, or where markup runs over a line's end.
    if paragraph.get("translated") or len(typed) != len(rows):
        typed = ["".join(map(_as_typed, row)) for row in rows]
    return [Line(text, row) for text, row in zip(typed, rows, strict=True)]


def _as_typed(node: nodes.Node) -> str:
    text = node.rawsource or node.astext() if isinstance(node, nodes.Element) else str(node)
    return nodes.unescape(text, restore_backslashes=True)


def _rest(line: Line[nodes.Node]) -> Slot | None:
    content = list(line.nodes)
    if content and isinstance(content[0], nodes.Text):
        content[0] = nodes.Text(str(content[0])[2:])
    return Slot("".join(node.astext() for node in content), content) if line.text[2:] else None


def _paragraph(
    pieces: list[Line[nodes.Node] | list[Citation]], original: nodes.paragraph
) -> nodes.paragraph:
    paragraph = nodes.paragraph(original.rawsource)
    paragraph.source, paragraph.line = original.source, original.line
    children: list[nodes.Node] = []
    for position, piece in enumerate(pieces):
        row = piece.nodes if isinstance(piece, Line) else [mark_placeholder(piece)]
        children += [nodes.Text("\n"), *row] if position else row
    # A mark looks for the punctuation beside it in one node.
    for is_text, run in groupby(children, lambda child: isinstance(child, nodes.Text)):
        stretch = list(run)
        paragraph += [nodes.Text("".join(map(str, stretch)))] if is_text else stretch
    return paragraph
