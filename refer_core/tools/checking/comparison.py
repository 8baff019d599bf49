"""Two works side by side: the facts in which they agree, and those in which they differ.

Every variable that both have is compared. Another spelling of a fact is no difference, and nor is
a fact that one of them lacks.

`Symposium on Plant Sensing, SPS`, `PROCEEDINGS OF THE 5TH ANNUAL SYMPOSIUM ON PLANT SENSING` and
`SPS '18` are one conference. Each name is cut at its punctuation, and the words that only
frame it are dropped. Then a part of one has to be a part of the other, or its acronym.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from functools import lru_cache

from refer_core.languages import ORDINALS
from refer_core.regexes import lazy_regex
from refer_core.tools.checking.fingerprint import (
    SMALL_WORDS,
    Fingerprint,
    could_be_one_journal,
    could_be_one_publisher,
    could_share_surname,
    first_number,
    is_name,
    shortens,
    similarity,
    words_of,
)
from refer_core.works.date_parts import Date
from refer_core.works.name_parts import Name, given_names
from refer_core.works.work import Work

_MEETING = lazy_regex(
    r"(?i)\b(?:proc|proceedings|conf|conference|congress|symp|symposium|workshop|meeting|colloquium)\b"
)
#: `SPS 2018` and `SPS '18`.
_ACRONYM_AND_YEAR = lazy_regex(r"\W*[A-Z][A-Za-z]{0,6}[A-Z] ?['’]?(?:[0-9]{2}){1,2}\W*")
_FRAMING = SMALL_WORDS.union(
    ORDINALS, ("proc", "proceedings", "annual", "annu", "acm", "ieee", "ifip", "vol", "vols")
)
_KINDS = ("conference", "congress", "symposium", "workshop", "meeting", "colloquium")
#: These make another volume of the same conference.
_SIDE_VOLUMES = frozenset(("workshop", "companion", "adjunct", "abstract", "poster", "doctoral"))
#: The facts that recognise a work, as a reason names them.
MAIN_FACTS = ("authors", "year", "journal", "volume", "issue", "pages")
#: The variables that `Fingerprint` has in another form, which is the one that is compared.
_IN_FINGERPRINT = ("title", "container-title", "volume", "issue", "page", "edition", "DOI", "PMID")
#: A title of fewer words, such as "Editorial", is shared by many works.
TELLING_LENGTH = 4
#: Comparing two lists of people takes the square of their length.
_MOST_PEOPLE = 30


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
    is_acronym = any(
        len(part) == 1 for name in names for part in _parts_of_conference_name(name)[:1]
    )
    if one != other and not (is_acronym and one ^ other == {"workshop"} and _has_one_kind(names)):
        return False
    pairs = (
        (x, y)
        for x in _parts_of_conference_name(names[0])
        for y in _parts_of_conference_name(names[1])
    )
    return any(_stands_for(x, y) or _stands_for(y, x) for x, y in pairs)


def _has_one_kind(names: tuple[str, str]) -> bool:
    """False for the workshops of a conference, which are not a workshop with an acronym."""
    words = {word for name in names for word in words_of(name)}
    return "workshops" not in words and len(words.intersection(_KINDS)) == 1


def _parts_of_conference_name(name: str) -> list[tuple[str, ...]]:
    """The words of the whole name, and of each part that names a meeting or is an acronym."""
    pieces = re.split(r"[,:;()\[\]]| [-–—] ", name)
    parts = [(piece, _significant_words(piece)) for piece in pieces]
    # A town or a publisher would be a part too, and two conferences may share those.
    named = [
        words
        for piece, words in parts
        if (len(words) > 1 and _MEETING.search(piece)) or _is_acronym(piece, words, name)
    ]
    return list(filter(None, [_significant_words(name), *named]))


def _significant_words(text: str) -> tuple[str, ...]:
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


class Titles(IntEnum):
    """How alike two titles are."""

    UNLIKE = 0
    RELATED = 1  #: They share most words, as two translations do.
    NEAR = 2  #: One has a slip, or lacks a subtitle.
    SAME = 3


class Comparison:
    """The facts of two works. Apart from the main ones, each has the name of its variable."""

    def __init__(self, first: Fingerprint, second: Fingerprint, titles: Titles) -> None:
        self.first, self.second, self.titles = first, second, titles
        self.identifier = next((x for x in first.identifiers if x in second.identifiers), None)
        facts = {**self._main_facts(), **dict(_other_facts(first.work, second.work))}
        self.agreeing = {name for name, agrees in facts.items() if agrees}
        self.differing = [name for name, agrees in facts.items() if agrees is False]

    def agree(self, *facts: str) -> bool:
        """Whether both have all these facts, and agree in them."""
        return self.agreeing.issuperset(facts)

    @property
    def title_length(self) -> int:
        """The number of words in the shorter title."""
        return min(len(self.first.words), len(self.second.words))

    @property
    def has_telling_title(self) -> bool:
        """Whether the titles are alike, and too long for that to be chance."""
        return self.titles >= Titles.NEAR and self.title_length >= TELLING_LENGTH

    @property
    def is_at_one_place(self) -> bool:
        """Whether they start on the same page of the same volume."""
        return self.agree("volume", "pages") or self.agree("journal", "year", "pages")

    @property
    def has_one_span(self) -> bool:
        """Whether both end on one page, after several. Many abstracts can share a page, or two."""
        one, other = sorted((self.first, self.second), key=lambda each: bool(each.first_page))
        if not one.first_page:
            return bool(one.last_page) and other.last_page.endswith(one.last_page)
        is_one_end = bool(one.last_page) and one.last_page == other.last_page
        return is_one_end and min(abs(one.page_count), abs(other.page_count)) > 2

    @property
    def is_of_conference(self) -> bool:
        """Whether either is in the proceedings of a meeting."""
        works = self.first, self.second
        return any(x.type == "paper-conference" or is_conference_name(x.container) for x in works)

    def _main_facts(self) -> dict[str, bool | None]:
        """Whether they agree in each fact. It is None if either lacks it."""
        first, second = self.first, self.second
        types = {"article" if x.type.startswith("article") else x.type for x in (first, second)}
        kinds = [{x.kind for x in each.identifiers} for each in (first, second)]
        shared = set(first.identifiers).intersection(second.identifiers)
        return {
            "authors": _first_authors_agree(first.people, second.people),
            "year": _equal_if_both_known(first.year, second.year),
            "journal": self._containers_agree(),
            "volume": _same_number(first.volume, second.volume),
            "issue": _same_number(first.issue, second.issue),
            "pages": self._pages_agree(),
            "type": len(types - {"document"}) < 2 or types == {"chapter", "paper-conference"},
            "identifier": len(kinds[0] & kinds[1]) == len(shared),
            "title": self.titles is Titles.SAME if first.words and second.words else None,
            "last page": self.has_one_span
            or _equal_if_both_known(first.last_page, second.last_page),
            "edition": (first.edition or "1") == (second.edition or "1"),
        }

    def _containers_agree(self) -> bool | None:
        one, other = self.first.container, self.second.container
        if not (one and other):
            return None
        if one == other or could_be_one_journal(one, other):
            return True
        return self.is_of_conference and could_be_one_conference(one, other)

    def _pages_agree(self) -> bool | None:
        first, second = self.first, self.second
        if self.has_one_span:  # Even if one of the first pages has a slip.
            return True
        for one, other in ((first, second), (second, first)):
            # Where a journal numbers its articles, one catalogue has `129` and another `1-9`.
            if one.first_page == "1" != other.first_page and one.last_page and not other.last_page:
                return None
        if not (first.first_page or second.first_page):  # Such as `xi-xv`.
            return _equal_if_both_known(
                *(words_of(each.work.plain("page"))[:1] for each in (first, second))
            )
        return _equal_if_both_known(first.first_page, second.first_page)


def compare_titles(first: Fingerprint, second: Fingerprint) -> Titles:
    """How alike the titles of two works are."""
    if not (first.letters and second.letters):
        return Titles.UNLIKE
    if first.letters == second.letters:
        return Titles.SAME if _signs_in(first.title) == _signs_in(second.title) else Titles.NEAR
    shorter, longer = sorted((first.letters, second.letters), key=len)
    if longer.startswith(shorter) or (len(shorter) > 30 and longer.endswith(shorter)):
        return Titles.NEAR
    shared = len(set(first.words).intersection(second.words))
    if 2 * shared < max(len(first.words), len(second.words)):
        return Titles.UNLIKE
    return Titles.NEAR if _differ_by_slips(first, second) else Titles.RELATED


def have_same_signs(first: str, second: str) -> bool:
    """False for `C` and `C++`, which have the same letters."""
    return _signs_in(first) == _signs_in(second)


def _signs_in(title: str) -> list[str]:
    return re.findall(r"\+|(?<=\w)[#♯]|(?<=\b\w)[*∗]", title)


def _differ_by_slips(first: Fingerprint, second: Fingerprint) -> bool:
    """Whether the words that only one title has are few letters, or much like the other's."""
    only_first = "".join(word for word in first.words if word not in second.words)
    only_second = "".join(word for word in second.words if word not in first.words)
    if len(only_first) + len(only_second) <= 5:
        return similarity(first.letters, second.letters) >= 0.9
    return similarity(only_first, only_second) >= 0.8


