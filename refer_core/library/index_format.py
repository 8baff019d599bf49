"""GNU's format for an index. docs/indexes.rst describes it, and the stamp that we add."""

from __future__ import annotations

import re
from collections.abc import Callable
from zlib import crc32

from refer_core.library.word_table import field_remover
from refer_core.text.words import unsearchable
from refer_core.values import NamedTuple

MAGIC, VERSION = 0x23021964, 1
INT = 4  #: The size of each number, in bytes.
END = -1  #: Ends a list, and stands for an empty bucket.
#: Marks our stamp, which stands after the last list, where GNU's programs never look.
STAMP = 0x72656631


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
        """The same for the records of `data`, but faster, since it may leave out short words."""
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
