"""A list of references: which are the same work, their order, and their labels."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from operator import attrgetter

from refer_core.commands.settings import ALL, Settings
from refer_core.databases.database import Record
from refer_core.databases.fields import Fields, read_fields
from refer_core.diagnostics import Diagnostic, Place, Report
from refer_core.labels.evaluation import Compiler
from refer_core.labels.reference import Reference
from refer_core.labels.sort_keys import sort_key


class ReferenceList:
    """The references cited under one set of settings, numbered from the start.

    When references are not accumulated, each is labelled as it is added. Otherwise labels are known
    only after `close`.
    """

    def __init__(self, settings: Settings, report: Report) -> None:
        self.settings = settings
        self._report = report
        self._references: list[Reference] = []
        self._known: dict[Hashable, Reference] = {}
        self._serials: Counter[str] = Counter()
        self._count = 0
        compiler = Compiler(settings)
        self._tentative_label = Compiler(settings, tentative=True).compile(settings.label)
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
        reference = self.add(read_fields(record.text, self.settings) | extra if record else extra)
        if self.settings.accumulate and identity and not failed:
            self._known[identity] = reference
        return reference

    def add(self, fields: Fields) -> Reference:
        """A new reference, whatever else the list holds."""
        reference = Reference(fields)
        reference.tentative_label = self._tentative_label(reference)
        if self.settings.accumulate:
            self._references.append(reference)
        else:
            self._number(reference)
            self._give_label(reference)
        return reference

    def close(self) -> list[Reference]:
        """Sort and label the accumulated references, and return them in order."""
        references, settings = self._references, self.settings
        if settings.sort:
            for reference in references:
                reference.sort_key = sort_key(reference, settings)
            references.sort(key=attrgetter("sort_key"))
            if settings.sort[0] == ("A", ALL) and settings.label.uses("@"):
                from refer_core.labels.authors import shorten_authors

                shorten_authors(references, settings)
        for reference in references:
            self._number(reference)
        for reference in references:
            # To GNU refer, an empty tentative label always clashes (case labels/empty-tentative).
            tentative = reference.tentative_label
            reference.clashes = self._serials[tentative] > 1 or not tentative
            self._give_label(reference)
        return references

    def _number(self, reference: Reference) -> None:
        reference.number = self._count
        self._count += 1
        reference.serial = self._serials.get(reference.tentative_label, 0) + 1
        self._serials[reference.tentative_label] = reference.serial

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
