"""A table of the words in a database, made in one pass so that no search needs another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from refer_core.databases.database import Span
from refer_core.search.postings import intersect
from refer_core.search.words import Query, Reading, searchable

#: Words are filed under this many of their first letters, or fewer if shorter keys are prefixes.
_STEM = 6


class WordTable:
    """Which records may hold a word. It may name too many, but never too few.

    The pass over the text only splits at white space. Case, punctuation and escapes are dealt with
    afterwards, once for each distinct chunk, and only in the readings that searches turn out to need.
    """

    def __init__(self, data: bytes, spans: list[Span], ignore: str) -> None:
        self.spans = spans
        # Abstracts can be most of a library, so it pays to cut them out first.
        cut = any(b"\n%" + name.encode() in data for name in ignore)
        chunks: defaultdict[bytes, list[int]] = defaultdict(list)
        for number, (start, end) in enumerate(spans):
            text = data[start:end]
            if cut:
                text = searchable(text.decode("utf-8", "replace"), ignore).encode()
            for chunk in text.split():
                chunks[chunk].append(number)
        self._chunks = chunks
        self._stems: dict[tuple[Reading, int], dict[str, list[list[int]]]] = {}

    def candidates(self, query: Query) -> list[Span]:
        """The records that may match `query`."""
        found = intersect([self.postings(key, query) for key in query.keys])
        return [self.spans[number] for number in dict.fromkeys(found)]

    def postings(self, key: str, query: Query) -> Sequence[int]:
        """The numbers of the records that may hold `key`."""
        lists = self.stems(query).get(key[: _stem_length(query)])
        if not lists:
            return ()
        if len(lists) > 1:
            lists[:] = [sorted(set().union(*lists))]
        return lists[0]

    def stems(self, query: Query) -> dict[str, list[list[int]]]:
        """The posting lists of each stem, in the reading of `query`."""
        reading, length = query.reading, _stem_length(query)
        if (reading, length) not in self._stems:
            stems = self._stems[reading, length] = defaultdict(list)
            for chunk, numbers in self._chunks.items():
                text = chunk.decode("utf-8", "replace")
                if chunk.isalnum():
                    stems[text[:length].lower()].append(numbers)
                    continue
                if text[0] == "%":
                    text += " " + searchable(text, "")
                for word in reading(text).split():
                    stems[word[:length]].append(numbers)
        return self._stems[reading, length]


def _stem_length(query: Query) -> int:
    return query.truncate if 0 < query.truncate < _STEM else _STEM
