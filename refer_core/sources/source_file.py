r"""A file as it is on disk, which can be pointed into and edited without harm to the rest.

The parsers read a *clean* text: UTF-8, with composed accents and `\n` at the end of each line. The
file itself may be UTF-16 with `\r\n`. Cleaning changes characters only within their line, so a line
and a column of the clean text lead back to an exact offset in the text as it was typed::

    source = SourceFile(Place("a.bib", 1), b"% x\r\n@book{old,}\r\n")
    key = Span(source.offset_of(1, 6), source.offset_of(1, 9))
    source.spliced([Edit(key, "new")])        # b"% x\r\n@book{new,}\r\n"
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import NamedTuple

from refer_core.diagnostics import ExactPlace, InputError, Place, quoted
from refer_core.sources import files
from refer_core.sources.encoding import (
    TypedText,
    as_typed,
    composed,
    ends_lines_with_returns,
    has_undecoded,
    with_plain_line_ends,
)

_BLOCK = 4096
#: What `cat` leaves of a file with no last newline, and a tagged one with a byte-order mark.
_JOINT_IN_LINE = "[^\n\ufeff]\ufeff(?:%\\S |TY  -|PMID-)"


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


class Span(NamedTuple):
    """A stretch of a text, as the offsets of its first character and of the one after its last."""

    start: int
    end: int


class Edit(NamedTuple):
    r"""New text for a span of a file. An empty span inserts it. Its lines end in `\n`."""

    span: Span
    text: str


class SourceFile:
    """The bytes of a file. Nothing is worked out until it is asked for, so a build pays little."""

    def __init__(self, start: Place, data: bytes, legacy: str = "") -> None:
        """`start` is the place of its first line, and `legacy` its encoding if not UTF-8."""
        self.start = start
        self.data = data
        self.legacy = legacy

    def clean_bytes(self) -> bytes:
        """The clean text in UTF-8, with truly blank lines between records.

        Undecoded bytes stay as they are. A file that is not text raises an `InputError`.
        """
        data, name = self.data, self.start.file
        files.require_text(name, data)
        if data.isascii() and not (b"\r" in data or b"\0" in data or b"\x1b" in data):
            return data
        text = with_plain_line_ends(as_typed(data, self.legacy).text)
        if "\0" in text:
            advice = "if it is UTF-16 with no byte-order mark, save it as UTF-8"
            raise InputError(f"cannot read '{name}': it is not a text file; {advice}")
        if joint := "\ufeff" in text and re.search(_JOINT_IN_LINE, text):
            line = self.start.below(text.count("\n", 0, joint.start())).line
            problem = f"a second file starts in the middle of line {line}"
            raise InputError(f"cannot read '{name}': {problem}; put a blank line before it")
        text = composed(text)
        if "\xa0" in text:  # Text that was pasted from a web page has these in place of spaces.
            text = re.sub("(?m)^[ \t\xa0]+$", "", text)
            text = re.sub("(?m)^(%%?.)\xa0", "\\1 ", text)
        clean = text.encode("utf-8", "surrogateescape")
        return data if clean == data else clean

    @property
    def text(self) -> str:
        """The text as it was typed, without any byte-order mark. Spans are offsets in this."""
        return self._typed.text

    @property
    def codec(self) -> str:
        """Its encoding."""
        return self._typed.codec

    @cached_property
    def line_end(self) -> str:
        """What most of the file's lines end in."""
        text = self.text
        if ends_lines_with_returns(text):
            return "\r"
        return "\r\n" if 2 * text.count("\r\n") > text.count("\n") else "\n"

    def offset_of(self, line: int, column: int) -> int:
        """The offset in `text` of a line and a column of the clean text. Both count from 0."""
        start = self._line_starts[line]
        if self._is_composed:
            return start + column
        typed = self.text[start : self._line_starts[line + 1]]
        # Take as many characters as compose to `column`, so that an accent stays with its letter.
        lengths = range(len(typed) + 1)
        return start + bisect_right(lengths, column, key=lambda n: len(composed(typed[:n]))) - 1

    def place_of(self, offset: int) -> ExactPlace:
        """The line and the column of an offset in `text`."""
        line = bisect_right(self._line_starts, offset) - 1
        return ExactPlace.at(self.start.below(line), offset - self._line_starts[line] + 1)

    def can_hold(self, text: str) -> bool:
        """Whether the file's encoding has every character of `text`. An unknown one has ASCII."""
        if self._has_undecoded:
            return text.isascii()
        return not any(each.encode(self.codec, "ignore") == b"" for each in text)

    def spliced(self, edits: Iterable[Edit]) -> bytes:
        """The bytes of the file after `edits`, which must not overlap. No other byte changes.

        The new text gets the file's encoding and line ends. If that cannot be done faithfully, an
        `InputError` says why.
        """
        pieces, done = [], 0
        for (start, end), text in sorted(edits, key=lambda edit: edit.span):
            if not done <= start <= end <= len(self.text):
                raise ValueError("the edits overlap, or lie outside the file")
            pieces += [self.text[done:start], text.replace("\n", self.line_end)]
            done = end
        edited = "".join([*pieces, self.text[done:]])
        is_readable = not self._has_undecoded or all(map(self.can_hold, pieces[1::2]))
        if not is_readable or self._encoded(self.text) != self.data:
            raise self._cannot_edit(f"not all of it is valid {self.codec}")
        data = self._encoded(edited)
        if as_typed(data, self.legacy).text != edited:
            raise self._cannot_edit(f"in {self.codec}, it would be read as another text")
        return data

    @cached_property
    def _typed(self) -> TypedText:
        return as_typed(self.data, self.legacy)

    @cached_property
    def _has_undecoded(self) -> bool:
        return has_undecoded(self.text)

    @cached_property
    def _is_composed(self) -> bool:
        return composed(self.text) == self.text

    @cached_property
    def _line_starts(self) -> list[int]:
        """The offset of each line, and then one that is past the end of the text."""
        pattern = "\r\n?|\n" if self.line_end == "\r" else "\n"
        ends = (found.end() for found in re.finditer(pattern, self.text))
        return [0, *ends, len(self.text) + 1]

    def _encoded(self, text: str) -> bytes:
        try:
            return self._typed.byte_order_mark + text.encode(self.codec, "surrogateescape")
        except UnicodeEncodeError as error:
            lacking = quoted(text[error.start])
            if has_undecoded(text[error.start]):
                raise self._cannot_edit(f"not all of it is valid {self.codec}") from error
            raise self._cannot_edit(f"its encoding, {self.codec}, has no {lacking}") from error

    def _cannot_edit(self, reason: str) -> InputError:
        return InputError(f"cannot edit '{self.start.file}': {reason}; save it as UTF-8")


def trimmed(text: str, span: Span) -> Span:
    """`span`, without the white space at its ends."""
    inside = text[span.start : span.end]
    start = span.end - len(inside.lstrip())
    return Span(start, start + len(inside.strip()))
