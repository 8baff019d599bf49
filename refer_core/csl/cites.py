"""What a document asks of the processor. In CSL's words, a citation is one or more cites."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from refer_core.csl.output import Output


class Position(IntEnum):
    """How a cite stands to the earlier ones. From `SUBSEQUENT` on, each implies those before it."""

    FIRST = 0
    SUBSEQUENT = 1
    IBID = 2
    IBID_WITH_LOCATOR = 3


class NoteIndex(NamedTuple):
    """A note in which citations stand."""

    number: int
    anchor: str = ""  #: What the host knows it by.


class Cite(NamedTuple):
    """One work in a citation."""

    key: str  #: If no work has it, the cite is printed as this key.
    locator: str = ""
    label: str = "page"  #: The term for what the locator counts.
    prefix: Output = ""
    suffix: Output = ""
    hides_author: bool = False
    #: The names of bodies, each with what this cite prints for it, such as its abbreviation.
    body_names: tuple[tuple[str, str], ...] = ()

    # `positions` works out the rest.
    position: Position = Position.FIRST
    is_near_note: bool = False
    first_note: NoteIndex | None = None  #: Where the work was first cited.


class CslCitation(NamedTuple):
    """Cites that stand together."""

    cites: Sequence[Cite]
    note: NoteIndex | None = None
    #: Whether the author of its first cite is part of the sentence, so that the cite stays first.
    is_narrative: bool = False
    #: Whether it stands among the writer's words in a note, and so has no capital or full stop.
    is_in_sentence: bool = False
    is_bare: bool = False  #: Whether it goes without its brackets.
    #: Whether the earlier citations are forgotten, as where the numbers of notes start again.
    starts_afresh: bool = False
