"""Personal names, written `Given Names Surname, suffix`."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from refer_core.text.letters import (
    ACCENT,
    HYPHENS,
    PART_SEPARATOR,
    UPPER,
    describe,
    sort_key,
    tokenise,
)

#: Stands last in a list of names that is not complete, as it does in BibTeX.
OTHERS = "others"

_HAN_AND_HANGUL = "々\u3400-\u9fff\uac00-\ud7af\uf900-\ufaff\U00020000-\U000323af"
_KANA = "\u3041-\u30ff"
_NAME_SPACES = (" ", "\\ ")


class Initials(NamedTuple):
    """What follows an initial, according to what comes next."""

    before_initial: str = ". "
    before_surname: str = ". "
    before_other: str = ". "
    before_hyphen: str = "."


class Joiners(NamedTuple):
    """What stands between names."""

    two: str = " and "
    many: str = ", "
    last: str = ", and "


def split_name(name: str) -> tuple[str, str, str]:
    """The given names, the surname and the suffix; joined, they are `name` again."""
    if "\\" not in name and "\n" not in name:
        before, comma, suffix = name.partition(",")
        given, space, surname = before.rpartition(" ")
        if surname or comma:
            return given + space, surname, comma + suffix
    tokens = tokenise(name)
    end = tokens.index(",") if "," in tokens else len(tokens)
    start = min(end, max(len(tokenise(name.rstrip(" \n"))) - 1, 0))
    while start > 0 and tokens[start - 1] not in (" ", "\n"):
        start -= 1
    return "".join(tokens[:start]), "".join(tokens[start:end]), "".join(tokens[end:])


def surname(name: str) -> str:
    """The last word before the first comma."""
    return split_name(name)[1]


def surname_with_particles(name: str) -> str:
    """The surname, and the lower-case words before it: `van Oak` of `Jan van Oak`."""
    given, last, _ = split_name(name)
    words = given.split()
    while words and words[-1].removeprefix("\\&").lstrip("'’")[:1].islower():
        particle = words.pop()
        last = particle + ("" if particle.endswith(("'", "’")) else " ") + last
    # A name that is all in lower case has no particles.
    return last if words or not given or not last.islower() else surname(name)


def is_east_asian(family: str, given: str) -> bool:
    """Whether a name is Chinese, Japanese or Korean. A surname in katakana is a foreigner's."""
    if family < "\u1100":  # The patterns are slow to compile.
        return False
    is_native = re.fullmatch(f"[{_HAN_AND_HANGUL}][{_HAN_AND_HANGUL}{_KANA}]*", family)
    return bool(is_native and re.fullmatch(f"[{_HAN_AND_HANGUL}{_KANA}]*", given))


def in_own_order(name: str) -> str:
    """`name` as it is printed. A record has `小明 王`, with the surname last, for `王小明`."""
    given, _, family = name.partition(" ")
    return family + given if is_east_asian(family, given) else name


def reverse(name: str) -> str:
    """`name` with its surname first."""
    given, last, suffix = split_name(name)
    given = given.rstrip(" \n")
    return f"{last}, {given}{suffix}" if given else last + suffix


def join(names: Sequence[str], joiners: Joiners) -> str:
    """Several names as one phrase."""
    if len(names) < 3:
        return joiners.two.join(names)
    return joiners.many.join(names[:-1]) + joiners.last + names[-1]


def name_key(name: str) -> str:
    """The key that a name sorts by: surname, given names, suffix."""
    if name.isascii() and name.replace(" ", "").isalpha() and name[-1] != " ":
        *given_names, last = name.lower().split()  # The usual name needs no more than this.
        return f"{last}{PART_SEPARATOR}{' '.join(given_names)}{PART_SEPARATOR}"
    given, last, suffix = split_name(name)
    parts = (
        sort_key(last).replace(" ", ""),
        sort_key(given, "."),
        suffix and sort_key(suffix, ".,"),
    )
    return PART_SEPARATOR.join(parts)


def abbreviate(name: str, initials: Initials) -> str:
    """`name` with each capitalised given name cut to its initial."""
    given, last, suffix = split_name(name)
    tokens = tokenise(given)
    written = []
    after_initial = False
    position = 0
    while position < len(tokens):
        token = tokens[position]
        capital = describe(token).kind == UPPER
        if after_initial and token in _NAME_SPACES:
            position += 1
            continue
        if after_initial:
            written.append(initials.before_initial if capital else initials.before_other)
        if capital:
            token, position = _read_initial(tokens, position, initials.before_hyphen)
        else:
            position += 1
        written.append(token)
        after_initial = capital
    if after_initial:
        written.append(initials.before_surname)
    return "".join(written) + last + suffix


def _read_initial(tokens: list[str], position: int, before_hyphen: str) -> tuple[str, int]:
    """The initial of the word at `position`, and the position of the word's end.

    A word is kept up to its last capital (`MacD`), but a hyphen before a capital starts afresh.
    """
    kept: list[str] = []
    skipped: list[str] = []
    while position < len(tokens) and tokens[position] not in _NAME_SPACES:
        token = tokens[position]
        kind = describe(token).kind
        if kind == UPPER and skipped and skipped[-1] in HYPHENS:
            skipped = [before_hyphen, skipped[-1]]
        if kind == UPPER or (kind == ACCENT and not skipped):
            kept += [*skipped, token]
            skipped = []
        else:
            skipped.append(token)
        position += 1
    return "".join(kept), position
