"""Citation keys: what a record's keys are, which record a key means, and making one up.

An imported record has the key that its file gave it, and any aliases. In refer's format, people
keep a key in `%L`, `%F` or `%K`. It has to be the whole field and one word, since `%K` also holds
subjects::

    %K knuth84            the key
    %K unix, history      no key, only keywords

An exact key wins, then an alias, then a key or alias that differs only in case. But if `Li2020` and
`li2020` are two entries, `LI2020` could mean either, and so it means neither.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from functools import cached_property
from typing import TYPE_CHECKING

from refer_core.library.database import Database, Record
from refer_core.regexes import lazy_regex
from refer_core.text.dates import split_year
from refer_core.text.words import loosely, spelled_out
from refer_core.works.fields import KEY_FIELDS, first, lead_name, parse_fields, typed_key

if TYPE_CHECKING:
    from refer_core.library.imported import ImportedDatabase
    from refer_core.works.identifiers import Identifier

_KEY_LINE = lazy_regex(rb"\n%([LKF])[ \t]*+([^\s,]++)[ \t]*+(?=\n[%\n]|\n?\Z|\n[ \t]+\n)")
_LONGEST_MADE_KEY = 60
#: What a citation starts with if it is keywords, as in `find:kernighan-1975`.
FIND = "find:"


def are_one_work(records: Sequence[Record]) -> bool:
    """Whether all of `records` give the same facts."""
    return all(_is_copy(record, records[0]) for record in records[1:])


def _is_copy(record: Record, original: Record) -> bool:
    """Whether two records say the same, in the facts that refer's fields lack too."""
    if record.text != original.text:
        return False
    works = [each.work for each in (record, original) if each.database.is_imported]
    if len(works) == 2:
        return works[0].printable_facts() == works[1].printable_facts()
    if not works:
        return True
    from refer_core.works.record_view import variables_left_out

    return not variables_left_out(works[0])


class KeyMatch(IntEnum):
    """How a query is an entry's key. A better match is greater."""

    NONE = 0
    SAME_WORDS = 1  #: `bell-1980` for the key `Bell:1980`.
    LISTED = 2  #: One item of a refer record's list, as in `%K bell80, waves`.
    OTHER_CASE = 3
    ALIAS = 4
    EXACT = 5


class KeyTable:
    """The keys of one file. A subclass lists them, each with a number that finds its entry.

    Most citations are exact keys, so each kind of table is made only when it is first asked.
    """

    def __init__(self) -> None:
        self._tables: dict[KeyMatch, dict[str, list[int]]] = {}

    def keys(self) -> Iterable[tuple[str, int]]:
        """Each key, with the number of its entry."""
        raise NotImplementedError

    def aliases(self) -> Iterable[tuple[str, int]]:
        """Each other key that an entry answers to, with the number of that entry."""
        return ()

    def main_key(self, entry: int) -> str:
        """The key that an entry goes by."""
        raise NotImplementedError

    def entries_with(self, key: str, match: KeyMatch) -> Sequence[int]:
        """The entries that have `key` in this way, in order."""
        return self._table_for(match).get(key.lower() if match is KeyMatch.OTHER_CASE else key, ())

    def all_keys(self) -> list[str]:
        """Every key and alias."""
        return [*self._table_for(KeyMatch.EXACT), *self._table_for(KeyMatch.ALIAS)]

    def _table_for(self, match: KeyMatch) -> dict[str, list[int]]:
        if match not in self._tables:
            table: dict[str, list[int]] = {}
            for key, entry in self._keys_and_entries(match):
                table.setdefault(key, []).append(entry)
            self._tables[match] = table
        return self._tables[match]

    def _keys_and_entries(self, match: KeyMatch) -> Iterable[tuple[str, int]]:
        if match is KeyMatch.EXACT:
            return self.keys()
        if match is KeyMatch.ALIAS:
            return self.aliases()
        tables = self._table_for(KeyMatch.EXACT), self._table_for(KeyMatch.ALIAS)
        return ((key.lower(), entry) for table in tables for key in table for entry in table[key])


