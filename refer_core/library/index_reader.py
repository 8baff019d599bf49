"""An index in memory, checked as far as can be done without its databases."""

from __future__ import annotations

import os
from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from refer_core.diagnostics import InputError
from refer_core.library.database import Extent
from refer_core.library.index_format import (
    END,
    INT,
    MAGIC,
    STAMP,
    VERSION,
    Header,
    Stamp,
    key_hash,
    own_checksum,
)
from refer_core.library.postings import intersect

_HEADER_SIZE = len(Header._fields)
_END_BYTES = b"\xff" * INT
_LONGEST_KEY = 1 << 20


class Index:
    """The parts of an index file. Making one from damaged bytes raises an `InputError`."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        numbers = memoryview(data)[: len(data) // INT * INT].cast("i")
        self.header = header = _header(numbers, len(data))
        self._lists_start = _HEADER_SIZE + 3 * header.tags
        self._table_start = self._lists_start + header.lists_size
        self._numbers = numbers
        self._names, self._starts, self._lengths = (
            numbers[_HEADER_SIZE + n : self._lists_start : 3] for n in range(3)
        )

        strings = data[-header.pool_size :].split(b"\0")
        if strings.pop() or len(strings) < 3:
            raise InputError("its file names are damaged")
        self.folder, self.common_file, self.ignore = map(os.fsdecode, strings[:3])
        #: Each database's name, and the numbers of its tags.
        self.databases: list[tuple[str, range]] = []
        offset = sum(len(each) + 1 for each in strings[:3])
        for name in strings[3:]:
            tags = range(bisect_left(self._names, offset), bisect_right(self._names, offset))
            self.databases.append((os.fsdecode(name), tags))
            offset += len(name) + 1
        self.stamp = self._stamp()
        if not self.stamp:
            self._check_lists()

    def extent(self, tag: int) -> Extent:
        """The record that a tag stands for."""
        start = self._starts[tag]
        return start, start + self._lengths[tag]

    def tags_with(self, keys: Sequence[bytes], among: range) -> Sequence[int]:
        """The tags that are filed under every one of `keys`."""
        found = intersect([self._list(key) for key in keys])
        return found[bisect_left(found, among.start) : bisect_left(found, among.stop)]

    def _list(self, key: bytes) -> Sequence[int]:
        position = self._numbers[self._table_start + key_hash(key) % self.header.table_size]
        if position == END:
            return ()
        start = self._lists_start + position
        # Rounded up, in case the last tag ends in the same bytes as END starts with.
        return self._numbers[start : -(-self._data.find(_END_BYTES, start * INT) // INT)]

    def _stamp(self) -> Stamp | None:
        end = self._table_start
        if self._numbers[end - 2] != STAMP:
            return None
        position, value = own_checksum(self._data, end)
        if self._numbers[position] != value:
            raise InputError("it is damaged")
        common, complete, count = self._numbers[position - 3 : position]
        return Stamp(list(self._numbers[position - 3 - count : position - 3]), common, complete)

    def _check_lists(self) -> None:
        """With no checksum to go by, see that the lists are in order and fill their area."""
        lists = self._numbers[self._lists_start : self._table_start]
        table = self._numbers[self._table_start :][: self.header.table_size]
        starts = [position for position in table if position != END]
        sound = starts[:1] == ([0] if lists else [])
        for start, end in zip(starts, [*starts[1:], len(lists)], strict=False):
            *tags, last = lists[start:end].tolist() or [0]
            in_range = tags and tags[0] >= 0 and tags[-1] < self.header.tags
            sound = sound and last == END and bool(in_range) and tags == sorted(tags)
        if not sound:
            raise InputError("its lists are damaged")


def _header(numbers: Sequence[int], size: int) -> Header:
    if len(numbers) < _HEADER_SIZE or numbers[0] != MAGIC:
        raise InputError("it is not an index, or was made on a machine of the other byte order")
    header = Header(*numbers[:_HEADER_SIZE])
    if header.version != VERSION:
        raise InputError(f"it is of version {header.version}, which this program does not know")
    count = _HEADER_SIZE + 3 * header.tags + header.lists_size + header.table_size
    positive = min(header) >= 0 and header.table_size and 0 < header.truncate < _LONGEST_KEY
    if not positive or count * INT + header.pool_size != size:
        raise InputError("it is cut short or damaged")
    return header
