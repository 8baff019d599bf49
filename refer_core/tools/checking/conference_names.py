"""Whether two names are one conference's.

`Symposium on Plant Sensing, SPS` and `PROCEEDINGS OF THE 5TH ANNUAL SYMPOSIUM ON PLANT SENSING
(SPS 2018)` are. So is `SPS '18`. Each name is cut at its punctuation, and the words that only
frame it are dropped. Then a part of one has to be a part of the other, or its acronym.
"""

from __future__ import annotations

import re
from functools import lru_cache

from refer_core.tools.checking.fingerprint import ORDINALS, words_of
from refer_core.tools.checking.likeness import SMALL_WORDS, shortens

_MEETING = re.compile(
    r"(?i)\b(?:proc|proceedings|conf|conference|congress|symp|symposium|workshop|meeting|colloquium)\b"
)
#: `SPS 2018` and `SPS '18`.
_ACRONYM_AND_YEAR = re.compile(r"\W*[A-Z][A-Za-z]{0,6}[A-Z] ?['’]?(?:[0-9]{2}){1,2}\W*")
_FRAMING = SMALL_WORDS.union(
    ORDINALS, ("proc", "proceedings", "annual", "annu", "acm", "ieee", "ifip", "vol", "vols")
)
_KINDS = ("conference", "congress", "symposium", "workshop", "meeting", "colloquium")
#: These make another volume of the same conference.
_SIDE_VOLUMES = frozenset(("workshop", "companion", "adjunct", "abstract", "poster", "doctoral"))


def is_conference_name(name: str) -> bool:
    """Whether the name of a container shows that it is a meeting's."""
    is_journal = re.match(r"(?i)proc\w*\.? (?:of |the )*(?:nat|roy|r\.|ieee\Z)", name)
    return bool(_MEETING.search(name) or _ACRONYM_AND_YEAR.fullmatch(name)) and not is_journal


@lru_cache(maxsize=1 << 16)
def could_be_one_conference(first: str, second: str) -> bool:
    """Whether two names may be those of one meeting."""
    names = first[:500], second[:500]
    for pattern in (r"(?i)\b([0-9]+)(?:st|nd|rd|th)\b", r"\b(?:19|20)[0-9]{2}\b"):
        one, other = (set(re.findall(pattern, name)) for name in names)
        if one and other and one.isdisjoint(other):
            return False
    one, other = ({x.removesuffix("s") for x in words_of(name)} & _SIDE_VOLUMES for name in names)
    is_acronym = any(len(part) == 1 for name in names for part in _parts(name)[:1])
    if one != other and not (is_acronym and one ^ other == {"workshop"} and _has_one_kind(names)):
        return False
    pairs = ((x, y) for x in _parts(names[0]) for y in _parts(names[1]))
    return any(_stands_for(x, y) or _stands_for(y, x) for x, y in pairs)


def _has_one_kind(names: tuple[str, str]) -> bool:
    """False for the workshops of a conference, which are not a workshop with an acronym."""
    words = {word for name in names for word in words_of(name)}
    return "workshops" not in words and len(words.intersection(_KINDS)) == 1


def _parts(name: str) -> list[tuple[str, ...]]:
    """The words of the whole name, and of each part that names a meeting or is an acronym."""
    pieces = re.split(r"[,:;()\[\]]| [-–—] ", name)
    parts = [(piece, _own_words(piece)) for piece in pieces]
    # A town or a publisher would be a part too, and two conferences may share those.
    named = [
        words
        for piece, words in parts
        if (len(words) > 1 and _MEETING.search(piece)) or _is_acronym(piece, words, name)
    ]
    return list(filter(None, [_own_words(name), *named]))


def _own_words(text: str) -> tuple[str, ...]:
    words = (re.sub("[0-9]+(?:st|nd|rd|th)?", "", word) for word in words_of(text))
    return tuple(word for word in words if word and word not in _FRAMING)


def _is_acronym(piece: str, words: tuple[str, ...], name: str) -> bool:
    if len(words) != 1 or words[0] in (*_KINDS, "usa", "uk"):
        return False
    is_in_capitals = bool(re.search(r"[A-Z][a-z]*[A-Z]", piece))
    return is_in_capitals and (not name.isupper() or len(words[0]) <= 6)


def _stands_for(short: tuple[str, ...], full: tuple[str, ...]) -> bool:
    """Whether `short` is `full`, with its words abbreviated or as an acronym."""
    if len(short) == len(full):
        return short == full or (len(full) > 1 and all(map(shortens, short, full)))
    if len(short) > 1 or len(short[0]) < 3:
        return False
    initials = ("".join(word[:length] for word in full[:1]) for length in (1, 2))
    return any(start + "".join(word[0] for word in full[1:]) == short[0] for start in initials)
