"""Fitting marks to the text beside them, whatever the host's nodes are.

A mark owns the space before it, and may trade places with a full stop or a comma::

    ["words ", <a note>, ". More"]    ->    ["words.", <a note>, " More"]
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from refer_core.documents.request.results import Mark, Note
from refer_core.languages.terms import is_american
from refer_core.text.runs import Run

_Node = TypeVar("_Node")
_LEADING_PUNCTUATION = re.compile("[.,;:!?]*")


class Placed(NamedTuple, Generic[_Node]):
    """A mark, and the host's node that is to hold it."""

    node: _Node
    mark: Mark


class Quotation(NamedTuple, Generic[_Node]):
    """A node of the host's that stands for quoted text, with its quotation marks."""

    node: _Node
    stop: str = ""  #: Once fitted: a full stop or a comma to put inside its closing quote.


Sibling: TypeAlias = Placed[_Node] | Quotation[_Node] | str | _Node


def fit_marks(siblings: Iterable[Sibling[_Node]], language: str = "") -> list[Sibling[_Node]]:
    """The children of a paragraph or the like, with their marks fitted. A string is text."""
    texts, others = _texts_and_others(siblings)
    fitted: list[Sibling[_Node]] = []
    for position, other in enumerate(others):
        before, after = texts[position : position + 2]
        if not isinstance(other, Placed):
            fitted += [before, other]
            continue
        previous = fitted[-1] if fitted and not before.strip() else None
        mark, after = _with_punctuation_inside(other.mark, after)
        before, texts[position + 1] = mark.fit(before, after, first=not position)
        if isinstance(previous, Quotation) and is_american(language) and before[:1] in (".", ","):
            fitted[-1], before = Quotation(previous.node, before[0]), before[1:]
        fitted += [before, Placed(other.node, mark)]
    return [each for each in (*fitted, texts[-1]) if not isinstance(each, str) or each]


def _texts_and_others(siblings: Iterable[Sibling[_Node]]) -> tuple[list[str], list[Sibling[_Node]]]:
    """The siblings that are not text, and the text before, between and after them."""
    texts: list[list[str]] = [[]]
    others: list[Sibling[_Node]] = []
    for sibling in siblings:
        if isinstance(sibling, str):
            texts[-1].append(sibling)
        else:
            others.append(sibling)
            texts.append([])
    return ["".join(each) for each in texts], others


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
