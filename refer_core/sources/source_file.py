r"""A file as it is on disk, which can be pointed into and edited without harm to the rest.

The parsers read a *clean* text: UTF-8, with composed accents and `\n` at the end of each line. The
file itself may be UTF-16 with `\r\n`. Cleaning changes characters only within their line, so a line
and a column of the clean text lead back to an exact offset in the text as it was typed::

    source = SourceFile(Place("a.bib", 1), b"% x\r\n@book{old,}\r\n")
    key = Span(source.offset_of(1, 6), source.offset_of(1, 9))
    source.spliced([Edit(key, "new")])        # b"% x\r\n@book{new,}\r\n"
"""

import codecs
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from refer_core.diagnostics import ExactPlace, InputError, Place, quoted
from refer_core.sources import files

_BLOCK = 4096
#: What `cat` leaves of a file with no last newline, and a tagged one with a byte-order mark.
_JOINT_IN_LINE = "[^\n\ufeff]\ufeff(?:%\\S |TY  -|PMID-)"


class LineCounter:
    """Gives the line of any offset in a text, and counts each block of the text only once."""

    def __init__(self, count: Callable[[int, int], int]) -> None:
        """`count` gives the number of newlines between two offsets."""
        self._count = count
        self._before_block = [0]

    def before(self, offset: int) -> int:
        """The number of lines before the one that holds `offset`."""
        lines, block = self._before_block, offset // _BLOCK
        for start in range((len(lines) - 1) * _BLOCK, block * _BLOCK, _BLOCK):
            lines.append(lines[-1] + self._count(start, start + _BLOCK))
        return lines[block] + self._count(block * _BLOCK, offset)


class Span(NamedTuple):
    """A stretch of a text, as the offsets of its first character and of the one after its last."""

    start: int
    end: int


class Edit(NamedTuple):
    r"""New text for a span of a file. An empty span inserts it. Its lines end in `\n`."""

    span: Span
    text: str


class SourceFile:
    """The bytes of a file. Nothing is worked out until it is asked for, so a build pays little."""

    def __init__(self, start: Place, data: bytes, legacy: str = "") -> None:
        """`start` is the place of its first line, and `legacy` its encoding if not UTF-8."""
        self.start = start
        self.data = data
        self.legacy = legacy

    def clean_bytes(self) -> bytes:
        """The clean text in UTF-8, with truly blank lines between records.

        Undecoded bytes stay as they are. A file that is not text raises an `InputError`.
        """
        data, name = self.data, self.start.file
        files.require_text(name, data)
        if data.isascii() and not (b"\r" in data or b"\0" in data or b"\x1b" in data):
            return data
        text = with_plain_line_ends(as_typed(data, self.legacy).text)
        if "\0" in text:
            advice = "if it is UTF-16 with no byte-order mark, save it as UTF-8"
            raise InputError(f"cannot read '{name}': it is not a text file; {advice}")
        if joint := "\ufeff" in text and re.search(_JOINT_IN_LINE, text):
            line = self.start.below(text.count("\n", 0, joint.start())).line
            problem = f"a second file starts in the middle of line {line}"
            raise InputError(f"cannot read '{name}': {problem}; put a blank line before it")
        text = composed(text)
        if "\xa0" in text:  # Text that was pasted from a web page has these in place of spaces.
            text = re.sub("(?m)^[ \t\xa0]+$", "", text)
            text = re.sub("(?m)^(%%?.)\xa0", "\\1 ", text)
        clean = text.encode("utf-8", "surrogateescape")
        return data if clean == data else clean

    @property
    def text(self) -> str:
        """The text as it was typed, without any byte-order mark. Spans are offsets in this."""
        return self._typed.text

    @property
    def codec(self) -> str:
        """Its encoding."""
        return self._typed.codec

    @cached_property
    def line_end(self) -> str:
        """What most of the file's lines end in."""
        text = self.text
        if ends_lines_with_returns(text):
            return "\r"
        return "\r\n" if 2 * text.count("\r\n") > text.count("\n") else "\n"

    def offset_of(self, line: int, column: int) -> int:
        """The offset in `text` of a line and a column of the clean text. Both count from 0."""
        start = self._line_starts[line]
        if self._is_composed:
            return start + column
        typed = self.text[start : self._line_starts[line + 1]]
        # Take as many characters as compose to `column`, so that an accent stays with its letter.
        lengths = range(len(typed) + 1)
        return start + bisect_right(lengths, column, key=lambda n: len(composed(typed[:n]))) - 1

    def place_of(self, offset: int) -> ExactPlace:
        """The line and the column of an offset in `text`."""
        line = bisect_right(self._line_starts, offset) - 1
        return ExactPlace.at(self.start.below(line), offset - self._line_starts[line] + 1)

    def can_hold(self, text: str) -> bool:
        """Whether the file's encoding has every character of `text`. An unknown one has ASCII."""
        if self._has_undecoded:
            return text.isascii()
        return not any(each.encode(self.codec, "ignore") == b"" for each in text)

    def spliced(self, edits: Iterable[Edit]) -> bytes:
        """The bytes of the file after `edits`, which must not overlap. No other byte changes.

        The new text gets the file's encoding and line ends. If that cannot be done faithfully, an
        `InputError` says why.
        """
        pieces, done = [], 0
        for (start, end), text in sorted(edits, key=lambda edit: edit.span):
            if not done <= start <= end <= len(self.text):
                raise ValueError("the edits overlap, or lie outside the file")
            pieces += [self.text[done:start], text.replace("\n", self.line_end)]
            done = end
        edited = "".join([*pieces, self.text[done:]])
        is_readable = not self._has_undecoded or all(map(self.can_hold, pieces[1::2]))
        if not is_readable or self._encode(self.text) != self.data:
            raise self._edit_error(f"not all of it is valid {self.codec}")
        data = self._encode(edited)
        if as_typed(data, self.legacy).text != edited:
            raise self._edit_error(f"in {self.codec}, it would be read as another text")
        return data

    @cached_property
    def _typed(self) -> "TypedText":
        return as_typed(self.data, self.legacy)

    @cached_property
    def _has_undecoded(self) -> bool:
        return has_undecoded(self.text)

    @cached_property
    def _is_composed(self) -> bool:
        return composed(self.text) == self.text

    @cached_property
    def _line_starts(self) -> list[int]:
        """The offset of each line, and then one that is past the end of the text."""
        pattern = "\r\n?|\n" if self.line_end == "\r" else "\n"
        ends = (found.end() for found in re.finditer(pattern, self.text))
        return [0, *ends, len(self.text) + 1]

    def _encode(self, text: str) -> bytes:
        try:
            return self._typed.byte_order_mark + text.encode(self.codec, "surrogateescape")
        except UnicodeEncodeError as error:
            lacking = quoted(text[error.start])
            if has_undecoded(text[error.start]):
                raise self._edit_error(f"not all of it is valid {self.codec}") from error
            raise self._edit_error(f"its encoding, {self.codec}, has no {lacking}") from error

    def _edit_error(self, reason: str) -> InputError:
        return InputError(f"cannot edit '{self.start.file}': {reason}; save it as UTF-8")


