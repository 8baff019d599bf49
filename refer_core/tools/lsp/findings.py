"""What `refer-db check` says of a library that is open in the editor."""

import os
from contextlib import suppress
from functools import lru_cache

from refer_core.diagnostics import Diagnostic, InputError, Place
from refer_core.hosts.setup import read_text_or_empty
from refer_core.library.database import Database
from refer_core.library.formats.loading import load_database, share_definitions
from refer_core.library.keys import display_key
from refer_core.library.lookups import RecordProblems
from refer_core.sources import files
from refer_core.sources.source_file import SourceFile
from refer_core.tools.checking.mistakes import check_records
from refer_core.tools.editing.library_file import is_library
from refer_core.tools.projects.neighbours import project_libraries
from refer_core.tools.projects.workspace import own_settings

#: A longer library takes too long to check at each pause in the typing.
_MOST_CHECKED_UNSAVED = 200_000


def findings_in(path: str, text: str) -> list[Diagnostic] | None:
    """The findings in a library's `text`, or None if they have to wait until it is saved."""
    if len(text) > _MOST_CHECKED_UNSAVED and text != read_text_or_empty(path):
        return None
    settings = own_settings(os.path.dirname(path))
    return [
        problem
        for key, problem in _check_library(path, text)
        if not settings.accepts(key, problem.message)
    ]


@lru_cache(maxsize=8)  # Each open file is checked again whenever any is saved.
def _check_library(path: str, text: str) -> list[tuple[str, Diagnostic]]:
    """Each finding, after the key by which a setting can accept it."""
    name = files.relative_name(path)
    database = load_database(SourceFile(Place(name, 1), text.encode("utf-8", "replace")))
    if not is_library(database):  # Such as most JSON.
        return []
    share_definitions([database, *_other_libraries(path)])
    mistakes = list(database.problems)
    RecordProblems(mistakes.append).of_whole_file(database)
    found = [(display_key(record), each) for record, each in check_records(database.records())]
    return [x for x in (*(("", each) for each in mistakes), *found) if x[1].place.file == name]


def _other_libraries(path: str) -> list[Database]:
    """Those of the project, which may hold its strings and the parents of its entries."""
    others = []
    with suppress(InputError):
        for name in project_libraries():
            if os.path.realpath(name) != os.path.realpath(path):
                others.append(load_database(SourceFile(Place(name, 1), files.read(name))))
    return others
