"""A database in refer's format, held as UTF-8, and the records of any database."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from refer_core.diagnostics import Diagnostic, Place
from refer_core.regexes import lazy_regex
from refer_core.sources.source_file import LineCounter, SourceFile, Span
from refer_core.works.fields import KEY_FIELDS, typed_key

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

    def converted(self, convert: Callable[[int], int]) -> EntrySpans:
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
    format = "refer"  #: Its name in `formats.table`.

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

    def records(self) -> Iterator[Record]:
        """Every record, in order."""
        return (Record(self, *extent) for extent in record_extents(self.data))

    def records_with(self, word: str) -> list[Record]:
        """The records whose text in the file has `word`, in any case. No record is parsed."""
        found = re.finditer(re.escape(word.encode()), self.data, re.IGNORECASE)
        return list(dict.fromkeys(Record(self, *self.extent_at(each.start())) for each in found))

    def text_of(self, record: Record) -> str:
        """The lines of a record."""
        return self.data[record.start : record.end].decode("utf-8", "replace")

    def work_of(self, record: Record) -> Work:
        """The work that a record describes."""
        from refer_core.works.record_view import work_of

        return work_of(record.text)

    def has_fields(self, record: Record) -> bool:
        """False for a title or comment that stands between records."""
        _, start, end = record
        return self.data.startswith(b"%", start) or self.data.find(b"\n%", start, end) >= 0

    def problems_of(self, record: Record) -> Sequence[Diagnostic]:  # noqa: ARG002
        """The mistakes that were met in reading a record. In refer's format there are none."""
        return ()

    def undecoded_in(self, record: Record) -> Undecoded | None:
        """What could not be decoded of a record, if anything. Its text has that as Latin-1."""
        if not (lines := self._undecoded_lines_of(record)):
            return None
        first, names = self._lines.before(record.start), [""]
        for line in record.text.split("\n"):
            names.append(line.lstrip("%")[:1] if line.startswith("%") else names[-1])
        fields = frozenset(names[line - first + 1] for line in lines) - {""}
        return Undecoded(self.start.below(lines[0]), fields)

    def _undecoded_lines_of(self, record: Record) -> Sequence[int]:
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

    def spans_of(self, record: Record) -> EntrySpans:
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

    def key_of(self, record: Record) -> str:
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
    def work(self) -> Work:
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
