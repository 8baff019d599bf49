"""From a CSL item, as plain data, to a work; with Zotero's Extra field, which is its `note`.

People keep there what Zotero has no field for, and so do other programs::

    original-date: 1950        a CSL variable
    Editor: Hall || W.         a name, by Zotero's word for its role
    tex.ids: other             for another program, and never printed
    Reprinted: twice           none of these, and so part of the note
"""

import re
from collections.abc import Callable, Iterator
from math import isnan
from typing import Any, NamedTuple

from refer_core.commands.settings import DATES, ROLES, TEXTS
from refer_core.library.formats.csl.markup import read_markup
from refer_core.library.imported import FoundRecord
from refer_core.regexes import lazy_regex
from refer_core.text.dates import SEASONS
from refer_core.text.runs import Run, bare_doi, text_of, without_controls
from refer_core.works.date_parts import FIRST_SEASON, OPEN_END, Date, read_date
from refer_core.works.name_parts import Name
from refer_core.works.work import TYPES, VERBATIM, Text, Work, plain_pages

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


#: The variables that can hold the key, starting with the preferred.
KEY_VARIABLES = ("citation-key", "id")
#: Each variable, by its name in lower case.
_VARIABLES = {name.lower(): name for name in (*ROLES, *DATES, *TEXTS, "type", "citation-key")} | {
    "event": "event-title", "conference-name": "event-title", "place": "publisher-place",
    "archive-location": "archive_location", "short-title": "title-short", "date": "issued",
    "pages": "page", "series": "collection-title", "num-pages": "number-of-pages",
}  # fmt: skip


def found_item(
    data: dict[str, Any],
    start: int,
    end: int,
    markup: Callable[[str], list[Run]] = read_markup,
    read: Callable[[int, int], dict[str, Any]] | None = None,
) -> FoundRecord:
    """A CSL item as a record that is yet to be converted. `markup` reads each of its texts.

    If there is a `read`, that gives the item again from its start and end. `data` is then not
    kept, and need have no more than the item's keys.
    """
    key, *aliases = _keys_of_item(data)
    kept = {} if read else data

    def convert() -> Work:
        return _work_from_item(read(start, end) if read else kept, key, aliases, markup)

    return FoundRecord(key, start, end, convert, aliases)


def may_hide_keys(text: str, *, has_citation_key: bool = False) -> bool:
    """Whether an item, or a part of one, may have a key beside its `id` and `citation-key`."""
    lowered = text.lower()
    return "ids" in lowered or lowered.count("citation") > has_citation_key


def _keys_of_item(data: dict[str, Any]) -> list[str]:
    """The key that an item goes by, which may be "", and then the others that find it."""
    others = [_read_text(data.get("id"))]
    if "note" in data and may_hide_keys(note := _read_text(data["note"])):
        extra = read_extra(note)
        others += [value.strip() for name, value in extra.variables if name == "citation-key"]
        others += map(str.strip, extra.foreign.get("tex.ids", "").split(","))
    if isinstance(custom := data.get("custom"), dict):
        others += map(str.strip, _read_text(custom.get("ids")).split(","))
    key = _read_text(data["citation-key"]) if "citation-key" in data else ""
    for each in others:
        # Zotero's id is the address of the item in its library, which makes a poor anchor or label.
        key = key or (each if "://" not in each else "")
    return [key] if others == [key] else list(dict.fromkeys([key, *filter(None, others)]))


def _work_from_item(
    data: dict[str, Any], key: str, aliases: list[str], markup: Callable[[str], list[Run]]
) -> Work:
    work = Work(_read_text(data.get("type")) or "document", key)
    work.aliases = tuple(alias for alias in aliases if "://" not in alias)
    work.source_format = "csl-json" if markup is read_markup else "csl-yaml"
    work.source_type, work.source_fields = work.type, data
    for name, value in data.items():
        if name == "custom" and isinstance(value, dict):
            work.custom |= {fact: text for fact, x in value.items() if (text := _own_text(x))}
            work.custom.pop("ids", None)
        elif name not in ("id", "type", "citation-key", "note"):
            _set_variable(work, _OLD_NAMES.get(name, name), value, markup, origin=name)
    if "note" in data:
        _take_extra(work, read_extra(_read_text(data["note"])), markup)
    if short := work.custom.get("shortauthor") or work.custom.get("tex.shortauthor"):
        work.short_names = tuple(name.strip("{}") for name in short.split(" and "))
    return work


