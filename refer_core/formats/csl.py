"""Between CSL's items, as JSON has them, and ours."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from refer_core.diagnostics import Diagnostic, Place, Report
from refer_core.formats.dates import Date, read_date
from refer_core.formats.escaping import escape, escape_runs
from refer_core.formats.item import VERBATIM, Item
from refer_core.formats.people import Name, split_particles
from refer_core.formats.records import VARIABLES, as_item, page_range
from refer_core.text.decode import Decoder, Run, plain_text

_TAGS = {
    "<i>": "italic", "<b>": "bold", "<sup>": "superscript", "<sub>": "subscript",
    '<span style="font-variant:small-caps;">': "small-caps", "<sc>": "small-caps",
    '<span class="nocase">': "", '<span class="nodecor">': "",
}  # fmt: skip
_MARKUP = re.compile("(" + "|".join([*map(re.escape, _TAGS), "</(?:i|b|sup|sub|sc|span)>"]) + ")")
#: CSL has no way to escape a tag, so we break one with a character that does not show.
_NO_TAG = "<\u2060"
_SEASONS = ("Spring", "Summer", "Autumn", "Winter")
_DEEPEST_MARKUP = 20


def read_markup(text: str) -> str:
    """Text with CSL's few tags, as troff."""
    if "<" not in text:
        return escape(text)
    runs, styles = [], list[str]()
    for part in _MARKUP.split(text):
        if part in _TAGS and len(styles) < _DEEPEST_MARKUP:
            styles.append(_TAGS[part])
        elif styles and _MARKUP.fullmatch(part) and part not in _TAGS:
            styles.pop()
        else:
            runs.append(Run(part.replace(_NO_TAG, "<"), tuple(filter(None, styles))))
    return escape_runs(runs)


def write_markup(runs: Sequence[Run]) -> str:
    """`runs` as text with CSL's tags."""
    parts = []
    for run in runs:
        text = _MARKUP.sub(lambda tag: _NO_TAG + tag[0][1:], run.text)
        for style in run.styles:
            if tag := next((tag for tag, each in _TAGS.items() if each == style), None):
                text = f"{tag}{text}</{tag[1:-1].split()[0]}>"
        parts.append(text)
    return "".join(parts)


def read_csl(text: str, start: Place, report: Report) -> Iterator[Item]:
    """The items of a CSL-JSON file: a list of them, an object with such a list, or just one."""
    listing = r'"(?:items|references)"\s*:\s*\[' if text.lstrip()[:1] == "{" else r"(?m)^[ \t]*\["
    position = opening.end() if (opening := re.search(listing, text)) else 0
    line, counted = 0, 0
    decoder = json.JSONDecoder(strict=False)
    while (found := re.compile(r"[{\]]").search(text, position)) and found[0] == "{":
        position = found.start()
        line, counted = line + text.count("\n", counted, position), position
        try:
            data, position = decoder.raw_decode(text, position)
        except (ValueError, RecursionError) as error:
            why = (
                f"{error.msg.lower()} at line {start.below(error.lineno - 1).line}"
                if isinstance(error, json.JSONDecodeError)
                else "it is too large"
            )
            report(Diagnostic("database", f"cannot read this item: {why}", start.below(line)))
            position = _next_item(text, position)
        else:
            yield _item(data, start.below(line))


def _next_item(text: str, position: int) -> int:
    """After a broken item, where the next that is indented like it, or starts like an item, is."""
    indent = text[max(position - 80, 0) : position].rpartition("\n")[2].replace("[", " ")
    if (found := text.find("\n" + indent + "{", position)) >= 0:
        return found
    on_same_line = re.compile(r',\s*\{\s*"(?:id|type)"').search(text, position)
    return on_same_line.start() if on_same_line else len(text)


def _item(data: dict[str, Any], place: Place) -> Item:
    identifier, key = _text(data.pop("id", "")), _text(data.pop("citation-key", ""))
    # Zotero's id is the address of the item in its library, which no one would cite it by.
    item = Item(
        _text(data.pop("type", "")) or "document",
        key or ("" if "://" in identifier else identifier),
        place=place,
    )
    item.authors, item.editors = (_names(data.pop(role, ())) for role in ("author", "editor"))
    item.date = _date(data.pop("issued", None))
    for variable, value in data.items():
        text = _text(value)
        troff = (
            escape(text)
            if variable in VERBATIM
            else page_range(text)
            if variable == "page"
            else read_markup(text)
        )
        if troff and variable in VARIABLES:
            item.texts[variable] = troff
        elif value:
            item.dropped.append(variable)
    return item


def _text(value: object) -> str:
    """A string or number; Crossref puts one in a list."""
    value = value[0] if isinstance(value, list) and value else value
    value = int(value) if isinstance(value, float) and value.is_integer() else value
    return str(value).strip() if isinstance(value, str | int | float) else ""


def _names(values: object) -> list[Name]:
    names = []
    for value in values if isinstance(values, list) else [values]:
        parts = (
            {k: _text(v) for k, v in value.items()}
            if isinstance(value, dict)
            else {"literal": _text(value)}
        )
        family, given, particle, kept, suffix = (
            parts.get(x, "")
            for x in ("family", "given", "dropping-particle", "non-dropping-particle", "suffix")
        )
        if family:
            glue = "" if kept.endswith(("'", "’", "-")) else " "
            names.append(Name(f"{kept}{glue}{family}".strip(), given, particle, suffix))
        elif whole := parts.get("literal") or parts.get("name") or given:
            names.append(Name(whole, corporate=True))
    return names


def _date(value: object) -> Date | None:
    if not isinstance(value, dict):
        return read_date(_text(value))
    ranges = value.get("date-parts")
    parts = ranges[0] if isinstance(ranges, list) and ranges and isinstance(ranges[0], list) else []
    numbers = [_text(part) for part in parts[:3]]
    date = (
        read_date("-".join([numbers[0].zfill(4), *numbers[1:]])) if numbers and numbers[0] else None
    )
    if date and date.year and not date.month:
        season = _text(value.get("season"))
        return date._replace(words=dict(zip("1234", _SEASONS, strict=True)).get(season, season))
    return date or read_date(_text(value.get("literal") or value.get("raw")))


def csl_data(item: Item, markup: Callable[[Sequence[Run]], object]) -> dict[str, Any]:
    """`item` as CSL has it. `markup` spells each text that may have styles."""
    data: dict[str, Any] = {"id": item.key, "type": item.type}
    for role, names in (("author", item.authors), ("editor", item.editors)):
        if names:
            data[role] = list(map(_name_data, names))
    if date := item.date:
        parts = {"date-parts": [list(filter(None, date[:3]))]} if date.year else {}
        data["issued"] = parts | (
            {"season" if date.year else "literal": date.words} if date.words else {}
        )
    for variable, troff in item.texts.items():
        data[variable] = (
            plain_text(troff) if variable in VERBATIM else markup(Decoder(curl=False).decode(troff))
        )
    return data


def record_as_csl(
    record: str, key: str, markup: Callable[[Sequence[Run]], object]
) -> dict[str, Any]:
    """The same for a refer record."""
    return csl_data(as_item(record, key), markup)


def _name_data(name: Name) -> dict[str, str]:
    if name.corporate:
        return {"literal": name.family}
    particles, family = split_particles(name.family)
    parts = {
        "family": family,
        "given": name.given,
        "dropping-particle": name.particle,
        "non-dropping-particle": particles,
        "suffix": name.suffix,
    }
    return {part: text for part, text in parts.items() if text}
