"""The column in which the labels of a list stand."""

from __future__ import annotations

from collections.abc import Sequence

#: A label of up to this many characters always stands in the column, and a longer one never does.
_ALWAYS_FITS, _NEVER_FITS = 10, 24


def longest_in_column(lengths: Sequence[int]) -> int:
    """The length up to which the labels of a list, which have these lengths, share its column.

    The column is as wide as its widest label, and every entry pays for that. So among `[Knu84]`
    and `[ASU86]`, a label such as `[Intergovernmental2021]` is left out of it.
    """
    usual = sorted(lengths)[(len(lengths) - 1) // 2] if lengths else 0
    return min(max(usual * 3 // 2, _ALWAYS_FITS), _NEVER_FITS)
