"""Reading a project's files. A pipe or a device could make us wait for ever, so none is opened."""

from __future__ import annotations

import os
from typing import Any

from refer_core.diagnostics import InputError
from refer_core.sources import files
from refer_core.sources.encoding import as_typed

#: YAML that may be nested deeper than this could overflow the parser's stack.
_MOST_BRACKETS = 2000


def read_text(path: str) -> str:
    """The text of a regular file, as it was typed. Anything else raises an `InputError`."""
    name = os.path.relpath(path)
    files.require_regular(name)
    data = files.read(name)
    files.require_text(name, data)
    return as_typed(data).text


def text_or_nothing(path: str) -> str:
    """The text of a file of settings, or "" if there is no such regular file."""
    try:
        return read_text(path) if os.path.isfile(path) else ""
    except InputError:
        return ""


def yaml_mapping(text: str) -> dict[str, Any]:
    """The mapping in YAML, with every scalar a string. Anything else gives an empty one."""
    if not text.strip() or max(map(text.count, ("[", "{", "- - ", "? "))) > _MOST_BRACKETS:
        return {}
    import yaml

    try:  # This loader makes no objects, whatever the tags say.
        data = yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    except (yaml.YAMLError, RecursionError, ValueError):
        return {}
    return data if isinstance(data, dict) else {}


def strings(value: object) -> list[str]:
    """A setting that may be one string or a list of them, as a list."""
    values = value if isinstance(value, list | tuple) else [value]
    return [each for each in values if isinstance(each, str) and each and "\0" not in each]


def string(value: object) -> str:
    """A setting that is one string, or "" if it is anything else."""
    return "".join(strings(value)[:1])
