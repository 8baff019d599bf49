"""The letters of troff text: what one is, its case, and the key that it sorts by."""

import re
from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import cache
from io import StringIO
from itertools import chain, groupby
from typing import NamedTuple

from refer_core.sources.source_file import composed

# The tokeniser: the one place that knows what a letter is. A token is one character or one escape,
# so `é`, `\('e`, `\[u00E9]` and `\[u0065_0301]` are each a letter. A combining mark is a token of
# the same kind as an accent string.


class TokenKind(Enum):
    """What sort of character a token stands for."""

    UPPER = auto()
    LOWER = auto()
    CASELESS = auto()
    DIGIT = auto()
    ACCENT = auto()
    OTHER = auto()


#: Short names, since looking a member up on its class is slow in the loops that use these.
UPPER, LOWER, CASELESS, DIGIT, ACCENT, OTHER = TokenKind
#: The kinds of token that `+n` and `-n` count.
COUNTED = (UPPER, LOWER, CASELESS, DIGIT)

HYPHENS = ("-", r"\(hy", r"\[hy]", "\u2010", r"\[u2010]")
SPACES = (" ", "\\ ", "\n")

_NAME = r"(?:\(.{0,2}|\[[^]]*]?)"
SIZE = r"s(?:[-+]?(?:\([-+]?\d\d|\[[-+]?[\d.]+]|'[-+]?[\d.]+')|[1-3]\d|[-+]?\d)"
#: The source of a pattern for one escape.
ESCAPE = rf"(?s:\\(?:{_NAME}|[*f](?:{_NAME}|.)|{SIZE}|.)?)"


class Token(NamedTuple):
    """What the engine knows about a token."""

    kind: TokenKind
    sorts_as: str = ""
    other_case: str = ""  #: For UPPER and LOWER, in the same spelling.
    letter: str = ""  #: For a letter or an accent, its Unicode.


class LazyTable(dict[int, str]):
    """A table for `str.translate` that works out each character when it first meets it."""

    def __init__(self, rule: Callable[[str], str]) -> None:
        self._rule = rule

    def __missing__(self, code: int) -> str:
        result = self[code] = self._rule(chr(code))
        return result


@cache
def _token_pattern() -> re.Pattern[str]:
    return re.compile(f"{ESCAPE}|.", re.DOTALL)


def tokenise(text: str) -> list[str]:
    """The tokens of `text`; joined, they are `text` again."""
    return _token_pattern().findall(text) if "\\" in text else list(text)


def with_unicode_letters(text: str) -> str:
    r"""`text`, with `ü` in place of `\(:u` and the like. Other escapes stay."""
    if "\\" not in text:
        return text
    return composed("".join([describe(token).letter or token for token in tokenise(text)]))


def escape_name(token: str) -> str:
    r"""The `xx` of `\(xx`, `\[xx]`, `\*(xx`, `\f[xx]` and their kin."""
    rest = token[2:] if token[1:2] in ("*", "f") else token[1:]
    if rest.startswith("["):
        return rest[1:-1] if rest.endswith("]") else ""
    return rest.removeprefix("(")


@cache
def describe(token: str) -> Token:
    """Classify one token."""
    if len(token) > 1:
        return _describe_escape(token)
    if not token.isascii():
        return _describe_unicode(token, str)
    if token.isalpha():
        return Token(UPPER if token.isupper() else LOWER, token.lower(), token.swapcase(), token)
    return Token(DIGIT, token) if token.isdigit() else Token(OTHER)


def _describe_unicode(text: str, spell: Callable[[str], str]) -> Token:
    from refer_core.text import alphabet

    first = text[0]
    if alphabet.is_mark(first):
        # A vowel sign has a place in its alphabet; a Latin, Greek or Cyrillic accent has none.
        return Token(ACCENT, text if "\u0900" <= first <= "\u1aaf" else "", letter=text)
    # Unicode calls the micro sign and the ordinal signs letters, but no alphabet has them.
    if not first.isalpha() or first in "µªº":
        return Token(DIGIT, str(int(first))) if first.isdecimal() else Token(OTHER)
    kind = UPPER if first.istitle() else LOWER if first.islower() else CASELESS
    other = text.lower() if kind == UPPER else text.upper()
    return Token(kind, alphabet.sort_letters(first), spell(other), text)


def _describe_escape(token: str) -> Token:
    if token[1] not in "([*":
        return Token(OTHER)
    from refer_core.text import alphabet

    name, string = escape_name(token), token[1] == "*"
    if string and name in alphabet.ACCENT_STRINGS:
        return Token(ACCENT, letter=alphabet.ACCENT_STRINGS[name])
    if small := alphabet.small_letter(name, string=string):
        return Token(LOWER, small[1].lower(), small[1], small[0])
    if found := (alphabet.string_letter if string else alphabet.named_letter)(name):
        letter, other = found
        return _describe_unicode(letter, lambda _: token.replace(name, other))
    if not string and (characters := alphabet.code_points(name)):
        return _describe_unicode(characters, _as_escapes)
    return Token(OTHER)


def _as_escapes(text: str) -> str:
    return "".join(each if each.isascii() else f"\\[u{ord(each):04X}]" for each in text)


