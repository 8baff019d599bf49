"""What every formatter does, and the formatted works that it hands to the lists and the marks."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from refer_core.commands.settings import Settings
from refer_core.documents.formatting.cited_works import CitedWorks
from refer_core.documents.planning.clauses import Clause
from refer_core.documents.request.items import Citation
from refer_core.documents.request.results import Label, Link, ListSpacing, Part
from refer_core.library.work_source import Identity, WorkSource
from refer_core.refer_formatter.entry import Runs
from refer_core.refer_formatter.reference import Reference
from refer_core.text.runs import Run, text_of

#: A physics paper can have 3,000 authors, and hover text is repeated at each citation.
MAX_HOVER = 500
_HOVER_START = 150


class FormattedWork(ABC):
    """A work as one scope shows it."""

    def __init__(self, source: WorkSource, cited: CitedWorks, settings: Settings) -> None:
        self.source = source
        self.settings = settings
        self._cited = cited
        self._layout = cited.layout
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
    def is_listable(self) -> bool:
        """Whether it has an entry. Some styles have no list."""
        return True

    @property
    def annotation(self) -> Runs:
        """The paragraph after its entry."""
        return self._layout.annotation(self.reference) if self.settings.annotate else ()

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


class WrittenClause(NamedTuple):
    """The part of a mark that stands for one clause. `Mark` explains the last two fields."""

    parts: list[Part]
    space: str | None = None
    follows_punctuation: bool = False


class Formatter(ABC):
    """Sorts, labels and lays out the works of one scope, and writes its clauses."""

    #: Whether a group may put its own brackets and words round the labels of this formatter.
    allows_other_wording = True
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
    def write(self, clause: Clause, found: list[Found]) -> WrittenClause:
        """The text of a clause. `found` has the work of each of its citations."""
