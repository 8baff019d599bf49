"""BibTeX's syntax: the blocks of a file, and their fields once each `@string` is put in."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from refer_core.diagnostics import Diagnostic, Place, Report, quoted
from refer_core.library.formats.latex.macros import Macros
from refer_core.library.keys import KeyTable, holders_of
from refer_core.regexes import lazy_regex
from refer_core.sources.source_file import Span
from refer_core.text.dates import MONTHS

# BibTeX's syntax: finding the blocks of a file, and parsing one. A block is `@type{...}`. Finding
# them has to be quick, since a library may have 100,000 of which 30 are cited. So where the braces
# between one `@type{` and the next are balanced, we take that for a block and look no closer. Only
# where they are not is the block parsed at once, to learn whether it quotes another or is broken.

#: How many `@type{` an entry may quote before we take it for broken. A comment may hold any number.
MAX_QUOTED = 20

#: A key is one word, which may hold a `=`; or else, as Scopus writes it, several on one line.
_KEY = r'[^\s,=}]*+|[^\s,}]++|[^\s,={}"](?>(?:[ \t]*+[^\s,={}"]){1,200})'
_OPENING = lazy_regex(rf"@[ \t]*+([A-Za-z]++)\s*+([{{(])\s*+(?:({_KEY})\s*+(?=[,}}]))?")
_HAVE_NO_KEY = ("string", "preamble", "comment")
#: White space, with any comments.
_SPACE = r"(?>(?:\s++|%.*+)*)"
#: The name of the next field and its `=`, or else the end of the block.
_NAME = lazy_regex(
    rf"(?>(?:{_SPACE},)*){_SPACE}(?:([^\s=,{{}}()\"#%][^\n=,{{}}\"#%]*+)\s*+=|([}})]))"
)
#: One part of a value: text in braces with none inside, a bare word, or the start of anything else.
_PART = lazy_regex(r'\s*+(?:\{([^{}\\]*+)}|([^\s{}()",#%=]++)|(["{]))')
_AFTER_PART = lazy_regex(rf"{_SPACE}(#)?")
#: A brace or a quote. An escaped one is matched so as to be skipped, unless it ends its line.
_DELIMITER = lazy_regex(r'\\[^{}]|\\[{}](?![ \t]*,?[ \t]*\n)|[{}"]')
#: Text with no escaped brace, and with braces at most one deep.
_USUAL_TEXT = r"(?>(?:[^{}\\]++|\\[^{}]|\{[^{}\\]*+})*)"
#: A field that is such text in braces, or a number; or else all that is left.
_USUAL_FIELD = lazy_regex(
    rf"(?s)\s*+,\s*+([\w-]++)\s*+=\s*+(?:\{{({_USUAL_TEXT})}}|([0-9]++))|[\s,]*+(}}?).*+"
)


class BibtexBlock:
    """Where one `@type{...}` stands. A library has many, and a named tuple is slower to make."""

    __slots__ = ("body", "key", "limit", "start", "type")

    def __init__(self, kind: str, key: str, start: int, body: int, limit: int) -> None:
        self.type = kind  #: In lower case.
        self.key = key
        self.start = start
        self.body = body  #: Where its fields start.
        self.limit = limit  #: It ends here or before.


class ValuePart(NamedTuple):
    """One part of a value, between `#` signs."""

    text: str
    is_name: bool = False  #: Whether it is bare: a number or the name of a `@string`.


class Value(NamedTuple):
    """The value of a field, such as `"Vol. " # 3`."""

    parts: list[ValuePart]
    end: int  #: Where its last part ends.


class Field(NamedTuple):
    """One `name = value`."""

    name: str  #: In lower case.
    value: Value
    start: int  #: Where its name starts.
    after_equals: int


class Fields(NamedTuple):
    """The inside of a block."""

    fields: list[Field]
    end: int  #: Where the block ends, after its last brace.


def find_blocks(text: str) -> Iterator[BibtexBlock]:
    """The blocks of a file, apart from comments and what is inside them."""
    openings = list(_OPENING.finditer(text))
    starts = [*map(re.Match.start, openings), len(text)]
    has_percent_signs = "%" in text
    comments = _CommentEnds(text)
    resume = 0  # An opening before this is inside the last block.
    for number, found in enumerate(openings):
        start, limit = starts[number], starts[number + 1]
        if start < resume or (has_percent_signs and _is_commented_out(text, start)):
            continue
        kind, bracket, key = found.groups("")
        kind = kind.lower()
        body = found.end(2) if kind in _HAVE_NO_KEY else found.end()
        is_plain = bracket == "{" and text.count("{", start, limit) == text.count("}", start, limit)
        if kind == "comment":
            resume = 0 if is_plain or bracket == "(" else comments.end_of(body - 1)
            continue
        if not is_plain:
            farthest = starts[min(number + 1 + MAX_QUOTED, len(openings))]
            resume = end_of_block(text, kind, body, farthest)
            limit = resume or limit
        yield BibtexBlock(kind, key, start, body, limit)


def _is_commented_out(text: str, position: int) -> bool:
    """Whether `position` is on a line that starts with `%`."""
    if text[position - 1 : position] == "\n":
        return False
    line = text[max(position - 200, 0) : position].rpartition("\n")[2]
    return line.lstrip().startswith("%")


class _CommentEnds:
    """Finds the brace that closes a `@comment`, in linear time even if many are never closed."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._never_closed: set[int] = set()

    def end_of(self, opening: int) -> int:
        """The position after the brace that closes the one at `opening`, or 0 if none does."""
        if opening in self._never_closed:
            return 0
        open_braces = []
        for found in _DELIMITER.finditer(self._text, opening):
            if found[0] == "{":
                open_braces.append(found.start())
            elif found[0] == "}":
                open_braces.pop()
                if not open_braces:
                    return found.end()
        self._never_closed.update(open_braces)
        return 0


