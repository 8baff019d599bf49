"""`refer-db convert`."""

from __future__ import annotations

import os

from refer_core.console import Console, UsageError
from refer_core.diagnostics import InputError, Place
from refer_core.library.database import Database, Record
from refer_core.library.formats.bibtex.file import ignore
from refer_core.library.formats.exporting import export, export_for_submission
from refer_core.library.formats.loading import load_database
from refer_core.programs.db.cited_in import cited_records
from refer_core.programs.db.command import Command, records_of
from refer_core.sources import files
from refer_core.sources.files import is_document_name
from refer_core.sources.source_file import SourceFile
from refer_core.text.runs import UNDECODED_SIGN
from refer_core.tools.editing.library_file import is_library


def run(command: Command) -> int:
    """Write the databases in another format."""
    console, kind = command.console, command.value("--to")
    if not kind:
        raise UsageError("give --to refer, --to bibtex or --to csl-json")
    if command.has("--for-submission") and kind != "bibtex":
        raise UsageError("--for-submission needs --to bibtex")
    databases = command.databases(command.operands)
    records = records_of(databases)
    cited: dict[Record, list[str]] = {}
    if documents := command.values("--cited-in"):
        cited = cited_records(documents, databases, console)
        records = [record for record in records if record in cited]
        if not records:
            console.say("refer-db: --cited-in finds no citation of these databases\n")
    target = command.value("-o") or "-"
    if len(command.decoded(records)) < len(records):
        console.say("refer-db: nothing is written\n")
        return 1
    if command.has("--for-submission"):
        text = export_for_submission(records, cited, console.report)
    else:
        text = export(records, kind, console.report)
    if UNDECODED_SIGN in text:
        console.say(
            "refer-db: a @preamble is not UTF-8; name its encoding with --database-encoding\n"
        )
        return 1
    data = text.encode("utf-8", "replace")
    if target == "-":
        console.write(data)
        return console.status
    replaced = [each for each in console.inputs if each.is_at(target)]
    reason = _why_incomplete(databases, records, console)
    if replaced:
        reason = reason or _loss_from_input({x.name for x in replaced}, databases, command)
    elif os.path.isfile(target) and os.path.getsize(target):
        reason = reason or _loss_from_other_file(target, databases, kind)
    if reason:
        console.say(f"refer-db: '{target}' is left as it was, since {reason}\n")
        return 1
    return 0 if console.save(target, data, based_on=replaced[0].data if replaced else None) else 1


def _why_incomplete(databases: list[Database], records: list[Record], console: Console) -> str:
    """Why the output is not fit to replace any file, or "" if it is."""
    if console.status:
        return "a file could not be read"
    if broken := next((each for each in databases if not each.is_whole), None):
        return f"not all of '{broken.start.file}' could be read"
    return "" if any(map(Record.has_fields, records)) else "there is no work to write"


def _loss_from_input(names: set[str], databases: list[Database], command: Command) -> str:
    """What the input that has these names would lose if the output replaced it, or ""."""
    replaced = [each for each in databases if each.start.file in names]
    if not replaced:
        return "it is a document that --cited-in reads; give another name"
    if not all(map(is_library, replaced)):
        return "it is an input, but no library; give another name"
    if command.has("--cited-in"):
        return "it is an input, and the works that are not cited would be lost; give another name"
    if command.has("--for-submission") or command.console.codes - {"key", "latex"}:
        return "it is an input, and some of it would be lost; give another name"
    for database in replaced:
        is_copied = command.value("--to") == "refer" and not database.is_imported
        if not is_copied and (place := database.first_remark()):
            lost = f"its comments, strings or links would be lost, as at line {place.line}"
            return f"it is an input, and {lost}; give another name"
    return ""


def _loss_from_other_file(target: str, databases: list[Database], kind: str) -> str:
    """Why an existing file that is no input seems to be named by mistake, or ""."""
    try:
        old = load_database(SourceFile(Place(target, 1), files.read(target)))
    except InputError:
        return "it is no library; give another name" if is_document_name(target) else ""
    if not is_library(old):
        return "it is a document; give another name" if is_document_name(target) else ""
    if stranger := next((each for each in databases if not is_library(each)), None):
        return f"'{stranger.start.file}' is no library"
    old_records = list(old.records())
    old_keys, keys = ({x.key for x in each} - {""} for each in (old_records, records_of(databases)))
    has_more = bool(keys) and keys <= old_keys and (keys < old_keys or old.first_remark())
    if has_more and export(old_records, kind, ignore).encode("utf-8", "replace") != old.source.data:
        return "it has all the works of the input, and more; if the two are not swapped, remove it"
    return ""
