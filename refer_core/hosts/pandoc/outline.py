"""What one file of Markdown says of citations, in the order in which pandoc reads it."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import partial
from operator import itemgetter
from typing import Any

from refer_core.hosts.syntaxes import metadata_of, scan_text
from refer_core.regexes import lazy_regex
from refer_core.sources.files import Syntax
from refer_core.sources.source_file import LineCounter

#: The definition of a note. It goes on as far as a paragraph that is not indented.
_NOTE = lazy_regex(r"(?m)^(\[\^[^\s\]]+]):.*(?>(?:\n(?!\[\^)[^\n]+|\n+[ \t].*)*)")
_CAPTION = lazy_regex(r"\n\n+( {0,3}(?:[Tt]able)?:(?!:).*(?>(?:\n(?!:::).+)*))")
_TABLES_RULE = lazy_regex(r"(?m)^[ |+:]*+[-=]{2}[-=|+: ]*$|^ *\|[-|: ]+$")
_DIV_FENCE = lazy_regex(r"(?m)^ *:{3,}+ *(.*)")


def outline_of(text: str, syntax: Syntax) -> dict[str, Any]:
    """The facts of a file, as data that JSON can hold.

    Each of its `parts` is the name of an included file, or else a citation: its query, what is
    joined to that, whether it is bare, and its line.
    """
    scan, lines = scan_text(text, syntax), LineCounter(partial(text.count, "\n"))
    parts: list[tuple[int, object]] = [
        (x.span.start, [x.query, x.rest, x.is_bare, lines.before(x.span.start) + 1])
        for x in scan.citations
    ]
    parts += [(include.start, include.name) for include in scan.includes]
    read_at = _reading_order(text)
    return {
        "front_matter": metadata_of(text, syntax),
        "records": [[block.text, lines.before(block.start) + 1] for block in scan.records],
        "lists": [[block.text, lines.before(block.start) + 1] for block in scan.lists],
        "lists_everything": scan.lists_everything,
        "parts": [part for _, part in sorted(parts, key=lambda each: read_at(each[0]))],
    }


#: The start and the end of some text, and the offset at which it is read.
_Move = tuple[int, int, int]


def _reading_order(text: str) -> Callable[[int], tuple[int, ...]]:
    """What an offset sorts by. A note is read at its call, and a caption before its table."""
    notes = [(note.start(), note.end(), text.find(note[1])) for note in _NOTE.finditer(text)]
    captions = sorted([*_captions_below_tables(text), *_captions_ending_divs(text)])

    def moved(offset: int, moves: list[_Move]) -> int:
        number = bisect_right(moves, offset, key=itemgetter(0))
        _, end, target = moves[number - 1] if number else (0, 0, 0)
        return target if offset < end else offset

    return lambda offset: (moved(moved(offset, notes), captions), moved(offset, notes), offset)


def _captions_below_tables(text: str) -> Iterator[_Move]:
    for caption in _CAPTION.finditer(text):
        start = _paragraph_start(text, caption.start())
        rules = list(_TABLES_RULE.finditer(text, start, caption.start()))
        if len(rules) == 1 and rules[0].end() == caption.start():  # It ends a multiline table.
            while start and not _TABLES_RULE.match(text, start):
                start = _paragraph_start(text, start - 2)
        if rules:
            yield *caption.span(1), start - 1


def _captions_ending_divs(text: str) -> Iterator[_Move]:
    """The moves that have a Div's caption read before its table or listing.

    In Quarto, the last paragraph of `::: {#tbl-a}` is its caption.
    """
    opened: list[re.Match[str]] = []
    for fence in _DIV_FENCE.finditer(text):
        if fence[1]:
            opened.append(fence)
        elif opened and re.search("#(?:tbl|lst)-", (opener := opened.pop())[1]):
            end = opener.start() + len(text[opener.start() : fence.start()].rstrip())
            yield max(_paragraph_start(text, end), opener.end()), end, opener.start()


def _paragraph_start(text: str, offset: int) -> int:
    gap = text.rfind("\n\n", 0, offset)
    return gap + 2 if gap >= 0 else 0
