"""Citation keys: what a record's keys are, which record a key means, and making one up.

An imported record has the key that its file gave it, and any aliases. In refer's format, people
keep a key in `%L`, `%F` or `%K`. It has to be the whole field and one word, since `%K` also holds
subjects::

    %K knuth84            the key
    %K unix, history      no key, only keywords

An exact key wins, then an alias, then a key or alias that differs only in case.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum

from refer_core.databases.database import Database, Record
from refer_core.text.dates import split_year
from refer_core.text.words import loosely, spelled_out
from refer_core.works.fields import Fields, first, lead_name, parse_fields

TYPE_CHECKING = False
if TYPE_CHECKING:
    from refer_core.databases.imported import ImportedDatabase

#: The fields in which people keep a key, starting with the one that we prefer.
KEY_FIELDS = "LKF"
_KEY_LINE = re.compile(rb"\n%([LKF])[ \t]*+([^\s,]++)[ \t]*+(?=\n[%\n]|\n?\Z|\n[ \t]+\n)")
_LONGEST_MADE_KEY = 60


class KeyMatch(IntEnum):
    """How a query is a record's key. A better match is greater."""

    NONE = 0
    SAME_WORDS = 1  #: `bell-1980` for the key `Bell:1980`.
    LISTED = 2  #: One item of a refer record's list, as in `%K bell80, waves`.
    OTHER_CASE = 3
    ALIAS = 4
    EXACT = 5


class KeyTable:
    """The keys of one database. Each kind of table is made when it is first asked."""

    def __init__(self, database: Database, ignored_fields: str = "") -> None:
        """A refer record has no key in a field that searches ignore."""
        self._database = database
        self._ignored = ignored_fields
        self._tables: dict[KeyMatch, dict[str, list[int]]] = {}

    def holders(self, key: str, match: KeyMatch) -> list[Record]:
        """The records that have `key` in this way, in order."""
        positions = self._table(match).get(key.lower() if match is KeyMatch.OTHER_CASE else key, ())
        if imported := as_imported(self._database):
            return [imported.record(number) for number in positions]
        spans = dict.fromkeys(map(self._database.span_at, positions))
        return [Record(self._database, *span) for span in spans]

    def all_keys(self) -> list[str]:
        """Every key and alias."""
        return [*self._table(KeyMatch.EXACT), *self._table(KeyMatch.ALIAS)]

    def _table(self, match: KeyMatch) -> dict[str, list[int]]:
        if match not in self._tables:
            table = self._tables[match] = {}
            for key, position in self._keys(match):
                table.setdefault(key, []).append(position)
        return self._tables[match]

    def _keys(self, match: KeyMatch) -> Iterable[tuple[str, int]]:
        """Keys of one kind, each with its record's number or an offset in its record."""
        imported = as_imported(self._database)
        if match is KeyMatch.OTHER_CASE:
            tables = self._table(KeyMatch.EXACT), self._table(KeyMatch.ALIAS)
            return ((key.lower(), n) for table in tables for key in table for n in table[key])
        if match is KeyMatch.ALIAS:
            return imported.aliases() if imported else ()
        if imported:
            return ((key, number) for number, key in enumerate(imported.keys) if key)
        return self._typed_keys()

    def _typed_keys(self) -> Iterator[tuple[str, int]]:
        database = self._database
        data = database.data
        opening = _KEY_LINE.match(b"\n" + data[:1000])
        for found in filter(None, (opening, *_KEY_LINE.finditer(data))):
            name, key = found[1].decode(), found[2].decode("utf-8", "replace")
            offset = found.start(1) - (found is opening)
            if name in self._ignored:
                continue
            # Beside a label, a plain word in %K is a subject, as in a converted BibTeX entry.
            if name == "K" and key.isalpha():
                start, end = database.span_at(offset)
                if b"\n%L" in b"\n" + data[start:end]:
                    continue
            yield key, offset


def as_imported(database: Database) -> ImportedDatabase | None:
    """`database`, if it is not in refer's format. `isinstance` would need a slow import."""
    return database if database.is_imported else None  # type: ignore[return-value]


def records_with_key(key: str, tables: Sequence[KeyTable]) -> list[Record]:
    """The records that `key` names in the best way that any does. It means the first."""
    if len(key.split()) != 1:
        return []
    # A backslash is in no key, but a writer may have needed one to type it.
    key = key.replace("\\", "") if re.search(r"\\[;{}#_&%]", key) else key
    for match in (KeyMatch.EXACT, KeyMatch.ALIAS, KeyMatch.OTHER_CASE):
        found = [record for table in tables for record in table.holders(key, match)]
        if len(found) > 1 and not _are_namesakes(key, found, match):
            return []
        if found:
            return found
    return []


def _are_namesakes(key: str, records: list[Record], match: KeyMatch) -> bool:
    """Whether several records were given one key, and do not just share a subject or a spelling."""
    if len({record.text for record in records}) == 1:
        return True
    if match is KeyMatch.OTHER_CASE and len(set(map(own_key, records))) > 1:
        return False
    return not key.isalpha() or all(
        record.database.is_imported or "L" in parse_fields(record.text) for record in records
    )


def own_key(record: Record) -> str:
    """The main key that a record's file gives it, or ""."""
    if imported := as_imported(record.database):
        return imported.keys[record.start]
    return _typed_key(parse_fields(record.text))


def _typed_key(fields: Fields) -> str:
    values = (first(fields, name).strip() for name in KEY_FIELDS if name in fields)
    return next((key for key in values if re.fullmatch(r'\w[^\s,;{}()\\"#%~=]*', key)), "")


def key_match(query: str, record: Record) -> KeyMatch:
    """How nearly `query` is a key of a record that keywords have found. This settles ties."""
    if record.database.is_imported:
        values = [own_key(record).lower()]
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
    if len(query.split()) != 1 or query.isalpha() or not (key := own_key(record)):
        return False
    if "\\" in query:
        query = "-".join(spelled_out(query).split())
    words = re.split("[-'’]", query)
    if all(word.isalpha() or word.isdigit() for word in words):
        has_year = len(words) > 1 and any(map(str.isdigit, words))
        if not (has_year and re.search("-[0-9]", key)):
            return False
    return key_match(query, record) < KeyMatch.LISTED


def made_key(record: str) -> str:
    """A key such as `knuth1968art`, for a record that has none."""
    fields = parse_fields(record)
    words = (x for x in loosely(first(fields, "T")[:200]).split() if x not in ("the", "a", "an"))
    parts = (loosely(lead_name(fields)[:200]), split_year(first(fields, "D"))[1], next(words, ""))
    return "".join("".join(parts).split())[:_LONGEST_MADE_KEY] or "work"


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
    own = [_typed_key(parse_fields(x)) if isinstance(x, str) else own_key(x) for x in works]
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
            keys.append(names.claim(key or made_key(work if isinstance(work, str) else work.text)))
    return keys
