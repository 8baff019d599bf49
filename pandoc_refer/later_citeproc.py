"""Leaving a document so that a `--citeproc` after us does no harm, or does the formatting."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cache

from pandoc_refer.elements import LATEX, loses_cites
from pandoc_refer.metadata import Metadata
from pandoc_refer.tree import Node, listed
from refer_core.adapting import FullResolution, WorkSource, csl_references


def keeps_cites(metadata: Metadata, resolution: FullResolution, output: str) -> bool:
    """Whether marks stay Cite elements, which other filters look for but citeproc rewrites."""
    if loses_cites(output):
        return False
    if metadata.has_csl:  # citeproc would say the same, unless it numbered several lists as one.
        return sum(map(bool, [*resolution.lists.values(), *resolution.appended.values()])) <= 1
    from pandoc_refer.command_line import runs_citeproc

    may_follow = runs_citeproc(metadata.invocation.data_folder)
    return output in (*LATEX, "json", "native", "") if may_follow is None else not may_follow


def add_references(
    meta: dict[str, Node], resolution: FullResolution, metadata: Metadata, files: Sequence[str]
) -> None:
    """Add to `references` the cited works that citeproc would find neither there nor in `files`."""
    folders = metadata.options.folders
    paths = {os.path.realpath(os.path.join(folder, name)) for name in files for folder in folders}
    real_path = cache(os.path.realpath)  # Most works are from one file.

    def is_in_files(key: str, source: WorkSource) -> bool:
        own_key = source.work.source_fields.get("id", source.work.key)
        return key == own_key and real_path(source.place.file) in paths

    lacking = {
        key: source
        for key, source in resolution.sources.items()
        if key not in metadata.reference_ids and not is_in_files(key, source)
    }
    if items := csl_references(lacking, metadata.options.language):
        meta["references"] = {"t": "MetaList", "c": [*listed(meta.get("references")), *items]}
