"""A database in refer's format, held as UTF-8, and the records of any database."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from refer_core.diagnostics import NOWHERE, Diagnostic, Place, quoted
from refer_core.regexes import lazy_regex
from refer_core.sources.source_file import LineCounter, SourceFile, Span
from refer_core.works.fields import KEY_FIELDS, NAME_FIELDS, parse_fields, split_fields, typed_key

if TYPE_CHECKING:
    from refer_core.works.work import Work

#: Where a record starts and ends in the clean text of its database. A `Span` is in the file itself.
Extent = tuple[int, int]

_GAP = lazy_regex(rb"\n(?>(?:[ \t]*+\n)+)")
_FIELD = lazy_regex(r"(?m)^%%?(.)[ \t]*+((?>(?:.*+\n(?!%))*).*+)")


class FieldSpans(NamedTuple):
    """One field, such as `title = {Ponds}`."""

    name: str  #: As its format has it: `title`, `TI` or `T`.
    whole: Span  #: From its name to the end of its value, with no comma or line end after that.
    value: Span  #: With any braces or quotes round it.


class EntrySpans(NamedTuple):
    """One entry of a file, in any format."""

    whole: Span
    key: Span | None  #: None if it has no key, or if the file spells that with escapes.
    fields: list[FieldSpans]

    def converted(self, convert: Callable[[int], int]) -> "EntrySpans":
        """The same spans, with `convert` applied to each offset."""

        def moved(span: Span) -> Span:
            return Span(convert(span.start), convert(span.end))

        fields = [FieldSpans(x.name, moved(x.whole), moved(x.value)) for x in self.fields]
        return EntrySpans(moved(self.whole), self.key and moved(self.key), fields)


def span_of_key(
    text: str, key: str, fields: list[FieldSpans], names: tuple[str, ...]
) -> Span | None:
    """Where `key` stands in `text`, in the value of the first field of `names` that holds it."""
    values = (field.value for name in names for field in fields if field.name == name)
    for start, end in values if key else ():
        if text[start:end].strip("\"'") == key:
            offset = text.index(key, start)
            return Span(offset, offset + len(key))
    return None


class Undecoded(NamedTuple):
    """The bytes of a record that are not valid in its file's encoding."""

    place: Place  #: That of the first.
    fields: frozenset[str]  #: The names of refer's fields that show them. `T` stands for any fact.


