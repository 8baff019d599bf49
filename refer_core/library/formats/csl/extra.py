"""Zotero's Extra field, which its exports write as the `note`.

People keep there what Zotero has no field for, and so do other programs::

    original-date: 1950        a CSL variable
    Editor: Hall || W.         a name, by Zotero's word for its role
    tex.ids: other             for another program, and never printed
    Reprinted: twice           none of these, and so part of the note
"""

from __future__ import annotations

import re

from refer_core.values import NamedTuple
from refer_core.works.work import DATES, ROLES, TEXTS

#: Each variable, by its name in lower case.
_VARIABLES = {name.lower(): name for name in (*ROLES, *DATES, *TEXTS, "type", "citation-key")} | {
    "event": "event-title", "conference-name": "event-title", "place": "publisher-place",
    "archive-location": "archive_location", "short-title": "title-short", "date": "issued",
    "pages": "page", "series": "collection-title", "num-pages": "number-of-pages",
}  # fmt: skip
del _VARIABLES["note"]
#: Besides those with a dot or an underscore, the names that catalogues and plug-ins write.
_FOR_OTHER_PROGRAMS = frozenset(
    """ads-bibcode arxiv google-books-id library-catalog mag-id oclc page-version-id qid s2id
    zscc""".split()  # noqa: SIM905 - a table of words
)
_LINE = re.compile(r"([A-Za-z_][\w. -]{0,40}): *(\S.*)")
#: Zotero's lines from a catalogue, run together by a trip through BibTeX. They are no one value.
_RUN_TOGETHER = re.compile(r" (?:Publisher|Section|Number|Place|Issue|_eprint): ")
#: An older way to write a field, which may stand anywhere in a line.
_IN_BRACES = re.compile(r"\{:([\w-]{1,40}): *([^{}\n]*)}")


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
