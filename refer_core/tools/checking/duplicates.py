"""Finding the records that are one work, in time that grows only with their number.

Comparing every pair would take too long. So each record is filed under a few things that its
duplicates would share, such as the start of its title, and is compared only with the last few
records in each of those files.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from refer_core.tools.checking.fingerprint import Fingerprint, words_of
from refer_core.tools.checking.same_work import Verdict, compare

#: How many earlier records of one file a record is compared with.
_MOST_COMPARED = 6
#: How many letters of a title make one of its ends.
_END = 24


class Match(NamedTuple):
    """An earlier record that may be the same work as a new one."""

    number: int  #: The earlier one's, counting from 0.
    verdict: Verdict


class DuplicateGroup(NamedTuple):
    """Records that are one work, or are likely to be."""

    numbers: list[int]
    is_certain: bool
    reason: str


class FingerprintIndex:
    """The works that have been seen so far."""

    def __init__(self) -> None:
        self.fingerprints: list[Fingerprint] = []
        self._files: defaultdict[Hashable, list[int]] = defaultdict(list)

    def add(self, fingerprint: Fingerprint) -> None:
        """File one more work."""
        for heading in _headings(fingerprint):
            self._files[heading].append(len(self.fingerprints))
        self.fingerprints.append(fingerprint)

    def matches(self, fingerprint: Fingerprint) -> list[Match]:
        """The works so far that may be the same as `fingerprint`, the certain ones first."""
        headings = _headings(fingerprint)
        near = {n for heading in headings for n in self._files.get(heading, ())[-_MOST_COMPARED:]}
        verdicts = (
            (number, compare(self.fingerprints[number], fingerprint)) for number in sorted(near)
        )
        found = [Match(number, verdict) for number, verdict in verdicts if verdict]
        return sorted(found, key=lambda match: not match.verdict.is_certain)


def _headings(fingerprint: Fingerprint) -> list[Hashable]:
    """What a work is filed under. Some are narrow, for where the wide ones hold too many works."""
    letters, headings = fingerprint.letters, list[Hashable](fingerprint.identifiers)
    surname = "".join(words_of(fingerprint.people[0].family)[-1:]) if fingerprint.people else ""
    if letters:
        headings += [letters[:_END], ("end", letters[-_END:]), (letters, fingerprint.year, surname)]
        headings.append((letters[:8], surname, fingerprint.year))
    if fingerprint.first_page:
        headings.append(
            (fingerprint.first_page, fingerprint.last_page, fingerprint.volume, fingerprint.year)
        )
        headings.append((fingerprint.first_page, surname, fingerprint.volume))
    return headings


def find_duplicates(fingerprints: Iterable[Fingerprint]) -> list[DuplicateGroup]:
    """The groups that are certainly one work, and then the likely pairs of groups or works."""
    index = FingerprintIndex()
    #: By the number of its first member: each certain group so far.
    groups: dict[int, DuplicateGroup] = {}
    firsts: list[int] = []
    doubts: list[tuple[int, Match]] = []
    for number, fingerprint in enumerate(fingerprints):
        firsts.append(number)
        matches = index.matches(fingerprint)
        index.add(fingerprint)
        for match in matches:
            if not (
                match.verdict.is_certain and _unite_groups(number, match, groups, firsts, index)
            ):
                doubts.append((number, match))
    return [*(groups[first] for first in sorted(groups)), *_likely_pairs(doubts, firsts)]


def _unite_groups(
    number: int,
    match: Match,
    groups: dict[int, DuplicateGroup],
    firsts: list[int],
    index: FingerprintIndex,
) -> bool:
    """Make one group of those of two records, unless it would then hold different works.

    A record with few facts can match both a talk and the later paper. It must not join them.
    """
    earlier, later = sorted((firsts[match.number], firsts[number]))
    if earlier == later:
        return True
    kept, moved = (groups[n].numbers if n in groups else [n] for n in (earlier, later))
    pairs = ((x, y) for x in kept[:_MOST_COMPARED] for y in moved[:_MOST_COMPARED])
    verdicts = (compare(index.fingerprints[x], index.fingerprints[y]) for x, y in pairs)
    if len(kept) + len(moved) > 2 and not all(x and not x.has_difference for x in verdicts):
        return False
    groups.pop(later, None)
    groups.setdefault(earlier, DuplicateGroup(kept, True, match.verdict.reason))
    kept += moved
    for member in moved:
        firsts[member] = earlier
    return True


def _likely_pairs(doubts: list[tuple[int, Match]], firsts: list[int]) -> Iterator[DuplicateGroup]:
    seen = set()
    for number, match in doubts:
        pair = frozenset((firsts[match.number], firsts[number]))
        if len(pair) == 2 and pair not in seen:
            seen.add(pair)
            yield DuplicateGroup([match.number, number], False, match.verdict.reason)
