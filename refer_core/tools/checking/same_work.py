"""The rule that says whether two records are one work.

A title alone proves little: an erratum, a second edition, a part two and a talk all share theirs
with another work. So two records are certainly one work only if, besides, nothing in them speaks
against it. Where something small does, they are likely to be. `comparison` finds the differences,
and `tolerated` has the table of those that do not count.
"""

from __future__ import annotations

import re

from refer_core.tools.checking.comparison import (
    MAIN_FACTS,
    TELLING_LENGTH,
    Comparison,
    Titles,
    compare_titles,
)
from refer_core.tools.checking.fingerprint import NUMBERS, Fingerprint
from refer_core.tools.checking.tolerated import counted_differences
from refer_core.values import NamedTuple
from refer_core.works.identifiers import ARXIV, DOI

#: The words of a title that make its work a notice about another.
_NOTICES = frozenset(
    """addendum comment commentary comments correction corrections corrigendum errata erratum
    rejoinder replies reply respond response retraction""".split()  # noqa: SIM905
)
_NUMBERING = re.compile("[0-9]+|[ivx]{1,4}|one|two|three|four")
_PREPRINT_SERVER = re.compile(r"(?i)rxiv|\bcorr\b|ssrn|preprint")


class Verdict(NamedTuple):
    """That two records are one work, or may be."""

    is_certain: bool
    reason: str
    has_difference: bool = False  #: Whether a fact speaks against it.


def compare(first: Fingerprint, second: Fingerprint) -> Verdict | None:
    """Whether two records are one work, and why; or None if they are not."""
    titles = compare_titles(first, second)
    if not set(first.identifiers).isdisjoint(second.identifiers):
        return _by_identifier(Comparison(first, second, titles))
    if not titles or _are_told_apart(first, second, titles):
        return None
    pair = Comparison(first, second, titles)
    if _is_preprint(first) != _is_preprint(second):
        is_later = titles >= Titles.NEAR and pair.agree("authors")
        return Verdict(False, "one seems to be a preprint of the other", True) if is_later else None
    agreeing = ", ".join(filter(pair.agree, MAIN_FACTS))
    title = "the same title" if titles is Titles.SAME else "a like title"
    reason = f"{title}, and the same {agreeing}" if agreeing else title
    against = counted_differences(pair)
    if not against and _has_enough_in_common(pair):
        return Verdict(True, reason)
    if titles >= Titles.NEAR and _is_likely(pair):
        return _uncertain(reason, against)
    return None


def _uncertain(reason: str, against: list[str]) -> Verdict:
    return Verdict(
        False, f"{reason}, but not the {against[0]}" if against else reason, bool(against)
    )


def _by_identifier(pair: Comparison) -> Verdict | None:
    """Chapters are often given the DOI of their book, and abstracts that of their supplement."""
    first, second, kind = pair.first, pair.second, pair.identifier and pair.identifier.kind
    reason = "the same arXiv id" if kind == ARXIV else f"the same {kind}"
    if _is_preprint(first) != _is_preprint(second) and kind != DOI:
        return Verdict(False, f"{reason}, but only one has been published", True)
    if pair.titles < Titles.NEAR and "title" in pair.differing:
        if not pair.agree("authors") or "pages" in pair.differing:
            return None
        reason += " and authors"
    against = counted_differences(pair)
    if not against and _are_told_apart(first, second, pair.titles):
        against = ["edition or part"]
    return _uncertain(reason, against) if against else Verdict(True, reason)


def _has_enough_in_common(pair: Comparison) -> bool:
    """Two records that say next to nothing do not differ either."""
    is_telling = pair.title_length >= TELLING_LENGTH
    if pair.titles is Titles.RELATED:
        return pair.is_at_one_place and pair.agree("authors") and pair.has_one_span
    if pair.is_at_one_place:
        return is_telling or pair.agree("authors") or pair.agree("journal")
    has_place = any(map(pair.agree, ("journal", "volume", "pages")))
    if pair.titles is Titles.NEAR:
        is_dated = pair.agree("year") or pair.agree("volume")
        return is_telling and pair.agree("authors") and has_place and is_dated
    if pair.agree("authors"):
        return pair.agree("year") or (is_telling and has_place)
    is_copy = pair.first._replace(work=pair.second.work) == pair.second
    return (is_telling and pair.agree("year", "journal")) or is_copy


def _is_likely(pair: Comparison) -> bool:
    """One main fact may be a slip. More, or another place altogether, make another publication."""
    differing = {*MAIN_FACTS, "type", "identifier"}.intersection(pair.differing)
    if not differing.isdisjoint(counted_differences(pair)):
        years = abs(pair.first.year - pair.second.year)
        is_much_later = "year" in differing and (years > 1 or pair.first.type == "book")
        if differing & {"type", "journal"} or len(differing) > 1 or is_much_later:
            return False
    is_telling = pair.title_length >= TELLING_LENGTH
    if pair.agree("authors"):
        return is_telling or not differing
    has_support = any(map(pair.agree, MAIN_FACTS))
    return is_telling and has_support and ("authors" not in differing or pair.agree("pages"))


def _are_told_apart(first: Fingerprint, second: Fingerprint, titles: Titles) -> bool:
    """Whether one is another edition, another part, or a notice about the other."""
    if (first.edition or "1") != (second.edition or "1") and (
        (first.edition and second.edition) or first.year != second.year
    ):
        return True
    are_volumes = first.type == second.type == "book" and first.volume and second.volume
    if are_volumes and first.volume != second.volume:
        return True
    if titles is Titles.SAME:
        return False
    ends = [{*each.words[:3], *each.words[-3:]} & _NOTICES for each in (first, second)]
    if ends[0] - set(second.words) or ends[1] - set(first.words):
        return True
    only_first, only_second = _numbers(first) - _numbers(second), _numbers(second) - _numbers(first)
    if only_first and only_second:
        return True
    is_one_range = first.first_page == second.first_page != ""
    return bool(only_first or only_second) and not is_one_range


def _numbers(fingerprint: Fingerprint) -> set[str]:
    return {NUMBERS.get(word, word) for word in fingerprint.words if _NUMBERING.fullmatch(word)}


def _is_preprint(fingerprint: Fingerprint) -> bool:
    if fingerprint.container:
        return bool(_PREPRINT_SERVER.search(fingerprint.container))
    if not fingerprint.identifiers or fingerprint.type in ("book", "thesis"):
        return False
    return fingerprint.type == "article" or all(
        each.is_preprint for each in fingerprint.identifiers
    )
