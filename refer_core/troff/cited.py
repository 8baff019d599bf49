"""Finding the records that a troff document cites, without formatting any."""

from __future__ import annotations

from collections.abc import Iterator

from refer_core.commands.interpreter import Interpreter
from refer_core.commands.settings import Settings
from refer_core.databases.database import Record
from refer_core.diagnostics import Report
from refer_core.documents.request.classic_syntax import parse_citation
from refer_core.search.lookups import Lookups
from refer_core.troff import scanner
from refer_core.troff.scanner import BlockKind


class CitationReader:
    """Reads documents in turn. They are searched in the embedded databases of `lookups` alone."""

    def __init__(self, lookups: Lookups, report: Report) -> None:
        self._lookups = lookups
        self._report = report
        self._interpreter = Interpreter(Settings(), report, lambda _: None)

    def in_document(self, name: str, text: str) -> Iterator[Record]:
        """The record of each citation. One that finds none, or several, is reported."""
        self._lookups.expect(scanner.all_keywords(text))
        settings = self._search_settings()
        for block in scanner.scan(name, text, self._report, self._is_compatible):
            if block.kind is BlockKind.COMMANDS:
                self._interpreter.run(block.text, block.start.below(1))
                settings = self._search_settings()
            elif block.kind is BlockKind.CITATION:
                citation = parse_citation(block.opening, block.text, block.closing)
                if citation and citation.keywords:
                    yield from self._lookups.look_up(citation.keywords, settings, block.start)[:1]

    def _is_compatible(self) -> bool:
        return self._interpreter.settings.compatible

    def _search_settings(self) -> Settings:
        return self._interpreter.settings._replace(databases=(), default_database=False)