def holders_of(key: str, tables: Sequence[KeyTable]) -> list[tuple[int, int]]:
    """The entries that have `key` in the best way that any does. The key means the first.

    Each is the position of its table among `tables`, and its number there.
    """
    for match in (KeyMatch.EXACT, KeyMatch.ALIAS, KeyMatch.OTHER_CASE):
        holders = [(n, x) for n, table in enumerate(tables) for x in table.entries_with(key, match)]
        if match is KeyMatch.OTHER_CASE and len(holders) > 1:
            main_keys = {tables[n].main_key(entry) for n, entry in holders}
            return holders if len(main_keys) == 1 else []
        if holders:
            return holders
    return []


def as_imported(database: Database) -> "ImportedDatabase | None":
    """`database`, if it is not in refer's format. `isinstance` would need a slow import."""
    return database if database.is_imported else None  # type: ignore[return-value]


class RecordKeys(KeyTable):
    """The keys of a database's records. The number of each is an offset in its record."""

    def __init__(self, database: Database, ignored_fields: str = "") -> None:
        """A refer record has no key in a field that searches ignore."""
        super().__init__()
        self._database = database
        self._imported = as_imported(database)
        self._ignored = ignored_fields

    @cached_property
    def keys_with_spaces(self) -> set[str]:
        """The keys that have spaces, in lower case. This rules out most keywords as keys."""
        if not self._imported:
            return set()
        keys = [*self._imported.keys, *(alias for alias, _ in self._imported.aliases())]
        return {key.lower() for key in keys if len(key.split()) != 1}

    def keys(self) -> Iterable[tuple[str, int]]:
        """Each key, with an offset in its record."""
        return self._imported.keys_and_starts() if self._imported else self._typed_keys()

    def aliases(self) -> Iterable[tuple[str, int]]:
        """Each alias, with an offset in its record. refer's format has none."""
        if not self._imported:
            return
        yield from self._imported.aliases()
        for key, start in self._imported.keys_and_starts():
            if " " in key:  # No citation in pandoc can hold a space.
                yield from ((joiner.join(key.split()), start) for joiner in ("", "-", "_"))

    def aliases_of(self, record: Record) -> list[str]:
        """Every key that the file gives a record, besides its main one."""
        pairs = self._imported.aliases() if self._imported else self._typed_keys()
        return [key for key, at in pairs if record.start <= at < record.end and key != record.key]

    def main_key(self, entry: int) -> str:
        """The key of the record that holds an offset."""
        return self.record_at(entry).key

    def record_at(self, offset: int) -> Record:
        """The record that holds an offset."""
        return Record(self._database, *self._database.extent_at(offset))

    def _typed_keys(self) -> Iterator[tuple[str, int]]:
        """Each key in a `%L`, `%K` or `%F` of a refer database, with its offset."""
        data = self._database.data
        # The pattern starts with a newline, which the first line of the file does not follow.
        in_first_line = _KEY_LINE.match(b"\n" + data[:1000])
        for found in filter(None, (in_first_line, *_KEY_LINE.finditer(data))):
            name, key = found[1].decode(), found[2].decode("utf-8", "replace")
            offset = 0 if found is in_first_line else found.start(1)
            if name not in self._ignored and not self._is_subject(name, key, offset):
                yield key, offset

    def _is_subject(self, name: str, word: str, offset: int) -> bool:
        """Whether a word of %K is a subject and no key, as it is beside a label."""
        if name != "K" or not word.isalpha():
            return False
        start, end = self._database.extent_at(offset)
        return b"\n%L" in b"\n" + self._database.data[start:end]


def records_with_key(key: str, tables: Sequence[RecordKeys]) -> list[Record]:
    """The records that have `key`, by the first rule that finds any. The key means the first."""
    # A backslash is in no key, but a writer may have needed one to type it.
    key = key.replace("\\", "") if "\\" in key and re.search(r"\\[;{}#_&%]", key) else key
    if len(key.split()) != 1:
        tables = [table for table in tables if key.lower() in table.keys_with_spaces]
    holders = holders_of(key, tables)
    records = list(dict.fromkeys(tables[n].record_at(entry) for n, entry in holders))
    return [] if _is_shared_subject(key, records) else records


def _is_shared_subject(word: str, records: list[Record]) -> bool:
    """Whether a plain word that several refer records have in `%K` is a subject, and no key."""
    if len(records) < 2 or not word.isalpha() or are_one_work(records):
        return False
    return not all(x.database.is_imported or "L" in parse_fields(x.text) for x in records)


