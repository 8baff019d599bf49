"""One run of `refer-db`: its command line, and the databases that this names."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from refer_core.console import Console, UsageError
from refer_core.diagnostics import Diagnostic, InputError, Place
from refer_core.hosts.setup import Setup
from refer_core.library.advice import undecoded_record
from refer_core.library.database import Database, Record
from refer_core.library.formats.loading import detect_format, load_database, share_definitions
from refer_core.library.keys import display_key
from refer_core.library.lookups import RecordProblems
from refer_core.sources.source_file import SourceFile, input_encoding
from refer_core.sources.writing import WriteError, write_files
from refer_core.styles import matching_styles

_MOST_REPORTED = 10


class Command:
    """The options and the operands that follow the action."""

    def __init__(self, console: Console, options: Mapping[str, Any], operands: list[str]) -> None:
        self.console = console
        self.operands = operands
        self._options = options

    def has(self, option: str) -> bool:
        """Whether an option is given."""
        return bool(self._options[option])

    def values(self, option: str) -> list[str]:
        """The argument of each use of an option."""
        return list(self._options[option])

    def value(self, option: str) -> str:
        """The argument of the last use of an option, or "" if there is none."""
        return "".join(self.values(option)[-1:])

    @property
    def encoding(self) -> str:
        """The encoding of the files which are not in UTF-8, or "" if it is not given."""
        name = self.value("--database-encoding")
        try:
            return name and input_encoding(name)
        except InputError as error:
            raise UsageError(f"--database-encoding: {error}") from error

    @property
    def show_diff(self) -> Callable[[str], None] | None:
        """Under `--dry-run`, what prints a change in place of making it."""
        return self._print if self.has("--dry-run") else None

    def tell(self, text: str) -> None:
        """Print what an edit has done. Under `--dry-run`, standard output has only the diff."""
        (self.console.say if self.has("--dry-run") else self._print)(text)

    def _print(self, text: str) -> None:
        self.console.write(text.encode("utf-8", "surrogateescape"))

    def save_all(self, changes: Sequence[tuple[SourceFile, bytes]]) -> None:
        """Give each file its new bytes; or under `--dry-run`, print the changes."""
        if not self.show_diff:
            write_files([(old.start.file, old.data, data) for old, data in changes])
            return
        from refer_core.tools.editing.library_file import diff_of

        for old, data in changes:
            self.show_diff(diff_of(old, SourceFile(old.start, data, old.legacy)))

    def libraries(self, verb: str) -> list[str]:
        """The operands; or with none, the libraries of the project."""
        if self.operands:
            return self.operands
        from refer_core.tools.projects.neighbours import project_libraries

        try:
            names = project_libraries()
        except InputError as error:
            raise UsageError(str(error)) from error
        if not names:
            raise UsageError(f"name the files to {verb}, since no setting here names a library")
        return names

    def accepts(self, record: Record, finding: str) -> bool:
        """Whether the project's settings accept a finding about a record."""
        return self._own_settings.accepts(display_key(record), finding)

    @cached_property
    def _own_settings(self) -> Setup:
        from refer_core.tools.projects.workspace import own_settings

        try:
            return own_settings(os.getcwd())
        except InputError as error:
            self.console.report(Diagnostic("setting", str(error)))
            return Setup()

    def refuse(self, path: str, error: InputError) -> int:
        """Say why a file was not changed, and return the exit status."""
        problem = "cannot write '{}'" if isinstance(error, WriteError) else "'{}' is left as it was"
        self.console.say(f"refer-db: {problem.format(path)}: {error}\n")
        return 1

    def databases(self, names: Sequence[str]) -> list[Database]:
        """The databases that can be read. The mistakes in all their records are reported."""
        databases = [each for name in names if (each := self.load(name))]
        share_definitions(databases)
        problems = RecordProblems(self.console.report)
        for database in databases:
            problems.of_whole_file(database)
        return databases

    def decoded(self, records: Sequence[Record]) -> list[Record]:
        """The records that have no undecoded bytes. The first few of the others are reported."""
        refused = {record: undecoded for record in records if (undecoded := record.undecoded)}
        for record, undecoded in islice(refused.items(), _MOST_REPORTED):
            self.console.report(undecoded_record(record, undecoded.place))
        if more := max(len(refused) - _MOST_REPORTED, 0):
            self.console.say(f"refer-db: the same goes for {more} more\n")
        return [record for record in records if record not in refused]

    def load(self, name: str) -> Database | None:
        """The database in a file. If it cannot be read, that is reported."""
        console, kind, encoding = self.console, self.value("--from"), self.encoding
        if (data := console.read(name)) is None:
            return None
        try:
            source = SourceFile(Place(name, 1), data, encoding)
            database = load_database(source, kind)
            seems = detect_format(name, source.clean_bytes()) if kind else ""
        except InputError as error:
            console.report(Diagnostic("unreadable", str(error)))
            return None
        for problem in database.problems:
            console.report(problem)
        # EndNote's export looks like refer's format, but starts each record with its type.
        is_endnote = {kind, seems} == {"endnote", "refer"} and b"%0" in data.replace(b"\0", b"")
        if seems != kind and database.is_whole and not is_endnote and not database.is_empty():
            message = f"this file is read as {kind}, but seems to be {seems}"
            console.report(Diagnostic("database", message, Place(name, 1)))
            database.is_whole = False
        return database


def records_of(databases: Sequence[Database]) -> list[Record]:
    """Every record of `databases`, in order."""
    return [record for database in databases for record in database.records()]


def counted(number: int, noun: str) -> str:
    """`1 file`, `2 files`."""
    return f"{number} {noun}{'s' * (number != 1)}"


def styles(command: Command) -> int:
    """Print the styles that have every word."""
    console, words = command.console, command.operands
    found = list(matching_styles(words))
    console.write("".join(f"{name:<24} {title}\n" for name, title in found).encode())
    if not found:
        console.say("refer-db: no style has all these words in its name or title\n")
    return 0 if found else 1
