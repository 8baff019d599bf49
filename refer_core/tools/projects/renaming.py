"""Giving a work another key, in its library and in every citation; or else changing nothing.

A scanner will always miss some citations. So before a key is renamed, we look for what would be
left of it in every text file of the project.
"""

import json
import os
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from unicodedata import normalize

from refer_core.diagnostics import ExactPlace, InputError, Place, quoted
from refer_core.documents.selection import has_keywords
from refer_core.library.database import Database, Record, WorkSource
from refer_core.library.formats.bibtex.database import KEYS_IN_ENTRY, BibtexDatabase
from refer_core.library.keys import KeyMatch, RecordKeys, key_match, keywords_in, records_with_key
from refer_core.regexes import lazy_regex
from refer_core.sources import files
from refer_core.sources.files import relative_name
from refer_core.sources.source_file import Edit, Span, as_typed
from refer_core.tools.projects.checker import Checker, Use
from refer_core.tools.projects.navigation import (
    Location,
    Session,
    citations_of,
    definition,
    is_in_document,
    is_same_record,
    libraries_of,
    located_edits,
)
from refer_core.tools.projects.workspace import Document, files_under, line_starts

#: What may stand before a word: no letter or digit, unless it ends an escape of JSON's or troff's.
_START = r"(?:(?<![^\W_])|(?<=\\[nrt])|(?<=\\f[A-Z]))"
#: This much of a file shows whether it is text, so that large data is not read whole.
_SAMPLE = 4096
_MOST_PLACES = 20
#: A key that every format and every syntax can hold as it is.
_PLAIN_KEY = lazy_regex(r"\w+(?:[-:./+]\w+)*")


def read_if_text(path: str) -> str:
    """The text of a file, or "" if it is no text file. If it cannot be read, raise an error."""
    name = relative_name(path)
    start = files.read(name, _SAMPLE)
    is_text = not files.kind_if_not_text(start) and "\0" not in as_typed(start).text
    return as_typed(files.read(name)).text if is_text else ""


class KeyAsWord:
    """One key, in any case, and with any escapes that a syntax may need for its signs."""

    def __init__(self, key: str, other_keys: Collection[str]) -> None:
        """Where the word is one of `other_keys`, or a part of one, it is not this key."""
        spellings = dict.fromkeys((key, json.dumps(key)[1:-1], normalize("NFD", key)))
        body = "|".join("".join(map(_pattern_for, each)) for each in spellings)
        self._pattern = re.compile(rf"(?i){_START}(?:{body})(?![^\W_])")
        self._longer_keys = [x for x in other_keys if x != key and self._pattern.search(x)]

    def places_in(self, path: str, text: str, skipped: Sequence[Span]) -> Iterator[ExactPlace]:
        """Each place where it stands in a file, outside the spans that are `skipped`."""
        starts: list[int] = []
        for found in self._pattern.finditer(text):
            is_skipped = any(start <= found.start() < end for start, end in skipped)
            if not (is_skipped or self._is_in_other_key(found)):
                starts = starts or line_starts(text)
                line = bisect_right(starts, found.start())
                place = Place(relative_name(path), line)
                yield ExactPlace.at(place, found.start() - starts[line - 1] + 1)

    def _is_in_other_key(self, found: re.Match[str]) -> bool:
        for key in self._longer_keys:
            start = found.start() - key.lower().find(found[0].lower())
            whole = re.compile(rf"{_START}{re.escape(key)}(?![^\W_])")
            if 0 <= start <= found.start() and whole.match(found.string, start):
                return True
        return False


def _pattern_for(character: str) -> str:
    if character == " ":
        return r"[\s_-]*"
    return re.escape(character) if character.isalnum() else rf"\\*{re.escape(character)}"


