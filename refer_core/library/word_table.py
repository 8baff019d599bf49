"""A table of the words in a database, made in one pass so that no search needs another.

The table maps each stem to the records that have it. A stem is the first six bytes of a word, in
lower case and with no accents or escapes: `Gödel` and `godel` both give `godel`, and `typesetting`
gives `typese`. So the table may name records that do not match a query, but it never leaves out one
that does, and the caller checks each.
"""

from __future__ import annotations

import re
from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache, partial

from refer_core.library.database import Extent
from refer_core.text.words import Query, loosely, spelled_out, unsearchable

#: Looking a number up by bisection costs about as much as stepping over this many.
_BISECTION_COST = 16
_STEM = 6
_BACKSLASH = ord("\\")
#: Puts ASCII letters in lower case, and spaces in place of the rest of ASCII.
_WORD_BYTES = bytes(x if x > 127 or chr(x).isalnum() else 32 for x in bytes(range(256)).lower())

#: For each stem, the positions of the records that hold it, in order and once for each time.
Postings = Mapping[bytes, Sequence[int]]


def intersect(lists: list[Sequence[int]]) -> Sequence[int]:
    """The numbers that are in every one of `lists`."""
    common, *others = sorted(lists, key=len)
    for other in others:
        if len(common) * _BISECTION_COST < len(other):
            last = len(other) - 1
            common = [n for n in common if other[bisect_left(other, n, 0, last)] == n]
        else:
            common = sorted(set(common).intersection(other))
    return common


class WordTable:
    """An inverted index from the stems of words to the records that have them."""

    def __init__(
        self, data: bytes, extents: list[Extent], query: Query, wanted: str | None = None
    ) -> None:
        """Index for queries with the settings of `query`. With `wanted`, index only those words."""
        self.extents = extents
        length = stem_length(query)
        self.is_whole = wanted is None
        expected = _stemmer(1, length)((wanted or "").encode("utf-8", "replace"))
        self._wanted = {*query_stems(query), *expected}
        stems = _stemmer(1 if self.is_whole else min(map(len, self._wanted), default=1), length)
        hide = field_remover(data, query.ignore)
        texts: Iterable[bytes] = (data[start:end] for start, end in extents)
        if hide:
            texts = (hide(b"\n", b"\n" + text) for text in texts)
        records = map(stems, texts)
        self.postings = _index_all(records) if self.is_whole else _index_only(self._wanted, records)

    def covers(self, query: Query) -> bool:
        """Whether the table has indexed the words of `query`."""
        return self.is_whole or self._wanted.issuperset(query_stems(query))

    def candidates(self, query: Query) -> list[Extent]:
        """The records that may match `query`."""
        lists: list[Sequence[int]] = [self.postings.get(stem, ()) for stem in query_stems(query)]
        return self.extents_of(intersect(lists)) if lists else self.extents

    def extents_of(self, numbers: Sequence[int]) -> list[Extent]:
        """The records at these positions, each of them once."""
        return [self.extents[number] for number in dict.fromkeys(numbers)]


def _index_all(records: Iterable[list[bytes]]) -> Postings:
    postings: defaultdict[bytes, array[int]] = defaultdict(partial(array, "i"))
    for number, stems in enumerate(records):
        for stem in stems:
            postings[stem].append(number)
    return postings


def _index_only(wanted: set[bytes], records: Iterable[list[bytes]]) -> Postings:
    """In a large library, each look-up of a stem misses the processor's cache; so make only one."""
    postings = {stem: array("i") for stem in wanted}
    for number, stems in enumerate(records):
        for numbers in map(postings.get, stems):
            if numbers is not None:
                numbers.append(number)
    return postings


def stem_length(query: Query) -> int:
    """The length of a stem: less than usual if shorter keys can match the start of a word."""
    return query.truncate if 0 < query.truncate < _STEM else _STEM


def query_stems(query: Query) -> list[bytes]:
    """The stems that a record must have to match `query`."""
    length = stem_length(query)
    stems = []
    for key in query.keys:
        word = (key if key.isascii() else loosely(key).lstrip().partition(" ")[0]).encode()
        if len(word) >= (length if query.is_prefix(key) else 1):
            stems.append(word[:length])
    return stems


def field_remover(data: bytes, ignore: str) -> Callable[[bytes, bytes], bytes] | None:
    """A function that removes field names and ignored fields, or None if there is no need."""
    harmful = rb"%(?:[%" + re.escape(ignore).encode() + rb"]|[^\n][^ \n])"
    if re.match(harmful, data) or re.search(b"\n" + harmful, data):
        return re.compile(unsearchable(ignore).encode()).sub
    return None


def _stemmer(shortest: int, length: int) -> Callable[[bytes], list[bytes]]:
    find = re.compile(rb" ([^ ]{%d,%d}+)" % (shortest, length)).findall

    def stems(text: bytes) -> list[bytes]:
        if _BACKSLASH in text:
            text += b"".join([_unescaped(word) for word in text.split() if _BACKSLASH in word])
        if not text.isascii():
            text = b" ".join([x if x.isascii() else _unaccented(x) for x in text.split()])
        return find(b" " + text.translate(_WORD_BYTES))

    return stems


@lru_cache(1 << 16)
def _unescaped(word: bytes) -> bytes:
    text = word.decode("utf-8", "replace")
    return f" {spelled_out(text)} {loosely(text)}".encode()


@lru_cache(1 << 16)
def _unaccented(word: bytes) -> bytes:
    return loosely(word.replace(b"\\", b" ").decode("utf-8", "replace")).encode()
