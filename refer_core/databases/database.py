"""A database in memory: refer records in UTF-8, whatever its file held."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from refer_core.diagnostics import Place
from refer_core.values import NamedTuple

#: Where a record starts and ends in its database.
Span = tuple[int, int]

_BLOCK = 4096
_GAP = re.compile(rb"\n(?:[ \t]*+\n)++")


class Origin(NamedTuple):
    """What is known of a record from before it was converted."""

    place: Place
    dropped: Sequence[str]  #: The names of the fields that had no place in it.


class Database:
    """Records, which are parsed only when they are wanted."""

    def __init__(self, start: Place, data: bytes, origins: dict[int, Origin] | None = None) -> None:
        """`origins` has an entry at each record's offset, if `data` is a conversion."""
        self.start = start
        self.data = data
        self.origins = origins
        self._lines_before_block = [0]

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
        if self.origins:
            return self.origins[offset].place
        lines, block = self._lines_before_block, offset // _BLOCK
        for start in range((len(lines) - 1) * _BLOCK, block * _BLOCK, _BLOCK):
            lines.append(lines[-1] + self.data.count(b"\n", start, start + _BLOCK))
        return self.start.below(lines[block] + self.data.count(b"\n", block * _BLOCK, offset))


class Record(NamedTuple):
    """One record of a database. Two citations are of the same work if their records are equal."""

    database: Database
    start: int
    end: int

    @property
    def text(self) -> str:
        """The record's lines."""
        return self.database.data[self.start : self.end].decode("utf-8", "replace")

    @property
    def place(self) -> Place:
        """Where the record starts."""
        return self.database.place_at(self.start)

    @property
    def dropped(self) -> Sequence[str]:
        """The fields that were left behind when the record was converted."""
        return self.database.origins[self.start].dropped if self.database.origins else ()

    def has_fields(self) -> bool:
        """False for a title or comment that stands between records."""
        data, start = self.database.data, self.start
        return data.startswith(b"%", start) or data.find(b"\n%", start, self.end) >= 0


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


def bibliography_records(database: Database) -> Iterator[str]:
    """The records that `bibliography` lists: there, a line that starts `.]` also ends one."""
    for record in database.records():
        text = record.text
        for part in re.split(r"(?m)^\.].*\n?", text) if ".]" in text else (text,):
            if part.startswith("%") or "\n%" in part:
                yield part
