"""The numbers of notes, for styles that say "ibid." or refer back with "Arendt (n 4)".

Only the host knows for sure what number a note will have. So citeproc is given numbers that no
title or page could be mistaken for, and each one that it prints becomes a `NoteNumber`. That has
the number which we expect, and says which mark's note it means, so that a host can correct it.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from refer_core.text.runs import NoteNumber, Run

_FIRST_CODE = 987_650_000_000_000
_CODE = re.compile("(98765[0-9]{10})")
#: The codes of two pages are this far apart, so that no note is "near" one on another page.
_CODES_PER_PAGE = 100_000


class NoteNumbering:
    """Counts the notes of a document, in all its scopes together."""

    def __init__(self, *, runs_on: bool) -> None:
        """The numbers start again on each page, unless the numbering `runs_on`."""
        self._runs_on = runs_on
        self._notes_made: Counter[str] = Counter()
        self._page_numbers: dict[str, int] = {}
        #: For each code: the number of its note, and the anchor of the first mark in that note.
        self._notes: dict[int, tuple[int, str]] = {}

    def series_of(self, page: str) -> str:
        """The name of the series in which the notes of `page` are numbered."""
        return "" if self._runs_on else page

    def code_for(self, page: str, mark: str, *, writers_notes: int, is_new: bool) -> int:
        """The number to tell citeproc for the next citation, which may make a new note.

        `writers_notes` is how many notes of the writer's own have begun in its series.
        """
        series = self.series_of(page)
        self._notes_made[series] += is_new
        number = writers_notes + self._notes_made[series]
        page_number = self._page_numbers.setdefault(series, len(self._page_numbers))
        code = _FIRST_CODE + page_number * _CODES_PER_PAGE + number
        self._notes.setdefault(code, (number, mark))
        return code

    def decoded(self, run: Run) -> Iterator[Run]:
        """`run`, with a `NoteNumber` in place of each code."""
        for text in filter(None, _CODE.split(run.text)):
            if _CODE.fullmatch(text) and int(text) in self._notes:
                number, mark = self._notes[int(text)]
                yield NoteNumber.of(Run(str(number), run.styles), mark)
            else:
                yield run._replace(text=text)
