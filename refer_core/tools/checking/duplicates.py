"""Finding the records that are one work, in time that grows only with their number.

Comparing every pair would take too long. So each record is filed under a few things that its
duplicates would share, such as the start of its title, and is compared only with the last few
records in each of those files.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator

from refer_core.tools.checking.same_work import Verdict, compare
from refer_core.tools.checking.sketch import Sketch, words_of
from refer_core.values import NamedTuple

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


class SketchIndex:
    """The works that have been seen so far."""

    def __init__(self) -> None:
        self.sketches: list[Sketch] = []
        self._files: defaultdict[Hashable, list[int]] = defaultdict(list)

    def add(self, sketch: Sketch) -> None:
        """File one more work."""
        self._file(sketch, _headings(sketch))

    def matches(self, sketch: Sketch) -> list[Match]:
        """The works so far that may be the same as `sketch`, the certain ones first."""
        return self._matches(sketch, _headings(sketch))

    def match_and_add(self, sketch: Sketch) -> list[Match]:
        """`matches` and then `add`."""
        headings = _headings(sketch)
        found = self._matches(sketch, headings)
        self._file(sketch, headings)
        return found

    def _file(self, sketch: Sketch, headings: list[Hashable]) -> None:
        for heading in headings:
            self._files[heading].append(len(self.sketches))
        self.sketches.append(sketch)

    def _matches(self, sketch: Sketch, headings: list[Hashable]) -> list[Match]:
        near = {n for heading in headings for n in self._files.get(heading, ())[-_MOST_COMPARED:]}
        verdicts = ((number, compare(self.sketches[number], sketch)) for number in sorted(near))
        found = [Match(number, verdict) for number, verdict in verdicts if verdict]
        return sorted(found, key=lambda match: not match.verdict.is_certain)


def _headings(sketch: Sketch) -> list[Hashable]:
    """What a work is filed under. Some are narrow, for where the wide ones hold too many works."""
    letters, headings = sketch.letters, list[Hashable](sketch.identifiers)
    surname = "".join(words_of(sketch.people[0].family)[-1:]) if sketch.people else ""
    if letters:
        headings += [letters[:_END], ("end", letters[-_END:]), (letters, sketch.year, surname)]
        headings.append((letters[:8], surname, sketch.year))
    if sketch.first_page:
        headings.append((sketch.first_page, sketch.last_page, sketch.volume, sketch.year))
        headings.append((sketch.first_page, surname, sketch.volume))
    return headings


def find_duplicates(sketches: Iterable[Sketch]) -> list[DuplicateGroup]:
    """The certain groups among `sketches`, and then the likely pairs, of groups or single works."""
    index = SketchIndex()
    #: By the number of its first member: each certain group so far.
    groups: dict[int, DuplicateGroup] = {}
    firsts: list[int] = []
    doubts: list[tuple[int, Match]] = []
    for number, sketch in enumerate(sketches):
        firsts.append(number)
        for match in index.match_and_add(sketch):
            if not (match.verdict.is_certain and _unite(number, match, groups, firsts, index)):
                doubts.append((number, match))
    return [*(groups[first] for first in sorted(groups)), *_likely_pairs(doubts, firsts)]


def _unite(
    number: int,
    match: Match,
    groups: dict[int, DuplicateGroup],
    firsts: list[int],
    index: SketchIndex,
) -> bool:
    """Make one group of those of two records, unless it would then hold different works.

    A record with few facts can match both a talk and the later paper. It must not join them.
    """
    earlier, later = sorted((firsts[match.number], firsts[number]))
    if earlier == later:
        return True
    kept, moved = (groups[n].numbers if n in groups else [n] for n in (earlier, later))
    pairs = ((x, y) for x in kept[:_MOST_COMPARED] for y in moved[:_MOST_COMPARED])
    verdicts = (compare(index.sketches[x], index.sketches[y]) for x, y in pairs)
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
