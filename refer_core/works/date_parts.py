"""A date in parts: reading one from text, and writing it in any language.

A date is written from its parts, so a range can name its month and its year just once::

    1984-05-03/1984-05-05    ->    3.–5. Mai 1984
"""

import re
from typing import NamedTuple

from refer_core.languages import (
    ENGLISH_DATES,
    DateTerms,
    date_terms_for,
    is_calendar_word,
)
from refer_core.regexes import lazy_regex
from refer_core.text import dates
from refer_core.text.dates import MONTHS, SEASONS

#: ISO 8601 and CSL number the seasons as if they were months, starting here.
FIRST_SEASON = 21
#: The end of a range that is still going on.
OPEN_END = (0, 0, 0)

_NUMERIC = lazy_regex(
    r"(-?[0-9]{4})(?:[-/](0?[1-9]|1[0-2]|2[1-4])?(?:[-/](0?[1-9]|[12][0-9]|3[01])?)?)?"
    r"(?:/[^\d.]*|[T ][0-9]{2}:.*)?"
)
_CIRCA = lazy_regex(r"(?i)\A(?:ca?\.|circa) ?(?=[0-9A-Z])|(?<=[0-9])[~?%](?=/|\Z)")


class Date(NamedTuple):
    """A date or a range of dates. With no year, `words` is all of it, such as `in press`."""

    year: int = 0  #: Negative before the common era: -44 is 44 BC.
    month: int = 0
    day: int = 0
    words: str = ""  #: Beside a year, a season or the like.
    end: tuple[int, int, int] | None = None  #: The year, month and day at which a range ends.
    circa: bool = False
    end_words: str = ""  #: The season in which a range ends.

    @property
    def end_date(self) -> "Date":
        """The end of a range, as a date of its own."""
        return Date(*(self.end or OPEN_END), words=self.end_words)

    def until(self, end: "Date") -> "Date":
        """The range from this date to `end`."""
        return self._replace(end=end[:3], end_words=end.words)

    def __str__(self) -> str:
        if not self.year:
            return self.words
        month = MONTHS[self.month - 1] if self.month else self.words
        day = f"{self.day}," if self.month and self.day else ""
        year = str(self.year) if self.year > 0 else f"{-self.year} BC"
        text = " ".join(filter(None, ("ca." if self.circa else "", month, day, year)))
        if self.end is None:
            return text
        if self.end[0] == self.year and self.month and self.end[1]:
            start = f"{month} {self.day or ''}".strip()
            return f"{'ca. ' if self.circa else ''}{start}-{self.end_date}"
        return f"{text}-{self.end_date}"


def read_date(text: str) -> Date | None:
    """The date that plain `text` gives: `1984-05`, `1984/1986`, `ca. 350 BC` or `May 5, 1984`."""
    text = text.strip()
    if len(text) == 4 and text.isascii() and text.isdigit():
        return Date(int(text)) if int(text) else None
    if not text:
        return None
    if found := re.fullmatch(r"(?:\.\.)?/([0-9]{4})[-0-9]*", text):  # CSL has no open start.
        return Date(words=f"–{found[1]}")
    if found := re.fullmatch("([12][0-9]{1,2})(XX?)", text):
        return Date(int(found[1].ljust(4, "0")), end=(int(found[1].ljust(4, "9")), 0, 0))
    certain, doubts = _CIRCA.subn("", re.sub(r"(?<=[0-9])(?:-XX){1,2}\b", "", text))
    date = _parse_range(certain) or _parse_single_date(certain)
    if not date.year:
        return Date(words=text)
    return date._replace(circa=bool(doubts))


def date_from_fields(year: str, month: str = "", day: str = "") -> Date | None:
    """The date of a format that keeps these apart. The month may be a number."""
    if month and re.fullmatch("0?[1-9]|1[0-2]", month):
        month = MONTHS[int(month) - 1]
    if not (month and year):
        return read_date(year)
    date = read_date(f"{month} {day} {year}")
    if date and not date.year and re.fullmatch("[1-9][0-9]{3}", year):
        return Date(int(year), words=f"{month} {day}".strip())
    return date


def _parse_range(text: str) -> Date | None:
    if (found := re.fullmatch(r"(-?[0-9]{4}[-0-9]*)/(-?[0-9]{4}[-0-9]*|\.\.|)", text)) or (
        found := re.fullmatch(r"([^-–/]{3,40}?) ?(?:--?|–) ?([^-–/]*[0-9]{3}[^-–/]*|)", text)
    ):
        first, last = found.groups()
    else:
        return None
    start = _parse_single_date(first)
    end = _parse_single_date(last) if last.strip(".") else None
    if end and end.year and not start.year:  # As in `May-June 1984`.
        start = _parse_single_date(f"{first} {end.year}")
        if not (start.month and end.month):
            return None
    if not end:
        return start._replace(end=OPEN_END) if start.year else None
    if not (start.year and end.year) or (end.words and not season_number(end.words)):
        return None
    return start.until(end)


