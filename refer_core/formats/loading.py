"""From the bytes of a file in any of the formats to a `Database`."""

from __future__ import annotations

import re
from collections.abc import Sequence

from refer_core.databases.database import Database
from refer_core.diagnostics import Diagnostic, InputError, Place, Report
from refer_core.sources import files
from refer_core.sources.encoding import clean_text, misread_line

FORMATS = ("refer", "bibtex", "ris", "csl-json", "csl-yaml", "endnote", "pubmed")

#: The first line of each format that may have a title or a comment above it.
_OPENINGS = (
    ("bibtex", b"@", rb"(?m)^[ \t]*@[A-Za-z]+\s*[{(]"),
    ("csl-json", b"{", rb'(?m)^[ \t]*\[\s*\{\s*"'),
    ("ris", b"TY ", rb"(?m)^[ \t]*TY +-"),
    ("pubmed", b"PMID-", rb"(?m)^PMID- *[0-9]"),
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
)
_SAMPLE = 1 << 18
_FIELD = rb"(?m)^%%?[A-Za-z0-9][ \t]"


def clean_bytes(path: str, data: bytes, encoding: str = "") -> bytes:
    """`data` as composed UTF-8 with plain newlines and truly blank lines between records."""
    files.require_text(path, data)
    if data.isascii() and b"\r" not in data and b"\0" not in data:
        return data
    text = clean_text(data, encoding)
    if "\0" in text:
        raise InputError(f"cannot read '{path}': it is not a text file")
    if "\xa0" in text:
        text = re.sub("(?m)^[ \t\xa0]+$", "", text)
        text = re.sub("(?m)^(%%?.)\xa0", "\\1 ", text)
    return text.encode()


def detect_format(path: str, data: bytes) -> str:
    """The format of clean `data`. Only EndNote, which is also valid refer, goes by its name."""
    if path.lower().endswith(".enw"):
        return "endnote"
    data = data[:_SAMPLE]
    if data.lstrip()[:1] in (b"[", b"{") and re.match(rb'\s*(?:\[\s*(?:]\s*$|\{)|\{\s*")', data):
        return "csl-json"
    found = [
        (first.start(), name)
        for name, sign, opening in _OPENINGS
        if sign in data and (first := re.search(opening, data))
        # BibTeX files have % comments, and a refer annotation may quote a BibTeX entry.
        if _outnumbers_fields(opening, first, data)
    ]
    return min(found)[1] if found else "refer"


def format_of(name: str, folders: Sequence[str]) -> str | None:
    """The format of a file, or None if it cannot be read."""
    try:
        path = files.locate(name, folders)
        return detect_format(path, clean_bytes(path, files.read(path)))
    except InputError:
        return None


def _outnumbers_fields(opening: bytes, first: re.Match[bytes], data: bytes) -> bool:
    if len(re.findall(_FIELD, data[: first.start()])) < 2:
        return True
    return len(re.findall(opening, data)) > len(re.findall(_FIELD, data))


class Loader:
    """Loads the databases of one run. Its BibTeX files share their strings and parents."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._loaded: list[Database] = []

    def load(self, start: Place, data: bytes, kind: str = "", encoding: str = "") -> Database:
        """The database in `data`, in the format `kind` or else the one that it appears to be in.

        `encoding` is that of a file which is not Unicode.
        """
        clean = clean_bytes(start.file, data, encoding)
        problems = []
        if clean != data and (line := misread_line(data, encoding)):
            message = (
                f"this file is not Unicode, and makes no sense as {encoding or 'Windows-1252'}; "
                "save it as UTF-8, or name its encoding with database-encoding"
            )
            problems.append(Diagnostic("database", message, start.below(line - 1)))
        kind = kind or detect_format(start.file, clean)
        database = self._read(kind, clean, start)
        if database.is_empty() and clean.strip(b" \n\t[]"):
            problems.append(Diagnostic("database", _why_empty(kind, clean), start))
        for problem in problems:
            self._report(problem)
            database.is_whole = False
        self._loaded.append(database)
        return database

    def _read(self, kind: str, data: bytes, start: Place) -> Database:
        """Each reader is imported only when it is needed, so that `refer` starts quickly."""
        if kind == "refer":
            return Database(start, data)
        text = data.decode()
        if kind == "bibtex":
            from refer_core.formats.bibtex.database import BibtexDatabase

            return BibtexDatabase(text, start, self._report, self._loaded)
        if kind == "csl-json":
            from refer_core.formats.csl.json_reader import read_csl_json

            return read_csl_json(text, start, self._report)
        if kind == "csl-yaml":
            from refer_core.formats.csl.yaml_reader import read_csl_yaml

            return read_csl_yaml(text, start, self._report)
        if kind == "pubmed":
            from refer_core.formats.tagged.pubmed import read_pubmed

            return read_pubmed(text, start, self._report)
        from refer_core.formats.tagged.ris import read_endnote, read_ris

        return (read_ris if kind == "ris" else read_endnote)(text, start, self._report)


def _why_empty(kind: str, data: bytes) -> str:
    for pattern, name, advice in _UNREADABLE:
        if re.search(pattern, data[:_SAMPLE]):
            return f"this file is {name}, which we cannot read; {advice}"
    if kind == "refer":
        return "this file holds no record in a format we know"
    return f"this file holds no {kind} record"
