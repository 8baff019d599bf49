"""A BibTeX file as a database, with its strings, macros and cross-references resolved on demand.

Most runs cite a few entries of a large library. So opening the file only finds where each entry
starts and what its key is. `@book{knuth84, ...}` is parsed when `knuth84` is first asked for.
"""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property, partial

from refer_core.databases.database import Database
from refer_core.databases.imported import ImportedDatabase
from refer_core.diagnostics import Diagnostic, Place, Report, quoted
from refer_core.formats.bibtex import syntax, tables
from refer_core.formats.bibtex.inheritance import inherited_fields
from refer_core.formats.bibtex.names import read_names
from refer_core.formats.bibtex.reader import work_from_bibtex
from refer_core.formats.bibtex.syntax import BibtexBlock, ValuePart
from refer_core.formats.latex.macros import Macros
from refer_core.formats.latex.reader import LatexReader
from refer_core.sources.lines import LineCounter
from refer_core.text.dates import MONTHS
from refer_core.works.work import Work

#: Strings can double each other, so a short file could fill the memory.
MAX_JOINED = 100_000
#: How long a chain of `crossref` and `xdata` may be.
MAX_ANCESTORS = 10

_MONTHS = {
    "sept": "September",
    **{name.lower(): month for month in MONTHS for name in (month, month[:3])},
}
_NOT_WORKS = frozenset(("string", "preamble", "xdata", "set"))
#: In a record with none of these, each word of the converted text is a word of the source.
_CHANGES_WORDS = re.compile(
    r"[\\$#~<]|crossref|xdata|[{}](?<=\w.)[{}]*\w|=[ \t]*+(?![{\"0-9]|(?:"
    + "|".join(month[:3].lower() for month in MONTHS)
    + r")\b)"
)