def key_match(query: str, record: Record) -> KeyMatch:
    """How nearly `query` is a key of a record that keywords have found. This settles ties."""
    if record.database.is_imported:
        values = [record.key.lower()]
    else:
        fields = parse_fields(record.text)
        values = [first(fields, name).strip().lower() for name in KEY_FIELDS if name in fields]
    typed = query.lower()
    items = [item for value in values for item in value.replace(",", " ").split()]
    if typed in values:
        return KeyMatch.OTHER_CASE
    if typed in items:
        return KeyMatch.LISTED
    words = spelled_out(typed).split()
    if any(spelled_out(each).split() == words for each in values + items):
        return KeyMatch.SAME_WORDS
    return KeyMatch.NONE


def is_mistaken_key(query: str, record: Record) -> bool:
    """Whether `query` looks like a key, and yet `record`, which it found, has another.

    `hale2020` and `Lund:2001` look like keys. Words and years with hyphens between them are
    keywords, unless the record's own key is of that form too.
    """
    if len(query.split()) != 1 or query.isalpha() or not (key := record.key):
        return False
    if "\\" in query:
        query = "-".join(spelled_out(query).split())
    words = re.split("[-'’]", query)
    if all(word.isalpha() or word.isdigit() for word in words):
        has_year = len(words) > 1 and any(map(str.isdigit, words))
        if not (has_year and re.search("-[0-9]", key)):
            return False
    return key_match(query, record) < KeyMatch.LISTED


def default_key(record: str) -> str:
    """A key such as `knuth1968art`, for a record that has none."""
    fields = parse_fields(record)
    words = (x for x in loosely(first(fields, "T")[:200]).split() if x not in ("the", "a", "an"))
    parts = (loosely(lead_name(fields)[:200]), split_year(first(fields, "D"))[1], next(words, ""))
    return "".join("".join(parts).split())[:_LONGEST_MADE_KEY] or "work"


def display_key(record: Record) -> str:
    """What a report calls a record: its key, or else the one that converting it would give."""
    return record.key or default_key(record.text)


class UniqueNames:
    """Hands out each name once, and after that with a number."""

    def __init__(self) -> None:
        self._uses: Counter[str] = Counter()
        self._taken: set[str] = set()

    def reserve(self, name: str) -> None:
        """Never hand out `name`."""
        self._taken.add(name.lower())

    def claim(self, wanted: str) -> str:
        """`wanted`, or `wanted-2` if that is taken in any case, and so on."""
        name = wanted
        while name.lower() in self._taken:
            self._uses[wanted] += 1
            name = f"{wanted}-{self._uses[wanted] + 1}"
        self.reserve(name)
        return name


def assign_keys(works: Sequence[Record | str]) -> list[str]:
    """A different key for each record, or text of a record. Their own keys are reserved first."""
    own = [typed_key(x) if isinstance(x, str) else x.key for x in works]
    names = UniqueNames()
    for key in own:
        names.reserve(key)
    unused = set(own) - {""}
    keys = []
    for work, key in zip(works, own, strict=True):
        if key in unused:
            unused.remove(key)
            keys.append(key)
        else:
            keys.append(
                names.claim(key or default_key(work if isinstance(work, str) else work.text))
            )
    return keys


def identifier_in(query: str) -> "Identifier | None":
    """The identifier that a citation gives in place of a key. Few do, so the import waits."""
    if not query.lower().startswith(("doi:", "arxiv:", "pmid:")):
        return None
    from refer_core.works.identifiers import cited_identifier

    return cited_identifier(query)


def keywords_in(query: str) -> str:
    """The keywords after the `find:` that a citation starts with, or "" if it has none."""
    return query[len(FIND) :] if query.lower().startswith(FIND) else ""


def records_with_identifier(
    identifier: "Identifier", databases: Iterable[Database]
) -> list[Record]:
    """The records that have an identifier as their own. A book's DOI means it, and no chapter."""
    from refer_core.works.identifiers import identifiers_of
    from refer_core.works.work import PARTS_OF_BOOKS

    # A file may escape the signs of an identifier, but has its letters and digits as they are.
    start, _, own_part = identifier.value.partition("/")
    word = max(re.findall(r"[^\W_]+", own_part), key=len, default=start)
    candidates = (record for database in databases for record in database.records_with(word))
    holders = [record for record in candidates if identifier in identifiers_of(record.work)]
    return [record for record in holders if record.work.type not in PARTS_OF_BOOKS] or holders
