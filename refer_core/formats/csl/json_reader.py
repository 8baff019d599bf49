"""Reading CSL-JSON, which Zotero, Crossref and pandoc write."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from refer_core.databases.imported import Found, ListedDatabase
from refer_core.diagnostics import Diagnostic, Place, Report
from refer_core.formats.csl.item_reader import found_item

_ITEM_OR_END = re.compile(r"[{\]]")
_FIRST_WINDOW = 1 << 12


def read_csl_json(text: str, start: Place, report: Report) -> ListedDatabase:
    """The database in a list of CSL items, in an object with such a list, or in just one item."""
    problems: list[Diagnostic] = []
    database = ListedDatabase(start, list(_items(text, start, problems.append)), report)
    database.is_whole = not problems
    for problem in problems:
        report(problem)
    return database


def _items(text: str, start: Place, report: Report) -> Iterator[Found]:
    listing = r'"(?:items|references)"\s*:\s*\[' if text.lstrip()[:1] == "{" else r"(?m)^[ \t]*\["
    position = opening.end() if (opening := re.search(listing, text)) else 0
    line, counted = 0, 0
    while (found := _ITEM_OR_END.search(text, position)) and found[0] == "{":
        position = found.start()
        line, counted = line + text.count("\n", counted, position), position
        place = start.below(line)
        try:
            data, position = _decode_item(text, position)
        except (ValueError, RecursionError) as error:
            why = "it is too large"
            if isinstance(error, json.JSONDecodeError):
                why = f"{error.msg.lower()} at line {place.below(error.lineno - 1).line}"
            report(Diagnostic("database", f"cannot read this item: {why}", place))
            position = _next_item(text, position)
        else:
            yield found_item(data, place)


def _decode_item(text: str, position: int) -> tuple[dict[str, Any], int]:
    """The object at `position`, and its end.

    An error from `json` counts all the lines before it. So that many errors take linear time, it
    gets only a window of the text, which grows until the item fits.
    """
    size = _FIRST_WINDOW
    while True:
        try:
            data, length = json.JSONDecoder(strict=False).raw_decode(
                text[position : position + size]
            )
        except json.JSONDecodeError as error:
            cut_short = error.pos > size - 20 or error.msg.startswith("Unterminated")
            if not cut_short or position + size >= len(text):
                raise
            size *= 4
        else:
            return data, position + length


def _next_item(text: str, position: int) -> int:
    """After a broken item, where the next that is indented like it, or starts like an item, is."""
    indent = text[max(position - 80, 0) : position].rpartition("\n")[2].replace("[", " ")
    alike = f"\n{indent}\\{{|" if not indent.strip() else ""
    found = re.compile(rf'{alike},\s*\{{\s*"(?:id|type)"').search(text, position)
    return found.start() if found else len(text)
