"""Making an index."""

from __future__ import annotations

import os
from array import array
from collections import defaultdict
from collections.abc import Callable
from itertools import chain, count, islice
from math import isqrt

from refer_core.library.database import record_extents
from refer_core.library.index_format import (
    END,
    INT,
    MAGIC,
    VERSION,
    Header,
    KeyRules,
    Stamp,
    checksum,
    key_hash,
    own_checksum,
)

_SMALLEST_TABLE = 997
_RECORDS_PER_REPORT = 10_000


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
