"""Finding the locator at the start of a cite's suffix, by the rules that pandoc's users know.

    ", chap. 2, and more"    ->    Locator("chapter", "2", ", and more")

The label is a term of the document's language, and a number with none is a page. Braces make a
locator of anything, and empty braces say that there is none.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from refer_core.csl.locales import Locale
from refer_core.regexes import lazy_regex

#: CSL has more, such as "table". Those stay in the suffix, which no style can leave out.
_LABELS = (
    "book", "chapter", "column", "figure", "folio", "issue", "line", "note", "opus", "page",
    "paragraph", "part", "section", "sub-verbo", "verse", "volume",
)  # fmt: skip
#: A suffix is searched no further than this.
_LONGEST = 1000
_BRACED = lazy_regex(r"[,\s]*\{([^{}]*)}")
#: One number, with the mark that joins it to the last: `12`, `, S3a`, `-3.1(b)` or ` iv`.
_NUMBER = lazy_regex(r"(?:,\s?|[-–]+|\s)?((?:[\w+]|[.:]\w|\(\w+\)|\[\w+])+)")
_ROMAN = lazy_regex(r"(?i)m{0,3}(?:c[md]|d?c{0,3})(?:x[cl]|l?x{0,3})(?:i[xv]|v?i{0,3})")


class Locator(NamedTuple):
    """The place in a work that a suffix names."""

    label: str  #: The name of a term, or "" for a locator that is to have no label.
    text: str  #: It is empty if the suffix has no locator.
    rest: str  #: What is left of the suffix.


class LocatorReader:
    """Reads the locators of one language."""

    def __init__(self, locale: Locale) -> None:
        self._locale = locale

    @cached_property
    def _labels(self) -> dict[str, str]:
        return {x.lower(): name for name, x in self._locale.spellings() if name in _LABELS}

    def read(self, suffix: str) -> Locator:
        """The locator at the start of `suffix`."""
        if not suffix:
            return Locator("page", "", "")
        if braced := _BRACED.match(suffix):
            label, text = self._split_label(braced[1].strip())
            return Locator(label, text, suffix[braced.end() :])
        label, text = self._split_label(suffix.removeprefix(",").lstrip())
        end = _end_of_numbers(text[:_LONGEST], may_be_roman=bool(label))
        if not end:
            return Locator("page", "", suffix)
        return Locator(label or "page", text[:end], text[end:])

    def _split_label(self, text: str) -> tuple[str, str]:
        """The term that `text` starts with, or else "", and what follows."""
        starts = [x for x in self._labels if text[: len(x)].lower() == x]
        for spelling in sorted(starts, key=len, reverse=True):
            rest = text[len(spelling) :]
            if rest and not (spelling[-1].isalpha() and rest[0].isalpha()):
                return self._labels[spelling], rest.lstrip()
        return "", text


def _end_of_numbers(text: str, *, may_be_roman: bool) -> int:
    """Where the numbers at the start of `text` end. With no label, `mix` is only a word."""
    end = 0
    while found := _NUMBER.match(text, end):
        is_roman = (may_be_roman or end) and _ROMAN.fullmatch(found[1].strip("()[]"))
        if not (is_roman or any(map(str.isdigit, found[1]))):
            break
        end = found.end()
    return end if text[:1] not in ",-–" else 0
