"""pandoc's tree as JSON: reading its elements, and making them.

The writer's own elements are never loaded into panflute, which refuses some documents.
"""

import json
import os
import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from refer_core.diagnostics import Place
from refer_core.documents.items import Records, Slot
from refer_core.hosts.pandoc.settings import AS_TYPED
from refer_core.regexes import lazy_regex
from refer_core.text.mathematics import math_markup

#: An element: its type under "t", and any content under "c".
Node = dict[str, Any]

SPACES = ("Space", "SoftBreak")
#: The elements that hold no others.
LEAVES = frozenset(("Str", *SPACES, "Code", "Math", "RawInline", "RawBlock", "MetaString"))
FONTS = {
    "italic": "Emph",
    "bold": "Strong",
    "small-caps": "SmallCaps",
    "superscript": "Superscript",
    "subscript": "Subscript",
}
_TAGS = {
    "Emph": ("<i>", "</i>"),
    "Strong": ("<b>", "</b>"),
    "Superscript": ("<sup>", "</sup>"),
    "Subscript": ("<sub>", "</sub>"),
    "SmallCaps": ("<sc>", "</sc>"),
}
#: These are no prose, so pandoc's smart punctuation has to be undone in them.
_AS_TYPED_VARIABLES = ("id", "citation-key", "url", "doi")
_GAP = lazy_regex("([ \n]+)")
_QUOTES = {"SingleQuote": ("‘", "’"), "DoubleQuote": ("“", "”")}


#: Stands between the words that `read_tree` has packed into one Str. No text can happen to have it.
_PACKED_SPACE = f" {os.urandom(8).hex()} "
_JOINT = b'"},{"t":"Space"},{"t":"Str","c":"'
_PLAIN_WORDS = lazy_regex(rb'%s[^"\\]*+(?>(?:%s[^"\\]*+){6,})' % ((re.escape(_JOINT),) * 2))


def read_tree(data: bytes) -> Any:
    """pandoc's JSON, with the middle of each long stretch of words packed into one Str.

    pandoc has an element for each word and each space, and a book would spend most of its time on
    those. A mark can change only the words next to it, so two stay as they are at each end.
    """

    def pack(stretch: re.Match[bytes]) -> bytes:
        words = stretch[0].split(_JOINT)
        return _JOINT.join([*words[:3], _PACKED_SPACE.encode().join(words[3:-2]), *words[-2:]])

    return json.loads(_PLAIN_WORDS.sub(pack, data))


def write_tree(document: Node) -> bytes:
    """JSON for pandoc, with an element for each word again."""
    data = json.dumps(document, separators=(",", ":"), check_circular=False).encode()
    return data.replace(_PACKED_SPACE.encode(), _JOINT)


def stringify(value: Any) -> str:
    """The plain text of an element or of a list of them."""
    if isinstance(value, list):
        return "".join(map(stringify, value))
    if not isinstance(value, dict):
        return ""
    kind, content = value.get("t"), value.get("c")
    if kind in ("Str", "MetaString"):
        return str(content).replace(_PACKED_SPACE, " ")
    if kind in ("Code", "CodeBlock", "RawInline", "RawBlock", "Math"):
        return str(value["c"][1])
    if kind == "Quoted":
        opening, closing = _QUOTES[value["c"][0]["t"]]
        return opening + stringify(value["c"][1]) + closing
    if kind in (*SPACES, "LineBreak"):
        return " " if kind == "Space" else "\n"
    return "" if kind == "Note" else stringify(value["c"][1] if kind == "Cite" else content)


def words(text: str) -> list[Node]:
    """Plain text as elements, with one for each word, as pandoc's readers give it."""
    return [
        {"t": "SoftBreak" if "\n" in part else "Space"} if position % 2 else {"t": "Str", "c": part}
        for position, part in enumerate(_GAP.split(text))
        if part
    ]


