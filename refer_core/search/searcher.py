"""Searching one database, by whichever way is cheapest."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from refer_core.databases.database import Database, Record, Span, record_spans
from refer_core.search.table import WordTable, stem_length
from refer_core.search.words import Query, loosely

#: Making a word table costs about as much as this many scans of the text.
_SCANS_PER_TABLE = 20

#: An index: gives the records that may match a query, or None if it cannot tell.
Shortcut = Callable[[Query], list[Span] | None]


class Searcher:
    """A database, with whatever has been learnt about its words."""

    def __init__(self, database: Database, shortcut: Shortcut | None = None) -> None:
        self.database = database
        self._shortcut = shortcut
        self._expected: Sequence[str] = ()
        self._tables: dict[tuple[str, int], WordTable] = {}
        self._lowered: bytes | None = None
        self._scans = 0

    def search(self, query: Query, expected: Sequence[str]) -> list[Record]:
        """The records that match `query`, in order. `expected` has all the run's keywords."""
        self._expected = expected
        candidates = (Record(self.database, *span) for span in self._spans(query))
        return [each for each in candidates if not query.missing(query.words(each.text))]

    def table(self, query: Query, *, whole: bool = False) -> WordTable:
        """A word table that has the words of `query`; or, if `whole`, every word."""
        kind = query.ignore, stem_length(query)
        table = self._tables.get(kind)
        if not table or not (table.is_whole or (not whole and table.covers(query))):
            # Filing only the words that will be wanted takes a third of the time.
            wanted = " ".join(self._expected) if self._expected and not (table or whole) else None
            self._lowered, data = None, self.database.data
            spans = table.spans if table else record_spans(data)
            table = self._tables[kind] = WordTable(data, spans, query, wanted)
        return table

    def _spans(self, query: Query) -> Iterable[Span]:
        if self._shortcut and (indexed := self._shortcut(query)) is not None:
            return indexed
        scans = self._scans if self._shortcut else max(self._scans, len(self._expected))
        if scans < _SCANS_PER_TABLE and not self._tables and (keys := literal_keys(query)):
            self._scans += 1
            return self._scan(sorted((key.encode() for key in keys), key=len, reverse=True))
        return self.table(query).candidates(query)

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

    def search(self, query: Query, expected: Sequence[str]) -> list[Record]:  # noqa: ARG002
        """The file, if it has the words of `query`."""
        record = Record(self.database, 0, len(self.database.data))
        return [] if query.missing(f" {query.reading(record.text)} ") else [record]


def literal_keys(query: Query) -> list[str]:
    """The keys that a matching record must hold letter for letter, apart from their case."""
    return [] if query.reading is loosely else [key for key in query.keys if key.isascii()]
