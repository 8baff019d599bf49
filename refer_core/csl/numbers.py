"""Numbers: which texts count as one, their forms, and ranges of pages."""

from __future__ import annotations

import re
from collections.abc import Callable

from refer_core.csl.locales import Locale
from refer_core.regexes import lazy_regex
from refer_core.text.letters import ROMAN, format_serial
from refer_core.works.work import whole_last_page

_NUMBER = r"[^\W\d_]*\d+[^\W\d_]*"
_NUMERIC = lazy_regex(rf"{_NUMBER}(?:\s*(?:[,&–-]|,? and )\s*{_NUMBER})*")
_SEPARATOR = lazy_regex(r"\s*([,&–-])\s*")
_SPACED = {",": ", ", "&": " & ", "-": "–", "–": "–"}
_ENDS_NUMBER = rf"(?:\d[^\W\d_]*|\b{ROMAN})"
_SEVERAL = lazy_regex(
    rf"{_ENDS_NUMBER}\s*(?:[,&–;]|(?<!\\)-+|,?\sand\s)\s*(?:[^\W\d_]*\d|{ROMAN}\b)"
)
_RANGE = lazy_regex(r"(?<![\w\\-])([\w.:]+)\s*(?:-+|–)\s*([\w.:]*\w)(?![\w-])")
#: Nearly every range of pages is such, and the patterns for the others are slow.
_PLAIN_RANGE = lazy_regex("([0-9]{1,18})-([0-9]{1,18})")
#: Some journals number their pages as `12,500-12,512`.
_RANGE_OF_THOUSANDS = lazy_regex(r"([0-9]{1,3},[0-9]{3})[-–]+([0-9]{1,3},[0-9]{3})")
_END_OF_FIRST_PAGE = lazy_regex(r"\s*(?:[,&–]|(?<!\\)-)")
_PAGE = lazy_regex(r"(.*?)([0-9]{1,18})")
#: A text that is longer is taken for words.
_LONGEST = 500


def is_numeric(text: str) -> bool:
    """Whether `text` is numbers alone. Each may have letters round it, as `2nd` and `L2d` do.

    A Chinese character is a word, so `第2册` (volume 2) has its label already, and is no number.
    """
    return len(text) <= _LONGEST and bool(_NUMERIC.fullmatch(text)) and max(text) < "\u2e80"


def is_plural(variable: str, text: str, locale: Locale) -> bool:
    """Whether the label of a variable is plural: `pp. 3-5`, `2 vols.`."""
    if variable.startswith("number-of-") and (count := re.match("[0-9]+", text)):
        return count[0].lstrip("0") not in ("", "1")
    if _PLAIN_RANGE.fullmatch(text):
        return True
    if text.isdigit():
        return False
    return bool(_SEVERAL.search(text[:_LONGEST].replace(f" {locale.term('and')} ", " and ")))


def in_form(text: str, form: str, gender: str, locale: Locale) -> str:
    """The numbers of a numeric text in a form of `<number>`. Any other text stays as it is."""
    if not is_numeric(text):
        return text.replace("\\-", "-")
    forms: dict[str, Callable[[int], str]] = {
        "ordinal": lambda number: locale.ordinal(number, gender),
        "long-ordinal": lambda number: locale.long_ordinal(number, gender),
        "roman": lambda n: (
            "m" * (n // 1000) + format_serial(n % 1000, "i") if 0 < n < 6000 else str(n)
        ),
    }
    parts = _SEPARATOR.split(text)
    parts[1::2] = [_SPACED[separator] for separator in parts[1::2]]
    if form in forms:
        parts[::2] = [forms[form](int(x)) if x.isdecimal() else x for x in parts[::2]]
    return "".join(parts)


def first_page(pages: str) -> str:
    """The page at which `pages` start."""
    return _END_OF_FIRST_PAGE.split(pages, maxsplit=1)[0].replace("\\-", "-")


def with_ranges(text: str, range_format: str = "", dash: str = "–") -> str:
    r"""`text`, with each range in a `page-range-format`. A hyphen typed as `\-` makes none."""

    def written(found: re.Match[str]) -> str:
        start, end = found.groups()
        first, last = _PAGE.fullmatch(start), _PAGE.fullmatch(end)
        if first and last:
            if first[1] != last[1]:  # Cell has pages such as `928-943.e22`.
                return start + (dash if start.isdigit() and end[0].isdigit() else "-") + end
            return start + dash + _end_of_range(first[1], first[2], last[2], range_format)
        are_numbers = all(re.search(rf"\d|\A{ROMAN}\Z", each) for each in (start, end))
        return start + dash + end if are_numbers else found[0]

    if found := _PLAIN_RANGE.fullmatch(text):
        return found[1] + dash + _end_of_range("", found[1], found[2], range_format)
    if found := _RANGE_OF_THOUSANDS.fullmatch(text):
        return dash.join(found.groups())
    return (_RANGE.sub(written, text) if len(text) <= _LONGEST else text).replace("\\-", "-")


def _end_of_range(letters: str, first: str, last: str, range_format: str) -> str:
    """The last page as a format has it. Both pages start with `letters`."""
    whole = whole_last_page(first, last)
    if not range_format or int(whole) <= int(first):
        return letters + last
    if range_format == "expanded" or len(whole) != len(first):
        return letters + whole
    changed = len(whole) - next(n for n, digit in enumerate(whole) if digit != first[n])
    if range_format == "minimal-two":
        changed = max(changed, 2)
    elif range_format.startswith("chicago"):
        changed = _digits_in_chicago(int(first), changed, is_15th=range_format != "chicago-16")
    return whole[-changed:]


def _digits_in_chicago(first: int, changed: int, *, is_15th: bool) -> int:
    """How many digits of the last page Chicago's manual keeps."""
    if first < 100 or first % 100 == 0 or (is_15th and 1000 <= first < 10000 and changed >= 3):
        return len(str(first))
    return changed if first % 100 < 10 else max(changed, 2)
