"""Whether two spellings of a fact agree, as people and catalogues type them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache

from refer_core.regexes import lazy_regex
from refer_core.tools.checking.fingerprint import words_of
from refer_core.works.name_parts import Name

#: The words that an abbreviation leaves out, and that a title can lose with no harm.
SMALL_WORDS = frozenset(
    """a an and at by d da das de del della der des di die do du e et for fur fuer i in l la le les
    of on the to und y zur""".split()  # noqa: SIM905 - a table of words
)
_PARTICLES = SMALL_WORDS | {"van", "von", "den", "ten", "ter", "al", "el", "jr", "st"}
#: What may follow a journal's name without making it another journal.
_PLACES = frozenset(("u", "s", "a", "usa", "united", "states", "america", "online", "london"))
_OF_ANY_FIRM = frozenset(
    ("press", "publishing", "publishers", "verlag", "inc", "ltd", "co", "books")
)
_SUBTITLE = lazy_regex(r"[:?!=]|\. | [-–—/] |--|[–—]| \(|\[")
#: Comparing takes the square of a text's length, and no real title is longer.
_LONGEST = 600
#: What makes one word the opposite of another that is spelt much like it.
_OPPOSING_STARTS = (
    "in",
    "un",
    "non",
    "de",
    "dis",
    "anti",
    "hyp",
    "inter",
    "intra",
    "micro",
    "macro",
)
_MOST_WORDS = 150


def similarity(first: str, second: str) -> float:
    """From 0 for texts with nothing in common, to 1 for equal ones."""
    return SequenceMatcher(None, first[:_LONGEST], second[:_LONGEST], autojunk=False).ratio()


def main_titles(title: str) -> list[str]:
    """`title` up to each place where a subtitle could start, the longest first."""
    return [title[: found.start()] for found in _SUBTITLE.finditer(title[:_LONGEST])][::-1]


def is_one_title(first: str, second: str) -> bool:
    """Whether two titles differ only in spelling, in small words, or by a slip of the finger."""
    one, other = words_of(first)[:_MOST_WORDS], words_of(second)[:_MOST_WORDS]
    if "".join(one) == "".join(other):
        return bool(one)
    changes = [
        (one[start:end], other[other_start:other_end])
        for change, start, end, other_start, other_end in SequenceMatcher(
            None, one, other, autojunk=False
        ).get_opcodes()
        if change != "equal"
    ]
    return bool(set(one) & set(other)) and all(_is_slip(*change) for change in changes)


def _is_slip(first: tuple[str, ...], second: tuple[str, ...]) -> bool:
    if "".join(first) == "".join(second):
        return True
    one, other = ("".join(x for x in words if x not in SMALL_WORDS) for words in (first, second))
    if one == other:
        return True
    if re.findall("[0-9]+", one) != re.findall("[0-9]+", other) or min(len(one), len(other)) < 4:
        return False
    is_opposite = one[:4] != other[:4] and (
        one.startswith(_OPPOSING_STARTS) or other.startswith(_OPPOSING_STARTS)
    )
    return similarity(one, other) >= 0.8 and not is_opposite


def could_share_surname(first: Name, second: Name) -> bool:
    """Whether two names may have one surname, however a catalogue has divided or spelt them."""
    one, other = _surname_words(first), _surname_words(second)
    if one & other or any(_is_variant(x, y) for x in one for y in other):
        return True
    # One of them may have its given name and its surname the wrong way round.
    return bool(one & _name_words(second.given) or other & _name_words(first.given))


def _surname_words(name: Name) -> frozenset[str]:
    return _name_words(name.family) or _name_words(name.given)


@lru_cache(maxsize=1 << 16)
def _name_words(text: str) -> frozenset[str]:
    """Each word, and all of them as one. `Müller` and `Mueller` are both `muller`."""
    words = [re.sub("(?<=[aou])e|(?<=a)a", "", word) for word in words_of(text)]
    own = [word for word in words if word not in _PARTICLES and (word[1:] or not word.isascii())]
    return frozenset([*own, "".join(words)]) if own else frozenset(filter(None, ["".join(words)]))


def _is_variant(first: str, second: str) -> bool:
    """Whether two long surnames differ by a letter, as where a catalogue has lost an accent."""
    is_near = min(len(first), len(second)) >= 6 and abs(len(first) - len(second)) <= 1
    return is_near and similarity(first, second) >= 0.85


@lru_cache(maxsize=1 << 16)
def could_be_one_journal(first: str, second: str) -> bool:
    """Whether two names may be one journal's: `Phys. Rev. Lett.` or `PRL`, and the whole name."""
    pairs = [(first, second)]
    pairs += [(short, second) for short in _without_additions(first)]
    pairs += [(first, short) for short in _without_additions(second)]
    return any(_abbreviates(x, y) or _abbreviates(y, x) for x, y in pairs)


def could_be_one_publisher(first: str, second: str) -> bool:
    """Whether two names may be one body's: `Springer` and `Springer-Verlag`, or an acronym."""
    one, other = (set(words_of(name)) - SMALL_WORDS - _OF_ANY_FIRM for name in (first, second))
    is_within = bool(one and other) and (one <= other or other <= one)
    return is_within or could_be_one_journal(first, second)


def _without_additions(name: str) -> list[str]:
    """A journal's name without a subtitle or a place, and either half of a double name.

    Some abbreviations also keep only the start of a compound: `Evid.` for `Evidence-Based`.
    """
    halves = re.split(r" ?[:(\[=/] ?| [-–—] |\. ?Conference\b", name)[:2]
    return [each for each in (*halves, re.sub(r"(?<=\w)[-–]\w+", "", name)) if each != name]


def _abbreviates(short: str, full: str) -> bool:
    brief, whole = _journal_words(short), _journal_words(full)
    if not (brief and whole):
        return False
    if "".join(brief) == "".join(whole):
        return True
    if len(brief) == 1 < len(whole) and sum(map(str.isupper, short)) > 1:
        return _is_acronym(brief[0], whole)
    extra = [*brief[len(whole) :], *whole[len(brief) :]]
    is_whole = _PLACES.issuperset(extra) and extra != ["a"]
    return is_whole and all(map(shortens, brief, whole))


def _journal_words(name: str) -> list[str]:
    """A last letter is that of a series, as in `Physical Review A`, and no small word."""
    *words, last = words_of(name) or ("",)
    kept = [x for x in words if x not in SMALL_WORDS and x not in ("series", "ser", "part")]
    return [*kept, last] if last else kept


def shortens(brief: str, whole: str) -> bool:
    """`Lett` shortens `Letters`, and `Natl` shortens `National`."""
    letters = iter(whole[1:])
    return brief[0] == whole[0] and all(letter in letters for letter in brief[1:])


def _is_acronym(letters: str, words: Sequence[str]) -> bool:
    """Whether `letters` take up to two from the start of each word, as `PNAS` and `ApJ` do."""
    if not (letters and words):
        return not letters and _PLACES.issuperset(words)
    return any(
        shortens(letters[:length], words[0]) and _is_acronym(letters[length:], words[1:])
        for length in (1, 2)
        if len(letters) >= length and len(letters) <= 8
    )
