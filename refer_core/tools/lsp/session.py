"""What the server knows of its client: how that names files, and counts positions."""

import gc
from bisect import bisect_right
from pathlib import Path

from lsprotocol.types import Position, Range

from refer_core.sources.source_file import Span
from refer_core.tools.projects.checker import Checker
from refer_core.tools.projects.navigation import Session
from refer_core.tools.projects.workspace import line_starts

#: For each encoding that a client may choose, its codec and the bytes in one of its units.
_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Positions:
    """The positions of one text. pygls' own would also start a new line at a form feed."""

    def __init__(self, text: str, encoding: str) -> None:
        self._text = text
        self._codec, self._unit = _UNITS[encoding]
        self._starts = line_starts(text)

    def offset_of(self, position: Position) -> int:
        """The offset of a position. One that is past the end of its line means that end."""
        if position.line >= len(self._starts):
            return len(self._text)
        start, following = (*self._starts[position.line : position.line + 2], len(self._text))[:2]
        line = self._text[start:following].rstrip("\r\n")
        lengths = range(len(line) + 1)
        return (
            start
            + bisect_right(
                lengths, position.character, key=lambda n: self._width_in_units(line[:n])
            )
            - 1
        )

    def range_of(self, span: Span) -> Range:
        """The range of a span."""
        return Range(self._position_of(span.start), self._position_of(span.end))

    def _position_of(self, offset: int) -> Position:
        line = bisect_right(self._starts, offset) - 1
        return Position(line, self._width_in_units(self._text[self._starts[line] : offset]))

    def _width_in_units(self, text: str) -> int:
        return len(text.encode(self._codec, "replace")) // self._unit


class EditorSession(Session):
    """A session whose client names files by addresses, and counts columns in its own units."""

    def __init__(self) -> None:
        super().__init__()
        self.encoding = "utf-16"
        self.takes_markdown = True
        self._uris: dict[str, str] = {}

    def checker(self) -> Checker:
        """A checker for one request. First the memory of any outdated library is freed.

        A database and its records form cycles, which Python would leave for a long time.
        """
        if self.library.replaced:
            self.library.replaced = 0
            gc.collect()
        return super().checker()

    def open(self, path: str, uri: str, language: str) -> None:
        """Take note of how the editor names a file."""
        self._uris[path], self.languages[path] = uri, language

    def uri_of(self, path: str) -> str:
        """The address of a file, spelled as the editor spells it."""
        return self._uris.get(path) or Path(path).as_uri()

    def positions(self, text: str) -> Positions:
        """The positions of a text, as this client counts them."""
        return Positions(text, self.encoding)
