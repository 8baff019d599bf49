"""The footnotes that marks call for, numbered together with the writer's own."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from itertools import count

from docutils import nodes

from refer_core import Note

#: The attribute of a number that refers to another note. It holds the anchor of that note's mark.
_REFERS_TO = "refer_note_of"
_BEFORE, _AFTER = -1, 1


def number_of_note(mark: str, expected: str) -> nodes.inline:
    """The number of the note of the mark with this anchor. `Notes.place` corrects it."""
    node = nodes.inline("", expected)
    node[_REFERS_TO] = mark
    return node


class Notes:
    """The notes of one doctree, which may hold many pages."""

    def __init__(self) -> None:
        #: For each page, its notes by id.
        self._notes: defaultdict[str, dict[str, nodes.footnote]] = defaultdict(dict)
        #: The notes that can be called again, by their first mark and their name.
        self._named: dict[tuple[str, str], nodes.footnote] = {}
        self._unprinted: defaultdict[str, list[nodes.footnote]] = defaultdict(list)
        self._ids: set[str] = set()
        self._calls: list[nodes.footnote_reference] = []
        #: By the anchor of a mark: the note that it made, or that it stands in.
        self.of_marks: dict[str, nodes.footnote] = {}
        #: The pages that number their notes as sphinxcontrib-bibtex does.
        self.numbered_as_written: set[str] = set()

    def add(
        self,
        page: str,
        mark: str,
        anchor: str,
        called: Note,
        content: Callable[[], list[nodes.Node]],
    ) -> nodes.footnote_reference:
        """The call of a new note, or of the one that `called` repeats.

        `mark` is the anchor of the mark that calls it, and `anchor` the one that it should have.
        """
        identity = called.first_mark or mark, called.name
        note = self._named.get(identity) if called.name else None
        if note is None:
            candidates = (_anchor_with_number(anchor, number) for number in count(1))
            identifier = next(each for each in candidates if each not in self._ids)
            self._ids.add(identifier)
            body = nodes.paragraph("", "", *content())
            note = nodes.footnote("", nodes.label(), body, ids=[identifier], auto=1, docname=page)
            note["classes"].append("refer-note")
            self._notes[page][identifier] = self._named[identity] = note
            self._unprinted[page].append(note)
        self.of_marks.setdefault(mark, note)
        note["backrefs"].append(
            _anchor_with_number(f"{note['ids'][0]}-mark", len(note["backrefs"]) + 1)
        )
        call = nodes.footnote_reference(
            ids=note["backrefs"][-1:], refid=note["ids"][0], auto=1, docname=page
        )
        self._calls.append(call)
        return call

    def separate_neighbours(self) -> None:
        """Put a comma between each of our calls and a call beside it, or 2 and 3 read as 23."""
        for call in self._calls:
            for side in (_BEFORE, _AFTER):
                if isinstance(_neighbour(call, side), nodes.footnote_reference):
                    position = call.parent.index(call) + (side == _AFTER)
                    call.parent.insert(position, nodes.superscript("", ","))

    def take_unprinted(self, page: str) -> list[nodes.footnote]:
        """The notes that `page` has called so far, and that stand nowhere yet."""
        return self._unprinted.pop(page, [])

    def place(self, document: nodes.document, ends: Mapping[str, nodes.Element]) -> None:
        """Number the notes of each page, and put ours among the writer's, or else at its end."""
        if self._notes:
            self._number_and_insert(document, ends)
        for number in document.findall(nodes.inline) if self.of_marks else ():
            note = self.of_marks.get(number.attributes.pop(_REFERS_TO, ""))
            if note is not None:
                number[:] = [nodes.Text(note[0].astext())]

    def _number_and_insert(
        self, document: nodes.document, ends: Mapping[str, nodes.Element]
    ) -> None:
        notes: defaultdict[str, dict[str, nodes.footnote]] = defaultdict(dict)
        in_order: defaultdict[str, list[nodes.Element]] = defaultdict(list)
        for node in document.findall(nodes.Element):
            if isinstance(node, nodes.footnote | nodes.footnote_reference):
                in_order[node.get("docname", "")].append(node)
            if isinstance(node, nodes.footnote):
                notes[node.get("docname", "")] |= dict.fromkeys(node["ids"], node)
        for page, ours in self._notes.items():
            calls = [x for x in in_order[page] if isinstance(x, nodes.footnote_reference)]
            names = [call.get("refid", "") for call in calls]
            if page in self.numbered_as_written:
                names = _as_written(in_order[page], ours)
            order = _number_notes(names, calls, notes[page] | ours)
            _insert_notes(order, document, ends.get(page))


def _anchor_with_number(anchor: str, number: int) -> str:
    """`a`, `a-2`, `a-3` and so on."""
    return anchor if number == 1 else f"{anchor}-{number}"


def _neighbour(node: nodes.Node, side: int) -> nodes.Node | None:
    """The text or the call that is printed next to `node`, on one side, in its paragraph."""
    siblings = node.parent.children
    position = siblings.index(node)
    for sibling in siblings[position + 1 :] if side == _AFTER else reversed(siblings[:position]):
        if not sibling.astext():
            continue
        nearest = sibling
        while isinstance(nearest, nodes.inline) and nearest.children:
            nearest = nearest[0 if side == _AFTER else -1]
        return nearest
    return _neighbour(node.parent, side) if isinstance(node.parent, nodes.inline) else None


def _as_written(in_order: list[nodes.Element], ours: Mapping[str, nodes.footnote]) -> list[str]:
    """The ids of the notes, each of ours where it is called and the writer's where they stand."""
    names = [x["ids"][0] if isinstance(x, nodes.footnote) else x.get("refid", "") for x in in_order]
    pairs = zip(in_order, names, strict=True)
    return [name for x, name in pairs if isinstance(x, nodes.footnote) or name in ours]


def _number_notes(
    names: list[str], calls: list[nodes.footnote_reference], notes: dict[str, nodes.footnote]
) -> list[nodes.footnote]:
    """Number the automatic notes in the order of `names`, and return them in that order."""
    taken = {note[0].astext() for note in notes.values() if note.get("auto") != 1}
    labels = (label for label in map(str, count(1)) if label not in taken)
    named = [notes[name] for name in names if name in notes]
    order = list({id(x): x for x in [*named, *notes.values()] if x.get("auto") == 1}.values())
    for note in order:
        note[0] = nodes.label("", next(labels))
    for call in calls:
        if (found := notes.get(call.get("refid", ""))) is not None:
            call[:] = [nodes.Text(found[0].astext())]
    return order


def _insert_notes(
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
