"""Items that only our own front ends make. They are no part of the public API."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from refer_core.commands.settings import Settings
from refer_core.databases.database import Record
from refer_core.documents.request.items import Citation, Group, Item, ListRequest, Slot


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


@dataclass(frozen=True, slots=True)
class CiteprocGroup(Group):
    """A group that must have just the words that `pandoc --citeproc` gives it."""


@dataclass(frozen=True, slots=True)
class NatbibGroup(Group):
    """A group in the manner of LaTeX's natbib, as the roles of sphinxcontrib-bibtex make it."""

    #: What it shows: the citation, or only its label, year or authors, or nothing.
    shows: Literal["citation", "narrative", "label", "year", "author", "nothing"] = "citation"
    bracketed: bool = True
    all_authors: bool = False
    capitalised: bool = False
    #: What stands for a work. Under "foot", the work goes into a note and joins no list.
    look: Literal["label", "author_year", "super", "foot"] = "label"

    @property
    def has_own_words(self) -> bool:
        """Whether even a CSL style has no say in its mark."""
        return self.look == "foot" or self.shows == "nothing"


@dataclass(frozen=True, slots=True, kw_only=True)
class BibliographyRequest(ListRequest):
    """A list in the manner of sphinxcontrib-bibtex, which is always numbered by itself."""

    commands: str = ""  #: Run after `style`.
    key_prefix: str = ""  #: What a citation puts before a key to mean this list.
    is_target: bool = True  #: False for an ordinary list, which has no labels and no citations.
    anchor: Callable[[str], str] | None = None  #: Gives the anchor of an entry from its key.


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


AnyItem = Item | Uncited | PageSettings


def is_footnoted(item: AnyItem) -> bool:
    """Whether `item` is a group whose works go into notes, whatever the style."""
    return isinstance(item, NatbibGroup) and item.look == "foot"


def is_listed(item: AnyItem) -> bool:
    """Whether `item` is a group that puts its works in a list."""
    return isinstance(item, Group) and not (item.repeated or is_footnoted(item))
