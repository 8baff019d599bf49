"""From the items of a document to its marks and lists."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from refer_core.diagnostics import CslError, Diagnostic, Report, quoted
from refer_core.documents.formatter import FormattedWork, Formatter, Found, pieces_of, with_capital
from refer_core.documents.items import Citation, Group, Item, ListRequest, Options, Records, Slot
from refer_core.documents.results import Entry, Link, ListSpacing, Mark, Note, Resolution, joined_to
from refer_core.documents.scopes import APPENDED, Cluster, Configuration, Plan, clusters_of
from refer_core.documents.selection import Finder, Selector
from refer_core.languages import terms_for
from refer_core.library.database import Identity, WorkSource
from refer_core.library.keys import UniqueNames, assign_keys
from refer_core.library.lookups import Library, Lookups
from refer_core.regexes import lazy_regex
from refer_core.text.punctuation import PUNCTUATION, continues_sentence, split_final_stop
from refer_core.text.runs import Run, text_of
from refer_core.text.words import loosely


def resolve(items: Sequence[Item], options: Options | None = None) -> Resolution:
    """Find, sort, label and lay out everything that `items` cite. They are in reading order."""
    found = Engine(options).resolve(items)
    return found._replace(records=dict(found.records), sources={})  # So it holds no library.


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
        plans = _make_plans(items, configuration, finder, report)
        clusters = clusters_of(groups, plans)

        formatters = Formatters(plans, report)
        formatters.format(chain.from_iterable(clusters.values()), links, self.options)
        visible = {position: links[position] for position in groups if groups[position].is_visible}
        # The lists come first, since a mark links to its entries.
        lists = _make_lists(plans, formatters, visible, report)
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


def _make_plans(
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


def _make_lists(
    plans: Sequence[Plan], formatters: "Formatters", marks: Mapping[int, Link], report: Report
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


#: The references of different scopes are numbered this far apart, so that no range joins them.
_SCOPE_STRIDE = 1 << 32


class Formatters:
    """The formatter of each plan of a document."""

    def __init__(self, plans: Sequence[Plan], report: Report) -> None:
        self._plans = plans
        self._report = report
        self._by_plan: dict[Plan, Formatter] = {}
        #: Every work of the document, by its key.
        self.sources: dict[str, WorkSource] = {}

    def __getitem__(self, plan: Plan) -> Formatter:
        return self._by_plan[plan]

    def format(
        self, clusters: Iterable[Cluster], marks: Mapping[int, Link], options: Options
    ) -> None:
        """Format every plan. If a CSL style is broken, say so and use refer's formatter for all.

        `marks` has the link to the mark of each group, by its position.
        """
        if any(map(_has_csl_style, self._plans)):
            try:
                self._format_in_csl(clusters, marks, options)
            except CslError as error:
                self._report(Diagnostic("csl", str(error), error.place))
            else:
                return
        self._assign_formatters({})

    def found(self, cluster: Cluster) -> list[Found]:
        """Each citation of a cluster, with its formatted work."""
        found = [
            Found(each.citation, self[home].cited(each.source) if each.source else None)
            for each, home in cluster.members
        ]
        if (last := found[-1].citation) is cluster.group.citations[-1]:
            found[-1] = found[-1]._replace(citation=_without_final_stop(last)[0])
        return found

    def _format_in_csl(
        self, clusters: Iterable[Cluster], marks: Mapping[int, Link], options: Options
    ) -> None:
        from refer_core.csl.styles import read_style
        from refer_core.documents.csl_formatter import CslFormatter, NoteNumbering

        plans = list(filter(_has_csl_style, self._plans))
        styles = {path: read_style(path) for path in {plan.scope.settings.csl for plan in plans}}
        notes = NoteNumbering(runs_on=options.notes_run_on)
        formatters = {
            plan: CslFormatter(plan, styles[plan.scope.settings.csl], notes, self._report)
            for plan in plans
        }
        self._assign_formatters(formatters)
        for cluster in clusters:
            if cluster.plan in formatters and not cluster.group.overrules_style:
                position, _ = cluster.address
                formatters[cluster.plan].add(cluster, self.found(cluster), marks[position].anchor)
        for formatter in formatters.values():
            formatter.run(options.abbreviations)

    def _assign_formatters(self, chosen: Mapping[Plan, Formatter]) -> None:
        """Use the `chosen` formatters, and refer's for the other plans."""
        self._by_plan = {
            plan: chosen.get(plan) or self._make_refer_formatter(plan, rank)
            for rank, plan in enumerate(self._plans)
        }
        self._assign_keys()

    def _make_refer_formatter(self, plan: Plan, rank: int) -> Formatter:
        from refer_core.documents.refer_formatter import ReferFormatter

        return ReferFormatter(plan, rank * _SCOPE_STRIDE, self._report)

    def _assign_keys(self) -> None:
        """Give each work one key, which is the same in all the scopes."""
        works = [work for formatter in self._by_plan.values() for work in formatter.works]
        sources: dict[Identity, WorkSource] = {}
        for work in works:
            sources.setdefault(work.source.identity, work.source)
        keys = dict(zip(sources, assign_keys(list(sources)), strict=True))
        self.sources = {keys[identity]: source for identity, source in sources.items()}
        for work in works:
            work.key = keys[work.source.identity]


