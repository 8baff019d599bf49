"""Giving each plan its formatter and each work its key, and then each group its mark."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from refer_core.diagnostics import CslError, Diagnostic, Report
from refer_core.documents.formatting.interface import Formatter, Found
from refer_core.documents.formatting.slots import pieces_of
from refer_core.documents.items import Group, Options, Slot
from refer_core.documents.planning.clusters import Cluster
from refer_core.documents.planning.scopes import Plan
from refer_core.documents.results import Link, Mark, Note, joined_to
from refer_core.library.keys import assign_keys
from refer_core.library.work_source import Identity, WorkSource
from refer_core.text.punctuation import continues_sentence
from refer_core.text.runs import Run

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
        self._use({})

    def found(self, cluster: Cluster) -> list[Found]:
        """Each citation of a cluster, with its formatted work."""
        return [
            Found(each.citation, self[home].cited(each.source) if each.source else None)
            for each, home in cluster.members
        ]

    def _format_in_csl(
        self, clusters: Iterable[Cluster], marks: Mapping[int, Link], options: Options
    ) -> None:
        from refer_core.csl.styles import read_style
        from refer_core.documents.formatting.csl_formatter import CslFormatter, NoteNumbering

        plans = list(filter(_has_csl_style, self._plans))
        styles = {path: read_style(path) for path in {plan.scope.settings.csl for plan in plans}}
        notes = NoteNumbering(runs_on=options.notes_run_on)
        formatters = {
            plan: CslFormatter(plan, styles[plan.scope.settings.csl], notes, self._report)
            for plan in plans
        }
        self._use(formatters)
        for cluster in clusters:
            if cluster.plan in formatters and not cluster.group.overrules_style:
                position, _ = cluster.address
                formatters[cluster.plan].add(cluster, self.found(cluster), marks[position].anchor)
        for formatter in formatters.values():
            formatter.run(options.abbreviations)

    def _use(self, chosen: Mapping[Plan, Formatter]) -> None:
        """Use the `chosen` formatters, and refer's for the other plans."""
        self._by_plan = {
            plan: chosen.get(plan) or self._refer_formatter(plan, rank)
            for rank, plan in enumerate(self._plans)
        }
        self._assign_keys()

    def _refer_formatter(self, plan: Plan, rank: int) -> Formatter:
        from refer_core.documents.formatting.refer_formatter import ReferFormatter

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
        from refer_core.documents.formatting.natbib import natbib_parts

        worded = natbib_parts(group.natbib, all_found, is_repeated=group.repeated)
        return Mark(tuple(worded), keys, anchor)
    if not clusters:
        return Mark((), keys, anchor)
    found[-1][-1], following = _without_following_text(found[-1][-1])
    written = [
        formatters[cluster.plan].write(cluster, of_cluster)
        for cluster, of_cluster in zip(clusters, found, strict=True)
    ]
    first, last = written[0], written[-1]
    parts = tuple(part for each in written for part in (Run("; "), *each.parts))[1:]
    mark = Mark(
        parts,
        keys,
        anchor,
        first.space,
        clusters[0].plan.scope.settings.move_punctuation,
        first.follows_punctuation,
        last.names_end and len(parts) - len(last.parts) + last.names_end,
        last.has_loose_stop,
    )
    return _followed_by(mark, following) if following else mark


def _without_following_text(found: Found) -> tuple[Found, Slot | None]:
    """A classic citation that ends in `.].` or `.]'s` keeps its brackets, and that follows them."""
    citation, text = found.citation, found.citation.suffix
    is_alone = not (citation.prefix or citation.opens or citation.closes)
    if not (text and is_alone and continues_sentence(text.text)):
        return found, None
    return found._replace(citation=replace(citation, suffix=None, opens=True, closes=True)), text


def _followed_by(mark: Mark, text: Slot) -> Mark:
    first, *others = pieces_of(text)
    if isinstance(first, str):
        mark, first = joined_to(mark, first)
    rest = (Run(piece) if isinstance(piece, str) else piece for piece in (first, *others) if piece)
    return replace(mark, parts=(*mark.parts, *rest), names_end=0, has_loose_stop=False)


def with_notes_shared(marks: Mapping[int, Mark], groups: Mapping[int, Group]) -> dict[int, Mark]:
    """`marks`, in which each note that has the name of an earlier one on its page is a repeat."""
    notes_made: Counter[str] = Counter()
    repeats: dict[tuple[str, str], Note] = {}
    shared = dict(marks)
    for position, mark in marks.items():
        group, parts = groups[position], list(mark.parts)
        for index, note in enumerate(parts):
            if not isinstance(note, Note):
                continue
            if repeat := repeats.get((group.page, note.name)):
                parts[index] = repeat
                shared[position] = replace(mark, parts=tuple(parts))
                continue
            notes_made[group.page] += 1
            if note.name:
                number = group.notes_before + notes_made[group.page]
                repeats[group.page, note.name] = replace(
                    note, first_mark=mark.anchor, number=number
                )
    return shared


def with_note_placed(mark: Mark, *, after_punctuation: bool) -> Mark:
    """`mark`, told on which side of a full stop to stand, if it is a note or a raised number."""
    takes_no_space = mark.space == "" or any(isinstance(part, Note) for part in mark.parts)
    if not takes_no_space:
        return mark
    return replace(
        mark,
        follows_punctuation=after_punctuation,
        moves_punctuation=mark.moves_punctuation and not after_punctuation,
    )
