"""Classic `.[` citations in paragraphs, from what the Markdown readers leave of them."""

from __future__ import annotations

from typing import Any

from refer_core import Citation, Line, ListRequest, Report, Slot, split_classic
from refer_core.hosts.pandoc.tree import Node, stringify, typed_slot, words

#: The type of the stand-ins for classic citations and `$LIST$`, which never leave the filter.
GROUP, LIST = "ReferGroup", "ReferList"


def may_hold_citation(value: Any) -> bool:
    """Whether `value` is a paragraph in which a word starts with `.[`."""
    is_paragraph = isinstance(value, dict) and value.get("t") in ("Para", "Plain")
    return is_paragraph and any(x["t"] == "Str" and x["c"].startswith(".[") for x in value["c"])


def split(block: Node, report: Report) -> list[Node]:
    """The blocks that a block becomes, with stand-ins for its classic citations."""
    if not may_hold_citation(block):
        return [block]
    rows: list[list[Node]] = [[]]
    breaks: dict[int, Node] = {}
    for node in block["c"]:
        if node["t"] in ("SoftBreak", "LineBreak"):
            rows.append([])
            breaks[id(rows[-1])] = node
        else:
            rows[-1].append(node)
    return [
        {"t": LIST}
        if isinstance(each, ListRequest)
        else {"t": block["t"], "c": _joined(each, breaks)}
        for each in split_classic([Line(_as_typed(row), row) for row in rows], _rest, report)
    ]


def _joined(pieces: list[Line[Node] | list[Citation]], breaks: dict[int, Node]) -> list[Node]:
    """Each line keeps the kind of break that was typed before it."""
    inlines: list[Node] = []
    for piece in pieces:
        row = piece.nodes if isinstance(piece, Line) else [{"t": GROUP, "citations": piece}]
        inlines += [breaks.get(id(row), {"t": "SoftBreak"}), *row]
    return inlines[1:]


def _as_typed(row: list[Node]) -> str:
    """`$LIST$` has been read as mathematics."""
    return "".join(f"${stringify(x)}$" if x["t"] == "Math" else stringify(x) for x in row)


def _rest(line: Line[Node]) -> Slot | None:
    first, *others = line.nodes
    content = [*(words(first["c"][2:]) if first["t"] == "Str" else []), *others]
    return typed_slot(content, is_loose=False)
