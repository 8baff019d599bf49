"""`refer-db convert`."""

from __future__ import annotations

import os

from refer_core.console import Console, UsageError
from refer_core.databases.database import Database, Record
from refer_core.formats.exporting import export
from refer_core.programs.db.cited_in import cited_records
from refer_core.programs.db.command import Command, records_of


def run(command: Command) -> int:
    """Write the databases in another format."""
    console, kind = command.console, command.value("--to")
    if not kind:
        raise UsageError("give --to refer, --to bibtex or --to csl-json")
    databases = command.databases(command.operands)
    records = records_of(databases)
    if documents := command.values("--cited-in"):
        cited = cited_records(documents, databases, console)
        records = [record for record in records if record in cited]
        if not records:
            console.say("refer-db: --cited-in finds no citation of these databases\n")
    data = export(records, kind, console.report).encode("utf-8", "replace")
    target = command.value("-o") or "-"
    if target == "-":
        console.write(data)
        return console.status
    copies = kind == "refer" and not documents
    if reason := _why_not_saved(target, databases, records, console, copies_refer_text=copies):
        console.say(f"refer-db: '{target}' is left as it was, since {reason}\n")
        return 1
    return 0 if console.save(target, data) else 1


def _why_not_saved(
    target: str,
    databases: list[Database],
    records: list[Record],
    console: Console,
    *,
    copies_refer_text: bool,
) -> str:
    """What the writer would lose if `target` were replaced, or "" if nothing.

    `copies_refer_text` says that the remarks of a database in refer's format are written too.
    """
    if console.status:
        return "a file could not be read"
    if broken := next((each for each in databases if not each.is_whole), None):
        return f"not all of '{broken.start.file}' could be read"
    if not any(record.has_fields() for record in records):
        return "there is no work to write"
    replaced = [x for x in databases if os.path.realpath(x.start.file) == os.path.realpath(target)]
    if replaced and console.codes - {"key", "latex"}:
        return "it is an input, and some of it would be lost; give another name"
    for database in replaced:
        is_copied = copies_refer_text and not database.is_imported
        if not is_copied and (place := database.first_remark()):
            lost = f"its comments, strings or links would be lost, as at line {place.line}"
            return f"it is an input, and {lost}; give another name"
    return ""
