"""What one chapter of a Quarto book has to know of the others.

Quarto runs pandoc once for each chapter of an HTML book. So that all agree on the numbers, each
reads from the chapters' files which works the whole book cites, and puts those first.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple
from zlib import crc32

from refer_core.diagnostics import Place
from refer_core.documents.items import Citation, Records
from refer_core.hosts.pandoc.metadata import Invocation
from refer_core.hosts.pandoc.settings import is_cross_reference, is_cut_doi, quarto_folders
from refer_core.hosts.pandoc.sources import Mention, Source, read_scratch, write_scratch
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
    found = [(each, chapter) for chapter in chapters for each in chapter.citations]
    found.sort(key=lambda each: _is_in_nocite(*each))
    wholes = [each.query + each.rest for each, _ in found if each.rest]
    keys = keys_among(wholes) if wholes else set()

    def citations() -> Iterator[tuple[str, bool]]:
        for each, _ in found:
            is_cut = each.query + each.rest in keys or is_cut_doi(each.query, each.rest)
            yield each.query + each.rest * is_cut, each.is_bare

    return [Citation(query, doubtful=is_bare) for query, is_bare in dict.fromkeys(citations())]


def cites_in_text(chapter: Source, own_prefixes: tuple[str, ...]) -> bool:
    """Whether a chapter has a citation that is no cross-reference, and is not in a `nocite`."""
    return not all(
        is_cross_reference(each.query, own_prefixes)
        or each.place in chapter.list_places
        or _is_in_nocite(each, chapter)
        for each in chapter.citations
    )


def _is_in_nocite(cited: Mention, chapter: Source) -> bool:
    query, place = cited.query, cited.place
    if place.file != chapter.name or place.line > chapter.front_matter.count("\n") + 1:
        return False
    return query in yaml_mapping(chapter.front_matter, as_text=["nocite"]).get("nocite", "")


class ChapterFacts(NamedTuple):
    """What decides whether a chapter is the book's References."""

    lists: list[bool]  #: Whether each of its lists is a `refer-list`, and no `#refs`.
    cites: bool


def references_chapter(chapters: Sequence[ChapterFacts], *, has_section_lists: bool) -> int:
    """The position of the chapter whose `refer-list` blocks are the whole book's, or else -1.

    That is the only chapter with lists; or else the only one that has such blocks and no citation.
    """
    having = [number for number, chapter in enumerate(chapters) if chapter.lists]
    if has_section_lists or len(having) > 1:
        having = [number for number in having if not chapters[number].cites]
    having = [number for number in having if any(chapters[number].lists)]
    return having[0] if len(having) == 1 else -1


def stale_pages(invocation: Invocation, keys: Sequence[str], *, shows_any: bool) -> list[str]:
    """Record that this chapter was made for a book of these `keys`. Return the pages that were not.

    Quarto empties the output folder before it renders a whole book, and then no page is stale.
    """
    project, output_folder = invocation.project, invocation.output_folder
    path = os.path.join(project, ".quarto", f"refer-{os.path.basename(output_folder)}.json")
    signature = crc32("\n".join(keys).encode(errors="replace"))
    name = os.path.abspath(invocation.inputs[0]).removeprefix(os.path.join(project, ""))
    pages = {page: x for page, x in read_scratch(path).items() if page != name}
    write_scratch(path, pages | ({name: signature} if shows_any else {}))
    return [
        page
        for page, theirs in pages.items()
        if theirs != signature
        and os.path.exists(os.path.join(output_folder, os.path.splitext(page)[0] + ".html"))
    ]