def trimmed(text: str, span: Span) -> Span:
    """`span`, without the white space at its ends."""
    inside = text[span.start : span.end]
    start = span.end - len(inside.lstrip())
    return Span(start, start + len(inside.strip()))


# Bytes as people save them, to text with plain newlines; and text back to bytes for troff. An
# encoding is never worked out from the bytes, since most look alike. A byte that is not valid in a
# file's encoding stays in its text as a lone surrogate, and is called *undecoded*.

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
#: JabRef's line, which is one of the first. It has Java's name for the encoding.
_DECLARATION = rb"(?:(?:%.*|This file was .*)?\r?\n){0,3}?(?:% *)?Encoding: *(?:x-)?([\w-]{1,30})"
#: A pattern for an undecoded byte.
UNDECODED = "[\udc80-\udcff]"
_AS_LATIN_1 = {0xDC00 + byte: byte for byte in range(0x80, 0x100)}


class Decoded(NamedTuple):
    """A document's text, and the encoding in which troff should get it back."""

    text: str
    encoding: str


class TypedText(NamedTuple):
    """A file's text as it was typed, and what it takes to make the same bytes of it again."""

    text: str
    codec: str
    byte_order_mark: bytes


def as_typed(data: bytes, legacy: str = "") -> TypedText:
    """Decode a file as its byte-order mark, its own declaration or `legacy` says; else as UTF-8."""
    mark, codec = next((x for x in _BYTE_ORDER_MARKS if data.startswith(x[0])), (b"", ""))
    data = data.removeprefix(mark)
    codec = codec or _legacy_encoding(data, legacy) or "utf-8"
    try:
        return TypedText(data.decode(codec, "surrogateescape"), codec, mark)
    except UnicodeDecodeError:  # That handler takes no bytes below 128, which UTF-16 has.
        return TypedText(data.decode(codec, "replace").replace("\ufffd", "\udcff"), codec, mark)


def _legacy_encoding(data: bytes, legacy: str) -> str:
    """The encoding that is declared or named for a file that is not in UTF-8, or "".

    One setting serves all of a document's files, and a declaration outlives a conversion.
    """
    if declared := b"Encoding:" in data[:1000] and re.match(_DECLARATION, data):
        with suppress(InputError):
            name = input_encoding(declared[1].decode())
            legacy = legacy if codecs.lookup(name).name == "utf-8" else name
    return legacy if legacy and (data.isascii() or not is_utf8(data)) else ""


