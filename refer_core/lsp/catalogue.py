r"""The words that a writer remembers of each work: its key, people, title and year.

They are kept as one text with a line for each record, since searching a text is quick and takes
little memory::

    "\n knuth84 donald e knuth literate programming 1984 \n"
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate

from refer_core.library.database import Database, Record
from refer_core.library.formats.bibtex.database import main_words
from refer_core.text.words import loosely
from refer_core.works.fields import parse_fields

_REFER_FIELDS = "AQETD"
_ONLY_WORDS = bytes(x if chr(x).isalnum() else 32 for x in range(128)).ljust(256)


def folded_words(text: str) -> str:
    """The words of `text` in lower case with no accents, and spaces in place of all else."""
    if text.isascii() and "\\" not in text:
        return text.lower().encode().translate(_ONLY_WORDS).decode()
    return loosely(text)


class _Lines:
    """Numbered lines, in one text."""

    def __init__(self, lines: Iterable[str]) -> None:
        listed = list(lines)
        self.text = "\n".join(["", *listed, ""])
        self._starts = list(accumulate((len(line) + 1 for line in listed), initial=0))

    def __getitem__(self, number: int) -> str:
        return self.text[self._starts[number] + 1 : self._starts[number + 1]]

    def holding(self, part: str) -> Iterator[int]:
        """The number of each line that has `part`. A newline in it stands for an end of a line."""
        position = self.text.find(part, 0, self._starts[-1] + 1)
        while 0 <= position < self._starts[-1]:
            number = bisect_right(self._starts, position) - 1
            yield number
            position = self.text.find(part, self._starts[number + 1])


class Catalogue:
    """The keys and words of one database. Its records go by their numbers."""

    def __init__(self, database: Database) -> None:
        self.records = list(database.records())
        self._keys = _Lines(record.key.lower().replace("\n", " ") for record in self.records)

    def with_key(self, key: str) -> Iterator[int]:
        """The records that have `key`, in any case."""
        return self._keys.holding(f"\n{key.lower()}\n")

    def with_key_start(self, start: str) -> Iterator[int]:
        """The records whose keys start so, in any case."""
        return self._keys.holding(f"\n{start.lower()}")

    def with_words(self, starts: Sequence[str]) -> Iterator[int]:
        """The records that have a word for each of these starts."""
        count = self._words.text.count
        rarest = min(starts, key=lambda x: count(f" {x}")) if starts[1:] else "".join(starts)
        return (n for n in self._words.holding(f" {rarest}") if has_words(self._words[n], starts))

    def words_of(self, number: int) -> str:
        """The words of a record, each between spaces."""
        return self._words[number]

    @cached_property
    def _words(self) -> _Lines:
        return _Lines(map(searchable_words, self.records))


def has_words(words: str, starts: Sequence[str]) -> bool:
    """Whether `words` has one for each of these starts."""
    return all(f" {start}" in words for start in starts)


def searchable_words(record: Record) -> str:
    """The words of a record, each between spaces."""
    text = main_words(record)
    if text is None:
        fields = parse_fields(record.text)
        text = " ".join(value for name in _REFER_FIELDS for value in fields.get(name, ()))
    return f" {folded_words(record.key)} {folded_words(text)} "
