"""The formats of database, and the way from the bytes of a file in any of them to a `Database`."""

import os
import re
from collections.abc import Sequence
from typing import NamedTuple

from refer_core.diagnostics import Diagnostic, InputError, Place
from refer_core.library.database import Database
from refer_core.library.keys import as_imported
from refer_core.sources import files
from refer_core.sources.source_file import UNDECODED, SourceFile, is_utf8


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


#: The first line of each format that may have a title or a comment above it. Pasted text
#: can have no-break spaces and en dashes, which are here as their bytes in UTF-8.
_OPENINGS = (
    ("bibtex", b"@", rb"(?m)^[ \t]*@[A-Za-z]+\s*[{(]"),
    ("csl-json", b"{", rb'(?m)^[ \t]*\[\s*\{\s*"'),
    ("ris", b"TY", rb"(?m)^[ \t\xc2\xa0]*TY[ \t\xc2\xa0]+(?:-|\xe2\x80\x93)"),
    ("pubmed", b"PMID-", rb"(?m)^PMID-[ \xc2\xa0]*[0-9]"),
    ("csl-yaml", b":", rb"(?m)^(?:references: *(?:$|\[)| *- +\{? *(?:id|type|title|author):)"),
)
#: The formats that we know but cannot read, each with the export to choose in its place.
_UNREADABLE = (
    (rb"<records?>", "EndNote XML", "export it from EndNote as RIS or BibTeX"),
    (rb"<(?:\w+:)?mods(?:Collection)?\b", "MODS", "export it as BibLaTeX, RIS or CSL JSON"),
    (
        rb"(?m)\AFN .*\nVR |^PT [A-Z]\n(?:AU|AF|CA|BE|TI) ",
        "Web of Science's tagged text",
        "export it as BibTeX or RIS",
    ),
    (rb"(?m)^RT [A-Z].*\n[A-Z][A-Z0-9] ", "RefWorks' tagged text", "export it as RIS or BibTeX"),
    (
        rb"(?m)^[^\s#:-][^\n]*: *\n(?: +[^\n]*\n){0,20}? +type: *[A-Za-z]",
        "Hayagriva's YAML",
        "use the BibLaTeX file that it was made from, or export the library as that",
    ),
)
_SAMPLE = 1 << 18
_FIELD = rb"(?m)^%%?[A-Za-z0-9][ \t]"


def detect_format(path: str, data: bytes) -> str:
    """The format of clean `data`. Only EndNote, which is also valid refer, goes by its name."""
    if format_by_ending(path) == "endnote":
        return "endnote"
    data = data[:_SAMPLE]
    if data.lstrip()[:1] in (b"[", b"{") and re.match(rb'\s*(?:\[\s*(?:]\s*$|\{)|\{\s*")', data):
        return "csl-json"
    # The format whose opening comes first wins, so each is looked for only above the last found.
    found, above = "refer", data
    for name, sign, opening in _OPENINGS:
        first = re.search(opening, above) if sign in above else None
        # BibTeX files have % comments, and a refer annotation may quote a BibTeX entry.
        if first and _outnumbers_fields(opening, first, data):
            found, above = name, data[: first.start()]
    return found


def format_of(name: str, folders: Sequence[str], *, only_utf8: bool = False) -> str | None:
    """The format of a file, or None if it cannot be read, or is not UTF-8 though it has to be."""
    try:
        path = files.locate(name, folders)
        data = files.read(path)
        kind = detect_format(path, SourceFile(Place(path), data).clean_bytes())
    except InputError:
        return None
    return None if only_utf8 and not is_utf8(data) else kind


def _outnumbers_fields(opening: bytes, first: re.Match[bytes], data: bytes) -> bool:
    """Whether a format's entries are more than refer's fields, or come before those."""
    if len(re.findall(_FIELD, data[: first.start()])) < 2:
        return True
    return len(re.findall(opening, data)) > len(re.findall(_FIELD, data))


def load_database(source: SourceFile, kind: str = "") -> Database:
    """The database in a file, in the format `kind` or else the one that it appears to be in.

    A file that is not text raises an `InputError`. Lesser mistakes are in the result's `problems`.
    """
    clean = source.clean_bytes()
    kind = kind or detect_format(source.start.file, clean)
    lines = [] if is_utf8(clean) else clean.split(b"\n")
    undecoded = [number for number, line in enumerate(lines) if not is_utf8(line)]
    for number in undecoded:
        lines[number] = _with_stand_ins(lines[number], kind).encode()
    database = _read_format(kind, source, b"\n".join(lines) if undecoded else clean)
    database.undecoded_lines = undecoded
    problems = []
    if database.is_empty() and clean.strip(b" \n\t[]"):
        problems.append(Diagnostic("database", _why_empty(kind, clean), source.start))
    database.format = kind
    database.problems += problems
    database.is_whole = database.is_whole and not problems
    return database


def _with_stand_ins(line: bytes, kind: str) -> str:
    """A line that is not UTF-8, with a character in place of each undecoded byte.

    In refer's format it is Latin-1, since GNU refer searches and sorts it as that.
    """
    if kind == "refer":
        return line.decode("latin-1")
    from refer_core.text.runs import UNDECODED_SIGN

    return re.sub(UNDECODED, UNDECODED_SIGN, line.decode("utf-8", "surrogateescape"))


def share_definitions(databases: Sequence[Database]) -> None:
    """Let the BibTeX files among `databases` use each other's strings, macros and parents."""
    for database in filter(None, map(as_imported, databases)):
        database.share_with(databases)


def _read_format(kind: str, source: SourceFile, clean: bytes) -> Database:
    """Read a file as `kind`. The reader is imported only now, so that `refer` starts quickly."""
    if kind == "refer":
        return Database(source, clean)
    text = clean.decode()
    if kind == "bibtex":
        from refer_core.library.formats.bibtex.database import BibtexDatabase

        return BibtexDatabase(source, text)
    if kind == "csl-json":
        from refer_core.library.formats.csl.json_reader import read_csl_json

        return read_csl_json(source, text)
    if kind == "csl-yaml":
        from refer_core.library.formats.csl.yaml_reader import read_csl_yaml

        return read_csl_yaml(source, text)
    if kind == "pubmed":
        from refer_core.library.formats.tagged.pubmed import read_pubmed

        return read_pubmed(source, text)
    from refer_core.library.formats.tagged.ris import read_endnote, read_ris

    return read_ris(source, text) if kind == "ris" else read_endnote(source, text)


def unreadable_format(data: bytes) -> str:
    """What to say of a file in a format that we know but cannot read, or "" for any other."""
    for pattern, name, advice in _UNREADABLE:
        if re.search(pattern, data[:_SAMPLE]):
            return f"this file is {name}, which we cannot read; {advice}"
    return ""


def _why_empty(kind: str, data: bytes) -> str:
    if message := unreadable_format(data):
        return message
    if kind == "refer":
        return "this file holds no record in a format we know"
    return f"this file holds no {kind} record"
