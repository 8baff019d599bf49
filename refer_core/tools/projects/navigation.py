"""Moving between citations and their entries, and edits that put keys into a project's files."""

from __future__ import annotations

import json
import os
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple
from unicodedata import combining, east_asian_width

from refer_core.diagnostics import InputError, Place
from refer_core.hosts.pandoc.scanner import KEY
from refer_core.hosts.scanning import Cited, Markup
from refer_core.hosts.setup import ancestor_folders, project_root
from refer_core.hosts.syntaxes import syntax_by_content
from refer_core.library.database import Database, Record
from refer_core.library.formats.loading import load_database
from refer_core.library.keys import FIND, identifier_in, keywords_in
from refer_core.library.lookups import Library
from refer_core.regexes import lazy_regex
from refer_core.sources import files
from refer_core.sources.files import Syntax, relative_name, syntax_by_name
from refer_core.sources.source_file import Edit, SourceFile, Span
from refer_core.text.dates import split_year
from refer_core.text.words import loosely
from refer_core.tools.projects.checker import Checker, Search, Use
from refer_core.tools.projects.workspace import Document, Workspace, line_starts
from refer_core.works.fields import first, lead_name, parse_fields
from refer_core.works.identifiers import identifiers_of

#: What editors call the documents that we read. This serves where a file's name says nothing.
_LANGUAGES = ("markdown", "pandoc", "quarto", "rmd", "rst", "restructuredtext", "nroff", "groff")
_MOST_TITLE_WORDS = 6


class Location(NamedTuple):
    """A span of a file."""

    path: str
    text: str  #: The whole of the file, as the editor has it.
    span: Span


def located_edits(document: Document, edits: Sequence[Edit]) -> dict[Location, str]:
    """The new text of each spot for `edits`, and for any that keep tables and titles in shape."""
    if document.syntax not in (Syntax.TROFF, Syntax.LATEX):
        has_titles = document.syntax in (Syntax.RST, Syntax.PYTHON)
        edits = [
            *edits,
            *aligning_edits(document.text, edits, document.place_of, has_titles=has_titles),
        ]
    return {Location(document.path, document.text, span): text for span, text in edits}


def saved_changes(
    edits: Mapping[Location, str], libraries: Iterable[Database]
) -> list[tuple[SourceFile, bytes]]:
    """Each file that `edits` change, and its new bytes. `libraries` know their own encodings."""
    sources = {os.path.realpath(each.start.file): each.source for each in libraries}
    by_file: dict[str, dict[Span, str]] = {}
    for (path, text, span), new_text in edits.items():
        real_path, name = os.path.realpath(path), relative_name(path)
        if real_path not in sources:
            sources[real_path] = SourceFile(Place(name, 1), files.read(name))
        if sources[real_path].text != text:
            raise InputError(f"another program has changed '{name}'")
        by_file.setdefault(real_path, {})[span] = new_text
    return [
        (sources[path], sources[path].spliced([Edit(*each) for each in spans.items()]))
        for path, spans in by_file.items()
    ]


def work_at(path: str, offset: int, session: Session, checker: Checker) -> Record | None:
    """The work at a cursor, which is on a citation or in a library."""
    if document := session.document(path):
        use = use_at(offset, document, checker)
        return use.record if use else None
    for saved in libraries_of(session.project_of(path)[0], checker):
        if os.path.realpath(saved.start.file) == os.path.realpath(path):
            _, shown = session.as_in_editor(saved)
            record = _record_at(offset, shown)
            return same_record(record, saved) if record else None
    return None


def libraries_of(documents: list[Document], checker: Checker) -> list[Database]:
    """The databases that these documents search, apart from the records that stand in one."""
    searches = dict.fromkeys(map(checker.search_for, documents))
    databases = dict.fromkeys(each for search in searches for each in search.all_databases())
    return [each for each in databases if not is_in_document(each, documents)]


def is_in_document(database: Database, documents: list[Document]) -> bool:
    """Whether a database is a part of one of the documents."""
    path = os.path.abspath(database.start.file)
    return any(document.path == path for document in documents)


def _record_at(offset: int, database: Database) -> Record | None:
    records = list(database.records())
    number = bisect_right(records, offset, key=lambda each: database.spans_of(each).whole.start)
    is_inside = number and offset <= database.spans_of(records[number - 1]).whole.end
    return records[number - 1] if is_inside else None


