"""The files and the documents of a project."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Iterator

from refer_core.sources.document_names import syntax_by_name

#: Outside a repository, these are taken for what git would ignore.
_MADE_FOLDERS = ("_build", "_site", "_book", "_freeze", "build", "node_modules", "site-packages")


def documents_under(folder: str) -> list[str]:
    """The path of each regular file that has a document's name, and that git does not ignore."""
    paths = _from_git(folder) or _walked(folder)
    return sorted(path for path in paths if syntax_by_name(path) and os.path.isfile(path))


def files_under(folder: str) -> list[str]:
    """The path of each regular file that git does not ignore, those of submodules too."""
    paths = _from_git(folder) or list(_walked(folder))
    submodules = (path for path in paths if os.path.isdir(path) and not os.path.islink(path))
    inner = [each for path in submodules if path != folder for each in files_under(path)]
    return sorted([*filter(os.path.isfile, paths), *inner])


def _from_git(folder: str) -> list[str]:
    """Nothing if there is no repository, or if it ignores the very folder that is asked for."""
    # A repository's own settings can name a program for git to run as its monitor.
    command = ["git", "-c", "core.fsmonitor=", "ls-files", "-z", "-co", "--exclude-standard"]
    try:
        done = subprocess.run(
            command, cwd=folder, input=b"", capture_output=True, timeout=60, check=True
        )
    except (OSError, subprocess.SubprocessError):
        return []
    names = dict.fromkeys(filter(None, os.fsdecode(done.stdout).split("\0")))
    return [os.path.normpath(os.path.join(folder, name)) for name in names]


def _walked(top: str) -> Iterator[str]:
    for folder, inner, names in os.walk(top):
        if "pyvenv.cfg" in names:
            inner.clear()
            continue
        inner[:] = [name for name in inner if name[0] != "." and name not in _MADE_FOLDERS]
        yield from (os.path.join(folder, name) for name in names)