def _has_csl_style(plan: Plan) -> bool:
    return bool(plan.scope.settings.csl and (plan.sources or plan.occurrences))


def build_mark(
    group: Group, clusters: Sequence[Cluster], formatters: Formatters, anchor: str
) -> Mark:
    """The mark for `group`: its clusters, with a semicolon between each and the next."""
    found = [formatters.found(cluster) for cluster in clusters]
    all_found = [each for of_cluster in found for each in of_cluster]
    keys = tuple(work.key if work else "" for _, work in all_found)
    has_csl = any(formatters[cluster.plan].is_csl for cluster in clusters)
    if group.natbib and (group.overrules_style or not has_csl):
        from refer_core.documents.natbib import natbib_parts

        worded = natbib_parts(group.natbib, all_found, is_repeated=group.repeated)
        return Mark(tuple(worded), keys, anchor)
    if not clusters:
        return Mark((), keys, anchor)
    found[-1][-1], following = _without_following_text(found[-1][-1])
    _, stop = _without_final_stop(group.citations[-1])
    written = [
        formatters[cluster.plan].write(cluster, of_cluster)
        for cluster, of_cluster in zip(clusters, found, strict=True)
    ]
    first, last = written[0], written[-1]
    parts = tuple(part for each in written for part in (Run("; "), *each.parts))[1:]
    settings = clusters[0].plan.scope.settings
    is_capitalised = group.citations[0].is_capitalised or (
        group.natbib and group.natbib.capitalised
    )
    if is_capitalised and not group.citations[0].prefix:
        parts = with_capital(parts)
    # A raised number stays on the side of the stop where it was typed, since journals differ.
    is_note = bool(parts) and isinstance(parts[0], Note)
    has_its_side = bool(first.space) or (is_note and has_csl and not first.follows_punctuation)
    mark = Mark(
        parts,
        keys,
        anchor,
        first.space,
        moves_punctuation=bool(settings.move_punctuation),
        follows_punctuation=first.follows_punctuation,
        precedes_stop=has_its_side and settings.move_punctuation is None,
        names_end=last.names_end and len(parts) - len(last.parts) + last.names_end,
        has_loose_stop=last.has_loose_stop,
    )
    if following and set(following.text) <= set(PUNCTUATION):
        stop, following = following.text, None
    if stop:
        return mark._replace(parts=(*parts, Run(stop)), ends_with_stop=True)
    return _with_text_after(mark, following) if following else mark


