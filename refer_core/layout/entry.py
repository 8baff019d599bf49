"""An entry, laid out and decoded."""

from __future__ import annotations

import re
from collections.abc import Callable

from refer_core.commands.settings import REFERENCE_TYPES, Settings
from refer_core.databases.fields import parse_fields
from refer_core.labels.entries import Entry, make_entry
from refer_core.labels.evaluation import Compiler
from refer_core.labels.reference import Reference
from refer_core.layout.defaults import default_layout
from refer_core.layout.links import ADDRESS_FIELDS, further_links, with_links
from refer_core.layout.seams import join_tidily
from refer_core.text.decode import Decoder, Run, merge_runs
from refer_core.values import NamedTuple

Runs = tuple[Run, ...]


class LaidOut(NamedTuple):
    """The parts of an entry in a list."""

    label: Runs
    text: Runs
    annotation: Runs


class Layout:
    """Lays out entries under one set of settings."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        compiler = Compiler(settings, join=join_tidily)
        self._custom = {name: compiler.compile(each) for name, each in settings.layouts}

    def lay_out(self, reference: Reference, record: str, unknown: Callable[[str], None]) -> LaidOut:
        """The entry for `reference`, which was read from `record`."""
        entry = make_entry(reference, self._settings)
        entry = entry._replace(fields={k: _without_comment(v) for k, v in entry.fields.items()})
        custom = self._custom.get(REFERENCE_TYPES[entry.type])
        troff = custom(_finished(reference, entry)) if custom else default_layout(entry)
        text = _decoded(troff, unknown)
        annotation = _decoded(_prose(entry.fields.get(entry.annotation, "")), unknown)
        if not custom and re.search(f"%[{ADDRESS_FIELDS}]", record):
            # X and Z are discarded unless the writer says otherwise, but people keep URLs there.
            wanted = parse_fields(record, re.sub("[XZ]", "", self._settings.discard))
            for link in further_links(wanted, (*text, *annotation)):
                text = tuple(merge_runs([*text, Run(" " if text else ""), link]))
        return LaidOut(self._label(entry), text, annotation)

    def _label(self, entry: Entry) -> Runs:
        if entry.label is None:
            return ()
        opening, closing, _ = self._settings.bracket_label
        if any("superscript" in run.styles for run in Decoder().decode(opening + "1")):
            opening, closing = "", "."
        return tuple(Decoder().decode(opening.lstrip() + entry.label + closing.rstrip()))


def _finished(reference: Reference, entry: Entry) -> Reference:
    """The reference as a layout sees it: each field is one value, with its names joined."""
    finished = Reference({name: [value] for name, value in entry.fields.items()})
    finished.serial, finished.clashes = reference.serial, reference.clashes
    finished.authors = reference.authors
    return finished


def _without_comment(value: str) -> str:
    """In a layout, a field's comment would swallow the fields after it."""
    return re.sub(r"""(\\[^"#])|[ \t]*\\["#].*""", r"\1", value) if "\\" in value else value


def _prose(lines: str) -> str:
    """An annotation without the names of the requests in it."""
    return re.sub(r"(?m)^\.[A-Za-z]{1,2}\b ?", "", lines).strip()


def _decoded(troff: str, unknown: Callable[[str], None]) -> Runs:
    return tuple(with_links(Decoder(unknown).decode(troff)))
