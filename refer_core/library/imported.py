"""A database in a format other than refer's, whose records are converted only when needed."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import compress
from typing import NamedTuple

from refer_core.diagnostics import Diagnostic, InputError, Place, Report, quoted
from refer_core.library.database import (
    Database,
    EntrySpans,
    Extent,
    FieldSpans,
    Record,
    Undecoded,
    span_of_key,
)
from refer_core.sources.source_file import LineCounter, SourceFile, Span
from refer_core.text.runs import UNDECODED_SIGN
from refer_core.works.work import Work

#: The fields of refer's that hold the variables which most styles do not print.
PRIVATE_FIELDS = {"abstract": "X", "annote": "Z", "keyword": "K"}


class _Converted(NamedTuple):
    work: Work | None  #: None if the record is broken.
    problems: list[Diagnostic]
    undecoded_fields: frozenset[str] | None = None  #: None if all of it could be decoded.


class ImportedDatabase(Database):
    """What the other formats share. A subclass finds the records, and converts one on demand."""

    is_imported = True
    #: Words that the conversion can add to a record, though its source does not have them.
    added_words: Sequence[str] = ()

    def __init__(
        self, source: SourceFile, text: str, keys: list[str], starts: list[int], ends: list[int]
    ) -> None:
        """`text` is the clean text. The lists have each record's key, or "", and its extent."""
        super().__init__(source, b"")
        self.text = text
        self.keys = keys
        #: This goes up whenever its records may have changed, as with another file's strings.
        self.revision = 0
        self._starts = starts
        self._ends = ends
        self._lines = LineCounter(partial(text.count, "\n"))
        #: These two go by the start of the record.
        self._converted: dict[int, _Converted] = {}
        self._refer_texts: dict[int, str] = {}

    def convert(self, number: int, report: Report) -> Work | None:
        """Parse the record that has this number in the file. If it is broken, return None."""
        raise NotImplementedError

    def locate(self, number: int) -> EntrySpans:
        """Where the parts of the record that has this number stand in the clean text."""
        raise NotImplementedError

    def aliases(self) -> Iterable[tuple[str, int]]:
        """Each other key that a record answers to, with the start of that record."""
        return ()

    def share_with(self, databases: Sequence[Database]) -> None:
        """Take the databases that are used together with this one. Only BibTeX needs them."""

    def members_of_set(self, key: str) -> list[str] | None:  # noqa: ARG002
        """The keys in the set of works that has `key`, or None. Only BibLaTeX has such sets."""
        return None

    def search_text(self, record: Record) -> str:
        """Text that has every searchable word of a record, apart from `added_words`."""
        return record.text

    def is_empty(self) -> bool:
        """Whether the file has no record at all."""
        return not self.keys

    def records(self) -> Iterator[Record]:
        """Every record, in order."""
        return map(partial(Record, self), self._starts, self._ends)

    def records_with(self, word: str) -> list[Record]:
        """The records whose text in the file has `word`, in any case. No record is parsed."""
        found = re.finditer(re.escape(word), self.text if self.keys else "", re.IGNORECASE)
        return list(dict.fromkeys(Record(self, *self.extent_at(each.start())) for each in found))

    def keys_and_starts(self) -> Iterator[tuple[str, int]]:
        """Each key, with the start of its record."""
        return compress(zip(self.keys, self._starts, strict=True), self.keys)

    def extent_at(self, offset: int) -> Extent:
        """The record that holds the character at `offset`."""
        number = self._number_at(offset)
        return self._starts[number], self._ends[number]

    def key_of(self, record: Record) -> str:
        """The main key that the file gives a record, or ""."""
        return self.keys[self._number_at(record.start)]

    def text_of(self, record: Record) -> str:
        """A record in refer's format. That of a broken one is empty."""
        if record.start not in self._refer_texts:
            from refer_core.works.record_view import record_of

            work = self._convert_once(record).work
            self._refer_texts[record.start] = record_of(work) if work else ""
        return self._refer_texts[record.start]

    def work_of(self, record: Record) -> Work:
        """The work that a record describes."""
        return self._convert_once(record).work or Work()

    def has_fields(self, record: Record) -> bool:
        """False for a broken record."""
        return self._convert_once(record).work is not None

    def problems_of(self, record: Record) -> Sequence[Diagnostic]:
        """The mistakes that were met in converting a record."""
        return self._convert_once(record).problems

    def undecoded_in(self, record: Record) -> Undecoded | None:
        """What could not be decoded of a record, if anything. Its work has U+FFFD for that."""
        fields = self._convert_once(record).undecoded_fields if self.may_have_undecoded() else None
        if fields is None:
            return None
        lines = self._undecoded_lines_of(record)  # With none, it is in a string or a parent.
        return Undecoded(self.start.below(lines[0]) if lines else record.place, fields)

    def may_have_undecoded(self) -> bool:
        """Whether any text that its records draw on has undecoded bytes."""
        return bool(self.undecoded_lines)

    def problems_between_records(self) -> Sequence[Diagnostic]:
        """A warning for each record whose key an earlier one has."""
        firsts: dict[str, int] = {}
        problems = []
        for key, start in self.keys_and_starts():
            if firsts.setdefault(key, start) != start:
                line = self.place_at(firsts[key]).line
                message = f"the key {quoted(key)} is taken at line {line}, so this entry has none"
                problems.append(Diagnostic("key", message, self.place_at(start)))
        return problems

    def spans_of(self, record: Record) -> EntrySpans:
        """Where a record, its key and its fields stand in the text of the file as it was typed."""
        return self.locate(self._number_at(record.start)).converted(self._offset_in_file)

    def _offset_in_file(self, offset: int) -> int:
        column = offset - (self.text.rfind("\n", 0, offset) + 1)
        return self.source.offset_of(self._lines.before(offset), column)

    def _first_text_outside(self, spans: Iterable[Span], framing: str) -> Place | None:
        """Where the first text stands that is in none of `spans`, which are in order.

        Text that matches the pattern `framing`, such as a comma between items, does not count.
        """
        skip = re.compile(rf"(?>(?:\s|{framing})*)").match
        done = 0
        for start, end in (*spans, (len(self.text), len(self.text))):
            skipped = skip(self.text, done, start)
            if skipped and skipped.end() < start:
                return self.place_at(skipped.end())
            done = end
        return None

    def _forget_conversions(self) -> None:
        self._converted, self._refer_texts = {}, {}
        self.revision += 1

    def _number_at(self, offset: int) -> int:
        return bisect_right(self._starts, offset) - 1

    def _convert_once(self, record: Record) -> _Converted:
        if record.start not in self._converted:
            problems: list[Diagnostic] = []
            work = self.convert(self._number_at(record.start), problems.append)
            undecoded = _undecoded_fields(work) if work and self.may_have_undecoded() else None
            if work:
                work.remove_controls()
            self._converted[record.start] = _Converted(work, problems, undecoded)
            self.is_whole = self.is_whole and work is not None
        return self._converted[record.start]


