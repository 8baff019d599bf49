"""The parts of a work that a sentence can mention: its authors, its year and its title."""

from __future__ import annotations

import re

from refer_core.commands.settings import Settings
from refer_core.databases.fields import first, reference_type
from refer_core.labels.authors import join_authors
from refer_core.labels.reference import Reference
from refer_core.text.dates import split_year
from refer_core.text.names import surname

#: The types whose titles the default layout puts in quotes.
_QUOTED_TYPES = (1, 3, 4)


def authors(reference: Reference, settings: Settings) -> str:
    """Surnames, cut short as `et-al` says; else the corporate author, the editors or the title."""
    fields = reference.fields
    if reference.authors is not None:
        return reference.authors
    if "Q" in fields and "A" not in fields:
        return first(fields, "Q")
    if people := fields.get("A") or fields.get("E"):
        return join_authors([surname(name) for name in people], 1, settings)
    return title(reference, settings)


def year(reference: Reference, _settings: Settings) -> str:
    """The year, with any letter that `date-as-label` gave it."""
    date, digits, rest = split_year(first(reference.fields, "D"))
    letter = re.match("[a-z]*", rest)
    return digits + letter[0] if digits and letter else date or "n.d."


def title(reference: Reference, _settings: Settings) -> str:
    """The title, in quotes or in italics as the default layout has it."""
    fields = reference.fields
    if "T" in fields and reference_type(fields) in _QUOTED_TYPES:
        return f"“{first(fields, 'T')}”"
    text = first(fields, "T") or first(fields, "B") or first(fields, "J")
    return rf"\fI{text}\fR" if text else "Untitled"
