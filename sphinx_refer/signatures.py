"""What each page showed when it was last written, so that only pages that differ are rewritten.

The environment is no place for this: several builders share one, and a build can fail after it has
been saved.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from hashlib import sha256
from pathlib import Path


def _digest(value: object) -> str:
    return sha256(repr(value).encode()).hexdigest()[:20]


class Signatures:
    """The signatures for one builder and output folder."""

    def __init__(
        self, folder: Path, build: object, contents: Mapping[str, object], shared: object
    ) -> None:
        """`contents` has what each page shows of ours, and `shared` what any page may show."""
        everywhere = _digest(shared)
        self._path = folder / f"refer-{_digest(build)}.json"
        self._current = {page: _digest((content, everywhere)) for page, content in contents.items()}
        try:
            self._written = dict(json.loads(self._path.read_bytes()))
        except (OSError, ValueError, TypeError):
            self._written = {}

    def outdated(self) -> list[str]:
        """The pages that have to be written again."""
        return [page for page, each in self._current.items() if self._written.get(page) != each]

    def begin(self) -> None:
        """Forget the outdated pages, which a build that fails may or may not have written."""
        self._written = {
            page: self._written[page] for page in self._current.keys() - self.outdated()
        }
        self._save()

    def finish(self, pages: Iterable[str]) -> None:
        """Record that `pages` have been written."""
        self._written |= {page: self._current[page] for page in pages if page in self._current}
        self._save()

    def _save(self) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._path.write_text(json.dumps(self._written, sort_keys=True), "ascii")
