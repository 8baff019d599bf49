"""The mistakes in a record that spoil its entry, though it can be read.

A build reports them for the works that it prints, and `refer-db check` for all.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from refer_core.diagnostics import Place, quoted
from refer_core.library.database import Record
from refer_core.text.decode import plain_text
from refer_core.works.fields import NAME_FIELDS, split_fields

#: Two records have run together if they repeat this many of these fields.
_ONCE_EACH, _ENOUGH = "TDJBIVP", 2


def located_fields(record: Record) -> Iterator[tuple[Place, str]]:
    """Each field, from its name on. In a converted file, only the record's line is known."""
    text = record.text
    line = ("\n" + text).partition("\n%")[0].count("\n")
    for field in split_fields(text):
        yield record.place.below(0 if record.database.is_imported else line), field
        line += field.count("\n") + 1


def repeated_fields(record: Record, unless: str = "") -> Iterator[tuple[Place, str]]:
    """A message for each field that a refer record repeats, or one if it is really two records.

    The fields whose names are in `unless` may be repeated.
    """
    fields = [] if record.database.is_imported else list(located_fields(record))
    names = [field[:1] if field[1:].strip() else "%" for _, field in fields]
    firsts = {name: position for position, name in reversed(list(enumerate(names)))}
    repeated = [
        n
        for n, name in enumerate(names)
        if name not in (*NAME_FIELDS, "%", "L", *unless) and firsts[name] != n
    ]
    if len({names[position] for position in repeated}.intersection(_ONCE_EACH)) >= _ENOUGH:
        start = repeated[0]
        while names[start - 1] == "A":
            start -= 1
        yield fields[start][0], "a new record seems to start here; put a blank line before it"
        return
    for position in repeated:
        yield fields[position][0], f"%{names[position]} is repeated, and refer keeps only the last"


def names_run_together(record: Record) -> Iterator[tuple[Place, str]]:
    """A message for each name that seems to be those of several people."""
    if not record.database.is_imported:
        for place, field in located_fields(record):
            if (name := field[:1]) in NAME_FIELDS and _is_several(plain_text(field[1:].strip())):
                yield place, f"%{name} seems to hold several names; give each a %{name} of its own"
        return
    is_bibtex = record.database.format == "bibtex"
    for person in (x for people in record.work.names.values() for x in people if not x.corporate):
        surname = person.full_surname.replace(" ", "\xa0").replace(",", "")
        typed = f"{person.given} {surname}, {person.suffix}".strip(", ")
        # In BibTeX, an "and" is inside a name only if the writer has put it in braces.
        if _is_several(typed.replace(" and ", " ") if is_bibtex else typed):
            advice = "put 'and' between them" if is_bibtex else "give each by itself"
            yield record.place, f"{quoted(typed)} seems to be several names; {advice}"


def _is_several(name: str) -> bool:
    """Whether this is more than `Last, First, Jr.`, or a corporate name that is tied together."""
    if ";" in name or " and " in name or " & " in name:
        return True
    if "," not in name:
        return False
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
