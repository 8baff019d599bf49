"""Which works each list shows, and which scope gives each citation its label.

A scope is a set of citations that are numbered together. One scope can have several lists: a list
of books and a list of articles share the numbers 1 to n. A list with a style of its own has to be
labelled apart from the others.
"""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from refer_core.commands.settings import FileName, Settings
from refer_core.databases.database import Database
from refer_core.databases.work_source import Identity, WorkSource
from refer_core.diagnostics import Diagnostic, InputError, Report
from refer_core.documents.planning.configuration import Configuration
from refer_core.documents.planning.finder import Finder, has_keywords
from refer_core.documents.planning.scopes import Scope
from refer_core.documents.request.items import ListRequest
from refer_core.documents.request.private_items import (
    AnyItem,
    BibliographyRequest,
    Uncited,
    is_listed,
)
from refer_core.sources import files

#: Stands for the position of a list that was not asked for.
APPENDED = -1


class Mention(NamedTuple):
    """One citation of a group, and what it found."""

    position: int  #: That of its group.
    number: int  #: Its position in the group.
    page: str
    source: WorkSource | None
    key_prefix: str = ""  #: What it put before its key, to mean the lists with that prefix.


@dataclass(slots=True, eq=False)
class Plan:
    """What a formatter needs to know of a scope."""

    scope: Scope
    mentions: list[Mention] = field(default_factory=list)  #: Those that it labels, in order.
    guests: list[Mention] = field(default_factory=list)  #: Those that its entries only link to.
    sources: list[WorkSource] = field(
        default_factory=list
    )  #: Its works, in order of first mention.
    shown: dict[int, set[Identity]] = field(default_factory=dict)  #: By the position of the list.


class Selector:
    """Makes the plan for each scope of a document."""

    def __init__(
        self,
        items: Sequence[AnyItem],
        configuration: Configuration,
        finder: Finder,
        folders: Sequence[str],
        report: Report,
    ) -> None:
        self._items = items
        self._configuration = configuration
        self._finder = finder
        self._folders = folders
        self._report = report

    def plans(self, scopes: Sequence[Scope], mentions: Mapping[int, list[Mention]]) -> list[Plan]:
        """The plans. `mentions` has those of each group, by its position."""
        pages: defaultdict[tuple[Identity, str], set[str]] = defaultdict(set)
        for mention in (each for group in mentions.values() for each in group):
            item = self._items[mention.position]
            if mention.source and is_listed(item):
                pages[mention.source.identity, mention.key_prefix].add(mention.page)
        plans = [self._plan(scope, mentions, pages) for scope in scopes]
        _move_to_separate_lists(plans, self._items)
        for source in (source for plan in plans for source in plan.sources):
            if source.record:
                self._finder.report_mistakes(source.record)
        return plans

    def _plan(
        self,
        scope: Scope,
        mentions: Mapping[int, list[Mention]],
        pages: Mapping[tuple[Identity, str], set[str]],
    ) -> Plan:
        own, guests = (
            [each for position in positions for each in mentions.get(position, ())]
            for positions in (scope.members, scope.guests)
        )
        prefix = _key_prefix(scope)
        guests = [each for each in guests if each.key_prefix == prefix]
        cited = [each.source for each in (*own, *guests) if each.source]
        for position in (*scope.members, *scope.guests):
            cited += self._added_by(position, scope.settings)
        plan = Plan(scope, own, guests, [] if scope.is_separate else list(cited))
        for position, request in scope.lists.items():
            chosen = self._chosen(request, cited, pages, prefix)
            plan.shown[position] = {source.identity for source in chosen}
            plan.sources += chosen
        return plan

    def _added_by(self, position: int, settings: Settings) -> list[WorkSource]:
        """The works that an item adds to its scope though it is no group."""
        finder = self._finder
        if names := self._configuration.bibliographies.get(position):
            return self._library(finder.databases(settings, names))
        item = self._items[position] if position >= 0 else None
        if not isinstance(item, Uncited):
            return []
        found = list(filter(None, (finder.find(each, settings) for each in item.citations)))
        everything = self._library(finder.databases(settings)) if item.everything else []
        return [*found, *map(WorkSource, item.records), *everything]

    def _library(self, databases: Sequence[Database]) -> list[WorkSource]:
        return [WorkSource(x) for x in self._finder.records(databases) if x.has_fields()]

    def _chosen(
        self,
        request: ListRequest,
        cited: list[WorkSource],
        pages: Mapping[tuple[Identity, str], set[str]],
        prefix: str,
    ) -> list[WorkSource]:
        """The works that a list shows: first those that are cited, in order."""
        settings = self._configuration.of_page(request.page)
        named = [x for x in (self._finder.find(each, settings) for each in request.uncited) if x]
        chosen = cited + named
        needs_library = request.everything or request.filter or request.files
        databases = self._databases(request, settings) if needs_library else []
        if request.filter:
            chosen = self._filtered(request, cited, named, databases, pages, prefix)
        elif request.everything:
            chosen += self._library(databases)
        if request.files:
            chosen = [x for x in chosen if x.record and x.record.database in databases]
        if isinstance(request, BibliographyRequest):
            chosen = _uncited_in_file_order(chosen, cited, self._finder.databases(settings))
        return [source for source in chosen if has_keywords(source, request.match, settings)]

    def _databases(self, request: ListRequest, settings: Settings) -> list[Database]:
        """The databases that a list is limited to, or else all of them."""
        folders = [os.path.dirname(request.place.file) or os.curdir, *self._folders]
        names = []
        for name in request.files:
            try:
                path = files.locate(name, folders)
            except InputError as error:
                self._report(Diagnostic("unreadable", str(error), request.place))
            else:
                names.append(FileName(path, request.place, settings.database_encoding))
        return self._finder.databases(settings, names) if names or not request.files else []

    def _filtered(
        self,
        request: ListRequest,
        cited: list[WorkSource],
        named: list[WorkSource],
        databases: list[Database],
        pages: Mapping[tuple[Identity, str], set[str]],
        prefix: str,
    ) -> list[WorkSource]:
        """The works that pass the list's filter, and those that it names. A bad one is `cited`."""
        from refer_core.documents.planning.filters import Candidate, ListFilter

        is_cited = {source.identity for source in cited}
        always = {source.identity for source in named}
        try:
            chooser = ListFilter(request.filter)
            others = (
                () if chooser.needs_citation else map(WorkSource, self._finder.records(databases))
            )
            candidates = (
                Candidate(
                    x, x.identity in is_cited, pages.get((x.identity, prefix), set()), request.page
                )
                for x in _once_each([*cited, *named, *others])
            )
            passed = [
                x.source for x in candidates if x.source.identity in always or chooser.accepts(x)
            ]
        except InputError as error:
            self._report(Diagnostic("filter", str(error), request.place))
            return cited + named
        return [each for each in passed if not each.record or each.record.has_fields()]


