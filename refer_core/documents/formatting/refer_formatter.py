"""refer's own formatter, which serves the bundled styles."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from refer_core.diagnostics import Report
from refer_core.documents.formatting.cited_works import CitedWorks
from refer_core.documents.formatting.interface import (
    FormattedWork,
    Formatter,
    Found,
    WrittenClause,
)
from refer_core.documents.formatting.refer_clauses import write_clause
from refer_core.documents.planning.clauses import Clause
from refer_core.documents.planning.plan import Plan
from refer_core.library.work_source import Identity, WorkSource
from refer_core.refer_formatter.entry import Runs


class _ReferWork(FormattedWork):
    """A work that is laid out when its entry is first needed."""

    @cached_property
    def label(self) -> Runs:
        return self._layout.label(self.reference)

    @cached_property
    def runs(self) -> Runs:
        return self._layout.text(self.reference)


class ReferFormatter(Formatter):
    """Formats one scope as its commands direct."""

    def __init__(self, plan: Plan, first_number: int, report: Report) -> None:
        """Ranges such as `[1-3]` are found among numbers that start at `first_number`."""
        self._report = report
        self._settings = settings = plan.scope.settings
        self._in_notes = not settings.accumulate
        sources = plan.sources
        if self._in_notes:  # The host numbers the notes, so a list of their works has no labels.
            settings = settings._replace(accumulate=True, label_in_reference=False)
            sources = [x._replace(fields="") if x.record else x for x in sources]
        cited = CitedWorks(sources, settings, report)
        self._works = {
            reference: _ReferWork(cited.sources[reference], cited, self._settings)
            for reference in cited.list.close()
        }
        self._references = cited.references
        for reference in self._works:
            reference.number += first_number

    @property
    def works(self) -> Sequence[FormattedWork]:
        """Its works, in the order of its lists."""
        return list(self._works.values())

    def listed(self, identity: Identity) -> FormattedWork:
        """A work as the lists show it."""
        return self._works[self._references[identity]]

    def cited(self, source: WorkSource) -> FormattedWork:
        """A work as one citation shows it. In notes, each citation keeps its own fields."""
        listed = self.listed(source.identity)
        if not (self._in_notes and source.record and source.fields):
            return listed
        alone = CitedWorks([source], self._settings, self._report)
        work = _ReferWork(source, alone, self._settings)
        work.key, work.target = listed.key, listed.target
        return work

    def write(self, clause: Clause, found: list[Found]) -> WrittenClause:
        """The text of a clause. `found` has the work of each of its citations."""
        return write_clause(found, self._settings, in_note=clause.group.in_note)
