"""From a citation to its entry, and from an entry to its citations."""

from __future__ import annotations

import os
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from refer_core.library.database import Database, Record
from refer_core.lsp.session import Session, same_record, use_at
from refer_core.projects.checker import Checker, Use
from refer_core.projects.workspace import Document, line_starts
from refer_core.sources.source_file import Span


class Spot(NamedTuple):
    """A span of a file."""

    path: str
    text: str  #: The whole of the file, as the editor has it.
    span: Span


def work_at(path: str, offset: int, session: Session, checker: Checker) -> Record | None:
    """The work at a cursor, which is on a citation or in a library."""
    if document := session.document(path):
        use = use_at(offset, document, checker)
        return use.record if use else None
    for saved in libraries_of(session.project_of(path)[0], checker):
        if os.path.realpath(saved.start.file) == os.path.realpath(path):
            _, shown = session.as_in_editor(saved)
            record = _record_at(offset, shown)
            return same_record(record, saved) if record else None
    return None


def libraries_of(documents: list[Document], checker: Checker) -> list[Database]:
    """The databases that these documents search, apart from the records that stand in one."""
    searches = dict.fromkeys(map(checker.search_for, documents))
    databases = dict.fromkeys(each for search in searches for each in search.all_databases())
    return [each for each in databases if not is_in_document(each, documents)]


def is_in_document(database: Database, documents: list[Document]) -> bool:
    """Whether a database is a part of one of the documents."""
    path = os.path.abspath(database.start.file)
    return any(document.path == path for document in documents)


def _record_at(offset: int, database: Database) -> Record | None:
    records = list(database.records())
    number = bisect_right(records, offset, key=lambda each: database.spans_of(each).whole.start)
    is_inside = number and offset <= database.spans_of(records[number - 1]).whole.end
    return records[number - 1] if is_inside else None


def definition(record: Record, session: Session) -> Spot | None:
    """Where a record's key is, or else its start. None if an unsaved edit has taken it out."""
    path = os.path.abspath(record.place.file)
    if document := session.document(path):  # Its records are taken out of their indentation.
        starts = line_starts(document.text)
        start = starts[min(record.place.line, len(starts)) - 1]
        return Spot(path, document.text, Span(start, start))
    path, database = session.as_in_editor(record.database)
    if not (shown := same_record(record, database)):
        return None
    spans = database.spans_of(shown)
    return Spot(path, database.source.text, spans.key or Span(spans.whole.start, spans.whole.start))


def citations_of(
    record: Record, documents: list[Document], checker: Checker
) -> Iterator[tuple[Document, Use]]:
    """Each citation that finds `record`. Two documents may know its file by different names."""
    checker.expect(documents)
    for document in documents:
        for use in checker.uses(document):
            if use.record and is_same_record(use.record, record):
                yield document, use


def is_same_record(one: Record, other: Record) -> bool:
    """Whether two records are at one place in one file."""
    files = (os.path.realpath(each.database.start.file) for each in (one, other))
    return one.start == other.start and one.place.line == other.place.line and len(set(files)) == 1
