"""Finds the work that each citation of a document means."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from refer_core.commands.settings import FileName, Settings
from refer_core.databases.database import Record
from refer_core.databases.fields import parse_fields
from refer_core.diagnostics import NOWHERE, Diagnostic, InputError, Place, Report, quoted
from refer_core.documents.requests import Citation, Group, Item, ListRequest, Records
from refer_core.encoding import composed
from refer_core.formats.loading import load_database
from refer_core.search.library import Library, key_rank
from refer_core.search.words import loosely, make_query, readings
from refer_core.text.names import surname
from refer_core.values import NamedTuple

#: What two citations of one work share.
Identity = Record | str


class Source(NamedTuple):
    """Where a work's fields come from: a record, a citation, or both."""

    record: Record | None
    fields: str = ""
    cited: Place = NOWHERE

    @property
    def identity(self) -> Identity:
        """The record, or with none, the fields."""
        return self.record or self.fields

    @property
    def place(self) -> Place:
        """Where its fields were written."""
        return self.record.place if self.record else self.cited

    @property
    def text(self) -> str:
        """The work as one record."""
        if not self.record or not self.fields:
            return self.record.text if self.record else self.fields
        merged = parse_fields(self.record.text) | parse_fields(self.fields)
        return "".join(f"%{name} {x.strip()}\n" for name, values in merged.items() for x in values)

    def has(self, keywords: str, settings: Settings) -> bool:
        """Whether a search for `keywords` would find this work. With no keywords, it would."""
        if not keywords:
            return True
        keywords, text = composed(keywords), self.text
        queries = (
            make_query(keywords, reading, settings.search_truncate, settings.search_ignore)
            for reading in readings(keywords)
        )
        return any(not query.missing(query.words(text)) for query in queries)


class Finder:
    """Searches the records that stand in the document, and then its databases."""

    def __init__(self, items: Sequence[Item], report: Report, advice: str) -> None:
        self._report = report
        self._library = Library(report, advice)
        # A file that several pages include gives each of them the same records.
        for records in {x.text: x for x in items if isinstance(x, Records)}.values():
            try:
                data = composed(records.text).encode()
                self._library.embed(load_database(records.place, data, report))
            except InputError as error:
                report(Diagnostic("unreadable", str(error), records.place))
        self._library.expect(citation.keywords for x in items for citation in _citations(x))

    def open(self, settings: Settings) -> None:
        """Open the databases that `settings` name, so that a bad one is reported even if unused."""
        for file in settings.databases:
            self._library.open(file)

    def find(self, citation: Citation, settings: Settings, *, quiet: bool = False) -> Source | None:
        """The one work that `citation` means. Anything else is reported, unless `quiet`."""
        keywords, place, library = citation.keywords, citation.place, self._library
        if not keywords.strip():
            if not (citation.fields or quiet):
                self._report(Diagnostic("citation", "this citation is empty; give keywords", place))
            return Source(None, composed(citation.fields), place) if citation.fields else None
        found = library.matches(keywords, settings)
        if citation.doubtful and found and not _is_deliberate(keywords, found):
            message = (
                f"{quoted(keywords)} is left as it is, since it is neither a key nor an author and "
                "another word; if it is a citation, add the year or put it in brackets"
            )
            self._report(Diagnostic("citation", message, place))
            return None
        if len(found) == 1:
            return Source(found[0], composed(citation.fields), place)
        if not quiet:
            library.look_up(keywords, settings, place)
        return None

    def everything(self, settings: Settings, files: Sequence[FileName] = ()) -> Iterator[Source]:
        """Each record of `files`, or else of all the databases in force."""
        named = [searcher for file in files for searcher in self._library.open(file)]
        for searcher in named if files else self._library.searchers(settings):
            yield from (Source(each) for each in searcher.database.records() if each.has_fields())


def _citations(item: Item) -> Sequence[Citation]:
    if isinstance(item, Group):
        return item.citations
    return item.uncited if isinstance(item, ListRequest) else ()


def _is_deliberate(keywords: str, found: list[Record]) -> bool:
    words = set(loosely(composed(keywords)).split())
    for record in found:
        fields = parse_fields(record.text)
        # Elsewhere in a list of keywords, a plain word is a subject and not a key.
        if key_rank(keywords, record) >= (3 if keywords.isalpha() else 1):
            return True
        people = [surname(name) for name in fields.get("A") or fields.get("E", [])]
        if len(words) > 1 and words & set(loosely(" ".join(people + fields.get("Q", []))).split()):
            return True
    return False
