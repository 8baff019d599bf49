"""The look-ups of one run: which record each citation means, and what to say if there is doubt.

A query is first tried as a key, in every database, and then as an identifier. It is split into
keywords only where the writer has asked for a search. So `bert` finds the work whose key is `bert`,
and in a BibTeX file that has no such key it finds nothing, even if a title has the word.

A build opens its files once. An editor asks again and again for hours, and pays for a file only
when that has changed. So a `Library` lasts, and `Lookups` has what belongs to one run.
"""

import os
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from refer_core.commands.settings import FileName, Settings
from refer_core.diagnostics import NOWHERE, Diagnostic, InputError, Place, Report, quoted
from refer_core.library.database import Database, Record, names_run_together, repeated_fields
from refer_core.library.formats.loading import load_database, share_definitions
from refer_core.library.keys import (
    FIND,
    KeyMatch,
    RecordKeys,
    are_one_work,
    as_imported,
    identifier_in,
    is_mistaken_key,
    key_match,
    keywords_in,
    records_with_identifier,
    records_with_key,
)
from refer_core.library.searcher import Searcher, searcher_for
from refer_core.sources import files
from refer_core.sources.files import FileVersion
from refer_core.sources.source_file import SourceFile, as_troff_reads, composed
from refer_core.text.words import loosely, make_query, readings

#: Whether a query that is no key is taken for keywords. `Citation.search` explains the values.
Search = Literal["never", "if-asked", "always"]

#: Builds of GNU refer differ in which of these is their default database.
DEFAULT_DATABASES = ("/usr/dict/papers/Ind", "/usr/share/dict/papers/Ind")
#: Looking for the nearest record is slow, and more misses than this have one cause.
_MOST_EXPLAINED = 100
_MOST_COPIES = 10


class OpenFile(NamedTuple):
    """What came of opening a file."""

    searchers: list[Searcher]  #: One, unless it has an index that covers several databases.
    problems: list[Diagnostic]  #: Those of its index, and of each database as a whole.
    versions: list[FileVersion]  #: Of each file that was read or looked for.


class Library:
    """Opens databases, and keeps them from one run to the next."""

    def __init__(self) -> None:
        self._open_files: dict[tuple[str, str, str], OpenFile] = {}
        self.replaced = 0  #: How often a file has changed, so that its old database was dropped.

    def paths(self) -> set[str]:
        """The absolute path of each file that is open."""
        return {path for _, path, _ in self._open_files}

    def open(self, file: FileName) -> OpenFile:
        """The database `file` as it is now. If it cannot be read, raise an `InputError`."""
        # Messages give the name as it was typed, and a relative name depends on the working folder.
        identity = file.name, os.path.abspath(file.name), file.encoding
        kept = self._open_files.pop(identity, None)
        if not (kept and all(version.is_current() for version in kept.versions)):
            self.replaced += bool(kept)
            kept = _open_file(file)
        self._open_files[identity] = kept
        return kept


def _open_file(file: FileName) -> OpenFile:
    def load(path: str, data: bytes) -> Database:
        return load_database(SourceFile(Place(path, 1), data, file.encoding))

    versions = [FileVersion(file.name), FileVersion(file.name + ".i")]
    problems: list[Diagnostic] = []
    searchers: list[Searcher] = []
    if os.path.isfile(file.name + ".i"):
        from refer_core.library.indexed import open_indexed

        searchers = open_indexed(file.name, load, problems.append)
    searchers = searchers or [searcher_for(load(file.name, files.read(file.name)))]
    for database in (searcher.database for searcher in searchers):
        problems += database.problems
        versions.append(FileVersion(database.start.file, database.source.data))
    return OpenFile(searchers, problems, versions)


def default_database(settings: Settings) -> list[FileName]:
    """The database that `$REFER` names, or else GNU's default if that exists."""
    if named := os.environ.get("REFER"):
        return [FileName(os.path.abspath(named), NOWHERE, settings.database_encoding)]
    present = [x for x in DEFAULT_DATABASES if os.path.exists(x) or os.path.exists(x + ".i")]
    return [FileName(path, NOWHERE, settings.database_encoding) for path in present[:1]]


class Matches(NamedTuple):
    """What a query finds."""

    records: list[Record]  #: Just one is success.
    holders: Sequence[Record] = ()  #: If the query is a key, every record that has it.


