"""The rule that says whether two records are one work.

A title alone proves little: an erratum, a second edition, a part two and a talk all share theirs
with another work. So two records are certainly one work only if, besides, nothing in them speaks
against it. Where something small does, they are likely to be.
"""

from __future__ import annotations

import re
from enum import Enum, IntEnum

from refer_core.checking.likeness import could_be_one_journal, could_share_surname, similarity
from refer_core.checking.sketch import Sketch
from refer_core.values import NamedTuple
from refer_core.works.identifiers import DOI

#: The words of a title that make its work a notice about another.
_NOTICES = frozenset(
    """addendum comment commentary comments correction corrections corrigendum errata erratum
    rejoinder replies reply respond response retraction""".split()  # noqa: SIM905
)
_NUMBERING = re.compile("[0-9]+|[ivx]{1,4}|one|two|three|four")
_NUMBERS = dict(zip("i ii iii iv v one two three four".split(), "123451234", strict=True))  # noqa: SIM905
_PREPRINT_SERVER = re.compile(r"(?i)rxiv|\bcorr\b|ssrn|preprint")
#: A title of fewer words, such as "Editorial", is shared by many works.
_TELLING_LENGTH = 4


class Verdict(NamedTuple):
    """That two records are one work, or may be."""

    is_certain: bool
    reason: str


class _Titles(IntEnum):
    """How alike two titles are."""

    UNLIKE = 0
    RELATED = 1  #: They share most words, as two translations do.
    NEAR = 2  #: One has a slip, or lacks a subtitle.
    SAME = 3


class _Fact(Enum):
    """What one fact says of two records."""

    AGREES = "agrees"
    DIFFERS = "differs"
    UNKNOWN = "unknown"  #: One of them lacks it.


def compare(first: Sketch, second: Sketch) -> Verdict | None:
    """Whether two records are one work, and why; or None if they are not."""
    titles = _titles(first, second)
    if shared := next((x for x in first.identifiers if x in second.identifiers), None):
        return _by_identifier(first, second, titles, shared.kind)
    if not titles or _are_told_apart(first, second, titles):
        return None
    facts = _facts(first, second)
    if _is_preprint(first) != _is_preprint(second):
        is_later = titles >= _Titles.NEAR and facts["authors"] is _Fact.AGREES
        return Verdict(False, "one seems to be a preprint of the other") if is_later else None
    agreeing = [name for name, fact in facts.items() if fact is _Fact.AGREES]
    differing = [name for name, fact in facts.items() if fact is _Fact.DIFFERS]
    title = "the same title" if titles is _Titles.SAME else "a like title"
    reason = f"{title}, and the same {', '.join(agreeing)}" if agreeing else title
    if _is_certain(first, second, titles, set(agreeing), set(differing)):
        return Verdict(True, reason)
    if titles >= _Titles.NEAR and _is_likely(first, second, set(agreeing), set(differing)):
        return Verdict(False, f"{reason}, but not the {differing[0]}" if differing else reason)
    return None


def _by_identifier(first: Sketch, second: Sketch, titles: _Titles, kind: str) -> Verdict | None:
    """Chapters are often given the DOI of their book, and abstracts that of their supplement."""
    reason = f"the same {kind}" if kind != "arXiv" else "the same arXiv id"
    if _is_preprint(first) != _is_preprint(second) and kind != DOI:
        return Verdict(False, f"{reason}, but only one has been published")
    facts = _facts(first, second)
    if titles >= _Titles.NEAR or not (first.words and second.words):
        is_certain = titles is _Titles.SAME or facts["pages"] is not _Fact.DIFFERS
        return Verdict(is_certain and not _are_told_apart(first, second, titles), reason)
    if facts["authors"] is not _Fact.AGREES or facts["pages"] is _Fact.DIFFERS:
        return None
    is_certain = bool(titles) or (facts["pages"] is _Fact.AGREES and _span_pages(first, second))
    return Verdict(is_certain, f"{reason} and authors, but another title")


