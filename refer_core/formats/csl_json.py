"""Reading CSL-JSON, which Zotero, Crossref and pandoc write."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from refer_core.databases.imported import Found, ListedDatabase
from refer_core.diagnostics import Diagnostic, Place, Report
from refer_core.formats.csl_markup import read_markup
from refer_core.text.runs import Run
from refer_core.works.date_parts import FIRST_SEASON, OPEN_END, SEASONS, Date, read_date
from refer_core.works.name_parts import Name
from refer_core.works.record_view import plain_pages
from refer_core.works.work import DATES, ROLES, VERBATIM, Work

#: The names that older versions of CSL, and Zotero, have for some variables.
_OLD_NAMES = {
    "event": "event-title",
    "shortTitle": "title-short",
    "journalAbbreviation": "container-title-short",
    "url": "URL",
    "doi": "DOI",
    "isbn": "ISBN",
    "issn": "ISSN",
}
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


def found_item(
    data: dict[str, Any], place: Place, markup: Callable[[str], list[Run]] = read_markup
) -> Found:
    """A CSL item as a record that is yet to be converted. `markup` reads each of its texts."""
    identifier = _text(data.get("id"))
    # Zotero's id is the address of the item in its library, which no one would cite it by.
    key = _text(data.get("citation-key")) or ("" if "://" in identifier else identifier)
    return key, place, partial(_work, data, key, markup)


def _work(data: dict[str, Any], key: str, markup: Callable[[str], list[Run]]) -> Work:
    work = Work(_text(data.get("type")) or "document", key)
    work.source_format = "csl-json" if markup is read_markup else "csl-yaml"
    work.source_type, work.source_fields = work.type, data
    for name, value in data.items():
        variable = _OLD_NAMES.get(name, name)
        if variable in ROLES:
            work.set_names(variable, _names(value))
        elif variable in DATES:
            work.set_date(variable, _date(value))
        elif variable == "custom" and isinstance(value, dict):
            work.custom |= {fact: _text(each) for fact, each in value.items() if _text(each)}
        elif variable in VERBATIM:
            work.set_text(variable, _text(value), name)
        elif variable == "page":
            work.set_text(variable, plain_pages(_text(value)))
        elif variable not in ("id", "type", "citation-key"):
            work.set_text(variable, markup(_text(value)), name)
    return work


def _text(value: object) -> str:
    """A string or number; Crossref puts one in a list."""
    value = value[0] if isinstance(value, list) and value else value
    value = int(value) if isinstance(value, float) and value.is_integer() else value
    if not isinstance(value, str | int | float):
        return ""
    return str(value).strip().encode("utf-8", "replace").decode()


def _names(values: object) -> Iterator[Name]:
    for value in values if isinstance(values, list) else [values]:
        parts = value if isinstance(value, dict) else {"literal": value}
        family, given, particle, prefix, suffix = (
            _text(parts.get(part))
            for part in ("family", "given", "dropping-particle", "non-dropping-particle", "suffix")
        )
        if family:
            yield Name(Name(family, particle=prefix).full_surname, given, particle, suffix)
        elif whole := _text(parts.get("literal")) or _text(parts.get("name")) or given:
            yield Name(whole, corporate=True)


def _date(value: object) -> Date | None:
    if isinstance(value, list) and value and isinstance(value[0], dict):  # pandoc's old YAML.
        value = {"date-parts": [[x.get(y) for y in ("year", "month", "day")] for x in value[:1]]}
    if not isinstance(value, dict):
        return read_date(_text(value))
    ends = value.get("date-parts") or [[value.get(x) for x in ("year", "month", "day")]]
    ends = [_numbers(each) for each in ends[:2]] if isinstance(ends, list) else []
    if not ends or not ends[0][0]:
        return read_date(_text(value.get("literal") or value.get("raw")))
    year, month, day = ends[0]
    season = _text(value.get("season"))
    if FIRST_SEASON <= month < FIRST_SEASON + len(SEASONS):
        season = SEASONS[month - FIRST_SEASON]
    start = _valid(year, month, day)
    words = "" if start[1] else dict(zip("1234", SEASONS, strict=True)).get(season, season)
    end = (_valid(*ends[1]) if ends[1][0] else OPEN_END) if len(ends) > 1 else None
    circa = _text(value.get("circa")).lower() not in ("", "0", "false")
    return Date(*start, words, end, circa)


def _numbers(parts: object) -> tuple[int, int, int]:
    texts = [*map(_text, parts[:3] if isinstance(parts, list) else [parts]), "", "", ""]
    year, month, day = (int(x) if re.fullmatch("-?[0-9]{1,4}", x) else 0 for x in texts[:3])
    return year, month, day


def _valid(year: int, month: int, day: int) -> tuple[int, int, int]:
    if not 1 <= month <= 12:
        return year, 0, 0
    return year, month, day if 1 <= day <= 31 else 0
