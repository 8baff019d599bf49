"""From the items of a document to its marks and lists."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from refer_core.diagnostics import Diagnostic
from refer_core.documents.configuration import Configuration
from refer_core.documents.finder import Finder, Source
from refer_core.documents.listing import Lister, Mention
from refer_core.documents.marks import mark_for
from refer_core.documents.names import UniqueNames, anchor
from refer_core.documents.requests import Group, Item, ListRequest, Options
from refer_core.documents.results import Entry, Link, Mark, Resolution
from refer_core.documents.scopes import Scope, divide

#: Stands for the position of a list that was not asked for.
_APPENDED = -1


def resolve(items: Sequence[Item], options: Options | None = None) -> Resolution:
    """Find, sort, label and lay out everything that `items` cite. They are in reading order."""
    return _Resolver(items, options or Options()).resolve()


class _Resolver:
    def __init__(self, items: Sequence[Item], options: Options) -> None:
        self._items = items
        self._diagnostics: dict[Diagnostic, None] = {}
        self._configuration = Configuration(options, items, self._report)
        self._finder = Finder(items, self._report, options.advice)
        self._finder.open(self._configuration.base)
        self._groups = {n: item for n, item in enumerate(items) if isinstance(item, Group)}
        self._sources = {position: self._find(group) for position, group in self._groups.items()}
        self._links = _mark_links(self._groups)

    def resolve(self) -> Resolution:
        lister = Lister(self._report)
        marks: dict[int, Mark] = {}
        lists: dict[int, tuple[Entry, ...]] = {}
        appended: dict[str, tuple[Entry, ...]] = {}
        for scope in divide(self._items, self._configuration):
            page, requests = scope.appended_to, scope.lists
            if page is not None and scope.settings.accumulate:
                requests = {_APPENDED: ListRequest(page=page)}
            works, shown = lister.make(self._mentions(scope), requests, scope.settings)
            if page is not None and (entries := shown.pop(_APPENDED, ())):
                appended[page] = entries
            lists |= shown
            for position in filter(self._groups.__contains__, scope.members):
                found = [source and works[source.identity] for source in self._sources[position]]
                name = self._links[position].anchor
                marks[position] = mark_for(self._groups[position], found, name, scope.settings)
        return Resolution(marks, lists, appended, lister.records, tuple(self._diagnostics))

    def _report(self, problem: Diagnostic) -> None:
        self._diagnostics[problem] = None

    def _find(self, group: Group) -> list[Source | None]:
        settings = self._configuration.of_page(group.page)
        return [self._finder.find(each, settings, quiet=group.repeated) for each in group.citations]

    def _mentions(self, scope: Scope) -> Iterator[Mention]:
        """The works of a scope: those cited, in order, and then those that are only listed."""
        members = [*scope.members, *scope.guests]
        for position in filter(self._groups.__contains__, members):
            yield from ((each, self._links[position]) for each in self._sources[position] if each)
        for files in filter(None, map(self._configuration.bibliographies.get, members)):
            yield from ((each, None) for each in self._finder.everything(scope.settings, files))
        for request in scope.lists.values():
            yield from ((each, None) for each in self._uncited(request))

    def _uncited(self, request: ListRequest) -> Iterator[Source]:
        settings = self._configuration.of_page(request.page)
        yield from filter(None, (self._finder.find(each, settings) for each in request.uncited))
        if request.everything:
            everything = self._finder.everything(settings)
            yield from (each for each in everything if each.has(request.match, settings))


def _mark_links(groups: dict[int, Group]) -> dict[int, Link]:
    """An anchor for each mark, numbered through its page so that no other page can change it."""
    names, counts = UniqueNames(), Counter[str]()
    links = {}
    for position, group in groups.items():
        counts[group.page] += 1
        name = names.claim(anchor("cite", group.page, str(counts[group.page])))
        links[position] = Link(group.page, name)
    return links
