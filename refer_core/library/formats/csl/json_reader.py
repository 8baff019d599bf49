"""Reading CSL-JSON, which Zotero, Crossref and pandoc write."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from refer_core.diagnostics import Diagnostic, Place, Report
from refer_core.library.database import FieldSpans
from refer_core.library.formats.csl.item_reader import KEY_VARIABLES, found_item
from refer_core.library.imported import FormatSyntax, FoundRecord, ListedDatabase
from refer_core.regexes import lazy_regex
from refer_core.sources.source_file import LineCounter, SourceFile, Span

_ITEM_OR_END = lazy_regex(r"[{\]]")
_SECOND_LIST = lazy_regex(r"\s*+\[")
_DECODER = json.JSONDecoder(strict=False)
_FIRST_WINDOW = 1 << 12
#: The name of an object's next member, up to its value.
_MEMBER = lazy_regex(r'[{,\s]*+("(?>(?:\\.|[^"\\])*)")\s*+:\s*+')


def read_csl_json(source: SourceFile, text: str) -> ListedDatabase:
    """The database in a list of CSL items, in an object with such a list, or in just one item."""
    problems: list[Diagnostic] = []
    items = list(_read_items(text, source.start, problems.append))
    syntax = FormatSyntax(_find_fields, KEY_VARIABLES, framing=r"[][,]")
    database = ListedDatabase(source, text, items, syntax)
    database.problems, database.is_whole = problems, not problems
    return database


def _find_fields(text: str, start: int, end: int) -> list[FieldSpans]:
    """The members of an item that is known to be well formed."""
    fields, position = [], start
    while member := _MEMBER.match(text, position, end):
        _, position = _DECODER.raw_decode(text, member.end())
        whole, value = Span(member.start(1), position), Span(member.end(), position)
        fields.append(FieldSpans(_DECODER.decode(member[1]), whole, value))
    return fields


def _read_items(text: str, start: Place, report: Report) -> Iterator[FoundRecord]:
    """Each item. One that is broken is reported and skipped, so that the others can be cited."""
    listing = r'"(?:items|references)"\s*:\s*\[' if text.lstrip()[:1] == "{" else r"(?m)^[ \t]*\["
    position = opening.end() if (opening := re.search(listing, text)) else 0
    lines = LineCounter(partial(text.count, "\n"))

    def read_again(start: int, end: int) -> Any:  # To keep every item would cost more.
        return _DECODER.decode(text[start:end])

    while (found := _ITEM_OR_END.search(text, position)) and found[0] == "{":
        try:
            data, position = _decode_item(text, found.start())
        except (ValueError, RecursionError) as error:
            place = start.below(lines.before(found.start()))
            why = "it is too large"
            if isinstance(error, json.JSONDecodeError):
                why = f"{error.msg.lower()} at line {place.below(error.lineno - 1).line}"
            report(Diagnostic("database", f"cannot read this item: {why}", place))
            position = _start_of_next_item(text, found.start())
        else:
            yield found_item(data, found.start(), position, read=read_again)
    if found and (second := _SECOND_LIST.match(text, found.end())):
        message = "a second list starts here, and is not read; join the two lists"
        report(Diagnostic("database", message, start.below(lines.before(second.end() - 1))))


def _decode_item(text: str, position: int) -> tuple[dict[str, Any], int]:
    """The object at `position`, and its end.

    An error from `json` counts all the lines before it. So that many errors take linear time, it
    gets only a window of the text, which grows until the item fits.
    """
    size = _FIRST_WINDOW
    while True:
        try:
            data, length = _DECODER.raw_decode(text[position : position + size])
        except json.JSONDecodeError as error:
            cut_short = error.pos > size - 20 or error.msg.startswith("Unterminated")
            if not cut_short or position + size >= len(text):
                raise
            size *= 4
        else:
            return data, position + length


def _start_of_next_item(text: str, position: int) -> int:
    """Where the item after a broken one starts: one that is indented alike, or has an id."""
    indent = text[max(position - 80, 0) : position].rpartition("\n")[2].replace("[", " ")
    alike = f"\n{indent}\\{{|" if not indent.strip() else ""
    found = re.compile(rf'{alike},\s*\{{\s*"(?:id|type)"').search(text, position)
    return found.start() if found else len(text)
