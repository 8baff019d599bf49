"""Choosing a document's settings: those of its host, and ours in `[tool.refer]` or `refer.toml`."""

from __future__ import annotations

import fnmatch
import os
import re
from functools import cache
from typing import Any

from refer_core.diagnostics import InputError, unknown
from refer_core.hosts.pandoc.project import PandocProjects
from refer_core.hosts.setup import (
    SPHINX,
    Setup,
    ancestor_folders,
    paths_in,
    read_text_or_empty,
    string,
    strings,
    style_in,
)
from refer_core.hosts.sphinx.project import folders_to_try, sphinx_settings
from refer_core.hosts.syntaxes import has_myst_markup, metadata_of
from refer_core.sources.files import Syntax, relative_name

ADVICE = 'name them under [tool.refer] in pyproject.toml, or in refer.toml: databases = ["FILE"]'
_SETTINGS = ("databases", "database-encoding", "style", "exclude", "accept")


def own_settings(start: str) -> Setup:
    """Those of the nearest file that has any. A mistake in it raises an `InputError`."""
    for folder in ancestor_folders(start):
        for name in ("refer.toml", "pyproject.toml"):
            path = os.path.join(folder, name)
            text = read_text_or_empty(path)
            if (text and name == "refer.toml") or re.search(r"tool\.refer\b(?!-)", text):
                table = _table(relative_name(path), text)
                return Setup(
                    folder=folder,
                    databases=paths_in(folder, table.get("databases")),
                    style=style_in(folder, table.get("style")),
                    encoding=string(table.get("database-encoding")),
                    accepted=tuple(strings(table.get("accept"))),
                    exclude=tuple(map(_as_regex, strings(table.get("exclude")))),
                )
    return Setup()


def _as_regex(pattern: str) -> str:
    """In our patterns, a `*` runs past a slash."""
    spellings = pattern.rstrip("/"), pattern.rstrip("/").removeprefix("**/")
    return "|".join(map(fnmatch.translate, spellings))


def _table(name: str, text: str) -> dict[str, Any]:
    """`refer.toml` may have the settings at its top, or under the same heading."""
    import tomllib

    try:
        whole = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"cannot read '{name}': {error}") from error
    tools = whole.get("tool")
    table = tools.get("refer") if isinstance(tools, dict) else None
    if not isinstance(table, dict):
        table = whole if name.endswith("refer.toml") else {}
    if odd := next((each for each in table if each not in _SETTINGS), None):
        raise InputError(f"in '{name}': {unknown('setting', odd, _SETTINGS)}")
    return table


class Setups:
    """Finds setups. It reads each file of settings once, so make a new one to see changes."""

    def __init__(self) -> None:
        self.own = cache(own_settings)
        self._pandoc = PandocProjects()
        self._sphinx_in = cache(sphinx_settings)
        self._sphinx_for = cache(self._nearest_sphinx)

    def of_document(self, path: str, text: str, syntax: Syntax) -> Setup:
        """The setup of a document. Where its host's settings say too little, ours serve."""
        folder = os.path.dirname(path)
        setup, own = self._of_host(folder, text, syntax), self.own(folder)
        if own.databases and (setup.unchecked_reason or not setup.databases):
            setup = setup._replace(
                databases=(*setup.databases, *own.databases), unchecked_reason=""
            )
        return setup._replace(
            style=setup.style or own.style,
            encoding=setup.encoding or own.encoding,
            folder=setup.folder or own.folder,
        )

    def _nearest_sphinx(self, folder: str) -> Setup | None:
        return next(filter(None, map(self._sphinx_in, folders_to_try(folder))), None)

    def _of_host(self, folder: str, text: str, syntax: Syntax) -> Setup:
        if syntax in (Syntax.TROFF, Syntax.LATEX):
            return Setup()
        if syntax in (Syntax.RST, Syntax.PYTHON):
            return self._sphinx_for(folder) or Setup(SPHINX)
        pandocs = self._pandoc.setup_of(metadata_of(text, syntax), folder)
        setup = pandocs or self._sphinx_for(folder) or Setup()
        # Markdown that is beside a Sphinx project, and not in it, may be for any program.
        is_beside = setup.host == SPHINX and not (folder + os.sep).startswith(setup.folder + os.sep)
        if is_beside and not has_myst_markup(text):
            return Setup()
        return setup
