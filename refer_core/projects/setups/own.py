"""Our own settings, for where a host's say too little: `[tool.refer]` and `refer.toml`."""

from __future__ import annotations

import os
import re
from typing import Any

from refer_core.diagnostics import InputError, unknown
from refer_core.projects.reading import strings, text_or_nothing
from refer_core.projects.setups.setup import Setup, folders_up, paths_in, style_in

ADVICE = 'name them under [tool.refer] in pyproject.toml, or in refer.toml: databases = ["FILE"]'
_SETTINGS = ("databases", "style", "exclude")


def own_settings(start: str) -> Setup:
    """Those of the nearest file that has any. A mistake in it raises an `InputError`."""
    for folder in folders_up(start):
        for name in ("refer.toml", "pyproject.toml"):
            path = os.path.join(folder, name)
            text = text_or_nothing(path)
            if (text and name == "refer.toml") or re.search(r"tool\.refer\b(?!-)", text):
                table = _table(os.path.relpath(path), text)
                return Setup(
                    folder=folder,
                    databases=paths_in(folder, table.get("databases")),
                    style=style_in(folder, table.get("style")),
                    exclude=tuple(strings(table.get("exclude"))),
                )
    return Setup()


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