def definition(record: Record, session: Session) -> Location | None:
    """Where a record's key is, or else its start. None if an unsaved edit has taken it out."""
    path = os.path.abspath(record.place.file)
    if document := session.document(path):  # Its records are taken out of their indentation.
        starts = line_starts(document.text)
        start = starts[min(record.place.line, len(starts)) - 1]
        return Location(path, document.text, Span(start, start))
    path, database = session.as_in_editor(record.database)
    if not (shown := same_record(record, database)):
        return None
    spans = database.spans_of(shown)
    return Location(
        path, database.source.text, spans.key or Span(spans.whole.start, spans.whole.start)
    )


def citations_of(
    record: Record, documents: list[Document], checker: Checker
) -> Iterator[tuple[Document, Use]]:
    """Each citation that finds `record`. Two documents may know its file by different names."""
    checker.expect(documents)
    for document in documents:
        for use in checker.uses(document):
            if use.record and is_same_record(use.record, record):
                yield document, use


def is_same_record(one: Record, other: Record) -> bool:
    """Whether two records are at one place in one file."""
    files = (os.path.realpath(each.database.start.file) for each in (one, other))
    return one.start == other.start and one.place.line == other.place.line and len(set(files)) == 1


class Session:
    """The projects that an editor or a command works on, with any text that has not been saved."""

    def __init__(self) -> None:
        self.workspace = Workspace()
        self.folders: list[str] = []  #: Those that the editor has open.
        self.library = Library()
        self.languages: dict[str, str] = {}  #: By path: what the editor calls its syntax.

    def checker(self) -> Checker:
        """A checker for one request. It sees each change to a library or a file of settings."""
        self.workspace.refresh()
        return Checker(self.workspace, self.library)

    def document(self, path: str) -> Document | None:
        """The document at `path`. A library, or any other file, gives None."""
        is_document = (
            syntax_by_name(path)
            or self.languages.get(path) in _LANGUAGES
            or syntax_by_content(self.workspace.open_texts.get(path, "")) is Syntax.TROFF
        )
        document = self.workspace.document(path) if is_document else None
        if document and not (document.setup.databases or document.commands):
            return self._as_included(path) or document
        return document

    def _as_included(self, path: str) -> Document | None:
        """A file with the settings of the document that includes it, if one does."""
        folder, root = os.path.dirname(path), self.root_of(path)
        if root in self.folders or project_root(folder):
            documents = self.workspace.documents_in(root)[0]
        else:  # A loose file may lie in a whole home folder.
            documents = self.workspace.documents_beside(path)
        return next((x for x in documents if x.path == path and x.outer_folder), None)

    def root_of(self, path: str) -> str:
        """The top of a file's project: its repository, or else the widest folder that we know."""
        folder = os.path.dirname(path)
        *_, top = ancestor_folders(folder)
        if os.path.exists(os.path.join(top, ".git")):
            return top
        opened = (each for each in self.folders if path.startswith(os.path.join(each, "")))
        return next(opened, None) or project_root(folder) or folder

    def roots_for(self, library_path: str) -> list[str]:
        """The tops of the projects that may cite a library: the working folder's, and its own."""
        roots = [self.root_of(os.path.abspath("any"))]
        if project_root(os.path.dirname(path := os.path.abspath(library_path))):
            roots.append(self.root_of(path))
        return list(dict.fromkeys(roots))

    def neighbours_of(self, document: Document) -> list[Document]:
        """The documents that surely go with one. A loose file may lie in a whole home folder."""
        is_opened = self.root_of(document.path) in self.folders
        if is_opened or project_root(os.path.dirname(document.path)):
            return self.project_of(document.path)[0]
        return self.workspace.pages_of(document.setup) if document.is_for_sphinx else []

    def project_of(self, path: str) -> tuple[list[Document], list[str]]:
        """The documents of a file's project and the open ones, and why any cannot be read."""
        return self.documents_in([self.root_of(path)])

    def documents_in(self, roots: Sequence[str]) -> tuple[list[Document], list[str]]:
        """The documents of the projects that have these tops, and why any cannot be read."""
        listings = list(map(self.workspace.documents_in, roots))
        found = [document for documents, _ in listings for document in documents]
        failures = [failure for _, failures in listings for failure in failures]
        opened = filter(None, map(self.document, self.workspace.open_texts))
        # A file that has two names counts once, under the one that the editor uses.
        by_real_path = {os.path.realpath(each.path): each for each in (*found, *opened)}
        return list(by_real_path.values()), failures

    def as_in_editor(self, database: Database) -> tuple[str, Database]:
        """A library's path, and its records with any changes that have not been saved."""
        texts, real_path = self.workspace.open_texts, os.path.realpath(database.start.file)
        path = next((each for each in texts if os.path.realpath(each) == real_path), None)
        if path and texts[path] != database.source.text:
            data = texts[path].encode("utf-8", "replace")
            return path, load_database(SourceFile(Place(database.start.file, 1), data))
        return path or os.path.abspath(database.start.file), database


