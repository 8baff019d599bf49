"""The fields of an entry, as the macro packages and our own layout get them."""

from __future__ import annotations

from refer_core.commands.settings import ReferenceType, Settings
from refer_core.labels.reference import Reference
from refer_core.text import letters, names
from refer_core.values import NamedTuple
from refer_core.works.fields import reference_type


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
    fields = {
        name: values[0] if len(values) == 1 else settings.join_names(values)
        for name, values in source.items()
    }
    for name, count in settings.reverse:
        if name == "A" and settings.style and "A" not in source and "Q" not in source:
            name = "E"  # noqa: PLW2901 - the editors stand where the authors would
        if name in fields and not fields[name].endswith("\n"):
            values = source[name]
            reversed_names = [*map(names.reverse, values[:count]), *values[count:]]
            fields[name] = settings.join_names(reversed_names)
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
