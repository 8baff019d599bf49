"""What a front end needs in order to stand in for pandoc's `--citeproc`, or to hand over to it."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from refer_core.diagnostics import InputError
from refer_core.documents.request.items import (
    Citation,
    DetailedGroup,
    Group,
    KeyCitation,
    public_fields,
)
from refer_core.library.keys import could_be_key
from refer_core.library.work_source import WorkSource
from refer_core.sources import files

if TYPE_CHECKING:
    from refer_core.csl.items import Abbreviations

_DEFAULT_LOCALE = rb"""\sdefault-locale\s*=\s*(?:"[^"]*"|'[^']*')"""


def citeproc_group(group: Group, resets_before: int, *, is_verbatim: bool) -> DetailedGroup:
    """`group`, after so many headings of the class `reset-citation-positions`.

    If it `is_verbatim`, it has just the words that `pandoc --citeproc` gives it.
    """
    fields = public_fields(group)
    return DetailedGroup(**fields, is_verbatim=is_verbatim, fresh_starts=resets_before)


def with_words_as_keys(group: Group) -> Group:
    """`group`, in which a citation that could be a key is never taken for keywords."""

    def as_key(citation: Citation) -> Citation:
        if not could_be_key(citation.keywords):
            return citation
        return KeyCitation(citation.keywords, form=citation.form, fields=citation.fields)

    return replace(group, citations=list(map(as_key, group.citations)))


def csl_problem(name: str, folders: Sequence[str]) -> tuple[str, str]:
    """For a value of pandoc's `csl`: the path of the style, and why we cannot run it, if so."""
    from refer_core.styles import catalogue

    file = name if "." in os.path.basename(name) else name + ".csl"
    try:
        paths = (os.path.join(folder, file) for folder in folders if "://" not in name)
        found = next(filter(os.path.isfile, paths), None)
        return os.path.abspath(found or catalogue.find_style(catalogue.name_in(name))), ""
    except InputError as error:
        return "", str(error)


def standalone_style(path: str, language: str) -> str:
    """A value for pandoc's `csl` that gives the style in `path`, with no parent to be fetched."""
    from refer_core.csl.styles import read_style

    try:
        style = read_style(path)
    except InputError:
        return path  # The fault has been reported.
    if language or style.file == path or read_style(style.file).language == style.language:
        return style.file
    # No file has the parent's rules with the dependent's language, so the value is the text itself.
    from base64 import b64encode

    xml = re.sub(_DEFAULT_LOCALE, b"", files.read(style.file), count=1)
    xml = xml.replace(b"<style", f'<style default-locale="{style.language}"'.encode(), 1)
    return "data:application/xml;base64," + b64encode(xml).decode()


def read_abbreviations(name: str, folders: Sequence[str]) -> tuple[Abbreviations, str]:
    """The abbreviations in a JSON file of pandoc's, and why they cannot be used, if so."""
    try:
        data = json.loads(files.read(files.locate(name, folders)))
    except InputError as error:
        return {}, str(error)
    except (ValueError, RecursionError) as error:
        return {}, f"cannot read '{name}' as JSON: {error}"
    kinds = data.get("default") if isinstance(data, dict) else None
    if not (isinstance(kinds, dict) and all(map(_is_table_of_texts, kinds.values()))):
        shape = '{"default": {"container-title": {"LONG NAME": "SHORT NAME"}}}'
        return {}, f"'{name}' holds no abbreviations; they are written as {shape}"
    return kinds, ""


def _is_table_of_texts(value: object) -> bool:
    return isinstance(value, dict) and all(isinstance(text, str) for text in value.values())


def csl_references(sources: Mapping[str, WorkSource], language: str) -> list[dict[str, Any]]:
    """Works, by their keys, as the items of pandoc's `references`."""
    if not sources:
        return []
    from refer_core.hosts.pandoc.references import pandoc_reference

    return [pandoc_reference(source.work, key, language) for key, source in sources.items()]
