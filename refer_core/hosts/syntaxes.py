"""Handing a document, or each cell of a notebook, to the scanner for its syntax."""

import json
import re
from bisect import bisect_right
from collections.abc import Iterator

from refer_core.hosts.pandoc.scanner import scan_metadata, scan_pandoc
from refer_core.hosts.scanning import Scan, front_matter, scan_latex, scan_troff
from refer_core.hosts.sphinx import myst, rst
from refer_core.regexes import lazy_regex
from refer_core.sources.files import Syntax
from refer_core.sources.source_file import Span

_CLASSIC = lazy_regex(r"(?m)^\.(?:\[|R1\b)")
_TOKEN = lazy_regex(r'(?s)"(?>(?:[^"\\]++|\\.)*)"?(\s*+:)?|[][{}]')
_PIECE = lazy_regex(r"(?si)(\\ud[89ab]..\\ud[c-f]..|\\u....|\\.)|[^\\]+")
#: How many lists and objects hold a member of a cell.
_DEPTH_OF_CELL = 3


def syntax_by_content(text: str) -> Syntax:
    """The syntax of a document whose name says nothing."""
    if _CLASSIC.search(text):
        return Syntax.TROFF
    if re.search(r"(?m)^\\(?:documentclass|begin\{document})", text):
        return Syntax.LATEX
    return Syntax.RST if rst.HINT.search(text) and not has_myst_markup(text) else Syntax.MARKDOWN


def has_myst_markup(text: str) -> bool:
    """Whether Markdown has a role or a directive that cites."""
    return bool(myst.HINT.search(text))


def with_newlines_in_place(text: str) -> str:
    """`text` with a newline at the end of each line, and every character at its old offset."""
    return text.replace("\r\n", " \n").replace("\r", "\n") if "\r" in text else text


def scan_text(typed: str, syntax: Syntax, *, is_myst: bool = False) -> Scan:
    """The citations of a document, in order. `is_myst` says which Markdown it has."""
    text = with_newlines_in_place(typed)
    scan = Scan()
    if syntax is Syntax.TROFF:
        scan = scan_troff(text)
    elif syntax is Syntax.LATEX:
        scan = scan_latex(text)
    elif syntax is Syntax.PYTHON:
        scan = rst.scan_python(text)
    elif syntax is Syntax.RST:
        rst.scan_rst(text, Span(0, len(text)), scan)
    elif syntax is Syntax.METADATA:
        scan_metadata(text, Span(0, len(text)), scan)
    elif syntax is Syntax.NOTEBOOK:
        _scan_notebook(text, scan, is_myst=is_myst)
    else:
        metadata, start = front_matter(text)
        (myst.scan_myst if is_myst else scan_pandoc)(text, Span(start, len(text)), scan)
        if not is_myst:
            scan_metadata(text, metadata, scan)
    scan.citations.sort(key=lambda cited: cited.span)
    return scan


def _scan_notebook(text: str, scan: Scan, *, is_myst: bool) -> None:
    for cell in cells(text):
        if cell.type in ("markdown", "raw"):
            source = cell.read()
            # Quarto keeps its front matter in a raw cell.
            if cell.type == "markdown" or cell.is_rst or source.startswith("---"):
                syntax = Syntax.RST if cell.is_rst else Syntax.MARKDOWN
                scan.add(scan_text(source, syntax, is_myst=is_myst), cell.offset_of)


def metadata_of(typed: str, syntax: Syntax) -> str:
    """The YAML that a document starts with, or "" if it has none."""
    text = with_newlines_in_place(typed)
    if syntax is Syntax.NOTEBOOK:
        first = next(cells(text), None)
        text = first.read() if first and first.type != "code" else ""
    elif syntax is not Syntax.MARKDOWN:
        return ""
    start, end = front_matter(text)[0]
    return text[start:end]


class Cell:
    """One cell. Its text is the strings of its `source`, with their escapes read."""

    def __init__(self) -> None:
        self.type = ""
        self.is_rst = False
        self.strings: list[re.Match[str]] = []
        #: Where each piece of the text starts, in the text and in the notebook.
        self._starts: list[int] = []
        self._offsets: list[int] = []

    def read(self) -> str:
        """Its text. Call this before `offset_of`."""
        pieces, length = [], 0
        self._starts, self._offsets = [], []
        for string in self.strings:
            for piece in _PIECE.finditer(string.string, string.start() + 1, string.end() - 1):
                pieces.append(_decode_escape(piece[0]) if piece[1] else piece[0])
                self._starts.append(length)
                self._offsets.append(piece.start())
                length += len(pieces[-1])
        self._starts.append(length)
        self._offsets.append(self.strings[-1].end() - 1 if self.strings else 0)
        return "".join(pieces)

    def offset_of(self, offset: int) -> int:
        """The offset in the notebook of one in the cell's text."""
        number = max(bisect_right(self._starts, offset) - 1, 0)
        return self._offsets[number] + offset - self._starts[number]


def _decode_escape(escape: str) -> str:
    """Decode a JSON escape to exactly one character, so that the offsets after it stay true."""
    try:
        character = str(json.loads(f'"{escape}"'))
    except ValueError:
        return "\ufffd"
    return character if len(character) == 1 and not "\ud800" <= character <= "\udfff" else "\ufffd"


def cells(notebook: str) -> Iterator[Cell]:
    """Each cell. A notebook that is not valid JSON gives what can be made out."""
    depth, member, cell = 0, "", Cell()
    for token in _TOKEN.finditer(notebook):
        if token[0] in ("[", "{"):
            depth += 1
        elif token[0] in ("]", "}"):
            depth -= 1
            if depth == _DEPTH_OF_CELL - 1:
                yield cell
                member, cell = "", Cell()
        elif token[1]:
            member = token[0].split('"')[1] if depth == _DEPTH_OF_CELL else member
        elif member == "source":
            cell.strings.append(token)
        elif member == "cell_type":
            cell.type = token[0].strip('"')
        elif member == "metadata":
            cell.is_rst |= token[0] in ('"text/restructuredtext"', '"text/x-rst"')
