"""The databases of a run, and the look-up of a citation in them."""

from __future__ import annotations

import os
from collections.abc import Iterable

from refer_core import files
from refer_core.commands.settings import FileName, Settings
from refer_core.databases.database import Database, Record
from refer_core.databases.fields import first, parse_fields
from refer_core.diagnostics import NOWHERE, Diagnostic, InputError, Place, Report
from refer_core.encoding import composed
from refer_core.formats.loading import load_database
from refer_core.search.searcher import Searcher
from refer_core.search.words import make_query, readings, spelled_out

#: Builds of GNU refer differ in which of these is their default database.
DEFAULT_DATABASES = ("/usr/dict/papers/Ind", "/usr/share/dict/papers/Ind")
#: The fields in which people keep a citation key.
KEY_FIELDS = "LFK"
_MOST_EXPLAINED = 100


class Library:
    """Opens each database once, and searches those that the settings name."""

    def __init__(self, report: Report, advice: str = "") -> None:
        """`advice` says how to name a database in the front end at hand."""
        self._report = report
        self._advice = advice
        self._opened: dict[str, list[Searcher]] = {}
        self._by_path: dict[str, Searcher] = {}
        self._embedded: list[Searcher] = []
        self._default: list[FileName] | None = None
        self._default_position = 0
        self._settings: Settings | None = None
        self._searchers: list[Searcher] = []
        self._found: dict[str, list[Record]] = {}
        self._problems: dict[str, Diagnostic] = {}
        self._expected: list[str] = []

    def expect(self, queries: Iterable[str]) -> None:
        """Say what is going to be searched for, so that one pass can find it all."""
        self._expected += queries

    def embed(self, database: Database) -> None:
        """Add records that stand in the document. They are searched first."""
        self._embedded.append(Searcher(database))
        self._settings = None

    def load(self, file: FileName) -> Database | None:
        """Read a database afresh, with no regard to any index."""
        try:
            return self._read(file.name)
        except InputError as error:
            self._unreadable(error, file)
            return None

    def open(self, file: FileName) -> list[Searcher]:
        """The database `file`, or all those that its index covers. A failure is reported once."""
        if file.name not in self._opened:
            self._opened[file.name] = []
            try:
                self._opened[file.name] = [
                    self._by_path.setdefault(os.path.realpath(each.database.start.file), each)
                    for each in self._open(file.name)
                ]
            except InputError as error:
                self._unreadable(error, file)
        return self._opened[file.name]

    def _open(self, path: str) -> list[Searcher]:
        if os.path.isfile(path + ".i"):
            from refer_core.search.indexed import open_indexed

            if searchers := open_indexed(path, self._report):
                return searchers
        return [Searcher(self._read(path))]

    def _read(self, path: str) -> Database:
        return load_database(Place(path, 1), files.read(path), self._report)

    def _unreadable(self, error: InputError, file: FileName) -> None:
        self._report(Diagnostic("unreadable", str(error), file.place))

    def searchers(self, settings: Settings) -> list[Searcher]:
        """The databases to search under `settings`, in order."""
        if settings is not self._settings:
            # GNU refer settles on the default database at its first search, and keeps it there.
            if self._default is None:
                self._default = _default_database() if settings.default_database else []
                self._default_position = len(settings.databases)
            named, position = settings.databases, self._default_position
            names = [*named[:position], *self._default, *named[position:]]
            opened = [searcher for name in names for searcher in self.open(name)]
            self._searchers = list(dict.fromkeys(self._embedded + opened))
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

    def matches(self, keywords: str, settings: Settings) -> list[Record]:
        """The records that a citation of `keywords` could mean. Just one is success."""
        self.searchers(settings)
        if keywords not in self._found:
            found = self.search(keywords, settings)
            if len(found) > 1:
                ranks = [key_rank(keywords, record) for record in found]
                if max(ranks) and ranks.count(max(ranks)) == 1:
                    found = [found[ranks.index(max(ranks))]]
            self._found[keywords] = found
        return self._found[keywords]

    def look_up(self, keywords: str, settings: Settings, place: Place) -> list[Record]:
        """The same as `matches`, with a report unless there is just one."""
        found = self.matches(keywords, settings)
        if len(found) != 1:
            from refer_core.search.advice import explain

            if keywords not in self._problems:
                # Looking for the nearest record is slow, and so many misses have one cause.
                searchers, thorough = self._searchers, len(self._problems) < _MOST_EXPLAINED
                self._problems[keywords] = explain(
                    normal_keywords(keywords),
                    found,
                    searchers,
                    settings,
                    self._advice,
                    thorough=thorough,
                )
            self._report(self._problems[keywords]._replace(place=place))
        return found


def normal_keywords(keywords: str) -> str:
    """`keywords` as they were typed, before any run through preconv."""
    if "\\[u" in keywords:
        from refer_core.text.alphabet import unescape_code_points

        keywords = unescape_code_points(keywords)
    return composed(keywords).strip()


def key_rank(keywords: str, record: Record) -> int:
    """How exactly `keywords` are the citation key of `record`; 0 if they are not."""
    fields = parse_fields(record.text)
    values = [first(fields, name).strip().lower() for name in KEY_FIELDS if name in fields]
    if not values:
        return 0
    typed = normal_keywords(keywords).lower()
    items = [item for value in values for item in value.replace(",", " ").split()]
    if typed in values or typed in items:
        return 3 if typed in values else 2
    words = spelled_out(typed).split()
    return int(any(spelled_out(each).split() == words for each in values + items))


def _default_database() -> list[FileName]:
    if named := os.environ.get("REFER"):
        return [FileName(os.path.abspath(named), NOWHERE)]
    present = [x for x in DEFAULT_DATABASES if os.path.exists(x) or os.path.exists(x + ".i")]
    return [FileName(path, NOWHERE) for path in present[:1]]
