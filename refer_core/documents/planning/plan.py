"""A plan: all that a formatter needs to know of one scope."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from refer_core.documents.planning.scopes import Scope
from refer_core.library.work_source import Identity, WorkSource

#: Stands for the position of a list that was not asked for.
APPENDED = -1


class Occurrence(NamedTuple):
    """One citation in the document, and the work that it found."""

    position: int  #: That of its group among the items.
    number: int  #: Its position in the group.
    page: str
    source: WorkSource | None
    key_prefix: str = ""  #: What it put before its key, to mean the lists with that prefix.

    @property
    def address(self) -> tuple[int, int]:
        """What tells it from every other citation. Addresses sort in reading order."""
        return self.position, self.number


@dataclass(slots=True, eq=False)
class Plan:
    """The citations of a scope, its works, and which of those each of its lists shows."""

    scope: Scope
    #: The citations that it labels, in reading order.
    occurrences: list[Occurrence] = field(default_factory=list)
    #: The citations that another scope labels, but that its entries link back to.
    guests: list[Occurrence] = field(default_factory=list)
    #: Its works, in the order in which they are cited. A work may come more than once.
    sources: list[WorkSource] = field(default_factory=list)
    #: The works of each list, by the position of the list.
    shown: dict[int, set[Identity]] = field(default_factory=dict)
