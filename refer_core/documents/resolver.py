"""From the items of a document to its marks and lists."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from refer_core.diagnostics import Diagnostic, Report
from refer_core.documents.formatting.listing import Lister, mark_links
from refer_core.documents.formatting.marks import (
    Formatters,
    build_mark,
    with_note_placed,
    with_notes_shared,
)
from refer_core.documents.items import Group, Item, ListRequest, Options, Records
from refer_core.documents.planning.clusters import clusters_of
from refer_core.documents.planning.configuration import Configuration
from refer_core.documents.planning.finder import Finder
from refer_core.documents.planning.scopes import APPENDED, Plan
from refer_core.documents.planning.selection import Selector
from refer_core.documents.results import Entry, Link, ListSpacing, Mark, Resolution
from refer_core.languages.terms import terms_for
from refer_core.library.lookups import Library, Lookups
from refer_core.library.work_source import WorkSource


def resolve(items: Sequence[Item], options: Options | None = None) -> Resolution:
    """Find, sort, label and lay out everything that `items` cite. They are in reading order."""
    found = Engine(options).resolve(items)
    return replace(found, records=dict(found.records), sources={})  # So it holds no library.


class Engine:
    """`resolve` for a program that runs for long. It reads a file again only when that changes."""

    def __init__(self, options: Options | None = None) -> None:
        self.options = options or Options()
        self.library = Library()

    def keys_among(self, names: Sequence[str], items: Sequence[Item]) -> set[str]:
        """Those of `names` that are keys, under the commands and records among `items`."""
        ignored: list[Diagnostic] = []  # `resolve` will report them.
        configuration = Configuration(self.options, items, ignored.append)
        settings = configuration.of_page("")
        finder = Finder(Lookups(ignored.append, library=self.library), ignored.append)
        finder.prepare(items, settings)
        return {name for name in names if finder.has_key(name, settings)}

    def resolve(self, items: Sequence[Item], lookups: Lookups | None = None) -> Resolution:
        """The marks and lists for `items`, which are in reading order."""
        # `refer` passes the `lookups` that it has begun.
        diagnostics: list[Diagnostic] = []
        report = diagnostics.append
        groups = {n: item for n, item in enumerate(items) if isinstance(item, Group)}

        finder = Finder(lookups or Lookups(report, self.options.advice, self.library), report)
        configuration = Configuration(self.options, items, report)
        links = mark_links(groups)
        plans = _plans(items, configuration, finder, report)
        clusters = clusters_of(groups, plans)

        formatters = Formatters(plans, report)
        formatters.format(chain.from_iterable(clusters.values()), links, self.options)
        visible = {position: links[position] for position in groups if groups[position].is_visible}
        # The lists come first, since a mark links to its entries.
        lists = _lists(plans, formatters, visible, report)
        marks = {
            position: build_mark(group, clusters[position], formatters, links[position].anchor)
            for position, group in groups.items()
        }
        return Resolution(
            self._with_notes_arranged(marks, groups),
            lists.requested,
            lists.appended,
            _RecordsByKey(formatters.sources),
            tuple(dict.fromkeys(diagnostics)),
            heading=terms_for(configuration.base.language).heading,
            language=configuration.base.language,
            sources=formatters.sources,
            settings=configuration.base,
            spacings=lists.spacings,
        )

    def _with_notes_arranged(
        self, marks: dict[int, Mark], groups: Mapping[int, Group]
    ) -> dict[int, Mark]:
        if (after := self.options.notes_after_punctuation) is not None:
            marks = {n: with_note_placed(x, after_punctuation=after) for n, x in marks.items()}
        return with_notes_shared(marks, groups) if self.options.shares_notes else marks


class _RecordsByKey(Mapping[str, Records]):
    """Few front ends want a work in refer's format, so it is written only when it is asked for."""

    def __init__(self, sources: Mapping[str, WorkSource]) -> None:
        self._sources = sources

    def __getitem__(self, key: str) -> Records:
        return Records(self._sources[key].text, place=self._sources[key].place)

    def __iter__(self) -> Iterator[str]:
        return iter(self._sources)

    def __len__(self) -> int:
        return len(self._sources)


def _plans(
    items: Sequence[Item], configuration: Configuration, finder: Finder, report: Report
) -> list[Plan]:
    finder.prepare(items, configuration.base)
    prefixes = sorted({x.key_prefix for x in items if isinstance(x, ListRequest) and x.key_prefix})
    occurrences = {
        position: finder.occurrences(position, item, prefixes, configuration.of_page(item.page))
        for position, item in enumerate(items)
        if isinstance(item, Group)
    }
    return Selector(items, occurrences, configuration, finder, report).plans()


class _Lists(NamedTuple):
    """The lists of a document, as `Resolution` has them."""

    requested: dict[int, tuple[Entry, ...]]
    appended: dict[str, tuple[Entry, ...]]
    spacings: dict[str, ListSpacing]


def _lists(
    plans: Sequence[Plan], formatters: Formatters, marks: Mapping[int, Link], report: Report
) -> _Lists:
    lister, lists = Lister(marks, report), _Lists({}, {}, {})
    for plan in plans:
        formatter = formatters[plan]
        for position, entries in lister.lists(plan, formatter).items():
            if entries and formatter.spacing:
                lists.spacings[entries[0].anchor] = formatter.spacing
            if position != APPENDED:
                lists.requested[position] = entries
            elif entries:
                lists.appended[plan.scope.appended_to or ""] = entries
    return lists
