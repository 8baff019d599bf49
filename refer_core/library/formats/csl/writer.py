"""From a work to a CSL item, for a CSL-JSON file or for pandoc's metadata."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from refer_core.commands.settings import DATES, ROLES
from refer_core.library.formats.csl.markup import write_markup
from refer_core.text.runs import Run
from refer_core.works.capitals import in_sentence_case
from refer_core.works.date_parts import Date, season_number
from refer_core.works.name_parts import Name, split_particles
from refer_core.works.work import VERBATIM, Work

#: Writes styled text in the way that the reader of an item wants it.
Markup = Callable[[Sequence[Run]], object]


def csl_item(work: Work, key: str, markup: Markup, language: str = "") -> dict[str, Any]:
    """The CSL variables of `work`. `language` is that of a work which names none."""
    item: dict[str, Any] = {"id": key, "type": work.type}
    for role, names in work.names.items():
        item[role] = [_name_to_csl(name, work) for name in names]
    item |= {variable: _date_to_csl(date) for variable, date in work.dates.items()}
    for variable, text in in_sentence_case(work, language).items():
        item[variable] = work.plain(variable) if variable in VERBATIM else markup(text)
    return item


def csl_json_item(work: Work, key: str) -> dict[str, Any]:
    """The item for a CSL-JSON file. What came from such a file goes back as it was."""
    item = csl_item(work, key, write_markup)
    if work.source_format != "csl-json":
        custom = work.custom | ({"ids": ", ".join(work.aliases)} if work.aliases else {})
        return item | {"custom": custom} if custom else item
    source = work.source_fields
    renamed = [variable for variable, origin in work.origins.items() if origin != variable]
    kept = {name: value for name, value in source.items() if _is_well_formed(name, value)}
    return {k: v for k, v in item.items() if k not in renamed} | kept | {"id": key}


def _is_well_formed(variable: str, value: object) -> bool:
    if variable in ROLES:
        return isinstance(value, list) and all(isinstance(name, dict) for name in value)
    if variable in DATES:
        return isinstance(value, dict)
    is_text = variable not in ("categories", "custom")
    return not (is_text and isinstance(value, list | float) and value != [])


def _name_to_csl(name: Name, work: Work) -> dict[str, object]:
    if name.corporate:
        return {"literal": name.family}
    from_bibtex = work.source_format == "bibtex"
    particles, family = split_particles(name.family)
    if particles and from_bibtex and "useprefix" not in str(work.source_fields):
        particles, family = "", name.family  # Only braces can have kept them in the surname.
    if name.keeps_particle:
        particles, name = f"{name.particle} {particles}".strip(), name._replace(particle="")
    parts = {
        "family": family,
        # BibTeX takes `A.B.` for two initials.
        "given": re.sub(r"\.(?=\w)", ". ", name.given) if from_bibtex else name.given,
        "dropping-particle": name.particle,
        "non-dropping-particle": particles,
        "suffix": name.suffix,
        "comma-suffix": name.comma_suffix,
        "static-ordering": name.static_ordering,
    }
    return {part: value for part, value in parts.items() if value}


def _date_to_csl(date: Date) -> dict[str, object]:
    if not date.year:
        return {"literal": date.words}
    ends = [date[:3]] if date.end is None else [date[:3], date.end]
    if date.end_words:  # `season` could name only the first, so both go in place of months.
        ends = [(x.year, x.month or season_number(x.words), x.day) for x in (date, date.end_date)]
    data: dict[str, object] = {"date-parts": [list(filter(None, end)) or [0] for end in ends]}
    if date.words and not date.end_words:
        data["season"] = date.words
    if date.circa:
        data["circa"] = True
    return data