class Renaming:
    """The edits that give a work a new key. If any could be missed, it raises an `InputError`."""

    def __init__(self, record: Record, new_key: str, roots: list[str], session: Session) -> None:
        """`roots` are the tops of the projects that may cite it."""
        checker = session.checker()
        documents, failures = session.documents_in(roots)
        if failures:
            raise InputError(f"{failures[0]}, so it may hold a citation that would be missed")
        if not _PLAIN_KEY.fullmatch(new_key):
            raise InputError("a key has letters and digits, with any of _ - : . / + between them")
        self.libraries = libraries = [*libraries_of(documents, checker), record.database]
        _require_free(new_key, record, [session.as_in_editor(x)[1] for x in libraries])
        for document in documents:
            _require_no_harm(document, record, new_key, checker)
        spots = [_locate_key_in_library(record, documents, session)]
        #: The new text of each spot that changes.
        self.edits = dict.fromkeys(
            [*spots, *_locate_key_in_other_entries(record, libraries, session)], new_key
        )
        cited: defaultdict[Document, dict[Span, None]] = defaultdict(dict)
        for document, use in citations_of(record, documents, checker):
            if _depends_on_key(use, record, document, checker):
                cited[document][use.cited.span] = None
        for document, spans in cited.items():
            self.edits |= located_edits(document, [Edit(span, new_key) for span in spans])
        self._old_key = record.key
        #: Where the old key would still stand as a word, in a text file that is no library.
        self.leftovers = _find_leftovers(record.key, cited, libraries, roots, session)

    def require_no_leftovers(self, advice: str = "") -> None:
        """Any of the `leftovers` could be a citation that our scanners have missed."""
        if places := self.leftovers:
            more = f" and {len(places) - _MOST_PLACES} more" if places[_MOST_PLACES:] else ""
            raise InputError(
                f"{quoted(self._old_key)} would still stand at {', '.join(places[:_MOST_PLACES])}"
                f"{more}, where it may be a citation{advice}"
            )


def _find_leftovers(
    key: str,
    renamed: Mapping[Document, Iterable[Span]],
    libraries: list[Database],
    roots: list[str],
    session: Session,
) -> list[str]:
    word = KeyAsWord(key, {x for each in libraries for x in RecordKeys(each).all_keys()})
    spans = {os.path.realpath(each.path): list(renamed[each]) for each in renamed}
    open_texts = session.workspace.open_texts
    unsaved = [path for path in open_texts if not os.path.exists(path)]
    names = {os.path.realpath(path): path for path in chain(*map(files_under, roots), unsaved)}
    names |= {real: x for x in open_texts if (real := os.path.realpath(x)) in names}
    for library in libraries:
        names.pop(os.path.realpath(library.start.file), None)
    places: list[str] = []
    for real_path, path in names.items():
        text = open_texts[path] if path in open_texts else read_if_text(path)
        places += map(str, word.places_in(path, text, spans.get(real_path, ())))
    return places


def _locate_key_in_library(record: Record, documents: list[Document], session: Session) -> Location:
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
    """Refuse if a citation would be left with the old key, or come to mean another work."""
    for cited in document.scan.citations:
        query, place = cited.query.lower(), document.place_of(cited.span.start)
        if query == record.key.lower() and checker.search_for(document).unchecked_reason:
            raise InputError(f"{place} may cite it, but that file's libraries are not known")
        use = checker.use(document, cited) if query == new_key.lower() else None
        if use and use.record and not is_same_record(use.record, record):
            raise InputError(f"{place} cites another work as {quoted(cited.query)}")


def _depends_on_key(use: Use, record: Record, document: Document, checker: Checker) -> bool:
    """Whether a citation needs the key. An alias does not, nor keywords that are not its words."""
    if use.is_key:
        return _normalise_key(use.cited.query) == _normalise_key(record.key)
    query = keywords_in(use.cited.query) or use.cited.query
    if use.problem and use.problem.code == "ambiguous":
        return False
    settings = checker.search_for(document).settings_at(use.cited.span.start)
    without_key = WorkSource(None, record.text.replace(record.key, ""))
    return key_match(query, record) > KeyMatch.NONE or not has_keywords(
        without_key, query, settings
    )


def _normalise_key(key: str) -> str:
    """`key` without case, escapes, spaces or hyphens, in which its citations may differ."""
    return re.sub(r"[\\ _-]", "", key).lower()


def _locate_key_in_other_entries(
    record: Record, libraries: list[Database], session: Session
) -> Iterator[Location]:
    for saved in (each for each in libraries if isinstance(each, BibtexDatabase)):
        path, shown = session.as_in_editor(saved)
        text = shown.source.text
        tables = [RecordKeys(saved), RecordKeys(record.database)]
        for field in KEYS_IN_ENTRY.finditer(text):
            for key in re.compile(r"[^\s,]+(?: +[^\s,]+)*").finditer(text, *field.span(1)):
                holders = (
                    records_with_key(key[0], tables) if key[0].lower() == record.key.lower() else []
                )
                if holders and is_same_record(holders[0], record):
                    yield Location(path, text, Span(*key.span()))
