"""What the filter needs in order to stand in for `--citeproc`, or to hand over to it."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import chain
from typing import Any

from refer_core.csl.output import Kind, Marked, Output, QuotationMarks, rich_text
from refer_core.documents.items import Group, Item
from refer_core.documents.resolver import Engine
from refer_core.documents.results import Resolution
from refer_core.hosts.pandoc.settings import PandocSettings
from refer_core.hosts.pandoc.tree import (
    Node,
    find,
    link,
    math,
    meta_value,
    span,
    styled,
    words,
)
from refer_core.hosts.setup import find_csl_style
from refer_core.library.formats.csl.writer import csl_item
from refer_core.text.mathematics import portable_tex
from refer_core.text.runs import text_of
from refer_core.works.date_parts import Date, season_number
from refer_core.works.dialect import dialect_of
from refer_core.works.name_parts import split_particles, with_apostrophes
from refer_core.works.sharing import without_private_texts
from refer_core.works.work import PROTECTED, VERBATIM, Work


def with_keys_only(group: Group) -> Group:
    """`group`, in which a citation that could be a key is never taken for keywords."""
    citations = [
        each._replace(search="never") if each.search == "if-asked" else each
        for each in group.citations
    ]
    return group._replace(citations=citations)


def empty_style() -> str:
    """A value for `csl` under which citeproc prints nothing of its own, and is quick about it."""
    from binascii import b2a_base64

    xml = (
        b'<style xmlns="http://purl.org/net/xbiblio/csl" version="1.0" class="in-text">'
        b"<citation><layout/></citation></style>"
    )
    return "data:application/xml;base64," + b2a_base64(xml, newline=False).decode()


def make_citeproc_repeat_marks(document: Node) -> None:
    """Make each Cite's content its prefix, under a style that prints nothing else."""
    meta, keys = document["meta"], dict[str, None]()
    for cite in find([document["blocks"], list(meta.values())], "Cite"):
        citations, content = cite["c"]
        for position, citation in enumerate(citations):
            citation["citationPrefix"] = [] if position else content
            citation["citationSuffix"], citation["citationMode"] = [], {"t": "NormalCitation"}
            keys[citation["citationId"]] = None
    meta["references"] = meta_value([{"id": key} for key in keys])
    meta["csl"] = meta_value(empty_style())


def unknown_to_citeproc(resolution: Resolution, settings: PandocSettings) -> dict[str, Work]:
    """By key: the works that citeproc would not find in the files that are left to it."""
    real_path = cache(os.path.realpath)  # Most works are from one file.
    paths = {real_path(os.path.join(x, y)) for x in settings.options.folders for y in settings.left}
    return {
        key: source.work
        for key, source in resolution.sources.items()
        if key != source.work.source_fields.get("id", source.work.key)
        or real_path(source.file) not in paths
    }


def shared_works(resolution: Resolution, *, shows_lists: bool) -> dict[str, Work]:
    """By key: each work, without the private texts that its marks and entries do not show."""
    printed: defaultdict[str, list[str]] = defaultdict(list)
    for mark in resolution.marks.values():
        text = "".join(part.text for part in mark.parts)
        for key in mark.keys:
            printed[key].append(text)
    for entry in chain(*resolution.lists.values(), *resolution.appended.values()):
        if shows_lists:
            printed[entry.key] += map(text_of, (entry.label, entry.runs, entry.annotation))
    sources = resolution.sources.items()
    return {key: without_private_texts(x.work, "\n".join(printed[key])) for key, x in sources}


def references_for(works: Mapping[str, Work], language: str) -> list[dict[str, Any]]:
    """Some works, which are by key, as items of pandoc's `references`."""
    return [pandoc_reference(work, key, language) for key, work in works.items()]


def as_citeproc_prints(
    keys: Iterable[str],
    resolution: Resolution,
    items: Sequence[Item],
    settings: PandocSettings,
    engine: Engine,
) -> dict[str, Work]:
    """Some works of `resolution`, with only the private texts that citeproc's style will show."""
    name = settings.named_csl or os.path.join(settings.data_folder, "default.csl")
    folders = [*settings.options.folders, os.path.join(settings.data_folder, "csl")]
    style = find_csl_style(name, folders)[0] or "chicago-author-date"
    styled = Engine(settings.options._replace(style=style))
    styled.library = engine.library
    printed = styled.resolve(items)
    shared = shared_works(printed, shows_lists=settings.lists)
    by_identity = {source.identity: shared[key] for key, source in printed.sources.items()}
    return {key: by_identity[resolution.sources[key].identity] for key in keys}


def pandoc_reference(work: Work, key: str, language: str) -> Node:
    """`work` as pandoc's metadata, with the same texts that our own processor would see."""
    item = csl_item(work, key, text_of)
    values: dict[str, object] = {"id": key, "type": dialect_of(work).type_of(work)}
    values |= {role: list(map(_name_for_pandoc, item[role])) for role in work.names}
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


def _name_for_pandoc(name: dict[str, Any]) -> dict[str, Any]:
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
