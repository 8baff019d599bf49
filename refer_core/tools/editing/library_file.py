"""Editing a library's file whole or not at all, and one program at a time."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple, TypeVar

from refer_core.diagnostics import InputError, Place
from refer_core.library.database import Database
from refer_core.library.formats.bibtex.database import BibtexDatabase
from refer_core.library.formats.loading import FORMAT_BY_ENDING, detect_format, load_database
from refer_core.sources import files
from refer_core.sources.source_file import Edit, SourceFile
from refer_core.sources.writing import ChangedError, write_file
from refer_core.tools.editing.bibtex_editor import BibtexEditor
from refer_core.tools.editing.diffs import diff_of
from refer_core.tools.editing.editor import Editor
from refer_core.tools.editing.json_editor import JsonEditor
from refer_core.tools.editing.recognising import is_library
from refer_core.tools.editing.refer_editor import ReferEditor

_Result = TypeVar("_Result")
#: How often we start again because another program has changed the file meanwhile.
_MOST_TRIES = 5
_EDITABLE = "only BibTeX, CSL-JSON and refer's format can be edited"


class Change(NamedTuple):
    """What is to be done to a library, and what must then be true of it."""

    edits: list[Edit]
    keys: list[str]  #: The key of each of its records afterwards.


def open_editor(path: str, encoding: str) -> Editor:
    """An editor for a library as it is now. One that does not exist yet is empty."""
    source = SourceFile(Place(path, 1), _bytes_of(path), encoding)
    clean = source.clean_bytes()
    kind = detect_format(path, clean)
    # A line of a BibTeX file that starts with `%` is a comment.
    if kind == "refer" and not re.search(rb"(?m)^%[A-Z][ \t]|^[ \t]*[^\s%@]", clean):
        kind = FORMAT_BY_ENDING.get(os.path.splitext(path)[1].lower(), kind)
    database = load_database(source, kind)
    if not is_library(database):
        raise InputError(f"it is no library; {_EDITABLE}")
    if isinstance(database, BibtexDatabase):
        return BibtexEditor(database)
    if kind not in ("csl-json", "refer"):
        raise InputError(_EDITABLE)
    return JsonEditor(database) if kind == "csl-json" else ReferEditor(database)


def edit_library(
    path: str,
    encoding: str,
    plan: Callable[[Editor], tuple[Change, _Result]],
    show_diff: Callable[[str], None] | None = None,
) -> _Result:
    """Make the change that `plan` gives, and return its result. If not, raise an `InputError`.

    If there is a `show_diff`, that gets the change, and the file stays as it is.
    """
    with _locked(path):
        for _ in range(_MOST_TRIES):
            editor = open_editor(path, encoding)
            change, result = plan(editor)
            if not change.edits:
                return result
            edited = SourceFile(editor.source.start, editor.source.spliced(change.edits), encoding)
            _require_keys(edited, change.keys)
            if show_diff:
                show_diff(diff_of(editor.source, edited))
                return result
            with suppress(ChangedError):  # An editor takes no lock.
                write_file(path, edited.data, based_on=editor.source.data)
                return result
    raise InputError("another program keeps changing it")


def keys_of(database: Database) -> list[str]:
    """The key of each record of a database, in order."""
    return [record.key for record in database.records()]


def _bytes_of(path: str) -> bytes:
    files.require_regular(path)
    return files.read(path) if os.path.exists(path) else b""


def _require_keys(edited: SourceFile, keys: list[str]) -> None:
    """An open brace or comment at the end of a file would swallow what we add."""
    if sorted(keys_of(load_database(edited))) != sorted(keys):
        raise InputError("the change would not be read as we meant it; run 'refer-db check' on it")


@contextmanager
def _locked(path: str) -> Iterator[None]:
    """The lock is on the folder, since the file is replaced. Not every file system has locks."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                folder = os.open(os.path.dirname(os.path.realpath(path)), os.O_RDONLY)
                stack.callback(os.close, folder)
                fcntl.flock(folder, fcntl.LOCK_EX)
        yield
