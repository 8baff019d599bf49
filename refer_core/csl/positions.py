"""The position of each cite: whether it is the first of its work, or could be "ibid."."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from refer_core.csl.cites import Cite, CslCitation, NoteIndex, Position


def with_positions(citations: Iterable[CslCitation], near_distance: int) -> Iterator[CslCitation]:
    """`citations`, which are in reading order and sorted, with the position of each cite."""
    history = _History(near_distance)
    for citation in citations:
        if citation.starts_afresh:
            history = _History(near_distance)
        yield history.placed(citation)


class _History:
    """What has been cited so far."""

    def __init__(self, near_distance: int) -> None:
        self._near_distance = near_distance
        #: By key. A work that has been cited only in the text has None.
        self._first_notes: dict[str, NoteIndex | None] = {}
        self._last_notes: dict[str, int] = {}
        #: The text and the notes are read apart, so "ibid." in one never points into the other.
        self._last_in_text: list[Cite] = []
        self._last_in_notes: list[Cite] = []
        self._note_number = 0
        self._keys_in_note: set[str] = set()

    def placed(self, citation: CslCitation) -> CslCitation:
        """The next citation, with its positions."""
        note, previous, cites = citation.note, self._cite_before(citation.note), []
        for cite in citation.cites:
            cites.append(self._placed_cite(cite, previous, note))
            previous = cite
            if self._first_notes.get(cite.key) is None:
                self._first_notes[cite.key] = note
            if note:
                self._last_notes[cite.key] = note.number
        if not note:
            self._last_in_text = cites
        else:
            if note.number != self._note_number:
                self._note_number, self._keys_in_note = note.number, set()
            self._last_in_notes = cites
            self._keys_in_note.update(cite.key for cite in cites)
        return citation._replace(cites=cites)

    def _cite_before(self, note: NoteIndex | None) -> Cite | None:
        """The cite that "ibid." would mean at the start of a citation, if there is no doubt."""
        last = self._last_in_notes if note else self._last_in_text
        if note and note.number != self._note_number:
            is_clear = note.number == self._note_number + 1 and len(self._keys_in_note) == 1
        else:
            is_clear = True
        return last[0] if is_clear and len(last) == 1 else None

    def _placed_cite(self, cite: Cite, previous: Cite | None, note: NoteIndex | None) -> Cite:
        if cite.key not in self._first_notes:
            return cite
        position = Position.SUBSEQUENT
        if previous and previous.key == cite.key:
            if previous.locator == cite.locator and (previous.label == cite.label):
                position = Position.IBID
            elif cite.locator:
                position = Position.IBID_WITH_LOCATOR
        last = self._last_notes.get(cite.key)
        is_near = bool(note and last is not None and note.number - last <= self._near_distance)
        first_note = self._first_notes[cite.key]
        return cite._replace(position=position, is_near_note=is_near, first_note=first_note)
