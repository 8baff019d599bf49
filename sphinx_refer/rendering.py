"""Fills the placeholders of a doctree."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import cast

from docutils import nodes

from refer_core import (
    Entry,
    Label,
    Mark,
    Note,
    Part,
    Placed,
    Raised,
    Sibling,
    Slot,
    fit_marks,
    max_label_width,
    text_of,
    with_runs_grouped,
)
from sphinx_refer.notes import Notes
from sphinx_refer.placeholders import (
    DOCUMENT_END,
    SLOT,
    STATE,
    SavedList,
    SavedMark,
    SavedSpot,
    ancestors,
    is_placeholder,
    placeholders_in,
    saved_state,
)
from sphinx_refer.results import Results
from sphinx_refer.text_nodes import NodeRenderer, with_role


def render(document: nodes.document, page: str, results: Results, renderer: NodeRenderer) -> None:
    """Put marks and lists in place of the placeholders of `document`, which may be many pages."""
    _TreeFiller(results, replace(renderer, language=results.language)).render(document, page)


def render_copy(node: nodes.Element, mark: Mark) -> None:
    """Fill a placeholder in a title that Sphinx keeps, in a way that the next build can redo."""
    _MarkFiller(node, NodeRenderer("text"), None, links=False).fill(mark)
    position = node.parent.index(node)
    previous = node.parent[position - 1] if position else None
    text = str(previous) if isinstance(previous, nodes.Text) else ""
    first = position == 0 or (position == 1 and isinstance(previous, nodes.Text))
    before = mark.fit(text + node[STATE]["space"], "", first=first)[0]
    kept = before.rstrip(" \n\xa0") if mark.space is not None else text
    node.insert(0, nodes.Text(before[max(len(kept), len(text)) :]))


class _TreeFiller:
    """The state of filling one doctree."""

    def __init__(self, results: Results, renderer: NodeRenderer) -> None:
        self._results = results
        self._renderer = renderer
        self._notes = Notes()
        self._anchored: set[str] = set()
        self._lists_so_far = 0
        #: For each page, the number that its next enumerated list would go on from.
        self._next_numbers: dict[str, int] = {}

    def render(self, document: nodes.document, page: str) -> None:
        # An extension may put one node in several places.
        found = list({id(node): node for node in placeholders_in(document)}.values())
        parents = {id(x.parent): x.parent for x in found if saved_state(x)["kind"] == "mark"}
        marks = {
            id(x.node): x.mark for parent in parents.values() for x in self._fit_marks_in(parent)
        }
        ends: dict[str, nodes.Element] = {}
        for node in found:
            state = saved_state(node)
            if state["kind"] == "end":
                ends[state["page"]] = node
                continue
            if id(node) in marks:
                self._fill_mark(node, marks[id(node)])
            elif state["kind"] == "list":
                self._fill_list(node, state)
            elif state["kind"] == "notes" and "page" in state:
                notes = self._notes.take_unprinted(state["page"])
                node[:] = [*node.children, *notes] if notes else []
            del node[STATE]
        self._notes.place(document, ends)
        if self._renderer.format == "latex":
            self._notes.separate_neighbours()
        for end in ends.values():
            position = end.parent.index(end)
            end.parent[position : position + 1] = self._added_list(
                self._results.entries(saved_state(end))
            )
        last = SavedSpot(kind="end", page=page, number=DOCUMENT_END)
        document += self._added_list(self._results.entries(last))

    def _fit_marks_in(self, parent: nodes.Element) -> list[Placed[nodes.Node]]:
        """Fit the marks in `parent` to the text beside them, and return them."""
        fitted = fit_marks(self._siblings_to_fit(parent))
        # The space stays outside, since a link back to the mark should not light it up.
        parent[:] = list(map(_node_of, fitted))
        return [each for each in fitted if isinstance(each, Placed)]

    def _siblings_to_fit(self, parent: nodes.Element) -> Iterator[Sibling[nodes.Node]]:
        for child in parent.children:
            if is_placeholder(child) and (mark := self._results.mark(saved_state(child))):
                yield child[STATE]["space"]
                yield Placed(cast(nodes.Node, child), mark)
            elif isinstance(child, nodes.superscript | nodes.footnote_reference):
                yield Raised(cast(nodes.Node, child))
            else:
                yield str(child) if isinstance(child, nodes.Text) else child

    def _fill_mark(self, node: nodes.Element, mark: Mark) -> None:
        outer, renderer = ancestors(node), self._renderer
        # A table of contents makes a link of its copy of a title, and links do not nest.
        is_copy = any(isinstance(each, nodes.reference) for each in outer)
        links = not is_copy and not any(_takes_no_links(each, renderer) for each in outer)
        _MarkFiller(node, renderer, None if is_copy else self._notes, links=links).fill(mark)
        if writers_notes := [each for each in outer if isinstance(each, nodes.footnote)]:
            self._notes.of_marks.setdefault(mark.anchor, writers_notes[0])
        if renderer.format == "html" and not is_copy and mark.anchor not in self._anchored:
            self._anchored.add(mark.anchor)
            node["ids"].append(mark.anchor)

    def _fill_list(self, node: nodes.Element, state: SavedList) -> None:
        entries = self._results.entries(state)
        bibtex = state.get("bibtex")
        if entries:
            self._as_bibliography(node)
        if not bibtex or bibtex["layout"] == "citation":
            node += self._as_paragraphs(entries)
        elif entries:
            listing: nodes.Element = nodes.bullet_list(bullet="*")
            if bibtex["layout"] == "enumerated":
                start = bibtex["start"] or self._next_numbers.get(state["page"], 1)
                self._next_numbers[state["page"]] = start + len(entries)
                listing = nodes.enumerated_list(
                    enumtype=bibtex["enumtype"], start=start, prefix="", suffix="."
                )
            listing += [nodes.list_item("", *self._renderer.entry(each)) for each in entries]
            node += listing

    def _as_bibliography(self, node: nodes.Element) -> nodes.Element:
        """`node`, as a landmark. A screen reader tells those of a page apart by their names."""
        self._lists_so_far += 1
        number = f" {self._lists_so_far}" if self._lists_so_far > 1 else ""
        return with_role(node, "doc-bibliography", label=self._results.heading + number)

    def _as_paragraphs(self, entries: Sequence[Entry]) -> nodes.Element:
        """A list's container, with a paragraph for each entry and each annotation."""
        node = nodes.container(classes=["refer-list"])
        if any(entry.label for entry in entries):
            node["classes"].append("refer-labelled")
        lengths = [len(text_of(entry.label)) for entry in entries]
        limit = max_label_width(lengths)
        for entry, length in zip(entries, lengths, strict=True):
            text, *annotation = self._renderer.entry(entry, has_long_label=length > limit)
            node += with_role(text, "listitem")
            node += [with_role(each, "listitem", level="2") for each in annotation]
        return with_role(node, "list") if entries else node

    def _added_list(self, entries: Sequence[Entry]) -> list[nodes.Node]:
        """A list that was not asked for, under a heading."""
        if not entries:
            return []
        heading = nodes.rubric("", self._results.heading)
        return [heading, self._as_bibliography(nodes.container("", self._as_paragraphs(entries)))]


