"""The libraries that a document is searched in, under its settings and its commands."""

from __future__ import annotations

import os
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from operator import itemgetter

from refer_core.commands.interpreter import Access, Interpreter
from refer_core.commands.settings import FileName, Settings
from refer_core.diagnostics import Diagnostic, InputError
from refer_core.documents.planning.finder import Finder
from refer_core.documents.request.items import Records
from refer_core.library.database import Database
from refer_core.library.lookups import Lookups
from refer_core.library.open_files import Library
from refer_core.projects.setups.own import ADVICE
from refer_core.projects.setups.setup import Setup
from refer_core.projects.workspace import Document
from refer_core.sources.document_names import Syntax


class Search:
    """The look-ups of one document, or of all the pages that have the same settings."""

    def __init__(
        self,
        document: Document,
        pages: Sequence[Document],
        library: Library,
        given: Sequence[Database] = (),
    ) -> None:
        """`pages` lend their records. `given` databases stand in for the document's own."""
        #: All that the look-ups have reported so far.
        self.reported: list[Diagnostic] = []
        self.lookups = Lookups(self.reported.append, ADVICE, library)
        self.finder = Finder(self.lookups, self.reported.append)
        self.key_prefixes = sorted({prefix for page in pages for prefix in page.scan.key_prefixes})
        self.listed_files: list[FileName] = []  #: Those that `bibliography` commands name.
        self._given = given
        #: Each change of the settings, with the offset from which it holds.
        self._changes = list(self._settings_of(document))
        for database in given:
            self.lookups.embed(database)
        records = list(_records_of(document, pages))
        for _, settings in self._changes:
            self.finder.prepare(records, settings)
        #: Why we cannot tell what its citations find, if we cannot.
        self.doubt = "" if given else document.setup.doubt or self._why_unsearchable()

    def settings_at(self, offset: int) -> Settings:
        """The settings for a citation at an offset."""
        return self._changes[bisect_right(self._changes, offset, key=itemgetter(0)) - 1][1]

    def databases_at(self, offset: int) -> list[Database]:
        """The databases for a citation at an offset."""
        return self.finder.databases(self.settings_at(offset))

    def all_databases(self) -> list[Database]:
        """The databases that are in force anywhere in the document."""
        return [each for offset, _ in self._changes for each in self.databases_at(offset)]

    def _why_unsearchable(self) -> str:
        if any(problem.code == "unreadable" for problem in self.reported):
            return "one of its libraries cannot be read"
        return "" if self.all_databases() else "no setting names its libraries"

    def _settings_of(self, document: Document) -> Iterator[tuple[int, Settings]]:
        """In troff a command holds from where it stands. Elsewhere it holds for the whole page."""
        interpreter = self._interpreter_for(document)
        is_troff = document.syntax is Syntax.TROFF
        before = interpreter.settings
        changes = []
        for block in document.scan.commands:
            interpreter.run(block.text, document.place_of(block.start))
            changes.append((block.start, interpreter.settings))
        for offset, settings in (
            [(-1, before), *changes] if is_troff else [(-1, interpreter.settings)]
        ):
            named = () if self._given else settings.databases
            relative = (file._replace(name=os.path.relpath(file.name)) for file in named)
            yield offset, settings._replace(databases=tuple(relative))

    def _interpreter_for(self, document: Document) -> Interpreter:
        """One that has run the document's setup."""
        setup, place = document.setup, document.place_of(0)
        folders = dict.fromkeys(
            filter(None, (os.path.dirname(document.path), setup.folder, os.getcwd()))
        )
        has_default = not (setup.databases or self._given) and os.path.isfile(
            os.environ.get("REFER", "")
        )
        interpreter = Interpreter(
            Settings(default_database=has_default),
            (lambda _: None) if self._given else self.reported.append,
            self.listed_files.extend,
            Access(folders=list(folders), only_regular=True),
        )
        for command in _commands_for(setup):
            with suppress(InputError):  # Such as a style of pybtex's. The build will say.
                interpreter.execute(command, place)
        interpreter.run(setup.commands, place)
        return interpreter


def _commands_for(setup: Setup) -> list[list[str]]:
    values = {"language": setup.language, "style": setup.style, "database-encoding": setup.encoding}
    commands = [["style", "numeric"], *([name, value] for name, value in values.items() if value)]
    return [*commands, ["database", *setup.databases]] if setup.databases else commands


def _records_of(document: Document, pages: Sequence[Document]) -> Iterator[Records]:
    for page in pages:
        yield from (Records(x.text, place=page.place_of(x.start)) for x in page.scan.records)
    if records := document.setup.records:
        yield Records(records, place=document.place_of(max(document.text.find("references:"), 0)))
