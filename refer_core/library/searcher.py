"""Searching one database, by whichever way is cheapest."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from refer_core.library.database import Database, Extent, Record, record_extents
from refer_core.library.keys import RecordKeys, as_imported
from refer_core.text.words import Query, ascii_only, loosely, spelled_out, unsearchable

if TYPE_CHECKING:
    from refer_core.library.imported import ImportedDatabase

#: Making a word table costs about as much as this many scans of the text.
_SCANS_PER_TABLE = 20

#: An index: gives the records that may match a query, or None if it cannot tell.
Shortcut = Callable[[Query], list[Extent] | None]


class Searcher:
    """Searches one database by index, word table or plain scan, whichever is cheapest."""

    def __init__(self, database: Database, shortcut: Shortcut | None = None) -> None:
        self.database = database
        self._shortcut = shortcut
        self._expected: Sequence[str] = ()
        self._tables: dict[tuple[str, int], WordTable] = {}
        self._lowered: bytes | None = None
        self._accented: list[tuple[Extent, bytes]] | None = None
        self._scans = 0
        self._key_tables: dict[str, RecordKeys] = {}

    def keys(self, ignored_fields: str) -> RecordKeys:
        """The table of its keys."""
        if ignored_fields not in self._key_tables:
            self._key_tables[ignored_fields] = RecordKeys(self.database, ignored_fields)
        return self._key_tables[ignored_fields]

    def broken_candidates(self, query: Query) -> list[Record]:  # noqa: ARG002
        """The records that cannot be read, and that might otherwise have matched `query`."""
        return []

    def search(self, query: Query, expected: Sequence[str]) -> list[Record]:
        """The records that match `query`, in order. `expected` has all the run's keywords."""
        self._expected = expected
        candidates = map(self.record_at, self._candidate_extents(query))
        return [each for each in candidates if not query.missing(query.words(each.text))]

    def record_at(self, extent: Extent) -> Record:
        """The record that an extent of the word table stands for."""
        return Record(self.database, *extent)

    def table(self, query: Query, *, whole: bool = False) -> WordTable:
        """A word table that has the words of `query`; or, if `whole`, every word."""
        kind = query.ignore, stem_length(query)
        table = self._tables.get(kind)
        if not table or not (table.is_whole or (not whole and table.covers(query))):
            # Indexing only the words that the document cites takes a third of the time.
            wanted = " ".join(self._expected) if self._expected and not (table or whole) else None
            self._lowered = None
            table = self._tables[kind] = WordTable(*self._text_to_index(table), query, wanted)
        return table

    def _text_to_index(self, earlier: WordTable | None) -> tuple[bytes, list[Extent]]:
        """The text whose words are indexed, and the extent of each record in it."""
        data = self.database.data
        return data, earlier.extents if earlier else record_extents(data)

    def _candidate_extents(self, query: Query) -> Iterable[Extent]:
        if query.reading is ascii_only:  # No table has these parts of words.
            return self._accented_candidates(query)
        if self._shortcut and (indexed := self._shortcut(query)) is not None:
            return indexed
        scans = self._scans if self._shortcut else max(self._scans, len(self._expected))
        if scans < _SCANS_PER_TABLE and not self._tables and (keys := literal_keys(query)):
            self._scans += 1
            return self._scan(sorted((key.encode() for key in keys), key=len, reverse=True))
        return self.table(query).candidates(query)

    def _accented_candidates(self, query: Query) -> list[Extent]:
        """The records that are not all ASCII, and that hold the longest word of `query`."""
        if self._accented is None:
            text, extents = self._text_to_index(None) if self._has_accents() else (b"", [])
            records = ((extent, text[extent[0] : extent[1]]) for extent in extents)
            self._accented = [(extent, x.lower()) for extent, x in records if not x.isascii()]
        longest = max(query.keys, key=len).encode()
        return [extent for extent, record in self._accented if longest in record]

    def _has_accents(self) -> bool:
        return self.database.is_imported or not self.database.data.isascii()

    def _scan(self, keys: list[bytes]) -> Iterator[Extent]:
        if self._lowered is None:
            self._lowered = self.database.data.lower()
        text, end = self._lowered, 0
        while (found := text.find(keys[0], end)) >= 0:
            start, end = self.database.extent_at(found)
            if all(text.find(key, start, end) >= 0 for key in keys[1:]):
                yield start, end


