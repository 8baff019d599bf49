"""Bytes as people save them, to text with plain newlines; and text back to bytes for troff."""

from __future__ import annotations

import codecs
import re

from refer_core.diagnostics import InputError, quoted
from refer_core.values import NamedTuple

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_SAMPLE = 4096


class Decoded(NamedTuple):
    """A file's text, and the encoding in which troff should get it back."""

    text: str  #: A byte that the encoding does not explain is kept as a lone surrogate.
    encoding: str


class TypedText(NamedTuple):
    """A file's text with nothing mended, and what it takes to make the same bytes of it again."""

    text: str
    codec: str
    byte_order_mark: bytes


def decode(data: bytes, legacy: str = "") -> Decoded:
    """Work out the encoding of `data`, drop its byte-order mark and mend its line ends.

    What is not Unicode is in the encoding `legacy`, or else in Windows-1252.
    """
    text, codec, _ = as_typed(data, legacy)
    if "\r" in text:
        has_old_mac_lines = ends_lines_with_returns(text)
        text = text.replace("\r\n", "\n")
        if has_old_mac_lines:
            text = text.replace("\r", "\n")
    if text.isascii():
        return Decoded(text, "ascii")
    return Decoded(text, "utf-8" if codec.startswith(("utf-16", "utf-32")) else codec)


def ends_lines_with_returns(text: str) -> bool:
    """Whether a lone carriage return ends a line. Among ordinary lines, it is a character."""
    return text.count("\r") - text.count("\r\n") > text.count("\n")


def clean_text(data: bytes, legacy: str = "") -> str:
    """The text of a database or command file, in the one form that the engine computes on."""
    return composed(decode(data, legacy).text)


def misread_line(data: bytes, legacy: str = "") -> int:
    """The first line that makes no sense in the encoding that we read `data` in; or else 0."""
    text, encoding = decode(data, legacy)
    if encoding == legacy:
        odd = re.search("\ufffd", text)
    elif encoding in ("ascii", "utf-8") and not re.search("[\udc80-\udcff]", text):
        return 0
    elif japanese := _as_shift_jis(data):
        text, odd = japanese, re.search("[^\0-\x7f]", japanese)
    else:
        text = composed(text)
        # Western words have few accents in a row, and no signs among their letters.
        odd = re.search(
            r"[^\0-\x7f\xa0‘-…–—]{4}|[£¥¯³¹¼¾©¦][a-zß-ÿ»]|[a-z][¿¹¾¶±³][a-z ]|[øìè][íá]", text
        )
    return text.count("\n", 0, odd.start()) + 1 if odd else 0


def _as_shift_jis(data: bytes) -> str:
    """`data` as Shift-JIS, if that gives Japanese words and not just stray characters."""
    try:
        text = data.decode("cp932")
    except UnicodeDecodeError:
        return ""
    in_words = sum(map(len, re.findall("[\u3000-\u30ff\u4e00-\u9fff]{2,}", text)))
    return text if in_words > 0.7 * len(re.findall("[^\0-\x7f]", text)) else ""


def composed(text: str) -> str:
    """`text` with accents composed, and with stray bytes read as Windows-1252."""
    if text.isascii():
        return text
    from unicodedata import normalize

    try:
        text.encode()
    except UnicodeEncodeError:
        text = re.sub("[\ud800-\udfff]", _windows_character, text)
    # One combining accent makes `normalize` slow on all that it is given, so it gets a few lines
    # at a time.
    return "".join([normalize("NFC", x) for x in re.findall(r"(?s).{1,1000}[^\n]*", text)])


def _windows_character(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace")


def as_typed(data: bytes, legacy: str = "") -> TypedText:
    """Work out the encoding of `data`, and decode it. `decode` describes `legacy`."""
    if wide := _as_wide_text(data):
        return wide
    mark = codecs.BOM_UTF8 if data.startswith(codecs.BOM_UTF8) else b""
    data = data.removeprefix(mark)
    try:
        return TypedText(data.decode(), "utf-8", mark)
    except UnicodeDecodeError:
        if legacy:
            return TypedText(data.decode(legacy, "replace"), legacy, mark)
    text = data.decode("utf-8", "surrogateescape")
    if re.search("[^\0-\x7f\udc80-\udcff]", text):  # It is UTF-8 with some stray bytes.
        return TypedText(text, "utf-8", mark)
    codec = "cp1252" if re.search(b"[\x80-\x9f]", data) else "latin-1"
    return TypedText(data.decode(codec, "surrogateescape"), codec, mark)


def _as_wide_text(data: bytes) -> TypedText | None:
    """The text of a file in UTF-16 or UTF-32, or None for any other."""
    if b"\0" not in data[:_SAMPLE]:
        return None
    for mark, codec in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return TypedText(data[len(mark) :].decode(codec, "replace"), codec, mark)
    if unmarked := _unmarked_utf16(data):
        return TypedText(data.decode(unmarked, "replace"), unmarked, b"")
    return None


def _unmarked_utf16(data: bytes) -> str | None:
    """Without a mark, UTF-16 shows itself by a zero in every other byte, newlines included."""
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if odd > len(sample) / 5 > 8 * even and (b"\n\0" in data or b"\r\0" in data):
        return "utf-16-le"
    if even > len(sample) / 5 > 8 * odd and (b"\0\n" in data or b"\0\r" in data):
        return "utf-16-be"
    return None


def input_encoding(name: str) -> str:
    """Check that a database can be in the encoding `name`, and return it."""
    name = re.sub("(?i)^latin-", "latin", name)
    try:
        usable = b"%A a\n\xa1".decode(name, "replace").startswith("%A a\n")
    except (LookupError, ValueError):
        usable = False
    if not usable:
        raise InputError(f"unknown encoding {quoted(name)}; try latin-2, cp1251 or shift-jis")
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
