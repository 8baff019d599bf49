"""From the items of a document to its marks and lists."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence

from refer_core.diagnostics import Diagnostic, quoted
from refer_core.documents.configuration import Configuration, with_style
from refer_core.documents.finder import Finder, Source
from refer_core.documents.marks import Work, mark_for
from refer_core.documents.names import UniqueNames, anchor, natural_key
from refer_core.documents.requests import Group, Item, ListRequest, Options, Records
from refer_core.documents.results import Entry, Link, Mark, Resolution
from refer_core.documents.scopes import Scope, divide
from refer_core.labels.reference import Reference
from refer_core.labels.reference_list import ReferenceList
from refer_core.layout.entry import LaidOut, Layout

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
        self._groups = {n: item for n, item in enumerate(items) if isinstance(item, Group)}
        self._sources: dict[int, list[Source | None]] = {}
        self._mark_links: dict[int, Link] = {}
        self._anchors, self._key_names = UniqueNames(), UniqueNames()
        self._keys: dict[Hashable, str] = {}
        self._records: dict[str, Records] = {}
        self._marks: dict[int, Mark] = {}
        self._lists: dict[int, tuple[Entry, ...]] = {}
        self._appended: dict[str, tuple[Entry, ...]] = {}

    def resolve(self) -> Resolution:
        configuration = self._configuration
        self._finder.open(configuration.base)
        counts: Counter[str] = Counter()
        for position, group in self._groups.items():
            settings = configuration.of_page(group.page)
            self._sources[position] = [
                self._finder.find(each, settings, quiet=group.repeated) for each in group.citations
            ]
            counts[group.page] += 1
            name = anchor("cite", group.page, str(counts[group.page]))
            self._mark_links[position] = Link(group.page, self._anchors.claim(name))
        scopes = divide(self._items, configuration)
        for scope in scopes:
            self._resolve_scope(
                scope, first=scope.whole or (scope is scopes[0] and not scopes[-1].whole)
            )
        if repeated := [position for position, group in self._groups.items() if group.repeated]:
            settings = with_style(configuration.base, "author-year", self._report)
            self._resolve_scope(Scope(settings, repeated), first=False)
        diagnostics = tuple(self._diagnostics)
        return Resolution(self._marks, self._lists, self._appended, self._records, diagnostics)

    def _report(self, problem: Diagnostic) -> None:
        self._diagnostics[problem] = None

    def _resolve_scope(self, scope: Scope, *, first: bool) -> None:
        settings = scope.settings
        if not settings.accumulate:
            # The host numbers the notes, and a list of their works has no labels.
            settings = settings._replace(accumulate=True, label_in_reference=False)
        references = ReferenceList(settings, self._report)
        cited: dict[Hashable, Reference] = {}
        sources: dict[Reference, Source] = {}
        backlinks: defaultdict[Reference, dict[Link, None]] = defaultdict(dict)
        for source, link in self._listed(scope, first=first):
            reference = references.cite(source.record, source.fields, source.cited)
            cited[source.identity] = reference
            sources.setdefault(reference, source)
            if link:
                backlinks[reference][link] = None

        layout = Layout(settings)
        requests = dict(scope.lists)
        if scope.appended_to is not None and scope.settings.accumulate:
            requests[_APPENDED] = ListRequest(page=scope.appended_to)
        entries: dict[int, list[Entry]] = {position: [] for position in requests}
        works: dict[Reference, Work] = {}
        for reference in references.close():
            source = sources[reference]
            key, laid_out = self._key(source), self._lay_out(layout, reference, source)
            targets = []
            for position, request in requests.items():
                if not request.match or source.has(request.match, settings):
                    name = self._anchors.claim(anchor("ref", request.page, key))
                    entries[position].append(
                        Entry(key, name, *laid_out, tuple(backlinks[reference]))
                    )
                    targets.append(Link(request.page, name))
            if requests and backlinks[reference] and not targets and scope.settings.accumulate:
                message = f"{quoted(key)} is cited, but 'match' keeps it out of every list"
                self._report(Diagnostic("unlisted", message, source.cited))
            works[reference] = Work(reference, key, laid_out.text, next(iter(targets), None))
        self._keep(scope, entries, {identity: works[each] for identity, each in cited.items()})

    def _keep(
        self, scope: Scope, entries: dict[int, list[Entry]], works: dict[Hashable, Work]
    ) -> None:
        if (appended := entries.pop(_APPENDED, None)) and scope.appended_to is not None:
            self._appended[scope.appended_to] = tuple(appended)
        self._lists |= {position: tuple(shown) for position, shown in entries.items()}
        for position in scope.members:
            if group := self._groups.get(position):
                found = [source and works[source.identity] for source in self._sources[position]]
                name = self._mark_links[position].anchor
                self._marks[position] = mark_for(group, found, name, scope.settings)

    def _listed(self, scope: Scope, *, first: bool) -> Iterator[tuple[Source, Link | None]]:
        """The works of a scope in order of first citation, each time with the mark that cites it.

        The `first` scope also has those that the options' `bibliography` commands name.
        """
        members = scope.members
        if scope.whole:
            own = set(members)
            members = members + [
                n for n, x in self._groups.items() if n not in own and not x.repeated
            ]
        for position in members:
            link = self._mark_links.get(position)
            yield from ((source, link) for source in self._sources.get(position, ()) if source)
        for position in [*members, -1] if first else members:
            if files := self._configuration.bibliographies.get(position):
                yield from ((each, None) for each in self._finder.everything(scope.settings, files))
        for request in scope.lists.values():
            yield from ((source, None) for source in self._uncited(request))

    def _uncited(self, request: ListRequest) -> Iterator[Source]:
        settings = self._configuration.of_page(request.page)
        yield from filter(None, (self._finder.find(each, settings) for each in request.uncited))
        if request.everything:
            for source in self._finder.everything(settings):
                if not request.match or source.has(request.match, settings):
                    yield source

    def _key(self, source: Source) -> str:
        if source.identity not in self._keys:
            key = self._keys[source.identity] = self._key_names.claim(natural_key(source.text))
            self._records[key] = Records(source.text, place=source.place)
        return self._keys[source.identity]

    def _lay_out(self, layout: Layout, reference: Reference, source: Source) -> LaidOut:
        def unknown(escape: str) -> None:
            message = f"unknown escape {quoted(escape)} is printed as it stands"
            self._report(Diagnostic("escape", message, source.place))

        return layout.lay_out(reference, source.text, unknown)
