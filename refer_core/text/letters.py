"""Operations on the letters of troff text: case, counting, and the key that it sorts by."""

from __future__ import annotations

from itertools import groupby

from refer_core.text.tokens import (
    ACCENT,
    COUNTED,
    LOWER,
    SPACES,
    UPPER,
    Translation,
    describe,
    tokenise,
)

#: These divide a sort key, so a label that holds a sort key keeps them.
ITEM_SEPARATOR, NAME_SEPARATOR, PART_SEPARATOR = "\x01", "\x02", "\x03"


def _in_case(token: str, unwanted: int) -> str:
    about = describe(token)
    return about.other_case if about.kind == unwanted else token


def lower(text: str) -> str:
    """`text` in lower case."""
    return "".join([_in_case(token, UPPER) for token in tokenise(text)])


def upper(text: str) -> str:
    """`text` in upper case."""
    return "".join([_in_case(token, LOWER) for token in tokenise(text)])


def small_capitals(text: str) -> str:
    """`text` with its lower-case letters as capitals, two points smaller."""
    parts = []
    for small, group in groupby(clusters(text), lambda each: describe(each[0]).kind == LOWER):
        tokens = [token for cluster in group for token in cluster]
        if small:
            tokens = [r"\s-2", *[_in_case(token, LOWER) for token in tokens], r"\s+2"]
        parts += tokens
    return "".join(parts)


def clusters(text: str) -> list[list[str]]:
    """The tokens of `text`, each in one list with the accent that follows it."""
    found: list[list[str]] = []
    for token in tokenise(text):
        if found and describe(token).kind == ACCENT and _takes(found[-1], token):
            found[-1].append(token)
        else:
            found.append([token])
    return found


def _takes(cluster: list[str], accent: str) -> bool:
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


def _sorts_as(token: str) -> str:
    if token in (ITEM_SEPARATOR, NAME_SEPARATOR, PART_SEPARATOR):
        return token
    return " " if token in SPACES else describe(token).sorts_as


_SORTS_AS = Translation(_sorts_as)


def sort_key(text: str, breaks: str = "") -> str:
    """The letters and digits of `text` in lower case, with one space between its words.

    Each character in `breaks` divides words, as a space does.
    """
    if "\\" in text:
        text = "".join([" " if token in breaks else _sorts_as(token) for token in tokenise(text)])
    else:
        for each in breaks:
            text = text.replace(each, " ")
        text = text.translate(_SORTS_AS)
    return " ".join(text.split())
