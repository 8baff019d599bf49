"""What the filter needs in order to stand in for `--citeproc`, or to hand over to it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from refer_core.documents.items import DetailedOptions, Group
from refer_core.hosts.pandoc.settings import PandocSettings
from refer_core.hosts.setup import find_csl_style
from refer_core.library.work_source import WorkSource
from refer_core.works.work import Work


def with_keys_only(group: Group) -> Group:
    """`group`, in which a citation that could be a key is never taken for keywords."""
    citations = [
        replace(each, search="never") if each.search == "if-asked" else each
        for each in group.citations
    ]
    return replace(group, citations=citations)


def empty_style() -> str:
    """A value for `csl` under which citeproc prints nothing of its own, and is quick about it."""
    from binascii import b2a_base64

    xml = (
        b'<style xmlns="http://purl.org/net/xbiblio/csl" version="1.0" class="in-text">'
        b"<citation><layout/></citation></style>"
    )
    return "data:application/xml;base64," + b2a_base64(xml, newline=False).decode()


def unknown_to_citeproc(sources: Mapping[str, WorkSource], paths: Iterable[str]) -> list[str]:
    """The keys of those works that citeproc would not find in the files at `paths`."""
    real_path = cache(os.path.realpath)  # Most works are from one file.
    real_paths = set(map(real_path, paths))
    return [
        key
        for key, source in sources.items()
        if key != source.work.source_fields.get("id", source.work.key)
        or real_path(source.file) not in real_paths
    ]


def references_for(works: Mapping[str, Work], language: str) -> list[dict[str, Any]]:
    """Some works, which are by key, as items of pandoc's `references`."""
    from refer_core.hosts.pandoc.references import pandoc_reference

    return [pandoc_reference(work, key, language) for key, work in works.items()]


def with_citeprocs_style(settings: PandocSettings, data_folder: str) -> DetailedOptions:
    """The options under which we print the facts that `--citeproc` is going to."""
    name = settings.named_csl or os.path.join(data_folder, "default.csl")
    folders = [*settings.options.folders, os.path.join(data_folder, "csl")]
    style = find_csl_style(name, folders)[0] or "chicago-author-date"
    return replace(settings.options, style=style)
