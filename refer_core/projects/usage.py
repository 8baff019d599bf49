"""Which works the documents of a project use."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from refer_core.library.database import Database, Record
from refer_core.library.formats.bibtex.database import BibtexDatabase
from refer_core.projects.checker import Checker, Use
from refer_core.projects.workspace import Document


class Usage:
    """The works that are cited or listed, among those of the libraries that have been met."""

    def __init__(self) -> None:
        self.records: set[Record] = set()
        self._databases: dict[Database, None] = {}

    def add(self, document: Document, uses: Iterable[Use], checker: Checker) -> None:
        """Take one document, with what its citations find."""
        self.records.update(use.record for use in uses if use.record)
        search = checker.search_for(document)
        databases = search.databases_at(len(document.text))
        self._databases |= dict.fromkeys(databases)
        if search.listed_files and not document.scan.lists_everything:
            databases = search.finder.databases(search.settings_at(0), search.listed_files)
        if search.listed_files or document.scan.lists_everything:
            self.records.update(record for database in databases for record in database.records())

    def unused(self) -> Iterator[Record]:
        """The other works. One that a used entry names in its `crossref` is used too."""
        parents = {
            key.lower()
            for record in self.records
            if isinstance(record.database, BibtexDatabase)
            for key in record.database.parent_keys(record)
        }
        for record in (record for database in self._databases for record in database.records()):
            is_used = record in self.records or record.key.lower() in parents
            if not is_used and (record.key or record.has_fields()):
                yield record