def _once_each(sources: Iterable[WorkSource]) -> Iterable[WorkSource]:
    firsts: dict[Identity, WorkSource] = {}
    for source in sources:
        firsts.setdefault(source.identity, source)
    return firsts.values()


def _uncited_in_file_order(
    chosen: list[WorkSource], cited: list[WorkSource], databases: list[Database]
) -> list[WorkSource]:
    is_cited = {source.identity for source in cited}
    ranks = {database: rank for rank, database in enumerate(databases)}

    def order(source: WorkSource) -> tuple[int, int]:
        if source.identity in is_cited or not source.record:
            return -1, 0
        return ranks.get(source.record.database, len(ranks)), source.record.start

    return sorted(chosen, key=order)


def _key_prefix(scope: Scope) -> str:
    requests = (x for x in scope.lists.values() if isinstance(x, BibliographyRequest))
    return next((request.key_prefix for request in requests), "")


def _move_to_separate_lists(plans: list[Plan], items: Sequence[AnyItem]) -> None:
    """A citation whose own lists do not show its work goes to a separate list that does.

    Of several, it takes the last on its own page, or else the last of all.
    """
    showing: defaultdict[tuple[Identity, str], list[tuple[str, Plan]]] = defaultdict(list)
    for plan in plans:
        for position, request in plan.scope.lists.items() if plan.scope.is_separate else ():
            if not isinstance(request, BibliographyRequest) or request.is_target:
                for identity in plan.shown[position]:
                    showing[identity, _key_prefix(plan.scope)].append((request.page, plan))
    if not showing:
        return
    for plan in [each for each in plans if not each.scope.is_separate]:
        shown = set[Identity]().union(*plan.shown.values())
        staying, gone = [], set[Identity]()
        for mention in plan.mentions:
            identity = mention.source.identity if mention.source else ""
            homes = showing.get((identity, mention.key_prefix))
            stays = identity in shown and not mention.key_prefix
            if stays or not homes or not is_listed(items[mention.position]):
                staying.append(mention)
                continue
            on_its_page = [each for each in homes if each[0] == mention.page]
            (on_its_page or homes)[-1][1].mentions.append(mention)
            gone.add(identity)
        gone -= shown | {each.source.identity for each in staying if each.source}
        plan.mentions = staying
        plan.sources = [source for source in plan.sources if source.identity not in gone]
    for plan in plans:
        plan.mentions.sort(key=lambda mention: mention[:2])
