"""Spells marks and entries as troff, for the macro packages."""

from __future__ import annotations

from collections.abc import Sequence

from refer_core.commands.settings import REFERENCE_TYPES, Settings
from refer_core.labels.entries import Entry
from refer_core.labels.marks import CLOSING, OPENING, Piece
from refer_core.text.punctuation import ends_sentence, is_page_range, split_punctuation
from refer_core.troff.citations import ClassicCitation

LIST_START, LIST_END = ".]<\n", ".]>\n"


def line_with_mark(
    line: str, mark: list[Piece], citations: Sequence[ClassicCitation], settings: Settings
) -> str:
    """`line`, followed by the mark for the citations that came after it."""
    line, punctuation = split_punctuation(line) if settings.move_punctuation else (line, "")
    texts = [
        citations[piece.citation].opening
        if piece.kind == OPENING
        else citations[piece.citation].closing
        if piece.kind == CLOSING
        else piece.text
        for piece in mark
    ]
    return f"{line}{''.join(texts)}{punctuation}\n"


def entry_text(entry: Entry, settings: Settings) -> str:
    """The definitions and macro calls for one reference."""
    fields = entry.fields
    lines = [] if entry.sort_key is None else ['.\\"' + entry.sort_key]
    if entry.label is not None:
        lines.append(_string("F", entry.label))
    lines.append(".]-")
    for name in sorted(fields):
        value = fields[name]
        if name == entry.annotation:
            continue
        lines.append(f".de [{name}\n{value}.." if value[-1:] == "\n" else _string(name, value))
        if name == "P":
            lines.append(".nr [P 1" if is_page_range(value) else ".nr [P 0")
        elif name == "E":
            lines.append(".nr [E 1" if entry.several_editors else ".nr [E 0")
    for name in "TAO":
        if name in fields:
            lines.append(f".nr [{name} {'1' if ends_sentence(fields[name]) else '0'}")
    lines.append(f".][ {entry.type} {REFERENCE_TYPES[entry.type]}\n")
    if entry.annotation and settings.annotation_macro:
        lines[-1] += (
            f".{settings.annotation_macro}\n" + fields[entry.annotation].removesuffix("\n") + "\n"
        )
    return "\n".join(lines)


def _string(name: str, value: str) -> str:
    return f'.ds [{name} "{value}' if value.startswith((" ", "\\", '"')) else f".ds [{name} {value}"