def _set_variable(
    work: Work, variable: str, value: object, markup: Callable[[str], list[Run]], origin: str
) -> None:
    if variable in ROLES:
        work.set_names(variable, _read_names(value))
        work.origins[variable] = origin
    elif variable in DATES:
        work.set_date(variable, read_csl_date(value), origin)
    elif variable == "DOI":
        work.set_text(variable, bare_doi(_read_text(value)), origin)
    elif variable in VERBATIM:
        work.set_text(variable, _read_text(value), origin)
    elif variable == "page":
        work.set_text(variable, plain_pages(_read_text(value)), origin)
    else:
        text = _read_text(value) if variable in TEXTS else _own_text(value)
        work.set_text(variable, markup(text), origin)


def _take_extra(work: Work, extra: "Extra", markup: Callable[[str], list[Run]]) -> None:
    """Add the facts of Extra to `work`. As in Zotero, only a date or a type overrides its own."""
    work.set_text("note", markup(extra.note))
    own_roles = set(work.names)
    for variable, text in extra.variables:
        if variable == "type" and text in TYPES:
            work.type = text
        elif variable == "type":  # As in `Type: Master's thesis`.
            work.set_text("genre", markup(text), "note")
        elif variable in own_roles:
            work.add_custom(variable, text)
        elif variable in ROLES:
            family, bars, given = text.partition("||")
            person = {"family": family, "given": given} if bars else {"literal": text}
            _set_variable(work, variable, person, markup, origin="note")
        elif variable == "number" and text == work.plain("issue"):
            continue  # A catalogue has repeated the issue, which a style would print for the pages.
        elif variable != "citation-key":
            _set_variable(work, variable, text, markup, origin="note")
    for name, text in extra.foreign.items():
        if name == "arxiv":
            work.custom = {"eprint": text.split()[0], "eprinttype": "arxiv"} | work.custom
        elif name != "tex.ids":
            work.custom.setdefault(name, text)


def _read_text(value: object) -> str:
    """The text of a string or a number, which Crossref puts in a list."""
    if isinstance(value, str) and value.isascii():
        return value.strip()
    value = value[0] if isinstance(value, list) and value else value
    value = int(value) if isinstance(value, float) and value.is_integer() else value
    if not isinstance(value, str | int | float):
        return ""
    # For a missing value, a data frame writes NaN and PHP writes false.
    if value is False or (isinstance(value, float) and isnan(value)):
        return ""
    return str(value).strip().encode("utf-8", "replace").decode()


def _own_text(value: object) -> str:
    """The text of a field that CSL does not define. There false is a fact, as in `read: false`."""
    return "False" if value is False else _read_text(value)


def _is_true(flag: object) -> bool:
    return _read_text(flag).lower() not in ("", "0", "false")