def _is_certain(
    first: Sketch, second: Sketch, titles: _Titles, agreeing: set[str], differing: set[str]
) -> bool:
    if differing - _excused(first, second, titles, agreeing, differing):
        return False
    is_at_one_place = {"volume", "pages"} <= agreeing or {"journal", "year", "pages"} <= agreeing
    is_telling = _length(first, second) >= _TELLING_LENGTH
    if titles is _Titles.RELATED:
        return is_at_one_place and "authors" in agreeing and _span_pages(first, second)
    if is_at_one_place:
        return is_telling or bool(agreeing & {"authors", "journal"})
    has_place = bool(agreeing & {"journal", "volume", "pages"})
    if titles is _Titles.NEAR:
        return (
            is_telling
            and "authors" in agreeing
            and has_place
            and bool(agreeing & {"year", "volume"})
        )
    if "authors" in agreeing:
        return "year" in agreeing or (is_telling and has_place)
    return (is_telling and {"year", "journal"} <= agreeing) or first == second


def _excused(
    first: Sketch, second: Sketch, titles: _Titles, agreeing: set[str], differing: set[str]
) -> set[str]:
    """The facts that may differ, because the others leave no doubt."""
    excused = set()
    if {"volume", "pages"} <= agreeing:  # Catalogues have many ways to give these.
        excused |= {"journal", "issue", "type"}
    if {"authors", "year", "volume", "issue"} <= agreeing:
        excused.add("journal")
    if "volume" in agreeing and abs(first.year - second.year) == 1:
        excused.add("year")  # One of them is the year in which the work was first online.
    if titles < _Titles.NEAR or _length(first, second) < _TELLING_LENGTH:
        return excused
    slips = differing & {"authors", "year", "volume"}
    if "pages" in agreeing and _span_pages(first, second) and len(slips) == 1:
        excused |= slips | {"issue"} if agreeing & {"journal", "volume"} else set()
    is_one_volume = {"authors", "year", "journal", "volume"} <= agreeing
    if (
        is_one_volume
        and titles is _Titles.SAME
        and _length(first, second) >= 2 * _TELLING_LENGTH
        and _are_abstracts(first, second)
    ):
        excused.add("pages")
    return excused


def _length(first: Sketch, second: Sketch) -> int:
    """The number of words in the shorter title."""
    return min(len(first.words), len(second.words))


def _are_abstracts(first: Sketch, second: Sketch) -> bool:
    """Whether each is a page or two. Catalogues may give an abstract's number as its page."""
    return all(_page_count(each) <= 2 for each in (first, second))


def _page_count(sketch: Sketch) -> int:
    return int(sketch.last_page) - int(sketch.first_page or 0) + 1 if sketch.last_page else 1


def _is_likely(first: Sketch, second: Sketch, agreeing: set[str], differing: set[str]) -> bool:
    """One fact may be a slip. More, or another place altogether, make another publication."""
    if differing & {"type", "journal"} or len(differing) > 1:
        return False
    if "year" in differing and (abs(first.year - second.year) > 1 or first.type == "book"):
        return False
    is_telling = _length(first, second) >= _TELLING_LENGTH
    if "authors" in agreeing:
        return is_telling or not differing
    return is_telling and bool(agreeing) and ("authors" not in differing or "pages" in agreeing)


def _titles(first: Sketch, second: Sketch) -> _Titles:
    if not (first.letters and second.letters):
        return _Titles.UNLIKE
    if first.letters == second.letters:
        return _Titles.SAME
    shorter, longer = sorted((first.letters, second.letters), key=len)
    if longer.startswith(shorter) or (len(shorter) > 30 and longer.endswith(shorter)):
        return _Titles.NEAR
    shared = len(set(first.words).intersection(second.words))
    if 2 * shared < max(len(first.words), len(second.words)):
        return _Titles.UNLIKE
    return _Titles.NEAR if _differ_by_slips(first, second) else _Titles.RELATED


def _differ_by_slips(first: Sketch, second: Sketch) -> bool:
    """Whether the words that only one title has are few letters, or much like the other's."""
    only_first = "".join(word for word in first.words if word not in second.words)
    only_second = "".join(word for word in second.words if word not in first.words)
    if len(only_first) + len(only_second) <= 5:
        return similarity(first.letters, second.letters) >= 0.9
    return similarity(only_first, only_second) >= 0.8


