"""From the items of a document to its marks and lists."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING

from refer_core.databases.keys import assign_keys
from refer_core.databases.work_source import Identity, WorkSource
from refer_core.diagnostics import Diagnostic
from refer_core.documents.formatting.anchors import mark_links
from refer_core.documents.formatting.listing import Lister
from refer_core.documents.formatting.marks import Clause, Found, clause_for, split_into_clauses
from refer_core.documents.formatting.refer_formatter import ReferFormatter
from refer_core.documents.planning.configuration import Configuration
from refer_core.documents.planning.finder import Finder
from refer_core.documents.planning.scopes import divide
from refer_core.documents.planning.selection import APPENDED, Mention, Plan, Selector
from refer_core.documents.request.items import Group, Item, Options, Records
from refer_core.documents.request.private_items import AnyItem, BibliographyRequest, NatbibGroup
from refer_core.documents.request.results import (
    Entry,
    FullResolution,
    Link,
    ListSpacing,
    Mark,
    Part,
    Resolution,
)
from refer_core.search.library import Library
from refer_core.search.lookups import Lookups
from refer_core.text.runs import Run

if TYPE_CHECKING:
    from refer_core.documents.formatting.csl_formatter import CslFormatter

#: The references of different scopes are numbered this far apart, so that no range joins them.
_SCOPE_STRIDE = 1 << 32


def resolve(items: Sequence[Item], options: Options | None = None) -> Resolution:
    """Find, sort, label and lay out everything that `items` cite. They are in reading order."""
    found = Engine(options or Options()).resolve(items)
    return Resolution(found.marks, found.lists, found.appended, found.records, found.diagnostics)


class Engine:
    """`resolve` for our own front ends. It may be used again, and rereads only changed files."""

    def __init__(
        self,
        options: Options,
        *,
        cache: str = "",
        abbreviations: str = "",
        notes_run_on: bool = False,
    ) -> None:
        """`cache` is a file for citeproc's answers, and `abbreviations` is JSON for citeproc.

        With `notes_run_on`, the numbers of notes do not start again on each page.
        """
        self.notes_run_on = notes_run_on
        self.options = options
        self.cache = cache
        self.abbreviations = abbreviations
        self.library = Library()

    def keys_among(self, names: Sequence[str], items: Sequence[AnyItem]) -> set[str]:
        """Those of `names` that are keys, under the options and the commands among `items`."""
        ignored: list[Diagnostic] = []  # `resolve` will report them.
        settings = Configuration(self.options, items, ignored.append).of_page("")
        finder = Finder(Lookups(ignored.append, library=self.library), ignored.append)
        finder.prepare(items, settings)
        return {name for name in names if finder.has_key(name, settings)}

    def resolve(self, items: Sequence[AnyItem], lookups: Lookups | None = None) -> FullResolution:
        """The answer to `items`. A front end that has begun its own `lookups` can pass them in."""
        return _Document(self, items, lookups).resolve()


class _Document:
    """One resolution, in the steps that the package's docstring lists."""

    def __init__(self, engine: Engine, items: Sequence[AnyItem], lookups: Lookups | None) -> None:
        self._engine = engine
        self._diagnostics: list[Diagnostic] = []
        self._report = self._diagnostics.append
        lookups = lookups or Lookups(self._report, engine.options.advice, engine.library)
        self._finder = Finder(lookups, self._report)
        self._configuration = configuration = Configuration(engine.options, items, self._report)
        self._finder.prepare(items, configuration.base)
        self._groups = {n: item for n, item in enumerate(items) if isinstance(item, Group)}
        prefixes = {x.key_prefix for x in items if isinstance(x, BibliographyRequest)}
        self._key_prefixes = sorted(prefixes - {""})
        self._mentions = {n: list(self._find(n, group)) for n, group in self._groups.items()}
        selector = Selector(
            items, configuration, self._finder, engine.options.folders, self._report
        )
        self._plans = selector.plans(divide(items, configuration), self._mentions)
        self._homes = {x[:2]: plan for plan in self._plans for x in plan.mentions}
        self._formatters = {
            plan: ReferFormatter(plan.sources, plan.scope.settings, self._report)
            for plan in self._plans
        }
        self._name_works()

    def resolve(self) -> FullResolution:
        links = mark_links(self._groups)
        csl = self._format_with_csl(links)
        visible = {n: link for n, link in links.items() if not _is_hidden(self._groups[n])}
        lister = Lister(visible, self._report)
        lists: dict[int, tuple[Entry, ...]] = {}
        appended: dict[str, tuple[Entry, ...]] = {}
        spacings: dict[str, ListSpacing] = {}
        for plan in self._plans:
            made = lister.lists(plan, self._formatters[plan])
            if plan in csl and (spacing := csl[plan].spacing):
                spacings |= {entries[0].anchor: spacing for entries in made.values() if entries}
            if plan.scope.appended_to is not None and (entries := made.pop(APPENDED, ())):
                appended[plan.scope.appended_to] = entries
            lists |= made
        marks = {n: self._mark(n, links[n].anchor, csl) for n in self._groups}
        records = {key: Records(x.text, place=x.place) for key, x in self._sources.items()}
        return FullResolution(
            marks,
            lists,
            appended,
            records,
            tuple(dict.fromkeys(self._diagnostics)),
            language=self._configuration.base.language,
            sources=self._sources,
            spacings=spacings,
        )

    def _find(self, position: int, group: Group) -> Iterator[Mention]:
        finder, settings = self._finder, self._configuration.of_page(group.page)
        for number, citation in enumerate(group.citations):
            key = citation.keywords
            prefixes = (x for x in self._key_prefixes if key.startswith(x))
            prefix = next((x for x in prefixes if finder.has_key(key[len(x) :], settings)), "")
            bare = replace(citation, keywords=key[len(prefix) :]) if prefix else citation
            source = finder.find(bare, settings, quiet=group.repeated)
            yield Mention(position, number, group.page, source, prefix)

    def _name_works(self) -> None:
        """Give each work one key in all the scopes, and each scope its own range of numbers."""
        sources: dict[Identity, WorkSource] = {}
        for formatter in self._formatters.values():
            for work in formatter.works:
                sources.setdefault(work.source.identity, work.source)
        keys = dict(zip(sources, assign_keys(list(sources)), strict=True))
        self._sources = {keys[identity]: source for identity, source in sources.items()}
        for rank, formatter in enumerate(self._formatters.values()):
            for work in formatter.works:
                work.key = keys[work.source.identity]
                work.reference.number += rank * _SCOPE_STRIDE

    def _found(self, position: int) -> list[Found]:
        citations = self._groups[position].citations
        return [
            Found(citation, x.source and self._formatters[self._homes[x[:2]]].work(x.source))
            for citation, x in zip(citations, self._mentions[position], strict=True)
        ]

    def _clauses(self, position: int) -> Iterator[tuple[Plan, int, list[Found]]]:
        """Each clause of a group, with the plan that formats it and its first citation's number.

        citeproc cannot put two scopes' works in one pair of brackets, so those are divided.
        """
        found = self._found(position)
        for numbers in split_into_clauses([each.citation for each in found]):
            homes = [self._homes[position, number] for number in numbers]
            # A citation that found nothing goes along with those that did.
            usual = next(
                (x for n, x in zip(numbers, homes, strict=True) if found[n].work), homes[0]
            )
            homes = [x if found[n].work else usual for n, x in zip(numbers, homes, strict=True)]
            start = numbers[0]
            for _, run in groupby(homes, lambda plan: plan.scope.settings.csl and plan):
                plans = list(run)
                yield plans[0], start, found[start : start + len(plans)]
                start += len(plans)

    def _format_with_csl(self, links: Mapping[int, Link]) -> Mapping[Plan, CslFormatter]:
        formatters = {
            plan: formatter
            for plan, formatter in self._formatters.items()
            if plan.scope.settings.csl and (formatter.works or plan.mentions)
        }
        if not formatters:
            return {}
        from refer_core.documents.formatting.csl_formatter import format_with_csl

        clauses = [
            (plan, (position, start), group, found)
            for position, group in self._groups.items()
            for plan, start, found in self._clauses(position)
        ]
        engine = self._engine
        return format_with_csl(
            formatters,
            clauses,
            links,
            self._report,
            notes_run_on=engine.notes_run_on,
            cache=engine.cache,
            abbreviations=engine.abbreviations,
        )

    def _mark(self, position: int, anchor: str, csl: Mapping[Plan, CslFormatter]) -> Mark:
        group = self._groups[position]
        clauses = list(self._clauses(position))
        found = [each for _, _, some in clauses for each in some]
        keys = tuple(work.key if work else "" for _, work in found)
        if isinstance(group, NatbibGroup) and (
            group.has_own_words or not any(x in csl for x, _, _ in clauses)
        ):
            from refer_core.documents.compatibility.natbib import natbib_parts

            return Mark(tuple(natbib_parts(group, found)), keys, anchor)
        written: list[Clause] = [
            csl[plan].clause((position, start), group, some)
            if plan in csl
            else clause_for(some, plan.scope.settings, in_note=group.in_note)
            for plan, start, some in clauses
        ]
        parts: list[Part] = [part for each in written for part in (Run("; "), *each.parts)][1:]
        if not clauses:
            return Mark((), keys, anchor)
        plan = clauses[0][0]
        moves = plan.scope.settings.move_punctuation
        follows = plan in csl and csl[plan].makes_notes and not (moves or group.in_note)
        return Mark(tuple(parts), keys, anchor, written[0].space, moves, follows)


def _is_hidden(group: Group) -> bool:
    return isinstance(group, NatbibGroup) and group.shows == "nothing"
