"""Reading pandoc's JSON.

The writer's own elements are never loaded into panflute, which refuses some and alters others.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from refer_core import Slot
from refer_core.regexes import lazy_regex

#: An element: its type under "t", and any content under "c".
Node = dict[str, Any]

SPACES = ("Space", "SoftBreak")
_GAP = lazy_regex("([ \n]+)")
_QUOTES = {"SingleQuote": ("‘", "’"), "DoubleQuote": ("“", "”")}


def text_of(value: Any) -> str:
    """The plain text of an element or of a list of them."""
    if isinstance(value, list):
        return "".join(map(text_of, value))
    if not isinstance(value, dict):
        return ""
    kind, content = value.get("t"), value.get("c")
    if kind in ("Str", "MetaString"):
        return str(content)
    if kind in ("Code", "CodeBlock", "RawInline", "RawBlock", "Math"):
        return str(value["c"][1])
    if kind == "Quoted":
        opening, closing = _QUOTES[value["c"][0]["t"]]
        return opening + text_of(value["c"][1]) + closing
    if kind in (*SPACES, "LineBreak"):
        return " " if kind == "Space" else "\n"
    return "" if kind == "Note" else text_of(value["c"][1] if kind == "Cite" else content)


def words(text: str) -> list[Node]:
    """Plain text as elements."""
    if "\n" not in text and "  " not in text:  # The usual case, which needs no pattern.
        nodes: list[Node] = []
        for word in text.split(" "):
            nodes += ({"t": "Space"}, {"t": "Str", "c": word}) if word else ({"t": "Space"},)
        return nodes[1:]
    parts = filter(None, _GAP.split(text))
    return [
        {"t": "SoftBreak" if "\n" in x else "Space"} if x[0] in " \n" else {"t": "Str", "c": x}
        for x in parts
    ]


def inlines_of(value: Node | None) -> list[Node]:
    """A metadata value as inline elements."""
    return list(value["c"]) if value and value["t"] == "MetaInlines" else words(text_of(value))


def find(value: Any, *kinds: str) -> Iterable[Node]:
    """The elements of these kinds in `value`, but not those inside them."""
    if isinstance(value, list):
        for each in value:
            yield from find(each, *kinds)
    elif isinstance(value, dict):
        yield from [value] if value.get("t") in kinds else find(value.get("c"), *kinds)


def typed_slot(inlines: list[Node], *, is_loose: bool) -> Slot | None:
    """The writer's text beside a label. The core may read its plain words, but nothing else."""
    if not inlines:
        return None
    pieces: list[str | Slot] = []
    for is_plain, run in groupby(inlines, lambda node: node["t"] in ("Str", *SPACES)):
        nodes = list(run)
        text = text_of(nodes).replace("\n", " ")
        pieces.append(text if is_plain else Slot(text, nodes))
    return Slot(text_of(inlines), inlines, pieces=tuple(pieces), is_loose=is_loose)


def listed(value: Any) -> list[Node]:
    """The items of a metadata value that may be one thing or a list."""
    if not value:
        return []
    return list(value["c"]) if value["t"] == "MetaList" else [value]


def members(value: Node | None) -> dict[str, Node]:
    """The members of a metadata value, if it is a mapping."""
    return dict(value["c"]) if value and value["t"] == "MetaMap" else {}
