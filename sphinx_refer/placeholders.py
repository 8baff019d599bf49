"""The nodes that hold a place for a mark or a list while a page is read.

They are ordinary docutils nodes, with plain data in one attribute. So they survive every copy that
Sphinx makes of a title, and a saved doctree names no class of ours.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from typing import TypeGuard, TypeVar, cast

from docutils import nodes

from refer_core import Citation, Place, Slot
from sphinx_refer.facts import Arguments, Saved, SavedList, SavedMark, SavedPlace

STATE, SLOT = "refer", "refer_slot"

_SIDES = ("prefix", "suffix")
_Element = TypeVar("_Element", bound=nodes.Element)


def placeholder(node: _Element, state: Saved) -> _Element:
    """`node`, made a placeholder."""
    node[STATE] = state
    return node


def saved_state(node: nodes.Element) -> Saved:
    """The state of a placeholder."""
    return cast(Saved, node[STATE])


def is_placeholder(node: nodes.Node) -> TypeGuard[nodes.Element]:
    """Whether `node` is one of ours."""
    return isinstance(node, nodes.Element) and STATE in node.attributes


def placeholders_in(root: nodes.Element) -> list[nodes.Element]:
    """The placeholders in `root`, in order."""
    found, waiting = [], [root]
    while waiting:  # This is several times as fast as `findall`.
        node = waiting.pop()
        if STATE in node.attributes:
            found.append(node)
        waiting += [child for child in reversed(node.children) if isinstance(child, nodes.Element)]
    return found


def mark_placeholder(citations: Sequence[Citation], typed: str = "") -> nodes.inline:
    """The placeholder for a group. The content of each slot, a list of nodes, becomes a child."""
    state = SavedMark(kind="mark", citations=[*map(saved_citation, citations)], space="", group={})
    node = placeholder(nodes.inline(typed), state)
    for position, citation in enumerate(citations):
        for side in _SIDES:
            if slot := getattr(citation, side):
                child = nodes.inline("", "", *slot.content)
                child[SLOT] = f"{side}{position}"
                node += child
    return node


def saved_list(place: Place, uncited: Iterable[Citation] = (), **request: object) -> SavedList:
    """The state of a list. `request` has any other arguments of its `ListRequest`."""
    citations = list(map(saved_citation, uncited))
    return SavedList(kind="list", place=saved_place(place), uncited=citations, request=request)


def saved_place(place: Place) -> SavedPlace:
    """A place as plain data. An included file's name is relative to a folder that may change."""
    return os.path.abspath(place.file) if os.path.isfile(place.file) else place.file, place.line


def saved_citation(citation: Citation) -> Arguments:
    """A citation as plain data."""
    values = {each.name: getattr(citation, each.name) for each in fields(citation)}
    for side in filter(values.get, _SIDES):
        slot = values[side]
        is_plain = all(isinstance(node, nodes.Text) for node in slot.content)
        words = {"pieces": (slot.text,), "is_loose": slot.is_loose} if is_plain else {}
        values[side] = {"text": slot.text, **words}
    return values | {"place": saved_place(citation.place)}


def citations_from(state: Sequence[Arguments]) -> Iterator[Citation]:
    """The citations again. A slot's content is now the name of the child that holds it."""
    for position, saved in enumerate(state):
        restored: Arguments = {"place": Place(*saved["place"])}
        restored |= {x: Slot(**saved[x], content=f"{x}{position}") for x in _SIDES if saved[x]}
        yield Citation(**saved | restored)


def ancestors(node: nodes.Node) -> list[nodes.Element]:
    """The elements that hold `node`, innermost first."""
    found = []
    while node.parent is not None:
        node = node.parent
        found.append(node)
    return found
