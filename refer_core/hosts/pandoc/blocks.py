"""The blocks of Markdown, as far as pandoc's and MyST's agree: which lines are code."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from refer_core.hosts.scanning import (
    Line,
    lines_in,
)
from refer_core.sources.source_file import Span

_QUOTE_MARKS = re.compile(r"(?: {0,3}> ?){0,20}")
#: What opens a block whose later lines are indented: a list item, a note or a definition.
_ITEM = re.compile(
    r" *+(?:[-*+:~]|\(?(?:[0-9]{1,9}|[a-z#]|@[\w-]{0,50})[.)]|(\[\^[^]\s]{1,80}]:))[ \t]+"
)
_FENCE = re.compile(r"\s*+(`{3,}+(?!.*`)|~{3,}+|:{3,}+(?= ?\{[\w:-]+}))\s*(.*)")
#: Lists are followed to this depth.
_DEEPEST = 50


class Fenced(NamedTuple):
    """A block between fences."""

    info: str  #: What follows its first fence.
    first: Line
    body: list[Line]


def blocks(text: str, span: Span, holds_markdown: Callable[[str], bool]) -> Iterator[Span | Fenced]:
    """The span of each paragraph, and each fenced block. Indented code is left out.

    The body of a fenced block is read on as Markdown if its info `holds_markdown`.
    """
    lines = iter(lines_in(text, span))
    lists = _Lists()
    open_fences: list[str] = []
    paragraph: Span | None = None
    for line in lines:
        content = _without_quote_marks(line)
        is_blank = not content.text.strip()
        if not (paragraph or is_blank) and lists.is_code(content):
            continue
        fence = _FENCE.match(content.text, lists.open_item(content, in_paragraph=bool(paragraph)))
        closes = bool(open_fences) and _closes(content, open_fences[-1])
        if not (is_blank or fence or closes):
            paragraph = Span(paragraph.start if paragraph else line.start, line.end)
            continue
        yield from filter(None, [paragraph])
        paragraph = None
        if closes:
            open_fences.pop()
        elif fence and holds_markdown(fence[2]):
            open_fences.append(fence[1])
            yield Span(content.start + fence.start(2), line.end)
        elif fence:
            yield Fenced(fence[2].strip(), line, list(_until_closed(lines, fence[1])))
    yield from filter(None, [paragraph])


class _Lists:
    """The list items that are open. Inside one, code has to be indented further."""

    def __init__(self) -> None:
        self._margins = [0]  #: The indent of the content of each.

    def is_code(self, line: Line) -> bool:
        """Whether a line that starts a block is code. It closes the items that are further in."""
        self._close_before(line)
        return line.indent >= self._margins[-1] + 4

    def open_item(self, line: Line, *, in_paragraph: bool) -> int:
        """The length of the mark of an item that starts on a line, or 0 if none does."""
        item = _ITEM.match(line.text)
        if not item or (in_paragraph and len(self._margins) == 1):
            return 0
        self._close_before(line)
        self._margins[_DEEPEST:] = []
        self._margins.append(4 if item[1] else item.end())
        return item.end()

    def _close_before(self, line: Line) -> None:
        self._margins = [margin for margin in self._margins if margin <= line.indent]


def _without_quote_marks(line: Line) -> Line:
    marks = _QUOTE_MARKS.match(line.text)
    length = marks.end() if marks else 0
    return Line(line.start + length, line.text[length:]) if length else line


def _closes(line: Line, fence: str) -> bool:
    typed = line.text.strip()
    return typed.startswith(fence) and not typed.strip(fence[0])


def _until_closed(lines: Iterator[Line], fence: str) -> Iterator[Line]:
    for line in lines:
        if _closes(_without_quote_marks(line), fence):
            return
        yield line
