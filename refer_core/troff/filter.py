"""The `refer` filter: copies a document, with labels for its citations and their references."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable

from refer_core.commands.interpreter import Interpreter
from refer_core.commands.settings import FileName, Settings
from refer_core.databases.database import Database, Record, bibliography_records
from refer_core.databases.fields import read_fields
from refer_core.diagnostics import Diagnostic, Place, Report
from refer_core.labels.entries import make_entry
from refer_core.labels.marks import Cited, make_mark
from refer_core.labels.reference import Reference
from refer_core.labels.reference_list import Numbering, ReferenceList
from refer_core.search.library import Library
from refer_core.troff import scanner, writer
from refer_core.troff.citations import ClassicCitation, parse_citation

_ADVICE = "name one with -p FILE, with 'database FILE' between .R1 and .R2, or in $REFER"

_Citations = list[tuple[ClassicCitation, Reference]]


class Filter:
    """One run of the filter, over any number of files.

    The last line of text is held back, since citations that follow it add their labels to it.
    While references accumulate, everything after the first such line waits for the list.
    """

    def __init__(
        self,
        settings: Settings,
        write: Callable[[str], None],
        report: Report,
        library: Library | None = None,
    ) -> None:
        self._interpreter = Interpreter(settings, report, self._bibliography_command)
        self._write = write
        self._report = report
        self._library = library or Library(report, advice=_ADVICE)
        self._numbering = Numbering()
        self._list = ReferenceList(settings, report, self._numbering)
        self._line: str | None = None
        self._citations: _Citations = []
        self._line_files: list[str] = []
        self._out_of_step = False
        self._waiting: list[str | tuple[str, _Citations]] = []
        self.cited: set[Record] = set()
        self._open_databases()

    @property
    def settings(self) -> Settings:
        """The settings in force."""
        return self._interpreter.settings

    def expect(self, text: str) -> None:
        """Look ahead at a document that is to come, which makes its searches faster."""
        self._library.expect(scanner.all_keywords(text))

    def document(self, name: str, text: str, *, commands: bool = True) -> None:
        """Process one input file."""
        self._emit(_line_file(Place(name, 1)))
        blocks = scanner.scan(
            name, text, self._report, lambda: self.settings.compatible, commands=commands
        )
        for block in blocks:
            if block.kind == scanner.TEXT:
                self._release(block.end)
                self._line = block.text
            elif block.kind == scanner.LINE_FILE:
                self._line_files.append(block.text + "\n")
            elif block.kind == scanner.CITATION:
                self._citation(block)
            else:
                self._commands(block)
        self._release(None)

    def bibliography(self, database: Database) -> None:
        """List every record of `database`."""
        settings = self.settings
        for record in bibliography_records(database):
            reference = self._list.add(read_fields(record, settings))
            if not settings.accumulate:
                self._write_entries([reference])

    def flush(self) -> None:
        """Write the accumulated references, and the text that was waiting for their labels."""
        references = self._list.close()
        for item in self._waiting:
            self._write(item if isinstance(item, str) else self._marked(*item))
        self._waiting = []
        if references:
            self._write(writer.LIST_START)
            self._write_entries(references)
            self._write(writer.LIST_END)
            self._numbering = Numbering()
        self._start_list()

    def _start_list(self) -> None:
        self._list = ReferenceList(self.settings, self._report, self._numbering)

    def _open_databases(self) -> None:
        for file in self.settings.databases:
            self._library.open(file)

    def _commands(self, block: scanner.Block) -> None:
        self._release(block.end)
        self.flush()
        # Serial numbers run on until a list is written (case labels/serials-run-on).
        self._numbering.count = 0
        self._interpreter.run(block.text, block.start.below(1))
        self._open_databases()
        self._start_list()
        self._out_of_step = True

    def _bibliography_command(self, names: list[FileName]) -> None:
        self._start_list()
        if not self.settings.accumulate:
            self._write(writer.LIST_START)
        for database in filter(None, map(self._library.load, names)):
            self.bibliography(database)
        if not self.settings.accumulate:
            self._write(writer.LIST_END)
        self.flush()

    def _citation(self, block: scanner.Block) -> None:
        citation = parse_citation(block.opening, block.text, block.closing)
        if citation:
            if self._line is None and self.settings.label_in_text:
                self._warn("no line of text comes before this citation to hold its label", block)
                self._line = ""
            self._citations.append((citation, self._reference(citation, block)))
        else:
            self._release(block.end)
            if self.settings.accumulate:
                self.flush()
            else:
                self._warn("$LIST$ has nothing to list; give the option -e or 'accumulate'", block)
        self._out_of_step = True

    def _warn(self, message: str, block: scanner.Block) -> None:
        self._report(Diagnostic("citation", message, block.start))

    def _reference(self, citation: ClassicCitation, block: scanner.Block) -> Reference:
        if not citation.keywords:
            if not citation.fields:
                self._warn("this citation is empty; give keywords or fields", block)
            return self._list.cite(None, citation.fields, block.start)
        found = self._library.look_up(citation.keywords, self.settings, block.start)
        if not found:
            return self._list.cite(None, citation.fields, block.start, failed=True)
        self.cited.add(found[0])
        return self._list.cite(found[0], citation.fields, block.start)

    def _release(self, place: Place | None) -> None:
        """Write the held line and what follows it. `place` is the input line just read."""
        line, citations, settings = self._line, self._citations, self.settings
        if line is not None:
            self._emit_line(line, citations)
        for line_file in self._line_files:
            self._emit(line_file)
        if not settings.accumulate:
            self._write_entries(reference for _, reference in citations)
        if self._out_of_step and place:
            self._emit(_line_file(place))
        self._line, self._citations, self._line_files, self._out_of_step = None, [], [], False

    def _emit_line(self, line: str, citations: _Citations) -> None:
        if not (citations and self.settings.label_in_text):
            self._emit(line + "\n")
        elif self.settings.accumulate:
            self._waiting.append((line, citations))
        else:
            self._emit(self._marked(line, citations))

    def _emit(self, text: str) -> None:
        (self._waiting.append if self._waiting else self._write)(text)

    def _marked(self, line: str, citations: _Citations) -> str:
        group = [
            Cited(reference, x.short, bool(x.opening), bool(x.closing), x.opens, x.closes)
            for x, reference in citations
        ]
        mark = make_mark(group, self.settings)
        return writer.line_with_mark(line, mark, [x for x, _ in citations], self.settings)

    def _write_entries(self, references: Iterable[Reference]) -> None:
        settings = self.settings
        for reference in references:
            self._write(writer.entry_text(make_entry(reference, settings), settings))


def _line_file(place: Place) -> str:
    """An `.lf` line. The file's name keeps its own bytes, whatever the output's encoding."""
    return f".lf {place.line} {os.fsencode(place.file).decode('ascii', 'surrogateescape')}\n"