def end_of_block(text: str, kind: str, body: int, limit: int) -> int:
    """Where the block whose `body` starts here ends, or 0 if it is broken."""
    if kind != "preamble":
        parsed = parse_fields(text, body, limit)
        return parsed.end if parsed else 0
    value = parse_value(text, body, limit)
    if not value:
        return 0
    closing = re.compile(r"\s*[})]").match(text, value.end, limit)
    return closing.end() if closing else value.end


def parse_fields(text: str, position: int, limit: int) -> Fields | None:
    """The fields that start at `position`, or None if their block is broken."""
    fields: list[Field] = []
    while found := _NAME.match(text, position, limit):
        if found[2]:
            return Fields(fields, found.end())
        value = parse_value(text, found.end(), limit)
        if value is None:
            break
        fields.append(Field(found[1].strip().lower(), value, found.start(1), found.end()))
        position = value.end
    return None


def usual_fields(text: str, position: int, limit: int) -> list[tuple[str, str]] | None:
    """The name and the text of each field, or None if that takes the slower `parse_fields`."""
    fields: list[tuple[str, str]] = []
    for name, braced, number, closing in _USUAL_FIELD.findall(text, position, limit):
        if not name:
            return fields if closing else None
        fields.append((name.lower(), braced or number))
    return None


def parse_value(text: str, position: int, limit: int) -> Value | None:
    """The value that starts at `position`, or None if it is broken."""
    parts = []
    while found := _PART.match(text, position, limit):
        flat, bare, opener = found.groups()
        end = found.end()
        if opener:
            closing = _find_closer(text, end, limit, '"' if opener == '"' else "}")
            if closing < 0:
                return None
            parts.append(ValuePart(text[end:closing]))
            end = closing + 1
        else:
            parts.append(ValuePart(bare, is_name=True) if bare else ValuePart(flat))
        if text.startswith(",", end):
            return Value(parts, end)
        after = _AFTER_PART.match(text, end, limit)
        assert after  # Every part of the pattern is optional.
        if not after[1]:
            return Value(parts, end)
        position = after.end()
    # Some programs write `volume = ,` for an empty field.
    is_empty = text[position : position + 20].lstrip().startswith(",")
    return Value(parts, position) if is_empty else None


def _find_closer(text: str, position: int, limit: int, closer: str) -> int:
    """The position of the `closer` that is outside all braces, or -1."""
    depth = 0
    for found in _DELIMITER.finditer(text, position, limit):
        token = found[0]
        if token == closer and not depth:
            return found.start()
        depth += (token == "{") - (token == "}")
        if depth < 0:
            break
    return -1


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
        self.blocks = list(find_blocks(text))
        #: The blocks that are works, and the others.
        self.entries = [block for block in self.blocks if block.type not in _NOT_WORKS]
        self.others = [block for block in self.blocks if block.type in _NOT_WORKS]
        #: False once a part of the file has been found unreadable.
        self.is_whole = True
        self.neighbours: Sequence[BibtexFile] = ()
        self._strings: dict[str, list[_Definition]] | None = None
        self._macros: Macros | None = None

    def set_neighbours(self, neighbours: "Sequence[BibtexFile]") -> None:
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
            if value := parse_value(self.text, block.body, block.limit):
                texts.append(self._expand_value(value.parts, block, report))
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

    def find(self, key: str) -> "tuple[BibtexFile, BibtexBlock] | None":
        """The block that a `crossref` or the like names. This file is looked in first."""
        files = [self, *self.neighbours]
        for table, entry in holders_of(key, [file._keys for file in files]):
            return files[table], files[table].blocks[entry]
        return None

    def spans_of_blocks(self) -> list[Span]:
        """Where each block stands in the clean text. A broken one runs to the next."""
        return [
            Span(x.start, end_of_block(self.text, x.type, x.body, x.limit) or x.limit)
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
        if usual := usual_fields(self.text, block.body, block.limit):
            return usual
        parsed = parse_fields(self.text, block.body, block.limit)
        return parsed and (
            (x.name, self._expand_value(x.value.parts, block, report)) for x in parsed.fields
        )

    def _expand_value(self, parts: list[ValuePart], block: BibtexBlock, report: Report) -> str:
        """The LaTeX of a value, with the text of each string in place of its name."""
        if len(parts) == 1 and not parts[0].is_name:
            return parts[0].text
        texts, length = [], 0
        for text, is_name in parts:
            texts.append(self._look_up_string(text, block, report) if is_name else text)
            length += len(texts[-1]) if is_name else 0
            if length > MAX_JOINED:
                limit = f"the limit of {MAX_JOINED} characters"
                report(self.problem(block, f"the strings in a field come to more than {limit}"))
                self.is_whole = False
                return ""
        return "".join(texts)

    def _look_up_string(self, name: str, block: BibtexBlock, report: Report) -> str:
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
