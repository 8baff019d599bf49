"""BibTeX's syntax: finding the blocks of a file, and parsing one.

A block is `@type{...}`. Finding them has to be quick, since a library may have 100,000 of which 30
are cited. So where the braces between one `@type{` and the next are balanced, we take that for a
block and look no closer. Only where they are not is the block parsed at once, to learn whether it
quotes another or is broken.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from refer_core.values import NamedTuple

#: How many `@type{` one block may quote before we take it for broken.
MAX_QUOTED = 20

_OPENING = re.compile(r"@[ \t]*+([A-Za-z]++)\s*+([{(])\s*+(?:([^\s,=}]*+|[^\s,}]++)\s*+(?=[,}]))?")
_SPACE = r"(?>(?:\s++|%.*+)*)"
_NAME = re.compile(
    rf"(?>(?:{_SPACE},)*){_SPACE}(?:([^\s=,{{}}()\"#%][^\n=,{{}}\"#%]*+)\s*+=|([}})]))"
)
_FLAT_OR_BARE = re.compile(r'\s*+(?:\{([^{}\\]*+)}|([^\s{}()",#%=]++)|(["{]))')
_AFTER_PIECE = re.compile(rf"{_SPACE}(#)?")
_DELIMITER = re.compile(r'\\[^{}]|\\[{}](?![ \t]*,?[ \t]*\n)|[{}"]')


class BibtexBlock(NamedTuple):
    """Where one `@type{...}` stands."""

    type: str  #: In lower case.
    key: str
    start: int
    body: int  #: Where its fields start.
    end: int  #: It ends here or before.


class ValuePart(NamedTuple):
    """One part of a value, between `#` signs."""

    text: str
    is_name: bool = False  #: Whether it is bare: a number or the name of a `@string`.


#: A field's name in lower case, and its value.
Field = tuple[str, list[ValuePart]]


def find_blocks(text: str) -> Iterator[BibtexBlock]:
    """The blocks of a file, apart from comments."""
    openings = list(_OPENING.finditer(text))
    starts = [*(found.start() for found in openings), len(text)]
    has_comments = "%" in text
    resume = 0
    for number, found in enumerate(openings):
        start, end = starts[number], starts[number + 1]
        if start < resume or (has_comments and _is_commented_out(text, start)):
            continue
        kind, bracket, key = found.groups("")
        kind = kind.lower()
        body = found.end(2) if kind in ("string", "preamble", "comment") else found.end()
        if bracket == "(" or text.count("{", start, end) != text.count("}", start, end):
            limit = starts[min(number + 1 + MAX_QUOTED, len(openings))]
            resume = _true_end(text, kind, body, limit)
            end = resume or end
        if kind != "comment":
            yield BibtexBlock(kind, key, start, body, end)


def _is_commented_out(text: str, position: int) -> bool:
    if text[position - 1 : position] == "\n":
        return False
    line = text[max(position - 200, 0) : position].rpartition("\n")[2]
    return line.lstrip().startswith("%")


def _true_end(text: str, kind: str, body: int, limit: int) -> int:
    """Where a block ends, or 0 if it is broken."""
    if kind == "comment":
        return _closing(text, body, limit, "}") + 1
    parsed = (
        parse_value(text, body, limit) if kind == "preamble" else parse_fields(text, body, limit)
    )
    return parsed[1] if parsed else 0


def parse_fields(text: str, position: int, limit: int) -> tuple[list[Field], int] | None:
    """The fields that start at `position`, and where their block ends; or None if it is broken."""
    fields: list[Field] = []
    while found := _NAME.match(text, position, limit):
        if found[2]:
            return fields, found.end()
        value = parse_value(text, found.end(), limit)
        if value is None:
            break
        fields.append((found[1].strip().lower(), value[0]))
        position = value[1]
    return None


def parse_value(text: str, position: int, limit: int) -> tuple[list[ValuePart], int] | None:
    """The pieces of the value that starts at `position`, and where it ends."""
    pieces = []
    while found := _FLAT_OR_BARE.match(text, position, limit):
        flat, bare, opener = found.groups()
        position = found.end()
        if opener:
            end = _closing(text, position, limit, '"' if opener == '"' else "}")
            if end < 0:
                return None
            pieces.append(ValuePart(text[position:end]))
            position = end + 1
        else:
            pieces.append(ValuePart(bare, is_name=True) if bare else ValuePart(flat))
        if text.startswith(",", position):
            return pieces, position
        after = _AFTER_PIECE.match(text, position, limit)
        assert after  # Every part of the pattern is optional.
        position = after.end()
        if not after[1]:
            return pieces, position
    # Some programs write `volume = ,` for an empty field.
    return (pieces, position) if text[position : position + 20].lstrip()[:1] == "," else None


def _closing(text: str, position: int, limit: int, closer: str) -> int:
    """The position of the `closer` that is outside all braces, or -1."""
    depth = 0
    for found in _DELIMITER.finditer(text, position, limit):
        token = found[0]
        if token == closer and not depth:
            return found.start()
        depth += (token == "{") - (token == "}")
        if depth < 0:
            break
    return -1