class BibtexDatabase(ImportedDatabase):
    """The records of a BibTeX or BibLaTeX file."""

    added_words = tables.ADDED_WORDS

    def __init__(self, text: str, start: Place, report: Report, others: Sequence[Database]) -> None:
        """`others` has the databases of the run, including those that are opened later."""
        self._text = text
        self._source_lines = LineCounter(partial(text.count, "\n"))
        self._others = others
        self._blocks: list[BibtexBlock] = []
        self._special: list[BibtexBlock] = []
        for block in syntax.find_blocks(text):
            (self._special if block.type in _NOT_WORKS else self._blocks).append(block)
        #: For each `@string`, where it is defined and as what, in order.
        self._strings: dict[str, list[tuple[int, str]]] | None = None
        self._unknown_commands: set[str] = set()
        super().__init__(start, [block.key for block in self._blocks], report)

    def is_empty(self) -> bool:
        """False also for a file of strings alone."""
        return not (self._blocks or self._special)

    def place_at(self, offset: int) -> Place:
        """Where a record starts in the file."""
        return self._place(self._blocks[offset])

    def convert(self, number: int) -> Work | None:
        """Parse one record."""
        block = self._blocks[number]
        fields = self._inheriting(block, depth=0)
        if fields is None:
            return None
        latex = LatexReader(self._macros, partial(self._unknown_command, block), self._mention)
        return work_from_bibtex(block.type, block.key, fields, latex)

    def aliases(self) -> Iterator[tuple[str, int]]:
        """The keys in the `ids` fields."""
        starts = [block.start for block in self._blocks]
        found = re.finditer(r"[iI][dD][sS]\s*=", self._text)
        for number in dict.fromkeys(bisect_right(starts, each.start()) - 1 for each in found):
            if number >= 0:
                yield from ((alias, number) for alias in self.record(number).work.aliases)

    def search_text(self, number: int) -> str:
        """The source of a record, unless LaTeX or a string could hide a word of it."""
        block = self._blocks[number]
        source = self._text[block.start : block.end]
        if _CHANGES_WORDS.search(source.lower(), block.body - block.start):
            return super().search_text(number)
        return source.replace("%", " ")

    def check(self) -> None:
        """Report the mistakes in every string and record."""
        self._string_table()
        super().check()

    def preambles(self) -> list[str]:
        """The LaTeX of each `@preamble`."""
        blocks = [block for block in self._special if block.type == "preamble"]
        values = [(x, syntax.parse_value(self._text, x.body, x.end)) for x in blocks]
        return [self._value(value[0], block) for block, value in values if value]

    def _files(self) -> list[BibtexDatabase]:
        """This file, and then the other BibTeX files of the run."""
        others = (x for x in self._others if isinstance(x, BibtexDatabase) and x is not self)
        return [self, *others]

    @cached_property
    def _macros(self) -> Macros:
        return Macros(latex for file in reversed(self._files()) for latex in file.preambles())

    @cached_property
    def _by_key(self) -> dict[str, BibtexBlock]:
        return {block.key.lower(): block for block in reversed(self._blocks + self._special)}

    def _place(self, block: BibtexBlock) -> Place:
        return self.start.below(self._source_lines.before(block.start))

    def _warn(self, block: BibtexBlock, message: str, code: str = "database") -> None:
        self._report(Diagnostic(code, message, self._place(block)))

    def _unknown_command(self, block: BibtexBlock, problem: str) -> None:
        if problem not in self._unknown_commands:
            self._unknown_commands.add(problem)
            self._warn(block, problem, "latex")

    def _fields(self, block: BibtexBlock) -> dict[str, str] | None:
        """A block's own fields, as LaTeX."""
        parsed = syntax.parse_fields(self._text, block.body, block.end)
        if parsed is None:
            opening = quoted(self._text[block.start : block.start + 100].partition("\n")[0])
            self._warn(
                block, f"cannot read the entry {opening}; look for a missing brace, quote or comma"
            )
            self.is_whole = False
            return None
        fields: dict[str, str] = {}
        for name, pieces in parsed[0]:
            value = self._value(pieces, block)
            if name == "keywords" and name in fields:  # EndNote gives each a field of its own.
                fields[name] += ", " + value
            elif fields.setdefault(name, value) != value:
                self._warn(block, f"the field {quoted(name)} is given twice; the first is used")
        return fields

    def _value(self, pieces: list[ValuePart], block: BibtexBlock) -> str:
        if len(pieces) == 1 and not pieces[0].is_name:
            return pieces[0].text
        parts, length = [], 0
        for text, is_name in pieces:
            parts.append(self._string(text, block) if is_name else text)
            length += len(parts[-1]) if is_name else 0
            if length > MAX_JOINED:
                limit = f"the limit of {MAX_JOINED} characters"
                self._warn(block, f"the strings in a field come to more than {limit}")
                self.is_whole = False
                return ""
        return "".join(parts)

    def _string(self, name: str, block: BibtexBlock) -> str:
        """The last definition above `block`; or else any other, in this file or another."""
        if name.isdigit():
            return name
        for file in self._files():
            if definitions := file._string_table().get(name.lower()):
                above = bisect_left(definitions, (block.start, "")) if file is self else 0
                return definitions[above - 1][1]
        if name.lower() not in _MONTHS:
            self._warn(
                block,
                f"{quoted(name)} is no @string; put it in braces, or look for a missing comma",
            )
        return _MONTHS.get(name.lower(), name)

    def _string_table(self) -> dict[str, list[tuple[int, str]]]:
        if self._strings is None:
            self._strings = {}
            for block in self._special:
                fields = self._fields(block) if block.type == "string" else None
                for name, value in (fields or {}).items():
                    self._strings.setdefault(name, []).append((block.start, value))
        return self._strings

    def _find(self, key: str) -> tuple[BibtexDatabase, BibtexBlock] | None:
        holders = (file for file in self._files() if key.lower() in file._by_key)
        return next(((file, file._by_key[key.lower()]) for file in holders), None)

    def _inheriting(
        self, block: BibtexBlock, depth: int, seen: set[BibtexBlock] | None = None
    ) -> dict[str, str] | None:
        """A block's fields, with those that it takes from `xdata` and `crossref`."""
        fields = self._fields(block)
        if not fields or not ("xdata" in fields or "crossref" in fields):
            return fields
        seen = {block} if seen is None else seen
        for name in ("xdata", "crossref"):
            for key in filter(None, map(str.strip, fields.pop(name, "").split(","))):
                found = self._find(key)
                if not found:
                    self._warn(block, f"{name} names {quoted(key)}, which is in no database")
                elif depth == MAX_ANCESTORS:
                    self._warn(block, f"{name} goes deeper than the limit of {MAX_ANCESTORS}")
                elif found[1] not in seen:
                    file, parent = found
                    seen.add(parent)
                    above = file._inheriting(parent, depth + 1, seen) or {}
                    for field, value in inherited_fields(parent.type, above, block.type).items():
                        if not (field in ("date", "year") and fields.keys() & {"date", "year"}):
                            fields.setdefault(field, value)
        return fields

    def _mention(self, key: str) -> str:
        r"""What `\cite{key}` in a field stands for: an author and a year, or else the key."""
        found = self._find(key)
        fields = found[0]._fields(found[1]) if found else None
        people = fields and read_names(fields.get("author") or fields.get("editor", ""))
        if not (fields and people):
            return key
        year = (fields.get("year") or fields.get("date", ""))[:4]
        others = " et al." if len(people) > 2 else "".join(f" and {x.family}" for x in people[1:])
        return f"{people[0].family}{others} ({year})" if year else people[0].family + others
