"""refer's own formatter: sorts and labels the works of a scope, and lays out their entries."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from refer_core.commands.settings import Settings
from refer_core.databases.work_source import Identity, WorkSource
from refer_core.diagnostics import Diagnostic, Report, quoted
from refer_core.documents.request.results import Label, Link
from refer_core.labels.reference import Reference
from refer_core.labels.reference_list import ReferenceList
from refer_core.layout.entry import Layout, Runs
from refer_core.text.runs import Run, text_of

#: A physics paper can have 3,000 authors, and hover text is repeated at each citation.
MAX_HOVER = 500
_HOVER_START = 150


class FormattedWork:
    """A work that has been sorted and labelled in one scope."""

    def __init__(
        self, source: WorkSource, reference: Reference, layout: Layout, settings: Settings
    ) -> None:
        self.source = source
        self.reference = reference
        self.settings = settings
        self._layout = layout
        self.key = ""
        self.target: Link | None = None  #: Its entry, if a list shows it.
        self.is_listable = True  #: False under a CSL style that has no list.

    @cached_property
    def label(self) -> Runs:
        """The label of its entry. A CSL style replaces this and `runs`."""
        return self._layout.label(self.reference)

    @cached_property
    def runs(self) -> Runs:
        """The text of its entry."""
        return self._layout.text(self.reference)

    @cached_property
    def runs_after_previous(self) -> Runs:
        """The same, where it follows the work before it. A CSL style may put a dash for authors."""
        return self.runs

    @property
    def annotation(self) -> Runs:
        """The paragraph after its entry."""
        return self._layout.annotation(self.reference)

    @cached_property
    def hover(self) -> str:
        """Its entry as plain text. A long one loses its middle, which is mostly authors."""
        if not self.settings.hover_text:
            return ""
        text = text_of(self.runs)
        if len(text) <= MAX_HOVER:
            return text
        start, end = text[:_HOVER_START], text[_HOVER_START + 3 - MAX_HOVER :]
        return f"{start.rpartition(' ')[0] or start} … {end.partition(' ')[2] or end}"

    def as_label(self, runs: Iterable[Run]) -> Label:
        """`runs` as the part of a mark that stands for this work."""
        return Label(tuple(runs), self.target, self.hover)


class ReferFormatter:
    """Formats the works of one scope."""

    def __init__(self, sources: Iterable[WorkSource], settings: Settings, report: Report) -> None:
        self._report = report
        self._settings = settings
        self._places: dict[Reference, WorkSource] = {}
        self._in_notes = not settings.accumulate
        if self._in_notes:  # The host numbers the notes, so a list of their works has no labels.
            settings = settings._replace(accumulate=True, label_in_reference=False)
        self._layout = Layout(settings, self._unknown_escape)
        references = ReferenceList(settings, report)
        cited: dict[Identity, Reference] = {}
        for source in sources:
            if source.fields or source.identity not in cited:
                cited[source.identity] = self._cite(references, source)
        works = {x: self._formatted(x) for x in references.close()}
        #: In the order of the list.
        self.works = list(works.values())
        self._by_identity = {identity: works[each] for identity, each in cited.items()}

    def listed(self, identity: Identity) -> FormattedWork:
        """A work as the lists show it."""
        return self._by_identity[identity]

    def work(self, source: WorkSource) -> FormattedWork:
        """The work that `source` gives. In notes, each citation keeps its own fields."""
        listed = self.listed(source.identity)
        if not (self._in_notes and source.record and source.fields):
            return listed
        alone = ReferenceList(self._settings, self._report)
        reference = alone.cite(source.record, source.fields, source.cited)
        self._places[reference] = source
        work = self._formatted(reference)
        work.key, work.target = listed.key, listed.target
        return work

    def _cite(self, references: ReferenceList, source: WorkSource) -> Reference:
        if self._in_notes and source.record:
            source = source._replace(fields="")
        reference = references.cite(source.record, source.fields, source.cited)
        self._places.setdefault(reference, source)
        return reference

    def _formatted(self, reference: Reference) -> FormattedWork:
        return FormattedWork(self._places[reference], reference, self._layout, self._settings)

    def _unknown_escape(self, reference: Reference, escape: str) -> None:
        message = f"unknown escape {quoted(escape)} is printed as it stands"
        self._report(Diagnostic("escape", message, self._places[reference].place))