def _undecoded_fields(work: Work) -> frozenset[str] | None:
    """The `fields` of `Undecoded` for a work that has just been read, or None if it is whole."""
    from refer_core.works.sharing import SHARED_TEXTS

    def is_undecoded(value: object) -> bool:
        return ascii(UNDECODED_SIGN)[1:-1] in ascii(value)

    variables = [name for name, text in work.texts.items() if is_undecoded(text)]
    fields = {PRIVATE_FIELDS[name] for name in variables if name in PRIVATE_FIELDS}
    _, names, dates, _, custom = work.printable_facts()
    if is_undecoded((names, dates, custom, work.short_names)) or {*SHARED_TEXTS, "note"} & {
        *variables
    }:
        fields.add("T")
    is_whole = not (
        variables or fields or is_undecoded((work.key, work.custom, work.source_fields))
    )
    return None if is_whole else frozenset(fields)


class FoundRecord(NamedTuple):
    """A record that has been found in a clean text, but not yet converted."""

    key: str
    start: int
    end: int
    convert: Callable[[], Work]  #: If the record is broken, this raises an `InputError`.
    aliases: Sequence[str] = ()


class FormatSyntax(NamedTuple):
    """What it takes to point into a file of one format."""

    #: Finds the fields of the record that has a start and an end in a text.
    find_fields: Callable[[str, int, int], list[FieldSpans]]
    key_fields: tuple[str, ...]  #: The fields that can hold the key, starting with the preferred.
    framing: str  #: A pattern for what belongs between records, such as a comma.
    comment: str = ""  #: A pattern for the start of a comment, if one can stand inside a record.


class ListedDatabase(ImportedDatabase):
    """The database of a format that is cheap to divide into records."""

    def __init__(
        self, source: SourceFile, text: str, items: Sequence[FoundRecord], syntax: FormatSyntax
    ) -> None:
        starts, ends = [item.start for item in items], [item.end for item in items]
        super().__init__(source, text, [item.key for item in items], starts, ends)
        self._items = items
        self._syntax = syntax

    def aliases(self) -> Iterator[tuple[str, int]]:
        """Each other key that a record answers to, with the start of that record."""
        return ((alias, item.start) for item in self._items for alias in item.aliases)

    def convert(self, number: int, report: Report) -> Work | None:
        """Convert one record."""
        item = self._items[number]
        try:
            return item.convert()
        except InputError as error:
            report(Diagnostic("database", str(error), self.place_at(item.start)))
            return None

    def locate(self, number: int) -> EntrySpans:
        """Where the parts of a record stand in the clean text."""
        item = self._items[number]
        fields = self._syntax.find_fields(self.text, item.start, item.end)
        key = span_of_key(self.text, item.key, fields, self._syntax.key_fields)
        return EntrySpans(Span(item.start, item.end), key, fields)

    def first_remark(self) -> Place | None:
        """Where the file first has something that is part of no work, such as a comment."""
        if self._syntax.comment and (comment := re.search(self._syntax.comment, self.text)):
            return self.place_at(comment.start())
        spans = (Span(item.start, item.end) for item in self._items)
        return self._first_text_outside(spans, self._syntax.framing)


def meanings(text: str) -> dict[str, str]:
    """From lines of `meaning: spelling, spelling`, the meaning of each spelling, in order."""
    rows = (line.strip().split(": ") for line in text.strip().split("\n"))
    return {spelling: meaning for meaning, spellings in rows for spelling in spellings.split(", ")}


def preferred_names(table: dict[str, str]) -> dict[str, str]:
    """The other way round: the first spelling of each meaning."""
    return {meaning: spelling for spelling, meaning in reversed(table.items())}