class Lookups:
    """Searches a document's own records, and the files of a library that the settings name."""

    def __init__(self, report: Report, advice: str = "", library: Library | None = None) -> None:
        """`advice` says how to name a database in the front end at hand."""
        self._report = report
        self._advice = advice
        self._library = library or Library()
        #: Whoever prints a record that no look-up has found must report its mistakes through this.
        self.problems = RecordProblems(report)
        self._opened: dict[str, list[Searcher]] = {}
        self._by_real_path: dict[str, Searcher] = {}
        self._embedded: list[Searcher] = []
        self._databases: dict[Database, None] = {}  #: All that the run has met, in order.
        self._default: list[FileName] | None = None
        self._default_position = 0
        self._expected: list[str] = []
        self._misses = 0
        #: The settings of the last search, and what holds for as long as they do.
        self._settings: Settings | None = None
        self._searchers: list[Searcher] = []
        self._key_tables: list[RecordKeys] = []
        self._found: dict[tuple[str, Search], Matches] = {}
        self._doubts: dict[tuple[str, Search], Diagnostic | None] = {}

    def expect(self, queries: Iterable[str]) -> None:
        """Say what is going to be searched for, so that one pass can find it all."""
        self._expected += queries

    def embed(self, database: Database) -> None:
        """Add records that stand in the document. They are searched first."""
        self._embedded.append(searcher_for(database))
        self._databases[database] = None
        self._settings = None

    def load(self, source: SourceFile, named_at: Place = NOWHERE) -> Database | None:
        """The database in bytes that are at hand. A failure is reported at `named_at`."""
        try:
            database = load_database(source)
        except InputError as error:
            self._report(Diagnostic("unreadable", str(error), named_at))
            return None
        for problem in database.problems:
            self._report(problem)
        self._databases[database] = None
        return database

    def read(self, file: FileName) -> Database | None:
        """Read a database afresh, with no regard to any index. A failure is reported."""
        try:
            data = files.read(file.name)
        except InputError as error:
            self._report(Diagnostic("unreadable", str(error), file.place))
            return None
        return self.load(SourceFile(Place(file.name, 1), data, file.encoding), file.place)

    def open(self, file: FileName) -> list[Searcher]:
        """The database `file`, or all those that its index covers. A failure is reported once."""
        path = os.path.abspath(file.name)
        known = self._opened.get(path)
        if known is None or any(_lacks_encoding(each, file) for each in known):
            self._opened[path] = self._open(file)
        return self._opened[path]

    def _open(self, file: FileName) -> list[Searcher]:
        try:
            opened = self._library.open(file)
        except InputError as error:
            self._report(Diagnostic("unreadable", str(error), file.place))
            return []
        for problem in opened.problems:
            self._report(problem)
        # A file that has two names is still one database.
        searchers = []
        for each in opened.searchers:
            path = os.path.realpath(each.database.start.file)
            if (known := self._by_real_path.get(path)) and _lacks_encoding(known, file):
                self._databases.pop(self._by_real_path.pop(path).database, None)
            searchers.append(self._by_real_path.setdefault(path, each))
        self._databases |= dict.fromkeys(searcher.database for searcher in searchers)
        return searchers

    def link_databases(self) -> None:
        """Let the databases so far use each other's strings. Call this before reading a record."""
        share_definitions(list(self._databases))

    def searchers(self, settings: Settings) -> list[Searcher]:
        """The databases to search under `settings`, in order."""
        if settings is not self._settings:
            opened = [
                searcher for name in self._database_files(settings) for searcher in self.open(name)
            ]
            self._searchers = list(dict.fromkeys(self._embedded + opened))
            self._key_tables = [each.keys(settings.search_ignore) for each in self._searchers]
            self._settings, self._found, self._doubts = settings, {}, {}
            self.link_databases()
        return self._searchers

    def _database_files(self, settings: Settings) -> list[FileName]:
        """The files to search, in order."""
        # GNU refer settles on the default database at its first search, and keeps it in place.
        if self._default is None:
            self._default = default_database(settings) if settings.default_database else []
            self._default_position = len(settings.databases)
        named, position = settings.databases, self._default_position
        return [*named[:position], *self._default, *named[position:]]

    def search(self, keywords: str, settings: Settings, *, prose: bool = False) -> list[Record]:
        """Every record that has all of `keywords`; with `prose`, also text that has no fields."""
        return self._search(normal_keywords(keywords), self.searchers(settings), settings, prose)

    def _search(
        self, keywords: str, searchers: list[Searcher], settings: Settings, prose: bool = False
    ) -> list[Record]:
        for reading in readings(keywords) if searchers else ():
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
        """Every key and alias of the databases."""
        self.searchers(settings)
        return [key for table in self._key_tables for key in table.all_keys()]

    def matches(self, query: str, settings: Settings, search: Search) -> Matches:
        """The records that a citation could mean: that of its key, or else those of its words."""
        self.searchers(settings)
        if (query, search) not in self._found:
            typed = normal_keywords(query)
            if holders := self.with_key(typed, settings):
                found = Matches([holders[0]] if holders[0].has_fields() else [], holders)
            elif (by_identifier := self._by_identifier(typed, settings)) is not None:
                found = Matches(by_identifier)
            else:
                keywords = keywords_in(typed) or typed
                searchers = self.searchers_for(typed, settings, search)
                found = Matches(
                    _narrow_matches(keywords, self._search(keywords, searchers, settings))
                )
            self._found[query, search] = found
        return self._found[query, search]

    def searchers_for(self, query: str, settings: Settings, search: Search) -> list[Searcher]:
        """The databases in which a query that is no key is taken for keywords."""
        searchers = self.searchers(settings)
        if keywords_in(query):
            return searchers
        if search == "never" or settings.keys_only:
            return []
        if search == "always" or len(query.split()) > 1:
            return searchers
        return [each for each in searchers if not each.database.is_imported]

    def _by_identifier(self, query: str, settings: Settings) -> list[Record] | None:
        """The records that `doi:…` or the like could mean; or None if it is to be keywords."""
        if not (identifier := identifier_in(query)):
            return None
        databases = [searcher.database for searcher in self._searchers]
        records = records_with_identifier(identifier, databases)
        if not (records or settings.style):
            return None  # GNU refer would find it as keywords, say in a note.
        return records[:1] if records and are_one_work(records) else records

    def look_up(self, query: str, settings: Settings, search: Search, place: Place) -> list[Record]:
        """The records of `matches`, with a report of any doubt, and of the first one's mistakes."""
        found = self.matches(query, settings, search)
        if (query, search) not in self._doubts:
            for record in (found.holders or found.records)[:1]:
                self.problems.of_record(record)
            self._doubts[query, search] = self._diagnose(
                normal_keywords(query), found, settings, search
            )
        if doubt := self._doubts[query, search]:
            notes = () if found.records else self._undecoded_notes(query)
            self._report(doubt._replace(place=place, notes=(*doubt.notes, *notes)))
        if found.records and not self.problems.admits(found.records[0], settings):
            message = f"the record of {quoted(normal_keywords(query))} cannot be read"
            self._report(Diagnostic("missing", message, place))
            return []
        return found.records

    def _diagnose(
        self, query: str, found: Matches, settings: Settings, search: Search
    ) -> Diagnostic | None:
        """What to tell the writer about a query, or None if it surely found the right work."""
        if _is_sure(query, found):
            return None
        from refer_core.library import advice

        records, holders = found
        if holders and records:
            return advice.shared_key(query, holders)
        if holders:
            return Diagnostic("missing", f"the record of the key {quoted(query)} cannot be read")
        for database in filter(None, (as_imported(x.database) for x in self._searchers)):
            if (members := database.members_of_set(query)) is not None:
                return advice.cited_set(query, members)
        if self._searchers and identifier_in(query):
            return advice.not_one_holder(query, records, settings)
        if len(records) == 1:
            return advice.mistaken_key(query, records[0])
        self._misses += 1
        thorough = self._misses <= _MOST_EXPLAINED
        if not records and self.searchers_for(query, settings, search) != self._searchers:
            if not thorough:
                return advice.unknown_key(query, [])
            by_keywords = self.matches(FIND + query, settings, search).records
            return advice.unknown_key(query, self.all_keys(settings), by_keywords)
        keywords = keywords_in(query) or query
        if thorough and not records:
            self._report_broken_candidates(keywords, settings)
        return advice.explain(
            keywords, records, self._searchers, settings, self._advice, thorough=thorough
        )

    def _undecoded_notes(self, query: str) -> list[Diagnostic]:
        """A note for each undecoded file, in which a word with an accent cannot be found."""
        message = "this line could not be decoded; name the file's encoding with database-encoding"
        return [
            Diagnostic("note", message, each.database.start.below(line))
            for each in (() if query.isascii() else self._searchers)
            for line in each.database.undecoded_lines[:1]
        ]

    def _report_broken_candidates(self, keywords: str, settings: Settings) -> None:
        """Report the entries that cannot be read, and that a miss may have meant."""
        query = make_query(keywords, loosely, settings.search_truncate, settings.search_ignore)
        for searcher in self._searchers if query.keys else ():
            for record in searcher.broken_candidates(query):
                self.problems.of_record(record)


