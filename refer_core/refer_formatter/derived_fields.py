"""The fields that come from a work: its date in the document's language, `{edition}` and so on."""

import re
from collections.abc import Callable, Sequence
from unicodedata import normalize

from refer_core.commands.settings import Settings
from refer_core.languages import ENGLISH_DATES, collation_transform, date_terms_for
from refer_core.library.formats.bibtex.names import NameWords, split_list, split_name
from refer_core.refer_formatter.reference import Reference
from refer_core.text.dates import date_key_with_era, split_year
from refer_core.text.decode import escape
from refer_core.text.letters import NAME_SEPARATOR, PART_SEPARATOR, sort_key
from refer_core.text.names import OTHERS, in_own_order
from refer_core.works.date_parts import Date, date_in_language, read_date
from refer_core.works.fields import first, parse_fields
from refer_core.works.name_parts import Name
from refer_core.works.record_view import troff_of
from refer_core.works.work import Work

# The labels and the order of BibTeX's standard styles. One author gives `Knu84`, and several give
# their initials: `ASU86`, or `ABC+86` for five or more. sphinxcontrib-bibtex has nearly the same
# rules, but applies them to a name as it was typed. So it labels `M{\"u}ller` as `Muller80`, and
# sorts it after `Mz`. A site that moves to us must keep its labels, so those rules are here too,
# under the names that start with `contrib`.

_MOST_INITIALS = 4


def _year_of(reference: Reference) -> str:
    return split_year(first(reference.fields, "D"))[1]


def _label_from_initials(initials: Sequence[str], whole_surname: str) -> str:
    """The letters of a label. An item of `initials` is "+" for `others`."""
    if len(initials) > _MOST_INITIALS:
        return "".join(initials[: _MOST_INITIALS - 1]) + "+"
    if len(initials) == 1 and len(initials[0]) < 2:
        return whole_surname[:3]
    return "".join(initials)


def _surname_initials(name: Name) -> str:
    """The first letter of each word of a surname. An organisation's name counts as one word."""
    if name.family == OTHERS:
        return "+"
    letters = re.findall(r"(?<![\w'’])\w", name.full_surname)
    return "".join(letters[:1] if name.corporate else letters)


def _alpha_label(reference: Reference, _settings: Settings) -> str:
    work = reference.work
    people = work.lead_people
    if not people:
        word = work.custom.get("key") or work.key or work.plain("title")
        return escape(word[:3] + _year_of(reference)[-2:])
    initials = list(map(_surname_initials, people))
    surname = re.sub(r"\W", "", people[0].family)
    return escape(_label_from_initials(initials, surname) + _year_of(reference)[-2:])


def _bibtex_sort_key(reference: Reference, settings: Settings) -> str:
    work, respell = reference.work, collation_transform(settings.language)
    title = re.sub("(?i)^(?:the|an?) ", "", work.plain("title"))
    names = [PART_SEPARATOR.join((x.full_surname, x.given, x.suffix)) for x in work.lead_people]
    parts = (
        NAME_SEPARATOR.join(names) or work.custom.get("key") or title,
        _year_of(reference),
        title,
    )
    return "\0".join(sort_key(respell(part.replace("\\", ""))) for part in parts)


def _typed_people(work: Work, *, editors: bool) -> list[NameWords]:
    """The authors as BibTeX's field spells them; with none, perhaps the `editors`."""
    typed = work.source_fields.get("author") or (editors and work.source_fields.get("editor"))
    return [split_name(name) for name in split_list(str(typed or ""))]


def _ascii_letters(words: Sequence[str]) -> str:
    return re.sub("[^A-Za-z0-9]", "", normalize("NFD", "".join(words)))


def _typed_initials(name: NameWords) -> str:
    """The initials of a surname as it was typed, as sphinxcontrib-bibtex takes them."""
    parts = re.split(r"[\s-]", " ".join([*name.particle, *name.family]))
    return _ascii_letters([part[0] if part.isalpha() else part for part in parts])


def _contrib_label(reference: Reference, settings: Settings) -> str:
    """The label that sphinxcontrib-bibtex's style `alpha` gives a work."""
    work = reference.work
    if work.source_format != "bibtex":
        return _alpha_label(reference, settings)
    kind, fields = work.source_type, {k: str(v) for k, v in work.source_fields.items()}
    if kind == "proceedings":
        people = [split_name(name) for name in split_list(fields.get("editor", ""))]
    else:
        people = _typed_people(work, editors=kind in ("book", "inbook"))
    if people:
        initials = ["+" if x.family == [OTHERS] else _typed_initials(x) for x in people]
        letters = _label_from_initials(initials, _ascii_letters(people[0].family))
    elif "key" not in fields and "organization" in fields and kind in ("proceedings", "manual"):
        letters = fields["organization"].removeprefix("The ")
    else:
        letters = fields.get("key", work.key)[:3]
    return escape(letters + fields.get("year", "").strip()[-2:])


def _contrib_sort_key(reference: Reference, settings: Settings) -> str:
    work = reference.work
    if work.source_format != "bibtex":
        return _bibtex_sort_key(reference, settings)
    people = _typed_people(work, editors=work.source_type in ("book", "inbook"))
    parts = [part for x in people for part in ([*x.particle, *x.family], x.given, x.suffix)]
    year, title = (" ".join(str(work.source_fields.get(x, "")).split()) for x in ("year", "title"))
    return "\0".join(("  ".join(map(" ".join, parts)).lower(), year, title))


#: The named fields that these styles use in `label` and `sort`.
FIELDS: dict[str, Callable[[Reference, Settings], str]] = {
    "bibtex-label": _alpha_label,
    "bibtex-order": _bibtex_sort_key,
    "contrib-label": _contrib_label,
    "contrib-order": _contrib_sort_key,
}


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
    if name in FIELDS:
        return FIELDS[name](reference, settings)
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
