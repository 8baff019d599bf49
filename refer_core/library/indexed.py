"""Searching through an index, which must never change a result.

An index only proposes records, and each is then read and tested. So it can go wrong only by
leaving one out, and it is asked only where it cannot have done so.
"""

import os
from collections.abc import Callable
from heapq import nlargest

from refer_core.diagnostics import Diagnostic, InputError, Place, Report
from refer_core.library.database import Database, Extent, record_extents
from refer_core.library.index_format import Index, KeyRules, checksum, common_words
from refer_core.library.searcher import (
    Searcher,
    WholeFile,
    WordTable,
    literal_keys,
    searcher_for,
    stem_length,
)
from refer_core.sources import files
from refer_core.sources.source_file import SourceFile
from refer_core.text.words import Query

#: GNU's indxbib takes 100 keys from a record, unless told otherwise.
_USUAL_KEYS = 100
_PROBED_RECORDS = 50


#: Makes the database for a file's name and its bytes.
Load = Callable[[str, bytes], Database]


def open_indexed(path: str, load: Load, report: Report) -> list[Searcher]:
    """The databases that `path.i` covers, with the file `path` among them if it exists."""
    place = Place(path + ".i")
    try:
        index = Index(files.read(place.file))
    except InputError as error:
        report(Diagnostic("index", f"cannot use this index: {error}; run indxbib again", place))
        return []
    rules = _read_key_rules(index, path)
    searchers = []
    for position, (name, _) in enumerate(index.databases):
        try:
            searchers.append(_make_searcher(index, position, rules, path, load, report))
        except InputError as error:
            replaced = len(index.databases) == 1 and os.path.exists(path)
            message = f"this index covers '{name}', but we {error}"
            report(Diagnostic("index" if replaced else "unreadable", message, place))
    if os.path.exists(path) and all(each.database.start.file != path for each in searchers):
        searchers.insert(0, searcher_for(load(path, files.read(path))))
    return searchers


def _locate_indexed_file(name: str, index: Index, path: str) -> str:
    """Where a file that the index names is now. A copied folder must not use the original's."""
    folder, own_name = os.path.split(path)
    stored = os.path.join(index.folder, name)
    choices = [os.path.join(folder, name), stored, os.path.join(folder, os.path.basename(name))]
    namesakes = (each for each, _ in index.databases if os.path.basename(each) == own_name)
    if name == next(namesakes, None):
        choices.insert(0, path)
    return next(filter(os.path.exists, choices), stored)


def _read_key_rules(index: Index, path: str) -> KeyRules | None:
    """The rules that the index was made by, or None if we cannot know what it leaves out."""
    header = index.header
    words: list[bytes] = []
    if header.common:
        try:
            data = files.read(_locate_indexed_file(index.common_file, index, path))
        except InputError:
            return None
        words = common_words(data, header.common, header.truncate)
    rules = KeyRules(header.truncate, header.shortest, index.ignore, frozenset(words))
    if index.stamp and not (index.stamp.complete and index.stamp.common == rules.common_checksum()):
        return None
    return rules


def _make_searcher(
    index: Index, position: int, rules: KeyRules | None, path: str, load: Load, report: Report
) -> Searcher:
    name, tags = index.databases[position]
    file = _locate_indexed_file(name, index, path)
    data = files.read(file)
    if len(tags) == 1 and index.extent(tags[0]) == (0, 0):
        source = SourceFile(Place(file, 1), data)
        return WholeFile(Database(source, source.clean_bytes()))
    database = load(file, data)
    # The offsets of a file that had to be converted are of no use to us.
    if not rules or database.data != data:
        return searcher_for(database)
    shortcut = _Shortcut(index, tags, rules, database)
    if index.stamp:
        fresh = index.stamp.databases[position : position + 1] == [checksum(data)]
    else:
        older = os.stat(file).st_mtime_ns <= os.stat(path + ".i").st_mtime_ns
        fresh = older and shortcut.check_records()
    if not fresh:
        message = f"'{file}' has changed since this index was made; run indxbib again"
        report(Diagnostic("index", message, Place(path + ".i")))
    usable = fresh and (index.stamp or shortcut.check_keys())
    return Searcher(database, shortcut if usable else None)


class _Shortcut:
    """What an index can say about one of its databases."""

    def __init__(self, index: Index, tags: range, rules: KeyRules, database: Database) -> None:
        self._index = index
        self._tags = tags
        self._rules = rules
        self._data = database.data
        #: Records that the index may hold only in part, and tables of their words.
        self._unsure: list[Extent] = []
        self._tables: dict[tuple[str, int], WordTable] = {}

    def __call__(self, query: Query) -> list[Extent] | None:
        rules = self._rules
        keys = [
            cut
            for key in literal_keys(query)
            if len(key) >= rules.truncate or not query.is_prefix(key)
            if rules.holds(cut := key[: rules.truncate].encode())
        ]
        if not keys or not set(rules.ignore).issubset(query.ignore):
            return None
        extents = [self._index.extent(tag) for tag in self._index.tags_with(keys, self._tags)]
        if not self._unsure:
            return extents
        kind = query.ignore, stem_length(query)
        if kind not in self._tables:
            self._tables[kind] = WordTable(self._data, self._unsure, query)
        return sorted({*extents, *self._tables[kind].candidates(query)})

    def check_records(self) -> bool:
        """Whether the tags of an index with no stamp are still the records of the database."""
        tagged = set(map(self._index.extent, self._tags))
        extents, data = record_extents(self._data), self._data
        longest = _USUAL_KEYS * (self._rules.shortest + 1)
        verbatim = b"%%" in data
        self._unsure = [
            (start, end)
            for start, end in extents
            if end - start >= longest
            or (start, end) not in tagged
            or (verbatim and b"%%" in data[start:end])
        ]
        return tagged.issubset(extents)

    def check_keys(self) -> bool:
        """Whether it has every key of the longest records, as it would not after a small `-k`."""
        index, unsure, cut = self._index, set(self._unsure), self._rules.cutter()
        extents = zip(self._tags, map(index.extent, self._tags), strict=True)
        lengths = (
            (end - start, tag) for tag, (start, end) in extents if (start, end) not in unsure
        )
        for _, tag in nlargest(_PROBED_RECORDS, lengths):
            keys = list(filter(self._rules.holds, cut(self._data[slice(*index.extent(tag))])))
            if keys and not index.tags_with(keys, range(tag, tag + 1)):
                return False
        return True
