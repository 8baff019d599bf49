"""An entry: what the macro interface says about one reference."""

from __future__ import annotations

from refer_core.commands.settings import Settings
from refer_core.databases.fields import reference_type
from refer_core.labels.reference import Reference
from refer_core.text import letters, names
from refer_core.values import NamedTuple


class Entry(NamedTuple):
    """A reference with its fields finished, as troff text."""

    label: str | None  #: None under `no-label-in-reference`.
    type: int  #: An index into `REFERENCE_TYPES`.
    fields: dict[str, str]  #: Reversed, joined and capitalized. The annotation is among them.
    several_editors: bool
    annotation: str  #: The name of the field that is the annotation, if there is one.
    sort_key: str | None


def make_entry(reference: Reference, settings: Settings) -> Entry:
    """The entry of a reference that has been labelled."""
    source, joiners = reference.fields, settings.join_authors
    fields = {
        name: values[0] if len(values) == 1 else names.join(values, joiners)
        for name, values in source.items()
    }
    for name, count in settings.reverse:
        if name in fields and not fields[name].endswith("\n"):
            values = source[name]
            fields[name] = names.join(
                [*map(names.reverse, values[:count]), *values[count:]], joiners
            )
    for name in settings.capitalize and set(settings.capitalize).intersection(fields):
        if name != settings.annotate:
            fields[name] = letters.small_capitals(fields[name])
    return Entry(
        reference.label if settings.label_in_reference else None,
        reference_type(source),
        fields,
        len(source.get("E", ())) > 1,
        settings.annotate if settings.annotate in fields else "",
        reference.sort_key,
    )