def _lacks_encoding(searcher: Searcher, file: FileName) -> bool:
    """Whether a database was opened before a command gave it the encoding that it needs."""
    database = searcher.database
    return bool(database.undecoded_lines and file.encoding and not database.source.legacy)


def _is_sure(query: str, found: Matches) -> bool:
    if len(found.records) != 1:
        return False
    if found.holders:
        return are_one_work(found.holders)
    is_no_key = bool(identifier_in(query) or keywords_in(query))
    return is_no_key or not is_mistaken_key(query, found.records[0])


def _narrow_matches(query: str, found: list[Record]) -> list[Record]:
    """Narrow the records that keywords found to those which are still in doubt.

    A few copies of one work under one key count once, and a record whose key is most like the query
    wins over the others.
    """
    if len(found) < 2:
        return found
    few = found[:_MOST_COPIES]
    if all(record.key == found[0].key for record in few) and are_one_work(few):
        return found[:1] if found[0].key and len(found) < _MOST_COPIES else found
    ranks = [key_match(query, record) for record in found]
    if max(ranks) > KeyMatch.NONE and ranks.count(max(ranks)) == 1:
        return [found[ranks.index(max(ranks))]]
    return found


def normal_keywords(keywords: str) -> str:
    """`keywords` as they were typed, before any run through preconv."""
    if "\\[u" in keywords:
        from refer_core.text.alphabet import unescape_code_points

        keywords = unescape_code_points(keywords)
    return composed(as_troff_reads(keywords)).strip()


