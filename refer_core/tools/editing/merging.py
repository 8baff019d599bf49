"""Making several entries one, which answers to all their keys."""

from collections.abc import Sequence
from typing import NamedTuple

from refer_core.diagnostics import InputError, quoted
from refer_core.library.advice import unknown_key
from refer_core.library.database import Database, Record
from refer_core.library.keys import KeyMatch, RecordKeys, are_one_work, records_with_key
from refer_core.tools.checking.fingerprint import fingerprint_of
from refer_core.tools.checking.same_work import compare
from refer_core.tools.editing.editor import Conflict, Editor, is_preprint_of
from refer_core.tools.editing.library_file import Change


class Merger(NamedTuple):
    """What a merge has done."""

    key: str
    aliases: list[str]
    conflicts: list[Conflict]


def plan_merging(
    editor: Editor, keys: Sequence[str], neighbours: Sequence[Database]
) -> tuple[Change, Merger]:
    """The change that merges the entries of `keys` into that of the first.

    If that is a preprint, the published work's entry takes its key. `neighbours` are the libraries
    that are read together with this one.
    """
    table = RecordKeys(editor.database)
    first, *rest = records = _records_named(keys, table)
    names = (x for record in records for x in (record.key, *table.aliases_of(record)))
    aliases = [name for name in dict.fromkeys(names) if name and name != first.key]
    if any("," in alias for alias in aliases):
        raise InputError("a key that holds a comma cannot be an alias")
    for other in rest:
        _require_only_holder(other, records, [table, *map(RecordKeys, neighbours)])
    kept = next((each for each in rest if is_preprint_of(first, each)), first)
    others = [each for each in records if each != kept]
    edits, conflicts = editor.merged(kept, others, first.key, aliases) if others else ([], [])
    left = [record.key for record in editor.records if record not in rest]
    return Change(edits, left), Merger(first.key, aliases, conflicts)


def _records_named(keys: Sequence[str], table: RecordKeys) -> list[Record]:
    """The records that `keys` name.

    A key that two entries have means both if it is named twice, or if they are one work.
    """
    holders = {key: _records_for_key(key, table) for key in keys}
    named = [record for key in holders for record in holders[key][: keys.count(key)]]
    for key, records in holders.items():
        for record in records:
            if record not in named and not _is_copy_of_any(record, named):
                raise _shared_key_error(key, records[0], record)
    return list(dict.fromkeys(record for records in holders.values() for record in records))


def _records_for_key(key: str, table: RecordKeys) -> list[Record]:
    records = records_with_key(key, [table])
    if not records:
        raise InputError(unknown_key(key, table.all_keys()).message)
    if not all(map(Record.has_fields, records)):
        raise InputError(f"the entry {quoted(key)} cannot be read")
    return records


def _require_only_holder(record: Record, merged: list[Record], tables: list[RecordKeys]) -> None:
    """Refuse the merge if another entry holds the key of `record`, which is to be an alias."""
    for table in tables if record.key != merged[0].key else ():
        for match in (KeyMatch.EXACT, KeyMatch.ALIAS):
            for holder in map(table.record_at, table.entries_with(record.key, match)):
                if holder not in merged and not _is_copy_of_any(holder, merged):
                    raise _shared_key_error(record.key, record, holder)


def _is_copy_of_any(record: Record, originals: Sequence[Record]) -> bool:
    verdicts = (
        compare(fingerprint_of(record.work), fingerprint_of(each.work)) for each in originals
    )
    is_same_text = any(are_one_work([record, each]) for each in originals)
    return is_same_text or any(verdict and verdict.is_certain for verdict in verdicts)


def _shared_key_error(key: str, first: Record, second: Record) -> InputError:
    return InputError(
        f"{quoted(key)} is the key of two works, at {first.place} and {second.place}; "
        "give one of them another key"
    )
