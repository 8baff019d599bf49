"""What the filter needs in order to stand in for `--citeproc`, or to hand over to it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from refer_core.diagnostics import InputError
from refer_core.documents.items import Group
from refer_core.library.work_source import WorkSource
from refer_core.sources import files

_DEFAULT_LOCALE = rb"""\sdefault-locale\s*=\s*(?:"[^"]*"|'[^']*')"""


def with_keys_only(group: Group) -> Group:
    """`group`, in which a citation that could be a key is never taken for keywords."""
    citations = [
        replace(each, search="never") if each.search == "if-asked" else each
        for each in group.citations
    ]
    return replace(group, citations=citations)


def standalone_style(path: str, language: str) -> str:
    """A value for pandoc's `csl` that gives the style in `path`, with no parent to be fetched."""
    from refer_core.csl.styles import read_style

    try:
        # Most styles have no parent, and APA's takes 10 ms to parse again.
        if b"independent-parent" not in files.read(path):
            return path
        style = read_style(path)
    except InputError:
        return path  # The fault has been reported.
    if language or style.file == path or read_style(style.file).language == style.language:
        return style.file
    # No file has the parent's rules with the dependent's language, so the value is the text itself.
    xml = re.sub(_DEFAULT_LOCALE, b"", files.read(style.file), count=1)
    xml = xml.replace(b"<style", f'<style default-locale="{style.language}"'.encode(), 1)
    return _as_data_url(xml)


def empty_style() -> str:
    """A value for `csl` where citeproc has nothing to do. Its default style is slow to read."""
    return _as_data_url(
        b'<style xmlns="http://purl.org/net/xbiblio/csl" version="1.0" class="in-text">'
        b"<citation><layout/></citation></style>"
    )


def _as_data_url(xml: bytes) -> str:
    from binascii import b2a_base64

    return "data:application/xml;base64," + b2a_base64(xml, newline=False).decode()


def missing_references(
    sources: Mapping[str, WorkSource], paths: Iterable[str], language: str
) -> list[dict[str, Any]]:
    """Those of some works that the files at `paths` lack, as items of pandoc's `references`."""
    real_path = cache(os.path.realpath)  # Most works are from one file.
    real_paths, items = set(map(real_path, paths)), []
    for key, source in sources.items():
        own_key = source.work.source_fields.get("id", source.work.key)
        if key != own_key or real_path(source.file) not in real_paths:
            from refer_core.hosts.pandoc.references import pandoc_reference

            items.append(pandoc_reference(source.work, key, language))
    return items
