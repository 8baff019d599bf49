"""Giving a work another key, in its library and in every citation; or else changing nothing."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from refer_core.diagnostics import InputError, quoted
from refer_core.documents.planning.finder import has_keywords
from refer_core.library.database import Database, Record
from refer_core.library.formats.bibtex.database import BibtexDatabase
from refer_core.library.keys import KeyMatch, RecordKeys, key_match, records_with_key
from refer_core.library.work_source import WorkSource
from refer_core.lsp.navigation import (
    Spot,
    citations_of,
    definition,
    is_in_document,
    is_same_record,
    libraries_of,
)
from refer_core.lsp.session import Session
from refer_core.projects.alignment import aligning_edits
from refer_core.projects.checker import Checker, Use
from refer_core.projects.leftovers import KeyAsWord, text_if_any
from refer_core.projects.workspace import Document, files_under
from refer_core.sources.document_names import Syntax
from refer_core.sources.source_file import Edit, Span

_MOST_PLACES = 20
#: A key that every format and every syntax can hold as it is.
_PLAIN_KEY = re.compile(r"\w+(?:[-:./+]\w+)*")
#: Where one BibTeX entry names others.
_KEYS_IN_ENTRY = re.compile(
    r"""(?i)(?:\b(?:crossref|xref|xdata|related|entryset)\s*+=\s*+[{"]|\\[a-z]{0,9}cite[a-z]{0,9}"""
    r"""(?:\[[^]]{0,100}]){0,2}\{)([^{}"]*+)"""
)


def renaming_edits(
    record: Record, new_key: str, path: str, session: Session, checker: Checker
) -> dict[Spot, str]:
    """The new text of each spot that changes. If any could be missed, raise an `InputError`."""
    documents, failures = session.project_of(path)
    if failures:
        raise InputError(f"{failures[0]}, so it may hold a citation that would be missed")
    if not _PLAIN_KEY.fullmatch(new_key):
        raise InputError("a key has letters and digits, with any of _ - : . / + between them")
    libraries = libraries_of(documents, checker)
    _require_free(new_key, record, [session.as_in_editor(x)[1] for x in libraries])
    for document in documents:
        _require_no_harm(document, record, new_key, checker)
    spots = [_key_in_library(record, documents, session)]
    spots += _in_other_entries(record, libraries, session)
    cited: defaultdict[Document, dict[Span, None]] = defaultdict(dict)
    for document, use in citations_of(record, documents, checker):
        if _depends_on_key(use, record, document, checker):
            cited[document][use.cited.span] = None
    _require_no_leftovers(record.key, cited, libraries, session.root_of(path), session)
    edits = dict.fromkeys(spots, new_key)
    for document, spans in cited.items():
        own = [Edit(span, new_key) for span in spans]
        if document.syntax is not Syntax.TROFF:
            has_titles = document.syntax in (Syntax.RST, Syntax.PYTHON)
            own += list(
                aligning_edits(document.text, own, document.place_of, has_titles=has_titles)
            )
        edits |= {Spot(document.path, document.text, span): text for span, text in own}
    return edits


def _require_no_leftovers(
    key: str,
    renamed: Mapping[Document, Iterable[Span]],
    libraries: list[Database],
    root: str,
    session: Session,
) -> None:
    """The old key may not stay in any text file but a library, since it could be a citation."""
    word = KeyAsWord(key, {x for each in libraries for x in RecordKeys(each).all_keys()})
    spans = {os.path.realpath(each.path): list(renamed[each]) for each in renamed}
    open_texts = session.workspace.open_texts
    unsaved = [path for path in open_texts if not os.path.exists(path)]
    names = {os.path.realpath(path): path for path in (*files_under(root), *unsaved)}
    names |= {real: x for x in open_texts if (real := os.path.realpath(x)) in names}
    for library in libraries:
        names.pop(os.path.realpath(library.start.file), None)
    places: list[str] = []
    for real_path, path in names.items():
        text = open_texts[path] if path in open_texts else text_if_any(path)
        places += map(str, word.places_in(path, text, spans.get(real_path, ())))
    if places:
        more = f" and {len(places) - _MOST_PLACES} more" if places[_MOST_PLACES:] else ""
        raise InputError(
            f"{quoted(key)} would still stand at {', '.join(places[:_MOST_PLACES])}{more}, "
            "where it may be a citation"
        )


def _key_in_library(record: Record, documents: list[Document], session: Session) -> Spot:
    if is_in_document(record.database, documents):
        raise InputError("its record stands in a document; move it to a library first")
    spot = definition(record, session)
    if not (record.key and spot and spot.span.start < spot.span.end):
        raise InputError("its record has no key that can be changed")
    if not os.access(spot.path, os.W_OK):
        raise InputError(f"'{record.place.file}' cannot be written")
    return spot


def _require_free(new_key: str, record: Record, libraries: list[Database]) -> None:
    """A key that differs only in case counts as taken."""
    for table in map(RecordKeys, libraries):
        for entry in table.entries_with(new_key, KeyMatch.OTHER_CASE):
            holder = table.record_at(entry)
            if holder.key != record.key:
                raise InputError(f"the key {quoted(new_key)} is taken, at {holder.place}")


def _require_no_harm(document: Document, record: Record, new_key: str, checker: Checker) -> None:
    """No citation may be left with the old key, and none may come to mean another work."""
    for cited in document.scan.citations:
        query, place = cited.query.lower(), document.place_of(cited.span.start)
        if query == record.key.lower() and checker.search_for(document).doubt:
            raise InputError(f"{place} may cite it, but that file's libraries are not known")
        use = checker.use(document, cited) if query == new_key.lower() else None
        if use and use.record and not is_same_record(use.record, record):
            raise InputError(f"{place} cites another work as {quoted(cited.query)}")


def _depends_on_key(use: Use, record: Record, document: Document, checker: Checker) -> bool:
    """An alias goes on working. So do keywords, unless they are words of the key."""
    query = use.cited.query
    if use.is_key:
        return _letters(query) == _letters(record.key)
    if use.problem and use.problem.code == "ambiguous":
        return False
    settings = checker.search_for(document).settings_at(use.cited.span.start)
    without_key = WorkSource(None, record.text.replace(record.key, ""))
    return key_match(query, record) > KeyMatch.NONE or not has_keywords(
        without_key, query, settings
    )


def _letters(key: str) -> str:
    """A key may be cited in another case, with escapes, or with hyphens for its spaces."""
    return re.sub(r"[\\ _-]", "", key).lower()


def _in_other_entries(
    record: Record, libraries: list[Database], session: Session
) -> Iterator[Spot]:
    for saved in (each for each in libraries if isinstance(each, BibtexDatabase)):
        path, shown = session.as_in_editor(saved)
        text = shown.source.text
        tables = [RecordKeys(saved), RecordKeys(record.database)]
        for field in _KEYS_IN_ENTRY.finditer(text):
            for key in re.compile(r"[^\s,]+(?: +[^\s,]+)*").finditer(text, *field.span(1)):
                holders = (
                    records_with_key(key[0], tables) if key[0].lower() == record.key.lower() else []
                )
                if holders and is_same_record(holders[0], record):
                    yield Spot(path, text, Span(*key.span()))
