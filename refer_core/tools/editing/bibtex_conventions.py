"""How the entries of a BibTeX file are set out, so that a new one looks like them."""

import re
from collections.abc import Sequence
from typing import NamedTuple
from unicodedata import normalize

from refer_core.library.database import EntrySpans, FieldSpans
from refer_core.library.formats.latex.tables import ACCENTS
from refer_core.text.mathematics import tex_for
from refer_core.tools.editing.editor import commonest

_BIBLATEX_FIELDS = ("journaltitle", "date", "location")
_BIBTEX_FIELDS = ("journal", "year", "address")
_ACCENTS = {mark: name for name, mark in ACCENTS.items() if len(name) == 1 and name not in "bt"}
_COMMANDS = {
    "ß": "ss", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE",
    "ı": "i", "đ": "dj", "Đ": "DJ",
}  # fmt: skip
_SIGNS = {
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "‐": "-",
    "…": r"{\ldots}",
}


class BibtexConventions(NamedTuple):
    """The habits of one file. The defaults are those of a new one."""

    indent: str = "  "
    equals: str = " = "
    column: int = 0  #: Where the signs `=` stand, if they are aligned.
    has_last_comma: bool = True
    types_in_capitals: bool = False
    fields_in_capitals: bool = False
    is_biblatex: bool = False
    spells_accents: bool = False  #: Whether it has `{\"u}` and never `ü`.

    def field(self, name: str, value: str) -> str:
        """One field, with its indent but no comma. `value` has its braces."""
        name = name.upper() if self.fields_in_capitals else name
        padded = name.ljust(self.column - len(self.equals.partition("=")[0]))
        return f"{self.indent}{padded}{self.equals}{value}"


def conventions_of(text: str, entries: Sequence[EntrySpans]) -> BibtexConventions:
    """The conventions of some entries of a file whose text, as it was typed, is `text`."""
    entries = [entry for entry in entries if entry.fields]
    fields = [field for entry in entries for field in entry.fields]
    if not fields:
        return BibtexConventions()
    between = [text[field.whole.start + len(field.name) : field.value.start] for field in fields]
    columns = [len(x.name) + gap.find("=") for x, gap in zip(fields, between, strict=True)]
    column = commonest(columns, 0)
    is_aligned = 2 * columns.count(column) > len(columns) and len(set(between)) > 1
    equals = commonest((re.sub(r"\s+", " ", gap) for gap in between), " = ")
    names = [field.name for field in fields]
    return BibtexConventions(
        indent=commonest(
            (x for field in fields if (x := _indent_of(text, field)) is not None), "  "
        ),
        equals=equals,
        column=column if is_aligned else 0,
        has_last_comma=commonest(
            ("," in text[x.fields[-1].whole.end : x.whole.end] for x in entries), True
        ),
        types_in_capitals=commonest(
            (text[x.whole.start + 1 : x.whole.start + 3].isupper() for x in entries), False
        ),
        fields_in_capitals=commonest(
            (text[x.whole.start : x.whole.start + 2].isupper() for x in fields), False
        ),
        is_biblatex=sum(map(names.count, _BIBLATEX_FIELDS)) > sum(map(names.count, _BIBTEX_FIELDS)),
        spells_accents=text.isascii() and bool(re.search(r"""\\["'`^~]\{?[A-Za-z]""", text)),
    )


def _indent_of(text: str, field: FieldSpans) -> str | None:
    """The space before a field, or None if it does not start its line."""
    found = re.search(r"[\r\n]([ \t]*)\Z", text[max(field.whole.start - 40, 0) : field.whole.start])
    return found[1] if found else None


def in_ascii(character: str) -> str | None:
    r"""LaTeX for a character, such as `{\"u}`; or None if we know none."""
    if character in _SIGNS:
        return _SIGNS[character]
    if character in _COMMANDS:
        return rf"{{\{_COMMANDS[character]}}}"
    letter, *accents = list(normalize("NFD", character))
    if letter.isascii() and accents and all(map(_ACCENTS.__contains__, accents)):
        for command in map(_ACCENTS.__getitem__, accents):
            is_bare = len(letter) == 1 and not command.isalpha()
            letter = rf"\{command}{letter}" if is_bare else rf"\{command}{{{letter}}}"
        return f"{{{letter}}}"
    tex = tex_for(character)
    return f"{{${tex}$}}" if tex else None
