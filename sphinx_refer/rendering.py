"""Fills the placeholders of a doctree."""

from __future__ import annotations

from collections.abc import Iterable

from docutils import nodes

from refer_core.adapting import Entry, Label, Mark, Note, Part, Run, Slot
from sphinx_refer.answers import Answers
from sphinx_refer.notes import Notes
from sphinx_refer.placeholders import FACTS, SLOT, ancestors, placeholders_in
from sphinx_refer.spelling import Speller


def render(document: nodes.document, answers: Answers, speller: Speller) -> None:
    """Put marks and lists in place of the placeholders of `document`, which may be many pages."""
    notes = Notes()
    ends: dict[str, nodes.Element] = {}
    anchored: set[str] = set()
    for node in placeholders_in(document):
        facts = node[FACTS]
        if mark := answers.mark(facts):
            outer = ancestors(node)
            # A table of contents makes a link of its copy of a title, and links do not nest.
            is_copy = any(isinstance(each, nodes.reference) for each in outer)
            links = not is_copy and not any(_takes_no_links(each, speller) for each in outer)
            _Filler(node, speller, None if is_copy else notes, links=links).fill(mark)
            _fit(node, mark, neighbours=True)
            if speller.format == "html" and not is_copy and mark.anchor not in anchored:
                anchored.add(mark.anchor)
                node["ids"].append(mark.anchor)
        elif facts["kind"] == "end":
            ends[facts["page"]] = node
            continue
        elif facts["kind"] == "list":
            _fill_list(node, answers.entries(facts), speller)
        del node[FACTS]
    notes.place(document, ends)
    for end in ends.values():
        if entries := answers.entries(end[FACTS]):
            end.parent.insert(end.parent.index(end), nodes.rubric("", "References"))
            _fill_list(end, entries, speller)
            del end[FACTS]
        else:
            end.parent.remove(end)


def render_copy(node: nodes.Element, mark: Mark) -> None:
    """Fill a placeholder in a title that Sphinx keeps, in a way that the next build can redo."""
    _Filler(node, Speller("text"), None, links=False).fill(mark)
    _fit(node, mark, neighbours=False)


def _takes_no_links(node: nodes.Element, speller: Speller) -> bool:
    if speller.format == "latex":  # These are written to other files, where a link is fragile.
        return isinstance(node, nodes.title | nodes.caption)
    return isinstance(node, nodes.title) and "refid" in node.attributes


class _Filler:
    def __init__(
        self, node: nodes.Element, speller: Speller, notes: Notes | None, *, links: bool
    ) -> None:
        self._node = node
        self._page = node[FACTS]["page"]
        self._slots = {
            x[SLOT]: x.children
            for x in node.children
            if isinstance(x, nodes.Element) and SLOT in x.attributes
        }
        self._speller = speller
        self._notes = notes
        self._links = links

    def fill(self, mark: Mark) -> None:
        self._node[:] = self._spell(mark.parts, mark.anchor)
        self._node["classes"] = ["refer-mark"]

    def _spell(self, parts: Iterable[Part], anchor: str) -> list[nodes.Node]:
        spelt: list[nodes.Node] = []
        speller = self._speller
        for part in parts:
            if isinstance(part, Run):
                spelt += speller.runs([part], links=self._links)
            elif isinstance(part, Label):
                spelt += speller.label(part, links=self._links)
            elif isinstance(part, Slot):
                content = self._slots.get(part.content) if self._notes else None
                spelt += speller.styled(list(content or [nodes.Text(part.text)]), part.styles)
            elif not isinstance(part, Note):
                spelt.append(nodes.strong("", part.text, classes=["refer-unresolved"]))
            elif self._notes:
                spelt.append(self._notes.add(self._page, anchor, self._spell(part.parts, anchor)))
        return spelt


def _fit(node: nodes.Element, mark: Mark, *, neighbours: bool) -> None:
    """Give a mark its space; with `neighbours`, also put the punctuation beside it right."""
    siblings = node.parent.children
    position = node.parent.index(node)
    previous, following = (
        each if 0 <= at < len(siblings) and isinstance(each := siblings[at], nodes.Text) else None
        for at in (position - 1, position + 1)
    )
    first = position == 0 or (position == 1 and previous is not None)
    before, after = mark.fit((previous or "") + node[FACTS]["space"], following or "", first=first)
    kept = before.rstrip(" \n\xa0") if mark.space is not None else before[: len(previous or "")]
    if not neighbours:
        node.insert(0, nodes.Text(before[len(kept) :]))
        return
    # The space stays outside, since a link back to the mark should not light it up.
    start, end = position - (previous is not None), position + 1 + (following is not None)
    node.parent[start:end] = [*_text(before), node, *_text(after)]


def _text(text: str) -> list[nodes.Node]:
    return [nodes.Text(text)] if text else []


def _fill_list(node: nodes.Element, entries: tuple[Entry, ...], speller: Speller) -> None:
    node["classes"].append("refer-list")
    if any(entry.label for entry in entries):
        node["classes"].append("refer-labelled")
    for entry in entries:
        node += speller.entry(entry)
