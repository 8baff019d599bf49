"""A BibTeX file as a database.

Most runs cite a few entries of a large library. So opening the file only finds where each entry
starts and what its key is. `@book{knuth84, ...}` is parsed when `knuth84` is first asked for.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

from refer_core.diagnostics import Diagnostic, Place, Report, quoted
from refer_core.library.database import Database, EntrySpans, FieldSpans, Record
from refer_core.library.formats.bibtex import tables
from refer_core.library.formats.bibtex.file import (
    BibtexBlock,
    BibtexFile,
    end_of_block,
    ignore,
    parse_fields,
    split_keys,
)
from refer_core.library.formats.bibtex.names import read_names
from refer_core.library.formats.bibtex.reader import add_related, work_from_bibtex
from refer_core.library.formats.latex.reader import LatexReader
from refer_core.library.imported import ImportedDatabase
from refer_core.regexes import lazy_regex
from refer_core.sources.source_file import SourceFile, Span
from refer_core.text.dates import MONTHS
from refer_core.works.work import Work

#: The fields that name a parent, starting with the one that wins.
PARENT_FIELDS = ("xdata", "crossref")
_MONTH_STRINGS = "|".join(month[:3].lower() for month in MONTHS)
#: A year that is written in another way than it is typed: `0397` is 397.
_ODD_YEAR = r"\s*+=(?!\W?\W?(?<!-)[12][0-9]{3}[}\",])[^=]{0,40}?(?<![0-9])(?:0[0-9]{2}|-[0-9]{4})"
#: In an entry with none of these, each word of the converted text is a word of the source.
#: Each alternative starts with a rare character or a whole word, which makes the search quick.
_CHANGES_WORDS = [
    lazy_regex(pattern)
    for pattern in (
        r"\\|\$|#|~|<"
        r"|\{(?<=\w.)[{}]*\w|}(?<=\w.)[{}]*\w"  # A brace inside a word, as in `{B}ayes`.
        rf'|=[ \t]*+(?![{{"0-9]|(?:{_MONTH_STRINGS})\b)',  # The name of a string.
        f"year{_ODD_YEAR}",
        f"date{_ODD_YEAR}",
        r"series\s*+=[\s{\"]*+[0-9]",  # `2` is the 2nd.
        *PARENT_FIELDS,
    )
]
_BRACED = r"\{(?>(?:[^{}]++|\{(?>(?:[^{}]++|\{[^{}]*+})*)})*)}"
#: A value that is not plain to see, such as the name of a string, is an empty match.
_MAIN_VALUE = lazy_regex(
    r"\b(?:author|editor|title|year|date)\s*+="
    rf'\s*+(?:({_BRACED}|"(?:\\.|[^"\\])*"|[0-9]+)(?!\s*#)|)'
)
#: LaTeX's commands: those that are letters, and then the others with the braces.
_LETTER_COMMAND = lazy_regex(r"\\(ss|aa|ae|oe|[ijlo])(?![a-z]) ?")
_MARKUP = lazy_regex(r"\\[a-z]+ ?|\\[^a-z\s]|[{}]")
#: Where one BibTeX entry names others.
KEYS_IN_ENTRY = lazy_regex(
    r"""(?i)(?:\b(?:crossref|xref|xdata|related|entryset)\s*+=\s*+[{"]|\\[a-z]{0,9}cite[a-z]{0,9}"""
    r"""(?:\[[^]]{0,100}]){0,2}\{)([^{}"]*+)"""
)


class BibtexDatabase(ImportedDatabase):
    """The records of a BibTeX or BibLaTeX file."""

    added_words = tables.ADDED_WORDS
    _shares_undecoded = False

    def __init__(self, source: SourceFile, text: str) -> None:
        self.file = BibtexFile(text, self.place_at)
        #: By its number: the fields and the mistakes of each entry that is yet to be converted.
        self._parsed: dict[int, tuple[dict[str, str] | None, list[Diagnostic]]] = {}
        entries = self.file.entries
        starts, ends = [block.start for block in entries], [block.limit for block in entries]
        super().__init__(source, text, [block.key for block in entries], starts, ends)

    def is_empty(self) -> bool:
        """False also for a file of strings alone."""
        return not self.file.blocks

    def share_with(self, databases: Sequence[Database]) -> None:
        """Let the entries use the strings, macros and parents of the other BibTeX files."""
        others = [x.file for x in databases if isinstance(x, BibtexDatabase) and x is not self]
        if others != list(self.file.neighbours):
            self._shares_undecoded = any(x.undecoded_lines for x in databases)
            self.file.set_neighbours(others)
            self._forget_conversions()
            self._parsed = {}

    def may_have_undecoded(self) -> bool:
        """Whether it has undecoded bytes, or a file whose strings and parents it can use."""
        return self._shares_undecoded or super().may_have_undecoded()

    def has_fields(self, record: Record) -> bool:
        """False for a broken entry. Parsing tells that, in a tenth of the time of converting."""
        if record.start in self._converted:
            return super().has_fields(record)
        return self._parse_entry(self._number_at(record.start))[0] is not None

    def _parse_entry(self, number: int) -> tuple[dict[str, str] | None, list[Diagnostic]]:
        if number not in self._parsed:
            problems: list[Diagnostic] = []
            fields = fields_with_inherited(self.file, self.file.entries[number], problems.append)
            self._parsed[number] = fields, problems
            self.is_whole = self.is_whole and self.file.is_whole
        return self._parsed[number]

    def convert(self, number: int, report: Report) -> Work | None:
        """Make the work of one entry."""
        file, block = self.file, self.file.entries[number]
        fields, problems = self._parse_entry(number)
        del self._parsed[number]
        for problem in problems:
            report(problem)
        if fields is None:
            return None

        def warn(message: str) -> None:
            report(file.problem(block, message, "latex"))

        latex = LatexReader(file.macros, warn, self._author_and_year, self._count_uses)
        work = work_from_bibtex(block.type, block.key, fields, latex)
        if "related" in fields and (found := file.find(fields["related"].strip())):
            related = fields_with_inherited(*found, ignore) or {}
            add_related(
                work, work_from_bibtex(found[1].type, "", related, LatexReader(file.macros))
            )
        return work

    def members_of_set(self, key: str) -> list[str] | None:
        """The keys in the `@set` that has `key`, or None if there is no such set."""
        for block in self.file.others:
            if block.type == "set" and block.key == key:
                return split_keys((self.file.fields(block, ignore) or {}).get("entryset", ""))
        return None

    def _count_uses(self, name: str) -> int:
        return self._commands[name]

    @cached_property
    def _commands(self) -> Counter[str]:
        return Counter(re.findall(r"\\([A-Za-z]+)", self.text))

    def aliases(self) -> Iterator[tuple[str, int]]:
        """Each key in an `ids` field, with the start of its entry."""
        entries = self.file.entries
        return ((alias, entries[number].start) for alias, number in self.file.aliases(entries))

    def parent_keys(self, record: Record) -> list[str]:
        """The keys that an entry's `crossref` and `xdata` name."""
        fields = self.file.fields(self.file.entries[self._number_at(record.start)], ignore) or {}
        return [key for name in PARENT_FIELDS for key in split_keys(fields.get(name, ""))]

    def search_text(self, record: Record) -> str:
        """The source of an entry, which costs no parsing, unless that could hide a word of it."""
        source = self.text[record.start : record.end]
        # The key may hold any sign, and changes no word.
        lowered, after_key = source.lower(), source.find(",") + 1
        for pattern in _CHANGES_WORDS:
            if pattern.search(lowered, after_key):
                return record.text or source.replace("%", " ")  # A broken one has only its source.
        return source.replace("%", " ")

    def problems_between_records(self) -> Sequence[Diagnostic]:
        """The mistakes in strings and preambles, and the keys that are used twice."""
        problems: list[Diagnostic] = []
        self.file.preambles(problems.append)
        for block in self.file.others:
            if block.type == "string":
                self.file.fields(block, problems.append)
        self.is_whole = self.is_whole and self.file.is_whole
        return [*problems, *super().problems_between_records()]

    def locate(self, number: int) -> EntrySpans:
        """Where the parts of an entry stand. A broken one has no fields, and runs to the next."""
        text, block = self.text, self.file.entries[number]
        key_start = text.rindex(block.key, block.start, block.body)
        key = Span(key_start, key_start + len(block.key)) if block.key else None
        parsed = parse_fields(text, block.body, block.limit)
        if parsed is None:
            end = block.start + len(text[block.start : block.limit].rstrip())
            return EntrySpans(Span(block.start, end), key, [])
        fields = []
        for field in parsed.fields:
            end = field.value.end
            value = Span(end - len(text[field.after_equals : end].lstrip()), end)
            fields.append(FieldSpans(field.name, Span(field.start, end), value))
        return EntrySpans(Span(block.start, parsed.end), key, fields)

    def first_remark(self) -> Place | None:
        """Where the file first has more than plain entries and preambles.

        That may be a comment, a `@string`, a `@set`, or a link from one entry to another.
        """
        plain: list[Span] = []
        for number in range(len(self.keys)):
            entry = self.locate(number)
            if self._is_plain(entry):
                plain.append(entry.whole)
        for block in self.file.others:
            if block.type == "preamble":
                end = end_of_block(self.text, block.type, block.body, block.limit)
                plain.append(Span(block.start, end or block.start))
        return self._first_text_outside(sorted(plain), framing=",")

    def _is_plain(self, entry: EntrySpans) -> bool:
        """Whether an entry names no parent, and has no comment among its fields."""
        position = entry.key.end if entry.key else entry.whole.start
        for field in entry.fields:
            if field.name in PARENT_FIELDS or "%" in self.text[position : field.whole.start]:
                return False
            position = field.whole.end
        return "%" not in self.text[position : entry.whole.end]

    def _author_and_year(self, key: str) -> str:
        r"""What `\cite{key}` in a field stands for, such as `Bell (1980)`; or else the key."""
        found = self.file.find(key)
        fields = (found[0].fields(found[1], ignore) if found else None) or {}
        surnames = [x.family for x in read_names(fields.get("author") or fields.get("editor", ""))]
        if not surnames:
            return key
        authors = f"{surnames[0]} et al." if len(surnames) > 2 else " and ".join(surnames)
        year = (fields.get("year") or fields.get("date", ""))[:4]
        return f"{authors} ({year})" if year else authors


def main_words(record: Record) -> str | None:
    """An entry's people, title and year, or None. Not parsing it is ten times quicker."""
    if not isinstance(record.database, BibtexDatabase):
        return None
    source = record.database.text[record.start : record.end].lower()
    values = _MAIN_VALUE.findall(source)
    text = " ".join(values)
    if not all(values) or "crossref" in source or "xdata" in source:
        return None
    if "\\" in text:
        letters = _LETTER_COMMAND.sub(lambda found: found[1].replace("aa", "a"), text)
        return _MARKUP.sub("", letters)
    return text.replace("{", "").replace("}", "")


# What an entry takes from those that its `xdata` and `crossref` name.
# The entry's own fields win, then those of each `xdata` in turn, then those of its `crossref`:
#     @inproceedings{talk, title = {Frogs}, crossref = {meeting}}
#     @proceedings{meeting, title = {Ponds}, year = 2001, doi = {10.1/x}}
# Here `talk` gains the `year`, and `Ponds` as its `booktitle`. The `doi` is the meeting's own.

#: How long a chain of `crossref` and `xdata` may be.
MAX_ANCESTORS = 10

#: The types of a whole book, and of a part of one. BibLaTeX pairs them more strictly, but BibTeX
#: lets an `@incollection` be in a `@book`, and people rely on that.
_BOOKS = ("book", "collection", "proceedings", "reference")
_PARTS = (
    "inbook", "bookinbook", "suppbook", "incollection", "suppcollection", "inproceedings",
    "conference", "inreference",
)  # fmt: skip
_TITLE_FIELDS = ("title", "subtitle", "titleaddon")
_DATE_FIELDS = frozenset(("date", "year"))


def fields_with_inherited(
    file: BibtexFile, block: BibtexBlock, report: Report
) -> dict[str, str] | None:
    """All the fields of an entry, as LaTeX; or None if it is broken."""
    return _Ancestry(report).fields(file, block, depth=0)


class _Ancestry:
    """One entry's search through its parents. Each is read once, so a circle ends."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._seen: set[tuple[BibtexFile, BibtexBlock]] = set()

    def fields(self, file: BibtexFile, block: BibtexBlock, depth: int) -> dict[str, str] | None:
        self._seen.add((file, block))
        fields = file.fields(block, self._report)
        if not fields or fields.keys().isdisjoint(PARENT_FIELDS):
            return fields
        links = [(name, key) for name in PARENT_FIELDS for key in split_keys(fields.pop(name, ""))]
        for name, key in links:
            found = file.find(key)
            if not found:
                message = f"{name} names {quoted(key)}, which is in no database"
                self._report(file.problem(block, message))
            elif depth == MAX_ANCESTORS:
                message = f"{name} goes deeper than the limit of {MAX_ANCESTORS}"
                self._report(file.problem(block, message))
            elif found not in self._seen:
                parents_file, parent = found
                parents_fields = self.fields(parents_file, parent, depth + 1) or {}
                has_title = "title" in fields
                inherited = _passed_down(parent.type, parents_fields, block.type, has_title)
                _add_missing(fields, inherited)
        return fields


def _add_missing(fields: dict[str, str], inherited: dict[str, str]) -> None:
    """An entry that has a `year` takes no `date`, which would override it, and the reverse."""
    has_date = not _DATE_FIELDS.isdisjoint(fields)
    for name, latex in inherited.items():
        if not (has_date and name in _DATE_FIELDS):
            fields.setdefault(name, latex)


def _passed_down(
    parent_type: str, parent: dict[str, str], child_type: str, child_has_title: bool
) -> dict[str, str]:
    """What a child may take from its parent. If that holds it, its title is the container's."""
    if parent_type == "xdata":
        return parent
    fields = {name: latex for name, latex in parent.items() if name not in tables.OWN_FIELDS}
    container = _container_prefix(parent_type, child_type)
    if not container:
        names = ["pages"] if child_has_title else ["pages", *_TITLE_FIELDS]
        return fields | {name: parent[name] for name in names if name in parent}
    if container + "title" not in parent:
        fields |= {container + name: parent[name] for name in _TITLE_FIELDS if name in parent}
    is_part_of_book = child_type in ("inbook", "bookinbook", "suppbook")
    if is_part_of_book and parent_type in ("book", "mvbook") and "author" in parent:
        fields["bookauthor"] = parent["author"]
    return fields


def _container_prefix(parent_type: str, child_type: str) -> str:
    """What stands before `title` in the child's field for the title of its parent.

    It is "" where the parent is no container of the child, as between two articles.
    """
    if parent_type.startswith("mv") and child_type in (*_BOOKS, *_PARTS):
        return "main"
    if parent_type == "periodical" and child_type in ("article", "suppperiodical", "review"):
        return "journal"
    return "book" if parent_type in _BOOKS and child_type in _PARTS else ""
