"""The field D of a reference, in the language of its document."""

from __future__ import annotations

from refer_core.languages.date_terms import ENGLISH_DATES, date_terms_for
from refer_core.refer_formatter.reference import Reference
from refer_core.text.escaping import escape
from refer_core.works.date_parts import Date, read_date
from refer_core.works.date_words import date_in_language
from refer_core.works.fields import parse_fields


def translated_date(reference: Reference, language: str) -> str:
    """The field D, as troff text. The reference must have one."""
    typed = reference.fields["D"][0]
    if date_terms_for(language) is ENGLISH_DATES:
        return typed
    if reference.source.is_imported and "D" not in parse_fields(reference.inline):
        return escape(date_in_language(reference.work.dates["issued"], language))
    # What the writer typed in refer's format keeps its form, unless it is just a date in words.
    date = read_date(typed) if "\\" not in typed else None
    if date and not date.words and any(map(str.isalpha, typed)):
        return escape(date_in_language(date, language))
    return date_in_language(Date(words=typed), language)