def _read_names(values: object) -> Iterator[Name]:
    for value in values if isinstance(values, list) else [values]:
        parts = value if isinstance(value, dict) else {"literal": value}
        family, given, particle, prefix, suffix = (
            _read_text(parts.get(part))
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
        elif whole := _read_text(parts.get("literal")) or _read_text(parts.get("name")) or given:
            yield Name(whole, corporate=True)


def read_csl_date(value: object) -> Date | None:
    """The date in a value of CSL's, whatever its form."""
    if isinstance(value, list) and value and isinstance(value[0], dict):  # pandoc's old YAML.
        value = {"date-parts": [[x.get(y) for y in ("year", "month", "day")] for x in value[:1]]}
    if not isinstance(value, dict):
        return read_date(_read_text(value))
    ends = value.get("date-parts") or [[value.get(x) for x in ("year", "month", "day")]]
    ends = [_read_date_parts(each) for each in ends[:2]] if isinstance(ends, list) else []
    if not ends or not ends[0][0]:
        return _literal_date(_read_text(value.get("literal"))) or read_date(
            _read_text(value.get("raw"))
        )
    date = _date_from_numbers(*ends[0])._replace(circa=_is_true(value.get("circa")))
    if not (date.month or date.words):
        season = _read_text(value.get("season"))
        date = date._replace(words=dict(zip("1234", SEASONS, strict=True)).get(season, season))
    if len(ends) == 1:
        return date
    return date.until(_date_from_numbers(*ends[1])) if ends[1][0] else date._replace(end=OPEN_END)


def _literal_date(text: str) -> Date | None:
    """A date that is to be printed as it was typed."""
    if re.fullmatch("[1-9][0-9]{3}", text):
        return Date(int(text))
    return Date(words=text) if text else None


def _read_date_parts(parts: object) -> tuple[int, int, int]:
    texts = [*map(_read_text, parts[:3] if isinstance(parts, list) else [parts]), "", "", ""]
    year, month, day = (int(x) if re.fullmatch("-?[0-9]{1,4}", x) else 0 for x in texts[:3])
    return year, month, day


def _date_from_numbers(year: int, month: int, day: int) -> Date:
    if 12 < month < FIRST_SEASON + len(SEASONS):  # Older programs count the seasons from 13.
        return Date(year, words=SEASONS[(month - FIRST_SEASON) % len(SEASONS)])
    if not 1 <= month <= 12:
        return Date(year)
    return Date(year, month, day if 1 <= day <= 31 else 0)


del _VARIABLES["note"]
#: Besides those with a dot or an underscore, the names that catalogues and plug-ins write.
_FOR_OTHER_PROGRAMS = frozenset(
    """ads-bibcode arxiv google-books-id library-catalog mag-id oclc page-version-id qid s2id
    zscc""".split()  # noqa: SIM905 - a table of words
)
_LINE = lazy_regex(r"([A-Za-z_][\w. -]{0,40}): *(\S.*)")
#: Zotero's lines from a catalogue, run together by a trip through BibTeX. They are no one value.
_RUN_TOGETHER = lazy_regex(r" (?:Publisher|Section|Number|Place|Issue|_eprint): ")
#: An older way to write a field, which may stand anywhere in a line.
_IN_BRACES = lazy_regex(r"\{:([\w-]{1,40}): *([^{}\n]*)}")


class Extra(NamedTuple):
    """A note, taken apart."""

    note: str  #: What is left to print.
    variables: list[tuple[str, str]]  #: Each with its value. A role may come several times.
    foreign: dict[str, str]  #: The lines for other programs, by their names in lower case.


def read_extra(note: str) -> Extra:
    """The fields in `note`, and the rest of it."""
    if ":" not in note:
        return Extra(note, [], {})
    prose, variables, foreign = [], [], {}
    for line in _IN_BRACES.sub(r"\n\1: \2\n", note).splitlines():
        found = _LINE.fullmatch(line.strip())
        name = found[1].strip().lower().replace(" ", "-") if found else ""
        if found and name in _VARIABLES and not _RUN_TOGETHER.search(found[2]):
            variables.append((_VARIABLES[name], found[2]))
        elif found and (name in _FOR_OTHER_PROGRAMS or re.fullmatch(r"\w*[._][\w.]*\w", name)):
            foreign[name] = found[2]
        elif line.strip():
            prose.append(line.strip())
    return Extra(" ".join(prose), variables, foreign)


def add_own_variable(texts: dict[str, Text], work: Work, variable: str) -> None:
    """Add to `texts` a variable outside CSL, such as `CSTR`: a field, or a line of the note."""
    note = work.source_fields.get("note")
    found = re.search(rf"(?m)^ *({re.escape(variable)}: *(\S.*?)) *$", str(note or ""))
    if value := found[2] if found else work.custom.get(variable, work.custom.get(variable.lower())):
        texts.setdefault(variable, tuple(read_markup(without_controls(value))))
    if found and "note" in texts:
        rest = text_of(texts.pop("note")).replace(text_of(read_markup(found[1])), "")
        if words := " ".join(rest.split()):
            texts["note"] = (Run(words),)
