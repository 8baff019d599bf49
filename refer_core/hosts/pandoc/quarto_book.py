"""What one chapter of a Quarto book has to know of the others.

Quarto runs pandoc once for each chapter of an HTML book. So that all agree on the numbers, each
reads from the chapters' files which works the whole book cites, and puts those first.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence

from refer_core.diagnostics import Place
from refer_core.documents.items import Citation, Records
from refer_core.hosts.pandoc.keys import is_cut_doi
from refer_core.hosts.pandoc.settings import quarto_folders
from refer_core.hosts.pandoc.sources import Source
from refer_core.hosts.setup import yaml_mapping

_NAME_WORKS = ("bibliography", "references", "refer-databases", "metadata-file", "metadata-files")


def libraries_of(chapters: Sequence[Source], project: str) -> tuple[list[str], list[Records]]:
    """The databases and records that chapters have besides the project's."""
    records = [each for chapter in chapters for each in chapter.records]
    have_own = (
        any(name in x.front_matter for name in _NAME_WORKS)
        or len(quarto_folders(x.name, project)) > 1
        for x in chapters
    )
    if not any(have_own):
        return [], records
    from refer_core.hosts.pandoc.project import PandocProjects

    projects = PandocProjects()
    databases: list[str] = []
    for chapter in chapters:
        folder = os.path.dirname(os.path.abspath(chapter.name))
        if setup := projects.setup_of(chapter.front_matter, folder):
            databases += filter(os.path.isfile, setup.databases)
            records += [Records(text, place=Place(chapter.name, 1)) for text in setup.records]
    return list(dict.fromkeys(databases)), records


def citations_of(
    chapters: Sequence[Source], keys_among: Callable[[list[str]], set[str]]
) -> list[Citation]:
    """Each citation of a book once, in reading order, and then those of any chapter's `nocite`."""
    found = [(each, place, chapter) for chapter in chapters for each, place in chapter.citations]
    found.sort(key=lambda each: _is_in_nocite(each[0].query, each[1], each[2]))
    wholes = [each.query + each.rest for each, _, _ in found if each.rest]
    keys = keys_among(wholes) if wholes else set()

    def citations() -> Iterator[tuple[str, bool]]:
        for each, _, _ in found:
            is_cut = each.query + each.rest in keys or is_cut_doi(each.query, each.rest)
            yield each.query + each.rest * is_cut, each.is_bare

    return [Citation(query, doubtful=is_bare) for query, is_bare in dict.fromkeys(citations())]


def _is_in_nocite(query: str, place: Place, chapter: Source) -> bool:
    if place.file != chapter.name or place.line > chapter.front_matter.count("\n") + 1:
        return False
    return query in yaml_mapping(chapter.front_matter, as_text=["nocite"]).get("nocite", "")
