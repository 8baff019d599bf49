"""Between BibTeX or BibLaTeX entries and items."""

from __future__ import annotations

import re
from collections.abc import Iterator

from refer_core.diagnostics import Place, Report
from refer_core.formats.bibtex_names import read_names, write_names
from refer_core.formats.dates import Date, date_from_fields, read_date
from refer_core.formats.escaping import escape, escape_runs
from refer_core.formats.item import VERBATIM, Item
from refer_core.formats.latex import is_plain, read_latex, read_verbatim, write_latex
from refer_core.formats.records import is_periodical, page_range
from refer_core.text.dates import MONTHS
from refer_core.text.decode import Decoder, Run, plain_text, text_of

#: The CSL type of each type of entry. The first for each CSL type is the one that we write.
_TYPES = {
    "misc": "document", "article": "article-journal", "book": "book", "proceedings": "book",
    "collection": "book", "mvbook": "book", "mvcollection": "book", "reference": "book",
    "manual": "book", "incollection": "chapter", "inbook": "chapter", "bookinbook": "chapter",
    "inproceedings": "paper-conference", "conference": "paper-conference", "techreport": "report",
    "report": "report", "phdthesis": "thesis", "mastersthesis": "thesis", "thesis": "thesis",
    "unpublished": "manuscript", "booklet": "pamphlet", "online": "webpage", "www": "webpage",
    "electronic": "webpage", "inreference": "entry-encyclopedia", "patent": "patent",
    "software": "software", "dataset": "dataset", "standard": "standard",
    "periodical": "periodical",
}  # fmt: skip
_SUBTYPES = {"magazine": "article-magazine", "newspaper": "article-newspaper"}
_THESES = {
    "phdthesis": "PhD thesis",
    "mastersthesis": "Master's thesis",
    "mathesis": "Master's thesis",
}
#: The CSL variable of each field. The first for each variable is the one that we prefer and write.
_VARIABLES = {
    "title": "title", "journal": "container-title", "journaltitle": "container-title",
    "booktitle": "container-title", "series": "collection-title", "edition": "edition",
    "volume": "volume", "type": "genre", "number": "number", "issue": "issue", "pages": "page",
    "publisher": "publisher", "school": "publisher", "institution": "publisher",
    "organization": "publisher", "howpublished": "publisher", "address": "publisher-place",
    "location": "publisher-place", "note": "note", "url": "URL", "doi": "DOI", "isbn": "ISBN",
    "keywords": "keyword", "author_keywords": "keyword", "abstract": "abstract", "annote": "annote",
    "annotation": "annote",
}  # fmt: skip
#: The types whose `number` is their own, and not that of an issue or a volume in a series.
_NUMBERED = ("report", "thesis", "patent", "standard")


def read_bibtex(text: str, start: Place, report: Report) -> Iterator[Item]:
    """The items of a BibTeX file."""
    from refer_core.formats.bibtex_syntax import read_entries

    for entry in read_entries(text, start, report):
        fields = dict(entry.fields)
        item = Item(_TYPES.get(entry.type, "document"), entry.key, place=entry.place)
        if item.type == "article-journal":
            item.type = _SUBTYPES.get(fields.pop("entrysubtype", ""), item.type)
        item.authors = read_names(fields.pop("author", ""))
        item.editors = read_names(fields.pop("editor", ""))
        year, month, day, date = (
            _plain(fields.pop(x, "")) for x in ("year", "month", "day", "date")
        )
        item.date = read_date(date) or date_from_fields(year, month, day)
        _tidy(fields, entry.type, item.type)
        _find_url(fields)
        for name in filter(fields.__contains__, _VARIABLES):
            if (variable := _VARIABLES[name]) != "genre" or item.type in _NUMBERED:
                item.offer(variable, _troff(variable, fields.pop(name)), name)
        item.dropped += fields
        yield item


