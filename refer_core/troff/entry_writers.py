"""The ways to write the entries of refer's own formatter under a style or a new command."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from refer_core.commands.settings import Settings
from refer_core.refer_formatter.entry import EntryLayout
from refer_core.refer_formatter.reference import Reference, entry_fields
from refer_core.troff import gnu_entries
from refer_core.troff.finished_entries import (
    FinishedEntry,
    finished_list,
    labelled_note,
    mom_heading,
)
from refer_core.troff.package_entries import package_entry
from refer_core.troff.rendering import (
    IF_MOM,
    runs_as_troff,
    with_long_addresses,
    with_scripts_and_addresses,
)
from refer_core.troff.scanner import Survey


class EntryWriter:
    """Writes lists and notes under one set of settings."""

    def __init__(
        self, settings: Settings, survey: Survey, anchor: Callable[[Reference], str]
    ) -> None:
        self._settings = settings
        self._survey = survey
        self._anchor = anchor
        self._layout = EntryLayout(settings, lambda _reference, _escape: None)

    def listing(self, references: Sequence[Reference]) -> str:
        """A list of references."""
        settings = self._settings
        if self._survey.leaves_layout_to_us(settings):
            entries = [self._finished(each) for each in references]
            return finished_list(entries, settings, self._survey)
        texts = [gnu_entries.LIST_START]
        if settings.style and references and not self._survey.has_own_layout:
            texts.insert(0, mom_heading(settings, self._survey))
        for reference in references:
            anchor = self._anchor(reference) if settings.links else ""
            numbered = self._survey.numbers_bibliography or not settings.label_in_reference
            label = "" if numbered else self._layout.bracketed(reference)
            texts.append(self._for_package(reference, label, anchor))
        return with_long_addresses("".join([*texts, gnu_entries.LIST_END]))

    def note(self, reference: Reference, *, in_note: bool) -> str:
        """A reference that follows its citation. `in_note` says that mom's `.REF` has begun one."""
        settings = self._settings
        label = reference.label if settings.label_in_reference and not in_note else ""
        if self._survey.leaves_layout_to_us(settings):
            entry = self._finished(reference)._replace(label=label)
            return f"\\&{entry.text}\n" if in_note else labelled_note(entry)
        text = with_long_addresses(self._for_package(reference, label and label + "."))
        if in_note or not settings.style or self._survey.has_own_layout:
            return text
        # The other packages make a footnote of an entry by themselves.
        opening = f"{IF_MOM}.FOOTNOTE_MARKERS OFF\n{IF_MOM}.FOOTNOTE\n"
        return f"{opening}{text}{IF_MOM}.FOOTNOTE OFF\n{IF_MOM}.FOOTNOTE_MARKERS\n"

    def _for_package(self, reference: Reference, label: str, anchor: str = "") -> str:
        settings = self._settings
        if settings.helps_package:
            return package_entry(
                reference, settings, None if self._survey.has_own_layout else label, anchor
            )
        return gnu_entries.entry_text(entry_fields(reference, settings), settings)

    def _finished(self, reference: Reference) -> FinishedEntry:
        settings, layout = self._settings, self._layout
        troff, addresses = layout.troff(reference)
        texts = (
            with_scripts_and_addresses(troff, links=settings.links),
            runs_as_troff(addresses, links=settings.links),
        )
        return FinishedEntry(
            self._anchor(reference),
            layout.bracketed(reference) if settings.label_in_reference else "",
            " ".join(filter(None, texts)),
            "".join(reference.fields.get(settings.annotate, ())).strip(),
        )
