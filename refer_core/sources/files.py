"""The one place where the engine finds and reads files, and tells their kinds and their changes."""

import os
import stat
import sys
import time
from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple, TypeVar

from refer_core.diagnostics import InputError, quoted

_NOT_TEXT = (
    (b"%PDF-", "a PDF file"),
    (b"%!PS", "a PostScript file"),
    (b"PK\x03\x04", "a Word file or another zip archive"),
    (b"\xd0\xcf\x11\xe0", "a Word file"),
    (b"{\\rtf", "a Word (RTF) file"),
    (b"SQLite format 3\0", "an SQLite file"),
    (b"\x1f\x8b", "a compressed file"),
)
#: Some file systems keep times only to this many nanoseconds.
_COARSEST_TIME = 2_000_000_000

_Result = TypeVar("_Result")


class Input(NamedTuple):
    """A file that a command has read."""

    name: str  #: `-` is standard input.
    data: bytes

    def is_at(self, path: str) -> bool:
        """Whether it is the file at `path`, by any name. What came by a pipe goes by its bytes."""
        if not os.path.isfile(path):
            return False
        if self.name != "-" and os.path.isfile(self.name):
            return os.path.samefile(self.name, path)
        return os.path.getsize(path) == len(self.data) > 0 and read(path) == self.data


def locate(name: str, folders: Sequence[str]) -> str:
    """The path of `name` in the first folder that has it or its index.

    With no folders, a name that is not found is left for reading to complain of.
    """
    for folder in folders or [os.curdir]:
        for spelling in _spellings(name):
            path = spelling if folder == os.curdir else os.path.join(folder, spelling)
            if os.path.exists(path) or os.path.exists(path + ".i"):
                return path
    if not folders or os.path.isabs(name):
        return name
    tried = ", ".join(dict.fromkeys(map(os.path.abspath, folders)))
    raise InputError(f"cannot find {quoted(name)} (looked in {tried})")


def _spellings(name: str) -> list[str]:
    """A file's name as given, and with its accents composed and decomposed."""
    if name.isascii():
        return [name]
    from unicodedata import normalize

    return [name, normalize("NFC", name), normalize("NFD", name)]


def read(path: str, most: int = -1) -> bytes:
    """The bytes of a file or pipe, or at `most` so many of them."""
    try:
        mode = os.stat(path).st_mode
        if stat.S_ISDIR(mode):
            raise InputError(f"cannot read '{path}': it is a folder")
        if (stat.S_ISCHR(mode) or stat.S_ISBLK(mode)) and path not in (os.devnull, "/dev/stdin"):
            raise InputError(f"cannot read '{path}': it is a device")
        with patiently(lambda: open(path, "rb")) as file:
            return file.read(most)
    except OSError as error:
        raise InputError(f"cannot read '{path}': {error.strerror}") from error
    except ValueError as error:
        raise InputError(f"cannot read {quoted(path)}: no file can have that name") from error


def patiently(action: Callable[[], _Result]) -> _Result:
    """Do something to a file. Windows refuses while another program is at it, so wait a little."""
    for _ in range(40 if sys.platform == "win32" else 0):
        try:
            return action()
        except PermissionError:
            time.sleep(0.05)
    return action()


def require_regular(path: str) -> None:
    """Refuse a pipe or a device. A file that is not there is left for reading to complain of."""
    if os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path)):
        raise InputError(f"cannot read '{path}': it is no regular file")


def require_text(path: str, data: bytes) -> None:
    """Refuse, by name, the kinds of file that get mistaken for a text file."""
    if kind := kind_if_not_text(data):
        raise InputError(f"cannot read '{path}': it is {kind}; save or export it as plain text")


def kind_if_not_text(data: bytes) -> str:
    """What a file is, if it is one of those kinds, or else ""."""
    return next((kind for signature, kind in _NOT_TEXT if data.startswith(signature)), "")


class FileVersion:
    """A file as it was at one moment. That there was no such file is a version too."""

    def __init__(self, path: str, data: bytes | None = None) -> None:
        """`data` is what was read from it, if that was kept."""
        self._path = os.path.abspath(path)
        self._data = data
        self._stamp = _stamp(self._path)
        #: Whether the file is known to have held `data` after its time could no longer be reused.
        self._is_settled = False

    def is_current(self) -> bool:
        """Whether the file is still the same. Its size and times usually tell.

        But an edit just after another can leave those as they were, so the bytes are compared too,
        until the last edit is well in the past.
        """
        now = time.time_ns()
        if _stamp(self._path) != self._stamp:
            return False
        if self._is_settled or self._data is None or not self._stamp:
            return True
        try:
            with open(self._path, "rb") as file:
                is_same = file.read() == self._data
        except OSError:
            return False
        self._is_settled = is_same and now - self._stamp[0] > _COARSEST_TIME
        return is_same


def _stamp(path: str) -> tuple[int, ...] | None:
    """What changes with a file, starting with the time of its last change.

    It is None if there is no file, and empty for a pipe, which can be read only once.
    """
    try:
        about = os.stat(path)
    except (OSError, ValueError):
        return None
    if not stat.S_ISREG(about.st_mode):
        return ()
    return max(about.st_mtime_ns, about.st_ctime_ns), about.st_mtime_ns, about.st_size, about.st_ino


class Syntax(Enum):
    """A kind of document. Markdown is MyST or pandoc's, as its project says."""

    TROFF = "troff"
    RST = "reStructuredText"
    PYTHON = "Python"
    MARKDOWN = "Markdown"
    LATEX = "LaTeX"
    NOTEBOOK = "notebook"
    METADATA = "Quarto's settings, which may have a nocite"


_ENDINGS = {
    **dict.fromkeys((".ms", ".me", ".mm", ".mom", ".tr", ".t", ".n", ".nr"), Syntax.TROFF),
    **dict.fromkeys((".roff", ".troff", ".groff"), Syntax.TROFF),
    **dict.fromkeys((".md", ".markdown", ".qmd", ".rmd", ".pandoc", ".myst"), Syntax.MARKDOWN),
    **dict.fromkeys((".rst", ".rest"), Syntax.RST),
    **dict.fromkeys((".py", ".pyi", ".pyx"), Syntax.PYTHON),
    **dict.fromkeys((".tex", ".ltx"), Syntax.LATEX),
    ".ipynb": Syntax.NOTEBOOK,
}
#: Documents that we do not scan, and the files that go with them.
_OTHER_ENDINGS = """.sty .cls .bst .rnw .typ .org .adoc .html .htm .docx .odt .rtf .pdf
    .csl .toml""".split()  # noqa: SIM905 - a table of words


def syntax_by_name(path: str) -> Syntax | None:
    """The syntax that a file's name stands for, if any."""
    if os.path.basename(path) in ("_quarto.yml", "_quarto.yaml"):
        return Syntax.METADATA
    return _ENDINGS.get(os.path.splitext(path)[1].lower())


def is_document_name(path: str) -> bool:
    """Whether a file's name is that of a document or of its settings, and so not a library's."""
    return bool(syntax_by_name(path)) or os.path.splitext(path)[1].lower() in _OTHER_ENDINGS


def relative_name(path: str) -> str:
    """`path` from the working folder, for messages. On another drive of Windows it has none."""
    try:
        return os.path.relpath(path)  # noqa: TID251
    except ValueError:
        return os.path.abspath(path)