def _tidy(fields: dict[str, str], entry_type: str, csl_type: str) -> None:
    """Move what BibTeX keeps in several ways to the one field that we read it from."""
    for title in ("", "book", "journal"):
        if (subtitle := fields.get(f"{title}subtitle")) and f"{title}title" in fields:
            fields[f"{title}title"] += ": " + subtitle
            del fields[f"{title}subtitle"]
    if genre := _THESES.get(fields.get("type", entry_type)):
        fields["type"] = genre
    if fields.get("note", "").lower().startswith("cited by") and "annote" not in fields:
        fields["annote"] = fields.pop("note")  # Scopus's count, which no one wants printed.
    if csl_type not in _NUMBERED and "number" in fields:
        fields.setdefault("issue", fields["number"])
        if fields["issue"] == fields["number"]:
            del fields["number"]
    if csl_type == "book" and fields.get("booktitle", "") == fields.get("title"):
        fields.pop("booktitle", None)


def _find_url(fields: dict[str, str]) -> None:
    if "url" in fields or fields.keys().isdisjoint(("howpublished", "eprint")):
        return
    if re.match(r"\\url\{[^}]*}$|https?://\S*$", fields.get("howpublished", "")):
        fields["url"] = fields.pop("howpublished")
    archive = fields.get("eprinttype") or fields.get("archiveprefix", "")
    if "eprint" in fields and archive.lower() == "arxiv":
        fields.setdefault("url", "https://arxiv.org/abs/" + fields.pop("eprint"))


def _plain(latex: str) -> str:
    return (latex if not latex or is_plain(latex) else text_of(read_latex(latex))).strip()


def _troff(variable: str, latex: str) -> str:
    if variable in VERBATIM:
        return escape(read_verbatim(latex))
    if variable == "page":
        return page_range(_plain(latex.replace("--", "-")))
    return escape(latex) if is_plain(latex) else escape_runs(read_latex(latex))


def write_bibtex(item: Item) -> str:
    """The entry for `item`."""
    kind = "article-journal" if is_periodical(item.type) else item.type
    entry_type = next((name for name, each in _TYPES.items() if each == kind), "misc")
    names = {variable: name for name, variable in reversed(_VARIABLES.items())}
    names["container-title"] = "journal" if is_periodical(kind) else "booktitle"
    names["publisher"] = {"thesis": "school", "report": "institution"}.get(kind, "publisher")
    if kind not in _NUMBERED and "number" not in item.texts:
        names["issue"] = "number"
    fields = {"author": write_names(item.authors), "editor": write_names(item.editors)}
    fields |= {names[variable]: _latex(variable, text) for variable, text in item.texts.items()}
    fields["entrysubtype"] = next((x for x, each in _SUBTYPES.items() if each == item.type), "")
    values = {name: f"{{{value}}}" for name, value in fields.items() if value}
    lines = [f"  {name} = {value},\n" for name, value in (values | _date_fields(item.date)).items()]
    return f"@{entry_type}{{{item.key},\n{''.join(lines)}}}\n"


def _latex(variable: str, troff: str) -> str:
    if variable in VERBATIM:
        return plain_text(troff).translate(str.maketrans({"{": "%7B", "}": "%7D", "\\": "%5C"}))
    runs = Decoder(curl=False).decode(troff)
    if variable == "page":
        return write_latex(runs).replace("-", "--")
    latex = write_latex(runs)
    # BibTeX's styles would put an acronym in lower case.
    return re.sub(r"(?<![\\\w])\w+", _protected, latex) if variable == "title" else latex


def _protected(word: re.Match[str]) -> str:
    return word[0] if word[0][1:] == word[0][1:].lower() else f"{{{word[0]}}}"


def _date_fields(date: Date | None) -> dict[str, str]:
    if not date:
        return {}
    words = f"{{{write_latex([Run(date.words)])}}}" if date.words else ""
    if not date.year:
        return {"year": words}
    month = MONTHS[date.month - 1][:3].lower() if date.month else words
    fields = {
        "year": f"{{{date.year}}}",
        "month": month,
        "day": f"{{{date.day}}}" if date.day else "",
    }
    return {name: value for name, value in fields.items() if value}
