"""What the filter needs in order to stand in for `--citeproc`, or to hand over to it."""

from __future__ import annotations

import os
import re
from collections import deque
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

from refer_core.diagnostics import InputError, Place
from refer_core.documents.items import Citation, DetailedGroup, Group, KeyCitation, public_fields
from refer_core.hosts.setup import read_text
from refer_core.library.keys import could_be_key
from refer_core.library.work_source import WorkSource
from refer_core.sources import files
from refer_core.sources.source_file import LineCounter

_DEFAULT_LOCALE = rb"""\sdefault-locale\s*=\s*(?:"[^"]*"|'[^']*')"""


def citeproc_group(group: Group, resets_before: int, *, is_verbatim: bool) -> DetailedGroup:
    """`group`, after so many headings of the class `reset-citation-positions`.

    If it `is_verbatim`, it has just the words that `pandoc --citeproc` gives it.
    """
    fields = public_fields(group)
    return DetailedGroup(**fields, is_verbatim=is_verbatim, fresh_starts=resets_before)


def with_keys_only(group: Group) -> Group:
    """`group`, in which a citation that could be a key is never taken for keywords."""

    def as_key(citation: Citation) -> Citation:
        if not could_be_key(citation.keywords):
            return citation
        return KeyCitation(citation.keywords, form=citation.form, fields=citation.fields)

    return replace(group, citations=list(map(as_key, group.citations)))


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


def missing_references(
    sources: Mapping[str, WorkSource], paths: Iterable[str], language: str
) -> list[dict[str, Any]]:
    """Those of some works that the files at `paths` lack, as items of pandoc's `references`."""
    real_path = cache(os.path.realpath)  # Most works are from one file.
    real_paths, items = set(map(real_path, paths)), []
    for key, source in sources.items():
        own_key = source.work.source_fields.get("id", source.work.key)
        if key != own_key or real_path(source.place.file) not in real_paths:
            from refer_core.hosts.pandoc.references import pandoc_reference

            items.append(pandoc_reference(source.work, key, language))
    return items


class CitationPlaces:
    """Where the citations of pandoc's input files stand. Each place is handed out once."""

    def __init__(self, names: Iterable[str]) -> None:
        self._places: dict[tuple[str, bool], deque[Place]] = {}
        for name in names:
            with suppress(InputError):  # Such as a pipe, which pandoc has emptied.
                self._add(name)

    def _add(self, name: str) -> None:
        """The scanners are imported only here, since most runs do not know their inputs."""
        from refer_core.hosts.syntaxes import scan_text

        syntax = files.syntax_by_name(name)
        if syntax not in (files.Syntax.MARKDOWN, files.Syntax.NOTEBOOK):
            return
        text = read_text(name)
        lines = LineCounter(partial(text.count, "\n"))
        for cited in scan_text(text, syntax).citations:
            place = Place(name, lines.before(cited.span.start) + 1)
            for query in {cited.query, cited.query + cited.rest}:
                self._places.setdefault((query, cited.is_bare), deque()).append(place)

    def located(self, citation: Citation) -> Citation:
        """`citation`, at the next place that has its key."""
        for is_bare in (citation.doubtful, not citation.doubtful):
            if places := self._places.get((citation.keywords, is_bare)):
                return replace(citation, place=places.popleft())
        return citation
