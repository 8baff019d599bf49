"""The files of a document as they are on disk. pandoc tells a filter nothing of them.

They give the line of each citation. In a Quarto book, they give the other chapters' citations.
"""

import os
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from operator import itemgetter

from refer_core.diagnostics import InputError, Place
from refer_core.documents.items import Citation, Records
from refer_core.hosts.pandoc.settings import is_cut_doi, quarto_folders
from refer_core.hosts.scanning import Cited
from refer_core.hosts.setup import read_text, yaml_mapping
from refer_core.hosts.syntaxes import metadata_of, scan_text
from refer_core.regexes import lazy_regex
from refer_core.sources import files
from refer_core.sources.source_file import LineCounter

#: The definition of a note. It goes on as far as a paragraph that is not indented.
_NOTE = lazy_regex(r"(?m)^(\[\^[^\s\]]+]):.*(?>(?:\n(?!\[\^)[^\n]+|\n+[ \t].*)*)")


class Source:
    """One file of Markdown, with the files that it includes."""

    def __init__(self, name: str, project: str = "") -> None:
        """An include that starts with `/` is relative to the folder `project`."""
        self.name = name
        self._project = project
        self.front_matter = ""
        self.records: list[Records] = []
        self.lists_everything = False
        self.files: list[str] = []  #: Itself, and all that it includes.
        self.citations = self._read(name, ())  #: In reading order.

    def _read(self, name: str, includers: tuple[str, ...]) -> list[tuple[Cited, Place]]:
        syntax = files.syntax_by_name(name)
        is_markdown = includers or syntax in (files.Syntax.MARKDOWN, files.Syntax.NOTEBOOK)
        if not is_markdown or name in includers:
            return []
        try:
            text = read_text(name)
        except InputError:  # Such as a pipe, which pandoc has emptied.
            return []
        syntax = files.Syntax.MARKDOWN if includers or not syntax else syntax
        self.files.append(name)
        self.front_matter = self.front_matter if includers else metadata_of(text, syntax)
        scan, lines = scan_text(text, syntax), LineCounter(partial(text.count, "\n"))

        def place(offset: int) -> Place:
            return Place(name, lines.before(offset) + 1)

        self.records += [Records(block.text, place=place(block.start)) for block in scan.records]
        self.lists_everything |= scan.lists_everything
        parts = [(x.span.start, [(x, place(x.span.start))]) for x in scan.citations]
        for include in scan.includes:
            parts.append(
                (include.start, self._read(self._included_path(include.name), (*includers, name)))
            )
        read_at = _reading_order(text)
        parts.sort(key=lambda part: read_at(part[0]))
        return [each for _, citations in parts for each in citations]

    def _included_path(self, included: str) -> str:
        """The path of an included file. Quarto always looks beside the outermost document."""
        is_from_top = included.startswith("/") and self._project
        folder = self._project if is_from_top else os.path.dirname(self.name)
        return os.path.normpath(os.path.join(folder, included.lstrip("/")))


def _reading_order(text: str) -> Callable[[int], tuple[int, int]]:
    """What an offset sorts by. A note is read where it is called, and not where it is defined."""
    notes = [(note.start(), note.end(), text.find(note[1])) for note in _NOTE.finditer(text)]

    def read_at(offset: int) -> tuple[int, int]:
        number = bisect_right(notes, offset, key=itemgetter(0))
        _, end, call = notes[number - 1] if number else (0, 0, 0)
        return (call if offset < end else offset), offset

    return read_at


class CitationPlaces:
    """Where the citations of some sources stand. Each place is handed out once."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self._places: dict[tuple[str, bool], deque[Place]] = {}
        for cited, place in (each for source in sources for each in source.citations):
            for query in {cited.query, cited.query + cited.rest}:
                self._places.setdefault((query, cited.is_bare), deque()).append(place)

    def located(self, citation: Citation) -> Citation:
        """`citation`, at the next place that has its key."""
        for is_bare in (citation.doubtful, not citation.doubtful):
            if places := self._places.get((citation.keywords, is_bare)):
                return replace(citation, place=places.popleft())
        return citation


# What one chapter of a Quarto book has to know of the others. Quarto runs pandoc once for each
# chapter of an HTML book. So that all agree on the numbers, each reads from the chapters' files
# which works the whole book cites, and puts those first.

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
