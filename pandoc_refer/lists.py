"""Where lists go: the Divs that `--citeproc` fills, and the ends of sections."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from pandoc_refer.tree import Node, find

#: What citeproc adds to the Div.
_CLASSES = ("references", "csl-bib-body", "hanging-indent")
_ATTRIBUTES = ("entry-spacing", "line-spacing")
#: The attribute of a list that we have added. It holds the level of the list's own heading.
ADDED_LEVEL = "refer-heading-level"


def is_refs(identifier: str) -> bool:
    """Whether a Div is `#refs`. Under `--file-scope`, pandoc 3 puts a file's name before an id."""
    return bool(re.fullmatch("(?:.*__)?refs", identifier))


def lists_of_everything(blocks: Any) -> Iterator[Node]:
    """Each `#refs` in `blocks`."""
    for division in find(blocks, "Div"):
        (identifier, _, _), content = division["c"]
        yield from [division] if is_refs(identifier) else lists_of_everything(content)


def remove_earlier_entries(division: Node) -> None:
    """Take out what a citeproc before us has put into a `#refs`, and leave the writer's own."""
    (_, classes, attributes), content = division["c"]
    own = [x for x in content if not (x["t"] == "Div" and "csl-entry" in x["c"][0][1])]
    if len(own) < len(content):
        content[:] = own
        classes[:] = [name for name in classes if name not in _CLASSES]
        attributes[:] = [pair for pair in attributes if pair[0] not in _ATTRIBUTES]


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
