"""The mark for a group of citations. Every mark is made here, whichever formatter wrote it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from refer_core.documents.formatting.formatters import Formatters
from refer_core.documents.formatting.interface import WordedGroup
from refer_core.documents.planning.clusters import Cluster
from refer_core.documents.request.items import DetailedGroup, Group
from refer_core.documents.request.results import Mark, Note, RepeatedNote
from refer_core.text.runs import Run


def build_mark(
    group: DetailedGroup, clusters: Sequence[Cluster], formatters: Formatters, anchor: str
) -> Mark:
    """The mark for `group`: its clusters, with a semicolon between each and the next."""
    found = [formatters.found(cluster) for cluster in clusters]
    all_found = [each for of_cluster in found for each in of_cluster]
    keys = tuple(work.key if work else "" for _, work in all_found)
    if isinstance(group, WordedGroup):
        is_allowed = all(formatters[cluster.plan].allows_other_wording for cluster in clusters)
        if is_allowed or group.overrules_style:
            return Mark(tuple(group.wording(all_found)), keys, anchor)
    if not clusters:
        return Mark((), keys, anchor)
    first, *others = [
        formatters[cluster.plan].write(cluster, of_cluster)
        for cluster, of_cluster in zip(clusters, found, strict=True)
    ]
    parts = list(first.parts)
    for written in others:
        parts += [Run("; "), *written.parts]
    moves_punctuation = clusters[0].plan.scope.settings.move_punctuation
    return Mark(
        tuple(parts), keys, anchor, first.space, moves_punctuation, first.follows_punctuation
    )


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
