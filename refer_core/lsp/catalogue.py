r"""The words that a writer remembers of each work: its key, people, title and year.

They are kept as one text with a line for each record, since searching a text is quick and takes
little memory::

    "\n knuth84 donald e knuth literate programming 1984 \n"
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate

from refer_core.library.database import Database, Record
from refer_core.library.formats.bibtex.database import BibtexDatabase
from refer_core.text.words import loosely
from refer_core.works.fields import parse_fields

_REFER_FIELDS = "AQETD"
_BRACED = r"\{(?>(?:[^{}]++|\{(?>(?:[^{}]++|\{[^{}]*+})*)})*)}"
#: A value that is not plain to see, such as the name of a string, is an empty match.
_BIBTEX_VALUE = re.compile(
    r"\b(?:author|editor|title|year|date)\s*+="
    rf'\s*+(?:({_BRACED}|"(?:\\.|[^"\\])*"|[0-9]+)(?!\s*#)|)'
)
#: LaTeX's commands: those that are letters, and then the others with the braces.
_LETTER_COMMAND = re.compile(r"\\(ss|aa|ae|oe|[ijlo])(?![a-z]) ?")
_MARKUP = re.compile(r"\\[a-z]+ ?|\\[^a-z\s]|[{}]")
_ONLY_WORDS = bytes(x if chr(x).isalnum() else 32 for x in range(128)).ljust(256)


def folded(text: str) -> str:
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
        return _Lines(map(remembered_words, self.records))


def has_words(words: str, starts: Sequence[str]) -> bool:
    """Whether `words` has one for each of these starts."""
    return all(f" {start}" in words for start in starts)


def remembered_words(record: Record) -> str:
    """The words of a record, each between spaces."""
    text = _from_bibtex_source(record)
    if text is None:
        fields = parse_fields(record.text)
        text = " ".join(value for name in _REFER_FIELDS for value in fields.get(name, ()))
    return f" {folded(record.key)} {folded(text)} "


def _from_bibtex_source(record: Record) -> str | None:
    """The words of an entry without parsing it, which is ten times quicker; or None."""
    if not isinstance(record.database, BibtexDatabase):
        return None
    source = record.database.text[record.start : record.end].lower()
    values = _BIBTEX_VALUE.findall(source)
    text = " ".join(values)
    if not all(values) or "crossref" in source or "xdata" in source:
        return None
    if "\\" in text:
        letters = _LETTER_COMMAND.sub(lambda found: found[1].replace("aa", "a"), text)
        return _MARKUP.sub("", letters)
    return text.replace("{", "").replace("}", "")
