"""Guessing, before the library is read, whether citeproc's answer has been kept.

Starting a pandoc that is then not needed takes a tenth of a short run. The guess decides only
whether pandoc starts early or late, so a wrong one costs time and nothing else.
"""

from __future__ import annotations

from refer_core.sources.user_cache import DAY, UserCache


def are_recent(citations: str) -> bool:
    """Whether an answer was lately kept for a document with these citations."""
    return _cache().get(citations) is not None


def remember(citations: str) -> None:
    """Note that there is a kept answer for a document with these citations."""
    if not are_recent(citations):
        cache = _cache()
        cache.put(citations, b"")
        cache.prune()


def _cache() -> UserCache:
    return UserCache("citations", seconds=30 * DAY, most_bytes=20_000)
