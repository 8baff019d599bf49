"""Making several entries one, which answers to all their keys."""

from __future__ import annotations

from collections.abc import Sequence

from refer_core.databases.database import Record
from refer_core.databases.keys import RecordKeys, records_with_key
from refer_core.diagnostics import InputError, quoted
from refer_core.editing.editor import Conflict, Editor
from refer_core.editing.library_file import Change
from refer_core.search.advice import unknown_key
from refer_core.values import NamedTuple


class Merger(NamedTuple):
    """What a merge has done."""

    key: str
    aliases: list[str]
    conflicts: list[Conflict]


def plan_merging(editor: Editor, keys: Sequence[str]) -> tuple[Change, Merger]:
    """The change that merges the entries of `keys` into that of the first."""
    table = RecordKeys(editor.database)
    kept, *others = dict.fromkeys(record for key in keys for record in _holders(key, table))
    names = (x for record in (kept, *others) for x in (record.key, *table.aliases_of(record)))
    aliases = [name for name in dict.fromkeys(names) if name and name != kept.key]
    if any("," in alias for alias in aliases):
        raise InputError("a key that holds a comma cannot be an alias")
    edits, conflicts = editor.merged(kept, others, aliases) if others else ([], [])
    left = [record.key for record in editor.records if record not in others]
    return Change(edits, left), Merger(kept.key, aliases, conflicts)


def _holders(key: str, table: RecordKeys) -> list[Record]:
    """Every entry that has `key`, since two copies of a work often have one."""
    records = records_with_key(key, [table])
    if not records:
        raise InputError(unknown_key(key, table.all_keys()).message)
    if not all(map(Record.has_fields, records)):
        raise InputError(f"the entry {quoted(key)} cannot be read")
    return records