class Database:
    """Records in refer's format, which are parsed only when they are needed.

    A database reports nothing, since it can outlive a run. It keeps its mistakes as values, and
    whoever uses a record reports those of that record.
    """

    is_imported = False
    format = "refer"  #: Its name in `loading.FORMATS`.

    def __init__(self, source: SourceFile, data: bytes) -> None:
        """`data` is the clean text of `source`."""
        self.source = source
        self.start = source.start
        self.data = data
        #: The mistakes of the file as a whole, such as having no record.
        self.problems: list[Diagnostic] = []
        #: False once some of the file is known to be unreadable or misread.
        self.is_whole = True
        #: The lines that have undecoded bytes, in order and counting from 0.
        self.undecoded_lines: Sequence[int] = ()
        self._lines = LineCounter(partial(data.count, b"\n"))

    def is_empty(self) -> bool:
        """Whether the file has no record at all."""
        return not self.data.startswith(b"%") and b"\n%" not in self.data

    def records(self) -> "Iterator[Record]":
        """Every record, in order."""
        return (Record(self, *extent) for extent in record_extents(self.data))

    def records_with(self, word: str) -> "list[Record]":
        """The records whose text in the file has `word`, in any case. No record is parsed."""
        found = re.finditer(re.escape(word.encode()), self.data, re.IGNORECASE)
        return list(dict.fromkeys(Record(self, *self.extent_at(each.start())) for each in found))

    def text_of(self, record: "Record") -> str:
        """The lines of a record."""
        return self.data[record.start : record.end].decode("utf-8", "replace")

    def work_of(self, record: "Record") -> "Work":
        """The work that a record describes."""
        from refer_core.works.record_view import work_of

        return work_of(record.text)

    def has_fields(self, record: "Record") -> bool:
        """False for a title or comment that stands between records."""
        _, start, end = record
        return self.data.startswith(b"%", start) or self.data.find(b"\n%", start, end) >= 0

    def problems_of(self, record: "Record") -> Sequence[Diagnostic]:  # noqa: ARG002
        """The mistakes that were met in reading a record. In refer's format there are none."""
        return ()

    def undecoded_in(self, record: "Record") -> Undecoded | None:
        """What could not be decoded of a record, if anything. Its text has that as Latin-1."""
        if not (lines := self._undecoded_lines_of(record)):
            return None
        first, names = self._lines.before(record.start), [""]
        for line in record.text.split("\n"):
            names.append(line.lstrip("%")[:1] if line.startswith("%") else names[-1])
        fields = frozenset(names[line - first + 1] for line in lines) - {""}
        return Undecoded(self.start.below(lines[0]), fields)

    def _undecoded_lines_of(self, record: "Record") -> Sequence[int]:
        if not (lines := self.undecoded_lines):
            return ()
        first, last = map(self._lines.before, (record.start, record.end - 1))
        return lines[bisect_left(lines, first) : bisect_right(lines, last)]

    def problems_between_records(self) -> Sequence[Diagnostic]:
        """The mistakes that only a check of the whole file finds, such as a key used twice."""
        return ()

    def extent_at(self, offset: int) -> Extent:
        """The record that holds the byte at `offset`."""
        data = self.data
        start = data.rfind(b"\n", 0, offset) + 1
        while start:
            previous = data.rfind(b"\n", 0, start - 1) + 1
            if not data[previous:start].strip(b" \t\n"):
                break
            start = previous
        return start, _record_end(data, offset)

    def place_at(self, offset: int) -> Place:
        """The line of the file that holds an offset of the clean text."""
        return self.start.below(self._lines.before(offset))

    def spans_of(self, record: "Record") -> EntrySpans:
        """Where a record, its key and its fields stand in the text of the file as it was typed."""

        text = record.text.rstrip()
        fields = []
        for found in _FIELD.finditer(text):
            end = found.start(2) + len(found[2].rstrip())
            fields.append(FieldSpans(found[1], Span(found.start(), end), Span(found.start(2), end)))
        key = span_of_key(text, record.key, fields, tuple(KEY_FIELDS))
        first_line, lines = self._lines.before(record.start), LineCounter(partial(text.count, "\n"))

        def in_file(offset: int) -> int:
            column = offset - (text.rfind("\n", 0, offset) + 1)
            return self.source.offset_of(first_line + lines.before(offset), column)

        return EntrySpans(Span(0, len(text)), key, fields).converted(in_file)

    def key_of(self, record: "Record") -> str:
        """The main key that the file gives a record, or ""."""
        return typed_key(record.text)

    def first_remark(self) -> Place | None:
        """Where the file first has something that is part of no work, such as a comment."""
        remarks = (record for record in self.records() if not record.text.startswith("%"))
        return next((record.place for record in remarks), None)


class Record(NamedTuple):
    """One record of a database. Two citations are of the same work if their records are equal."""

    database: Database
    start: int  #: With `end`, its `Extent`.
    end: int

    @property
    def text(self) -> str:
        """The record's lines, in refer's format."""
        return self.database.text_of(self)

    @property
    def key(self) -> str:
        """The main key that its file gives it, or ""."""
        return self.database.key_of(self)

    @property
    def place(self) -> Place:
        """Where the record starts."""
        return self.database.place_at(self.start)

    @property
    def work(self) -> "Work":
        """All that the record says."""
        return self.database.work_of(self)

    @property
    def undecoded(self) -> Undecoded | None:
        """What could not be decoded of it, if anything."""
        return self.database.undecoded_in(self)

    def has_fields(self) -> bool:
        """False for text that stands between records, and for a broken record."""
        return self.database.has_fields(self)


def _record_end(data: bytes, offset: int) -> int:
    if gap := _GAP.search(data, offset):
        return gap.start() + 1
    last_line = data.rfind(b"\n") + 1
    return len(data) if data[last_line:].strip(b" \t") else last_line


