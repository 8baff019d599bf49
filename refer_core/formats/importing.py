"""The records of a file that is in another format."""

from __future__ import annotations

from refer_core.databases.database import Database, Origin
from refer_core.diagnostics import Diagnostic, Place, Report, quoted
from refer_core.formats.bibtex import read_bibtex
from refer_core.formats.csl import read_csl
from refer_core.formats.records import as_record
from refer_core.formats.tagged import read_endnote, read_ris

_READERS = {"bibtex": read_bibtex, "ris": read_ris, "csl-json": read_csl, "endnote": read_endnote}


def import_database(kind: str, text: str, start: Place, report: Report) -> Database:
    """The database that `text` holds in the format `kind`."""
    keys: dict[str, Place] = {}
    data, origins = bytearray(), {}
    for item in _READERS[kind](text, start, report):
        if item.key in keys:
            line = keys[item.key].line
            message = f"the key {quoted(item.key)} is taken at line {line}, so this entry has none"
            report(Diagnostic("database", message, item.place))
            item.key = ""
        elif item.key:
            keys[item.key] = item.place
        origins[len(data)] = Origin(item.place, item.dropped)
        data += as_record(item).encode() + b"\n"
    if not origins and text.strip(" \n\t[]"):
        report(Diagnostic("database", f"this file holds no {kind} record", start))
    return Database(start, bytes(data), origins)
