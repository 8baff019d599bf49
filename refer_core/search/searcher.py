"""Searching one database, by whichever way is cheapest."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, pairwise

from refer_core.databases.database import Database, Record, Span, record_spans
from refer_core.databases.keys import as_imported
from refer_core.search.table import WordTable, stem_length
from refer_core.text.words import Query, ascii_only, loosely

TYPE_CHECKING = False
if TYPE_CHECKING:
    from refer_core.databases.imported import ImportedDatabase

#: Making a word table costs about as much as this many scans of the text.
_SCANS_PER_TABLE = 20

#: An index: gives the records that may match a query, or None if it cannot tell.
Shortcut = Callable[[Query], list[Span] | None]


class Searcher:
    """Searches one database by index, word table or plain scan, whichever is cheapest."""

    def __init__(self, database: Database, shortcut: Shortcut | None = None) -> None:
        self.database = database
        self._shortcut = shortcut
        self._expected: Sequence[str] = ()
        self._tables: dict[tuple[str, int], WordTable] = {}
        self._lowered: bytes | None = None
        self._accented: list[tuple[Span, bytes]] | None = None
        self._scans = 0

    def search(self, query: Query, expected: Sequence[str]) -> list[Record]:
        """The records that match `query`, in order. `expected` has all the run's keywords."""
        self._expected = expected
        candidates = map(self.record_at, self._spans(query))
        return [each for each in candidates if not query.missing(query.words(each.text))]

    def record_at(self, span: Span) -> Record:
        """The record that a span of the word table stands for."""
        return Record(self.database, *span)

    def table(self, query: Query, *, whole: bool = False) -> WordTable:
        """A word table that has the words of `query`; or, if `whole`, every word."""
        kind = query.ignore, stem_length(query)
        table = self._tables.get(kind)
        if not table or not (table.is_whole or (not whole and table.covers(query))):
            # Indexing only the words that the document cites takes a third of the time.
            wanted = " ".join(self._expected) if self._expected and not (table or whole) else None
            self._lowered = None
            table = self._tables[kind] = WordTable(*self._searchable(table), query, wanted)
        return table

    def _searchable(self, earlier: WordTable | None) -> tuple[bytes, list[Span]]:
        """The text whose words are indexed, and the span of each record in it."""
        data = self.database.data
        return data, earlier.spans if earlier else record_spans(data)

    def _spans(self, query: Query) -> Iterable[Span]:
        if query.reading is ascii_only:  # No table has these parts of words.
            return self._beside_accents(query)
        if self._shortcut and (indexed := self._shortcut(query)) is not None:
            return indexed
        scans = self._scans if self._shortcut else max(self._scans, len(self._expected))
        if scans < _SCANS_PER_TABLE and not self._tables and (keys := literal_keys(query)):
            self._scans += 1
            return self._scan(sorted((key.encode() for key in keys), key=len, reverse=True))
        return self.table(query).candidates(query)

    def _beside_accents(self, query: Query) -> list[Span]:
        """The records that are not all ASCII, and that hold the longest word of `query`."""
        if self._accented is None:
            text, spans = self._searchable(None) if self._has_accents() else (b"", [])
            records = ((span, text[span[0] : span[1]]) for span in spans)
            self._accented = [(span, x.lower()) for span, x in records if not x.isascii()]
        longest = max(query.keys, key=len).encode()
        return [span for span, record in self._accented if longest in record]

    def _has_accents(self) -> bool:
        return self.database.is_imported or not self.database.data.isascii()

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


class ImportedSearcher(Searcher):
    """Searches a database in another format, and converts only the records that may match."""

    def __init__(self, database: ImportedDatabase) -> None:
        super().__init__(database)
        self._imported = database
        self._numbers: dict[Span, int] = {}
        self._text = b""
        self._added_words = f" {loosely(' '.join(database.added_words))} "

    def record_at(self, span: Span) -> Record:
        """The record that a span of the word table stands for."""
        return self._imported.record(self._numbers[span])

    def _searchable(self, earlier: WordTable | None) -> tuple[bytes, list[Span]]:  # noqa: ARG002
        if not self._numbers:
            numbers = range(len(self._imported.keys))
            texts = [self._imported.search_text(number).encode() + b"\n" for number in numbers]
            spans = pairwise(accumulate(map(len, texts), initial=0))
            self._numbers, self._text = dict(zip(spans, numbers, strict=True)), b"".join(texts)
        return self._text, list(self._numbers)

    def _spans(self, query: Query) -> Iterable[Span]:
        """A word that the conversion may have added cannot narrow the search."""
        if query.reading is ascii_only:
            return self._beside_accents(query)
        narrowing = query._replace(keys=tuple(query.missing(self._added_words)))
        return self.table(narrowing).candidates(narrowing)


def searcher_for(database: Database) -> Searcher:
    """The searcher for a database that has no index."""
    imported = as_imported(database)
    return ImportedSearcher(imported) if imported else Searcher(database)


def literal_keys(query: Query) -> list[str]:
    """The keys that a matching record must hold letter for letter, apart from their case."""
    return [] if query.reading is loosely else [key for key in query.keys if key.isascii()]
