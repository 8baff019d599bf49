"""`refer-db rename`."""

from __future__ import annotations

import os

from refer_core.diagnostics import InputError, printable, quoted
from refer_core.library.database import Record
from refer_core.programs.db.command import Command, counted
from refer_core.projects.navigation import Session, saved_changes
from refer_core.projects.renaming import Renaming
from refer_core.tools.editing.library_file import is_library, locked, require_decoded


def run(command: Command) -> int:
    """Change a key in a library, and in the documents of the project."""
    path, old_key, new_key = command.operands
    session = Session()
    try:
        with locked(path):
            record = _record_with(old_key, path, command)
            renaming = Renaming(record, new_key, session.roots_for(path), session)
            if not command.has("--force"):
                renaming.require_no_leftovers("; if it is only a word there, give --force")
            changes = saved_changes(renaming.edits, renaming.libraries)
            # With the library last, a run that is killed can simply be started again.
            changes.sort(key=lambda change: os.path.samefile(change[0].start.file, path))
            command.save_all(changes)
    except InputError as error:
        return command.refuse(path, error)
    for place in renaming.leftovers:
        command.console.say(f"refer-db: {place}: {quoted(old_key)} is left as it stands\n")
    names = printable(f"{old_key} is now {new_key}")
    command.tell(f"{names}, in {counted(len(changes), 'file')}\n")
    return 0


def _record_with(key: str, path: str, command: Command) -> Record:
    databases = [command.load(path)] if os.path.isfile(path) else [None]
    if not (databases[0] and is_library(databases[0])):
        raise InputError("it is no library; name the library first, and then the two keys")
    require_decoded(databases[0])
    records = [record for record in databases[0].records() if record.key == key]
    if len(records) != 1:
        raise InputError(
            f"{'several entries have' if records else 'no entry has'} the key {quoted(key)}"
        )
    return records[0]