#: These divide a sort key, so a label that holds a sort key keeps them.
ITEM_SEPARATOR, NAME_SEPARATOR, PART_SEPARATOR = "\x01", "\x02", "\x03"
#: A pattern for a word that is a roman numeral.
ROMAN = (
    r"(?=[ivxlcdm]+\b|[IVXLCDM]+\b)"
    r"(?i:m{0,3}(?:c[md]|d?c{0,3})(?:x[cl]|l?x{0,3})(?:i[xv]|v?i{0,3}))\b"
)
#: Troff's numerals, which go on past m to w (5,000) and z (10,000).
_NUMERALS = "ivxlcdmwz"
_ROMAN_DIGITS = ("", "0", "00", "000", "01", "1", "10", "100", "1000", "02")
_ROMAN_LIMIT = 40_000


def _change_case(token: str, unwanted: TokenKind) -> str:
    about = describe(token)
    return about.other_case if about.kind == unwanted else token


def _is_plain(text: str) -> bool:
    return text.isascii() and "\\" not in text


def lower(text: str) -> str:
    """`text` in lower case."""
    return (
        text.lower()
        if _is_plain(text)
        else "".join([_change_case(x, UPPER) for x in tokenise(text)])
    )


def upper(text: str) -> str:
    """`text` in upper case."""
    return (
        text.upper()
        if _is_plain(text)
        else "".join([_change_case(x, LOWER) for x in tokenise(text)])
    )


def small_capitals(text: str) -> str:
    """`text` with its lower-case letters as capitals, two points smaller."""
    if _is_plain(text):
        return re.sub("[a-z]+", lambda small: _in_smaller_capitals(small[0]), text)
    written = StringIO()
    for small, group in groupby(
        _letters_with_accents(text), lambda each: describe(each[0]).kind == LOWER
    ):
        stretch = "".join(chain.from_iterable(group))
        written.write(_in_smaller_capitals(stretch) if small else stretch)
    return written.getvalue()


def _in_smaller_capitals(text: str) -> str:
    return rf"\s-2{upper(text)}\s+2"


def _letters_with_accents(text: str) -> Iterator[list[str]]:
    """The tokens of `text`, each in one list with the accent that follows it."""
    cluster: list[str] = []
    for token in tokenise(text):
        if cluster and not (describe(token).kind == ACCENT and _can_take_accent(cluster, token)):
            yield cluster
            cluster = []
        cluster.append(token)
    if cluster:
        yield cluster


def _can_take_accent(cluster: list[str], accent: str) -> bool:
    # GNU refer gives a letter one accent string (case labels/two-accents).
    return len(cluster) == 1 or not accent.startswith("\\*")


def first_letters(text: str, count: int) -> str:
    """The first `count` letters and digits of `text`, with their accents."""
    if text.isascii() and text.isalnum():
        return text[:count]
    kept = []
    for token in tokenise(text) if count else ():
        kind = describe(token).kind
        if kind in COUNTED and not count:
            break
        if kind in COUNTED:
            count -= 1
        if kind in COUNTED or kind == ACCENT:
            kept.append(token)
    return "".join(kept)


def last_letters(text: str, count: int) -> str:
    """The last `count` letters and digits of `text`, with their accents."""
    if text.isascii() and text.isalnum():
        return text[-count:] if count else ""
    kept = [t for t in tokenise(text) if describe(t).kind in (*COUNTED, ACCENT)]
    starts = [n for n, token in enumerate(kept) if describe(token).kind != ACCENT]
    if count >= len(starts):
        return "".join(kept) if count else ""
    return "".join(kept[starts[-count] :]) if count else ""


def _sort_key_of_token(token: str) -> str:
    if token in (ITEM_SEPARATOR, NAME_SEPARATOR, PART_SEPARATOR):
        return token
    return " " if token in SPACES else describe(token).sorts_as


_SORTS_AS = LazyTable(_sort_key_of_token)


def sort_key(text: str, breaks: str = "") -> str:
    """The letters and digits of `text` in lower case, with one space between its words.

    Each character in `breaks` divides words, as a space does.
    """
    if "\\" in text:
        text = "".join(
            [" " if token in breaks else _sort_key_of_token(token) for token in tokenise(text)]
        )
    else:
        for each in breaks:
            text = text.replace(each, " ")
        text = text.translate(_SORTS_AS)
    return " ".join(text.split())


def format_serial(serial: int, form: str) -> str:
    """`serial`, which counts from 1, as `%form` writes it."""
    if form.isdigit():
        return str(serial + int(form) - 1).zfill(len(form))
    text = _to_letters(serial) if form in "aA" else _to_roman(serial)
    return text.upper() if form.isupper() else text


def _to_letters(number: int) -> str:
    text = ""
    while number:
        number, letter = divmod(number - 1, 26)
        text = chr(ord("a") + letter) + text
    return text


def _to_roman(number: int) -> str:
    if number >= _ROMAN_LIMIT:
        return str(number)
    digits = str(number)
    return "".join(
        _NUMERALS[2 * (len(digits) - position) + int(step)]
        for position, digit in enumerate(digits, 1)
        for step in _ROMAN_DIGITS[int(digit)]
    )
