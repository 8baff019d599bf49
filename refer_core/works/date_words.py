"""Writing a date in a language other than English.

The date is written from its parts, so a range can name its month and its year just once::

    1984-05-03/1984-05-05    ->    3.–5. Mai 1984
"""

from __future__ import annotations

import re

from refer_core.languages.date_terms import ENGLISH_DATES, DateTerms, date_terms_for
from refer_core.text.dates import MONTHS, SEASONS
from refer_core.works.date_parts import OPEN_END, Date


def date_in_language(date: Date, language: str) -> str:
    """`date` as plain text, in the language that has this tag."""
    terms = date_terms_for(language)
    if terms is ENGLISH_DATES:
        return str(date)
    if not date.year:
        return _with_names_translated(date.words, terms)
    text = _single(date, terms) if date.end is None else _range(date, date.end_date, terms)
    return f"{terms.circa} {text}" if date.circa else text


def _single(date: Date, terms: DateTerms) -> str:
    year = str(date.year) if date.year > 0 else terms.year_bc.format(-date.year)
    if date.month and date.day:
        return _filled(terms.full_date, date, year, terms)
    return f"{_month_or_season(date, terms)} {year}".lstrip()


def _range(start: Date, end: Date, terms: DateTerms) -> str:
    if start.end == OPEN_END:
        return f"{_single(start, terms)}–"
    whole_start, whole_end = _single(start, terms), _single(end, terms)
    if start.year != end.year or not (start.month and end.month):
        return f"{whole_start}–{whole_end}"
    if not start.day:
        return f"{_month_or_season(start, terms)}–{whole_end}"
    # The fields of the pattern, each with the signs after it: `{day}.`, ` {month}` and ` {year}`.
    first, second, third = re.findall(r"[^{]*\{[^}]*}\.?", terms.full_date)
    is_one_month = start.month == end.month and bool(end.day)
    if "year" not in first:
        shortened = first if is_one_month else first + second
        return f"{_filled(shortened, start, '', terms)}–{whole_end}"
    if not end.day:
        return f"{whole_start}–{_month_or_season(end, terms)}"
    shortened = third if is_one_month else second + third
    return f"{whole_start}–{_filled(shortened, end, '', terms).lstrip()}"


def _filled(pattern: str, date: Date, year: str, terms: DateTerms) -> str:
    month = terms.months[date.month - 1]
    return pattern.format(day=date.day, month=month, number=date.month, year=year)


def _month_or_season(date: Date, terms: DateTerms) -> str:
    if date.month:
        return terms.months[date.month - 1]
    return _with_names_translated(date.words, terms)


def _with_names_translated(words: str, terms: DateTerms) -> str:
    """Free text has no parts, but BibTeX's `jul # "/" # aug` has put English months into it."""
    names = dict(zip((*MONTHS, *SEASONS), (*terms.months, *terms.seasons), strict=True))
    names["Fall"] = names["Autumn"]
    return re.sub("[A-Z][a-z]+", lambda word: names.get(word[0], word[0]), words)