def _without_following_text(found: Found) -> tuple[Found, Slot | None]:
    """A classic citation that ends in `.].` or `.]'s` keeps its brackets, and that follows them."""
    citation, text = found.citation, found.citation.suffix
    is_alone = not (citation.prefix or citation.opens or citation.closes)
    if not (text and is_alone and continues_sentence(text.text)):
        return found, None
    return found._replace(citation=citation._replace(suffix=None, opens=True, closes=True)), text


def _without_final_stop(citation: Citation) -> tuple[Citation, str]:
    """A classic citation that ends in `.], p. 7.` without that last stop, and the stop."""
    text = citation.suffix
    if not (text and citation.closes and citation.search == "always"):
        return citation, ""
    *pieces, last = pieces_of(text)
    kept, stop = split_final_stop(text.text)
    if not (stop and isinstance(last, str)):
        return citation, ""
    return citation._replace(suffix=Slot(kept, pieces=(*pieces, last[:-1]))), stop


def _with_text_after(mark: Mark, text: Slot) -> Mark:
    first, *others = pieces_of(text)
    if isinstance(first, str):
        mark, first = joined_to(mark, first)
    rest = (Run(piece) if isinstance(piece, str) else piece for piece in (first, *others) if piece)
    return mark._replace(parts=(*mark.parts, *rest), names_end=0, has_loose_stop=False)


def with_notes_shared(marks: Mapping[int, Mark], groups: Mapping[int, Group]) -> dict[int, Mark]:
    """`marks`, in which each note that has the name of an earlier one on its page is a repeat."""
    notes_made: Counter[str] = Counter()
    repeats: dict[tuple[str, int, str], Note] = {}
    shared = dict(marks)
    for position, mark in marks.items():
        group, parts = groups[position], list(mark.parts)
        for index, note in enumerate(parts):
            if not isinstance(note, Note):
                continue
            if repeat := repeats.get((group.page, group.note_restarts, note.name)):
                parts[index] = repeat
                shared[position] = mark._replace(parts=tuple(parts))
                continue
            notes_made[group.page] += 1
            if note.name:
                number = group.notes_before + notes_made[group.page]
                repeats[group.page, group.note_restarts, note.name] = note._replace(
                    first_mark=mark.anchor, number=number
                )
    return shared


def with_note_placed(mark: Mark, *, after_punctuation: bool) -> Mark:
    """`mark`, told on which side of a full stop to stand, if it is a note or a raised number."""
    takes_no_space = mark.space == "" or any(isinstance(part, Note) for part in mark.parts)
    if not takes_no_space:
        return mark
    return mark._replace(
        follows_punctuation=after_punctuation,
        moves_punctuation=mark.moves_punctuation and not after_punctuation,
    )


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
        backlinks = self._collect_backlinks(plan, formatter)
        shown = {position: works - plan.unseen for position, works in plan.shown.items()}
        lists = {
            position: self._make_entries(request, formatter, shown.get(position), backlinks)
            for position, request in requests.items()
        }
        if scope.lists and scope.settings.accumulate:
            self._report_unlisted(backlinks, scope.lists.values())
        return lists

    def _collect_backlinks(self, plan: Plan, formatter: Formatter) -> _Backlinks:
        links: defaultdict[FormattedWork, dict[Link, None]] = defaultdict(dict)
        for occurrence in (*plan.occurrences, *plan.also_listed):
            if occurrence.source and occurrence.position in self._mark_links:
                work = formatter.listed(occurrence.source.identity)
                links[work][self._mark_links[occurrence.position]] = None
        return links

    def _make_entries(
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
                name = self._claim_anchor(request, work.key)
                work.target = work.target or Link(request.page, name)
                label = work.label if request.is_target else ()
                runs = work.runs_after_previous if follows_previous else work.runs
                places = tuple(backlinks.get(work, ())) if work.settings.backlinks else ()
                entries.append(Entry(work.key, name, label, runs, work.annotation, places))
            follows_previous = is_shown
        if request.warns_of_duplicates:
            self._report_duplicates(request, entries)
        return tuple(entries)

    def _claim_anchor(self, request: ListRequest, key: str) -> str:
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