def use_at(offset: int, document: Document, checker: Checker) -> Use | None:
    """The citation that the cursor is in, or is next to."""
    for cited in document.scan.citations:
        if cited.span.start - 1 <= offset <= cited.span.end + len(cited.rest):
            return checker.use(document, cited)
    return None


def same_record(record: Record, database: Database) -> Record | None:
    """The record that `record` is in another version of its file."""
    if database is record.database:
        return record
    key, text = record.key, record.text
    return next((x for x in database.records() if (x.key == key if key else x.text == text)), None)


def key_fixes(document: Document, checker: Checker) -> tuple[dict[Location, str], int]:
    """The edits that put a work's key in place of whatever else surely finds it, and how many do.

    Those are a search that the writer has asked for, an alias, and the key in another case. An
    identifier is as good as a key.
    """
    edits = []
    for use in checker.uses(document):
        cited, record = use.cited, use.record
        is_doubtful = cited.is_bare and not keywords_in(cited.query)
        is_sure = use.is_key or not (use.problem or is_doubtful)
        is_wanted = identifier_in(cited.query) or (record and cited.query == record.key)
        if record and record.key and is_sure and not is_wanted:
            text = citation_of(record, cited, document, checker.search_for(document))
            if text and text != document.text[slice(*cited.span)]:
                edits.append(Edit(cited.span, text))
    return located_edits(document, edits), len(edits)


def citation_of(record: Record, cited: Cited, document: Document, search: Search) -> str | None:
    """What to put in place of `cited` so that it finds `record`, or None if nothing would."""
    for query in _queries_for(record, cited.markup):
        if search.records_for(cited._replace(query=query)) == [record]:
            return escaped_key(query, cited, document)
    return None


def _queries_for(record: Record, markup: Markup) -> Iterator[str]:
    """The ways to cite a record, the best first: its key; or else an identifier, or keywords."""
    takes_spaces = markup in (Markup.CLASSIC, Markup.REFER_ROLE)
    if record.key:
        yield (
            record.key.replace(" ", "-") if markup in (Markup.PANDOC, Markup.BRACED) else record.key
        )
    elif markup is Markup.LATEX:  # BibTeX knows only keys.
        return
    elif record.database.is_imported or markup.search == "never":
        yield from (str(each).lower() for each in identifiers_of(record.work))
        yield from (FIND + "-".join(words) for words in _keyword_choices(record))
    else:
        yield from map((" " if takes_spaces else "-").join, _keyword_choices(record))


def escaped_key(query: str, cited: Cited, document: Document) -> str:
    """A key, with the braces or backslashes that it needs in place of `cited`."""
    if cited.markup is Markup.PANDOC and not re.fullmatch(KEY, query):
        query = f"{{{query}}}"
    elif cited.markup is Markup.REFER_ROLE:
        query = re.sub(r"[;,{}`\\]|\A[-@#]", r"\\\g<0>", query)
    is_json = document.syntax is Syntax.NOTEBOOK
    return json.dumps(query, ensure_ascii=False)[1:-1] if is_json else query


def _keyword_choices(record: Record) -> list[list[str]]:
    """The author and the year, and then those with more and more of the title."""
    fields = parse_fields(record.text)
    start = loosely(f"{lead_name(fields)} {split_year(first(fields, 'D'))[1]}").split()
    title = [word for word in loosely(first(fields, "T")).split() if len(word) > 2]
    return [start + title[:count] for count in range(min(len(title), _MOST_TITLE_WORDS) + 1)]


# Replacing words in a document without breaking what is drawn round them. In reStructuredText and
# pandoc's Markdown, a table's cells are told by their columns, and a title needs a line under it
# that is as long as it is.

_GRID_RULER = lazy_regex(r"[ \t>]*\+(?:[-=:]+\+)+\s*")
_SIMPLE_RULER = lazy_regex(r"[ \t]*(?:=+(?: +=+)+|--+(?: +--+)+)\s*")
_DASHES = lazy_regex(r"[ \t]*-{3,}[- ]*\s*")
_ADORNMENT = lazy_regex(r"""[ \t]*([-=~^"'`#*+.:_])\1{3,}(?=\s*\Z)""")