def _parse_single_date(text: str) -> Date:
    if found := _NUMERIC.fullmatch(text):
        year, month, day = (int(part or 0) for part in found.groups())
        year -= year <= 0  # ISO 8601 has a year 0, which is 1 BC.
        if month >= FIRST_SEASON:
            return Date(year, words=SEASONS[month - FIRST_SEASON])
        return Date(year, month, day if month else 0)
    if found := re.fullmatch(r"([0-9]{1,4}) ?(?:BCE?|B\.C\.(?:E\.)?)", text):
        return Date(-int(found[1]))
    before, digits, after = dates.split_year(text)
    rest = f"{before} {after}".strip(" ,.")
    if len(digits) < 3 or not int(digits) or after[:1].isalnum():
        return Date(words=text)
    month, day = dates.month(rest) or 0, dates.day(rest) or 0
    if len(re.findall(r"\w+", rest)) == bool(month) + bool(month and day):
        return Date(int(digits), month, day if month else 0)
    is_calendar = _is_calendar_words(rest) and (not after or not re.search("[0-9]", rest))
    return Date(int(digits), words=rest) if is_calendar else Date(words=text)


def _is_calendar_words(text: str) -> bool:
    """Whether `text` has only days, months and seasons, as in `23–29 Jul` or `Mai/Juni`."""
    words = re.findall(r"[^\W\d]+", text.lower())
    return bool(words) and all(map(is_calendar_word, words))


def season_number(words: str) -> int:
    """The number that ISO 8601 and CSL give the season `words`, or 0 if that is no season."""
    season = "Autumn" if words.lower() == "fall" else words.capitalize()
    return FIRST_SEASON + SEASONS.index(season) if season in SEASONS else 0


def date_in_language(date: Date, language: str) -> str:
    """`date` as plain text, in the language that has this tag."""
    terms = date_terms_for(language)
    if terms is ENGLISH_DATES:
        return str(date)
    if not date.year:
        return _with_names_translated(date.words, terms)
    text = (
        _format_date(date, terms) if date.end is None else _format_range(date, date.end_date, terms)
    )
    return f"{terms.circa} {text}" if date.circa else text


def _format_date(date: Date, terms: DateTerms) -> str:
    year = str(date.year) if date.year > 0 else terms.year_bc.format(-date.year)
    if date.month and date.day:
        return _fill_pattern(terms.full_date, date, year, terms)
    return f"{_month_or_season(date, terms)} {year}".lstrip()


def _format_range(start: Date, end: Date, terms: DateTerms) -> str:
    if start.end == OPEN_END:
        return f"{_format_date(start, terms)}–"
    whole_start, whole_end = _format_date(start, terms), _format_date(end, terms)
    if start.year != end.year or not (start.month and end.month):
        return f"{whole_start}–{whole_end}"
    if not start.day:
        return f"{_month_or_season(start, terms)}–{whole_end}"
    # The fields of the pattern, each with the signs after it: `{day}.`, ` {month}` and ` {year}`.
    first, second, third = re.findall(r"[^{]*\{[^}]*}\.?", terms.full_date)
    is_one_month = start.month == end.month and bool(end.day)
    if "year" not in first:
        shortened = first if is_one_month else first + second
        return f"{_fill_pattern(shortened, start, '', terms)}–{whole_end}"
    if not end.day:
        return f"{whole_start}–{_month_or_season(end, terms)}"
    shortened = third if is_one_month else second + third
    return f"{whole_start}–{_fill_pattern(shortened, end, '', terms).lstrip()}"


def _fill_pattern(pattern: str, date: Date, year: str, terms: DateTerms) -> str:
    month = terms.months[date.month - 1]
    return pattern.format(day=date.day, month=month, number=date.month, year=year)


def _month_or_season(date: Date, terms: DateTerms) -> str:
    if date.month:
        return terms.months[date.month - 1]
    return _with_names_translated(date.words, terms)


def _with_names_translated(words: str, terms: DateTerms) -> str:
    """Free text, with the English months of BibTeX's `jul # "/" # aug` translated."""
    names = dict(zip((*MONTHS, *SEASONS), (*terms.months, *terms.seasons), strict=True))
    names["Fall"] = names["Autumn"]
    return re.sub("[A-Z][a-z]+", lambda word: names.get(word[0], word[0]), words)
