r"""What counts as a word, and when a record has the words of a query.

A query is tried in up to four readings, and the first that finds anything wins:

- as written, where an escape divides words as it does in GNU refer;
- spelled out, where `M\(:uller` and `Müller` are one word;
- loosely, with no accents and no font or size escapes;
- as GNU refer reads UTF-8, where a letter that is not ASCII divides words: `Jele` finds `Jeleń`.
"""

import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from refer_core.text.letters import ACCENT, LazyTable, describe, with_unicode_letters

#: Turns text into its words in lower case, with spaces in place of everything else.
Reading = Callable[[str], str]

_WORD_CHARACTERS = LazyTable(
    lambda each: (
        each.lower().replace("ς", "σ") if each.isalnum() or describe(each).kind == ACCENT else " "
    )
)


def as_written(text: str) -> str:
    """The strictest reading."""
    return text.translate(_WORD_CHARACTERS)


def spelled_out(text: str) -> str:
    """The reading in which a letter is the same in every spelling."""
    return as_written(with_unicode_letters(text))


def _unaccented_character(character: str) -> str:
    if character.isascii() or not character.isalnum():
        return as_written(character)
    from refer_core.text.alphabet import without_accents

    return as_written(without_accents(character))


_UNACCENTED = LazyTable(
    lambda each: "" if describe(each).kind == ACCENT else _unaccented_character(each)
)


def loosely(text: str) -> str:
    """The reading of someone who types what they see on a keyboard with no accents."""
    if "\\" in text:
        from refer_core.text.decode import plain_text

        # Word by word, so that a record reads the same whole as it does in a word table.
        text = " ".join([plain_text(word) if "\\" in word else word for word in text.split()])
    return text.translate(_UNACCENTED)


def ascii_only(text: str) -> str:
    """The reading in which only ASCII letters and digits make words."""
    return as_written(text.encode("ascii", "replace").decode())


class Query(NamedTuple):
    """Keywords in one reading, with the settings that govern a search."""

    keys: tuple[str, ...]
    reading: Reading
    truncate: int
    ignore: str

    def is_prefix(self, key: str) -> bool:
        """Whether `key` is long enough to match the start of a longer word."""
        return 0 < self.truncate <= len(key)

    def words(self, record: str) -> str:
        """The searchable words of `record`, each between spaces."""
        return f" {self.reading(searchable(record, self.ignore))} "

    def missing(self, words: str) -> list[str]:
        """The keys that are not among `words`."""
        return [k for k in self.keys if (f" {k}" if self.is_prefix(k) else f" {k} ") not in words]


def make_query(keywords: str, reading: Reading, truncate: int, ignore: str) -> Query:
    """The query for `keywords` in one reading."""
    return Query(tuple(dict.fromkeys(reading(keywords).split())), reading, truncate, ignore)


def readings(keywords: str) -> tuple[Reading, ...]:
    """The readings to try for `keywords`, in order."""
    if not keywords.isascii():
        return spelled_out, loosely
    if "\\" in keywords:
        return as_written, spelled_out, loosely
    return as_written, loosely, ascii_only


def unsearchable(ignore: str) -> str:
    """The source of a pattern for field names, and for the whole of the fields in `ignore`."""
    ignored = rf"[{re.escape(ignore)}].*+(?>(?:\n(?!%).*+)*)|" if ignore else ""
    return f"\n%(?:{ignored}%?.?)"


@cache
def _unsearchable_pattern(ignore: str) -> re.Pattern[str]:
    return re.compile(unsearchable(ignore))


def searchable(record: str, ignore: str) -> str:
    """`record` without its field names and its ignored fields."""
    return _unsearchable_pattern(ignore).sub("\n", "\n" + record)