def _node_of(sibling: Sibling[nodes.Node]) -> nodes.Node:
    if isinstance(sibling, str):
        return nodes.Text(sibling)
    return sibling if isinstance(sibling, nodes.Node) else sibling.node


def _takes_no_links(node: nodes.Element, renderer: NodeRenderer) -> bool:
    if renderer.format == "latex":  # These are written to other files, where a link is fragile.
        return isinstance(node, nodes.title | nodes.caption)
    return isinstance(node, nodes.title) and "refid" in node.attributes


class _MarkFiller:
    """Makes the nodes of one mark. With no `notes`, the mark is a copy, which calls none."""

    def __init__(
        self, node: nodes.Element, renderer: NodeRenderer, notes: Notes | None, *, links: bool
    ) -> None:
        self._node = node
        self._state = cast(SavedMark, saved_state(node))
        self._slots = {
            child[SLOT]: child.children
            for child in node.children
            if isinstance(child, nodes.Element) and SLOT in child.attributes
        }
        self._renderer = renderer
        self._notes = notes
        self._links = links

    def fill(self, mark: Mark) -> None:
        self._node[:] = self._render_parts(mark.parts, mark.anchor)
        self._node["classes"] = ["refer-mark"]

    def _render_parts(self, parts: Iterable[Part], anchor: str) -> list[nodes.Node]:
        rendered: list[nodes.Node] = []
        renderer = self._renderer
        for part in with_runs_grouped(parts):
            if isinstance(part, list):
                rendered += renderer.runs(part, links=self._links)
            elif isinstance(part, Label):
                rendered += renderer.label(part, links=self._links)
            elif isinstance(part, Slot):
                content = self._slots.get(part.content) if self._notes else None
                rendered += renderer.styled(list(content or [nodes.Text(part.text)]), part.styles)
            elif not isinstance(part, Note):
                rendered.append(nodes.strong("", part.text, classes=["refer-unresolved"]))
            elif self._notes:
                rendered.append(self._call_note(self._notes, part, anchor))
        return rendered

    def _call_note(self, notes: Notes, note: Note, anchor: str) -> nodes.Node:
        page, bibtex = self._state["page"], self._state.get("bibtex")
        identifier = f"{anchor}-note"
        if bibtex and bibtex["note_anchor"]:
            notes.numbered_as_written.add(page)
            chosen = nodes.make_id(bibtex["note_anchor"].replace("{key}", note.name))
            identifier = chosen if chosen and note.name else identifier
        return notes.add(
            page, anchor, identifier, note, lambda: self._render_parts(note.parts, anchor)
        )