def inlines_of(value: Node | None) -> list[Node]:
    """A metadata value as inline elements."""
    return list(value["c"]) if value and value["t"] == "MetaInlines" else words(stringify(value))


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
    for is_plain, run in groupby(inlines, _is_plain_text):
        nodes = list(run)
        text = stringify(nodes).replace("\n", " ")
        pieces.append(text if is_plain else Slot(text, nodes))
    return Slot(stringify(inlines), inlines, pieces=tuple(pieces), is_loose=is_loose)


def _is_plain_text(node: Node) -> bool:
    if node["t"] == "Quoted":
        return all(map(_is_plain_text, node["c"][1]))
    return node["t"] in ("Str", *SPACES)


def listed(value: Any) -> list[Node]:
    """The items of a metadata value that may be one thing or a list."""
    if not value:
        return []
    return list(value["c"]) if value["t"] == "MetaList" else [value]


def members(value: Node | None) -> dict[str, Node]:
    """The members of a metadata value, if it is a mapping."""
    return dict(value["c"]) if value and value["t"] == "MetaMap" else {}


def styled(content: list[Node], styles: Sequence[str]) -> list[Node]:
    """`content` in the styles of a run."""
    for style in filter(FONTS.__contains__, styles):
        content = [{"t": FONTS[style], "c": content}]
    return content


def link(content: list[Node], url: str, title: str = "", *classes: str) -> Node:
    """A Link element."""
    return {"t": "Link", "c": [["", list(classes), []], content, [url, title]]}


def span(content: list[Node], identifier: str, *classes: str) -> Node:
    """A Span element."""
    return {"t": "Span", "c": [[identifier, list(classes), []], content]}


def math(tex: str) -> Node:
    """An inline formula."""
    return {"t": "Math", "c": [{"t": "InlineMath"}, tex]}


def raw(output: str, code: str) -> Node:
    """Inline code for the writer of one format."""
    return {"t": "RawInline", "c": [output, code]}


def meta_value(value: object) -> Node:
    """Plain data as a value of the metadata."""
    if isinstance(value, dict):
        return {"t": "MetaMap", "c": {key: meta_value(each) for key, each in value.items()}}
    if isinstance(value, list):
        return {"t": "MetaList", "c": list(map(meta_value, value))}
    return (
        {"t": "MetaBool", "c": value}
        if isinstance(value, bool)
        else {"t": "MetaString", "c": str(value)}
    )


def as_records(references: list[Node]) -> list[Records]:
    """A database of the items of `references`, if there are any."""
    items = [json.dumps(plain_data(item)) for item in references if item["t"] == "MetaMap"]
    if not items:
        return []
    # One to a line, so that a message gives an item's number as its line.
    return [Records("[" + ",\n".join(items) + "]", place=Place("references", 1))]


def plain_data(value: Node, name: str = "") -> Any:
    """A value of the metadata as plain data. `name` is that of its variable."""
    kind, content = value["t"], value["c"]
    if kind == "MetaMap":
        return {key: plain_data(each, key) for key, each in content.items()}
    if kind == "MetaList":
        return [plain_data(each) for each in content]
    if kind in ("MetaBool", "MetaString"):
        return content
    if name.lower() in _AS_TYPED_VARIABLES:
        return stringify(content).translate(AS_TYPED)
    # The lines of a note may be fields.
    return tagged(content) if name == "note" else tagged(content).replace("\n", " ")


def tagged(value: Any) -> str:
    """Inline elements as text with CSL's tags."""
    if isinstance(value, list):
        return "".join(map(tagged, value))
    kind, content = value["t"], value.get("c")
    if kind in _TAGS:
        return tagged(content).join(_TAGS[kind])
    if kind == "Math":
        return math_markup(content[1])
    if kind in ("Para", "Plain"):
        return tagged(content) + " "
    if kind == "Span" and "nocase" in content[0][1]:
        return f'<span class="nocase">{tagged(content[1])}</span>'
    if kind == "Span":
        return tagged(content[1])
    if kind == "Quoted":
        return tagged(content[1]).join("“”" if content[0]["t"] == "DoubleQuote" else "‘’")
    return stringify(value)
