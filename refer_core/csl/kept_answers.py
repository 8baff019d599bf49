"""Keeping citeproc's answers for another run.

An answer is found only by the whole of its question: pandoc's own file, the style, the works and
the citations. So an old answer is never a wrong one.
"""

from __future__ import annotations

import json
import os
from contextlib import suppress
from hashlib import sha256

from refer_core.csl.process import FILTER, find_pandoc, is_pandoc_itself
from refer_core.csl.question import Element
from refer_core.sources import files
from refer_core.sources.user_cache import DAY, UserCache

#: The blocks that citeproc has made of each job.
Answers = list[list[Element]]


class KeptAnswers:
    """The place for the answers to one question. If that fails, the next run only takes longer."""

    def __init__(self, question: object, file: str, *, in_user_cache: bool) -> None:
        """A `file` holds only the last answers. The user's cache holds those of many documents."""
        pandoc = find_pandoc()
        about = os.stat(pandoc)
        self._file = file
        self._cache = None
        if in_user_cache and is_pandoc_itself(pandoc):
            self._cache = UserCache("citeproc", seconds=30 * DAY, most_bytes=50_000_000)
        whole = [pandoc, about.st_mtime_ns, about.st_size, FILTER, question]
        text = json.dumps(whole, check_circular=False) if file or self._cache else ""
        self._digest = sha256(text.encode()).hexdigest()

    def get(self) -> Answers | None:
        """The answers, if they have been kept."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            if self._cache:
                return list(json.loads(self._cache.get(self._digest) or b""))
            with open(self._file, "rb") as file:
                return list(json.load(file)[self._digest])
        return None

    def put(self, answers: Answers) -> None:
        """Keep the answers."""
        if self._cache:
            self._cache.put(self._digest, json.dumps(answers, check_circular=False).encode())
            self._cache.prune()
        elif self._file:
            with suppress(OSError):
                os.makedirs(os.path.dirname(self._file), exist_ok=True)
                files.write_atomically(self._file, json.dumps({self._digest: answers}).encode())
