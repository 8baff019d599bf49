"""Fitting marks to the text beside them, whatever the host's nodes are.

A mark owns the space before it, and may trade places with a full stop or a comma::

    ["words ", <a note>, ". More"]    ->    ["words.", <a note>, " More"]
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from refer_core.documents.request.results import Mark, Note
from refer_core.text.runs import Run

_Node = TypeVar("_Node")
_LEADING_PUNCTUATION = re.compile("[.,;:!?]*")


@dataclass(frozen=True, slots=True)
class Placed(Generic[_Node]):
    """A mark, and the host's node that is to hold it."""

    node: _Node
    mark: Mark


def fit_marks(siblings: Iterable[str | Placed[_Node] | _Node]) -> list[str | Placed[_Node] | _Node]:
    """The children of a paragraph or the like, with their marks fitted. A string is text."""
    #: Texts and other things in turn, so that each mark has a text on both sides.
    texts: list[list[str]] = [[]]
    others: list[Placed[_Node] | _Node] = []
    for sibling in siblings:
        if isinstance(sibling, str):
            texts[-1].append(sibling)
        else:
            others.append(sibling)
            texts.append([])
    joined = ["".join(each) for each in texts]
    fitted: list[str | Placed[_Node] | _Node] = []
    for position, other in enumerate(others):
        before, after = joined[position : position + 2]
        if isinstance(other, Placed):
            mark, after = _with_punctuation_inside(other.mark, after)
            before, joined[position + 1] = mark.fit(before, after, first=not position)
            fitted += [before, Placed(other.node, mark)]
        else:
            fitted += [before, other]
    return [each for each in (*fitted, joined[-1]) if not isinstance(each, str) or each]


def _with_punctuation_inside(mark: Mark, after: str) -> tuple[Mark, str]:
    """In `Knuth¹,` the comma has to go between the name and the note, which are both the mark's."""
    is_narrative_note = len(mark.parts) > 1 and isinstance(mark.parts[-1], Note)
    if not (mark.follows_punctuation and mark.space is None and is_narrative_note):
        return mark, after
    found = _LEADING_PUNCTUATION.match(after)
    moved = found[0] if found else ""
    *lead, note = mark.parts
    kept = moved.removeprefix(".") if lead[-1].text.endswith(".") else moved
    return replace(mark, parts=(*lead, *([Run(kept)] if kept else []), note)), after[len(moved) :]
