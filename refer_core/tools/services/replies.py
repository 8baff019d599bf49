"""Taking values out of a reply's JSON, in which anything may be missing or of another type."""

from __future__ import annotations

import json
from typing import Any

from refer_core.tools.services.client import Reply, require_success, unreadable

#: An object of JSON.
Data = dict[str, Any]
#: No text of a reply is taken beyond this many characters.
MAX_TEXT = 5000


def json_in(reply: Reply, *path: str) -> Data:
    """The object that the members named `path` lead to, in a successful reply."""
    try:
        value = json.loads(require_success(reply))
        for name in path:
            value = value[name]
    except (ValueError, RecursionError, KeyError, TypeError) as error:
        raise unreadable(reply) from error
    if not isinstance(value, dict):
        raise unreadable(reply)
    return value


def member(data: object, *path: str) -> Any:
    """The value that the members named `path` lead to, or None."""
    for name in path:
        data = data.get(name) if isinstance(data, dict) else None
    return data


def texts(value: object) -> list[str]:
    """Each string or whole number in a value that may be a list of them, or just one."""
    values = value if isinstance(value, list) else [value]
    found = (str(each).strip()[:MAX_TEXT] for each in values if type(each) in (str, int))
    return list(filter(None, found))


def text(value: object) -> str:
    """The first of the `texts`, or ""."""
    return "".join(texts(value)[:1])


def objects(value: object) -> list[Data]:
    """Each object in a value that may be a list of them, or just one."""
    return [x for x in (value if isinstance(value, list) else [value]) if isinstance(x, dict)]
