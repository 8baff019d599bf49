"""The notes of a document, once its marks are made: which are shared, and where they stand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from refer_core.documents.request.items import Group
from refer_core.documents.request.results import Mark, Note, RepeatedNote


def with_notes_shared(marks: Mapping[int, Mark], groups: Mapping[int, Group]) -> dict[int, Mark]:
    """`marks`, in which each note that has the name of an earlier one on its page is a repeat."""
    notes_made: Counter[str] = Counter()
    repeats: dict[tuple[str, str], RepeatedNote] = {}
    shared = dict(marks)
    for position, mark in marks.items():
        group, parts = groups[position], list(mark.parts)
        for index, note in enumerate(parts):
            if not isinstance(note, Note):
                continue
            if repeat := repeats.get((group.page, note.name)):
                parts[index] = repeat
                shared[position] = replace(mark, parts=tuple(parts))
                continue
            notes_made[group.page] += 1
            if note.name:
                number = group.notes_before + notes_made[group.page]
                repeats[group.page, note.name] = RepeatedNote(
                    note.parts, note.name, first_mark=mark.anchor, number=number
                )
    return shared


def with_note_placed(mark: Mark, *, after_punctuation: bool) -> Mark:
    """`mark`, told on which side of a full stop to stand, if it is a note or a raised number."""
    takes_no_space = mark.space == "" or any(isinstance(part, Note) for part in mark.parts)
    if not takes_no_space:
        return mark
    return replace(
        mark,
        follows_punctuation=after_punctuation,
        moves_punctuation=mark.moves_punctuation and not after_punctuation,
    )
