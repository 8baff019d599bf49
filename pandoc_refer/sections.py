"""A list at the end of every section of one level, for the setting `refer-list-level`."""

from __future__ import annotations

from pandoc_refer.tree import Node

#: The attribute of a list that we have added. It holds the level of the list's own heading.
ADDED_LEVEL = "refer-heading-level"


def add_section_lists(blocks: list[Node], level: int) -> None:
    """Put a local list before each heading of this level or above, and one at the end."""

    def new_list() -> Node:
        return {"t": "Div", "c": [["", ["refer-list"], [[ADDED_LEVEL, str(level + 1)]]], []]}

    divided: list[Node] = []
    for block in blocks:
        if divided and block["t"] == "Header" and block["c"][0] <= level:
            divided.append(new_list())
        divided.append(block)
    blocks[:] = [*divided, new_list()]
