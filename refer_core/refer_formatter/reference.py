"""A reference, which is a cited work as refer's formatter sees it, and the fields of its entry."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from refer_core.commands.settings import ReferenceType, Settings
from refer_core.library.database import Record
from refer_core.library.work_source import WorkSource
from refer_core.text import letters, names
from refer_core.works.fields import Fields, parse_fields, reference_type

if TYPE_CHECKING:
    from collections.abc import Sequence

    from refer_core.works.work import Work


class TwoPartLabel(str):
    """A label that `<>` has divided. As a string it is the whole label."""

    __slots__ = ("first", "second")
    first: str
    second: str

    @classmethod
    def of(cls, first: str, separator: str, second: str) -> TwoPartLabel:
        """The label that has these parts."""
        label = cls(first + separator + second)
        label.first, label.second = first, second
        return label

    @property
    def separator(self) -> str:
        """What stands between the parts."""
        return self[len(self.first) : len(self) - len(self.second)]


class Reference:
    """A work's fields, and what its list works out about it, in the order given here."""

    __slots__ = (
        "authors", "clashes", "dates", "fields", "inline", "label", "name_keys", "number",
        "record", "serial", "short_label", "sort_key", "tentative_label",
    )  # fmt: skip

    def __init__(self, fields: Fields, record: Record | None = None, inline: str = "") -> None:
        self.fields = fields
        #: The field D as its record has it, for sorting. In `fields` it may be translated.
        self.dates: Sequence[str] = fields.get("D", ())
        self.record = record
        self.inline = inline  #: The fields that were given in the citation.
        self.name_keys: list[str] | None = None  #: The sort key of each author, once it is needed.
        self.tentative_label = ""
        self.sort_key: str | None = None
        self.number = 0  #: Its position in the list, from 0.
        self.serial = 1  #: Its position among the references with its tentative label, from 1.
        self.clashes = True  #: Whether another has its tentative label, or yet may.
        self.authors: str | None = None  #: The value of `@`, where the list has shortened it.
        self.label = ""
        self.short_label = ""

    @property
    def source(self) -> WorkSource:
        """Where its fields came from."""
        return WorkSource(self.record, self.inline)

    @property
    def work(self) -> Work:
        """All that is known of the work, which may be more than its fields show."""
        return self.source.work


class EntryFields(NamedTuple):
    """A reference with its fields finished, as troff text."""

    label: str | None  #: None under `no-label-in-reference`.
    type: ReferenceType
    fields: dict[str, str]  #: Reversed, joined and capitalized. The annotation is among them.
    several_editors: bool
    annotation: str  #: The name of the field that is the annotation, if there is one.
    sort_key: str | None


def entry_fields(reference: Reference, settings: Settings) -> EntryFields:
    """The fields of a reference that has been labelled."""
    source = reference.fields
    if reference.record and reference.record.database.is_imported:
        source = source | {x: list(map(names.in_own_order, source[x])) for x in "AE" if x in source}
        if settings.annotate != "K":  # They are the writer's own, and troff's input may be sent on.
            source.pop("K", None)
    finished = dict(source) if settings.reverse or settings.highlight_author else source
    for name, count in settings.reverse:
        if name == "A" and settings.style and "A" not in source and "Q" not in source:
            name = "E"  # noqa: PLW2901 - the editors stand where the authors would
        if name in source and not source[name][-1].endswith("\n"):
            values = source[name]
            finished[name] = [*map(names.reverse, values[:count]), *values[count:]]
    if settings.highlight_author:
        finished |= _with_authors_in_bold(finished, reference, settings)
    fields = {
        name: values[0] if len(values) == 1 else settings.join_names(values)
        for name, values in finished.items()
    }
    for name in settings.capitalize and set(settings.capitalize).intersection(fields):
        if name != settings.annotate:
            fields[name] = letters.small_capitals(fields[name])
    return EntryFields(
        reference.label if settings.label_in_reference else None,
        reference_type(source),
        fields,
        len(source.get("E", ())) > 1,
        settings.annotate if settings.annotate in fields else "",
        reference.sort_key,
    )


def _with_authors_in_bold(fields: Fields, reference: Reference, settings: Settings) -> Fields:
    """The fields of the authors, or else of the editors, with the highlighted names in bold."""
    from refer_core.works.name_parts import is_highlighted, read_name

    typed = parse_fields(reference.source.text)  # Here, no name has been cut to its initials.
    leads = [name for name in "AQ" if name in fields] or ["E"]
    return {
        name: [
            rf"\f[B]{printed}\f[P]"
            if is_highlighted(read_name(whole)[0], settings.highlight_author)
            else printed
            for printed, whole in zip(fields[name], typed[name], strict=True)
        ]
        for name in leads
        if name in fields
    }
