"""What a registry knows of one work."""

from __future__ import annotations

from refer_core.values import NamedTuple
from refer_core.works.work import Work

RETRACTION, CONCERN = "retraction", "expression of concern"
#: The fact in which an entry for a preprint says that the writer knows of its published version.
PUBLISHED_AS = "publishedas"


class Notice(NamedTuple):
    """A retraction, or an expression of concern."""

    kind: str
    source: str = ""  #: Where it was published, such as its DOI.


class Registered(NamedTuple):
    """A work as it is registered, with the other spellings that a right entry may have."""

    work: Work
    other_titles: tuple[str, ...] = ()
    other_containers: tuple[str, ...] = ()
    other_years: tuple[int, ...] = ()
    notices: tuple[Notice, ...] = ()
    published_as: str = ""  #: For a preprint, the DOI of its published version.


class Unregistered(NamedTuple):
    """The registry has answered, and has no such identifier."""

    registry: str


class Unanswered(NamedTuple):
    """We could not learn anything, which says nothing of the work."""

    reason: str


Answer = Registered | Unregistered | Unanswered
