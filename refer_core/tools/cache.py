"""What the tools keep in the user's cache folder. It may be lost at any time."""

import os
import sys
import time
from contextlib import suppress
from hashlib import sha256
from math import inf

DAY = 24 * 60 * 60


class UserCache:
    """One folder of values, each under a key of any length."""

    def __init__(self, name: str, *, seconds: float = inf, most_bytes: float = inf) -> None:
        """A value is kept for so many `seconds`. Past `most_bytes` in all, the oldest go."""
        self._folder = os.path.join(_cache_home(), "refer-bridge", name)
        self._seconds = seconds
        self._most_bytes = most_bytes

    def get(self, key: str) -> bytes | None:
        """The value of `key`, unless there is none or it is too old."""
        with suppress(OSError), open(self._path_for(key), "rb") as file:
            if 0 <= time.time() + 1 - os.fstat(file.fileno()).st_mtime < self._seconds:
                digest, _, value = file.read().partition(b"\n")
                return value if digest == sha256(value).hexdigest().encode() else None
        return None

    def put(self, key: str, value: bytes) -> None:
        """Keep a value. Its checksum goes with it, so that a damaged file is never believed."""
        temporary = os.path.join(self._folder, f"new-{os.urandom(6).hex()}")
        with suppress(OSError):
            os.makedirs(self._folder, mode=0o700, exist_ok=True)
            with open(temporary, "xb") as file:
                file.write(sha256(value).hexdigest().encode() + b"\n" + value)
            os.replace(temporary, self._path_for(key))

    def prune(self) -> None:
        """Remove what is too old, or does not fit."""
        with suppress(OSError), os.scandir(self._folder) as entries:
            files = [(x.stat().st_mtime, x.stat().st_size, x.path) for x in entries]
            total = 0
            for changed, size, path in sorted(files, reverse=True):
                total += size
                if total > self._most_bytes or time.time() - changed > self._seconds:
                    os.remove(path)

    def _path_for(self, key: str) -> str:
        return os.path.join(self._folder, sha256(key.encode("utf-8", "replace")).hexdigest())


def _cache_home() -> str:
    if os.path.isabs(named := os.environ.get("XDG_CACHE_HOME", "")):
        return named
    if os.name == "nt" and "LOCALAPPDATA" in os.environ:
        return os.environ["LOCALAPPDATA"]
    return os.path.expanduser("~/Library/Caches" if sys.platform == "darwin" else "~/.cache")
