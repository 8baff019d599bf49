"""The nodes that hold a place for a mark or a list while a page is read.

They are ordinary docutils nodes, with plain data in one attribute. So they survive every copy that
Sphinx makes of a title, and a saved doctree names no class of ours.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TypeGuard, TypeVar, cast

from docutils import nodes

from refer_core import Citation, Place, Slot
from sphinx_refer.facts import CitationFacts, Facts, ListFacts, MarkFacts, PlaceFacts, SlotFacts

FACTS, SLOT = "refer", "refer_slot"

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
    facts = MarkFacts(
        kind="mark",
        citations=[*map(citation_facts, citations)],
        space="",
        in_note=False,
        starts_note=False,
        repeated=False,
        notes_before=0,
    )
    node = placeholder(nodes.inline(typed), facts)
    for position, citation in enumerate(citations):
        for side, slot in (("prefix", citation.prefix), ("suffix", citation.suffix)):
            if slot:
                child = nodes.inline("", "", *_nodes_of(slot))
                child[SLOT] = f"{side}{position}"
                node += child
    return node


def list_facts(place: Place, *, local: bool = False) -> ListFacts:
    """The facts of a list that has no options."""
    return ListFacts(
        kind="list",
        place=place_facts(place),
        local=local,
        everything=False,
        uncited=[],
        match="",
        filter="",
        files=[],
        style="",
        order="",
        label_prefix="",
    )


def place_facts(place: Place) -> PlaceFacts:
    """A place as plain data. An included file's name is relative to a folder that may change."""
    return os.path.abspath(place.file) if os.path.isfile(place.file) else place.file, place.line


def citation_facts(citation: Citation) -> CitationFacts:
    """A citation as plain data."""
    return CitationFacts(
        keywords=citation.keywords,
        form=citation.form,
        prefix=_slot_facts(citation.prefix),
        suffix=_slot_facts(citation.suffix),
        fields=citation.fields,
        opens=citation.opens,
        closes=citation.closes,
        search=citation.search,
        place=place_facts(citation.place),
    )


def _nodes_of(slot: Slot) -> list[nodes.Node]:
    return cast(list[nodes.Node], slot.content)


def _slot_facts(slot: Slot | None) -> SlotFacts | None:
    if not slot:
        return None
    is_plain = all(isinstance(node, nodes.Text) for node in _nodes_of(slot))
    is_loose = slot.is_loose
    return SlotFacts(text=slot.text, is_plain=is_plain, is_loose=is_loose)


def citations_from(facts: Sequence[CitationFacts]) -> list[Citation]:
    """The citations again. A slot's content is now the name of the child that holds it."""
    return [
        Citation(
            each["keywords"],
            form=each["form"],
            prefix=_slot(each["prefix"], f"prefix{position}"),
            suffix=_slot(each["suffix"], f"suffix{position}"),
            fields=each["fields"],
            opens=each["opens"],
            closes=each["closes"],
            search=each["search"],
            place=Place(*each["place"]),
        )
        for position, each in enumerate(facts)
    ]


def _slot(facts: SlotFacts | None, name: str) -> Slot | None:
    if not facts:
        return None
    if not facts["is_plain"]:
        return Slot(facts["text"], name)
    return Slot(facts["text"], name, pieces=(facts["text"],), is_loose=facts["is_loose"])


def ancestors(node: nodes.Node) -> list[nodes.Element]:
    """The elements that hold `node`, innermost first."""
    found = []
    while node.parent is not None:
        node = node.parent
        found.append(node)
    return found
