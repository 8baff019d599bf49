"""Finding a key wherever it stands as a word, with no scanner.

A scanner will always miss some citations. So before a key is renamed, we look for what would be
left of it in every text file of the project.
"""

from __future__ import annotations

import json
import os
import re
from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from unicodedata import normalize

from refer_core.diagnostics import ExactPlace, Place
from refer_core.projects.workspace import line_starts
from refer_core.sources import files
from refer_core.sources.encoding import as_typed
from refer_core.sources.source_file import Span

#: What may stand before a word: no letter or digit, unless it ends an escape of JSON's or troff's.
_START = r"(?:(?<![^\W_])|(?<=\\[nrt])|(?<=\\f[A-Z]))"
#: This much of a file shows whether it is text, so that large data is not read whole.
_SAMPLE = 4096


def text_if_any(path: str) -> str:
    """The text of a file, or "" if it is no text file. If it cannot be read, raise an error."""
    name = os.path.relpath(path)
    start = files.read(name, _SAMPLE)
    is_text = not files.kind_if_not_text(start) and "\0" not in as_typed(start).text
    return as_typed(files.read(name)).text if is_text else ""


class KeyAsWord:
    """One key, in any case, and with any escapes that a syntax may need for its signs."""

    def __init__(self, key: str, other_keys: Collection[str]) -> None:
        """Where the word is one of `other_keys`, or a part of one, it is not this key."""
        spellings = dict.fromkeys((key, json.dumps(key)[1:-1], normalize("NFD", key)))
        body = "|".join("".join(map(_pattern_for, each)) for each in spellings)
        self._pattern = re.compile(rf"(?i){_START}(?:{body})(?![^\W_])")
        self._longer_keys = [x for x in other_keys if x != key and self._pattern.search(x)]

    def places_in(self, path: str, text: str, skipped: Sequence[Span]) -> Iterator[ExactPlace]:
        """Each place where it stands in a file, outside the spans that are `skipped`."""
        starts: list[int] = []
        for found in self._pattern.finditer(text):
            is_skipped = any(start <= found.start() < end for start, end in skipped)
            if not (is_skipped or self._is_in_other_key(found)):
                starts = starts or line_starts(text)
                line = bisect_right(starts, found.start())
                place = Place(os.path.relpath(path), line)
                yield ExactPlace.at(place, found.start() - starts[line - 1] + 1)

    def _is_in_other_key(self, found: re.Match[str]) -> bool:
        for key in self._longer_keys:
            start = found.start() - key.lower().find(found[0].lower())
            whole = re.compile(rf"{_START}{re.escape(key)}(?![^\W_])")
            if 0 <= start <= found.start() and whole.match(found.string, start):
                return True
        return False


def _pattern_for(character: str) -> str:
    if character == " ":
        return r"[\s_-]*"
    return re.escape(character) if character.isalnum() else rf"\\*{re.escape(character)}"
