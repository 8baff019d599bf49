"""A database in a format other than refer's, whose records are converted only when needed."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from refer_core.databases.database import Database, Record
from refer_core.diagnostics import Diagnostic, Place, Report, quoted
from refer_core.works.record_view import record_of
from refer_core.works.work import Work


class ImportedDatabase(Database):
    """Records that go by their number in the file. Each format's reader supplies the parts."""

    is_imported = True
    #: Words that the conversion can add to a record, though its source does not have them.
    added_words: Sequence[str] = ()

    def __init__(self, start: Place, keys: list[str], report: Report) -> None:
        """`keys` has the key of each record, or "" where it has none."""
        super().__init__(start, b"")
        self.keys = keys
        self._report = report
        self._works: dict[int, Work | None] = {}
        self._texts: dict[int, str] = {}

    def convert(self, number: int) -> Work | None:
        """Parse one record. If it is broken, report that and return None."""
        raise NotImplementedError

    def aliases(self) -> Iterator[tuple[str, int]]:
        """Each other key that a record answers to, with the record's number."""
        return iter(())

    def search_text(self, number: int) -> str:
        """Text that has every searchable word of a record, apart from `added_words`."""
        return self.text_at(number, number + 1)

    def is_empty(self) -> bool:
        """Whether the file has no record at all."""
        return not self.keys

    def record(self, number: int) -> Record:
        """The record that has this number."""
        return Record(self, number, number + 1)

    def records(self) -> Iterator[Record]:
        """Every record, in order."""
        return map(self.record, range(len(self.keys)))

    def text_at(self, start: int, end: int) -> str:  # noqa: ARG002
        """A record in refer's format. That of a broken one is empty."""
        if start not in self._texts:
            work = self._work(start)
            self._texts[start] = record_of(work) if work else ""
        return self._texts[start]

    def work_at(self, start: int, end: int) -> Work:  # noqa: ARG002
        """The work that a record describes."""
        return self._work(start) or Work()

    def has_fields_at(self, start: int, end: int) -> bool:  # noqa: ARG002
        """False for a broken record."""
        return self._work(start) is not None

    def check(self) -> None:
        """Convert every record, so that all the file's mistakes are reported."""
        firsts: dict[str, int] = {}
        for number, key in enumerate(self.keys):
            self._work(number)
            if key and (earlier := firsts.setdefault(key, number)) != number:
                line = self.place_at(earlier).line
                message = f"the key {quoted(key)} is taken at line {line}, so this entry has none"
                self._report(Diagnostic("key", message, self.place_at(number)))

    def _work(self, number: int) -> Work | None:
        if number not in self._works:
            work = self._works[number] = self.convert(number)
            self.is_whole = self.is_whole and work is not None
        return self._works[number]


#: A record that has been found but not converted: its key, its place, and how to convert it.
Found = tuple[str, Place, Callable[[], Work]]


class ListedDatabase(ImportedDatabase):
    """The database of a format that is cheap to divide into records."""

    def __init__(self, start: Place, found: Sequence[Found], report: Report) -> None:
        super().__init__(start, [key for key, _, _ in found], report)
        self._found = found

    def convert(self, number: int) -> Work:
        """Convert one record."""
        return self._found[number][2]()

    def place_at(self, offset: int) -> Place:
        """Where a record starts in the file."""
        return self._found[offset][1]
