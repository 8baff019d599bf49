"""A page's outline: the facts of its placeholders and toctrees, in reading order."""

from __future__ import annotations

import os
from collections.abc import Iterator

from docutils import nodes

from refer_core.adapting import Commands, Group, Item, ListRequest, Place, Records, Report
from sphinx_refer.classic import replace_classic
from sphinx_refer.placeholders import (
    END,
    FACTS,
    Facts,
    ancestors,
    citations_from,
    is_placeholder,
    placeholder,
)

#: After substitutions and footnotes are resolved, and before a table of contents copies titles.
PRIORITY = 700


def read_outline(document: nodes.document, page: str, report: Report) -> list[Facts]:
    """Number the placeholders of `document`, and return its outline."""
    replace_classic(document, report)
    outline: list[Facts] = []
    cursors: dict[int, int] = {}
    for node in list(_in_reading_order(document, document, set())):
        outer = ancestors(node)
        if any(isinstance(x, nodes.substitution_definition | nodes.system_message) for x in outer):
            continue
        facts = node.get(FACTS) or {"kind": "toctree", "pages": list(node["includefiles"])}
        only = [each["expr"] for each in outer if each.tagname == "only"]
        facts = facts | {"page": page, "number": len(outline), "only": only}
        if facts["kind"] == "mark":
            facts |= _mark_facts(node, outer, cursors)
        outline.append(facts)
        if facts["kind"] in ("mark", "list"):
            node[FACTS] = facts
        elif is_placeholder(node):
            node.parent.remove(node)
    if any(facts["kind"] in ("mark", "commands") for facts in outline):
        _last_section(document).append(placeholder(nodes.container(), "end", page=page, number=END))
    return outline


def _in_reading_order(
    root: nodes.Element, document: nodes.document, seen: set[int]
) -> Iterator[nodes.Element]:
    """A footnote is read where the text refers to it."""
    for node in root.findall(nodes.Element):
        note = (
            document.ids.get(node.get("refid", ""))
            if isinstance(node, nodes.footnote_reference)
            else None
        )
        if note is not None and id(note) not in seen:
            seen.add(id(note))
            yield from _in_reading_order(note, document, seen)
        elif (FACTS in node.attributes or node.tagname == "toctree") and id(node) not in seen:
            seen.add(id(node))
            yield node


def _mark_facts(node: nodes.Element, outer: list[nodes.Element], cursors: dict[int, int]) -> Facts:
    # A role is told only the first line of its paragraph.
    block = next((each for each in outer if not isinstance(each, nodes.Inline)), node)
    offset = (
        block.rawsource.find(node.rawsource + "`", cursors.get(id(block), 0))
        if node.rawsource
        else -1
    )
    cursors[id(block)] = offset + 1
    lines = block.rawsource.count("\n", 0, max(offset, 0))
    citations = [
        x | {"place": tuple(Place(*x["place"]).below(lines))} for x in node[FACTS]["citations"]
    ]
    space = _take_space(node)
    # Smart quotes have yet to be made, and they need to see a word here.
    node.insert(0, nodes.Text(space))
    node.append(nodes.Text(f"[{'; '.join(each['keywords'] for each in citations)}]"))
    return {
        "citations": citations,
        "space": space,
        # LaTeX fails on a footnote in a rubric.
        "in_note": any(isinstance(each, nodes.footnote | nodes.rubric) for each in outer),
        "repeated": any(each.tagname == "autosummary_table" for each in outer),
    }


def _take_space(node: nodes.Element) -> str:
    """Remove the white space before a mark. It is the mark's, and depends on the style."""
    previous = node.previous_sibling()
    if not isinstance(previous, nodes.Text):
        return ""
    text = str(previous).removesuffix("\0 ").removesuffix("\0\n")  # An escaped space is no space.
    kept = text.rstrip(" \n")
    node.parent[node.parent.index(node) - 1] = nodes.Text(kept)
    return text[len(kept) :]


def _last_section(node: nodes.Element) -> nodes.Element:
    while node.children and isinstance(last := node.children[-1], nodes.section):
        node = last
    return node


def as_item(facts: Facts) -> Item:
    """What the engine is told about a placeholder."""
    kind, page = facts["kind"], facts["page"]
    if kind == "mark":
        citations = citations_from(facts["citations"])
        return Group(citations, page=page, in_note=facts["in_note"], repeated=facts["repeated"])
    place = Place(*facts["place"])
    if kind == "records":
        return Records(facts["text"], place=place)
    if kind == "commands":
        folders = [os.path.dirname(place.file) or os.curdir]
        return Commands(
            facts["text"], page=page, place=place, folders=folders, read_files=facts["read_files"]
        )
    return ListRequest(
        local=facts["local"],
        uncited=citations_from(facts["uncited"]),
        everything=facts["everything"],
        match=facts["match"],
        page=page,
        place=place,
    )
