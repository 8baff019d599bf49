"""From a CSL item, as plain data, to a work."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from refer_core.databases.imported import Item
from refer_core.formats.csl.markup import read_markup
from refer_core.text.addresses import bare_doi
from refer_core.text.dates import SEASONS
from refer_core.text.runs import Run
from refer_core.works.date_parts import FIRST_SEASON, OPEN_END, Date, read_date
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


#: The variables that can hold an item's key, starting with the one that we prefer.
KEY_VARIABLES = ("citation-key", "id")


def found_item(
    data: dict[str, Any], start: int, end: int, markup: Callable[[str], list[Run]] = read_markup
) -> Item:
    """A CSL item as a record that is yet to be converted. `markup` reads each of its texts."""
    identifier = _text(data.get("id"))
    # Zotero's id is the address of the item in its library, which no one would cite it by.
    key = _text(data.get("citation-key")) or ("" if "://" in identifier else identifier)
    return Item(key, start, end, partial(_work, data, key, markup))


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
        elif variable == "DOI":
            work.set_text(variable, bare_doi(_text(value)), name)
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


def _is_true(flag: object) -> bool:
    return _text(flag).lower() not in ("", "0", "false")


def _names(values: object) -> Iterator[Name]:
    for value in values if isinstance(values, list) else [values]:
        parts = value if isinstance(value, dict) else {"literal": value}
        family, given, particle, prefix, suffix = (
            _text(parts.get(part))
            for part in ("family", "given", "dropping-particle", "non-dropping-particle", "suffix")
        )
        if family:
            yield Name(
                Name(family, particle=prefix).full_surname,
                given,
                particle,
                suffix,
                comma_suffix=_is_true(parts.get("comma-suffix")),
                static_ordering=_is_true(parts.get("static-ordering")),
            )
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
        return _literal(_text(value.get("literal"))) or read_date(_text(value.get("raw")))
    date = _from_numbers(*ends[0])._replace(circa=_is_true(value.get("circa")))
    if not (date.month or date.words):
        season = _text(value.get("season"))
        date = date._replace(words=dict(zip("1234", SEASONS, strict=True)).get(season, season))
    if len(ends) == 1:
        return date
    return date.until(_from_numbers(*ends[1])) if ends[1][0] else date._replace(end=OPEN_END)


def _literal(text: str) -> Date | None:
    """A date that is to be printed as it was typed."""
    if re.fullmatch("[1-9][0-9]{3}", text):
        return Date(int(text))
    return Date(words=text) if text else None


def _numbers(parts: object) -> tuple[int, int, int]:
    texts = [*map(_text, parts[:3] if isinstance(parts, list) else [parts]), "", "", ""]
    year, month, day = (int(x) if re.fullmatch("-?[0-9]{1,4}", x) else 0 for x in texts[:3])
    return year, month, day


def _from_numbers(year: int, month: int, day: int) -> Date:
    if FIRST_SEASON <= month < FIRST_SEASON + len(SEASONS):
        return Date(year, words=SEASONS[month - FIRST_SEASON])
    if not 1 <= month <= 12:
        return Date(year)
    return Date(year, month, day if 1 <= day <= 31 else 0)
