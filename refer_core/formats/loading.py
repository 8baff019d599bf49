"""From the bytes of a file in any of the formats to a `Database`."""

from __future__ import annotations

import re
from collections.abc import Sequence

from refer_core import files
from refer_core.databases.database import Database
from refer_core.diagnostics import Diagnostic, InputError, Place, Report
from refer_core.encoding import clean_text, misread_line

FORMATS = ("refer", "bibtex", "ris", "csl-json", "endnote")

#: The first line of each format that may have a title or a comment above it.
_OPENINGS = (
    ("bibtex", rb"(?m)^[ \t]*@[A-Za-z]+\s*[{(]"),
    ("csl-json", rb'(?m)^[ \t]*\[\s*\{\s*"'),
    ("ris", rb"(?m)^[ \t]*TY +-"),
)
_SAMPLE = 1 << 18
_FIELD = rb"(?m)^%%?[A-Za-z0-9][ \t]"


def clean_bytes(path: str, data: bytes) -> bytes:
    """`data` as composed UTF-8 with plain newlines and truly blank lines between records."""
    files.require_text(path, data)
    if data.isascii() and b"\r" not in data and b"\0" not in data:
        return data
    text = clean_text(data)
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
    if not any(sign in data for sign in (b"@", b"TY ", b"{")):
        return "refer"
    for name, opening in _OPENINGS:
        # BibTeX files have % comments, and a refer annotation may quote a BibTeX entry.
        if (found := re.search(opening, data)) and _outnumbers_fields(opening, found, data):
            return name
    return "refer"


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


def load_database(start: Place, data: bytes, report: Report, kind: str | None = None) -> Database:
    """The database that `data` holds, in the format `kind` or the one that it appears to be in."""
    saved, data = data, clean_bytes(start.file, data)
    if data != saved and (line := misread_line(saved)):
        message = "this file is not Unicode, and makes no sense as Windows-1252; save it as UTF-8"
        report(Diagnostic("database", message, start.below(line - 1)))
    kind = kind or detect_format(start.file, data)
    if kind == "refer":
        if not data.startswith(b"%") and b"\n%" not in data and data.strip():
            report(Diagnostic("database", "this file holds no record in a format we know", start))
        return Database(start, data)
    from refer_core.formats.importing import import_database

    return import_database(kind, data.decode(), start, report)
