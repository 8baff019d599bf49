"""Replacing words in a document without breaking what is drawn round them.

In reStructuredText and pandoc's Markdown, a table's cells are told by their columns, and a title
needs a line under it that is as long as it is.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from unicodedata import combining, east_asian_width

from refer_core.diagnostics import InputError
from refer_core.projects.workspace import line_starts
from refer_core.regexes import lazy_regex
from refer_core.sources.source_file import Edit, Span

_GRID_RULER = lazy_regex(r"[ \t>]*\+(?:[-=:]+\+)+\s*")
_SIMPLE_RULER = lazy_regex(r"[ \t]*(?:=+(?: +=+)+|--+(?: +--+)+)\s*")
_DASHES = lazy_regex(r"[ \t]*-{3,}[- ]*\s*")
_ADORNMENT = lazy_regex(r"""[ \t]*([-=~^"'`#*+.:_])\1{3,}(?=\s*\Z)""")


def aligning_edits(
    text: str, edits: Sequence[Edit], place_of: Callable[[int], object], *, has_titles: bool
) -> Iterator[Edit]:
    """The further edits that keep tables, and titles, in shape after `edits`, each in one line.

    If a cell has no room, raise an `InputError`, with the place that `place_of` gives an offset.
    """
    starts = line_starts(text)
    lines = [text[start:end] for start, end in zip(starts, [*starts[1:], len(text)], strict=True)]
    columns = _columns_by_line(lines)
    #: By its line and the offset at which it ends there: how much wider a cell gets.
    growth: defaultdict[tuple[int, int | None], int] = defaultdict(int)
    for (start, end), new in edits:
        number = bisect_right(starts, start) - 1
        cell_end = _end_of_cell(lines[number], end - starts[number], columns.get(number, ()))
        growth[number, cell_end] += _width(new) - _width(text[start:end])
    for (number, cell_end), more in growth.items():
        if cell_end is None:
            if has_titles and number not in columns:
                yield from _longer_adornments(lines, starts, number, more)
            continue
        line, end = lines[number], starts[number] + cell_end
        spaces = cell_end - len(line[:cell_end].rstrip(" "))
        if more > spaces - (line[cell_end] != "|"):
            place = place_of(starts[number])
            raise InputError(f"it does not fit the cell of the table at {place}; widen that column")
        if more:
            yield Edit(Span(end - max(more, 0), end), " " * -more)


def _columns_by_line(lines: list[str]) -> dict[int, Sequence[int]]:
    """For each line of a table, the columns at which its cells end."""
    columns: dict[int, Sequence[int]] = {}
    for number, line in enumerate(lines):
        if _GRID_RULER.fullmatch(line):
            ends = {found.start() for found in re.finditer(r"\+", line)}
            for row in _rest_of_paragraph(lines, number):
                columns[row] = sorted(ends.union(columns.get(row, ())))
        elif _SIMPLE_RULER.fullmatch(line) and number not in columns:
            starts = [found.start() for found in re.finditer(r"\S+", line)]
            columns |= dict.fromkeys(_simple_table(lines, number), starts[1:])
    return columns


def _rest_of_paragraph(lines: list[str], start: int) -> range:
    return range(
        start, next((n for n in range(start, len(lines)) if not lines[n].strip()), len(lines))
    )


def _simple_table(lines: list[str], ruler: int) -> range:
    """The lines of the table whose first ruler is here. One that is closed may hold blank ones."""
    first = next((n for n in range(ruler, 0, -1) if not lines[n - 1].strip()), 0)
    is_closed = "=" in lines[ruler] or _DASHES.fullmatch(lines[first])
    for number in range(ruler + 1, len(lines) if is_closed else 0):
        is_rule = _SIMPLE_RULER.fullmatch(lines[number]) or _DASHES.fullmatch(lines[number])
        if is_rule and not "".join(lines[number + 1 : number + 2]).strip():
            return range(first, number + 1)
    return range(first, _rest_of_paragraph(lines, ruler).stop)


def _end_of_cell(line: str, offset: int, columns: Sequence[int]) -> int | None:
    """Where the next cell of a line starts after `offset`, or None if there is none."""
    is_grid = line.lstrip(" \t>").startswith(("|", "+"))
    for position in range(offset, len(line.rstrip()) if columns else 0):
        if _width(line[:position]) in columns:
            # A cell may span several columns.
            is_border = line[position] == "|" if is_grid else line[position - 1] == " "
            if is_border:
                return position
    return None


def _longer_adornments(
    lines: list[str], starts: list[int], title: int, more: int
) -> Iterator[Edit]:
    width = _width(lines[title].rstrip())
    under = _ADORNMENT.match("".join(lines[title + 1 : title + 2]))
    if under and width <= under.end() < width + more:
        has_overline = title and lines[title - 1].rstrip() == under[0]
        for number in (title - 1, title + 1) if has_overline else (title + 1,):
            end = starts[number] + under.end()
            yield Edit(Span(end, end), under[1] * (width + more - under.end()))


def _width(text: str) -> int:
    if text.isascii():
        return len(text.expandtabs())
    return sum(0 if combining(x) else 2 if east_asian_width(x) in "WF" else 1 for x in text)
