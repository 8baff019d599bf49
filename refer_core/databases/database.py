"""A database in refer's format, held as UTF-8, and the records of any database."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

from refer_core.diagnostics import Place
from refer_core.sources.lines import LineCounter
from refer_core.values import NamedTuple

TYPE_CHECKING = False
if TYPE_CHECKING:
    from refer_core.works.work import Work

#: Where a record starts and ends in its database.
Span = tuple[int, int]

_GAP = re.compile(rb"\n(?>(?:[ \t]*+\n)+)")


class Database:
    """Records in refer's format, which are parsed only when they are needed."""

    is_imported = False

    def __init__(self, start: Place, data: bytes) -> None:
        self.start = start
        self.data = data
        #: False once some of the file is known to be unreadable or misread.
        self.is_whole = True
        self._lines = LineCounter(partial(data.count, b"\n"))

    def is_empty(self) -> bool:
        """Whether the file has no record at all."""
        return not self.data.startswith(b"%") and b"\n%" not in self.data

    def check(self) -> None:
        """Report the records that cannot be read. In refer's format there are none."""

    def text_at(self, start: int, end: int) -> str:
        """The lines of a record."""
        return self.data[start:end].decode("utf-8", "replace")

    def work_at(self, start: int, end: int) -> Work:
        """The work that a record describes."""
        from refer_core.works.record_view import work_of

        return work_of(self.text_at(start, end))

    def has_fields_at(self, start: int, end: int) -> bool:
        """False for a title or comment that stands between records."""
        return self.data.startswith(b"%", start) or self.data.find(b"\n%", start, end) >= 0

    def records(self) -> Iterator[Record]:
        """Every record, in order."""
        return (Record(self, *span) for span in record_spans(self.data))

    def span_at(self, offset: int) -> Span:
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
        """The place in the file of the record that starts at `offset`."""
        return self.start.below(self._lines.before(offset))


class Record(NamedTuple):
    """One record of a database. Two citations are of the same work if their records are equal."""

    database: Database
    start: int
    end: int

    @property
    def text(self) -> str:
        """The record's lines, in refer's format."""
        return self.database.text_at(self.start, self.end)

    @property
    def place(self) -> Place:
        """Where the record starts."""
        return self.database.place_at(self.start)

    @property
    def work(self) -> Work:
        """All that the record says."""
        return self.database.work_at(self.start, self.end)

    def has_fields(self) -> bool:
        """False for text that stands between records, and for a broken record."""
        return self.database.has_fields_at(self.start, self.end)


def _record_end(data: bytes, offset: int) -> int:
    if gap := _GAP.search(data, offset):
        return gap.start() + 1
    last_line = data.rfind(b"\n") + 1
    return len(data) if data[last_line:].strip(b" \t") else last_line


def record_spans(data: bytes) -> list[Span]:
    """The span of each run of lines that are not blank."""
    first = len(data) - len(data.lstrip(b" \t\n"))
    if first == len(data):
        return []
    start = data.rfind(b"\n", 0, first) + 1
    spans = []
    for gap in _GAP.finditer(data, first):
        end, following = gap.span()
        spans.append((start, end + 1))
        start = following
    if data[start:].strip(b" \t"):
        spans.append((start, _record_end(data, start)))
    return spans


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