def aligning_edits(
    text: str, edits: Sequence[Edit], place_of: Callable[[int], object], *, has_titles: bool
) -> Iterator[Edit]:
    """The further edits that keep tables, and titles, in shape after `edits`, each in one line.

    If a cell has no room, raise an `InputError`, with the place that `place_of` gives an offset.
    """
    starts = line_starts(text)
    lines = [text[start:end] for start, end in zip(starts, [*starts[1:], len(text)], strict=True)]
    columns = _columns_by_line(lines)
    #: By its line and the offset at which it ends there: how much wider a cell gets.
    growth: defaultdict[tuple[int, int | None], int] = defaultdict(int)
    for (start, end), new in edits:
        number = bisect_right(starts, start) - 1
        cell_end = _end_of_cell(lines[number], end - starts[number], columns.get(number, ()))
        growth[number, cell_end] += _display_width(new) - _display_width(text[start:end])
    for (number, cell_end), more in growth.items():
        if cell_end is None:
            if has_titles and number not in columns:
                yield from _lengthen_adornments(lines, starts, number, more)
            continue
        line, end = lines[number], starts[number] + cell_end
        spaces = cell_end - len(line[:cell_end].rstrip(" "))
        if more > spaces - (line[cell_end] != "|"):
            place = place_of(starts[number])
            raise InputError(f"it does not fit the cell of the table at {place}; widen that column")
        if more:
            yield Edit(Span(end - max(more, 0), end), " " * -more)


def _columns_by_line(lines: list[str]) -> dict[int, Sequence[int]]:
    """For each line of a table, the columns at which its cells end."""
    columns: dict[int, Sequence[int]] = {}
    for number, line in enumerate(lines):
        if _GRID_RULER.fullmatch(line):
            ends = {found.start() for found in re.finditer(r"\+", line)}
            for row in _rest_of_paragraph(lines, number):
                columns[row] = sorted(ends.union(columns.get(row, ())))
        elif _SIMPLE_RULER.fullmatch(line) and number not in columns:
            starts = [found.start() for found in re.finditer(r"\S+", line)]
            columns |= dict.fromkeys(_simple_table(lines, number), starts[1:])
    return columns


def _rest_of_paragraph(lines: list[str], start: int) -> range:
    return range(
        start, next((n for n in range(start, len(lines)) if not lines[n].strip()), len(lines))
    )


def _simple_table(lines: list[str], ruler: int) -> range:
    """The lines of the table whose first ruler is here. One that is closed may hold blank ones."""
    first = next((n for n in range(ruler, 0, -1) if not lines[n - 1].strip()), 0)
    is_closed = "=" in lines[ruler] or _DASHES.fullmatch(lines[first])
    for number in range(ruler + 1, len(lines) if is_closed else 0):
        is_rule = _SIMPLE_RULER.fullmatch(lines[number]) or _DASHES.fullmatch(lines[number])
        if is_rule and not "".join(lines[number + 1 : number + 2]).strip():
            return range(first, number + 1)
    return range(first, _rest_of_paragraph(lines, ruler).stop)


def _end_of_cell(line: str, offset: int, columns: Sequence[int]) -> int | None:
    """Where the next cell of a line starts after `offset`, or None if there is none."""
    is_grid = line.lstrip(" \t>").startswith(("|", "+"))
    for position in range(offset, len(line.rstrip()) if columns else 0):
        if _display_width(line[:position]) in columns:
            # A cell may span several columns.
            is_border = line[position] == "|" if is_grid else line[position - 1] == " "
            if is_border:
                return position
    return None


def _lengthen_adornments(
    lines: list[str], starts: list[int], title: int, more: int
) -> Iterator[Edit]:
    width = _display_width(lines[title].rstrip())
    under = _ADORNMENT.match("".join(lines[title + 1 : title + 2]))
    if under and width <= under.end() < width + more:
        has_overline = title and lines[title - 1].rstrip() == under[0]
        for number in (title - 1, title + 1) if has_overline else (title + 1,):
            end = starts[number] + under.end()
            yield Edit(Span(end, end), under[1] * (width + more - under.end()))


def _display_width(text: str) -> int:
    if text.isascii():
        return len(text.expandtabs())
    return sum(0 if combining(x) else 2 if east_asian_width(x) in "WF" else 1 for x in text)
