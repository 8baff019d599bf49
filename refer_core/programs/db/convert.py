"""`refer-db convert`."""

import os
from hashlib import sha256

from refer_core.console import Console, UsageError
from refer_core.diagnostics import InputError, Place
from refer_core.library.database import Database, Record
from refer_core.library.formats.exporting import export, export_for_submission
from refer_core.library.formats.loading import format_by_ending, load_database, unreadable_format
from refer_core.library.keys import default_key
from refer_core.programs.db.cited_in import cited_records
from refer_core.programs.db.command import Command, counted, records_of
from refer_core.sources import files
from refer_core.sources.files import is_document_name
from refer_core.sources.source_file import SourceFile
from refer_core.text.runs import UNDECODED_SIGN
from refer_core.tools.cache import UserCache
from refer_core.tools.checking.duplicates import FingerprintIndex
from refer_core.tools.checking.fingerprint import fingerprint_of
from refer_core.tools.editing.library_file import is_library


def convert(command: Command) -> int:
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
    return _save_unless_lossy(data, target, databases, records, command)


def _save_unless_lossy(
    data: bytes, target: str, databases: list[Database], records: list[Record], command: Command
) -> int:
    """Write the output to a file, unless anything would be lost. Return the exit status."""
    console = command.console
    # Only a checksum can tell our own output from a library that someone keeps in the same form.
    outputs, path = UserCache("converted"), os.path.realpath(target)
    replaced = [each for each in console.inputs if each.is_at(target)]
    reason = _why_incomplete(databases, records, console)
    if replaced:
        reason = reason or _loss_from_input({x.name for x in replaced}, databases, command)
    elif not reason and os.path.isfile(target) and os.path.getsize(target):
        reason = _loss_from_other_file(target, outputs.get(path), data, databases, command)
    if reason:
        console.say(f"refer-db: '{target}' is left as it was, since {reason}\n")
        return 1
    if not console.save(target, data, based_on=replaced[0].data if replaced else None):
        return 1
    if not replaced:  # One that was converted in place is still the only copy of its works.
        outputs.put(path, sha256(data).digest())
    return 0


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


def _loss_from_other_file(
    target: str,
    last_written: bytes | None,
    data: bytes,
    databases: list[Database],
    command: Command,
) -> str:
    """What a file that is no input would lose to `data`, or "" if nothing.

    `last_written` is the checksum of what we last wrote to it.
    """
    try:
        old_data = files.read(target)
        if old_data == data or sha256(old_data).digest() == last_written:
            return ""
        old = load_database(SourceFile(Place(target, 1), old_data, command.encoding))
    except InputError:
        return "it cannot be read as a library; give another name, or remove it"
    if not is_library(old):
        if is_document_name(target):
            return "it is a document; give another name"
        is_unreadable = format_by_ending(target) or unreadable_format(old.data)
        return "it cannot be read as a library; give another name, or remove it" * bool(
            is_unreadable
        )
    if stranger := next((each for each in databases if not is_library(each)), None):
        return f"'{stranger.start.file}' is no library"
    new = load_database(SourceFile(Place(target, 1), data), command.value("--to"))
    if lost := _works_lacking(old, new):
        return (
            f"it would lose {counted(len(lost), 'work')}, such as the one at line "
            f"{lost[0].place.line}; to add to it, use 'refer-db add', or else remove it"
        )
    old_keys, keys = ({x.key for x in each.records()} - {""} for each in (old, new))
    if keys and keys == old_keys and old.first_remark():
        return "it has all the works of the input, and more; if the two are not swapped, remove it"
    return ""


def _works_lacking(old: Database, new: Database) -> list[Record]:
    """The records of `old` whose works `new` lacks, and any that cannot be read."""
    index, records = FingerprintIndex(), list(filter(Record.has_fields, new.records()))
    for record in records:
        index.add(fingerprint_of(record.work))
    titles = {(x.key, each.letters) for x, each in zip(records, index.fingerprints, strict=True)}

    def is_kept(record: Record) -> bool:
        if not record.has_fields():
            return not old.is_imported  # In refer's format, it is a comment.
        fingerprint = fingerprint_of(record.work)
        if (record.key or default_key(record.text), fingerprint.letters) in titles:
            return True
        return any(match.verdict.is_certain for match in index.matches(fingerprint))

    return [record for record in old.records() if not is_kept(record)]
