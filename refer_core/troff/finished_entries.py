"""Lists and notes that refer lays out itself, with the macros of `macros.tmac`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from refer_core.commands.settings import Settings
from refer_core.languages.terms import ENGLISH, terms_for
from refer_core.text.decode import plain_text
from refer_core.text.runs import max_label_width
from refer_core.troff.rendering import IF_MOM, macros, with_long_addresses
from refer_core.troff.scanner import Survey

_MOST_MEASURED = 20


class FinishedEntry(NamedTuple):
    """The parts of an entry, as troff text."""

    anchor: str
    label: str
    text: str
    annotation: str = ""


def preamble(settings: Settings, survey: Survey) -> str:
    """Our macros. mom prints its heading before we are called, so it is told the word now."""
    terms = terms_for(settings.language)
    if terms is ENGLISH or survey.names_bibliography:
        return macros()
    return f'{macros()}{IF_MOM}.BIBLIOGRAPHY_STRING "{terms.heading}"\n'


def mom_heading(settings: Settings, survey: Survey) -> str:
    """A heading for a list in mom, which prints one only for a list inside `.BIBLIOGRAPHY`."""
    if survey.heads_list:
        return ""
    return f"{IF_MOM}.if '\\n[.z]'' .HEADING 1 \"{terms_for(settings.language).heading}\"\n"


def finished_list(entries: Sequence[FinishedEntry], settings: Settings, survey: Survey) -> str:
    """A list under its heading. Its entries hang, with any labels in a column."""
    terms = terms_for(settings.language)
    lines = [".refer-list" if terms is ENGLISH else f'.refer-list "{terms.heading}"']
    for label in _widest_labels(entries):
        lines += [_label_string(label), ".refer-make-room"]
    for entry in entries:
        if settings.links:
            lines.append(f".refer-anchor {entry.anchor}")
        lines.append(".refer-entry")
        if entry.label:
            lines += [_label_string(entry.label), ".refer-label"]
        lines.append(f"\\&{entry.text}")
        if entry.annotation:
            lines += [".br", f"\\&{entry.annotation}"]
        lines.append(".refer-entry-end")
    text = "\n".join([*lines, ".refer-list-end\n"])
    return mom_heading(settings, survey) + with_long_addresses(text)


def _widest_labels(entries: Sequence[FinishedEntry]) -> list[str]:
    """The labels that may be the widest of the column. Only troff can measure them."""
    lengths = {entry.label: len(plain_text(entry.label)) for entry in entries if entry.label}
    limit = max_label_width(list(lengths.values()))
    in_column = [label for label, length in lengths.items() if length <= limit]
    return sorted(in_column, key=lengths.__getitem__)[-_MOST_MEASURED:]


def _label_string(label: str) -> str:
    """A label goes into a string, where none of its quotes can end an escape or an argument."""
    return f'.ds refer-label-text "{label}'


def labelled_note(entry: FinishedEntry) -> str:
    """A footnote whose label is already in the text."""
    label = entry.label.replace('"', r"\[dq]")
    text = " ".join(filter(None, (entry.text, entry.annotation)))
    return with_long_addresses(
        f'.refer-labelled-note "{label}"\n\\&{text}\n.refer-labelled-note-end\n'
    )


def numbered_note(line: str, text: str) -> str:
    """`line`, with a footnote at its end that the macro package numbers."""
    return with_long_addresses(f"{line}\\c\n.refer-note\n\\&{text}\n.refer-note-end\n")
