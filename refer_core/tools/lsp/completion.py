"""Which works to offer: in completion, and as quick fixes for a citation."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, chain, islice

from lsprotocol import types

from refer_core.hosts.scanning import Cited, Markup
from refer_core.library.advice import nearest_keys, summary
from refer_core.library.database import Database, Record
from refer_core.library.formats.bibtex.database import main_words
from refer_core.library.keys import FIND
from refer_core.regexes import lazy_regex
from refer_core.sources.files import Syntax
from refer_core.sources.source_file import Span
from refer_core.text.words import loosely
from refer_core.tools.lsp.session import EditorSession
from refer_core.tools.projects.checker import Checker, Search, Use
from refer_core.tools.projects.navigation import citation_of, escaped_key
from refer_core.tools.projects.workspace import Document
from refer_core.works.fields import parse_fields

MOST_OFFERS = 50
#: Of the works that have the typed words, this many in each file are compared to find the best.
_MOST_RANKED = 1000
#: In pandoc's Markdown a space ends a key, but a writer may go on with more words.
_MORE_WORDS = lazy_regex(r"@[\w:.-]{1,40}((?: [\w-]{0,40}){1,4})\Z")
_MOST_FIXES = 10
_MOST_BY_WORDS = 3


class Completer:
    """Keeps the catalogue of each library, and the works that each project cites."""

    def __init__(self, session: EditorSession) -> None:
        self._session = session
        self._catalogues: dict[str, tuple[Database, Catalogue]] = {}
        self._cited: dict[tuple[str, str], tuple[Database, dict[Record, str]]] = {}

    def forget_citations(self) -> None:
        """Look at a project's documents again when it is next needed, as after a file is saved."""
        self._cited = {}

    def offers(
        self, document: Document, offset: int, checker: Checker
    ) -> list[types.CompletionItem]:
        """The offers for a cursor, the best first. Outside a citation there are none."""
        if not (cited := _citation_being_typed(document, offset)):
            return []
        search = checker.search_for(document)
        cited = _without_key_prefix(cited, search)
        first_word, space, _ = cited.query.partition(" ")
        is_prose = space and cited.markup is Markup.PANDOC
        if is_prose and search.finder.has_key(first_word, search.settings_at(offset)):
            return []
        replaced = self._session.positions(document.text).range_of(cited.span)
        records = self.best(cited.query, document, offset, checker)
        texts = ((x, citation_of(x, cited, document, search)) for x in records)
        usable = islice(((record, text) for record, text in texts if text), MOST_OFFERS)
        return [
            types.CompletionItem(
                # Some clients misplace an offer whose label is shorter than what was typed.
                label=f"{text}  {summary(record)}",
                kind=types.CompletionItemKind.Reference,
                sort_text=f"{rank:02}",
                filter_text=cited.query or None,  # Or the client would drop `knuth84` for `liter`.
                text_edit=types.TextEdit(replaced, text),
            )
            for rank, (record, text) in enumerate(usable)
        ]

    def best(
        self, typed: str, document: Document, offset: int, checker: Checker
    ) -> Iterator[Record]:
        """The work with this key, the cited ones that fit, keys that start so, and the rest."""
        databases = checker.search_for(document).databases_at(offset)
        catalogues = [self._catalogue_of(database) for database in databases]
        key = typed.strip().lower().removeprefix(FIND)
        starts = folded_words(key).split()
        cited = (x for each in databases for x in self._cited_in(each, document, checker).items())
        ranked = chain(
            (each.records[n] for each in catalogues for n in each.with_key(key) if key),
            (record for record, words in cited if has_words(words, starts)),
            (each.records[n] for each in catalogues for n in each.with_key_start(key)),
            _ranked_by_words(starts, catalogues),
        )
        seen: set[Record] = set()
        for record in islice(ranked, _MOST_RANKED):
            if record not in seen:
                seen.add(record)
                yield record

    def _catalogue_of(self, database: Database) -> Catalogue:
        name = str(database.start)
        if name not in self._catalogues or self._catalogues[name][0] is not database:
            self._catalogues[name] = database, Catalogue(database)
        return self._catalogues[name][1]

    def _cited_in(
        self, database: Database, document: Document, checker: Checker
    ) -> dict[Record, str]:
        """The works of one database that the project cites, each with its words."""
        identity = self._session.root_of(document.path), str(database.start)
        if identity not in self._cited or self._cited[identity][0] is not database:
            documents = self._session.neighbours_of(document)
            records = chain.from_iterable(map(checker.works_cited_by, [document, *documents]))
            own = (record for record in records if record.database is database)
            self._cited[identity] = database, {x: searchable_words(x) for x in dict.fromkeys(own)}
        return self._cited[identity][1]


def _ranked_by_words(starts: Sequence[str], catalogues: Sequence[Catalogue]) -> Iterator[Record]:
    """The records with words that have these `starts`: whole and early words rank first."""
    ranked = []
    for each in catalogues:
        for number in islice(each.with_words(starts), _MOST_RANKED):
            words = each.words_of(number)
            cut_short = sum(f" {start} " not in words for start in starts)
            earliest = min((words.find(f" {start}") for start in starts), default=0)
            ranked.append((cut_short, earliest, each.records[number]))
    ranked.sort(key=lambda each: each[:2])
    yield from (record for _, _, record in ranked)


