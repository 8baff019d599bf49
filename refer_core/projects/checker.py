"""Looking up a document's citations, with the rules and the advice of a build."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from refer_core.diagnostics import Diagnostic
from refer_core.documents.request.cross_references import is_cross_reference
from refer_core.documents.request.items import Citation
from refer_core.documents.request.private_items import KeyCitation
from refer_core.library.database import Database, Record
from refer_core.library.open_files import Library
from refer_core.projects.scanning.found import Cited, Markup
from refer_core.projects.searches import Search
from refer_core.projects.setups.own import ADVICE
from refer_core.projects.setups.setup import PANDOC
from refer_core.projects.workspace import Document, Workspace
from refer_core.sources.document_names import Syntax
from refer_core.sources.source_file import Span

#: In these files, an `@word` is someone's name on a forum.
_ABOUT_THE_PROJECT = re.compile(r"(?i)readme|change|news|history|contribut|authors|code.of|release")


class Use(NamedTuple):
    """A citation, and what it finds."""

    cited: Cited  #: Its query and its span are without any key prefix.
    record: Record | None
    problem: Diagnostic | None
    is_key: bool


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
        is_alone = scan.commands or scan.records or scan.key_prefixes or document.setup.records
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
        if search.doubt:
            return None
        settings = search.settings_at(cited.span.start)
        cited = with_whole_key(cited, search)
        is_key = search.finder.has_key(cited.query, settings)
        if not is_key and _may_be_something_else(cited, document):
            return None
        kind = KeyCitation if cited.markup is Markup.CITE_ROLE else Citation
        place, earlier = document.place_of(cited.span.start), len(search.reported)
        source = search.finder.find(
            kind(cited.query, doubtful=cited.is_bare, place=place), settings
        )
        problem = next((each for each in search.reported[earlier:] if each.place is place), None)
        record = source.record if source else None
        if not record and document.syntax is Syntax.TROFF:  # There, the first of several is used.
            record = next(iter(search.lookups.matches(cited.query, settings).records), None)
        return Use(cited, record, problem, is_key)

    def works_cited_by(self, document: Document) -> Iterator[Record]:
        """The works that a document surely cites. No time is spent on advice for its mistakes."""
        for cited in document.scan.citations:
            search = self.search_for(document)
            settings = search.settings_at(cited.span.start)
            query = with_whole_key(cited, search).query
            # Keywords need a table of all words, which is worth making only where they are usual.
            keys_only = cited.markup is not Markup.CLASSIC and " " not in query
            found = search.lookups.matches(query, settings, keys_only=keys_only).records
            yield from found if len(found) == 1 else ()

    def doubt(self, document: Document) -> Diagnostic | None:
        """The one thing to say of a document that cites, if its libraries are not known."""
        first = next(filter(_is_surely_cited, document.scan.citations), None)
        if not first or not (doubt := self.search_for(document).doubt):
            return None
        unreadable = (x for x in self.search_for(document).reported if x.code == "unreadable")
        reason = next((each.message for each in unreadable), doubt)
        message = f"its citations are not checked: {reason}; {ADVICE}"
        return Diagnostic("setting", message, document.place_of(first.span.start))

    def problems_of_libraries(self) -> list[Diagnostic]:
        """The mistakes that were met in the libraries, such as a cited entry that is broken."""
        reported = (each for search in self._searches.values() for each in search.reported)
        return list(dict.fromkeys(each for each in reported if each.code == "database"))


def with_whole_key(cited: Cited, search: Search) -> Cited:
    """`cited`, without a list's key prefix, or with the part of its key that pandoc cuts off."""
    (start, end), settings = cited.span, search.settings_at(cited.span.start)
    if cited.rest and search.finder.has_key(whole := cited.query + cited.rest, settings):
        return cited._replace(query=whole, span=Span(start, end + len(cited.rest)))
    prefix = search.finder.prefix_of(cited.query, search.key_prefixes, settings)
    return cited._replace(query=cited.query[len(prefix) :], span=Span(start + len(prefix), end))


def _is_surely_cited(cited: Cited) -> bool:
    return not (
        cited.is_bare or (cited.markup is Markup.PANDOC and is_cross_reference(cited.query))
    )


def _may_be_something_else(cited: Cited, document: Document) -> bool:
    """Whether what is no key is best passed over: a cross-reference, or a name on a forum."""
    if _is_surely_cited(cited):
        return False
    if is_cross_reference(cited.query) or _ABOUT_THE_PROJECT.match(os.path.basename(document.path)):
        return True
    return document.setup.host != PANDOC and not re.search("[0-9]{2}", cited.query)
