"""The format that PubMed saves as `.nbib`, which is also called MEDLINE."""

import re

from refer_core.library.formats.csl.markup import read_markup
from refer_core.library.formats.tagged.lines import (
    TaggedFormat,
    Tags,
    first_value,
    read_tagged,
    tagged_names,
)
from refer_core.library.imported import ListedDatabase, meanings
from refer_core.sources.source_file import SourceFile
from refer_core.works.date_parts import Date, read_date
from refer_core.works.name_parts import Name
from refer_core.works.work import Work, whole_last_page

_VARIABLES = meanings("""
    title: TI
    container-title: JT, BTI
    container-title-short: TA
    collection-title: CTI
    edition: EN
    volume: VI
    issue: IP
    publisher: PB
    ISBN: ISBN
    PMID: PMID
    PMCID: PMC
    abstract: AB
    language: LA
""")
_READ_APART = ("FAU", "AU", "FED", "ED", "CN", "DP", "PG", "MH", "OT", "LID", "AID", "IS")
_LANGUAGES = {"eng": "en", "ger": "de", "fre": "fr", "spa": "es", "ita": "it", "rus": "ru"}


def read_pubmed(source: SourceFile, text: str) -> ListedDatabase:
    """The database in a PubMed file. A record's key is its PMID."""
    line = r"([A-Z]{2,4})\s{0,2}[-–](?:\s|$)(.*)"
    return read_tagged(source, text, TaggedFormat(line, "PMID", ("PMID",), _work_from_lines))


def _work_from_lines(lines: Tags) -> Work:
    tags = [(tag, value.replace("\n", " ")) for tag, value in lines]
    work = Work("article-journal", first_value(tags, "PMID"))
    work.source_format, work.source_fields = "pubmed", dict(tags)
    variables = dict(_VARIABLES)
    if first_value(tags, "BTI"):
        work.type = "chapter" if first_value(tags, "TI") else "book"
        variables |= {"PL": "publisher-place"} | ({"BTI": "title"} if work.type == "book" else {})
    elif not first_value(tags, "JT"):
        variables["TA"] = "container-title"
    for tag, value in tags:
        if tag in variables:
            work.set_text(variables[tag], read_markup(_clean_value(tag, value)), tag)
        elif tag not in _READ_APART:
            work.add_custom(tag, value)
    _take_people(work, tags)
    _take_identifiers(work, tags)
    work.set_date("issued", _read_pubmed_date(first_value(tags, "DP")), "DP")
    work.set_text("keyword", ", ".join(x for tag, x in tags if tag in ("MH", "OT")), "MH")
    return work


def _clean_value(tag: str, value: str) -> str:
    if tag == "LA":
        return _LANGUAGES.get(value, value)
    return value.removesuffix(".") if tag in ("TI", "BTI") else value


def _take_people(work: Work, tags: Tags) -> None:
    """Add the people. Each is there twice, in full and with initials, except in old records."""
    for role, full, brief in (("author", "FAU", "AU"), ("editor", "FED", "ED")):
        wanted = full if first_value(tags, full) else brief
        for tag, value in tags:
            if tag == wanted:
                work.set_names(role, tagged_names(value))
            elif tag == "CN" and role == "author":
                work.set_names(role, [Name(value, corporate=True)])


def _take_identifiers(work: Work, tags: Tags) -> None:
    work.set_text("page", _expand_page_range(first_value(tags, "PG")), "PG")
    work.set_text("ISSN", first_value(tags, "IS").partition(" ")[0], "IS")
    for tag, value in tags:
        identifier, _, kind = value.partition(" [")
        if tag in ("LID", "AID") and kind == "doi]":
            work.set_text("DOI", identifier, tag)
        elif tag == "LID" and "page" not in work.texts:
            work.set_text("number", identifier, tag)


def _expand_page_range(pages: str) -> str:
    """`123-9` as `123-129`."""
    found = re.fullmatch("([0-9]+)-([0-9]+)", pages)
    return f"{found[1]}-{whole_last_page(found[1], found[2])}" if found else pages


def _read_pubmed_date(text: str) -> Date | None:
    """A date such as `2019 Mar 5`, `2018 Nov-Dec` or `2018 Dec-2019 Jan`."""
    first, _, last = text.partition("-")
    if re.match("[0-9]{4} ", last):
        return read_date(f"{_in_english_order(first)}-{_in_english_order(last)}")
    return read_date(_in_english_order(text))


def _in_english_order(date: str) -> str:
    """`2019 Mar 5` as `Mar 5 2019`."""
    words = date.split()
    return " ".join([*words[1:], *words[:1]])
