"""Looking up a document's citations, with the rules and the advice of a build."""

import os
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from operator import itemgetter
from typing import NamedTuple

from refer_core.commands.interpreter import Access, Interpreter
from refer_core.commands.settings import FileName, Settings
from refer_core.diagnostics import Diagnostic, InputError
from refer_core.documents.items import Citation, Records
from refer_core.documents.selection import Finder
from refer_core.hosts.pandoc.settings import is_cross_reference, is_cut_doi
from refer_core.hosts.scanning import Cited, Markup
from refer_core.hosts.setup import PANDOC, Setup
from refer_core.library.database import Database, Record
from refer_core.library.formats.bibtex.database import BibtexDatabase
from refer_core.library.keys import identifier_in, keywords_in
from refer_core.library.lookups import Library, Lookups
from refer_core.regexes import lazy_regex
from refer_core.sources.files import Syntax, relative_name
from refer_core.sources.source_file import Span
from refer_core.tools.projects.workspace import ADVICE, Document, Workspace

#: In these files, an `@word` is someone's name on a forum.
_ABOUT_THE_PROJECT = lazy_regex(r"(?i)readme|change|news|history|contribut|authors|code.of|release")


class Search:
    """The look-ups of one document, or of all the pages that have the same settings."""

    def __init__(
        self,
        document: Document,
        pages: Sequence[Document],
        library: Library,
        given: Sequence[Database] = (),
    ) -> None:
        """`pages` lend their records. `given` databases stand in for the document's own."""
        #: All that the look-ups have reported so far.
        self.reported: list[Diagnostic] = []
        self.lookups = Lookups(self.reported.append, ADVICE, library)
        if document.syntax is Syntax.TROFF:
            self.lookups.problems.copies_bytes = lambda record, _: not record.database.is_imported
        self.finder = Finder(self.lookups, self.reported.append)
        self.key_prefixes = sorted({prefix for page in pages for prefix in page.scan.key_prefixes})
        self.listed_files: list[FileName] = []  #: Those that `bibliography` commands name.
        self._given = given
        #: Each change of the settings, with the offset from which it holds.
        self._changes = list(self._settings_of(document))
        for database in given:
            self.lookups.embed(database)
        records = list(_records_of(document, pages))
        for _, settings in self._changes:
            self.finder.prepare(records, settings)
        #: Why we cannot tell what its citations find, if we cannot.
        self.unchecked_reason = (
            "" if given else document.setup.unchecked_reason or self._why_unsearchable()
        )

    def settings_at(self, offset: int) -> Settings:
        """The settings for a citation at an offset."""
        return self._changes[bisect_right(self._changes, offset, key=itemgetter(0)) - 1][1]

    def records_for(self, cited: Cited) -> list[Record]:
        """The records that a citation could mean. Nothing is reported."""
        settings = self.settings_at(cited.span.start)
        return self.lookups.matches(cited.query, settings, cited.markup.search).records

    def databases_at(self, offset: int) -> list[Database]:
        """The databases for a citation at an offset."""
        return self.finder.databases(self.settings_at(offset))

    def all_databases(self) -> list[Database]:
        """The databases that are in force anywhere in the document."""
        return [each for offset, _ in self._changes for each in self.databases_at(offset)]

    def _why_unsearchable(self) -> str:
        if any(problem.code == "unreadable" for problem in self.reported):
            return "one of its libraries cannot be read"
        return "" if self.all_databases() else "no setting names its libraries"

    def _settings_of(self, document: Document) -> Iterator[tuple[int, Settings]]:
        """The settings of a document, each with the offset from which it holds."""
        # In troff a command holds from where it stands. Elsewhere it holds for the whole page.
        interpreter = self._interpreter_for(document)
        is_troff = document.syntax is Syntax.TROFF
        before = interpreter.settings
        changes = []
        for block in document.commands:
            interpreter.run(block.text, document.place_of(block.start))
            changes.append((block.start, interpreter.settings))
        for offset, settings in (
            [(-1, before), *changes] if is_troff else [(-1, interpreter.settings)]
        ):
            named = () if self._given else settings.databases
            relative = (file._replace(name=relative_name(file.name)) for file in named)
            yield offset, settings._replace(databases=tuple(relative))

    def _interpreter_for(self, document: Document) -> Interpreter:
        """An interpreter that has run the document's setup."""
        setup, place = document.setup, document.place_of(0)
        has_default = not (setup.databases or self._given) and os.path.isfile(
            os.environ.get("REFER", "")
        )
        interpreter = Interpreter(
            Settings(default_database=has_default),
            (lambda _: None) if self._given else self.reported.append,
            self.listed_files.extend,
            Access(folders=document.folders, only_regular=True),
        )
        for command in _commands_for(setup):
            with suppress(InputError):  # Such as a style of pybtex's. The build will say.
                interpreter.execute(command, place)
        interpreter.run(setup.commands, place)
        return interpreter


