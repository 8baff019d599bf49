"""What every formatter does, and the formatted works that it hands to the lists and the marks."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from refer_core.commands.settings import Settings
from refer_core.diagnostics import Diagnostic, Report, quoted
from refer_core.documents.items import Citation
from refer_core.documents.planning.clusters import Cluster
from refer_core.documents.results import Label, Link, ListSpacing, Part, Unresolved
from refer_core.library.work_source import Identity, WorkSource
from refer_core.text.runs import Run, Runs, text_of

if TYPE_CHECKING:
    from refer_core.refer_formatter.entry import EntryLayout
    from refer_core.refer_formatter.reference import Reference
    from refer_core.refer_formatter.reference_list import ReferenceList

#: A physics paper can have 3,000 authors, and hover text is repeated at each citation.
MAX_HOVER = 500
_HOVER_START = 150


class CitedWorks:
    """One reference for each work among some citations. They are not yet sorted or labelled.

    A CSL style seldom asks for any, so refer's formatter is imported only when it is used.
    """

    def __init__(self, sources: Iterable[WorkSource], settings: Settings, report: Report) -> None:
        self._report = report
        self._settings = settings
        self.references: dict[Identity, Reference] = {}
        #: Where each reference came from, in the order in which they were cited.
        self.sources: dict[Reference, WorkSource] = {}
        for source in sources:
            # A second citation with fields of its own has to be told that they are ignored.
            if source.fields or source.identity not in self.references:
                self._cite(source)

    @cached_property
    def layout(self) -> EntryLayout:
        """What lays out their entries."""
        from refer_core.refer_formatter.entry import EntryLayout

        return EntryLayout(self._settings, self._report_unknown_escape)

    @cached_property
    def list(self) -> ReferenceList:
        """What sorts and labels them."""
        from refer_core.refer_formatter.reference_list import ReferenceList

        return ReferenceList(self._settings, self._report)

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


class FormattedWork(ABC):
    """A work as one scope shows it."""

    def __init__(self, source: WorkSource, cited: CitedWorks, settings: Settings) -> None:
        self.source = source
        self.settings = settings
        self._cited = cited
        self.key = ""  #: The same in every scope.
        self.target: Link | None = None  #: Its entry, if a list shows it.

    @property
    def reference(self) -> Reference:
        """The work in refer's fields."""
        return self._cited.reference_of(self.source)

    @property
    @abstractmethod
    def label(self) -> Runs:
        """The label of its entry, with its brackets."""

    @property
    @abstractmethod
    def runs(self) -> Runs:
        """The text of its entry."""

    @property
    def runs_after_previous(self) -> Runs:
        """The same, where it follows the work before it. A style may put a dash for the authors."""
        return self.runs

    @property
    @abstractmethod
    def is_listable(self) -> bool:
        """Whether it has an entry. Some styles have no list, and a work may ask to have none."""

    @property
    def annotation(self) -> Runs:
        """The paragraph after its entry."""
        return self._cited.layout.annotation(self.reference) if self.settings.annotate else ()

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


class Found(NamedTuple):
    """A citation, and its work if it has one."""

    citation: Citation
    work: FormattedWork | None


def unresolved(citation: Citation) -> Unresolved:
    """What stands for a citation that found no work, or several."""
    return Unresolved(" ".join(citation.keywords.split()) + "?")


class WrittenCluster(NamedTuple):
    """The part of a mark that stands for one cluster. `Mark` explains the other fields."""

    parts: list[Part]
    space: str | None = None
    follows_punctuation: bool = False
    names_end: int = 0
    has_loose_stop: bool = False


class Formatter(ABC):
    """Sorts, labels and lays out the works of one scope, and writes its clusters."""

    is_csl = False
    #: How its lists are set out, if it has a say in that.
    spacing: ListSpacing | None = None

    @property
    @abstractmethod
    def works(self) -> Sequence[FormattedWork]:
        """Its works, in the order of its lists."""

    @abstractmethod
    def listed(self, identity: Identity) -> FormattedWork:
        """A work as the lists show it."""

    def cited(self, source: WorkSource) -> FormattedWork:
        """A work as one citation shows it."""
        return self.listed(source.identity)

    @abstractmethod
    def write(self, cluster: Cluster, found: list[Found]) -> WrittenCluster:
        """The text of a cluster. `found` has the work of each of its citations."""
