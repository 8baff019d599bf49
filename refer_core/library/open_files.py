"""The files of a library, kept parsed for as long as they do not change.

A build opens its files once. An editor asks again and again for hours, and pays for a file only
when that has changed. What belongs to one run, such as its diagnostics, is in `lookups`.
"""

from __future__ import annotations

import os

from refer_core.commands.settings import FileName, Settings
from refer_core.diagnostics import NOWHERE, Diagnostic, Place
from refer_core.library.database import Database
from refer_core.library.formats.loading import load_database
from refer_core.library.searcher import Searcher, searcher_for
from refer_core.sources import files
from refer_core.sources.files import FileVersion
from refer_core.sources.source_file import SourceFile
from refer_core.values import NamedTuple

#: Builds of GNU refer differ in which of these is their default database.
DEFAULT_DATABASES = ("/usr/dict/papers/Ind", "/usr/share/dict/papers/Ind")


class OpenFile(NamedTuple):
    """What came of opening a file."""

    searchers: list[Searcher]  #: One, unless it has an index that covers several databases.
    problems: list[Diagnostic]  #: Those of its index, and of each database as a whole.
    versions: list[FileVersion]  #: Of each file that was read or looked for.


class Library:
    """Opens databases, and keeps them from one run to the next."""

    def __init__(self) -> None:
        self._open_files: dict[tuple[str, str, str], OpenFile] = {}

    def open(self, file: FileName) -> OpenFile:
        """The database `file` as it is now. If it cannot be read, raise an `InputError`."""
        # Messages give the name as it was typed, and a relative name depends on the working folder.
        identity = file.name, os.path.abspath(file.name), file.encoding
        kept = self._open_files.pop(identity, None)
        if not (kept and all(version.is_current() for version in kept.versions)):
            kept = _opened(file)
        self._open_files[identity] = kept
        return kept


def _opened(file: FileName) -> OpenFile:
    def load(path: str, data: bytes) -> Database:
        return load_database(SourceFile(Place(path, 1), data, file.encoding))

    versions = [FileVersion(file.name), FileVersion(file.name + ".i")]
    problems: list[Diagnostic] = []
    searchers: list[Searcher] = []
    if os.path.isfile(file.name + ".i"):
        from refer_core.library.indexed import open_indexed

        searchers = open_indexed(file.name, load, problems.append)
    searchers = searchers or [searcher_for(load(file.name, files.read(file.name)))]
    for database in (searcher.database for searcher in searchers):
        problems += database.problems
        versions.append(FileVersion(database.start.file, database.source.data))
    return OpenFile(searchers, problems, versions)


def default_database(settings: Settings) -> list[FileName]:
    """The database that `$REFER` names, or else GNU's default if that exists."""
    if named := os.environ.get("REFER"):
        return [FileName(os.path.abspath(named), NOWHERE, settings.database_encoding)]
    present = [x for x in DEFAULT_DATABASES if os.path.exists(x) or os.path.exists(x + ".i")]
    return [FileName(path, NOWHERE, settings.database_encoding) for path in present[:1]]
