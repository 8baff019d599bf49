"""The works that a document's own `references` metadata defines, as CSL-JSON for the core."""

from __future__ import annotations

import json
from typing import Any

from pandoc_refer.tree import Node, text_of
from refer_core import Place, Records
from refer_core.hosts.pandoc.keys import AS_TYPED
from refer_core.text.mathematics import math_markup

_TAGS = {
    "Emph": ("<i>", "</i>"),
    "Strong": ("<b>", "</b>"),
    "Superscript": ("<sup>", "</sup>"),
    "Subscript": ("<sub>", "</sub>"),
    "SmallCaps": ("<sc>", "</sc>"),
}
#: These are no prose, so pandoc's smart punctuation has to be undone in them.
_AS_TYPED_VARIABLES = ("id", "citation-key", "url", "doi")


def as_records(references: list[Node]) -> list[Records]:
    """A database of the items of `references`, if there are any."""
    items = [json.dumps(_plain(item)) for item in references if item["t"] == "MetaMap"]
    if not items:
        return []
    # One to a line, so that a message gives an item's number as its line.
    return [Records("[" + ",\n".join(items) + "]", place=Place("references", 1))]


def _plain(value: Node, name: str = "") -> Any:
    kind, content = value["t"], value["c"]
    if kind == "MetaMap":
        return {key: _plain(each, key) for key, each in content.items()}
    if kind == "MetaList":
        return [_plain(each) for each in content]
    if kind in ("MetaBool", "MetaString"):
        return content
    if name.lower() in _AS_TYPED_VARIABLES:
        return text_of(content).translate(AS_TYPED)
    # The lines of a note may be fields.
    return _tagged(content) if name == "note" else _tagged(content).replace("\n", " ")


def _tagged(value: Any) -> str:
    """Inline elements as text with CSL's tags."""
    if isinstance(value, list):
        return "".join(map(_tagged, value))
    kind, content = value["t"], value.get("c")
    if kind in _TAGS:
        return _tagged(content).join(_TAGS[kind])
    if kind == "Math":
        return math_markup(content[1])
    if kind in ("Para", "Plain"):
        return _tagged(content) + " "
    if kind == "Span" and "nocase" in content[0][1]:
        return f'<span class="nocase">{_tagged(content[1])}</span>'
    if kind == "Span":
        return _tagged(content[1])
    if kind == "Quoted":
        return _tagged(content[1]).join("“”" if content[0]["t"] == "DoubleQuote" else "‘’")
    return text_of(value)
