"""The Divs in which `--citeproc` puts its list."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from pandoc_refer.tree import Node, find

#: What citeproc adds to the Div.
_CLASSES = ("references", "csl-bib-body", "hanging-indent")
_ATTRIBUTES = ("entry-spacing", "line-spacing")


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
