"""From a work to a BibTeX record."""

from __future__ import annotations

import re
from itertools import groupby

from refer_core.library.formats.bibtex import tables
from refer_core.library.formats.bibtex.names import write_names
from refer_core.library.formats.latex.writer import write_latex
from refer_core.library.formats.table import preferred_names
from refer_core.text.dates import MONTHS
from refer_core.text.runs import Run, text_of
from refer_core.works.capitals import with_case_protected
from refer_core.works.date_parts import Date, season_number
from refer_core.works.work import PROTECTED, VERBATIM, Text, Work, is_periodical

_TYPES = preferred_names(tables.TYPES)
_SUBTYPES = preferred_names(tables.SUBTYPES)
_ROLES = preferred_names(tables.ROLES)
_DATES = preferred_names(tables.DATES)
_FIELDS = preferred_names(tables.VARIABLES) | {
    "title": "title", "collection-title": "series", "volume": "volume", "genre": "type",
    "number": "number", "collection-number": "number", "issue": "issue", "page": "pages",
    "publisher-place": "address", "note": "note", "URL": "url", "DOI": "doi", "status": "pubstate",
    "event-title": "eventtitle", "language": "langid",
}  # fmt: skip


def write_bibtex(work: Work, key: str) -> tuple[str, list[str]]:
    """The record for `work`, and the source's names for the facts that it has no field for."""
    kind, fields, lost = bibtex_fields(work)
    return entry_text(kind, key, fields), lost


def entry_text(kind: str, key: str, fields: dict[str, str]) -> str:
    """The record that has these fields, which are LaTeX."""
    values = {name: f"{{{latex}}}" for name, latex in fields.items()}
    if fields.get("month") in MONTHS:
        values["month"] = fields["month"][:3].lower()
    lines = "".join(f"  {name} = {value},\n" for name, value in values.items())
    return f"@{kind}{{{key},\n{lines}}}\n"


def bibtex_fields(work: Work) -> tuple[str, dict[str, str], list[str]]:
    """A work's BibTeX type, its fields as LaTeX, and the facts that have no field."""
    if work.source_format == "bibtex":
        return work.source_type, {name: str(x) for name, x in work.source_fields.items()}, []
    return converted_fields(work)


def converted_fields(work: Work) -> tuple[str, dict[str, str], list[str]]:
    """The same, made from the work's variables whatever its source."""
    names = field_names(work)
    roles = sorted(role for role in work.names if role in _ROLES)
    fields = {_ROLES[role]: write_names(work.names[role]) for role in roles}
    lost = [role for role in work.names if role not in roles]
    for variable, text in (work.texts if work.title_case else with_case_protected(work)).items():
        if variable in names and names[variable] not in fields:
            fields[names[variable]] = _latex(variable, text)
        else:
            lost.append(variable)
    if work.aliases:
        fields["ids"] = ", ".join(work.aliases)
    if work.type in _SUBTYPES:
        fields["entrysubtype"] = _SUBTYPES[work.type]
    for variable, date in work.dates.items():
        if variable in _DATES:
            fields |= _date_fields(_DATES[variable], date)
        else:
            lost.append(variable)
    for name, value in work.custom.items():
        if name == "file" and "{" not in value and "}" not in value:  # A path is no LaTeX.
            fields[name] = value
        elif re.fullmatch("[a-z][a-z_-]*", name) and name not in fields:
            fields[name] = write_latex([Run(value)])
        else:
            lost.append(name)
    kind = "article" if work.type.startswith("article") else _TYPES.get(work.type, "misc")
    if kind == "phdthesis" and "type" not in fields:  # That would claim a degree.
        kind = "thesis"
    return kind, fields, [work.origins.get(name, name) for name in lost]


def field_names(work: Work) -> dict[str, str]:
    """The field for each variable. Some depend on the type of work."""
    publisher = {"thesis": "school", "report": "institution"}.get(work.type, "publisher")
    names = _FIELDS | {"publisher": publisher, "container-title": "booktitle"}
    if is_periodical(work.type):
        names |= {"container-title": "journal", "issue": "number", "number": "eid"}
    return names


def _latex(variable: str, text: Text) -> str:
    if variable in VERBATIM:
        return text_of(text).translate(str.maketrans({"{": "%7B", "}": "%7D", "\\": "%5C"}))
    if variable == "title":
        return _title(text)
    latex = write_latex(text)
    if variable in ("publisher", "publisher-place"):  # BibLaTeX would divide these into a list.
        return re.sub(" (and|AND|And) ", r" {\1} ", latex)
    return latex.replace("-", "--") if variable == "page" else latex


def _title(text: Text) -> str:
    """A formula goes in braces, or BibTeX's styles would change the case of its letters."""
    parts: list[str] = []
    for tex, group in groupby(text, lambda run: run.tex):
        runs = list(group)
        parts += [f"{{{write_latex(runs)}}}"] if tex else map(_title_part, runs)
    return "".join(parts)


def _title_part(run: Run) -> str:
    """BibTeX's styles would put an acronym in lower case, so it goes in braces."""
    latex = write_latex([run])
    return latex if PROTECTED in run.styles else re.sub(r"(?<![\\\w])\w+", _protected, latex)


def _protected(word: re.Match[str]) -> str:
    return word[0] if word[0][1:] == word[0][1:].lower() else f"{{{word[0]}}}"


def _date_fields(prefix: str, date: Date) -> dict[str, str]:
    """BibTeX's `year`, `month` and `day` where they will do, and else BibLaTeX's `date`."""
    words = write_latex([Run(date.words)])
    if not date.year:
        fields = {"year": words}
    elif words and not (date.end and season_number(date.words)):
        fields = {"year": str(date.year), "month": words}
    elif prefix or date.end or date.circa or date.year < 1000:
        end = "" if date.end is None else "/" + iso_date(date.end_date)
        circa = "~" if date.circa else ""
        fields = {"date": iso_date(date) + circa + end}
    else:
        month = MONTHS[date.month - 1] if date.month else ""
        fields = {"year": str(date.year), "month": month, "day": str(date.day or "")}
    return {prefix + name: value for name, value in fields.items() if value}


def iso_date(date: Date) -> str:
    """A date as BibLaTeX has it, such as `1984-05`, without the end of any range."""
    if not date.year:  # The end of a range that is still open.
        return ""
    year = f"{date.year:04}" if date.year > 0 else f"-{-date.year - 1:04}"
    month = date.month or season_number(date.words)
    return year + "".join(f"-{part:02}" for part in (month, date.day) if part)