def is_utf8(data: bytes) -> bool:
    """Whether `data` is valid UTF-8."""
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def has_undecoded(text: str) -> bool:
    """Whether `text` holds a byte that could not be decoded."""
    return not text.isascii() and bool(re.search(UNDECODED, text))


def as_troff_reads(text: str) -> str:
    """`text`, with each undecoded byte as a letter of Latin-1, which is troff's own encoding."""
    return text if text.isascii() else text.translate(_AS_LATIN_1)


def decode_troff(data: bytes, legacy: str = "") -> Decoded:
    """A troff document, with plain line ends. Written in its `encoding`, it keeps its bytes."""
    text, codec, _ = as_typed(data, legacy)
    if has_undecoded(text) and codec == "utf-8":
        # A few stray bytes leave a document UTF-8. Any other is bytes, as it is to GNU refer.
        undecoded = len(re.findall(UNDECODED, text))
        if 2 * undecoded > len(re.findall("[^\0-\x7f]", text)):
            text, codec = data.removeprefix(codecs.BOM_UTF8).decode("latin-1"), "latin-1"
    text = with_plain_line_ends(text)
    if text.isascii():
        return Decoded(text, "ascii")
    return Decoded(text, "utf-8" if codec.startswith(("utf-16", "utf-32")) else codec)


def with_plain_line_ends(text: str) -> str:
    """`text`, with a newline in place of Windows's or the old Mac's end of a line."""
    if "\r" not in text:
        return text
    plain = text.replace("\r\n", "\n")
    return plain.replace("\r", "\n") if ends_lines_with_returns(text) else plain


def ends_lines_with_returns(text: str) -> bool:
    """Whether a lone carriage return ends a line. Among ordinary lines, it is a character."""
    return text.count("\r") - text.count("\r\n") > text.count("\n")


def clean_text(data: bytes, legacy: str = "") -> str:
    """The text of a database or command file, in the one form that the engine computes on."""
    return composed(with_plain_line_ends(as_typed(data, legacy).text))


def composed(text: str) -> str:
    """`text` with accents composed, and without the byte-order marks of files that were joined."""
    if text.isascii():
        return text
    from unicodedata import normalize

    # One combining accent makes `normalize` slow on all that it is given, so it gets a few lines
    # at a time.
    pieces = re.findall(r"(?s).{1,1000}[^\n]*", text.replace("\ufeff", ""))
    return "".join([normalize("NFC", piece) for piece in pieces])


def input_encoding(name: str) -> str:
    """Check that a database can be in the encoding `name`, and return it."""
    name = re.sub("(?i)^latin-", "latin", name)
    try:
        usable = b"%A a\n\xa1".decode(name, "replace").startswith("%A a\n")
    except (LookupError, ValueError):
        usable = False
    if not usable:
        raise InputError(f"unknown encoding {quoted(name)}; try cp1252, latin-2 or shift-jis")
    return name


def output_encoding(name: str) -> str:
    """Check that troff's requests keep their bytes in the encoding `name`, and return it."""
    sample = ".ds [A \\[u00FC] +~\n"
    try:
        usable = (sample * 9).encode(name, "surrogateescape") == sample.encode() * 9
    except (LookupError, ValueError):
        usable = False
    if not usable:
        raise InputError(f"cannot write troff in {quoted(name)}; try utf-8, latin-1 or ascii")
    return name


def encode(text: str, encoding: str) -> bytes:
    r"""`text` in `encoding`, with `\[uXXXX]` for each character that the encoding lacks."""
    try:
        return text.encode(encoding, "surrogateescape")
    except UnicodeEncodeError:
        from unicodedata import normalize
    text = normalize("NFC", text)
    lacking = {each for each in set(text) if not _can_encode(encoding, each)}
    if any("\u0300" <= each <= "\u036f" for each in lacking):
        text = re.sub(r"\w[\u0300-\u036f]+", lambda letter: glyph_name(letter[0]), text)
    escapes = {ord(each): glyph_name(each) for each in lacking}
    return text.translate(escapes).encode(encoding, "surrogateescape")


def _can_encode(encoding: str, character: str) -> bool:
    try:
        character.encode(encoding, "surrogateescape")
    except UnicodeEncodeError:
        return False
    return True


def glyph_name(characters: str) -> str:
    r"""groff's name for a character, or for a letter with combining accents: `\[u0065_0301]`."""
    return "\\[u" + "_".join(f"{ord(each):04X}" for each in characters) + "]"