def record_extents(data: bytes) -> list[Extent]:
    """The extent of each run of lines that are not blank."""
    first = len(data) - len(data.lstrip(b" \t\n"))
    if first == len(data):
        return []
    start = data.rfind(b"\n", 0, first) + 1
    extents = []
    for gap in _GAP.finditer(data, first):
        end, following = gap.span()
        extents.append((start, end + 1))
        start = following
    if data[start:].strip(b" \t"):
        extents.append((start, _record_end(data, start)))
    return extents


def bibliography_records(database: Database) -> Iterator[tuple[str, Record | None]]:
    """The text of each record that `bibliography` lists, with the record if it is a whole one.

    For that command, a line that starts `.]` also ends a record.
    """
    for record in database.records():
        text = record.text
        for part in (
            re.split(r"(?m)^\.].*\n?", text) if "\n.]" in text or text.startswith(".]") else (text,)
        ):
            if part.startswith("%") or "\n%" in part:
                yield part, record if part is text else None


#: What two citations of one work share.
Identity = Record | str


class WorkSource(NamedTuple):
    """A record, with the fields that a citation gives in place of its own."""

    record: Record | None
    fields: str = ""
    cited: Place = NOWHERE

    @property
    def identity(self) -> Identity:
        """The record, or with none, the fields."""
        return self.record or self.fields

    @property
    def place(self) -> Place:
        """Where its fields were written."""
        return self.record.place if self.record else self.cited

    @property
    def file(self) -> str:
        """The file of its `place`, for which no lines have to be counted."""
        return (self.record.database.start if self.record else self.cited).file

    @property
    def is_imported(self) -> bool:
        """Whether its record came from a format other than refer's."""
        return bool(self.record and self.record.database.is_imported)

    @property
    def skips_lists(self) -> bool:
        """Whether its record asks to be left out of lists, with BibLaTeX's `skipbib`."""
        return bool(self.record and self.is_imported and self.record.work.skips_lists)

    @property
    def text(self) -> str:
        """The work as one refer record."""
        if not self.record or not self.fields:
            return self.record.text if self.record else self.fields
        merged = parse_fields(self.record.text) | parse_fields(self.fields)
        return "".join(f"%{name} {x.strip()}\n" for name, values in merged.items() for x in values)

    @property
    def work(self) -> "Work":
        """All that is known of the work."""
        imported = self.record.work if self.record and self.is_imported else None
        if imported and not self.fields:
            return imported
        from refer_core.works.record_view import work_of

        return imported.overridden_by(work_of(self.fields)) if imported else work_of(self.text)


# The mistakes in a record that spoil its entry, though it can be read. A build reports them for the
# works that it prints, and `refer-db check` for all.

#: Two records have run together if they repeat this many of these fields.
_ONCE_EACH, _ENOUGH = "TDJBIVP", 2


#: What several names need between them. An escape may stand for any of that.
_JOINS_NAMES = lazy_regex(r"[,;&\\]|and\b")


def located_fields(record: Record) -> Iterator[tuple[Place, str]]:
    """The place and the text of each field. A converted one has only its record's place."""
    text, place = record.text, record.place
    line = ("\n" + text).partition("\n%")[0].count("\n")
    for field in split_fields(text):
        yield place.below(0 if record.database.is_imported else line), field
        line += field.count("\n") + 1


def repeated_fields(record: Record, unless: str = "") -> Iterator[tuple[Place, str]]:
    """A message for each field that a refer record repeats, or one if it is really two records.

    The fields whose names are in `unless` may be repeated.
    """
    if record.database.is_imported:
        return
    singles = [x[:1] for x in split_fields(record.text) if x[:1] not in NAME_FIELDS]
    if len(set(singles)) == len(singles):  # As in nearly all, whose lines need not be counted.
        return
    fields = list(located_fields(record))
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
        from refer_core.text.decode import plain_text

        names = " ".join(x for x in split_fields(record.text) if x[:1] in NAME_FIELDS)
        for place, field in located_fields(record) if _JOINS_NAMES.search(names) else ():
            if (name := field[:1]) in NAME_FIELDS and _is_several(plain_text(field[1:].strip())):
                yield place, f"%{name} seems to hold several names; give each a %{name} of its own"
        return
    is_bibtex = record.database.format == "bibtex"
    for person in (x for people in record.work.names.values() for x in people if not x.corporate):
        if not (person.suffix or _JOINS_NAMES.search(f"{person.given} {person.family}")):
            continue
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
