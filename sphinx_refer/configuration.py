"""The settings in conf.py."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path

from sphinx.application import Sphinx

from refer_core.adapting import Diagnostic, Options, Place, unknown

DEFAULTS: dict[str, object] = {
    "refer_databases": [],
    "refer_style": "numeric",
    "refer_commands": "",
}
_ADVICE = 'name databases in conf.py, relative to it: refer_databases = ["FILE"]'


def read_options(app: Sphinx) -> Options:
    """The project's options. Databases and commands may each be one string or a list."""
    databases, commands = (_strings(app.config[x]) for x in ("refer_databases", "refer_commands"))
    return Options(
        databases=databases,
        style=str(app.config.refer_style or ""),
        commands="\n".join(commands),
        folders=[str(app.confdir)],
        place=_place(app, "refer_commands"),
        advice=_ADVICE,
    )


def misspelt_settings(app: Sphinx) -> Iterator[Diagnostic]:
    """A warning for each name in conf.py that looks like ours but is not. Sphinx ignores them."""
    for name in re.findall(r"(?m)^(refer_\w+) *=", _source(app)):
        if name not in app.config:
            yield Diagnostic("setting", unknown("setting", name, DEFAULTS), _place(app, name))


def _strings(value: object) -> list[str]:
    return [str(each) for each in (value if isinstance(value, list | tuple) else [value]) if each]


def _source(app: Sphinx) -> str:
    path = Path(app.confdir, "conf.py")
    return path.read_text("utf-8", "replace") if path.is_file() else ""


def _place(app: Sphinx, name: str) -> Place:
    """Where the value of a setting starts."""
    source = _source(app)
    found = re.search(rf"(?m)^{name} *=[\s\[(]*(?:r?(?:\"\"\"|''')\\\n)?", source)
    return Place(
        os.path.join(app.confdir, "conf.py"), source.count("\n", 0, found.end()) + 1 if found else 0
    )
