"""The differences that do not make two records two works. Any other difference does."""

from __future__ import annotations

from collections.abc import Callable

from refer_core.tools.checking.comparison import TELLING_LENGTH, Comparison, Titles, have_same_signs
from refer_core.tools.checking.likeness import is_one_title, main_titles

_PARTS = ("chapter", "paper-conference", "entry", "article")


def counted_differences(pair: Comparison) -> list[str]:
    """The facts in which two works differ, and that no row of `_TOLERATED` excuses."""
    return [
        fact
        for fact in pair.differing
        if not any(fact in facts and condition(pair) for facts, condition in _TOLERATED)
    ]


def _always(_: Comparison) -> bool:
    return True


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
    """A magazine has `From the editor in chief` on the same page of every issue."""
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
    """Catalogues may give an abstract's number as its page."""
    is_long = pair.titles is Titles.SAME and pair.title_length >= 2 * TELLING_LENGTH
    are_short = pair.first.page_count <= 2 and pair.second.page_count <= 2
    return is_long and are_short and pair.agree("authors", "year", "journal", "volume")


def _are_spellings_of_one_title(pair: Comparison) -> bool:
    """One may have a slip, or lack the subtitle."""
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
    """Catalogues translate and shorten titles. But abstracts can share a page, and a DOI."""
    is_placed = pair.is_at_one_place or _has_one_identifier(pair)
    is_long = pair.titles >= Titles.NEAR and pair.title_length >= 2 * TELLING_LENGTH
    has_same_letters = pair.first.letters == pair.second.letters
    return is_placed and (pair.has_one_span or is_long or has_same_letters)


def _has_identifier_and_title(pair: Comparison) -> bool:
    """The chapters of a book may all have its DOI, and two of them be named `Introduction`."""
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


def _facts(names: str) -> list[str]:
    return [name.strip() for name in names.split(",")]


#: Some facts, and when a difference in them does not count. docs/library.rst sums this up.
_TOLERATED: list[tuple[list[str], Callable[[Comparison], bool]]] = [
    # What a reader or a catalogue has added, and the towns of a publisher.
    (_facts("abstract, accessed, annote, call-number, keyword, source, status"), _always),
    (_facts("title-short, container-title-short, ISSN, publisher-place"), _always),
    # What each catalogue gives in its own way.
    (_facts("publisher, collection-title, collection-number, ISBN, URL, note"), _is_one_paper),
    (_facts("archive, archive_location, number-of-pages, references"), _is_one_paper),
    (_facts("list of authors, last page, event-title, event-place, event-date"), _is_one_paper),
    (_facts("type, date, editor"), _is_one_conference_paper),
    (_facts("type"), _is_no_book_and_its_part),
    (_facts("year, date, journal, volume, issue, number, editor, genre"), _has_one_identifier),
    (_facts("authors, pages"), _has_identifier_and_title),
    (_facts("journal"), _is_on_one_page),
    (_facts("journal"), _is_in_one_issue),
    (_facts("issue"), _is_not_a_column),
    (_facts("date"), _is_in_one_volume),
    (_facts("year"), _was_online_the_year_before),
    (_facts("pages"), _are_one_abstract),
    (_facts("edition"), _is_same_year_of_first_edition),
    # Slips.
    (_facts("authors, list of authors, year, volume, issue"), _has_one_slip),
    (_facts("title"), _are_spellings_of_one_title),
    (_facts("title"), _has_title_cut_short),
    (_facts("title"), _is_retitled_on_one_page),
]
