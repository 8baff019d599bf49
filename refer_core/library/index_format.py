"""GNU's format for an index. docs/indexes.rst describes it, and the stamp that we add."""

import os
import re
from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import chain, count, islice
from math import isqrt
from typing import NamedTuple
from zlib import crc32

from refer_core.diagnostics import InputError
from refer_core.library.database import Extent, record_extents
from refer_core.library.searcher import field_remover, intersect
from refer_core.text.words import unsearchable

MAGIC, VERSION = 0x23021964, 1
INT = 4  #: The size of each number, in bytes.
END = -1  #: Ends a list, and stands for an empty bucket.
#: Marks our stamp, which stands after the last list, where GNU's programs never look.
STAMP = 0x72656631
_SMALLEST_TABLE = 997
_RECORDS_PER_REPORT = 10_000


class Header(NamedTuple):
    """The numbers that an index starts with."""

    magic: int
    version: int
    tags: int
    table_size: int
    lists_size: int
    pool_size: int
    truncate: int
    shortest: int
    common: int


class Stamp(NamedTuple):
    """What lets us trust an index of our own without reading it through."""

    databases: list[int]  #: The checksum of each.
    common: int  #: The checksum of the common words.
    complete: int  #: 1 unless a record's keys were limited.

    def numbers(self) -> list[int]:
        """The stamp as it is stored. The 0 is the place for the checksum of the index."""
        return [*self.databases, self.common, self.complete, len(self.databases), 0, STAMP, END]


#: Puts ASCII letters in lower case, keeps digits, and makes a space of every other byte.
_KEY_BYTES = bytes(x if x < 128 and chr(x).isalnum() else 32 for x in bytes(range(256)).lower())


class KeyRules(NamedTuple):
    """Which words an index holds, and how they are cut."""

    truncate: int = 6
    shortest: int = 3
    ignore: str = "XYZ"
    common: frozenset[bytes] = frozenset()

    def holds(self, key: bytes) -> bool:
        """Whether `key`, once cut and in lower case, goes into the index."""
        if key.isdigit() and not (len(key) == 4 and key.startswith(b"19")):
            return False
        return len(key) >= self.shortest and key not in self.common

    def common_checksum(self) -> int:
        """The checksum of the common words."""
        return checksum(b" ".join(sorted(self.common)))

    def cutter(self) -> Callable[[bytes], list[bytes]]:
        """The function that gives the words of a record, cut and in lower case."""
        hide = re.compile(unsearchable(self.ignore).encode("utf-8", "replace")).sub
        cut = re.compile(rb"([a-z0-9]{1,%d})[a-z0-9]*" % self.truncate).findall
        return lambda record: cut(hide(b"\n", b"\n" + record).lower())

    def cutter_for(self, data: bytes) -> Callable[[bytes], list[bytes]]:
        """A fast function that cuts the records of `data` into keys. It may omit short words."""
        if not 1 < self.shortest <= self.truncate or field_remover(data, self.ignore):
            return self.cutter()
        cut = re.compile(rb" ([^ ]{%d,%d}+)" % (self.shortest, self.truncate)).findall
        return lambda record: cut(b" " + record.translate(_KEY_BYTES))


def common_words(data: bytes, count: int, truncate: int) -> list[bytes]:
    """The first `count` words of a file of common words, cut like keys."""
    return [word[:truncate] for word in re.findall(rb"[a-z0-9]+", data.lower())[:count]]


def key_hash(key: bytes) -> int:
    """The number whose remainder by the table's size is the bucket of `key`."""
    value = 0
    for byte in key:
        value = (value * 65587 + byte) & 0xFFFFFFFF
    return value


def checksum(data: bytes) -> int:
    """A number that changes when `data` does, and that cannot be taken for `END`."""
    return crc32(data) >> 1


def own_checksum(index: bytes | bytearray, lists_end: int) -> tuple[int, int]:
    """The position, among the numbers of a stamped index, of its checksum; and the right value."""
    position, view = lists_end - 3, memoryview(index)
    return position, crc32(view[(position + 1) * INT :], crc32(view[: position * INT])) >> 1


_HEADER_SIZE = len(Header._fields)
_END_BYTES = b"\xff" * INT
_LONGEST_KEY = 1 << 20


