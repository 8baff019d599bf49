"""The databases of a run, and the look-up of a citation in them.

A query is first tried as a key, in every database. Only if no work has that key is it split into
keywords. So `bert` finds the work whose key is `bert`, even if ten others have it in their titles.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from functools import partial

from refer_core.commands.settings import FileName, Settings
from refer_core.databases.database import Database, Record
from refer_core.databases.keys import (
    KeyMatch,
    KeyTable,
    is_mistaken_key,
    key_match,
    own_key,
    records_with_key,
)
from refer_core.diagnostics import NOWHERE, Diagnostic, InputError, Place, Report, quoted
from refer_core.formats.loading import Loader
from refer_core.search.searcher import Searcher, searcher_for
from refer_core.sources import files
from refer_core.sources.encoding import composed
from refer_core.text.words import make_query, readings
from refer_core.values import NamedTuple

#: Builds of GNU refer differ in which of these is their default database.
DEFAULT_DATABASES = ("/usr/dict/papers/Ind", "/usr/share/dict/papers/Ind")
_MOST_EXPLAINED = 100
_MOST_COPIES = 10


class Matches(NamedTuple):
    """What a query finds."""

    records: list[Record]  #: Just one is success.
    holders: Sequence[Record] = ()  #: If the query is a key, every record that has it.


class Library:
    """Opens each database once, and searches those that the settings name."""

    def __init__(self, report: Report, advice: str = "") -> None:
        """`advice` says how to name a database in the front end at hand."""
        self._report = report
        self._advice = advice
        self.loader = Loader(report)
        self._opened: dict[str, list[Searcher]] = {}
        self._by_path: dict[str, Searcher] = {}
        self._embedded: list[Searcher] = []
        self._default: list[FileName] | None = None
        self._default_position = 0
        self._settings: Settings | None = None
        self._searchers: list[Searcher] = []
        self._key_tables: list[KeyTable] = []
        self._all_key_tables: dict[tuple[Database, str], KeyTable] = {}
        self._found: dict[tuple[str, bool], Matches] = {}
        self._problems: dict[tuple[str, bool], Diagnostic | None] = {}
        self._misses = 0
        self._expected: list[str] = []

    def expect(self, queries: Iterable[str]) -> None:
        """Say what is going to be searched for, so that one pass can find it all."""
        self._expected += queries

    def embed(self, database: Database) -> None:
        """Add records that stand in the document. They are searched first."""
        self._embedded.append(searcher_for(database))
        self._settings = None

    def load(self, file: FileName) -> Database | None:
        """Read a database afresh, with no regard to any index."""
        try:
            return self._load(file, file.name, files.read(file.name))
        except InputError as error:
            self._unreadable(error, file)
            return None

    def open(self, file: FileName) -> list[Searcher]:
        """The database `file`, or all those that its index covers. A failure is reported once."""
        path = os.path.abspath(file.name)
        if path not in self._opened:
            self._opened[path] = []
            try:
                self._opened[path] = [
                    self._by_path.setdefault(os.path.realpath(each.database.start.file), each)
                    for each in self._open(file)
                ]
            except InputError as error:
                self._unreadable(error, file)
        return self._opened[path]

    def _open(self, file: FileName) -> list[Searcher]:
        if os.path.isfile(file.name + ".i"):
            from refer_core.search.indexed import open_indexed

            if searchers := open_indexed(file.name, partial(self._load, file), self._report):
                return searchers
        return [searcher_for(self._load(file, file.name, files.read(file.name)))]

    def _load(self, named: FileName, path: str, data: bytes) -> Database:
        return self.loader.load(Place(path, 1), data, encoding=named.encoding)

    def _unreadable(self, error: InputError, file: FileName) -> None:
        self._report(Diagnostic("unreadable", str(error), file.place))

    def searchers(self, settings: Settings) -> list[Searcher]:
        """The databases to search under `settings`, in order."""
        if settings is not self._settings:
            # GNU refer settles on the default database at its first search, and keeps it there.
            if self._default is None:
                self._default = _default_database(settings) if settings.default_database else []
                self._default_position = len(settings.databases)
            named, position = settings.databases, self._default_position
            names = [*named[:position], *self._default, *named[position:]]
            opened = [searcher for name in names for searcher in self.open(name)]
            self._searchers = list(dict.fromkeys(self._embedded + opened))
            self._key_tables = [
                self._all_key_tables.setdefault(kind, KeyTable(*kind))
                for kind in ((each.database, settings.search_ignore) for each in self._searchers)
            ]
            self._settings, self._found, self._problems = settings, {}, {}
        return self._searchers

    def search(self, keywords: str, settings: Settings, *, prose: bool = False) -> list[Record]:
        """Every record that has all of `keywords`; with `prose`, also text that has no fields."""
        searchers = self.searchers(settings)
        keywords = normal_keywords(keywords)
        for reading in readings(keywords):
            query = make_query(keywords, reading, settings.search_truncate, settings.search_ignore)
            found = [
                record
                for searcher in (searchers if query.keys else ())
                for record in searcher.search(query, self._expected)
                if prose or record.has_fields()
            ]
            if found:
                return found
        return []

    def with_key(self, key: str, settings: Settings) -> list[Record]:
        """The records that have `key`. It means the first."""
        self.searchers(settings)
        return records_with_key(key, self._key_tables)

    def all_keys(self, settings: Settings) -> list[str]:
        """Every key of the databases."""
        self.searchers(settings)
        return [key for table in self._key_tables for key in table.all_keys()]

    def matches(self, query: str, settings: Settings, *, keys_only: bool = False) -> Matches:
        """The records that a citation could mean: that of its key, or else those of its words."""
        self.searchers(settings)
        keys_only = keys_only or settings.keys_only
        if (query, keys_only) not in self._found:
            typed = normal_keywords(query)
            holders = self.with_key(typed, settings)
            if holders:
                found = Matches([x for x in holders[:1] if x.has_fields()], holders)
            else:
                found = Matches([] if keys_only else _best(typed, self.search(typed, settings)))
            self._found[query, keys_only] = found
        return self._found[query, keys_only]

    def look_up(
        self, query: str, settings: Settings, place: Place, *, keys_only: bool = False
    ) -> list[Record]:
        """The records of `matches`, with a report unless there is one and no doubt about it."""
        found = self.matches(query, settings, keys_only=keys_only)
        if (query, keys_only) not in self._problems:
            problem = self._problem(normal_keywords(query), found, settings, keys_only=keys_only)
            self._problems[query, keys_only] = problem
        if problem := self._problems[query, keys_only]:
            self._report(problem._replace(place=place))
        return found.records

    def _problem(
        self, query: str, found: Matches, settings: Settings, *, keys_only: bool
    ) -> Diagnostic | None:
        records, holders = found
        if len(records) == 1 and holders:
            if len(holders) == 1 or len({each.text for each in holders}) == 1:
                return None
        elif len(records) == 1 and not is_mistaken_key(query, records[0]):
            return None
        from refer_core.search import advice

        if holders and not records:
            return Diagnostic("missing", f"the record of the key {quoted(query)} cannot be read")
        if len(records) == 1:
            if holders:
                return advice.shared_key(query, holders)
            return advice.mistaken_key(query, records[0])
        # Looking for the nearest record is slow, and so many misses have one cause.
        self._misses += 1
        thorough = self._misses <= _MOST_EXPLAINED
        if self._searchers and (keys_only or settings.keys_only):
            return advice.unknown_key(query, self.all_keys(settings) if thorough else ())
        return advice.explain(
            query, records, self._searchers, settings, self._advice, thorough=thorough
        )


def _best(query: str, found: list[Record]) -> list[Record]:
    """Of the records that keywords found, those still in doubt. Copies of one count once."""
    if len(found) < 2:
        return found
    if len({(own_key(each), each.text) for each in found[:_MOST_COPIES]}) == 1:
        return found[:1] if own_key(found[0]) and len(found) < _MOST_COPIES else found
    ranks = [key_match(query, record) for record in found]
    if max(ranks) > KeyMatch.NONE and ranks.count(max(ranks)) == 1:
        return [found[ranks.index(max(ranks))]]
    return found


def normal_keywords(keywords: str) -> str:
    """`keywords` as they were typed, before any run through preconv."""
    if "\\[u" in keywords:
        from refer_core.text.alphabet import unescape_code_points

        keywords = unescape_code_points(keywords)
    return composed(keywords).strip()


def _default_database(settings: Settings) -> list[FileName]:
    if named := os.environ.get("REFER"):
        return [FileName(os.path.abspath(named), NOWHERE, settings.database_encoding)]
    present = [x for x in DEFAULT_DATABASES if os.path.exists(x) or os.path.exists(x + ".i")]
    return [FileName(path, NOWHERE, settings.database_encoding) for path in present[:1]]
