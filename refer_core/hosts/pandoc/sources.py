"""The files of a document as they are on disk. pandoc tells a filter nothing of them.

They give the line of each citation, and what the other chapters of a book cite.
"""

import os
import re
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from operator import itemgetter
from typing import NamedTuple

from refer_core.diagnostics import InputError, Place
from refer_core.documents.items import Citation, Records
from refer_core.hosts.scanning import Cited
from refer_core.hosts.setup import read_text
from refer_core.hosts.syntaxes import metadata_of, scan_text
from refer_core.regexes import lazy_regex
from refer_core.sources import files
from refer_core.sources.source_file import LineCounter

#: The definition of a note. It goes on as far as a paragraph that is not indented.
_NOTE = lazy_regex(r"(?m)^(\[\^[^\s\]]+]):.*(?>(?:\n(?!\[\^)[^\n]+|\n+[ \t].*)*)")
_CAPTION = lazy_regex(r"\n\n+( {0,3}(?:[Tt]able)?:(?!:).*(?>(?:\n(?!:::).+)*))")
_TABLES_RULE = lazy_regex(r"(?m)^[ |+:]*+[-=]{2}[-=|+: ]*$|^ *\|[-|: ]+$")
_DIV_FENCE = lazy_regex(r"(?m)^ *:{3,}+ *(.*)")
_ATTRIBUTE = lazy_regex(
    r"""([\w-]+)=(?:"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|([^\s}>]+))|([#.]?)([\w-]+)"""
)


class Attributes(NamedTuple):
    """Those of a Div."""

    identifier: str
    classes: list[str]
    values: dict[str, str]

    @property
    def is_local(self) -> bool:
        """Whether they make a list of what has been cited since the last such list."""
        return "refer-list" in self.classes


def _read_attributes(typed: str) -> Attributes:
    """The attributes after a Div's fence, or in its tag."""
    values, classes = {}, []
    for name, double, single, bare, sign, word in _ATTRIBUTE.findall(typed.partition("</")[0]):
        if name or sign == "#":
            values[name or "id"] = re.sub(r"\\(\W)", r"\1", double or single or bare or word)
        else:
            classes.append(word)
    return Attributes(values.pop("id", ""), [*classes, *values.pop("class", "").split()], values)


class Source:
    """One file of Markdown, with the files that it includes."""

    def __init__(self, name: str, project: str = "") -> None:
        """An include that starts with `/` is relative to the folder `project`."""
        self.name = name
        self._project = project
        self.front_matter = ""
        self.records: list[Records] = []
        self.lists: list[Attributes] = []
        self.lists_everything = False
        self.files: list[str] = []  #: Itself, and all that it includes.
        self.citations = self._read(name, ())  #: In reading order.

    def _read(self, name: str, includers: tuple[str, ...]) -> list[tuple[Cited, Place]]:
        syntax = files.syntax_by_name(name)
        is_markdown = includers or syntax in (files.Syntax.MARKDOWN, files.Syntax.NOTEBOOK)
        if not is_markdown or name in includers:
            return []
        try:
            text = read_text(name)
        except InputError:  # Such as a pipe, which pandoc has emptied.
            return []
        syntax = files.Syntax.MARKDOWN if includers or not syntax else syntax
        self.files.append(name)
        self.front_matter = self.front_matter if includers else metadata_of(text, syntax)
        scan, lines = scan_text(text, syntax), LineCounter(partial(text.count, "\n"))

        def place(offset: int) -> Place:
            return Place(name, lines.before(offset) + 1)

        self.records += [Records(block.text, place=place(block.start)) for block in scan.records]
        self.lists += [_read_attributes(block.text) for block in scan.lists]
        self.lists_everything |= scan.lists_everything
        parts = [(x.span.start, [(x, place(x.span.start))]) for x in scan.citations]
        for include in scan.includes:
            parts.append(
                (include.start, self._read(self._included_path(include.name), (*includers, name)))
            )
        read_at = _reading_order(text)
        parts.sort(key=lambda part: read_at(part[0]))
        return [each for _, citations in parts for each in citations]

    def _included_path(self, included: str) -> str:
        """The path of an included file. Quarto always looks beside the outermost document."""
        is_from_top = included.startswith("/") and self._project
        folder = self._project if is_from_top else os.path.dirname(self.name)
        return os.path.normpath(os.path.join(folder, included.lstrip("/")))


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
    """In Quarto, the last paragraph of `::: {#tbl-a}` is its caption."""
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


class CitationPlaces:
    """Where the citations of some sources stand. Each place is handed out once."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self._places: dict[tuple[str, bool], deque[Place]] = {}
        for cited, place in (each for source in sources for each in source.citations):
            for query in {cited.query, cited.query + cited.rest}:
                self._places.setdefault((query, cited.is_bare), deque()).append(place)

    def located(self, citation: Citation) -> Citation:
        """`citation`, at the next place that has its key."""
        for is_bare in (citation.doubtful, not citation.doubtful):
            if places := self._places.get((citation.keywords, is_bare)):
                return citation._replace(place=places.popleft())
        return citation