def _commands_for(setup: Setup) -> list[list[str]]:
    values = {"language": setup.language, "style": setup.style, "database-encoding": setup.encoding}
    commands = [["style", "numeric"], *([name, value] for name, value in values.items() if value)]
    return [*commands, ["database", *setup.databases]] if setup.databases else commands


def _records_of(document: Document, pages: Sequence[Document]) -> Iterator[Records]:
    for page in pages:
        yield from (Records(x.text, place=page.place_of(x.start)) for x in page.scan.records)
    for records in document.setup.records:
        yield Records(records, place=document.place_of(max(document.text.find("references:"), 0)))


class Use(NamedTuple):
    """A citation, and what it finds."""

    cited: Cited  #: Its query and its span are without any key prefix.
    record: Record | None
    problem: Diagnostic | None
    is_key: bool  #: Or an identifier.


class Checker:
    """One round of look-ups. The workspace and the library last from one round to the next."""

    def __init__(
        self, workspace: Workspace, library: Library, given: Sequence[Database] = ()
    ) -> None:
        """With `given` databases, those are searched in place of each document's own."""
        self.workspace = workspace
        self._library = library
        self._given = given
        self._searches: dict[object, Search] = {}
        self._expected: list[str] = []

    def expect(self, documents: Sequence[Document]) -> None:
        """Say which documents are going to be checked, so that one pass finds all their words."""
        self._expected += [cited.query for each in documents for cited in each.scan.citations]

    def search_for(self, document: Document) -> Search:
        """The libraries of a document. Pages with no commands of their own share them."""
        scan = document.scan
        is_alone = document.commands or scan.records or scan.key_prefixes or document.setup.records
        identity = document if is_alone else (document.setup, document.is_for_sphinx)
        if identity not in self._searches:
            pages = self.workspace.pages_of(document.setup) if document.is_for_sphinx else []
            self._searches[identity] = Search(
                document, [document, *pages], self._library, self._given
            )
            self._searches[identity].lookups.expect(self._expected)
        return self._searches[identity]

    def uses(self, document: Document) -> list[Use]:
        """What each citation of a document finds. If its libraries are not known, nothing."""
        return list(filter(None, (self.use(document, cited) for cited in document.scan.citations)))

    def use(self, document: Document, cited: Cited) -> Use | None:
        """What one citation finds, or None if it cannot be checked or is likely to be none."""
        search = self.search_for(document)
        if search.unchecked_reason:
            return None
        settings = search.settings_at(cited.span.start)
        cited = with_whole_key(cited, search)
        is_key = search.finder.has_key(cited.query, settings) or bool(identifier_in(cited.query))
        if not is_key and _may_be_something_else(cited, document):
            return None
        place, earlier = document.place_of(cited.span.start), len(search.reported)
        citation = Citation(
            cited.query, doubtful=cited.is_bare, search=cited.markup.search, place=place
        )
        source = search.finder.find(citation, settings)
        problem = next((each for each in search.reported[earlier:] if each.place is place), None)
        record = source.record if source else None
        if not record and document.syntax is Syntax.TROFF:  # There, the first of several is used.
            record = next(iter(search.records_for(cited)), None)
        return Use(cited, record, problem, is_key)

    def works_cited_by(self, document: Document) -> Iterator[Record]:
        """The works that a document surely cites. No time is spent on advice for its mistakes."""
        for cited in document.scan.citations:
            search = self.search_for(document)
            found = search.records_for(with_whole_key(cited, search))
            yield from found if len(found) == 1 else ()

    def warning(self, document: Document) -> Diagnostic | None:
        """The one thing to say of a document that cites, if its libraries are not known."""
        ours = (cited for cited in document.scan.citations if cited.markup is not Markup.LATEX)
        first = next((cited for cited in ours if _is_surely_cited(cited, document)), None)
        if not first or not (unchecked_reason := self.search_for(document).unchecked_reason):
            return None
        unreadable = (x for x in self.search_for(document).reported if x.code == "unreadable")
        reason = next((each.message for each in unreadable), unchecked_reason)
        message = f"its citations are not checked: {reason}; {ADVICE}"
        return Diagnostic("setting", message, document.place_of(first.span.start))

    def problems_of_libraries(self) -> list[Diagnostic]:
        """The mistakes that were met in the libraries, such as a cited entry that is broken."""
        reported = (each for search in self._searches.values() for each in search.reported)
        return list(dict.fromkeys(x for x in reported if x.code in ("database", "encoding")))


