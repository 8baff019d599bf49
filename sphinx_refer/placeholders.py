"""The nodes that hold a place for a mark or a list while a page is read.

They are ordinary docutils nodes, with plain data in one attribute. So they survive every copy that
Sphinx makes of a title, and a saved environment names no class of ours.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import Any, TypeGuard, TypeVar

from docutils import nodes

from refer_core.adapting import Citation, Place, Slot

#: A placeholder's `kind`, its `page` and `number` once the page is read, and the kind's own facts.
Facts = dict[str, Any]
FACTS, SLOT = "refer", "refer_slot"
#: The number of the placeholder at the end of a page.
END = -1
_SIDES = ("prefix", "suffix")

_Element = TypeVar("_Element", bound=nodes.Element)


def placeholder(node: _Element, kind: str, **facts: object) -> _Element:
    """`node`, made a placeholder."""
    node[FACTS] = {"kind": kind, **facts}
    return node


def is_placeholder(node: nodes.Node) -> TypeGuard[nodes.Element]:
    """Whether `node` is one of ours."""
    return isinstance(node, nodes.Element) and FACTS in node.attributes


def placeholders_in(root: nodes.Element) -> list[nodes.Element]:
    """The placeholders in `root`, in order."""
    return list(filter(is_placeholder, root.findall(nodes.Element)))


def mark_placeholder(citations: Sequence[Citation], typed: str = "") -> nodes.inline:
    """The placeholder for a group. The content of each slot, a list of nodes, becomes a child."""
    node = placeholder(nodes.inline(typed), "mark", citations=[*map(citation_facts, citations)])
    for position, citation in enumerate(citations):
        for side in _SIDES:
            if slot := getattr(citation, side):
                child = nodes.inline("", "", *slot.content)
                child[SLOT] = f"{side}{position}"
                node += child
    return node


def list_placeholder(place: Place, **facts: object) -> nodes.container:
    """The placeholder for a list."""
    usual = {"local": False, "everything": False, "match": "", "uncited": []}
    return placeholder(nodes.container(), "list", place=tuple(place), **(usual | facts))


def citation_facts(citation: Citation) -> Facts:
    """A citation as plain data."""
    facts = {each.name: getattr(citation, each.name) for each in fields(citation)}
    slots = {side: facts[side] and facts[side].text for side in _SIDES}
    return facts | slots | {"place": tuple(citation.place)}


def citations_from(facts: Sequence[Facts]) -> list[Citation]:
    """The citations again. A slot's content is now the name of the child that holds it."""
    citations = []
    for position, each in enumerate(facts):
        slots: Facts = {
            x: None if each[x] is None else Slot(each[x], f"{x}{position}") for x in _SIDES
        }
        slots["place"] = Place(*each["place"])
        citations.append(Citation(**(each | slots)))
    return citations


def ancestors(node: nodes.Node) -> list[nodes.Element]:
    """The elements that hold `node`, innermost first."""
    found = []
    while node.parent is not None:
        node = node.parent
        found.append(node)
    return found
