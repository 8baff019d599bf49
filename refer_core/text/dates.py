"""The year, month and day in a date that is free text."""

import re

from refer_core.text.letters import ESCAPE, SIZE, sort_key

MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
SEASONS = ("Spring", "Summer", "Autumn", "Winter")
_LAST_DAY = 31


def _find_all_in_date(pattern: str, date: str) -> list[str]:
    r"""The matches of `pattern`. Like GNU refer, we read `\fIJune` as a word that is no month."""
    return re.findall(pattern, re.sub(rf"\\{SIZE}|\\\[u\w+]", " ", date) if "\\" in date else date)


def split_year(date: str) -> tuple[str, str, str]:
    """What comes before the year, the year, and what comes after. With no year, all is before."""
    if len(date) == 4 and date.isascii() and date.isdigit():
        return "", date, ""
    for run in re.finditer(f"{ESCAPE}|([0-9]+)" if "\\" in date else "([0-9]+)", date):
        digits = run[1] or ""
        if len(digits) in (3, 4) or (len(digits) == 2 and int(digits) > _LAST_DAY):
            return date[: run.start()], digits, date[run.end() :]
    return date, "", ""


def month(date: str) -> int | None:
    """The number of the first month that `date` names, in three letters or more."""
    for run in _find_all_in_date("[A-Za-z]{3,}", date):
        word = run.capitalize()
        for number, name in enumerate(MONTHS, 1):
            if name.startswith(word):
                return number
    return None


def day(date: str) -> int | None:
    """The first number in `date` that could be a day."""
    numbers = (int(run) for run in _find_all_in_date("[0-9]+", date) if len(run) < 3)
    return next((number for number in numbers if 1 <= number <= _LAST_DAY), None)


def date_key(date: str) -> str:
    """The key that a date sorts by, such as `1990C05`. Dates with no year come last."""
    year = split_year(date)[1]
    if not year:
        return "A" + sort_key(date)
    key = year.zfill(4)
    if year != date and (month_number := month(date)):
        key += chr(ord("A") + month_number - 1)
        if day_number := day(date):
            key += f"{day_number:02}"
    return key


def split_year_and_era(date: str, year_bc: str) -> tuple[str, str, str]:
    """Split a date at its year, which keeps its era, as in the pattern `{} BC`."""
    before, year, after = split_year(date)
    for pattern in ("{} BCE", "{} BC", year_bc) if year else ():
        prefix, _, suffix = pattern.partition("{}")
        if before.endswith(prefix) and after.startswith(suffix):
            return before.removesuffix(prefix), prefix + year + suffix, after.removeprefix(suffix)
    return before, year, after


def date_key_with_era(date: str) -> str:
    """The sort key of a date, in which the years BC come first, and count backwards."""
    if found := re.search(r"([0-9]{1,4}) BC", date):
        return f"-{9999 - int(found[1]):04}"
    return date_key(date)
