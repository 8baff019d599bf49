"""Keeping citeproc's answers for another run.

An answer is found only by the whole of its question: pandoc's own file, the style, the works and
the citations. So an old answer is never a wrong one.
"""

from __future__ import annotations

import os
from contextlib import suppress
from hashlib import sha256

from refer_core.csl.process import FILTER, find_pandoc, is_pandoc_itself
from refer_core.sources.user_cache import DAY, UserCache
from refer_core.sources.writing import WriteError, write_file


class KeptAnswers:
    """The place for the answers to one question. If that fails, the next run only takes longer."""

    def __init__(self, question: bytes, file: str, *, in_user_cache: bool) -> None:
        """A `file` holds only the last answers. The user's cache holds those of many documents."""
        pandoc = find_pandoc()
        about = os.stat(pandoc)
        self._file = file
        self._cache = None
        self.in_user_cache = in_user_cache and is_pandoc_itself(pandoc)
        if self.in_user_cache:
            self._cache = UserCache("citeproc", seconds=30 * DAY, most_bytes=50_000_000)
        answerer = ascii([pandoc, about.st_mtime_ns, about.st_size, FILTER])
        self._digest = sha256(answerer.encode() + question).hexdigest()

    def get(self) -> bytes:
        """The answers, or no bytes if they have not been kept."""
        if self._cache:
            return self._cache.get(self._digest) or b""
        with suppress(OSError), open(self._file, "rb") as file:
            if file.readline().strip() == self._digest.encode():
                return file.read()
        return b""

    def put(self, answers: bytes) -> None:
        """Keep the answers."""
        if self._cache:
            self._cache.put(self._digest, answers)
            self._cache.prune()
        elif self._file:
            with suppress(OSError, WriteError):
                os.makedirs(os.path.dirname(self._file), exist_ok=True)
                write_file(self._file, self._digest.encode() + b"\n" + answers)
