"""The mark for a group of adjacent citations: sorted, merged and bracketed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from refer_core.commands.settings import Settings
from refer_core.languages.terms import is_signal
from refer_core.refer_formatter.reference import Reference, TwoPartLabel

_SHORTEST_RANGE = 3


class PieceKind(Enum):
    """What a piece of a mark is."""

    BRACKET = auto()
    SEPARATOR = auto()
    LABEL = auto()
    OPENING = auto()  #: The place for the writer's text before a label.
    CLOSING = auto()


class CitedReference(NamedTuple):
    """One citation in a group. Its opening and closing text stay with the front end."""

    reference: Reference
    short: bool = False
    opening: str | None = None  #: As plain text, if it has any.
    has_closing: bool = False
    opens: bool = True  #: Whether the opening bracket comes before it.
    closes: bool = True


class Piece(NamedTuple):
    """A part of a mark."""

    kind: PieceKind
    text: str = ""
    citation: int = 0  #: For a label, or a slot for text: the citation's position in its group.


def make_mark(group: Sequence[CitedReference], settings: Settings) -> list[Piece]:
    """The pieces of the mark for `group`, whose references have been labelled."""
    left, right, between = settings.bracket_label
    pieces: list[Piece] = []
    closed = False
    for run in _runs(group, settings):
        first, last = group[run[0]], group[run[-1]]
        if first.opens and closed:
            # In `[1, p. 3, 2]`, the 2 would read as a page.
            follows_words = settings.style and group[run[0] - 1].has_closing
            separator = between.replace(",", ";") if follows_words else between
            pieces[-1] = Piece(PieceKind.SEPARATOR, separator)
        elif first.opens:
            pieces.append(Piece(PieceKind.BRACKET, left))
        if first.opening is not None:
            pieces.append(Piece(PieceKind.OPENING, citation=run[0]))
        pieces += _merge(group, run, settings)
        if last.has_closing:
            pieces.append(Piece(PieceKind.CLOSING, citation=run[-1]))
        closed = last.closes
        if closed:
            pieces.append(Piece(PieceKind.BRACKET, right))
    return pieces


def without_brackets(settings: Settings) -> Settings:
    """The settings for the bare form. What raises a label is a bracket too."""
    return settings._replace(bracket_label=("", "", settings.bracket_label[2]))


def _runs(group: Sequence[CitedReference], settings: Settings) -> Iterator[range]:
    """The stretches of `group` in which nothing but a separator stands between labels.

    GNU refer sorts labels and joins them in ranges with no regard to the text at each end. Under a
    style, words that are about one work stay with that work.
    """
    moves_labels = settings.sort_adjacent_labels or settings.abbreviate_label_ranges is not None
    start = 0
    for end in range(1, len(group)):
        before, after = group[end - 1], group[end]
        joined = before.closes and after.opens and not before.has_closing and after.opening is None
        if joined and settings.style and moves_labels:
            has_own_prefix = before.opens and before.opening and not is_signal(before.opening)
            joined = not (has_own_prefix or (after.has_closing and after.closes))
        if not joined or before.short != after.short:
            yield range(start, end)
            start = end
    yield range(start, len(group))


def _merge(group: Sequence[CitedReference], run: range, settings: Settings) -> Iterator[Piece]:
    order = list(run)
    if settings.accumulate and settings.sort_adjacent_labels:
        order.sort(key=lambda position: group[position].reference.number)
    labels: list[Piece] = []
    for position in order:
        reference = group[position].reference
        text = reference.short_label if group[position].short else reference.label
        if not (settings.accumulate and labels and labels[-1].text == text):
            labels.append(Piece(PieceKind.LABEL, text, position))
    if settings.abbreviate_label_ranges is None:
        return _merge_parts(labels, settings)
    numbers = [group[label.citation].reference.number for label in labels]
    return _merge_ranges(labels, numbers, settings.abbreviate_label_ranges, settings)


def _merge_parts(labels: list[Piece], settings: Settings) -> Iterator[Piece]:
    stem = None
    for position, label in enumerate(labels):
        text = label.text
        if isinstance(text, TwoPartLabel) and text.first == stem:
            yield Piece(PieceKind.SEPARATOR, settings.separate_label_second_parts)
            yield label._replace(text=text.second)
            continue
        if position:
            yield Piece(PieceKind.SEPARATOR, settings.bracket_label[2])
        yield label
        stem = text.first if isinstance(text, TwoPartLabel) else None


def _merge_ranges(
    labels: list[Piece], numbers: list[int], dash: str, settings: Settings
) -> Iterator[Piece]:
    start = 0
    while start < len(labels):
        end = start + 1
        while end < len(labels) and numbers[end] == numbers[end - 1] + 1:
            end += 1
        if start:
            yield Piece(PieceKind.SEPARATOR, settings.bracket_label[2])
        yield labels[start]
        if end - start >= _SHORTEST_RANGE:
            yield Piece(PieceKind.SEPARATOR, dash)
            yield labels[end - 1]
            start = end
        else:
            start += 1
