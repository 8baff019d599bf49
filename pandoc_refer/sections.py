"""A list at the end of every section of one level, for the setting `refer-list-level`."""

from __future__ import annotations

from pandoc_refer.list_divisions import lists_of_everything
from pandoc_refer.tree import Node, find

#: The attribute of a list that we have added. It holds the level of the list's own heading.
ADDED_LEVEL = "refer-heading-level"


def add_section_lists(blocks: list[Node], level: int) -> None:
    """End each section of this level or above with a local list, which may stay empty."""
    sections: list[list[Node]] = [[]]
    for block in blocks:
        if sections[-1] and block["t"] == "Header" and block["c"][0] <= level:
            sections.append([])
        sections[-1].append(block)
    _make_own_lists_local(sections)
    blocks[:] = [block for section in sections for block in (*section, _new_list(level))]


def _new_list(level: int) -> Node:
    return {"t": "Div", "c": [["", ["refer-list"], [[ADDED_LEVEL, str(level + 1)]]], []]}


def _make_own_lists_local(sections: list[list[Node]]) -> None:
    """A `#refs` in a section that cites is its own list, unless it is the only one of a book."""
    citing = [section for section in sections if any(find(section, "Cite"))]
    if len(citing) == 1 or len(list(lists_of_everything(sections))) > 1:
        for division in lists_of_everything(citing):
            division["c"][0][1].append("refer-list")
