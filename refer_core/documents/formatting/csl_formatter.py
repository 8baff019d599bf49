"""The formatter for CSL styles, which has citeproc sort the works and write the entries.

citeproc has to see every citation before it can write any. So a formatter is first told of its
clauses with `add`, and `ask_citeproc` then serves all the formatters of a document at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from refer_core.csl.answer import Answer, FormattedEntry
from refer_core.csl.citeproc import run_citeproc
from refer_core.csl.highlighting import with_authors_in_bold
from refer_core.csl.note_numbers import NoteNumbering
from refer_core.csl.process import PandocProcess
from refer_core.csl.question import Cluster, Job
from refer_core.csl.style import Style
from refer_core.databases.work_source import Identity
from refer_core.diagnostics import Report
from refer_core.documents.formatting.cited_works import CitedWorks
from refer_core.documents.formatting.csl_clauses import CslClause, CslScope, with_label_prefix
from refer_core.documents.formatting.interface import (
    FormattedWork,
    Formatter,
    Found,
    WrittenClause,
)
from refer_core.documents.planning.clauses import Clause
from refer_core.documents.planning.orders import ORDERS
from refer_core.documents.planning.plan import Plan
from refer_core.documents.request.results import ListSpacing
from refer_core.layout.entry import Runs
from refer_core.text.runs import Run


class _CslWork(FormattedWork):
    """A work whose entry citeproc writes."""

    #: As it stands in citeproc's list. None if the style has no list.
    entry: FormattedEntry | None = None
    #: As it reads with no entry before it.
    entry_alone: FormattedEntry | None = None

    @property
    def label(self) -> Runs:
        return tuple(self.entry.label) if self.entry else ()

    @property
    def runs(self) -> Runs:
        if self.entry_alone:
            return self._highlighted(self.entry_alone.runs)
        return self._layout.text(self.reference)  # For hover text, and the form `full`.

    @property
    def runs_after_previous(self) -> Runs:
        return self._highlighted(self.entry.runs) if self.entry else ()

    @property
    def is_listable(self) -> bool:
        return self.entry is not None

    def _highlighted(self, runs: Sequence[Run]) -> Runs:
        if not self.settings.highlight_author:
            return tuple(runs)
        return tuple(with_authors_in_bold(runs, self.source.work, self.settings.highlight_author))


class CslFormatter(Formatter):
    """Formats one scope in a CSL style."""

    allows_other_wording = False

    def __init__(self, plan: Plan, style: Style, notes: NoteNumbering, report: Report) -> None:
        request, settings = plan.scope.first_list, plan.scope.settings
        if request.order in ORDERS:
            style = style.sorted_by(ORDERS[request.order].csl_keys)
        cited = CitedWorks(plan.sources, settings, report)
        works = {
            reference: _CslWork(source, reference, cited.layout, settings)
            for reference, source in cited.sources.items()
        }
        self._works = list(works.values())
        self._by_identity = {identity: works[each] for identity, each in cited.references.items()}
        self._by_key: dict[str, FormattedWork] = {}
        self._scope = CslScope(style, settings, request.label_prefix, self._by_key, notes)
        self._clauses: dict[tuple[int, int], CslClause] = {}
        #: The clusters of each series of notes. A style that makes no notes has one series.
        self._series: dict[str, list[tuple[CslClause, Cluster]]] = {}
        self._fresh_starts = 0
        #: Clusters that only tell us how the style names a work. They go last, out of the way.
        self._probes: list[tuple[CslClause, Cluster]] = []

    @property
    def works(self) -> Sequence[FormattedWork]:
        """Its works: in the order of its lists, once citeproc has answered."""
        return self._works

    def listed(self, identity: Identity) -> FormattedWork:
        """A work as the lists show it."""
        return self._by_identity[identity]

    def add(self, clause: Clause, found: list[Found], mark: str) -> None:
        """Add a clause of the mark whose anchor is `mark`.

        The works must have their keys by now, and the clauses must come in reading order.
        """
        if not self._by_key:
            self._by_key.update({work.key: work for work in self._works})
        group, notes = clause.group, self._scope.notes
        self._clauses[clause.address] = added = CslClause(group, found, self._scope)
        if not added.has_brackets:
            self._probes += [(added, Cluster(added.cites))] if added.cites else []
            return
        series, code = "", 0
        if self._scope.style.makes_notes:
            series = notes.series_of(group.page)
            code = notes.code_for(
                group.page, mark, writers_notes=group.notes_before, is_new=not group.in_note
            )
        # A note cannot refer to a number in another series, so each series starts afresh.
        is_fresh = series not in self._series or group.fresh_starts != self._fresh_starts
        starts_afresh = bool(self._series) and is_fresh
        self._fresh_starts = group.fresh_starts
        cluster = Cluster(added.cites, code, group.in_note, starts_afresh)
        self._series.setdefault(series, []).append((added, cluster))

    def jobs(self, abbreviations: str) -> list[Job]:
        """What to ask citeproc. A second job gives the entries that have no dash for authors."""
        style = self._scope.style
        works = {work.key: work.source.work for work in self._works}
        clusters = [cluster for _, cluster in self._bracketed()]
        probes = [cluster for _, cluster in self._probes]
        job = Job(style, self._scope.settings.language, works, clusters + probes, abbreviations)
        repeating = style.repeating_authors()
        first_authors = {tuple(work.reference.name_keys or ())[:1] for work in self._works}
        if repeating == style or len(first_authors) == len(works):
            return [job]
        return [job, job._replace(style=repeating, clusters=clusters)]

    def take(self, answers: Sequence[Answer]) -> None:
        """Take the answers to `jobs`."""
        answer, entries_alone = answers[0], answers[-1].entries
        asked = [*self._bracketed(), *self._probes]
        for (clause, _), mark in zip(asked, answer.marks, strict=True):
            clause.answer = mark
        for work in self._works:
            if entry := answer.entries.get(work.key):
                label = with_label_prefix(entry.label, self._scope.label_prefix)
                work.entry = entry._replace(label=label)
                work.entry_alone = entries_alone.get(work.key, entry)
        self.spacing = ListSpacing(
            hangs="hanging-indent" in answer.list_classes,
            between_entries=answer.list_attributes.get("entry-spacing", ""),
            between_lines=answer.list_attributes.get("line-spacing", ""),
        )
        ranks = {key: rank for rank, key in enumerate(answer.entries)}
        self._works.sort(key=lambda work: ranks.get(work.key, len(ranks)))

    def write(self, clause: Clause, found: list[Found]) -> WrittenClause:  # noqa: ARG002
        """The text of a clause that has been added."""
        return self._clauses[clause.address].written()

    def _bracketed(self) -> list[tuple[CslClause, Cluster]]:
        return [each for series in self._series.values() for each in series]


def ask_citeproc(
    formatters: Sequence[CslFormatter],
    cache: str,
    abbreviations: str,
    waiting: PandocProcess | None,
) -> None:
    """Give each formatter its answers, from one run of pandoc. That may raise a `CslError`."""
    jobs = [formatter.jobs(abbreviations) for formatter in formatters]
    answers = iter(run_citeproc([job for each in jobs for job in each], cache, waiting))
    for formatter, asked in zip(formatters, jobs, strict=True):
        formatter.take(list(islice(answers, len(asked))))
