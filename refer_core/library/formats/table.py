"""The formats of database, and what we can do with each. All of them can be read."""

import os
from typing import NamedTuple


class Format(NamedTuple):
    """One format."""

    endings: tuple[str, ...]  #: These tell the format of a file that has no record yet.
    can_write: bool
    can_edit: bool
    author: str  #: What a message calls the fields for a work's people.
    date: str
    #: How a file spells the fields that can hold the abbreviation of a journal.
    abbreviation_fields: tuple[str, ...] = ()


_CSL = ("author or editor", "issued", ("container-title-short", "journalAbbreviation"))
_SHORT_JOURNAL = (
    "shortjournal",
    "Shortjournal",
    "ShortJournal",
    "SHORTJOURNAL",
    "Journal-ISO",
    "journal-iso",
    "abbrev_source_title",
)
FORMATS = {
    "refer": Format((), True, True, "%A, %Q or %E", "%D"),
    "bibtex": Format(
        (".bib", ".bibtex", ".biblatex"), True, True, "author or editor", "year", _SHORT_JOURNAL
    ),
    "ris": Format((".ris",), False, False, "AU or ED", "PY", ("JO  -", "JA  -", "J2  -")),
    "csl-json": Format((".json",), True, True, *_CSL),
    "csl-yaml": Format((".yaml", ".yml"), False, False, *_CSL),
    "endnote": Format((".enw",), False, False, "%A or %E", "%D"),
    "pubmed": Format((".nbib",), False, False, "FAU", "DP", ("TA  -",)),
}


def format_by_ending(path: str) -> str:
    """The format that a file's name stands for, or "" if none does."""
    ending = os.path.splitext(path)[1].lower()
    return next((name for name, each in FORMATS.items() if ending in each.endings), "")
