"""The entries of each list, with their anchors and their links back to the marks."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from refer_core.diagnostics import Diagnostic, Report, quoted
from refer_core.documents.formatting.interface import FormattedWork, Formatter
from refer_core.documents.items import Group, ListRequest
from refer_core.documents.planning.scopes import APPENDED, Plan
from refer_core.documents.results import Entry, Link
from refer_core.library.keys import UniqueNames
from refer_core.library.work_source import Identity
from refer_core.regexes import lazy_regex
from refer_core.text.runs import text_of
from refer_core.text.words import loosely

#: For each work, the marks that cite it.
_Backlinks = Mapping[FormattedWork, Iterable[Link]]
_NOT_IN_ANCHOR = lazy_regex("[^A-Za-z0-9_]+")


def anchor(kind: str, page: str, name: str) -> str:
    """A name that HTML, LaTeX and Word all accept."""
    text = "-".join(filter(None, (kind, page, name)))
    return _NOT_IN_ANCHOR.sub("-", text if text.isascii() else loosely(text)).strip("-")


def mark_links(groups: Mapping[int, Group]) -> dict[int, Link]:
    """An anchor for each mark, numbered through its page so that no other page can change it."""
    names, counts = UniqueNames(), Counter[str]()
    links = {}
    for position, group in groups.items():
        counts[group.page] += 1
        name = names.claim(anchor("cite", group.page, str(counts[group.page])))
        links[position] = Link(group.page, name)
    return links


class Lister:
    """Makes the lists of a project, in which each entry has an anchor of its own."""

    def __init__(self, mark_links: Mapping[int, Link], report: Report) -> None:
        """`mark_links` has the link to each mark that can be seen, by its group's position."""
        self._mark_links = mark_links
        self._report = report
        self._anchors = UniqueNames()
        self._chosen_anchors: set[Link] = set()
        #: For the lists that warn of duplicates: the key that each label first had.
        self._labelled: dict[str, str] = {}
        #: For the same: the list that first had each key, with its prefix.
        self._listed: dict[tuple[str, str], ListRequest] = {}

    def lists(self, plan: Plan, formatter: Formatter) -> dict[int, tuple[Entry, ...]]:
        """The entries of each list of a scope. This gives each work its target."""
        scope = plan.scope
        requests = scope.lists
        if scope.appended_to is not None and scope.settings.accumulate:
            requests = {APPENDED: ListRequest(page=scope.appended_to)}
        backlinks = self._backlinks(plan, formatter)
        lists = {
            position: self._entries(request, formatter, plan.shown.get(position), backlinks)
            for position, request in requests.items()
        }
        if scope.lists and scope.settings.accumulate:
            self._report_unlisted(backlinks, scope.lists.values())
        return lists

    def _backlinks(self, plan: Plan, formatter: Formatter) -> _Backlinks:
        links: defaultdict[FormattedWork, dict[Link, None]] = defaultdict(dict)
        for occurrence in (*plan.occurrences, *plan.also_listed):
            if occurrence.source and occurrence.position in self._mark_links:
                work = formatter.listed(occurrence.source.identity)
                links[work][self._mark_links[occurrence.position]] = None
        return links

    def _entries(
        self,
        request: ListRequest,
        formatter: Formatter,
        shown: set[Identity] | None,
        backlinks: _Backlinks,
    ) -> tuple[Entry, ...]:
        """The entries for the works that are `shown`, or for all."""
        wanted = set(formatter.works if shown is None else map(formatter.listed, shown))
        entries = []
        follows_previous = True
        for work in formatter.works:
            is_shown = work in wanted and work.is_listable
            if is_shown:
                name = self._anchor(request, work.key)
                work.target = work.target or Link(request.page, name)
                label = work.label if request.is_target else ()
                runs = work.runs_after_previous if follows_previous else work.runs
                places = tuple(backlinks.get(work, ())) if work.settings.backlinks else ()
                entries.append(Entry(work.key, name, label, runs, work.annotation, places))
            follows_previous = is_shown
        if request.warns_of_duplicates:
            self._report_duplicates(request, entries)
        return tuple(entries)

    def _anchor(self, request: ListRequest, key: str) -> str:
        if request.anchor:
            link = Link(request.page, request.anchor(request.key_prefix + key))
            if link.anchor and link not in self._chosen_anchors:
                self._chosen_anchors.add(link)
                return link.anchor
            message = f"the anchor {quoted(link.anchor)} is taken, so {quoted(key)} gets another"
            self._report(Diagnostic("duplicate-anchor", message, request.place))
        return self._anchors.claim(anchor("ref", request.page, key))

    def _report_unlisted(
        self, cited: Iterable[FormattedWork], requests: Iterable[ListRequest]
    ) -> None:
        reason = "no list shows it"
        if any(request.match for request in requests):
            reason = "'match' keeps it out of every list"
        for work in cited:
            if work.is_listable and not work.target:
                message = f"{quoted(work.key)} is cited, but {reason}"
                self._report(Diagnostic("unlisted", message, work.source.cited))

    def _report_duplicates(self, request: ListRequest, entries: list[Entry]) -> None:
        """Lists that are numbered apart can show one work twice, or give two works one label."""
        for entry in entries:
            if self._listed.setdefault((request.key_prefix, entry.key), request) is not request:
                message = f"{quoted(entry.key)} is in another list too"
                self._report(Diagnostic("duplicate-entry", message, request.place))
            label = text_of(entry.label)
            if label and (other := self._labelled.setdefault(label, entry.key)) != entry.key:
                message = f"{quoted(entry.key)} has the label {label}, and so has {quoted(other)}"
                self._report(Diagnostic("duplicate-label", message, request.place))
