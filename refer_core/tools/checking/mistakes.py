"""The mistakes that people make in a database."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from refer_core.diagnostics import Diagnostic, Place, printable, quoted
from refer_core.library.database import Record
from refer_core.library.formats.table import FORMATS
from refer_core.text.decode import Decoder, plain_text
from refer_core.tools.checking.duplicates import find_duplicates
from refer_core.tools.checking.fingerprint import fingerprint_of
from refer_core.works.fields import NAME_FIELDS, parse_fields, split_fields

#: Two records have run together if they repeat this many of these fields.
_ONCE_EACH, _ENOUGH = "TDJBIVP", 2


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
        located = list(_located_fields(record))
        problems += [*_repeats(located), *_field_problems(located, record.database.format)]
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


def _located_fields(record: Record) -> Iterator[tuple[Place, str]]:
    """Each field, from its name on. In a converted file, only the record's line is known."""
    text = record.text
    line = ("\n" + text).partition("\n%")[0].count("\n")
    for field in split_fields(text):
        yield record.place.below(0 if record.database.is_imported else line), field
        line += field.count("\n") + 1


def _repeats(fields: list[tuple[Place, str]]) -> Iterator[tuple[Place, str]]:
    names = [field[:1] if field[1:].strip() else "%" for _, field in fields]
    firsts = {name: position for position, name in reversed(list(enumerate(names)))}
    repeated = [
        n
        for n, name in enumerate(names)
        if name not in (*NAME_FIELDS, "%", "L") and firsts[name] != n
    ]
    if len({names[position] for position in repeated}.intersection(_ONCE_EACH)) >= _ENOUGH:
        start = repeated[0]
        while names[start - 1] == "A":
            start -= 1
        yield fields[start][0], "a new record seems to start here; put a blank line before it"
        return
    for position in repeated:
        yield fields[position][0], f"%{names[position]} is repeated, and refer keeps only the last"


def _field_problems(fields: list[tuple[Place, str]], kind: str) -> Iterator[tuple[Place, str]]:
    for place, field in fields:
        name, value = field[:1], field[1:].strip()
        if name in NAME_FIELDS and _is_several(plain_text(value)):
            own_words = f"%{name} seems to hold several names; give each a %{name} of its own"
            advice = "put 'and' between them" if kind == "bibtex" else "give each by itself"
            others = f"{quoted(plain_text(value))} seems to be several names; {advice}"
            yield place, own_words if kind == "refer" else others
        unknown: list[str] = []
        Decoder(unknown.append).decode(value)
        for escape in dict.fromkeys(unknown):
            yield place, f"unknown escape {quoted(escape)}"


def _is_several(name: str) -> bool:
    """Whether this is more than `Last, First, Jr.`, or a corporate name that is tied together."""
    if re.search(r" (?:and|&) |;", name):
        return True
    parts = [
        part.split(" ")
        for part in re.split(", ", name)
        if not re.fullmatch(r"(?i)\(?(?:[js]r|i+|iv|eds?)\.?\)?", part)
    ]
    full = [
        words
        for words in parts
        if len(words) > 1 and not words[0].islower() and not words[-1].endswith(".")
    ]
    return len(parts) > 2 or len(full) > 1
