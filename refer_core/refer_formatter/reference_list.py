"""A list of references: which are the same work, their order, and their labels."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from operator import attrgetter

from refer_core.commands.settings import ALL, Settings
from refer_core.diagnostics import Diagnostic, Place, Report
from refer_core.library.database import Record
from refer_core.refer_formatter.evaluation import ExpressionCompiler
from refer_core.refer_formatter.reference import Reference
from refer_core.refer_formatter.sort_keys import SortKeys
from refer_core.works.fields import Fields, read_fields


class Numbering:
    """How many references there have been, in all and with each tentative label."""

    def __init__(self) -> None:
        self.count = 0
        self.serials: Counter[str] = Counter()


class ReferenceList:
    """The references cited under one set of settings.

    When references are not accumulated, each is labelled as it is added. Otherwise labels are known
    only after `close`.
    """

    def __init__(
        self, settings: Settings, report: Report, numbering: Numbering | None = None
    ) -> None:
        """References are numbered from the start, unless they carry on an earlier `numbering`."""
        self.settings = settings
        self._report = report
        self._references: list[Reference] = []
        self._known: dict[Hashable, Reference] = {}
        self._numbering = numbering or Numbering()
        self._variable = settings.label.varies()
        self._sort_keys = SortKeys(settings)
        compiler = ExpressionCompiler(settings)
        self._tentative_label = ExpressionCompiler(settings, tentative=True).compile(settings.label)
        self._label = compiler.compile(settings.label)
        self._short_label = settings.short_label and compiler.compile(settings.short_label)
        self._date = settings.date_as_label and compiler.compile(settings.date_as_label)

    def cite(
        self, record: Record | None, inline: str, place: Place, *, failed: bool = False
    ) -> Reference:
        """The reference for a record, for fields given in a citation, or for the two combined.

        A `failed` look-up is never the same work as another.
        """
        extra = read_fields(inline, self.settings) if inline else {}
        identity: Hashable = record or tuple((k, *extra[k]) for k in sorted(extra))
        if reference := self._known.get(identity) if not failed else None:
            if record and any(reference.fields.get(name) != extra[name] for name in extra):
                message = "this work was cited before, so the fields given here are ignored"
                self._report(Diagnostic("citation", message, place))
            return reference
        fields = read_fields(self._text_of(record), self.settings) | extra if record else extra
        reference = self.add(fields, record, inline, cited=True)
        if self.settings.accumulate and identity and not failed:
            self._known[identity] = reference
        return reference

    def _text_of(self, record: Record) -> str:
        if not (self.settings.marks_formulas and record.database.is_imported):
            return record.text
        from refer_core.works.record_view import record_of

        work = record.work
        return record_of(work, marks_formulas=True) if work.has_formulas() else record.text

    def add(
        self, fields: Fields, record: Record | None, inline: str = "", *, cited: bool = False
    ) -> Reference:
        """A new reference, whatever else the list holds."""
        reference = Reference(fields, record, inline)
        if self.settings.language and "D" in fields:
            from refer_core.refer_formatter.derived_fields import translated_date

            fields["D"] = [translated_date(reference, self.settings.language)]
        if self.settings.style or self.settings.language:
            reference.name_keys = self._sort_keys.lead_keys(reference)
        reference.tentative_label = self._tentative_label(reference)
        if self.settings.accumulate:
            self._references.append(reference)
        elif self.settings.label_in_reference or (cited and self.settings.label_in_text):
            self._number(reference)
            self._give_label(reference)
        else:
            # With no label to write, GNU refer leaves the date alone (case labels/unwritten).
            self._numbering.count += 1
        return reference

    def close(self) -> list[Reference]:
        """Sort and label the accumulated references, and return them in order."""
        references, settings = self._references, self.settings
        shortens = self._shortens_authors()
        if shortens:
            from refer_core.refer_formatter import authors
        if shortens and settings.is_author_year:
            authors.unite_spellings(references)
            for reference in references:
                reference.tentative_label = self._tentative_label(reference)
        if settings.sort:
            for reference in references:
                reference.sort_key = self._sort_keys.of(reference)
            references.sort(key=attrgetter("sort_key"))
        if shortens:
            authors.shorten_authors(references, settings)
        for reference in references:
            self._number(reference)
        for reference in references:
            # To GNU refer, a label with no field in it always clashes (case labels/constant).
            if self._variable:
                reference.clashes = self._numbering.serials[reference.tentative_label] > 1
            self._give_label(reference)
        return references

    def _shortens_authors(self) -> bool:
        """GNU refer shortens `@` only in a list that is sorted by all the authors first."""
        settings = self.settings
        by_authors = settings.sort[:1] == (("A", ALL),)
        return (by_authors or settings.is_author_year) and settings.label.uses("@")

    def _number(self, reference: Reference) -> None:
        numbering = self._numbering
        reference.number = numbering.count
        reference.serial = numbering.count = numbering.count + 1
        if self._variable:
            reference.serial = numbering.serials.get(reference.tentative_label, 0) + 1
            numbering.serials[reference.tentative_label] = reference.serial

    def _give_label(self, reference: Reference) -> None:
        reference.label = self._label(reference)
        reference.short_label = (
            self._short_label(reference) if self._short_label else reference.label
        )
        if self._date:
            if date := self._date(reference):
                reference.fields["D"] = [str(date)]
            else:
                reference.fields.pop("D", None)
