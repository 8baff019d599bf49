"""Bytes as people save them, to text with plain newlines; and text back to bytes for troff.

An encoding is never worked out from the bytes, since most look alike. A byte that is not valid in a
file's encoding stays in its text as a lone surrogate, and is called *undecoded*.
"""

from __future__ import annotations

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

from refer_core.diagnostics import InputError, quoted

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
    """A file's text with nothing mended, and what it takes to make the same bytes of it again."""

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
    lacking = {each for each in set(text) if not _holds(encoding, each)}
    if any("\u0300" <= each <= "\u036f" for each in lacking):
        text = re.sub(r"\w[\u0300-\u036f]+", lambda letter: _escape(letter[0]), text)
    escapes = {ord(each): _escape(each) for each in lacking}
    return text.translate(escapes).encode(encoding, "surrogateescape")


def _holds(encoding: str, character: str) -> bool:
    try:
        character.encode(encoding, "surrogateescape")
    except UnicodeEncodeError:
        return False
    return True


def _escape(characters: str) -> str:
    return "\\[u" + "_".join(f"{ord(each):04X}" for each in characters) + "]"
