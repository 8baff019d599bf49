r"""The tokeniser: the one place that knows what a letter is.

A token is one character or one escape, so `é`, `\('e`, `\[u00E9]` and `\[u0065_0301]` are each a
letter. A combining mark is a token of the same kind as an accent string.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from enum import Enum, auto
from functools import cache
from typing import NamedTuple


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
