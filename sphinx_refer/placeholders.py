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
from sphinx_refer.facts import Arguments, Facts, ListFacts, MarkFacts, PlaceFacts

FACTS, SLOT = "refer", "refer_slot"

_SIDES = ("prefix", "suffix")
_Element = TypeVar("_Element", bound=nodes.Element)


def placeholder(node: _Element, facts: Facts) -> _Element:
    """`node`, made a placeholder."""
    node[FACTS] = facts
    return node


def facts_of(node: nodes.Element) -> Facts:
    """The facts of a placeholder."""
    return cast(Facts, node[FACTS])


def is_placeholder(node: nodes.Node) -> TypeGuard[nodes.Element]:
    """Whether `node` is one of ours."""
    return isinstance(node, nodes.Element) and FACTS in node.attributes


def placeholders_in(root: nodes.Element) -> list[nodes.Element]:
    """The placeholders in `root`, in order."""
    found, waiting = [], [root]
    while waiting:  # This is several times as fast as `findall`.
        node = waiting.pop()
        if FACTS in node.attributes:
            found.append(node)
        waiting += [child for child in reversed(node.children) if isinstance(child, nodes.Element)]
    return found


def mark_placeholder(citations: Sequence[Citation], typed: str = "") -> nodes.inline:
    """The placeholder for a group. The content of each slot, a list of nodes, becomes a child."""
    facts = MarkFacts(kind="mark", citations=[*map(citation_facts, citations)], space="", group={})
    node = placeholder(nodes.inline(typed), facts)
    for position, citation in enumerate(citations):
        for side in _SIDES:
            if slot := getattr(citation, side):
                child = nodes.inline("", "", *slot.content)
                child[SLOT] = f"{side}{position}"
                node += child
    return node


def list_facts(place: Place, uncited: Iterable[Citation] = (), **request: object) -> ListFacts:
    """The facts of a list. `request` has any other arguments of its `ListRequest`."""
    citations = list(map(citation_facts, uncited))
    return ListFacts(kind="list", place=place_facts(place), uncited=citations, request=request)


def place_facts(place: Place) -> PlaceFacts:
    """A place as plain data. An included file's name is relative to a folder that may change."""
    return os.path.abspath(place.file) if os.path.isfile(place.file) else place.file, place.line


def citation_facts(citation: Citation) -> Arguments:
    """A citation as plain data."""
    saved = {each.name: getattr(citation, each.name) for each in fields(citation)}
    for side in filter(saved.get, _SIDES):
        slot = saved[side]
        is_plain = all(isinstance(node, nodes.Text) for node in slot.content)
        words = {"pieces": (slot.text,), "is_loose": slot.is_loose} if is_plain else {}
        saved[side] = {"text": slot.text, **words}
    return saved | {"place": place_facts(citation.place)}


def citations_from(facts: Sequence[Arguments]) -> Iterator[Citation]:
    """The citations again. A slot's content is now the name of the child that holds it."""
    for position, saved in enumerate(facts):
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
