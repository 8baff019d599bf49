"""Items that only our own front ends make. They are no part of the public API."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any

from refer_core.commands.settings import Settings
from refer_core.documents.request.items import (
    Citation,
    Commands,
    Group,
    Item,
    ListRequest,
    Records,
    Slot,
)
from refer_core.library.database import Record


@dataclass(frozen=True, slots=True)
class TypedSlot(Slot):
    """A slot whose plain text the engine may read, to find a locator such as `p. 3`."""

    #: Its plain text, and slots for what is not plain.
    pieces: tuple[str | Slot, ...] = ()
    #: Whether the engine supplies the space, the comma and the `p.` that it may lack.
    is_loose: bool = False


@dataclass(frozen=True, slots=True)
class KeyCitation(Citation):
    """A citation that is a key, and never keywords."""


@dataclass(frozen=True, slots=True, kw_only=True)
class DetailedGroup(Group):
    """A group, with the choices that a public `Group` leaves at their defaults."""

    #: Whether its works go into notes and join no list, whatever the style.
    is_footnoted: bool = False
    is_visible: bool = True  #: If not, no entry links back to it.
    #: Whether a CSL style's words stand as they are, with no name, comma or space added.
    is_verbatim: bool = False
    #: How often so far the writer has asked that works be cited in full again.
    fresh_starts: int = 0

    @property
    def is_listed(self) -> bool:
        """Whether it puts its works in a list."""
        return not (self.repeated or self.is_footnoted)


@dataclass(frozen=True, slots=True, kw_only=True)
class DetailedList(ListRequest):
    """A list, with the choices that a public `ListRequest` leaves at their defaults."""

    commands: str = ""  #: Run after `style`.
    key_prefix: str = ""  #: What a citation puts before a key to mean this list.
    is_target: bool = True  #: False for an ordinary list, which has no labels and no citations.
    anchor: Callable[[str], str] | None = None  #: Gives the anchor of an entry from its key.
    is_numbered_alone: bool = False  #: Even if it looks just like the other lists.
    #: Whether the uncited works keep the order of their files, and not that of `uncited`.
    keeps_file_order: bool = False
    #: Whether to warn of a work or a label that another such list has too.
    warns_of_duplicates: bool = False


@dataclass(frozen=True, slots=True)
class Uncited:
    """Works that lists are to show though nothing cites them."""

    citations: Sequence[Citation] = ()
    _: KW_ONLY
    everything: bool = False
    records: Sequence[Record] = ()
    page: str | None = None  #: With a page, they join its next local list. Otherwise, the others.


@dataclass(frozen=True, slots=True)
class PageSettings:
    """The settings of a page, from a front end that has run the commands itself."""

    settings: Settings
    page: str


#: What a front end may give to the engine.
AnyItem = Item | Uncited | PageSettings
#: What the engine works on.
DetailedItem = DetailedGroup | DetailedList | Commands | Records | Uncited | PageSettings


def detailed(item: AnyItem) -> DetailedItem:
    """`item`, with the default for every choice that it does not make."""
    if isinstance(item, DetailedGroup | DetailedList):
        return item
    if isinstance(item, Group):
        return DetailedGroup(**public_fields(item))
    if isinstance(item, ListRequest):
        return DetailedList(**public_fields(item))
    return item


def public_fields(item: Group | ListRequest) -> dict[str, Any]:
    """The values that `item` has as a `Group` or a `ListRequest`, by their names."""
    public_type = Group if isinstance(item, Group) else ListRequest
    return {field.name: getattr(item, field.name) for field in fields(public_type)}
