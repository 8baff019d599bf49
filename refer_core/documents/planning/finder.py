"""Finds the work that each citation of a document means."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from refer_core.commands.settings import FileName, Settings
from refer_core.diagnostics import Diagnostic, Report, quoted
from refer_core.documents.items import (
    Citation,
    Group,
    Item,
    ListRequest,
    Records,
    Uncited,
)
from refer_core.documents.planning.scopes import Occurrence
from refer_core.library.database import Database, Record
from refer_core.library.keys import KeyMatch, are_one_work, identifier_in, key_match, keywords_in
from refer_core.library.lookups import Lookups
from refer_core.library.work_source import WorkSource
from refer_core.sources.encoding import composed
from refer_core.sources.source_file import SourceFile
from refer_core.text.names import surname
from refer_core.text.words import loosely, make_query, readings
from refer_core.works.fields import parse_fields


class Finder:
    """Searches the records that stand in the document, and then its databases."""

    def __init__(self, lookups: Lookups, report: Report) -> None:
        self._report = report
        self._lookups = lookups
        self._embedded: set[str] = set()

    def prepare(self, items: Sequence[Item], settings: Settings) -> None:
        """Take the document's records, and open the databases, so that a bad one is reported."""
        for records in (item for item in items if isinstance(item, Records)):
            # A file that several pages include gives each of them the same records.
            if records.text not in self._embedded:
                self._embedded.add(records.text)
                self._embed(records)
        self._lookups.expect(citation.keywords for x in items for citation in _citations(x))
        for file in settings.databases:
            self._lookups.open(file)

    def _embed(self, records: Records) -> None:
        source = SourceFile(
            records.place, composed(records.text).encode("utf-8", "surrogateescape")
        )
        if database := self._lookups.load(source, records.place):
            self._lookups.embed(database)

    def occurrences(
        self, position: int, group: Group, key_prefixes: Sequence[str], settings: Settings
    ) -> list[Occurrence]:
        """What each citation of a group finds. A key may start with one of the `key_prefixes`."""
        found = []
        for number, citation in enumerate(group.citations):
            key = citation.keywords
            prefix = self.prefix_of(key, key_prefixes, settings)
            bare = replace(citation, keywords=key.removeprefix(prefix)) if prefix else citation
            source = self.find(bare, settings, quiet=group.repeated)
            found.append(Occurrence(position, number, citation, group.page, source, prefix))
        return found

    def prefix_of(self, key: str, prefixes: Sequence[str], settings: Settings) -> str:
        """The one of `prefixes` that stands before a real key in `key`, or "" if none does."""
        for prefix in prefixes:
            if key.startswith(prefix) and self.has_key(key.removeprefix(prefix), settings):
                return prefix
        return ""

    def has_key(self, key: str, settings: Settings) -> bool:
        """Whether some record has `key`."""
        return bool(self._lookups.with_key(key, settings))

    def find(
        self, citation: Citation, settings: Settings, *, quiet: bool = False
    ) -> WorkSource | None:
        """The one work that `citation` means. Anything else is reported, unless `quiet`."""
        query, place, lookups = citation.keywords, citation.place, self._lookups
        if not query.strip():
            if not (citation.fields or quiet):
                self._report(Diagnostic("citation", "this citation is empty; give keywords", place))
            return WorkSource(None, composed(citation.fields), place) if citation.fields else None
        found, holders = lookups.matches(query, settings, citation.search)
        is_plain_word = found and not (holders or identifier_in(query) or keywords_in(query))
        if citation.doubtful and is_plain_word and not _is_deliberate(query, found):
            message = (
                f"{quoted(query)} is left as it is, since it is neither a key nor an author and "
                "another word; if it is a citation, add the year or put it in brackets"
            )
            if not quiet:
                self._report(Diagnostic("citation", message, place))
            return None
        if not quiet:
            found = lookups.look_up(query, settings, citation.search, place)
        return WorkSource(found[0], composed(citation.fields), place) if len(found) == 1 else None

    def databases(self, settings: Settings, files: Sequence[FileName] = ()) -> list[Database]:
        """The databases of `files`, or else all those in force."""
        searchers = self._lookups.searchers(settings)
        if files:
            searchers = [searcher for file in files for searcher in self._lookups.open(file)]
            self._lookups.link_databases()
        return [searcher.database for searcher in searchers]

    def records(self, databases: Sequence[Database]) -> Iterator[Record]:
        """Every record of `databases` that can be read. A copy of an earlier one is left out."""
        holders: dict[str, Record] = {}
        for database in databases:
            for record in database.records():
                if not record.has_fields():
                    self.report_mistakes(record)
                    continue
                earlier = holders.setdefault(record.key, record) if record.key else record
                if earlier == record or not are_one_work([earlier, record]):
                    yield record

    def admits(self, source: WorkSource, settings: Settings) -> bool:
        """Whether all that a work prints could be decoded. If not, that is reported."""
        return not source.record or self._lookups.problems.admits(source.record, settings)

    def report_mistakes(self, record: Record) -> None:
        """Report the mistakes of a record that a list shows, or would show if it could be read."""
        self._lookups.problems.of_record(record)


def has_keywords(source: WorkSource, keywords: str, settings: Settings) -> bool:
    """Whether a search for `keywords` would find a work. With no keywords, it would."""
    if not keywords:
        return True
    keywords, text = composed(keywords), source.text
    queries = (
        make_query(keywords, reading, settings.search_truncate, settings.search_ignore)
        for reading in readings(keywords)
    )
    return any(not query.missing(query.words(text)) for query in queries)


def _citations(item: Item) -> Sequence[Citation]:
    if isinstance(item, Group | Uncited):
        return item.citations
    return item.uncited if isinstance(item, ListRequest) else ()


def _is_deliberate(keywords: str, found: list[Record]) -> bool:
    """Whether keywords that are no key are still plainly meant as a citation."""
    words = set(loosely(composed(keywords)).split())
    for record in found:
        # In a list of keywords, a plain word is a subject and not a key.
        if not keywords.isalpha() and key_match(keywords, record) > KeyMatch.NONE:
            return True
        fields = parse_fields(record.text)
        people = [surname(name) for name in fields.get("A") or fields.get("E", [])]
        if len(words) > 1 and words & set(loosely(" ".join(people + fields.get("Q", []))).split()):
            return True
    return False
