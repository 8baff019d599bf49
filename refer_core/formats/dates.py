"""A date in parts, and refer's way of writing one."""

from __future__ import annotations

import re

from refer_core.text import dates
from refer_core.text.dates import MONTHS
from refer_core.values import NamedTuple

_NUMERIC = re.compile(
    r"([0-9]{4})(?:[-/](0?[1-9]|1[0-2])?(?:[-/](0?[1-9]|[12][0-9]|3[01])?)?)?(?:/\D*|T.*)?"
)


class Date(NamedTuple):
    """A date. With no year, `words` is all there is of it, such as `in press`."""

    year: int = 0
    month: int = 0
    day: int = 0
    words: str = ""  #: Beside a year, a season or the like.

    def __str__(self) -> str:
        if not self.year:
            return self.words
        month = MONTHS[self.month - 1] if self.month else self.words
        return (
            f"{month} {self.day}, {self.year}"
            if self.month and self.day
            else f"{month} {self.year}".strip()
        )


def read_date(text: str) -> Date | None:
    """The date that plain `text` gives, in numbers or in English."""
    text = text.strip()
    if not text:
        return None
    if found := _NUMERIC.fullmatch(text):
        year, month, day = (int(part or 0) for part in found.groups())
        return Date(year, month, day if month else 0) if year else None
    before, digits, after = dates.split_year(text)
    rest = f"{before} {after}".strip(" ,.")
    if len(digits) < 3 or not int(digits) or after[:1].isalnum():
        return Date(words=text)
    month, day = dates.month(rest) or 0, dates.day(rest) or 0
    if len(re.findall(r"\w+", rest)) == bool(month) + bool(month and day):
        return Date(int(digits), month, day if month else 0)
    return Date(words=text) if re.search("[0-9]", rest) else Date(int(digits), words=rest)


def date_from_fields(year: str, month: str = "", day: str = "") -> Date | None:
    """The date of a format that keeps these apart. The month may be a number."""
    if re.fullmatch("0?[1-9]|1[0-2]", month):
        month = MONTHS[int(month) - 1]
    return read_date(f"{month} {day} {year}" if month and year else year)