def _are_told_apart(first: Sketch, second: Sketch, titles: _Titles) -> bool:
    """Whether one is another edition, another part, or a notice about the other."""
    if (first.edition or "1") != (second.edition or "1") and (
        (first.edition and second.edition) or first.year != second.year
    ):
        return True
    are_volumes = first.type == second.type == "book" and first.volume and second.volume
    if are_volumes and first.volume != second.volume:
        return True
    if titles is _Titles.SAME:
        return False
    ends = [{*each.words[:3], *each.words[-3:]} & _NOTICES for each in (first, second)]
    if ends[0] - set(second.words) or ends[1] - set(first.words):
        return True
    only_first, only_second = _numbers(first) - _numbers(second), _numbers(second) - _numbers(first)
    if only_first and only_second:
        return True
    is_one_range = first.first_page == second.first_page != ""
    return bool(only_first or only_second) and not is_one_range


def _numbers(sketch: Sketch) -> set[str]:
    return {_NUMBERS.get(word, word) for word in sketch.words if _NUMBERING.fullmatch(word)}


def _facts(first: Sketch, second: Sketch) -> dict[str, _Fact]:
    is_one_journal = first.container == second.container or could_be_one_journal(
        first.container, second.container
    )
    types = {"article" if x.type.startswith("article") else x.type for x in (first, second)}
    is_one_type = len(types - {"document"}) < 2 or types == {"chapter", "paper-conference"}
    return {
        "authors": _authors(first, second),
        "year": _equal(first.year, second.year),
        "journal": _fact(
            is_known=bool(first.container and second.container), agrees=is_one_journal
        ),
        "volume": _equal(first.volume, second.volume),
        "issue": _equal(first.issue, second.issue),
        "pages": _pages(first, second),
        "type": _Fact.UNKNOWN if is_one_type else _Fact.DIFFERS,
        "identifier": _identifiers(first, second),
    }


def _fact(*, is_known: bool, agrees: bool) -> _Fact:
    if not is_known:
        return _Fact.UNKNOWN
    return _Fact.AGREES if agrees else _Fact.DIFFERS


def _equal(first: object, second: object) -> _Fact:
    return _fact(is_known=bool(first and second), agrees=first == second)


def _authors(first: Sketch, second: Sketch) -> _Fact:
    """They agree if either's first author is among the other's. A group may stand for people."""
    if not (first.people and second.people):
        return _Fact.UNKNOWN
    pairs = [(first.people[0], x) for x in second.people]
    pairs += [(second.people[0], x) for x in first.people[1:]]
    if any(could_share_surname(*pair) for pair in pairs):
        return _Fact.AGREES
    is_group = [
        x.people[0].corporate or len(x.people[0].given.split()) > 3 for x in (first, second)
    ]
    return _Fact.UNKNOWN if is_group[0] != is_group[1] else _Fact.DIFFERS


def _pages(first: Sketch, second: Sketch) -> _Fact:
    """Where a journal numbers its articles, one catalogue has `129` and another `1-9`."""
    for one, other in ((first, second), (second, first)):
        if one.first_page == "1" != other.first_page and one.last_page and not other.last_page:
            return _Fact.UNKNOWN
    if _span_pages(first, second):  # Even if one of the first pages has a slip.
        return _Fact.AGREES
    return _equal(first.first_page, second.first_page)


def _span_pages(first: Sketch, second: Sketch) -> bool:
    """Whether both end on one page, after several. Many abstracts can share a page, or two."""
    is_one_end = bool(first.last_page) and first.last_page == second.last_page
    return is_one_end and min(abs(_page_count(first)), abs(_page_count(second))) > 2


def _identifiers(first: Sketch, second: Sketch) -> _Fact:
    kinds = [{x.kind for x in each.identifiers} for each in (first, second)]
    return _Fact.DIFFERS if kinds[0] & kinds[1] else _Fact.UNKNOWN


def _is_preprint(sketch: Sketch) -> bool:
    if sketch.container:
        return bool(_PREPRINT_SERVER.search(sketch.container))
    if not sketch.identifiers or sketch.type in ("book", "thesis"):
        return False
    return sketch.type == "article" or all(each.is_preprint for each in sketch.identifiers)
