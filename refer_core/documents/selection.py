"""Which works each list shows.

A scope is a set of citations that are numbered together. One scope can have several lists: a list
of books and a list of articles share the numbers 1 to n. A list with a style of its own has to be
labelled apart from the others.

A citation starts in the scope that `scopes` gave it. If no list of that scope shows its work, it
moves to a separate list that does: the last on its own page, or else the last of all.
"""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from typing import TYPE_CHECKING

from refer_core.commands.settings import FileName, Settings
from refer_core.diagnostics import Diagnostic, InputError, Report, quoted
from refer_core.documents.items import (
    Citation,
    Group,
    Item,
    ListRequest,
    Records,
    Uncited,
)
from refer_core.documents.scopes import OPTIONS, Configuration, Occurrence, Plan, Scope, divide
from refer_core.library.database import Database, Identity, Record, WorkSource
from refer_core.library.keys import KeyMatch, are_one_work, identifier_in, key_match, keywords_in
from refer_core.library.lookups import Lookups
from refer_core.sources import files
from refer_core.sources.source_file import SourceFile, composed
from refer_core.text.names import surname
from refer_core.text.words import loosely, make_query, readings
from refer_core.works.fields import parse_fields

if TYPE_CHECKING:
    from refer_core.documents.filters import ListFilter


class Pool:
    """Cited works. Many lists can share one pool, so it works out each of its tables once."""

    def __init__(self, sources: list[WorkSource], pages: Mapping[Identity, Set[str]]) -> None:
        """`sources` are in reading order, with repeats. `pages` has those that cite each work."""
        self.sources = sources
        self._pages = pages

    @cached_property
    def distinct(self) -> dict[Identity, WorkSource]:
        """Each work once, as it was first cited."""
        return unique_sources(self.sources)

    def pages_citing(self, source: WorkSource) -> Set[str]:
        """The pages that cite a work."""
        return self._pages.get(source.identity, frozenset())

    def cited_on(self, page: str) -> list[WorkSource]:
        """The works that a page cites, in the order in which the whole project first cites them."""
        return self._by_page.get(page, [])

    @cached_property
    def _by_page(self) -> dict[str, list[WorkSource]]:
        by_page = defaultdict(list)
        for source in self.distinct.values():
            for page in self.pages_citing(source):
                by_page[page].append(source)
        return by_page


def unique_sources(sources: Iterable[WorkSource]) -> dict[Identity, WorkSource]:
    """The first of `sources` for each work."""
    firsts: dict[Identity, WorkSource] = {}
    for source in sources:
        firsts.setdefault(source.identity, source)
    return firsts


class _SeparateLists:
    """Finds the separate list for a citation."""

    def __init__(self, plans: Sequence[Plan]) -> None:
        self._last: dict[tuple[Identity, str], Plan] = {}
        self._last_on_page: dict[tuple[Identity, str, str], Plan] = {}
        for plan in plans:
            request = plan.scope.first_list
            for identity in _works_shown_by(plan) if request.is_target else ():
                self._last[identity, request.key_prefix] = plan
                self._last_on_page[identity, request.key_prefix, request.page] = plan

    def home_of(self, occurrence: Occurrence) -> Plan | None:
        if not occurrence.source:
            return None
        work = occurrence.source.identity, occurrence.key_prefix
        return self._last_on_page.get((*work, occurrence.page)) or self._last.get(work)


def move_to_separate_lists(
    plans: Sequence[Plan], groups: Mapping[int, Group], cited_elsewhere: set[Identity]
) -> None:
    """Move citations from the plans that do not show their works to separate ones that do.

    The works that are `cited_elsewhere`, in other chapters of the book, go the same way.
    """
    separate = [plan for plan in plans if plan.scope.is_separate]
    if not separate:
        return
    lists = _SeparateLists(separate)
    moved_elsewhere = cited_elsewhere & set[Identity]().union(*map(_works_shown_by, separate))
    for plan in plans:
        if not plan.scope.is_separate:
            _move_out_of(plan, lists, groups, moved_elsewhere)
    for plan in separate:
        plan.occurrences.sort(key=lambda occurrence: occurrence.address)