def _citation_being_typed(document: Document, offset: int) -> Cited | None:
    """The citation that the cursor is in, as far as the cursor. It may still be empty."""
    text = document.text
    more = _MORE_WORDS.search(text, max(offset - 250, 0), offset)
    is_pandoc = not (document.is_for_sphinx or document.syntax is Syntax.TROFF)
    end = more.start(1) if more and is_pandoc else offset
    # The scanner finds only whole citations, so we finish this one in each way that could fit.
    endings = ["` "] if document.is_for_sphinx else [" ", "} "] if is_pandoc else []
    for ending in endings + ["\n.]\n"] * (".[" in text[max(offset - 1000, 0) : offset]):
        finished = replace(document, text=f"{text[:end]}x{ending}{text[end:]}")
        for cited in finished.scan.citations:
            start = cited.span.start
            if start <= end < cited.span.end and "\n" not in text[start:offset]:
                return Cited(text[start:offset], Span(start, offset), cited.markup)
    return None


def _without_key_prefix(cited: Cited, search: Search) -> Cited:
    """A prefix that ends in a letter could as well be the start of a word."""
    for prefix in search.key_prefixes:
        if cited.query.startswith(prefix) and not prefix[-1].isalpha():
            span = Span(cited.span.start + len(prefix), cited.span.end)
            return cited._replace(query=cited.query.removeprefix(prefix), span=span)
    return cited


def fixes_for(
    use: Use, document: Document, checker: Checker, completer: Completer
) -> dict[str, str]:
    """Each text that could take the place of a citation, with a title for the fix."""
    search, cited, fixes = checker.search_for(document), use.cited, {}
    for record in islice(_works_probably_meant(use, document, checker, completer), _MOST_FIXES):
        if (text := citation_of(record, cited, document, search)) and text != cited.query:
            fixes[text] = f"Cite {text}: {summary(record)}"
    if not (use.is_key or _is_search(cited, search) or cited.markup is Markup.LATEX):
        searched = cited._replace(query=FIND + cited.query)
        if len(found := search.records_for(searched)) == 1:
            text = escaped_key(searched.query, cited, document)
            fixes[text] = f"Search with {text}: {summary(found[0])}"
    return fixes


def _is_search(cited: Cited, search: Search) -> bool:
    settings = search.settings_at(cited.span.start)
    return bool(search.lookups.searchers_for(cited.query, settings, cited.markup.search))


def _works_probably_meant(
    use: Use, document: Document, checker: Checker, completer: Completer
) -> Iterator[Record]:
    """The works that its keywords find. With none, those that have a key or words like it."""
    search, query, offset = checker.search_for(document), use.cited.query, use.cited.span.start
    if use.is_key:
        return
    settings, found = search.settings_at(offset), search.records_for(use.cited)
    if use.record and not use.problem:
        yield from (record for record in found if record.key)
        return
    yield from found
    if len(found) < 2 or not found[0].key:
        for key in nearest_keys(query, search.lookups.all_keys(settings)):
            yield from search.lookups.with_key(key, settings)[:1]
    if not found and _is_search(use.cited, search):
        yield from islice(completer.best(query, document, offset, checker), _MOST_BY_WORDS)


# The words that a writer remembers of each work: its key, people, title and year.
# They are kept as one text with a line for each record, since searching a text is quick and takes
# little memory:
#     "\n knuth84 donald e knuth literate programming 1984 \n"

_REFER_FIELDS = "AQETD"
_ONLY_WORDS = bytes(x if chr(x).isalnum() else 32 for x in range(128)).ljust(256)


def folded_words(text: str) -> str:
    """The words of `text` in lower case with no accents, and spaces in place of all else."""
    if text.isascii() and "\\" not in text:
        return text.lower().encode().translate(_ONLY_WORDS).decode()
    return loosely(text)


class _Lines:
    """Numbered lines, in one text."""

    def __init__(self, lines: Iterable[str]) -> None:
        listed = list(lines)
        self.text = "\n".join(["", *listed, ""])
        self._starts = list(accumulate((len(line) + 1 for line in listed), initial=0))

    def __getitem__(self, number: int) -> str:
        return self.text[self._starts[number] + 1 : self._starts[number + 1]]

    def holding(self, part: str) -> Iterator[int]:
        """The number of each line that has `part`. A newline in it stands for an end of a line."""
        position = self.text.find(part, 0, self._starts[-1] + 1)
        while 0 <= position < self._starts[-1]:
            number = bisect_right(self._starts, position) - 1
            yield number
            position = self.text.find(part, self._starts[number + 1])


class Catalogue:
    """The keys and words of one database. Its records go by their numbers."""

    def __init__(self, database: Database) -> None:
        self.records = list(database.records())
        self._keys = _Lines(record.key.lower().replace("\n", " ") for record in self.records)

    def with_key(self, key: str) -> Iterator[int]:
        """The records that have `key`, in any case."""
        return self._keys.holding(f"\n{key.lower()}\n")

    def with_key_start(self, start: str) -> Iterator[int]:
        """The records whose keys start so, in any case."""
        return self._keys.holding(f"\n{start.lower()}")

    def with_words(self, starts: Sequence[str]) -> Iterator[int]:
        """The records that have a word for each of these starts."""
        count = self._words.text.count
        rarest = min(starts, key=lambda x: count(f" {x}")) if starts[1:] else "".join(starts)
        return (n for n in self._words.holding(f" {rarest}") if has_words(self._words[n], starts))

    def words_of(self, number: int) -> str:
        """The words of a record, each between spaces."""
        return self._words[number]

    @cached_property
    def _words(self) -> _Lines:
        return _Lines(map(searchable_words, self.records))


def has_words(words: str, starts: Sequence[str]) -> bool:
    """Whether `words` has one for each of these starts."""
    return all(f" {start}" in words for start in starts)


def searchable_words(record: Record) -> str:
    """The words of a record, each between spaces."""
    text = main_words(record)
    if text is None:
        fields = parse_fields(record.text)
        text = " ".join(value for name in _REFER_FIELDS for value in fields.get(name, ()))
    return f" {folded_words(record.key)} {folded_words(text)} "