def _equal_if_both_known(first: object, second: object) -> bool | None:
    return first == second if first and second else None


def _same_number(first: str, second: str) -> bool | None:
    """A word, such as a month, says nothing against a number."""
    return _equal_if_both_known(first, second) if first.isdigit() == second.isdigit() else None


def _first_authors_agree(first: Sequence[Name], second: Sequence[Name]) -> bool | None:
    """Whether either's first author is among the other's; None if that cannot be told."""
    if not (first and second):
        return None
    pairs = [*((first[0], x) for x in second), *((second[0], x) for x in first[1:])]
    if any(could_share_surname(*pair) for pair in pairs):
        return True
    is_group = [x[0].corporate or len(x[0].given.split()) > 3 for x in (first, second)]
    return None if is_group[0] != is_group[1] else False


def _other_facts(first: Work, second: Work) -> Iterator[tuple[str, bool]]:
    """Whether they agree in each other variable that both have."""
    if first.lead_people and second.lead_people:
        yield "list of authors", _people_agree(first.lead_people, second.lead_people)
    for role, people in first.names.items():
        others = second.names.get(role)
        if others and not (people is first.lead_people and others is second.lead_people):
            yield role, _people_agree(people, others)
    for variable, date in first.dates.items():
        if other := second.dates.get(variable):
            is_issued = variable == "issued"
            yield "date" if is_issued else variable, _dates_agree(date, other, is_issued=is_issued)
    for variable in first.texts:
        if variable in second.texts and variable not in _IN_FINGERPRINT:
            one, another = first.plain(variable), second.plain(variable)
            yield variable, one == another or _TEXTS_AGREE.get(variable, _words_agree)(one, another)
    if "holder" in first.custom and "holder" in second.custom:
        yield "holder", could_be_one_publisher(first.custom["holder"], second.custom["holder"])


