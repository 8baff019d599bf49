"""What the engine has to tell the writer, as values that each front end prints in its own way."""

from collections.abc import Callable, Iterable
from enum import Enum
from typing import NamedTuple

_QUOTED_LENGTH = 80


class Place(NamedTuple):
    """A file and a line in it. Either may be unknown."""

    file: str = ""
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.file and self.line else self.file

    @property
    def column(self) -> int:
        """The column, counting from 1; or 0 where only the line is known."""
        return 0

    def below(self, lines: int) -> "Place":
        """The place so many lines further down, where the line is known."""
        return Place(self.file, self.line + lines) if self.line else self


class ExactPlace(Place):
    """A place that has a column. It is still a tuple of a file and a line."""

    _column: int

    @classmethod
    def at(cls, place: Place, column: int) -> "ExactPlace":
        """A column of the line at `place`."""
        exact = cls(place.file, place.line)
        exact._column = column
        return exact

    @property
    def column(self) -> int:
        """The column, counting characters from 1."""
        return self._column

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


NOWHERE = Place()


class Severity(Enum):
    """How much a diagnostic matters."""

    INFO = "info"  #: No problem at all.
    WARNING = "warning"  #: The run fails only if the writer has asked us to be strict.
    ERROR = "error"  #: The run goes on as far as it can, and then fails.


#: The severity of each code that is not that of a warning.
_SEVERITIES = {
    "echo": Severity.INFO,
    "note": Severity.INFO,
    "unreadable": Severity.ERROR,
    "csl": Severity.ERROR,
    "encoding": Severity.ERROR,
}


class Diagnostic(NamedTuple):
    """One problem with the input."""

    code: str  #: The kind of problem; docs/messages.rst lists them.
    message: str
    place: Place = NOWHERE
    notes: tuple["Diagnostic", ...] = ()  #: Further places to look at, such as candidate records.

    @property
    def severity(self) -> Severity:
        """How much it matters, which follows from its code."""
        return _SEVERITIES.get(self.code, Severity.WARNING)

    def with_notes(self) -> str:
        """The message, and each note on a line of its own that starts with its place."""
        notes = (f"{each.place}: {each.message}".removeprefix(": ") for each in self.notes)
        return "\n".join([self.message, *notes])

    def lines(self, program: str) -> list[str]:
        """The problem and its notes as `PROGRAM:FILE:LINE: message`, which editors jump to."""
        return [
            f"{program}:{each.place}: {each.message}"
            if each.place.file
            else f"{program}: {each.message}"
            for each in (self, *self.notes)
        ]


Report = Callable[[Diagnostic], None]


class InputError(Exception):
    """Input that cannot be used. The caller that knows its place makes it a diagnostic."""


class CslError(InputError):
    """A CSL style cannot be run."""

    def __init__(self, message: str, place: Place = NOWHERE) -> None:
        """`place` is that of the fault in the style's own file, if it is there."""
        super().__init__(message)
        self.place = place


def printable(text: str) -> str:
    """`text` on one line, with nothing in it that a terminal would obey."""
    return "".join(each if each.isprintable() else "?" for each in " ".join(text.split()))


def quoted(text: str) -> str:
    """The writer's text as a message shows it: on one line, short, and safe for a terminal."""
    shown = printable(text[: _QUOTED_LENGTH + 1])
    return f"'{shown}...'" if len(text) > _QUOTED_LENGTH else f"'{shown}'"


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a misspelling of."""
    from difflib import get_close_matches

    return next(iter(get_close_matches(name[:_QUOTED_LENGTH], list(known), n=1)), None)


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that is none of `known`."""
    names = sorted(known)
    if guess := nearest(name.lower(), names):
        return f"unknown {kind} {quoted(name)}; did you mean '{guess}'?"
    choice = f"; choose from {', '.join(names)}" if len(names) < 10 else ""
    return f"unknown {kind} {quoted(name)}{choice}"