class Index:
    """The parts of an index file. Making one from damaged bytes raises an `InputError`."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        numbers = memoryview(data)[: len(data) // INT * INT].cast("i")
        self.header = header = _read_header(numbers, len(data))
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
        self.stamp = self._read_stamp()
        if not self.stamp:
            self._check_lists()

    def extent(self, tag: int) -> Extent:
        """The record that a tag stands for."""
        start = self._starts[tag]
        return start, start + self._lengths[tag]

    def tags_with(self, keys: Sequence[bytes], among: range) -> Sequence[int]:
        """The tags that are filed under every one of `keys`."""
        found = intersect([self._tags_in_bucket(key) for key in keys])
        return found[bisect_left(found, among.start) : bisect_left(found, among.stop)]

    def _tags_in_bucket(self, key: bytes) -> Sequence[int]:
        position = self._numbers[self._table_start + key_hash(key) % self.header.table_size]
        if position == END:
            return ()
        start = self._lists_start + position
        # Rounded up, in case the last tag ends in the same bytes as END starts with.
        return self._numbers[start : -(-self._data.find(_END_BYTES, start * INT) // INT)]

    def _read_stamp(self) -> Stamp | None:
        end = self._table_start
        if self._numbers[end - 2] != STAMP:
            return None
        position, value = own_checksum(self._data, end)
        if self._numbers[position] != value:
            raise InputError("it is damaged")
        common, complete, count = self._numbers[position - 3 : position]
        return Stamp(list(self._numbers[position - 3 - count : position - 3]), common, complete)

    def _check_lists(self) -> None:
        """Check that the lists are in order and fill their area, where there is no checksum."""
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


def _read_header(numbers: Sequence[int], size: int) -> Header:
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


class IndexWriter:
    """Takes databases one by one, and then gives the bytes of their index."""

    def __init__(
        self, rules: KeyRules, folder: str, common_file: str, most_keys: int | None
    ) -> None:
        """`most_keys` limits the keys that are taken from one record."""
        self._rules = rules
        self._most_keys = most_keys
        self._pool = bytearray(
            b"".join(os.fsencode(x) + b"\0" for x in (folder, common_file, rules.ignore))
        )
        self._tags = array("i")
        self._postings: defaultdict[bytes, array[int]] = defaultdict(lambda: array("i"))
        self._checksums: list[int] = []

    def add(
        self, name: str, data: bytes, progress: Callable[[int, int], None], *, whole: bool
    ) -> None:
        """Index the records of a database, or the `whole` of it as one."""
        name_offset = len(self._pool)
        self._pool += os.fsencode(name) + b"\0"
        self._checksums.append(checksum(data))
        cut, postings = self._rules.cutter_for(data), self._postings
        extents = [(0, len(data))] if whole else record_extents(data)
        first = len(self._tags) // 3
        for done, (start, end) in enumerate(extents, 1):
            self._tags.extend((name_offset, start, 0 if whole else end - start))
            keys = cut(data.replace(b"%", b" ") if whole else data[start:end])
            if self._most_keys is not None:
                keys = list(islice(filter(self._rules.holds, keys), self._most_keys))
            tag = first + done - 1
            for key in set(keys):
                postings[key].append(tag)
            if done % _RECORDS_PER_REPORT == 0:
                progress(done, len(extents))

    def finish(self, table_size: int | None, common_count: int) -> bytes:
        """The index. With no `table_size`, there is about one bucket for each key."""
        keys = list(filter(self._rules.holds, self._postings))
        size = _next_prime(table_size or max(len(keys), _SMALLEST_TABLE))
        buckets: defaultdict[int, list[array[int]]] = defaultdict(list)
        for key in keys:
            buckets[key_hash(key) % size].append(self._postings[key])
        lists, table = array("i"), array("i", [END]) * size
        for bucket, parts in sorted(buckets.items()):
            table[bucket] = len(lists)
            lists.extend(parts[0] if len(parts) == 1 else sorted(set(chain(*parts))))
            lists.append(END)

        rules, pool = self._rules, self._pool
        lists.extend(
            Stamp(self._checksums, rules.common_checksum(), self._most_keys is None).numbers()
        )
        sizes = len(self._tags) // 3, size, len(lists), len(pool)
        header = array(
            "i", Header(MAGIC, VERSION, *sizes, rules.truncate, rules.shortest, common_count)
        )
        index = bytearray().join([header, self._tags, lists, table, pool])
        position, value = own_checksum(index, len(header) + len(self._tags) + len(lists))
        index[position * INT : (position + 1) * INT] = array("i", [value]).tobytes()
        return bytes(index)


def _next_prime(least: int) -> int:
    return next(n for n in count(max(least, 2)) if all(n % d for d in range(2, isqrt(n) + 1)))
