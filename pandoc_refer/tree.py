"""Reading pandoc's JSON.

The writer's own elements are never loaded into panflute, which refuses some and alters others.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import groupby
from typing import Any

from refer_core import Slot
from refer_core.regexes import lazy_regex

#: An element: its type under "t", and any content under "c".
Node = dict[str, Any]
#: `words` or `phrases`.
TextMaker = Callable[[str], list[Node]]

SPACES = ("Space", "SoftBreak")
#: The elements that hold no others.
LEAVES = frozenset(("Str", *SPACES, "Code", "Math", "RawInline", "RawBlock", "MetaString"))
_GAP = lazy_regex("([ \n]+)")
_ODD_GAP = lazy_regex("([ \n]{2,}|\n)")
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
    """Plain text as elements, with one for each word, as pandoc's readers give it."""
    return _divided(_GAP.split(text))


def phrases(text: str) -> list[Node]:
    """Plain text in as few elements as will be written the same. pandoc reads these sooner."""
    if "\n" in text or "  " in text:
        return _divided(_ODD_GAP.split(text))
    return [{"t": "Str", "c": text}] if text else []


def _divided(parts: list[str]) -> list[Node]:
    """Every second part is a gap."""
    return [
        {"t": "SoftBreak" if "\n" in part else "Space"} if position % 2 else {"t": "Str", "c": part}
        for position, part in enumerate(parts)
        if part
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


def meta_strings(texts: Iterable[str]) -> Node:
    """The metadata value that is a list of these texts."""
    return {"t": "MetaList", "c": [{"t": "MetaString", "c": text} for text in texts]}
