"""What editing a library needs of each format."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import TypeVar

from refer_core.library.database import Database, Record
from refer_core.sources.source_file import Edit, Span
from refer_core.values import NamedTuple
from refer_core.works.work import Work

_Value = TypeVar("_Value")
#: The conventions of a file are those of its last entries.
_SAMPLE = 200


class Conflict(NamedTuple):
    """A fact that two entries give in different ways."""

    field: str
    kept: str
    other: str
    source: Record  #: The entry that had the other value.
    moved_to: str  #: The field that now holds the other value, and that no style prints; or "".


class Editor(ABC):
    """Writes the entries of one library."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.source = database.source
        self.records = list(database.records())
        self.sample = list(filter(Record.has_fields, self.records[-_SAMPLE:]))

    @abstractmethod
    def entry(self, work: Work, key: str) -> tuple[str, list[str]]:
        """The text of a new entry, and the facts that it cannot hold. It may raise `InputError`."""

    def appended(self, entries: Sequence[str]) -> Edit:
        """The edit that puts `entries` at the end, with a blank line before each."""
        text = self.source.text
        line_ends = text[len(text.rstrip()) :].replace(self.source.line_end, "\n").count("\n")
        gap = "\n" * max(2 - line_ends, 0) if text.strip() else ""
        return Edit(Span(len(text), len(text)), gap + "\n".join(entries))

    @abstractmethod
    def merged(
        self, kept: Record, others: Sequence[Record], aliases: Sequence[str]
    ) -> tuple[list[Edit], list[Conflict]]:
        """The edits that move the facts of `others` into `kept`, and give it the `aliases`."""

    def removed(self, record: Record) -> Edit:
        """The edit that takes an entry out, with the blank lines after it."""
        start, end = self.database.spans_of(record).whole
        blank = re.compile(r"(?:[ \t]*(?:\r\n|\r|\n))*").match(self.source.text, end)
        return Edit(Span(start, blank.end() if blank else end), "")

    def typed(self, span: Span) -> str:
        """Some text of the file, with plain line ends."""
        return self.source.text[span.start : span.end].replace(self.source.line_end, "\n")


def commonest(values: Iterable[_Value], default: _Value) -> _Value:
    """The value that comes most often, or `default` if there is none."""
    return next(iter(Counter(values).most_common(1)), (default, 0))[0]


def has_same_value(first: str, second: str) -> bool:
    """Whether two values differ only in their case, spaces, braces or kinds of dash.

    In a URL, all of those matter.
    """
    one, other = (
        (
            re.findall(r"://[^\s{}]+", x),
            re.sub(r"[\s{}]|(?<=-)-", "", x.replace("–", "-")).casefold(),
        )
        for x in (first, second)
    )
    return one == other


def joined_lists(first: str, second: str, *, of_files: bool = False) -> str:
    """The list `first`, and then each item of `second` that it lacks.

    Keywords have commas or semicolons between them. JabRef's files have semicolons, and a
    backslash before one that is part of a path.
    """

    def items(text: str) -> list[str]:
        item = r"(?:\\;|[^;])+" if of_files else r"(?:\{[^{}]*}|[^,;])+"
        return [each.strip() for each in re.findall(item, text) if each.strip()]

    known = {x if of_files else x.casefold() for x in items(first)}
    new = [x for x in items(second) if (x if of_files else x.casefold()) not in known]
    separator = ";" if of_files else "; " if ";" in first and "," not in first else ", "
    return separator.join([first.rstrip(",; "), *new]) if new else first


def spare_names(name: str) -> Iterator[str]:
    """Names for a field that holds the other value of the field `name`."""
    yield f"merged-{name}"
    yield from (f"merged-{name}-{number}" for number in count(2))
