"""The footnotes of the `footnote` style, numbered together with the writer's own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import count

from docutils import nodes


class Notes:
    """The notes that the marks of a doctree call for."""

    def __init__(self) -> None:
        self._notes: defaultdict[str, dict[str, nodes.footnote]] = defaultdict(dict)

    def add(self, page: str, anchor: str, content: list[nodes.Node]) -> nodes.footnote_reference:
        """The reference to a new note for the mark `anchor`."""
        name = f"{anchor}-note-{len(self._notes[page]) + 1}"
        body = nodes.paragraph("", "", *content)
        note = nodes.footnote(
            "", nodes.label(), body, ids=[name], backrefs=[f"{name}-mark"], auto=1, docname=page
        )
        self._notes[page][name] = note
        return nodes.footnote_reference(ids=note["backrefs"][:], refid=name, auto=1, docname=page)

    def place(self, document: nodes.document, ends: Mapping[str, nodes.Element]) -> None:
        """Number the notes of each page, and put ours among the writer's, or else at its end."""
        if not self._notes:
            return
        own: defaultdict[str, dict[str, nodes.footnote]] = defaultdict(dict)
        for note in document.findall(nodes.footnote):
            own[note.get("docname", "")] |= dict.fromkeys(note["ids"], note)
        references = defaultdict(list)
        for reference in document.findall(nodes.footnote_reference):
            references[reference.get("docname", "")].append(reference)
        for page, notes in self._notes.items():
            order = _number(references[page], own[page] | notes)
            _insert(order, document, ends.get(page))


def _number(
    references: list[nodes.footnote_reference], notes: dict[str, nodes.footnote]
) -> list[nodes.footnote]:
    """Number the automatic notes in order of reference, and return them in that order."""
    taken = {note[0].astext() for note in notes.values() if note.get("auto") != 1}
    labels = (label for label in map(str, count(1)) if label not in taken)
    referred = [notes[x["refid"]] for x in references if x.get("refid") in notes]
    order = list({id(x): x for x in [*referred, *notes.values()] if x.get("auto") == 1}.values())
    for note in order:
        note[0] = nodes.label("", next(labels))
    for reference in references:
        if (found := notes.get(reference.get("refid", ""))) is not None:
            reference[:] = [nodes.Text(found[0].astext())]
    return order


def _insert(
    order: list[nodes.footnote], document: nodes.document, end: nodes.Element | None
) -> None:
    """Put each new note after the note before it. The first go before the writer's first."""
    neighbour = next((note for note in order if note.parent is not None), end)
    # Text that an extension has copied from another page has no end of its own.
    parent = document if neighbour is None else neighbour.parent
    position = len(parent) if neighbour is None else parent.index(neighbour)
    for note in order:
        if note.parent is None:
            parent.insert(position, note)
            position += 1
        else:
            parent, position = note.parent, note.parent.index(note) + 1
