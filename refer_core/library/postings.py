"""Posting lists: the numbers of the records that hold a word, in ascending order."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence

#: Looking a number up by bisection costs about as much as stepping over this many.
_BISECTION_COST = 16


def intersect(lists: list[Sequence[int]]) -> Sequence[int]:
    """The numbers that are in every one of `lists`."""
    common, *others = sorted(lists, key=len)
    for other in others:
        if len(common) * _BISECTION_COST < len(other):
            last = len(other) - 1
            common = [n for n in common if other[bisect_left(other, n, 0, last)] == n]
        else:
            common = sorted(set(common).intersection(other))
    return common
