"""Searching one database, by whichever way is cheapest."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from refer_core.databases.database import Database, Record, Span, record_spans
from refer_core.search.table import WordTable
from refer_core.search.words import Query, loosely

#: Making the word table costs about as much as this many scans of the text.
_SCANS_BEFORE_TABLE = 12

#: An index: gives the records that may match a query, or None if it cannot tell.
Shortcut = Callable[[Query], list[Span] | None]


class Searcher:
    """A database, with whatever has been learnt about its words."""

    def __init__(self, database: Database, shortcut: Shortcut | None = None) -> None:
        self.database = database
        self._shortcut = shortcut
        self._tables: dict[str, WordTable] = {}
        self._lowered: bytes | None = None
        self._scans = 0

    def search(self, query: Query, *, use_index: bool = True) -> list[Record]:
        """The records that match `query`, in order."""
        spans = self._shortcut(query) if self._shortcut and use_index else None
        candidates = (Record(self.database, *span) for span in self._spans(query, spans))
        return [each for each in candidates if not query.missing(query.words(each.text))]

    def table(self, ignore: str) -> WordTable:
        """The word table for searches that ignore these fields."""
        if ignore not in self._tables:
            data = self.database.data
            self._tables[ignore] = WordTable(data, record_spans(data), ignore)
            self._lowered = None
        return self._tables[ignore]

    def _spans(self, query: Query, indexed: list[Span] | None) -> Iterable[Span]:
        if indexed is not None:
            return indexed
        if self._scans < _SCANS_BEFORE_TABLE and query.ignore not in self._tables:
            # Such a key stands in the text as it is, so a plain substring search finds it.
            if keys := literal_keys(query):
                self._scans += 1
                return self._scan(sorted((key.encode() for key in keys), key=len, reverse=True))
        return self.table(query.ignore).candidates(query)

    def _scan(self, keys: list[bytes]) -> Iterator[Span]:
        if self._lowered is None:
            self._lowered = self.database.data.lower()
        text, end = self._lowered, 0
        while (found := text.find(keys[0], end)) >= 0:
            start, end = self.database.span_at(found)
            if all(text.find(key, start, end) >= 0 for key in keys[1:]):
                yield start, end


class WholeFile(Searcher):
    """A file that `indxbib -w` has made into a single record, with no fields."""

    def search(self, query: Query, *, use_index: bool = True) -> list[Record]:  # noqa: ARG002
        """The file, if it has the words of `query`."""
        record = Record(self.database, 0, len(self.database.data))
        return [] if query.missing(f" {query.reading(record.text)} ") else [record]


def literal_keys(query: Query) -> list[str]:
    """The keys that a matching record must hold letter for letter, apart from their case."""
    return [] if query.reading is loosely else [key for key in query.keys if key.isascii()]
