"""What the server keeps from one request to the next: open files, projects and libraries."""

from __future__ import annotations

import os
from bisect import bisect_right
from pathlib import Path

from lsprotocol.types import Position, Range

from refer_core.diagnostics import Place
from refer_core.hosts.setup import folders_up, marked_root
from refer_core.hosts.syntaxes import syntax_by_content
from refer_core.library.database import Database, Record
from refer_core.library.formats.loading import load_database
from refer_core.library.open_files import Library
from refer_core.projects.checker import Checker, Use
from refer_core.projects.workspace import Document, Workspace, line_starts
from refer_core.sources.document_names import Syntax, syntax_by_name
from refer_core.sources.source_file import SourceFile, Span

#: For each encoding that a client may choose, its codec and the bytes in one of its units.
_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
#: What editors call the documents that we read. This serves where a file's name says nothing.
_LANGUAGES = ("markdown", "pandoc", "quarto", "rmd", "rst", "restructuredtext", "nroff", "groff")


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
            + bisect_right(lengths, position.character, key=lambda n: self._width(line[:n]))
            - 1
        )

    def range_of(self, span: Span) -> Range:
        """The range of a span."""
        return Range(self._position_of(span.start), self._position_of(span.end))

    def _position_of(self, offset: int) -> Position:
        line = bisect_right(self._starts, offset) - 1
        return Position(line, self._width(self._text[self._starts[line] : offset]))

    def _width(self, text: str) -> int:
        return len(text.encode(self._codec, "replace")) // self._unit


class Session:
    """One editor's work."""

    def __init__(self) -> None:
        self.workspace = Workspace()
        self.encoding = "utf-16"  #: The one in whose units the client counts columns.
        self.folders: list[str] = []  #: Those that the editor has open.
        self._library = Library()
        self._uris: dict[str, str] = {}
        self._languages: dict[str, str] = {}

    def open(self, path: str, uri: str, language: str) -> None:
        """Take note of how the editor names a file."""
        self._uris[path], self._languages[path] = uri, language

    def uri_of(self, path: str) -> str:
        """The address of a file, spelled as the editor spells it."""
        return self._uris.get(path) or Path(path).as_uri()

    def positions(self, text: str) -> Positions:
        """The positions of a text, as this client counts them."""
        return Positions(text, self.encoding)

    def checker(self) -> Checker:
        """A checker for one request. It sees each change to a library or a file of settings."""
        self.workspace.refresh()
        return Checker(self.workspace, self._library)

    def document(self, path: str) -> Document | None:
        """The document at `path`. A library, or any other file, gives None."""
        is_document = (
            syntax_by_name(path)
            or self._languages.get(path) in _LANGUAGES
            or syntax_by_content(self.workspace.open_texts.get(path, "")) is Syntax.TROFF
        )
        return self.workspace.document(path) if is_document else None

    def root_of(self, path: str) -> str:
        """The top of a file's project: its repository, or else the widest folder that we know."""
        folder = os.path.dirname(path)
        *_, top = folders_up(folder)
        if os.path.exists(os.path.join(top, ".git")):
            return top
        opened = (each for each in self.folders if path.startswith(os.path.join(each, "")))
        return next(opened, None) or marked_root(folder) or folder

    def neighbours_of(self, document: Document) -> list[Document]:
        """The documents that surely go with one. A loose file may lie in a whole home folder."""
        is_opened = self.root_of(document.path) in self.folders
        if is_opened or marked_root(os.path.dirname(document.path)):
            return self.project_of(document.path)[0]
        return self.workspace.pages_of(document.setup) if document.is_for_sphinx else []

    def project_of(self, path: str) -> tuple[list[Document], list[str]]:
        """The documents of a file's project and the open ones, and why any cannot be read."""
        found, failures = self.workspace.documents_in(self.root_of(path))
        opened = filter(None, map(self.document, self.workspace.open_texts))
        # A file that has two names counts once, under the one that the editor uses.
        by_real_path = {os.path.realpath(each.path): each for each in (*found, *opened)}
        return list(by_real_path.values()), failures

    def as_in_editor(self, database: Database) -> tuple[str, Database]:
        """A library's path, and its records with any changes that have not been saved."""
        texts, real_path = self.workspace.open_texts, os.path.realpath(database.start.file)
        path = next((each for each in texts if os.path.realpath(each) == real_path), None)
        if path and texts[path] != database.source.text:
            data = texts[path].encode("utf-8", "replace")
            return path, load_database(SourceFile(Place(database.start.file, 1), data))
        return path or os.path.abspath(database.start.file), database


def use_at(offset: int, document: Document, checker: Checker) -> Use | None:
    """The citation that the cursor is in, or is next to."""
    for cited in document.scan.citations:
        if cited.span.start - 1 <= offset <= cited.span.end + len(cited.rest):
            return checker.use(document, cited)
    return None


def same_record(record: Record, database: Database) -> Record | None:
    """The one that `record` is in another version of its file."""
    if database is record.database:
        return record
    key, text = record.key, record.text
    return next((x for x in database.records() if (x.key == key if key else x.text == text)), None)
