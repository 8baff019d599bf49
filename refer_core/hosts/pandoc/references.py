"""A work as an item of pandoc's `references`, for a `--citeproc` that follows our filter."""

from typing import Any

from refer_core.csl.output import Kind, Marked, Output, QuotationMarks, rich_text
from refer_core.hosts.pandoc.tree import Node, link, math, meta_value, span, styled, words
from refer_core.library.formats.csl.writer import csl_item
from refer_core.text.mathematics import portable_tex
from refer_core.text.runs import text_of
from refer_core.works.date_parts import Date, season_number
from refer_core.works.dialect import dialect_of
from refer_core.works.name_parts import split_particles, with_apostrophes
from refer_core.works.work import PROTECTED, VERBATIM, Work


def pandoc_reference(work: Work, key: str, language: str) -> Node:
    """`work` as pandoc's metadata, with the same texts that our own processor would see."""
    item = csl_item(work, key, text_of)
    values: dict[str, object] = {"id": key, "type": dialect_of(work).type_of(work)}
    values |= {role: list(map(_name, item[role])) for role in work.names}
    values |= {
        variable: _with_seasons(item[variable], date) for variable, date in work.dates.items()
    }
    fields = {variable: meta_value(value) for variable, value in values.items()}
    for variable, text in dialect_of(work).texts_of(work, language).items():
        fields[variable] = (
            meta_value(text_of(text))
            if variable in VERBATIM
            else {"t": "MetaInlines", "c": _to_inlines(rich_text(text))}
        )
    return {"t": "MetaMap", "c": fields}


def _name(name: dict[str, Any]) -> dict[str, Any]:
    """A name with curly apostrophes. A particle that is part of the surname is kept there."""
    parts = {part: with_apostrophes(x) if isinstance(x, str) else x for part, x in name.items()}
    if split_particles(parts.get("family", ""))[0]:
        parts["family"] = f'"{parts["family"]}"'
    return parts


def _with_seasons(data: dict[str, Any], date: Date) -> dict[str, Any]:
    """CSL's `data` for a date, with a season in place of the month, where pandoc needs it."""
    for parts, season in zip(
        data.get("date-parts", ()), (date.words, date.end_words), strict=False
    ):
        if len(parts) == 1 and season_number(season):
            parts.append(season_number(season))
            data.pop("season", None)
    return data


def _to_inlines(output: Output, *, is_quoted: bool = False) -> list[Node]:
    if isinstance(output, str):
        return words(output.replace("\n", " "))
    if isinstance(output, Marked):
        return _marked_to_inlines(output, is_quoted=is_quoted)
    return [node for each in output for node in _to_inlines(each, is_quoted=is_quoted)]


def _marked_to_inlines(part: Marked, *, is_quoted: bool) -> list[Node]:
    value = part.value
    content = _to_inlines(part.content, is_quoted=is_quoted or isinstance(value, QuotationMarks))
    if isinstance(value, QuotationMarks):
        marks = "SingleQuote" if is_quoted or value.has_inner_marks else "DoubleQuote"
        return [{"t": "Quoted", "c": [{"t": marks}, content]}]
    if part.kind is Kind.FORMULA and (tex := portable_tex(str(value))):
        return [math(tex)]
    if part.kind is Kind.PROTECTED:
        return [span(content, "", PROTECTED)]
    return [link(content, str(value))] if part.kind is Kind.LINK else styled(content, [str(value)])