def _people_agree(first: Sequence[Name], second: Sequence[Name]) -> bool:
    """Whether each person of the shorter list, which may have been cut, is in the longer."""
    lists = ([x for x in people if is_name(x.family)] for people in (first, second))
    shorter, longer = sorted(lists, key=len)
    longer = longer[: 2 * _MOST_PEOPLE]
    return all(any(_is_one_person(x, y) for y in longer) for x in shorter[:_MOST_PEOPLE])


def _is_one_person(first: Name, second: Name) -> bool:
    if first.corporate and second.corporate:
        return could_be_one_publisher(first.family, second.family)
    if not could_share_surname(first, second):
        return False
    if words_of(first.family) != words_of(second.family):  # Its parts are divided in another way.
        return True
    one, other = ([y for x in given_names(each) for y in words_of(x)] for each in (first, second))
    if one and other and min(len(one[0]), len(other[0])) > 2:
        return one[0][:3] == other[0][:3] or one[0] in other or other[0] in one
    return not (one and other) or not {x[0] for x in one}.isdisjoint(x[0] for x in other)


def _dates_agree(first: Date, second: Date, *, is_issued: bool) -> bool:
    """Whether two dates agree, apart from the year of issue, which is a fact of its own."""
    parts = [
        (x.month, x.day, x.end, words_of(x.words), not is_issued and x.year)
        for x in (first, second)
    ]
    return all(_equal_if_both_known(*pair) is not False for pair in zip(*parts, strict=True))


def _words_agree(first: str, second: str) -> bool:
    return words_of(first) == words_of(second) and have_same_signs(first, second)


def _numbers_agree(first: str, second: str) -> bool:
    """Whether two numbers agree. `12` may be `TR-12`, which is not `TR-12b`."""
    one, other = (tuple(map(first_number, re.findall("[0-9]+", x))) for x in (first, second))
    is_bare = first.isdigit() or second.isdigit()
    return (is_bare and one == other) or "".join(words_of(first)) == "".join(words_of(second))


def _urls_agree(first: str, second: str) -> bool:
    one, other = (re.sub(r"(?i)\A\w+://(?:www\.|dx\.)?|/\Z", "", x) for x in (first, second))
    return one == other


def _isbns_agree(first: str, second: str) -> bool:
    """Whether two fields share an ISBN. Those of 10 and of 13 digits have nine in common."""
    one, other = (
        {x[-10:-1] for x in re.findall("[0-9]{9,12}[0-9Xx]", text.replace("-", ""))}
        for text in (first, second)
    )
    return not one.isdisjoint(other)


def _languages_agree(first: str, second: str) -> bool:
    """`en-US`, `eng` and `English`."""
    return first[:2].lower() == second[:2].lower()


#: The variables that have more spellings than those of their words.
_TEXTS_AGREE: dict[str, Callable[[str, str], bool]] = {
    "URL": _urls_agree,
    "ISBN": _isbns_agree,
    "language": _languages_agree,
    "event-title": could_be_one_conference,
    "collection-title": could_be_one_journal,
    **dict.fromkeys(("publisher", "original-publisher", "authority"), could_be_one_publisher),
    **dict.fromkeys(("number", "collection-number", "version"), _numbers_agree),
}
