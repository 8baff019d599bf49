"""Counting the lines of a large text."""

from __future__ import annotations

from collections.abc import Callable

_BLOCK = 4096


class LineCounter:
    """Gives the line of any offset in a text, and counts each block of the text only once."""

    def __init__(self, count: Callable[[int, int], int]) -> None:
        """`count` gives the number of newlines between two offsets."""
        self._count = count
        self._before_block = [0]

    def before(self, offset: int) -> int:
        """The number of lines before the one that holds `offset`."""
        lines, block = self._before_block, offset // _BLOCK
        for start in range((len(lines) - 1) * _BLOCK, block * _BLOCK, _BLOCK):
            lines.append(lines[-1] + self._count(start, start + _BLOCK))
        return lines[block] + self._count(block * _BLOCK, offset)
