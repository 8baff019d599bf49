"""The first step of both formatters: telling which citations mean the same work."""

from __future__ import annotations

from collections.abc import Iterable

from refer_core.commands.settings import Settings
from refer_core.diagnostics import Diagnostic, Report, quoted
from refer_core.library.work_source import Identity, WorkSource
from refer_core.refer_formatter.entry import Layout
from refer_core.refer_formatter.reference import Reference
from refer_core.refer_formatter.reference_list import ReferenceList


class CitedWorks:
    """One reference for each work among some citations. They are not yet sorted or labelled."""

    def __init__(self, sources: Iterable[WorkSource], settings: Settings, report: Report) -> None:
        self._report = report
        self.layout = Layout(settings, self._report_unknown_escape)
        self.list = ReferenceList(settings, report)
        self.references: dict[Identity, Reference] = {}
        #: Where each reference came from, in the order in which they were cited.
        self.sources: dict[Reference, WorkSource] = {}
        for source in sources:
            # A second citation with fields of its own has to be told that they are ignored.
            if source.fields or source.identity not in self.references:
                self._cite(source)

    def reference_of(self, source: WorkSource) -> Reference:
        """The reference for a work, which is made now if it has not been cited yet."""
        if source.identity not in self.references:
            self._cite(source)
        return self.references[source.identity]

    def _cite(self, source: WorkSource) -> None:
        reference = self.list.cite(source.record, source.fields, source.cited)
        self.references[source.identity] = reference
        self.sources.setdefault(reference, source)

    def _report_unknown_escape(self, reference: Reference, escape: str) -> None:
        message = f"unknown escape {quoted(escape)} is printed as it stands"
        self._report(Diagnostic("escape", message, self.sources[reference].place))