class RecordProblems:
    """Reports each mistake once in a run."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._seen: set[object] = set()
        #: Whether a record's undecoded bytes can go to the output as they are, as in GNU refer.
        self.copies_bytes: Callable[[Record, Settings], bool] = lambda *_: False

    def admits(self, record: Record, settings: Settings) -> bool:
        """Whether all that a record prints could be decoded. All that spoils it is reported."""
        if (settings.style or record.database.is_imported) and record not in self._seen:
            self._seen.add(record)
            self._report_spoilers(record, settings)
        undecoded = record.undecoded
        if not undecoded or self.copies_bytes(record, settings):
            return True
        if undecoded.fields <= set("KXYZ") - {settings.annotate}:
            return True
        from refer_core.library.advice import undecoded_record

        self._report_once(undecoded_record(record, undecoded.place))
        return False

    def _report_spoilers(self, record: Record, settings: Settings) -> None:
        # A name in refer's format is printed as it was typed, unless something takes it apart.
        parts_names = settings.csl or settings.sort or settings.abbreviate or settings.reverse
        names = names_run_together(record) if parts_names or record.database.is_imported else ()
        for place, message in (*repeated_fields(record, unless=f"K{settings.discard}"), *names):
            self._report(Diagnostic("database", message, place))

    def of_record(self, record: Record) -> None:
        """Report the mistakes of a record that is cited or listed."""
        for problem in record.database.problems_of(record):
            self._report_once(problem)

    def of_every_record(self, database: Database) -> None:
        """Report the mistakes of all the records of a database."""
        for record in database.records() if database.is_imported else ():
            self.of_record(record)

    def of_whole_file(self, database: Database) -> None:
        """Report the mistakes of every record, and those that lie between records."""
        self.of_every_record(database)
        for problem in database.problems_between_records():
            self._report_once(problem)

    def _report_once(self, problem: Diagnostic) -> None:
        """Report a problem once. An unknown LaTeX command is told once for each file."""
        is_command = problem.code == "latex"
        identity = (
            (problem.place.file, problem.message.partition(";")[0]) if is_command else problem
        )
        if identity not in self._seen:
            self._seen.add(identity)
            self._report(problem)
