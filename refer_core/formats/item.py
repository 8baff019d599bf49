"""A work in the vocabulary of CSL, through which every other format passes."""

from __future__ import annotations

from dataclasses import dataclass, field

from refer_core.diagnostics import NOWHERE, Place
from refer_core.formats.dates import Date
from refer_core.formats.people import Name

#: The CSL variables that are not prose, so that markup and dashes mean nothing in them.
VERBATIM = ("URL", "DOI")


@dataclass(slots=True)
class Item:
    """One work. Its texts are troff, in which anything imported has been made harmless."""

    type: str = "document"
    key: str = ""
    authors: list[Name] = field(default_factory=list)
    editors: list[Name] = field(default_factory=list)
    date: Date | None = None
    texts: dict[str, str] = field(default_factory=dict)  #: By the name of the CSL variable.
    place: Place = NOWHERE
    dropped: list[str] = field(
        default_factory=list
    )  #: The source's fields that have no place here.

    def offer(self, variable: str | None, text: str, source: str) -> None:
        """Take `text`, from the field `source`, unless the variable is unknown or already taken."""
        if text and (not variable or self.texts.setdefault(variable, text) != text):
            self.dropped.append(source)
