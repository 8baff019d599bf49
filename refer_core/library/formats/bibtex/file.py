"""The blocks of one BibTeX file, and the LaTeX of their fields once each `@string` is put in."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from refer_core.diagnostics import Diagnostic, Place, Report, quoted
from refer_core.library.formats.bibtex import syntax
from refer_core.library.formats.bibtex.syntax import BibtexBlock, ValuePart
from refer_core.library.formats.latex.macros import Macros
from refer_core.library.keys import KeyTable, holders_of
from refer_core.sources.source_file import Span
from refer_core.text.dates import MONTHS

#: Strings can double each other, so a short file could fill the memory.
MAX_JOINED = 100_000

_MOST_PROBLEMS = 5
_MONTHS = {
    "sept": "September",
    **{name.lower(): month for month in MONTHS for name in (month, month[:3])},
}
_NOT_WORKS = frozenset(("string", "preamble", "xdata", "set"))


def ignore(_problem: Diagnostic) -> None:
    """Take a mistake that is no part of the entry at hand, and so is not to be reported."""


class _Definition(NamedTuple):
    """One definition of a `@string`."""

    start: int
    latex: str
    problems: tuple[Diagnostic, ...] = ()  #: They spoil each entry that uses it.


class BibtexFile:
    """One file. Its strings, macros and cross-references may also be in its neighbours."""

    def __init__(self, text: str, place_at: Callable[[int], Place]) -> None:
        """`place_at` gives the line of an offset in `text`."""
        self.text = text
        self._place_at = place_at
        self.blocks = list(syntax.find_blocks(text))
        #: The blocks that are works, and the others.
        self.entries = [block for block in self.blocks if block.type not in _NOT_WORKS]
        self.others = [block for block in self.blocks if block.type in _NOT_WORKS]
        #: False once a part of the file has been found unreadable.
        self.is_whole = True
        self.neighbours: Sequence[BibtexFile] = ()
        self._strings: dict[str, list[_Definition]] | None = None
        self._macros: Macros | None = None

    def set_neighbours(self, neighbours: Sequence[BibtexFile]) -> None:
        """Take the other BibTeX files of a run, and forget what was worked out from the last."""
        self.neighbours, self._strings, self._macros = neighbours, None, None

    @property
    def macros(self) -> Macros:
        """The commands that the preambles define. This file's own win."""
        if self._macros is None:
            files = reversed([self, *self.neighbours])
            self._macros = Macros(latex for file in files for latex in file.preambles())
        return self._macros

    def preambles(self, report: Report = ignore) -> list[str]:
        """The LaTeX of each `@preamble`."""
        texts = []
        for block in self.others:
            if block.type != "preamble":
                continue
            if value := syntax.parse_value(self.text, block.body, block.limit):
                texts.append(self._joined(value.parts, block, report))
        return texts

    def fields(self, block: BibtexBlock, report: Report) -> dict[str, str] | None:
        """A block's own fields, as LaTeX; or None if it is broken."""
        pairs = self._names_and_latex(block, report)
        if pairs is None:
            opening = quoted(self.text[block.start : block.start + 100].partition("\n")[0])
            advice = "look for a missing brace, quote or comma"
            report(self.problem(block, f"cannot read the entry {opening}; {advice}"))
            self.is_whole = False
            return None
        fields: dict[str, str] = {}
        for name, latex in pairs:
            if name == "keywords" and name in fields:  # EndNote gives each a field of its own.
                fields[name] += ", " + latex
            elif fields.setdefault(name, latex) != latex:
                message = f"the field {quoted(name)} is given twice; the first is used"
                report(self.problem(block, message))
        return fields

    def aliases(self, blocks: Sequence[BibtexBlock]) -> Iterator[tuple[str, int]]:
        """Each key in an `ids` field of `blocks`, with the position of its block among them."""
        starts = [block.start for block in blocks]
        hints = re.finditer(r"[iI][dD][sS]\s*=", self.text)
        for number in dict.fromkeys(bisect_right(starts, hint.start()) - 1 for hint in hints):
            fields = self.fields(blocks[number], ignore) if number >= 0 else None
            yield from ((alias, number) for alias in split_keys((fields or {}).get("ids", "")))

    def find(self, key: str) -> tuple[BibtexFile, BibtexBlock] | None:
        """The block that a `crossref` or the like names. This file is looked in first."""
        files = [self, *self.neighbours]
        for table, entry in holders_of(key, [file._keys for file in files]):
            return files[table], files[table].blocks[entry]
        return None

    def spans_of_blocks(self) -> list[Span]:
        """Where each block stands in the clean text. A broken one runs to the next."""
        return [
            Span(x.start, syntax.end_of_block(self.text, x.type, x.body, x.limit) or x.limit)
            for x in self.blocks
        ]

    def problem(self, block: BibtexBlock, message: str, code: str = "database") -> Diagnostic:
        """A diagnostic that points at a block."""
        return Diagnostic(code, message, self._place_at(block.start))

    @cached_property
    def _keys(self) -> KeyTable:
        return _BlockKeys(self)

    def _names_and_latex(
        self, block: BibtexBlock, report: Report
    ) -> Iterable[tuple[str, str]] | None:
        if usual := syntax.usual_fields(self.text, block.body, block.limit):
            return usual
        parsed = syntax.parse_fields(self.text, block.body, block.limit)
        return parsed and (
            (x.name, self._joined(x.value.parts, block, report)) for x in parsed.fields
        )

    def _joined(self, parts: list[ValuePart], block: BibtexBlock, report: Report) -> str:
        """The LaTeX of a value, with the text of each string in place of its name."""
        if len(parts) == 1 and not parts[0].is_name:
            return parts[0].text
        texts, length = [], 0
        for text, is_name in parts:
            texts.append(self._string(text, block, report) if is_name else text)
            length += len(texts[-1]) if is_name else 0
            if length > MAX_JOINED:
                limit = f"the limit of {MAX_JOINED} characters"
                report(self.problem(block, f"the strings in a field come to more than {limit}"))
                self.is_whole = False
                return ""
        return "".join(texts)

    def _string(self, name: str, block: BibtexBlock, report: Report) -> str:
        """The last definition above `block`; or else the last of all, here or in a neighbour."""
        if name.isdigit():
            return name
        for file in (self, *self.neighbours):
            if definitions := file._string_table().get(name.lower()):
                above = bisect_left(definitions, (block.start, "")) if file is self else 0
                definition = definitions[above - 1 if above else -1]
                for problem in definition.problems:
                    report(problem)
                return definition.latex
        if name.lower() not in _MONTHS:
            advice = "put it in braces, or look for a missing comma"
            report(self.problem(block, f"{quoted(name)} is no @string; {advice}"))
        return _MONTHS.get(name.lower(), name)

    def _string_table(self) -> dict[str, list[_Definition]]:
        """The definitions of each string, in order. While it is filled, it serves those so far."""
        if self._strings is None:
            self._strings = {}
            for block in self.others:
                problems: dict[Diagnostic, None] = {}
                fields = self.fields(block, problems.setdefault) if block.type == "string" else None
                for name, latex in (fields or {}).items():
                    definition = _Definition(block.start, latex, tuple(problems)[:_MOST_PROBLEMS])
                    self._strings.setdefault(name, []).append(definition)
        return self._strings


class _BlockKeys(KeyTable):
    """The keys of a file's blocks, among them those of `@xdata`, which no citation can name."""

    def __init__(self, file: BibtexFile) -> None:
        super().__init__()
        self._file = file

    def keys(self) -> Iterator[tuple[str, int]]:
        return ((block.key, number) for number, block in enumerate(self._file.blocks) if block.key)

    def aliases(self) -> Iterator[tuple[str, int]]:
        return self._file.aliases(self._file.blocks)

    def main_key(self, entry: int) -> str:
        return self._file.blocks[entry].key


def split_keys(field: str) -> list[str]:
    """The keys in a field such as `ids` or `xdata`, which has commas between them."""
    return [key.strip() for key in field.split(",") if key.strip()]
