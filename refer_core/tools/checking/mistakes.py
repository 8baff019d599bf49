"""The mistakes that people make in a database."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from refer_core.diagnostics import Diagnostic, Place, printable, quoted
from refer_core.library.database import Record
from refer_core.library.formats.table import FORMATS
from refer_core.library.spoilers import located_fields, names_run_together, repeated_fields
from refer_core.text.decode import Decoder
from refer_core.tools.checking.duplicates import find_duplicates
from refer_core.tools.checking.fingerprint import fingerprint_of
from refer_core.works.fields import parse_fields


def check_records(records: Iterable[Record]) -> Iterator[tuple[Record, Diagnostic]]:
    """Each problem in `records`, which may come from several databases, and whose it is."""
    works = list(filter(Record.has_fields, records))
    groups = find_duplicates(fingerprint_of(record.work) for record in works)
    originals = {n: min(x.numbers) for x in groups if x.is_certain for n in x.numbers}
    holders: dict[str, Record] = {}
    for number, record in enumerate(works):
        problems = [(record.place, message) for message in _lacks(record)]
        if record.database.is_imported and "://" in str(record.work.source_fields.get("doi", "")):
            message = "this doi is a URL, so other programs print its start twice; keep only 10.…"
            problems.append((record.place, message))
        if originals.get(number, number) != number:
            original = works[originals[number]]
            name = quoted(original.key) if original.key else "the record"
            problems.append((record.place, f"this is a duplicate of {name} at {original.place}"))
        key = record.key.lower()
        earlier = holders.setdefault(key, record) if key else record
        if earlier != record and not _is_reported(earlier, record):
            message = f"the key {quoted(key)} is also that of the record at {earlier.place}"
            problems.append((record.place, message))
        problems += [
            *repeated_fields(record),
            *names_run_together(record),
            *_unknown_escapes(record),
        ]
        for place, message in sorted(problems, key=lambda problem: problem[0]):
            named = f"{printable(record.key)}: {message}" if record.key else message
            yield record, Diagnostic("database", named, place)


def _is_reported(earlier: Record, record: Record) -> bool:
    """An imported database reports the keys that it has twice by itself."""
    same_file = record.database.is_imported and earlier.database is record.database
    return same_file and earlier.key == record.key


def _lacks(record: Record) -> Iterator[str]:
    fields, words = parse_fields(record.text), FORMATS[record.database.format]
    if not fields.keys() & "AQE":
        yield f"this record has no author; add {words.author}"
    if "D" not in fields:
        yield f"this record has no date; add {words.date}"


def _unknown_escapes(record: Record) -> Iterator[tuple[Place, str]]:
    for place, field in located_fields(record):
        unknown: list[str] = []
        Decoder(unknown.append).decode(field[1:].strip())
        for escape in dict.fromkeys(unknown):
            yield place, f"unknown escape {quoted(escape)}"
