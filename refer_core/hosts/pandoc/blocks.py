"""The blocks of pandoc's Markdown: which lines are code."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from refer_core.hosts.scanning import SourceLine, lines_in
from refer_core.regexes import lazy_regex
from refer_core.sources.source_file import Span

_QUOTE_MARKS = lazy_regex(r"(?: {0,3}> ?){0,20}")
#: What opens a block whose later lines are indented: a list item, a note or a definition.
_ITEM = lazy_regex(
    r" *+(?:[-*+:~]|\(?(?:[0-9]{1,9}|[a-z#]|@[\w-]{0,50})[.)]|(\[\^[^]\s]{1,80}]:))[ \t]+"
)
_FENCE = lazy_regex(r"\s*+(`{3,}+(?!.*`)|~{3,}+)\s*(.*)")
#: Lists are followed to this depth.
_DEEPEST = 50


class Fenced(NamedTuple):
    """A block between fences."""

    info: str  #: What follows its first fence.
    first: SourceLine
    body: list[SourceLine]


class Paragraph(NamedTuple):
    """Lines with no blank one between them."""

    span: Span
    is_in_list: bool  #: If so, any of its lines may start an item.


def blocks(text: str, span: Span) -> Iterator[Paragraph | Fenced]:
    """Each paragraph and each fenced block. Indented code is left out."""
    lines = lines_in(text, span)
    closers, lists, number = _closing_fences(lines), _OpenItems(), 0
    paragraph: Span | None = None
    while number < len(lines):
        line, number = lines[number], number + 1
        content = _without_quote_marks(line)
        is_blank = not content.text.strip()
        if not (paragraph or is_blank) and lists.is_code(content):
            continue
        fence = _FENCE.match(content.text, lists.open_item(content, in_paragraph=bool(paragraph)))
        if fence and closers[number][fence[1][0]] < len(fence[1]):
            fence = None  # It is never closed, so it is only text.
        if not (is_blank or fence):
            paragraph = Span(paragraph.start if paragraph else line.start, line.end)
            continue
        if paragraph:
            yield Paragraph(paragraph, lists.is_open)
        paragraph = None
        if fence:
            end = next(
                n for n in range(number, len(lines)) if _fence_of(lines[n]).startswith(fence[1])
            )
            yield Fenced(fence[2].strip(), line, lines[number:end])
            number = end + 1
    if paragraph:
        yield Paragraph(paragraph, lists.is_open)


class _OpenItems:
    """The list items that are open. Inside one, code has to be indented further."""

    def __init__(self) -> None:
        self._margins = [0]  #: The indent of the content of each.

    @property
    def is_open(self) -> bool:
        """Whether the last line was in a list."""
        return len(self._margins) > 1

    def is_code(self, line: SourceLine) -> bool:
        """Whether a line that starts a block is code. It closes the items that are further in."""
        self._close_before(line)
        return line.indent >= self._margins[-1] + 4

    def open_item(self, line: SourceLine, *, in_paragraph: bool) -> int:
        """The length of the mark of an item that starts on a line, or 0 if none does."""
        item = _ITEM.match(line.text)
        if not item or (in_paragraph and not self.is_open):
            return 0
        self._close_before(line)
        self._margins[_DEEPEST:] = []
        self._margins.append(4 if item[1] else item.end())
        return item.end()

    def _close_before(self, line: SourceLine) -> None:
        self._margins = [margin for margin in self._margins if margin <= line.indent]


def _without_quote_marks(line: SourceLine) -> SourceLine:
    marks = _QUOTE_MARKS.match(line.text)
    length = marks.end() if marks else 0
    return SourceLine(line.start + length, line.text[length:]) if length else line


def _fence_of(line: SourceLine) -> str:
    """The fence that is all there is on a line, or "" if there is anything else."""
    typed = _without_quote_marks(line).text.strip()
    return typed if typed[:1] in ("`", "~") and not typed.strip(typed[0]) else ""


def _closing_fences(lines: list[SourceLine]) -> list[dict[str, int]]:
    """For each line, and each kind of fence: the longest that stands alone from that line on."""
    longest = [{"`": 0, "~": 0}]
    for fence in map(_fence_of, reversed(lines)):
        is_longer = fence and len(fence) > longest[-1][fence[0]]
        longest.append(longest[-1] | {fence[0]: len(fence)} if is_longer else longest[-1])
    return longest[::-1]
