"""Telling whether a file has changed since it was read."""

from __future__ import annotations

import os
import stat
import time

#: Some file systems keep times only to this many nanoseconds.
_COARSEST_TIME = 2_000_000_000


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