def with_whole_key(cited: Cited, search: Search) -> Cited:
    """`cited`, without a list's key prefix, or with the part of its key that pandoc cuts off."""
    (start, end), settings = cited.span, search.settings_at(cited.span.start)
    whole = cited.query + cited.rest
    if is_cut_doi(cited.query, cited.rest) or (
        cited.rest and search.finder.has_key(whole, settings)
    ):
        return cited._replace(query=whole, span=Span(start, end + len(cited.rest)))
    prefix = search.finder.prefix_of(cited.query, search.key_prefixes, settings)
    return cited._replace(query=cited.query[len(prefix) :], span=Span(start + len(prefix), end))


def _is_surely_cited(cited: Cited, document: Document) -> bool:
    is_doubtful = cited.is_bare and not keywords_in(cited.query)
    return not (is_doubtful or _is_like_cross_reference(cited, document))


def _is_like_cross_reference(cited: Cited, document: Document) -> bool:
    prefixes = document.setup.cross_references
    return cited.markup is Markup.PANDOC and is_cross_reference(cited.query, prefixes)


def _may_be_something_else(cited: Cited, document: Document) -> bool:
    """Whether what is no key is best passed over: a cross-reference, or a name on a forum."""
    if _is_surely_cited(cited, document):
        return False
    is_about_project = _ABOUT_THE_PROJECT.match(os.path.basename(document.path))
    if is_about_project or _is_like_cross_reference(cited, document):
        return True
    return document.setup.host != PANDOC and not re.search("[0-9]{2}", cited.query)


class Usage:
    """The works that are cited or listed, among those of the libraries that have been met."""

    def __init__(self) -> None:
        self.records: set[Record] = set()
        self._databases: dict[Database, None] = {}
        #: Those that LaTeX cites. Its libraries are often named where we cannot see.
        self._latex_keys: set[str] = set()

    def add(self, document: Document, uses: Iterable[Use], checker: Checker) -> None:
        """Take one document, with what its citations find."""
        self.records.update(use.record for use in uses if use.record)
        self._latex_keys.update(
            x.query for x in document.scan.citations if x.markup is Markup.LATEX
        )
        search = checker.search_for(document)
        databases = search.databases_at(len(document.text))
        self._databases |= dict.fromkeys(databases)
        if search.listed_files and not document.scan.lists_everything:
            databases = search.finder.databases(search.settings_at(0), search.listed_files)
        if search.listed_files or document.scan.lists_everything:
            self.records.update(record for database in databases for record in database.records())

    def unused(self) -> Iterator[Record]:
        """The other works. One that a used entry names in its `crossref` is used too."""
        parents = {
            key.lower()
            for record in self.records
            if isinstance(record.database, BibtexDatabase)
            for key in record.database.parent_keys(record)
        }
        for record in (record for database in self._databases for record in database.records()):
            is_used = record in self.records or record.key in self._latex_keys
            is_used = is_used or record.key.lower() in parents
            if not is_used and (record.key or record.has_fields()):
                yield record