def _move_out_of(
    plan: Plan, lists: _SeparateLists, groups: Mapping[int, Group], moved_elsewhere: set[Identity]
) -> None:
    shown = _works_shown_by(plan)
    staying: list[Occurrence] = []
    moved = set(moved_elsewhere)
    for occurrence in plan.occurrences:
        identity = occurrence.source.identity if occurrence.source else ""
        is_at_home = identity in shown and not occurrence.key_prefix
        home = lists.home_of(occurrence)
        if home and not is_at_home and groups[occurrence.position].is_listed:
            home.occurrences.append(occurrence)
            moved.add(identity)
        else:
            staying.append(occurrence)
    still_cited = {each.source.identity for each in staying if each.source}
    gone = moved - shown - still_cited
    plan.occurrences = staying
    plan.sources = [source for source in plan.sources if source.identity not in gone]


def _works_shown_by(plan: Plan) -> set[Identity]:
    return set[Identity]().union(*plan.shown.values())


class Selector:
    """Makes the plan for each scope of a document."""

    def __init__(
        self,
        items: Sequence[Item],
        occurrences: Mapping[int, list[Occurrence]],
        configuration: Configuration,
        finder: Finder,
        report: Report,
    ) -> None:
        """`occurrences` has the citations of each group, by the group's position."""
        self._items = items
        self._groups = {n: item for n, item in enumerate(items) if isinstance(item, Group)}
        self._occurrences = occurrences
        self._configuration = configuration
        self._finder = finder
        self._report = report
        #: For each key prefix, the pages that cite each work.
        self._pages: defaultdict[str, dict[Identity, set[str]]] = defaultdict(dict)
        listed = (position for position, group in self._groups.items() if group.is_listed)
        for each in self._occurrences_at(listed):
            if each.source:
                self._pages[each.key_prefix].setdefault(each.source.identity, set()).add(each.page)
        self._shared_pools: dict[tuple[object, ...], Pool] = {}
        self._of_other_chapters: set[Identity] = set()

    def plans(self) -> list[Plan]:
        """The plan for each scope. This reports the mistakes in the records that they use."""
        plans = [self._make_plan(scope) for scope in divide(self._items, self._configuration)]
        move_to_separate_lists(plans, self._groups, self._of_other_chapters - self._cited)
        for plan in plans:
            for source in plan.sources:
                is_elsewhere = source.identity in self._of_other_chapters
                if source.record and not is_elsewhere:
                    self._finder.report_mistakes(source.record)
        return plans

    def _make_plan(self, scope: Scope) -> Plan:
        plan = Plan(scope)
        if scope.is_separate:
            pool = self._shared_pool(scope)
        else:
            pool = self._make_pool(scope)
            plan.occurrences = self._occurrences_at(scope.members)
            plan.also_listed = self._occurrences_also_listed(scope)
            plan.sources = self._without_unlistable(pool.sources, scope)
        for position, request in scope.lists.items():
            chosen = self._without_unlistable(self._choose_works(request, pool), scope)
            plan.shown[position] = {source.identity for source in chosen}
            plan.sources += chosen
        if scope.lists and all(request.is_for_chapter for request in scope.lists.values()):
            plan.unseen = _works_shown_by(plan) - self._cited
        return plan

    def _without_unlistable(self, sources: list[WorkSource], scope: Scope) -> list[WorkSource]:
        """The uncited works that ask to be in no list, or that are refused, are left out."""
        return [
            source
            for source in sources
            if source.identity in self._cited
            or source.identity in self._of_other_chapters
            or (not source.skips_lists and self._finder.admits(source, scope.settings))
        ]

    @cached_property
    def _cited(self) -> set[Identity]:
        return {each.source.identity for each in self._occurrences_at(self._groups) if each.source}

    def _occurrences_at(self, positions: Iterable[int]) -> list[Occurrence]:
        return [each for position in positions for each in self._occurrences.get(position, ())]

    def _occurrences_also_listed(self, scope: Scope) -> list[Occurrence]:
        prefix = scope.first_list.key_prefix
        return [
            each for each in self._occurrences_at(scope.also_listed) if each.key_prefix == prefix
        ]

    def _make_pool(self, scope: Scope) -> Pool:
        occurrences = [*self._occurrences_at(scope.members), *self._occurrences_also_listed(scope)]
        cited = [each.source for each in occurrences if each.source]
        for position in (*scope.members, *scope.also_listed):
            added = self._added_by(position, scope.settings)
            item = None if position == OPTIONS else self._items[position]
            if isinstance(item, Uncited) and item.comes_first:
                self._of_other_chapters.update(source.identity for source in added)
                cited[:0] = added
            else:
                cited += added
        return Pool(cited, self._pages[scope.first_list.key_prefix])

    def _shared_pool(self, scope: Scope) -> Pool:
        """The pool of all that the project cites, which separate lists can share."""
        key = scope.first_list.key_prefix, *scope.settings.for_searching()
        if key not in self._shared_pools:
            self._shared_pools[key] = self._make_pool(scope)
        return self._shared_pools[key]

    def _added_by(self, position: int, settings: Settings) -> list[WorkSource]:
        """The works that an item adds to its scope though it is no group."""
        finder = self._finder
        if names := self._configuration.bibliographies.get(position):
            return self._all_works_of(finder.databases(settings, names))
        item = None if position == OPTIONS else self._items[position]
        if not isinstance(item, Uncited):
            return []
        found = filter(
            None, [finder.find(x, settings, quiet=item.comes_first) for x in item.citations]
        )
        everything = self._all_works_of(finder.databases(settings)) if item.everything else []
        return [*found, *map(WorkSource, item.records), *everything]

    def _all_works_of(self, databases: Sequence[Database]) -> list[WorkSource]:
        return [WorkSource(record) for record in self._finder.records(databases)]

    def _choose_works(self, request: ListRequest, pool: Pool) -> list[WorkSource]:
        """The works that a list shows: first those that are cited, in order."""
        settings = self._configuration.of_page(request.page)
        named = list(filter(None, [self._finder.find(each, settings) for each in request.uncited]))
        needs_library = request.everything or request.filter or request.files
        databases = self._databases_of_list(request, settings) if needs_library else []
        if request.filter:
            chosen = self._apply_filter(request, pool, named, databases)
        elif request.everything:
            chosen = pool.sources + named + self._all_works_of(databases)
        else:
            chosen = pool.sources + named
        if request.files:
            chosen = [x for x in chosen if x.record and x.record.database in databases]
        if request.keeps_file_order:
            chosen = _uncited_in_file_order(chosen, pool, self._finder.databases(settings))
        return [source for source in chosen if has_keywords(source, request.match, settings)]

    def _databases_of_list(self, request: ListRequest, settings: Settings) -> list[Database]:
        """The databases that a list is limited to, or else all of them."""
        if not request.files:
            return self._finder.databases(settings)
        folders = [os.path.dirname(request.place.file) or os.curdir, *self._configuration.folders]
        names = []
        for name in request.files:
            try:
                path = files.locate(name, folders)
            except InputError as error:
                self._report(Diagnostic("unreadable", str(error), request.place))
            else:
                names.append(FileName(path, request.place, settings.database_encoding))
        return self._finder.databases(settings, names) if names else []

    def _apply_filter(
        self, request: ListRequest, pool: Pool, named: list[WorkSource], databases: list[Database]
    ) -> list[WorkSource]:
        """The works that pass the list's filter, and those that the list names.

        If the filter has a mistake, warn and list the cited works.
        """
        from refer_core.documents.filters import Candidate, ListFilter

        always = {source.identity for source in named}
        chosen = []
        try:
            chooser = ListFilter(request.filter)
            for source in self._filter_candidates(chooser, request.page, pool, named, databases):
                is_cited = source.identity in pool.distinct
                candidate = Candidate(source, is_cited, pool.pages_citing(source), request.page)
                if source.identity in always or chooser.accepts(candidate):
                    chosen.append(source)
        except InputError as error:
            self._report(Diagnostic("filter", str(error), request.place))
            return pool.sources + named
        return [each for each in chosen if not each.record or each.record.has_fields()]

    def _filter_candidates(
        self,
        chooser: ListFilter,
        page: str,
        pool: Pool,
        named: list[WorkSource],
        databases: list[Database],
    ) -> Iterable[WorkSource]:
        """As few works as will include all that can pass a filter."""
        if chooser.needs_citation_on_page and not named:
            return pool.cited_on(page)
        uncited = [] if chooser.needs_citation else self._all_works_of(databases)
        return unique_sources([*pool.distinct.values(), *named, *uncited]).values()


def _uncited_in_file_order(
    chosen: list[WorkSource], pool: Pool, databases: list[Database]
) -> list[WorkSource]:
    ranks = {database: rank for rank, database in enumerate(databases)}

    def order(source: WorkSource) -> tuple[int, int]:
        if source.identity in pool.distinct or not source.record:
            return -1, 0
        return ranks.get(source.record.database, len(ranks)), source.record.start

    return sorted(chosen, key=order)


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
                self._add_inline_database(records)
        self._lookups.expect(citation.keywords for x in items for citation in _citations_of(x))
        for file in settings.databases:
            self._lookups.open(file)

    def _add_inline_database(self, records: Records) -> None:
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
            bare = citation._replace(keywords=key.removeprefix(prefix)) if prefix else citation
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


def _citations_of(item: Item) -> Sequence[Citation]:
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
