"""The entries of each list, with their anchors and their links back to the marks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from refer_core.databases.keys import UniqueNames
from refer_core.databases.work_source import Identity
from refer_core.diagnostics import Diagnostic, Report, quoted
from refer_core.documents.formatting.anchors import anchor
from refer_core.documents.formatting.refer_formatter import FormattedWork, ReferFormatter
from refer_core.documents.planning.selection import APPENDED, Plan
from refer_core.documents.request.items import ListRequest
from refer_core.documents.request.private_items import BibliographyRequest
from refer_core.documents.request.results import Entry, Link
from refer_core.text.runs import text_of


class Lister:
    """Makes the lists of a project, in which each entry has an anchor of its own."""

    def __init__(self, mark_links: Mapping[int, Link], report: Report) -> None:
        """`mark_links` has the link to each mark that can be seen, by its group's position."""
        self._mark_links = mark_links
        self._report = report
        self._anchors = UniqueNames()
        self._chosen_anchors: set[Link] = set()
        #: For the separate lists: the key that each label, and the list that each work, first had.
        self._labelled: dict[str, str] = {}
        self._listed: dict[tuple[str, str], ListRequest] = {}

    def lists(self, plan: Plan, formatter: ReferFormatter) -> dict[int, tuple[Entry, ...]]:
        """The entries of each list of a scope. This gives each work its target."""
        scope = plan.scope
        requests = scope.lists
        if scope.appended_to is not None and scope.settings.accumulate:
            requests = {APPENDED: ListRequest(page=scope.appended_to)}
        cited_at: defaultdict[FormattedWork, dict[Link, None]] = defaultdict(dict)
        for mention in [*plan.mentions, *(() if scope.is_separate else plan.guests)]:
            if mention.source and mention.position in self._mark_links:
                work = formatter.listed(mention.source.identity)
                cited_at[work][self._mark_links[mention.position]] = None
        lists = {}
        for position, request in requests.items():
            shown = plan.shown.get(position)
            lists[position] = self._entries(request, formatter, shown, cited_at)
        for work in cited_at if scope.lists and scope.settings.accumulate else ():
            if work.is_listable and not work.target:
                message = f"{quoted(work.key)} is cited, but 'match' keeps it out of every list"
                if not any(request.match for request in requests.values()):
                    message = f"{quoted(work.key)} is cited, but no list shows it"
                self._report(Diagnostic("unlisted", message, work.source.cited))
        return lists

    def _entries(
        self,
        request: ListRequest,
        formatter: ReferFormatter,
        shown: set[Identity] | None,
        cited_at: Mapping[FormattedWork, dict[Link, None]],
    ) -> tuple[Entry, ...]:
        """The entries for the works that are `shown`, or for all."""
        wanted = set(formatter.works if shown is None else map(formatter.listed, shown))
        is_target = not isinstance(request, BibliographyRequest) or request.is_target
        entries = []
        follows_previous = True
        for work in formatter.works:
            if work in wanted and work.is_listable:
                name = self._anchor(request, work.key)
                work.target = work.target or Link(request.page, name)
                label = work.label if is_target else ()
                runs = work.runs_after_previous if follows_previous else work.runs
                places = tuple(cited_at.get(work, ()))
                entries.append(Entry(work.key, name, label, runs, work.annotation, places))
            follows_previous = work in wanted
        if isinstance(request, BibliographyRequest) and is_target:
            self._check_duplicates(request, entries)
        return tuple(entries)

    def _anchor(self, request: ListRequest, key: str) -> str:
        if isinstance(request, BibliographyRequest) and request.anchor:
            link = Link(request.page, request.anchor(request.key_prefix + key))
            if link.anchor and link not in self._chosen_anchors:
                self._chosen_anchors.add(link)
                return link.anchor
            message = f"the anchor {quoted(link.anchor)} is taken, so {quoted(key)} gets another"
            self._report(Diagnostic("duplicate-anchor", message, request.place))
        return self._anchors.claim(anchor("ref", request.page, key))

    def _check_duplicates(self, request: BibliographyRequest, entries: list[Entry]) -> None:
        """Lists that are numbered apart can show one work twice, or give two works one label."""
        for entry in entries:
            if self._listed.setdefault((request.key_prefix, entry.key), request) is not request:
                message = f"{quoted(entry.key)} is in another list too"
                self._report(Diagnostic("duplicate-entry", message, request.place))
            label = text_of(entry.label)
            if label and (other := self._labelled.setdefault(label, entry.key)) != entry.key:
                message = f"{quoted(entry.key)} has the label {label}, and so has {quoted(other)}"
                self._report(Diagnostic("duplicate-label", message, request.place))
