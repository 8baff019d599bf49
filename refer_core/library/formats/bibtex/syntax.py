"""BibTeX's syntax: finding the blocks of a file, and parsing one.

A block is `@type{...}`. Finding them has to be quick, since a library may have 100,000 of which 30
are cited. So where the braces between one `@type{` and the next are balanced, we take that for a
block and look no closer. Only where they are not is the block parsed at once, to learn whether it
quotes another or is broken.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from refer_core.regexes import lazy_regex

#: How many `@type{` an entry may quote before we take it for broken. A comment may hold any number.
MAX_QUOTED = 20

#: A key is one word, which may hold a `=`; or else, as Scopus writes it, several on one line.
_KEY = r'[^\s,=}]*+|[^\s,}]++|[^\s,={}"](?>(?:[ \t]*+[^\s,={}"]){1,200})'
_OPENING = lazy_regex(rf"@[ \t]*+([A-Za-z]++)\s*+([{{(])\s*+(?:({_KEY})\s*+(?=[,}}]))?")
_HAVE_NO_KEY = ("string", "preamble", "comment")
#: White space, with any comments.
_SPACE = r"(?>(?:\s++|%.*+)*)"
#: The name of the next field and its `=`, or else the end of the block.
_NAME = lazy_regex(
    rf"(?>(?:{_SPACE},)*){_SPACE}(?:([^\s=,{{}}()\"#%][^\n=,{{}}\"#%]*+)\s*+=|([}})]))"
)
#: One part of a value: text in braces with none inside, a bare word, or the start of anything else.
_PART = lazy_regex(r'\s*+(?:\{([^{}\\]*+)}|([^\s{}()",#%=]++)|(["{]))')
_AFTER_PART = lazy_regex(rf"{_SPACE}(#)?")
#: A brace or a quote. An escaped one is matched so as to be skipped, unless it ends its line.
_DELIMITER = lazy_regex(r'\\[^{}]|\\[{}](?![ \t]*,?[ \t]*\n)|[{}"]')
#: Text with no escaped brace, and with braces at most one deep.
_USUAL_TEXT = r"(?>(?:[^{}\\]++|\\[^{}]|\{[^{}\\]*+})*)"
#: A field that is such text in braces, or a number; or else all that is left.
_USUAL_FIELD = lazy_regex(
    rf"(?s)\s*+,\s*+([\w-]++)\s*+=\s*+(?:\{{({_USUAL_TEXT})}}|([0-9]++))|[\s,]*+(}}?).*+"
)


class BibtexBlock:
    """Where one `@type{...}` stands. A library has many, and a named tuple is slower to make."""

    __slots__ = ("body", "key", "limit", "start", "type")

    def __init__(self, kind: str, key: str, start: int, body: int, limit: int) -> None:
        self.type = kind  #: In lower case.
        self.key = key
        self.start = start
        self.body = body  #: Where its fields start.
        self.limit = limit  #: It ends here or before.


class ValuePart(NamedTuple):
    """One part of a value, between `#` signs."""

    text: str
    is_name: bool = False  #: Whether it is bare: a number or the name of a `@string`.


class Value(NamedTuple):
    """The value of a field, such as `"Vol. " # 3`."""

    parts: list[ValuePart]
    end: int  #: Where its last part ends.


class Field(NamedTuple):
    """One `name = value`."""

    name: str  #: In lower case.
    value: Value
    start: int  #: Where its name starts.
    after_equals: int


class Fields(NamedTuple):
    """The inside of a block."""

    fields: list[Field]
    end: int  #: Where the block ends, after its last brace.


def find_blocks(text: str) -> Iterator[BibtexBlock]:
    """The blocks of a file, apart from comments and what is inside them."""
    openings = list(_OPENING.finditer(text))
    starts = [*map(re.Match.start, openings), len(text)]
    has_percent_signs = "%" in text
    comments = _CommentEnds(text)
    resume = 0  # An opening before this is inside the last block.
    for number, found in enumerate(openings):
        start, limit = starts[number], starts[number + 1]
        if start < resume or (has_percent_signs and _is_commented_out(text, start)):
            continue
        kind, bracket, key = found.groups("")
        kind = kind.lower()
        body = found.end(2) if kind in _HAVE_NO_KEY else found.end()
        is_plain = bracket == "{" and text.count("{", start, limit) == text.count("}", start, limit)
        if kind == "comment":
            resume = 0 if is_plain or bracket == "(" else comments.end_of(body - 1)
            continue
        if not is_plain:
            farthest = starts[min(number + 1 + MAX_QUOTED, len(openings))]
            resume = end_of_block(text, kind, body, farthest)
            limit = resume or limit
        yield BibtexBlock(kind, key, start, body, limit)


def _is_commented_out(text: str, position: int) -> bool:
    """Whether `position` is on a line that starts with `%`."""
    if text[position - 1 : position] == "\n":
        return False
    line = text[max(position - 200, 0) : position].rpartition("\n")[2]
    return line.lstrip().startswith("%")


class _CommentEnds:
    """Finds the brace that closes a `@comment`, in linear time even if many are never closed."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._never_closed: set[int] = set()

    def end_of(self, opening: int) -> int:
        """The position after the brace that closes the one at `opening`, or 0 if none does."""
        if opening in self._never_closed:
            return 0
        open_braces = []
        for found in _DELIMITER.finditer(self._text, opening):
            if found[0] == "{":
                open_braces.append(found.start())
            elif found[0] == "}":
                open_braces.pop()
                if not open_braces:
                    return found.end()
        self._never_closed.update(open_braces)
        return 0


