"""Editing a library's file whole or not at all, and one program at a time.

First we make sure that it is a library, since a reader finds a record wherever it can. To that, the
`% Title` of a paper is a refer record, and a README that quotes an entry is a BibTeX file.
"""

import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from difflib import unified_diff
from typing import NamedTuple, TypeVar

from refer_core.commands.settings import DATES, ROLES, TEXTS
from refer_core.diagnostics import InputError, Place
from refer_core.library.database import Database
from refer_core.library.formats.bibtex.database import BibtexDatabase
from refer_core.library.formats.csl.item_reader import KEY_VARIABLES
from refer_core.library.formats.loading import (
    FORMATS,
    detect_format,
    format_by_ending,
    load_database,
)
from refer_core.regexes import lazy_regex
from refer_core.sources import files
from refer_core.sources.files import is_document_name
from refer_core.sources.source_file import Edit, SourceFile
from refer_core.sources.writing import ChangedError, write_file
from refer_core.text.runs import without_controls
from refer_core.tools.editing.bibtex_editor import BibtexEditor
from refer_core.tools.editing.editor import Editor
from refer_core.tools.editing.json_editor import JsonEditor
from refer_core.tools.editing.refer_editor import ReferEditor

_FIELD = lazy_regex(r"%%?[^\s%](?:[ \t]|\Z)")
#: Comments, and what is left of the documents that people copy records from.
_IGNORED_IN_REFER = lazy_regex(r"""\\?#|\.\\"|\\"|\.lf |\.[][]""")
_CSL_VARIABLES = {*ROLES, *DATES, *TEXTS, *KEY_VARIABLES, "type", "custom"}
_Result = TypeVar("_Result")
#: How often we start again because another program has changed the file meanwhile.
_MOST_TRIES = 5
_MOST_WAITS = 2400  # Two minutes.
_EDITABLE = "only BibTeX, CSL-JSON and refer's format can be edited"


def diff_of(old: SourceFile, new: SourceFile) -> str:
    """The diff between two versions of a file, with plain line ends. It is safe for a terminal."""
    name = old.start.file
    lines = unified_diff(_lines_for_diff(old), _lines_for_diff(new), name, name)
    marked = (x if x.endswith("\n") else f"{x}\n\\ No newline at end of file\n" for x in lines)
    return without_controls("".join(marked))


def _lines_for_diff(source: SourceFile) -> list[str]:
    return re.findall(r".*\n|.+", source.text.replace(source.line_end, "\n"))


def is_library(database: Database) -> bool:
    """Whether a file is mostly records. If it has a document's name, it must be nothing else."""
    name = database.start.file
    if isinstance(database, BibtexDatabase):
        if format_by_ending(name) == "bibtex":
            return True
        records, prose = _count_bibtex_lines(database)
    elif database.is_imported:
        return not is_document_name(name) and _has_csl_items_if_any(database)
    else:
        records, prose = _count_refer_lines(database)
    if is_document_name(name):
        return records > 0 and not prose
    return prose <= records


def _count_bibtex_lines(database: BibtexDatabase) -> tuple[int, int]:
    """The number of lines in entries, and of those that are neither in one nor a comment."""
    spans = database.file.spans_of_blocks()
    ends = [0, *(span.end for span in spans)]
    starts = [*(span.start for span in spans), len(database.text)]
    between = "\n".join(database.text[end:start] for end, start in zip(ends, starts, strict=True))
    between = re.sub(r"(?is)@comment\s*\{.*?}[ \t]*$", "", between, flags=re.MULTILINE)
    records = sum(database.text.count("\n", *span) + 1 for span in spans)
    return records, len(re.findall(r"(?m)^[ \t,]*[^\s,%]", between))


def _count_refer_lines(database: Database) -> tuple[int, int]:
    """The number of fields, and of lines that are no part of a record and no comment."""
    fields = prose = 0
    for paragraph in database.records():
        lines = paragraph.text.splitlines()
        own_fields = sum(bool(_FIELD.match(line)) for line in lines)
        fields += own_fields
        in_record, has_prose = False, False
        for line in lines:
            if line.startswith(".[") and has_prose:  # A citation in a troff document.
                return 0, 1
            # One field that runs on is more likely a comment of LaTeX's, with text after it.
            in_record = (in_record and line[:2] != ".]") or (own_fields > 1 and line[0] == "%")
            if not (in_record or _FIELD.match(line) or _IGNORED_IN_REFER.match(line)):
                has_prose = True
                prose += 1
    return fields, prose


def _has_csl_items_if_any(database: Database) -> bool:
    """False for JSON or YAML that lists other things than works."""
    works = (record.work for record, _ in zip(database.records(), range(50), strict=False))
    names = [x for work in works if work.source_format[:3] == "csl" for x in work.source_fields]
    return not names or 2 * sum(name in _CSL_VARIABLES for name in names) > len(names)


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
        kind = format_by_ending(path) or kind
    database = load_database(source, kind)
    if not is_library(database):
        raise InputError(f"it is no library; {_EDITABLE}")
    require_decoded(database)
    if isinstance(database, BibtexDatabase):
        return BibtexEditor(database)
    if not FORMATS[kind].can_edit:
        raise InputError(_EDITABLE)
    return JsonEditor(database) if kind == "csl-json" else ReferEditor(database)


def require_decoded(database: Database) -> None:
    """Raise an `InputError` if a record has undecoded bytes, since an edit depends on them all."""
    for record in database.records() if database.undecoded_lines else ():
        if record.has_fields() and (undecoded := record.undecoded):
            raise InputError(
                f"line {undecoded.place.line} is not {database.source.codec.upper()}; name the "
                "file's encoding with --database-encoding, or type that letter again"
            )


def edit_library(
    path: str,
    encoding: str,
    plan: Callable[[Editor], tuple[Change, _Result]],
    show_diff: Callable[[str], None] | None = None,
) -> _Result:
    """Make the change that `plan` gives, and return its result. If not, raise an `InputError`.

    If there is a `show_diff`, that gets the change, and the file stays as it is.
    """
    with locked(path):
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
    """Refuse an edited file that lacks `keys`, as when an open brace swallows what we add."""
    if sorted(keys_of(load_database(edited))) != sorted(keys):
        raise InputError("the change would not be read as we meant it; run 'refer-db check' on it")


@contextmanager
def locked(path: str) -> Iterator[None]:
    """Keep other commands from a library.

    The lock is on its folder, since the file is replaced. Not every file system has locks.
    """
    folder = os.path.dirname(os.path.realpath(path))
    with ExitStack() as stack:
        with suppress(OSError):
            _lock(folder, stack)
        yield


def _lock(folder: str, stack: ExitStack) -> None:
    """Wait for the lock of a folder, and hold it until `stack` is closed."""
    if sys.platform != "win32":
        import fcntl

        stack.callback(os.close, handle := os.open(folder, os.O_RDONLY))
        fcntl.flock(handle, fcntl.LOCK_EX)
        return
    # Windows cannot lock a folder, but it removes this file when its maker ends, however that is.
    from hashlib import sha256
    from tempfile import gettempdir

    digest = sha256(os.fsencode(os.path.normcase(folder))).hexdigest()[:20]
    name = os.path.join(gettempdir(), f"refer-lock-{digest}")
    flags = os.O_CREAT | os.O_EXCL | os.O_TEMPORARY
    for _ in range(_MOST_WAITS):
        with suppress(FileExistsError):
            stack.callback(os.close, files.patiently(lambda: os.open(name, flags)))
            return
        time.sleep(0.05)
    raise InputError(f"another command is at work here; if not, remove '{name}'")
