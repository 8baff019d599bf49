"""The entries of a BibTeX file, with their strings and cross-references resolved."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Iterator

from bibtexparser import model
from bibtexparser.entrypoint import parse_string

from refer_core.diagnostics import Diagnostic, Place, Report, quoted
from refer_core.text.dates import MONTHS
from refer_core.values import NamedTuple

#: Strings can double each other, so a short file could fill the memory.
MAX_JOINED = 100_000
#: What an entry does not take from the one that it cross-references.
_OWN_FIELDS = (
    "title",
    "subtitle",
    "crossref",
    "abstract",
    "keywords",
    "doi",
    "url",
    "pages",
    "ids",
)
_FLAT_VALUE = re.compile(r'(\{(?:(?<==\{)|(?<== \{))[^{}\\"@\n]*+})')

# We report each failure ourselves, with its place.
logging.getLogger("bibtexparser").addHandler(logging.NullHandler())


class BibEntry(NamedTuple):
    """An entry, whose type and field names are in lower case and whose values are LaTeX."""

    type: str
    key: str
    fields: dict[str, str]
    place: Place


class _Aside:
    """Keeps values with no structure from the parser, which is slow at each brace and comma.

    In its place each has its number between nulls, which no text file holds.
    """

    def __init__(self) -> None:
        self._values: list[str] = []

    def take(self, text: str) -> str:
        parts = _FLAT_VALUE.split(text)
        self._values = parts[1::2]
        parts[1::2] = [f"\0{number}\0" for number in range(len(self._values))]
        return "".join(parts)

    def restore(self, text: str) -> str:
        if text[:1] == "\0" and text[1:-1].isdigit():
            return self._values[int(text[1:-1])]
        return (
            re.sub("\0([0-9]+)\0", lambda found: self._values[int(found[1])], text)
            if "\0" in text
            else text
        )


def read_entries(text: str, start: Place, report: Report) -> list[BibEntry]:
    """The entries that can be read. The others are reported."""
    strings = {month[:3].lower(): month for month in MONTHS}
    entries = []
    # A line that BibTeX's users take for a comment may hold an @ or an odd brace.
    text = re.sub(r"(?m)^[ \t]*%(?![ \t]*[^\s@]*},?$).*", "", text) if "%" in text else text
    aside = _Aside()
    for block in parse_string(aside.take(text), parse_stack=[]).blocks:
        place = start.below(block.start_line or 0)

        def warn(message: str, place: Place = place) -> None:
            report(Diagnostic("database", message, place))

        # A block that only repeats a key or a field is sound in itself.
        found = getattr(block, "ignore_error_block", None) or block
        if isinstance(found, model.String):
            strings[found.key.lower()] = _value(aside.restore(found.value), strings, warn)
        elif isinstance(found, model.Entry):
            fields: dict[str, str] = {}
            for field in found.fields:
                # The parser takes a comment at the end of one line for part of the next name.
                name = field.key.rpartition("\n")[2].strip().lower()
                value = _value(aside.restore(field.value), strings, warn)
                if fields.setdefault(name, value) != value:
                    warn(f"the field {quoted(name)} is given twice; the first is used")
            entries.append(
                BibEntry(found.entry_type.lower(), aside.restore(found.key), fields, place)
            )
        elif isinstance(found, model.ParsingFailedBlock):
            opening = quoted(aside.restore(found.raw or "").strip().partition("\n")[0])
            warn(f"cannot read the entry {opening}; look for a missing brace, quote or comma")
    return list(_inheriting(entries, report))


def _value(raw: str, strings: dict[str, str], warn: Callable[[str], None]) -> str:
    if raw[:1] == "{" and raw[-1:] == "}" and "#" not in raw and "=" not in raw:
        return raw[1:-1]
    parts: list[str] = []
    length = 0
    for piece in _pieces(raw):
        if piece[0] in '{"':
            parts.append(piece[1:-1])
        elif piece.isdigit() or piece.lower() in strings:
            parts.append(strings.get(piece.lower(), piece))
            length += len(parts[-1])
        else:
            warn(f"{quoted(piece)} is no @string; put it in braces, or look for a missing comma")
            parts.append(piece)
        if length > MAX_JOINED:
            warn(f"the strings in a field come to more than the limit of {MAX_JOINED} characters")
            return ""
    return "".join(parts)


def _pieces(raw: str) -> Iterator[str]:
    """The braced, quoted and bare parts of a value."""
    depth, start, quoting = 0, 0, False
    for found in re.finditer(r'\\.|[{}"]|[^\s{}"#\\]+', raw):
        token = found[0]
        if not depth and not quoting:
            start = found.start()
        if token == '"' and not depth:
            quoting = not quoting
        depth = max(0, depth + (token == "{") - (token == "}"))
        if not depth and not quoting:
            yield raw[start : found.end()]
    if depth or quoting:
        yield raw[start:] + "}"


def _inheriting(entries: list[BibEntry], report: Report) -> Iterator[BibEntry]:
    by_key = {entry.key.lower(): entry for entry in reversed(entries)}
    for entry in entries:
        for name in ("xdata", "crossref"):
            for key in filter(None, map(str.strip, entry.fields.pop(name, "").split(","))):
                if parent := by_key.get(key.lower()):
                    entry.fields.update(_inherited(parent, entry) | entry.fields)
                else:
                    message = f"{name} names {quoted(key)}, which is not in this file"
                    report(Diagnostic("database", message, entry.place))
        if entry.type not in ("xdata", "set"):
            yield entry


def _inherited(parent: BibEntry, child: BibEntry) -> dict[str, str]:
    if parent.type == "xdata":
        return parent.fields
    fields = {name: value for name, value in parent.fields.items() if name not in _OWN_FIELDS}
    if "title" in parent.fields:
        fields.setdefault(
            "journal" if child.type == "article" else "booktitle", parent.fields["title"]
        )
    return fields
