"""A work as the CSL item that citeproc is given."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from refer_core.formats.csl.writer import csl_item
from refer_core.languages.keyword_terms import keyword_in_language
from refer_core.languages.terms import is_english
from refer_core.text.runs import Run
from refer_core.works.date_parts import Date, season_number
from refer_core.works.name_parts import split_particles
from refer_core.works.sentence_case import TITLES, is_lowered
from refer_core.works.work import Work, is_periodical, unprotected


def reference(work: Work, name: str, language: str = "") -> dict[str, Any]:
    """`work` as an item of pandoc's `references`. A tuple in it is styled text.

    Where pandoc would read a BibTeX file in another way than we do and lose nothing by it, we
    follow pandoc, so that a style's words are the same as with `--citeproc`.
    """
    item = csl_item(work, name, tuple, language)
    for variable, date in work.dates.items():
        item[variable] = _date(item[variable], date)
    for role in work.names:
        item[role] = list(map(_name, item[role]))
    if "event-title" in item:  # Most styles still ask for it by its old name.
        item["event"] = item["event-title"]
    if work.source_format == "bibtex":
        _as_pandoc_reads_bibtex(item, work)
        _translate_keywords(item, work, language)
        _drop_idle_protection(item, work, language)
    return item


def _name(name: dict[str, Any]) -> dict[str, Any]:
    """A name with curly apostrophes. A particle that is part of the surname is kept there."""
    parts = {part: x.replace("'", "’") if isinstance(x, str) else x for part, x in name.items()}
    if split_particles(parts.get("family", ""))[0]:
        parts["family"] = f'"{parts["family"]}"'
    return parts


def _date(data: dict[str, Any], date: Date) -> dict[str, Any]:
    """citeproc prints a season only if it is given in place of the month."""
    for parts, words in zip(data.get("date-parts", ()), (date.words, date.end_words), strict=False):
        if len(parts) == 1 and season_number(words):
            parts.append(season_number(words))
            data.pop("season", None)
    return data


def _as_pandoc_reads_bibtex(item: dict[str, Any], work: Work) -> None:
    if work.origins.get("language") == "language" and is_english(work.plain("language")):
        del item["language"]  # Or a French style would give an English title more capitals.
    if work.type == "document":
        item["type"] = ""
    if work.origins.get("URL") == "howpublished" and "publisher" not in item:
        item["publisher"] = (Run(item["URL"], url=item.pop("URL")),)
    if is_periodical(work.type) and "page" in item:
        item.pop("number", None)  # The article's number, which its pages repeat.
    if "title-short" not in item and (short := _before_colon(item.get("title", ()))):
        item["title-short"] = short


def _drop_idle_protection(item: dict[str, Any], work: Work, language: str) -> None:
    """Braces guard against sentence case. Elsewhere they must not stop a style's capitals."""
    guarded = (*TITLES, "event") if is_lowered(work, language) else ()
    for variable, value in item.items():
        if isinstance(value, tuple) and variable not in guarded:
            item[variable] = tuple(unprotected(value))


def _translate_keywords(item: dict[str, Any], work: Work, language: str) -> None:
    """A thesis is a "PhD thesis" only because of its type, so those words follow the language."""
    for variable, field, implied in (
        ("genre", "type", work.source_type),
        ("status", "pubstate", ""),
    ):
        keyword = str(work.source_fields.get(field, implied))
        if variable in item and (words := keyword_in_language(keyword, language)):
            item[variable] = (Run(words),)


def _before_colon(title: Sequence[Run]) -> tuple[Run, ...]:
    for position, run in enumerate(title):
        if ":" in run.text and not run.styles:
            return (*title[:position], run._replace(text=run.text.partition(":")[0]))
    return ()
