"""An entry, laid out and decoded."""

from __future__ import annotations

import re
from collections.abc import Callable

from refer_core.commands.settings import Settings
from refer_core.languages.terms import terms_for
from refer_core.refer_formatter.defaults import default_layout
from refer_core.refer_formatter.details import (
    Details,
    details_of,
    tidied,
    with_editors_first,
    with_volume_in_words,
)
from refer_core.refer_formatter.entry_fields import EntryFields, entry_fields
from refer_core.refer_formatter.evaluation import Compiler
from refer_core.refer_formatter.reference import Reference
from refer_core.text.addresses import link_to, with_links
from refer_core.text.decode import Decoder
from refer_core.text.joining import join_tidily
from refer_core.text.runs import Run, merge_runs

Runs = tuple[Run, ...]


class Layout:
    """Lays out entries under one set of settings."""

    def __init__(self, settings: Settings, unknown: Callable[[Reference, str], None]) -> None:
        """`unknown` is told of each escape in a reference that has no meaning outside troff."""
        self._settings = settings
        self._unknown = unknown
        compiler = Compiler(settings, join=join_tidily)
        self._custom = {kind: compiler.compile(each) for kind, each in settings.layouts}
        opening, closing, _ = settings.bracket_label
        if any("superscript" in run.styles for run in Decoder().decode(opening + "1")):
            opening, closing = "", "."
        self._brackets = opening.lstrip(), closing.rstrip()

    def label(self, reference: Reference) -> Runs:
        """The label of an entry with its brackets, or nothing in a list with no labels."""
        if not self._settings.label_in_reference:
            return ()
        return tuple(Decoder().decode(self.bracketed(reference)))

    def bracketed(self, reference: Reference) -> str:
        """A label as a list shows it, as troff text: `[1]`, or `1.` if marks are raised."""
        return reference.label.join(self._brackets)

    def troff(self, reference: Reference) -> tuple[str, list[Run]]:
        """An entry as troff text, and the addresses that come after that."""
        settings = self._settings
        entry = tidied(entry_fields(reference, settings), reference, settings)
        if custom := self._custom.get(entry.type):
            return custom(_as_layouts_see_it(reference, entry)), []
        entry = with_volume_in_words(with_editors_first(entry, settings), reference, settings)
        details = details_of(entry, reference, settings)
        return default_layout(entry, details, terms_for(settings.language)), address_runs(details)

    def text(self, reference: Reference) -> Runs:
        """An entry without its label."""
        troff, addresses = self.troff(reference)
        text = self._decoded(troff, reference)
        if not addresses:
            return text
        return tuple(merge_runs([*text, Run(" " if text else ""), *addresses]))

    def annotation(self, reference: Reference) -> Runs:
        """The annotation, without the names of the requests in it."""
        lines = "".join(reference.fields.get(self._settings.annotate, ()))
        if not lines:
            return ()
        return self._decoded(re.sub(r"(?m)^\.[A-Za-z]{1,2}\b ?", "", lines).strip(), reference)

    def _decoded(self, troff: str, reference: Reference) -> Runs:
        decoder = Decoder(lambda escape: self._unknown(reference, escape))
        return tuple(with_links(decoder.decode(troff)))


def address_runs(details: Details) -> list[Run]:
    """The URL and the DOI of a work as links, with the date on which the URL was seen."""
    runs = [run for address in details.addresses for run in (Run(" "), link_to(address))][1:]
    if details.accessed:
        seen = Decoder().decode(f"{' ' if runs else ''}({details.accessed})")
        runs[1:1] = seen
    return runs


def _as_layouts_see_it(reference: Reference, entry: EntryFields) -> Reference:
    """For a `layout`, each field is one value, with its names joined."""
    finished = Reference({name: [value] for name, value in entry.fields.items()})
    finished.serial, finished.clashes = reference.serial, reference.clashes
    finished.authors, finished.record = reference.authors, reference.record
    finished.inline = reference.inline
    return finished
