"""Keys for new entries, in the manner of those that a library has."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, product
from string import ascii_lowercase

from refer_core.tools.checking.fingerprint import words_of, year_of
from refer_core.tools.checking.likeness import SMALL_WORDS
from refer_core.works.name_parts import split_particles
from refer_core.works.work import Work

#: `knuth1984literate`. In a pattern, a capital in a field's name asks for one in its value.
_USUAL = "{name}{year}{word}"
_JOINERS = ("", "_", ":", "-")
_NAMES, _WORDS, _YEARS = ("{name}", "{Name}"), ("{word}", "{Word}"), ("{year}", "{yy}")
#: The conventions that we know, starting with the simplest.
_PATTERNS = [
    *map("".join, product(_NAMES, _JOINERS, _YEARS)),
    *(
        pattern
        for name, word, year, a, b in product(_NAMES, _WORDS, _YEARS, _JOINERS, _JOINERS)
        for pattern in (f"{name}{a}{year}{b}{word}", f"{name}{a}{word}{b}{year}")
    ),
    "{name}{Words}{year}",  # Better BibTeX's.
    "{initials}{yy}",
]
_LONGEST_PART = 24


class KeyMaker:
    """Makes keys that are like a library's, and that it does not have yet."""

    def __init__(self, examples: Sequence[Work], taken: Iterable[str]) -> None:
        """`examples` are some of its works, with their keys."""
        self._taken = {key.lower() for key in taken}
        self._has_examples = bool(examples)
        samples = [(work.key, _parts(work)) for work in examples if work.key]
        scores = {x: sum(_fits(x, *each) for each in samples) for x in _PATTERNS}
        self._pattern = max(scores, key=scores.__getitem__) if any(scores.values()) else _USUAL

    def claim(self, alias: str) -> bool:
        """Take an alias for a new entry, unless it is taken or no list of aliases could hold it."""
        is_free = alias.lower() not in self._taken and not re.search(r"[\s,{}\\]", alias)
        self._taken.add(alias.lower())
        return is_free

    def key_for(self, work: Work) -> str:
        """A key that is free. Where there is no manner to follow, a work keeps a plain key."""
        is_plain = re.fullmatch(r"[A-Za-z][A-Za-z0-9_:-]{0,60}", work.key)
        made = re.sub(
            r"\A[_:-]+|[_:-]+\Z|(?<=[_:-])[_:-]+", "", self._pattern.format(**_parts(work))
        )
        wanted = work.key if is_plain and not self._has_examples else made
        key = next(each for each in _with_suffixes(wanted) if each.lower() not in self._taken)
        self._taken.add(key.lower())
        return key


def _fits(pattern: str, key: str, parts: dict[str, str]) -> bool:
    made = pattern.format(**parts)
    return key == made or (key[:-1] == made and key[-1].islower() and made[-1:].isdigit())


def _with_suffixes(key: str) -> Iterator[str]:
    yield key
    if key[-1].isdigit():  # As in `knuth1984b`.
        yield from (key + letter for letter in ascii_lowercase[1:])
    yield from (f"{key}-{number}" for number in count(2))


def _parts(work: Work) -> dict[str, str]:
    """What a pattern can name. A work with no author goes by the first word of its title."""
    people = work.lead_people
    surnames = [_surname(each.family, is_corporate=each.corporate) for each in people[:4]]
    title = work.plain("title") or work.plain("container-title")
    words = [
        x[:_LONGEST_PART] for x in words_of(title[:200]) if x.isascii() and x not in SMALL_WORDS
    ]
    words = [word for word in words if word[0].isalpha()]
    name = "".join(surnames[:1]) or (words.pop(0) if words else "work")
    year = str(abs(year_of(work)) or "")
    initials = "".join(each[:1] for each in surnames).upper() if surnames[1:] else name[:3].title()
    return {
        "name": name,
        "Name": name.capitalize(),
        "word": "".join(words[:1]),
        "Word": "".join(words[:1]).capitalize(),
        "Words": "".join(word.capitalize() for word in words[:3]),
        "year": year,
        "yy": year[-2:],
        "initials": initials or name,
    }


def _surname(family: str, *, is_corporate: bool) -> str:
    words = [word for word in words_of(split_particles(family)[1]) if word.isascii()]
    own = [word for word in words if word not in SMALL_WORDS][:1] if is_corporate else words
    return "".join(own)[:_LONGEST_PART]
