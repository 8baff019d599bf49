"""The fields that come from a work: its date in the document's language, `{edition}` and so on."""

from __future__ import annotations

from refer_core.commands.settings import Settings
from refer_core.languages.date_terms import ENGLISH_DATES, date_terms_for
from refer_core.refer_formatter import bibtex_labels
from refer_core.refer_formatter.reference import Reference
from refer_core.text.dates import date_key_with_era
from refer_core.text.escaping import escape
from refer_core.text.names import in_own_order
from refer_core.works.date_parts import Date, date_in_language, read_date
from refer_core.works.fields import parse_fields
from refer_core.works.record_view import troff_of

#: The fields that are sort keys already.
SORT_KEYS = ("bibtex-order", "contrib-order", "newest-first")
_BACKWARDS = str.maketrans("0123456789ABCDEFGHIJKL", "9876543210LKJIHGFEDCBA")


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


def named_field(reference: Reference, name: str, settings: Settings) -> str:
    """A field of the work by its name in CSL or in its own file, as troff; or else ""."""
    if name in bibtex_labels.FIELDS:
        return bibtex_labels.FIELDS[name](reference, settings)
    if name == "newest-first":
        return _newest_first("".join(reference.dates[:1]))
    work = reference.work
    origins = {origin: variable for variable, origin in work.origins.items()}
    spellings = (name, name.upper(), origins.get(name, ""))
    variable = next(filter(work.variables().__contains__, spellings), "")
    if variable in work.names:
        return settings.join_names([in_own_order(x.as_refer()) for x in work.names[variable]])
    if variable in work.dates:
        return escape(date_in_language(work.dates[variable], settings.language))
    if variable:
        return troff_of(work.texts[variable], marks_formulas=settings.marks_formulas)
    if name == "type":
        return escape(work.type)
    return escape(work.custom.get(name, ""))


def _newest_first(date: str) -> str:
    """A sort key for `date`. Digits sort before `|`, which sorts before `~`."""
    key = date_key_with_era(date)
    if key.startswith("-"):
        return "|" + key[1:].translate(_BACKWARDS)
    return key.translate(_BACKWARDS) + "~" if key[0].isdigit() else "~"