def end_of_block(text: str, kind: str, body: int, limit: int) -> int:
    """Where the block whose `body` starts here ends, or 0 if it is broken."""
    if kind != "preamble":
        parsed = parse_fields(text, body, limit)
        return parsed.end if parsed else 0
    value = parse_value(text, body, limit)
    if not value:
        return 0
    closing = re.compile(r"\s*[})]").match(text, value.end, limit)
    return closing.end() if closing else value.end


def parse_fields(text: str, position: int, limit: int) -> Fields | None:
    """The fields that start at `position`, or None if their block is broken."""
    fields: list[Field] = []
    while found := _NAME.match(text, position, limit):
        if found[2]:
            return Fields(fields, found.end())
        value = parse_value(text, found.end(), limit)
        if value is None:
            break
        fields.append(Field(found[1].strip().lower(), value, found.start(1), found.end()))
        position = value.end
    return None


def usual_fields(text: str, position: int, limit: int) -> list[tuple[str, str]] | None:
    """The name and the text of each field, or None if that takes the slower `parse_fields`."""
    fields: list[tuple[str, str]] = []
    for name, braced, number, closing in _USUAL_FIELD.findall(text, position, limit):
        if not name:
            return fields if closing else None
        fields.append((name.lower(), braced or number))
    return None


def parse_value(text: str, position: int, limit: int) -> Value | None:
    """The value that starts at `position`, or None if it is broken."""
    parts = []
    while found := _PART.match(text, position, limit):
        flat, bare, opener = found.groups()
        end = found.end()
        if opener:
            closing = _closing(text, end, limit, '"' if opener == '"' else "}")
            if closing < 0:
                return None
            parts.append(ValuePart(text[end:closing]))
            end = closing + 1
        else:
            parts.append(ValuePart(bare, is_name=True) if bare else ValuePart(flat))
        if text.startswith(",", end):
            return Value(parts, end)
        after = _AFTER_PART.match(text, end, limit)
        assert after  # Every part of the pattern is optional.
        if not after[1]:
            return Value(parts, end)
        position = after.end()
    # Some programs write `volume = ,` for an empty field.
    is_empty = text[position : position + 20].lstrip().startswith(",")
    return Value(parts, position) if is_empty else None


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
