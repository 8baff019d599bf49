"""The cells of a Jupyter notebook, each with the way back to its place in the JSON."""

from __future__ import annotations

import json
import re
from bisect import bisect_right
from collections.abc import Iterator

_TOKEN = re.compile(r'(?s)"(?>(?:[^"\\]++|\\.)*)"?(\s*+:)?|[][{}]')
_PIECE = re.compile(r"(?si)(\\ud[89ab]..\\ud[c-f]..|\\u....|\\.)|[^\\]+")
#: How many lists and objects hold a member of a cell.
_DEPTH_OF_CELL = 3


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
                pieces.append(_unescaped(piece[0]) if piece[1] else piece[0])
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


def _unescaped(escape: str) -> str:
    """One character, so that the offsets after it stay true."""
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
