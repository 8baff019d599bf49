"""The rule that says whether two records are one work.

A title alone proves little: an erratum, a second edition, a part two and a talk all share theirs
with another work. So two records are certainly one work only if, besides, nothing in them speaks
against it. Where something small does, they are likely to be. `comparison` finds the differences,
and here is the table of those that do not count.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from refer_core.regexes import lazy_regex
from refer_core.tools.checking.comparison import (
    MAIN_FACTS,
    TELLING_LENGTH,
    Comparison,
    Titles,
    compare_titles,
    have_same_signs,
)
from refer_core.tools.checking.fingerprint import NUMBERS, Fingerprint, is_one_title, main_titles
from refer_core.works.identifiers import ARXIV, DOI

_PARTS = ("chapter", "paper-conference", "entry", "article")
#: The words of a title that make its work a notice about another.
_NOTICES = frozenset(
    """addendum comment commentary comments correction corrections corrigendum errata erratum
    rejoinder replies reply respond response retraction""".split()  # noqa: SIM905
)
_NUMBERING = lazy_regex("[0-9]+|[ivx]{1,4}|one|two|three|four")
_PREPRINT_SERVER = lazy_regex(r"(?i)rxiv|\bcorr\b|ssrn|preprint|research square|authorea")


def counted_differences(pair: Comparison) -> list[str]:
    """The facts in which two works differ, and that no row of `_TOLERATED` excuses."""
    return [
        fact for fact in pair.differing if not any(excuses(pair) for excuses in _excuses_for(fact))
    ]


@cache
def _excuses_for(fact: str) -> list[Callable[[Comparison], bool]]:
    return [excuses for facts, excuses in _TOLERATED if fact in facts.split(", ")]


def _has_one_identifier(pair: Comparison) -> bool:
    return pair.identifier is not None


def _is_one_paper(pair: Comparison) -> bool:
    """Whether an identifier, a page, or a long title in one journal has shown which it is."""
    is_paper = all(x.type.startswith((*_PARTS, "document")) for x in (pair.first, pair.second))
    is_found = pair.has_telling_title and pair.agree("authors", "year", "journal")
    return _has_one_identifier(pair) or pair.is_at_one_place or (is_paper and is_found)


def _is_one_conference_paper(pair: Comparison) -> bool:
    return pair.is_of_conference and _is_one_paper(pair)


def _is_on_one_page(pair: Comparison) -> bool:
    return pair.agree("volume", "pages")


def _is_not_a_column(pair: Comparison) -> bool:
    """Whether two works are on one page, and are no regular column."""
    # A magazine has `From the editor in chief` on the same page of every issue.
    is_own = pair.has_one_span or pair.title_length > TELLING_LENGTH + 1
    return _is_on_one_page(pair) and is_own


def _is_in_one_issue(pair: Comparison) -> bool:
    return pair.agree("authors", "year", "volume", "issue")


def _is_in_one_volume(pair: Comparison) -> bool:
    return pair.agree("volume") and (pair.agree("issue") or pair.agree("pages"))


def _was_online_the_year_before(pair: Comparison) -> bool:
    return pair.agree("volume") and abs(pair.first.year - pair.second.year) == 1


def _has_one_slip(pair: Comparison) -> bool:
    """Whether a title and a range of pages leave no doubt, and at most one main fact is amiss."""
    slips = {"authors", "year", "volume"}.intersection(pair.differing)
    is_placed = pair.has_one_span and (pair.agree("journal") or pair.agree("volume"))
    return pair.has_telling_title and is_placed and len(slips) == 1


def _are_one_abstract(pair: Comparison) -> bool:
    """Whether two records are one abstract, whose number catalogues may give as its page."""
    is_long = pair.titles is Titles.SAME and pair.title_length >= 2 * TELLING_LENGTH
    are_short = pair.first.page_count <= 2 and pair.second.page_count <= 2
    return is_long and are_short and pair.agree("authors", "year", "journal", "volume")


def _are_spellings_of_one_title(pair: Comparison) -> bool:
    """Whether two titles are one, though either may have a slip, or lack the subtitle."""
    one, other = pair.first.title, pair.second.title
    titles = [(one, other), *((x, other) for x in main_titles(one))]
    titles += [(one, x) for x in main_titles(other)]
    return any(is_one_title(*each) and have_same_signs(*each) for each in titles)


def _has_title_cut_short(pair: Comparison) -> bool:
    """Whether one title is a long start or end of the other, in the same volume."""
    shorter, longer = sorted((pair.first.words, pair.second.words), key=len)
    is_cut = shorter != longer and shorter in (longer[: len(shorter)], longer[-len(shorter) :])
    is_placed = pair.agree("volume") or pair.agree("pages") or _has_one_identifier(pair)
    return is_cut and is_placed and len(shorter) > TELLING_LENGTH + 1


def _is_retitled_on_one_page(pair: Comparison) -> bool:
    """Whether two records at one place are one work under two titles.

    Catalogues translate and shorten titles. But abstracts can share a page, and a DOI.
    """
    is_placed = pair.is_at_one_place or _has_one_identifier(pair)
    is_long = pair.titles >= Titles.NEAR and pair.title_length >= 2 * TELLING_LENGTH
    has_same_letters = pair.first.letters == pair.second.letters
    return is_placed and (pair.has_one_span or is_long or has_same_letters)


def _has_identifier_and_title(pair: Comparison) -> bool:
    """Whether two works share an identifier, and a title that tells them from others."""
    # The chapters of a book may all have its DOI, and two of them be named `Introduction`.
    is_article = all(x.type.startswith("article") for x in (pair.first, pair.second))
    is_own = pair.has_telling_title or (is_article and pair.agree("authors"))
    return _has_one_identifier(pair) and (is_own or pair.agree("pages"))


def _is_no_book_and_its_part(pair: Comparison) -> bool:
    are_parts = {x.type.startswith(_PARTS) for x in (pair.first, pair.second)}
    return len(are_parts) == 1 and (_has_one_identifier(pair) or _is_on_one_page(pair))


def _is_same_year_of_first_edition(pair: Comparison) -> bool:
    """Whether only one names its edition, and the year shows that the other is that too."""
    is_known = pair.first.edition and pair.second.edition
    return not is_known and (pair.agree("year") or _has_one_identifier(pair))


#: Some facts, and when a difference in them does not count. docs/library.rst sums this up.
_TOLERATED: list[tuple[str, Callable[[Comparison], bool]]] = [
    # What a reader or a catalogue has added, and the towns of a publisher.
    ("abstract, accessed, annote, call-number, keyword, source, status", lambda _: True),
    ("title-short, container-title-short, ISSN, publisher-place", lambda _: True),
    # What each catalogue gives in its own way.
    ("publisher, collection-title, collection-number, ISBN, URL, note", _is_one_paper),
    ("archive, archive_location, number-of-pages, references", _is_one_paper),
    ("list of authors, last page, event-title, event-place, event-date", _is_one_paper),
    ("type, date, editor", _is_one_conference_paper),
    ("type", _is_no_book_and_its_part),
    ("year, date, journal, volume, issue, number, editor, genre", _has_one_identifier),
    ("authors, pages", _has_identifier_and_title),
    ("journal", _is_on_one_page),
    ("journal", _is_in_one_issue),
    ("issue", _is_not_a_column),
    ("date", _is_in_one_volume),
    ("year", _was_online_the_year_before),
    ("pages", _are_one_abstract),
    ("edition", _is_same_year_of_first_edition),
    # Slips.
    ("authors, list of authors, year, volume, issue", _has_one_slip),
    ("title", _are_spellings_of_one_title),
    ("title", _has_title_cut_short),
    ("title", _is_retitled_on_one_page),
]


class Verdict(NamedTuple):
    """That two records are one work, or may be."""

    is_certain: bool
    reason: str
    has_difference: bool = False  #: Whether a fact speaks against it.


def compare(first: Fingerprint, second: Fingerprint) -> Verdict | None:
    """Whether two records are one work, and why; or None if they are not."""
    titles = compare_titles(first, second)
    if not set(first.identifiers).isdisjoint(second.identifiers):
        return _verdict_by_identifier(Comparison(first, second, titles))
    if not titles or _are_told_apart(first, second, titles):
        return None
    pair = Comparison(first, second, titles)
    if is_preprint(first) != is_preprint(second):
        is_later = titles >= Titles.NEAR and pair.agree("authors")
        return Verdict(False, "one seems to be a preprint of the other", True) if is_later else None
    agreeing = ", ".join(filter(pair.agree, MAIN_FACTS))
    title = "the same title" if titles is Titles.SAME else "a like title"
    reason = f"{title}, and the same {agreeing}" if agreeing else title
    against = counted_differences(pair)
    if not against and _has_enough_in_common(pair):
        return Verdict(True, reason)
    if titles >= Titles.NEAR and _is_likely(pair):
        return _likely_verdict(reason, against)
    return None


def _likely_verdict(reason: str, against: list[str]) -> Verdict:
    return Verdict(
        False, f"{reason}, but not the {against[0]}" if against else reason, bool(against)
    )


def _verdict_by_identifier(pair: Comparison) -> Verdict | None:
    """The verdict on two works that share an identifier, or None."""
    # Chapters are often given the DOI of their book, and abstracts that of their supplement.
    first, second, kind = pair.first, pair.second, pair.identifier and pair.identifier.kind
    reason = "the same arXiv id" if kind == ARXIV else f"the same {kind}"
    if is_preprint(first) != is_preprint(second) and kind != DOI:
        return Verdict(False, f"{reason}, but only one has been published", True)
    if pair.titles < Titles.NEAR and "title" in pair.differing:
        if not pair.agree("authors") or "pages" in pair.differing:
            return None
        reason += " and authors"
    against = counted_differences(pair)
    if not against and _are_told_apart(first, second, pair.titles):
        against = ["edition or part"]
    return _likely_verdict(reason, against) if against else Verdict(True, reason)


def _has_enough_in_common(pair: Comparison) -> bool:
    """Whether enough facts agree. Two records that say next to nothing do not differ either."""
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
    """Whether two records are probably one work."""
    # One main fact may be a slip. More, or another place altogether, make another publication.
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
    only_first, only_second = (
        _numbers_in_title(first) - _numbers_in_title(second),
        _numbers_in_title(second) - _numbers_in_title(first),
    )
    if only_first and only_second:
        return True
    is_one_range = first.first_page == second.first_page != ""
    return bool(only_first or only_second) and not is_one_range


def _numbers_in_title(fingerprint: Fingerprint) -> set[str]:
    return {NUMBERS.get(word, word) for word in fingerprint.words if _NUMBERING.fullmatch(word)}


def is_preprint(fingerprint: Fingerprint) -> bool:
    """Whether a work is on a preprint server, and in no journal or book."""
    if fingerprint.container:
        return bool(_PREPRINT_SERVER.search(fingerprint.container))
    if _PREPRINT_SERVER.search(" ".join(map(fingerprint.work.plain, ("publisher", "genre")))):
        return True
    if not fingerprint.identifiers or fingerprint.type in ("book", "thesis"):
        return False
    return fingerprint.type == "article" or all(
        each.is_preprint for each in fingerprint.identifiers
    )