class WholeFile(Searcher):
    """A file that `indxbib -w` has made into a single record, with no fields."""

    def search(self, query: Query, expected: Sequence[str]) -> list[Record]:  # noqa: ARG002
        """The file, if it has the words of `query`."""
        record = Record(self.database, 0, len(self.database.data))
        return [] if query.missing(f" {query.reading(record.text)} ") else [record]


class ImportedSearcher(Searcher):
    """Searches a database in another format, and converts only the records that may match.

    Its word table is made from one text, which joins the `search_text` of every record.
    """

    def __init__(self, database: ImportedDatabase) -> None:
        super().__init__(database)
        self._imported = database
        self._revision = database.revision
        self._text = b""
        self._records: dict[Extent, Record] = {}  #: By where each stands in that text.
        self._added_words = f" {loosely(' '.join(database.added_words))} "

    def search(self, query: Query, expected: Sequence[str]) -> list[Record]:
        """The records that match `query`, in order. `expected` has all the run's keywords."""
        if self._revision != self._imported.revision:
            self._revision = self._imported.revision
            self._records, self._tables, self._accented = {}, {}, None
        return super().search(query, expected)

    def broken_candidates(self, query: Query) -> list[Record]:
        """The records that cannot be read, and whose source has the words of `query`."""
        candidates = map(self.record_at, self._candidate_extents(query))
        return [
            record
            for record in candidates
            if not record.has_fields()
            if not query.missing(query.words(self._imported.search_text(record)))
        ]

    def record_at(self, extent: Extent) -> Record:
        """The record that an extent of the word table stands for."""
        return self._records[extent]

    def _text_to_index(self, earlier: WordTable | None) -> tuple[bytes, list[Extent]]:  # noqa: ARG002
        if not self._records:
            records = list(self._imported.records())
            texts = [self._imported.search_text(record).encode() + b"\n" for record in records]
            extents = pairwise(accumulate(map(len, texts), initial=0))
            self._records, self._text = dict(zip(extents, records, strict=True)), b"".join(texts)
        return self._text, list(self._records)

    def _candidate_extents(self, query: Query) -> Iterable[Extent]:
        """A word that the conversion may have added cannot narrow the search."""
        if query.reading is ascii_only:
            return self._accented_candidates(query)
        narrowing = query._replace(keys=tuple(query.missing(self._added_words)))
        return self.table(narrowing).candidates(narrowing)


def searcher_for(database: Database) -> Searcher:
    """The searcher for a database that has no index."""
    imported = as_imported(database)
    return ImportedSearcher(imported) if imported else Searcher(database)


def literal_keys(query: Query) -> list[str]:
    """The keys that a matching record must hold letter for letter, apart from their case."""
    return [] if query.reading is loosely else [key for key in query.keys if key.isascii()]


# A table of the words in a database, made in one pass so that no search needs another. The table
# maps each stem to the records that have it. A stem is the first six bytes of a word, in lower case
# and with no accents or escapes: `Gödel` and `godel` both give `godel`, and `typesetting` gives
# `typese`. So the table may name records that do not match a query, but it never leaves out one
# that does, and the caller checks each.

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
        expected = _make_stemmer(1, length)((wanted or "").encode("utf-8", "replace"))
        self._wanted = {*query_stems(query), *expected}
        stems = _make_stemmer(
            1 if self.is_whole else min(map(len, self._wanted), default=1), length
        )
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
    """Make the postings of only the `wanted` stems."""
    # In a large library, each look-up of a stem misses the processor's cache; so make only one.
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


def _make_stemmer(shortest: int, length: int) -> Callable[[bytes], list[bytes]]:
    find = re.compile(rb" ([^ ]{%d,%d}+)" % (shortest, length)).findall

    def stems(text: bytes) -> list[bytes]:
        if _BACKSLASH in text:
            text += b"".join(
                [_without_escapes(word) for word in text.split() if _BACKSLASH in word]
            )
        if not text.isascii():
            text = b" ".join([x if x.isascii() else _without_accents(x) for x in text.split()])
        return find(b" " + text.translate(_WORD_BYTES))

    return stems


@lru_cache(1 << 16)
def _without_escapes(word: bytes) -> bytes:
    """A word with escapes, in the two readings in which those are letters."""
    text = word.decode("utf-8", "replace")
    return f" {spelled_out(text)} {loosely(text)}".encode()


@lru_cache(1 << 16)
def _without_accents(word: bytes) -> bytes:
    return loosely(word.replace(b"\\", b" ").decode("utf-8", "replace")).encode()
