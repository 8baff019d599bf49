"""The rule by which a key finds its entry, in a citation and in a `crossref` alike.

An exact key wins, then an alias, then a key or alias that differs only in case. But if `Li2020` and
`li2020` are two entries, `LI2020` could mean either, and so it means neither.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import IntEnum

from refer_core.values import NamedTuple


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
        return self._table(match).get(key.lower() if match is KeyMatch.OTHER_CASE else key, ())

    def all_keys(self) -> list[str]:
        """Every key and alias."""
        return [*self._table(KeyMatch.EXACT), *self._table(KeyMatch.ALIAS)]

    def _table(self, match: KeyMatch) -> dict[str, list[int]]:
        if match not in self._tables:
            table: dict[str, list[int]] = {}
            for key, entry in self._pairs(match):
                table.setdefault(key, []).append(entry)
            self._tables[match] = table
        return self._tables[match]

    def _pairs(self, match: KeyMatch) -> Iterable[tuple[str, int]]:
        if match is KeyMatch.EXACT:
            return self.keys()
        if match is KeyMatch.ALIAS:
            return self.aliases()
        tables = self._table(KeyMatch.EXACT), self._table(KeyMatch.ALIAS)
        return ((key.lower(), entry) for table in tables for key in table for entry in table[key])


class Holder(NamedTuple):
    """An entry that has a key."""

    table: int  #: The position of its table among those that were asked.
    entry: int


def holders_of(key: str, tables: Sequence[KeyTable]) -> list[Holder]:
    """The entries that have `key` in the best way that any does. The key means the first."""
    for match in (KeyMatch.EXACT, KeyMatch.ALIAS, KeyMatch.OTHER_CASE):
        holders = [
            Holder(position, entry)
            for position, table in enumerate(tables)
            for entry in table.entries_with(key, match)
        ]
        if match is KeyMatch.OTHER_CASE and len(holders) > 1:
            main_keys = {tables[holder.table].main_key(holder.entry) for holder in holders}
            return holders if len(main_keys) == 1 else []
        if holders:
            return holders
    return []
