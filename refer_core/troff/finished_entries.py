"""Lists and notes that refer lays out itself, with the macros of `macros.tmac`."""

from __future__ import annotations

from collections.abc import Sequence

from refer_core.commands.settings import Settings
from refer_core.languages.terms import ENGLISH, terms_for
from refer_core.troff.spelling import IF_MOM, macros, with_long_addresses
from refer_core.troff.survey import Survey
from refer_core.values import NamedTuple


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


def finished_list(entries: Sequence[FinishedEntry], settings: Settings) -> str:
    """A list under its heading. Its entries hang, with any labels in a column."""
    terms = terms_for(settings.language)
    lines = [".refer-list" if terms is ENGLISH else f'.refer-list "{terms.heading}"']
    labels = sorted((entry.label for entry in entries if entry.label), key=len)
    # The widest label is among the longest.
    lines += [f".nr refer-indent \\n[refer-indent]>?(\\w'{label}'+1n)" for label in labels[-20:]]
    for entry in entries:
        if settings.links:
            lines.append(f".refer-anchor {entry.anchor}")
        margin = entry.label and f"{entry.label}\\h'\\n[refer-indent]u-\\w'{entry.label}'u'"
        lines += [".refer-entry", f"\\&{margin}{entry.text}"]
        if entry.annotation:
            lines += [".br", f"\\&{entry.annotation}"]
        lines.append(".refer-entry-end")
    return with_long_addresses("\n".join([*lines, ".refer-list-end\n"]))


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
