"""RIS and EndNote's export: two spellings of one tagged format."""

from __future__ import annotations

import re
from collections.abc import Iterator

from refer_core.diagnostics import Diagnostic, Place, Report
from refer_core.formats.csl import read_markup
from refer_core.formats.dates import Date, read_date
from refer_core.formats.escaping import escape
from refer_core.formats.item import VERBATIM, Item
from refer_core.formats.people import Name, inverted_name, read_name
from refer_core.formats.records import page_range

_Tags = list[tuple[str, str]]


def _table(text: str) -> dict[str, str]:
    """From lines of `meaning: spelling, spelling`, the meaning of each spelling."""
    rows = (line.strip().split(": ") for line in text.strip().split("\n"))
    return {spelling: meaning for meaning, spellings in rows for spelling in spellings.split(", ")}


_TYPES = _table("""
    article-journal: jour, jfull, ejour, abst, inpr, journal article, electronic article
    article-magazine: mgzn, magazine article
    article-newspaper: news, newspaper article
    book: book, ebook, edbook, edited book, electronic book
    chapter: chap, echap, book section, electronic book section
    paper-conference: conf, cpaper, conference paper, conference proceedings
    report: rprt, report, govdoc, government document
    thesis: thes, thesis
    webpage: elec, web, web page
    post-weblog: blog
    manuscript: unpb, manscpt, manuscript, unpublished work
    entry-encyclopedia: encyc, encyclopedia
    entry-dictionary: dict, dictionary
    patent: pat, patent
    software: comp, computer program
    dataset: data, dataset
    standard: stand, standard
""")
#: Tags of two characters are those of RIS. Earlier tags for a variable are preferred.
_VARIABLES = _table("""
    title: TI, T1, CT, %T
    container-title: JF, T2, BT, JO, JA, J2, %J, %B
    collection-title: T3, %S
    edition: ET, %7
    volume: VL, %V
    issue: IS, %N
    page: SP, %P
    publisher: PB, %I
    publisher-place: CY, PP, %C
    genre: M3, %9
    URL: UR, %U
    DOI: DO, %R
    ISBN: SN, %@
    keyword: KW, %K
    abstract: AB, N2, %X
    annote: N1, %Z
""")
_OTHERS = _table("""
    type: TY, %0
    key: ID, %F
    authors: AU, A1, %A
    editors: ED, A2, %E
    year: PY, Y1, %D
    date: DA, %8
    last page: EP
""")


def read_ris(text: str, start: Place, report: Report) -> Iterator[Item]:
    """The items of an RIS file."""
    return _read(text, start, report, r"\s*([A-Z][A-Z0-9])\s{1,3}[-–](?:\s|$)(.*)", "TY")


def read_endnote(text: str, start: Place, report: Report) -> Iterator[Item]:
    """The items of a file that EndNote, or a site in its manner, has exported."""
    return _read(text, start, report, r"(%\S)(?:[ \t]|$)(.*)", "%0")


def _read(text: str, start: Place, report: Report, pattern: str, opener: str) -> Iterator[Item]:
    records: list[tuple[Place, list[list[str]]]] = []
    tags: list[list[str]] | None = None
    for number, line in enumerate(text.split("\n")):
        found = re.fullmatch(pattern, line)
        if found and found[1] == "ER":
            tags = None
        elif found:
            if tags is None and found[1] != opener:
                message = f"this record has no {opener} line to give its type"
                report(Diagnostic("database", message, start.below(number)))
            if tags is None or found[1] == opener:
                tags = []
                records.append((start.below(number), tags))
            tags.append([found[1], found[2]])
        elif tags and line.strip():
            tags[-1].append(line)
        elif tags and tags[0][0] != opener:
            tags = None
    for place, lines in records:
        yield _item([(tag, _joined(tag, values)) for tag, *values in lines], place)


def _joined(tag: str, lines: list[str]) -> str:
    return (
        (", " if _VARIABLES.get(tag) == "keyword" else " ").join(x.strip() for x in lines).strip()
    )


def _item(tags: _Tags, place: Place) -> Item:
    values: dict[str, list[str]] = {}
    for tag, value in tags:
        if value:
            values.setdefault(_OTHERS.get(tag, tag), []).append(value)
    kind, key, year, date, last_page = (
        values.pop(x, [""])[0] for x in ("type", "key", "year", "date", "last page")
    )
    item = Item(_TYPES.get(kind.lower(), "document"), key, date=_date(year, date), place=place)
    item.authors, item.editors = ([*map(_name, values.pop(x, ()))] for x in ("authors", "editors"))
    for tag, variable in _VARIABLES.items():
        if tag not in values or (variable == "genre" and item.type not in ("thesis", "report")):
            continue
        first, *others = values.pop(tag)
        if variable in VERBATIM:
            item.offer(variable, escape(first), tag)
            item.dropped += [tag] * bool(others)
        elif variable == "page":
            item.offer(variable, page_range(f"{first}-{last_page}" if last_page else first), tag)
        else:
            text = read_markup((", " if variable == "keyword" else " ").join([first, *others]))
            item.offer(_meaning(variable, item), text, tag)
    item.dropped += values
    return item


def _meaning(variable: str, item: Item) -> str:
    """Some tags mean something else in a book or a report."""
    if variable == "container-title" and item.type in ("book", "report", "thesis"):
        return "collection-title" if "title" in item.texts else "title"
    return "number" if variable == "issue" and item.type == "report" else variable


def _date(year: str, date: str) -> Date | None:
    """The fuller of two dates, of which the second may lack its year."""
    brief = read_date(year)
    fuller = (each for each in map(read_date, (date, f"{date} {year}")) if each and each.month)
    return next(
        (each for each in fuller if not brief or each.year == brief.year), brief or read_date(date)
    )


def _name(text: str) -> Name:
    """A last comma marks a corporate author; so do three words with no comma and no initial."""
    if text.endswith(","):
        return Name(text.removesuffix(",").replace(",,", ","), corporate=True)
    if "," in text:
        return inverted_name(text.split(","))
    words = text.split()
    if len(words) > 1 and re.fullmatch(r"(?:\w\.-?)+", words[-1]):  # As Scopus has `Cole B.`
        return inverted_name(text.rsplit(maxsplit=1))
    if len(words) > 2 and not any(word.endswith(".") for word in words[:-1]):
        return Name(text, corporate=True)
    return read_name(escape(text))[0]
