"""The parts of a work that a sentence can mention: its authors, its year and its title."""

from __future__ import annotations

import re

from refer_core.commands.settings import Settings
from refer_core.languages.date_terms import date_terms_for
from refer_core.languages.terms import terms_for
from refer_core.refer_formatter.authors import join_authors, lead_people
from refer_core.refer_formatter.defaults import QUOTED_TITLES
from refer_core.refer_formatter.reference import Reference
from refer_core.text.dates import split_year_and_era
from refer_core.text.names import surname_with_particles
from refer_core.works.fields import first, reference_type


def authors(reference: Reference, settings: Settings) -> str:
    """Surnames, cut short as `et-al` says; else the corporate author, the editors or the title."""
    if reference.authors is not None:
        return reference.authors
    if people := lead_people(reference):
        return join_authors([surname_with_particles(name) for name in people], 1, settings)
    return first(reference.fields, "Q") or title(reference, settings)


def year(reference: Reference, settings: Settings) -> str:
    """The year, with any letter that `date-as-label` gave it."""
    year_bc = date_terms_for(settings.language).year_bc
    date, digits, rest = split_year_and_era(first(reference.fields, "D"), year_bc)
    if not digits:
        return date or terms_for(settings.language).no_date
    return digits + re.split("[^a-z]", rest)[0]


def title(reference: Reference, settings: Settings) -> str:
    """The title, in quotes or in italics as the default layout has it."""
    fields = reference.fields
    if "T" in fields and reference_type(fields) in QUOTED_TITLES:
        return terms_for(settings.language).quotes.format(first(fields, "T"))
    text = first(fields, "T") or first(fields, "B") or first(fields, "J")
    return rf"\fI{text}\fR" if text else "Untitled"
