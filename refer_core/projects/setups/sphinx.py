"""The settings of a Sphinx project, in `conf.py` or in Jupyter Book's `_config.yml`."""

from __future__ import annotations

import os
import re
from typing import Any

from refer_core.projects.reading import strings, text_or_nothing, yaml_mapping
from refer_core.projects.setups.conf_py import UNKNOWN, literal_settings
from refer_core.projects.setups.setup import (
    SPHINX,
    Setup,
    folders_up,
    marked_root,
    paths_in,
    style_in,
)
from refer_core.sources.encoding import unless_unicode

#: Where a project keeps its documentation, for the docstrings that are outside it.
_DOCUMENTATION = ("docs", "doc", "docs/source", "doc/source", "docs/src", "source", "book")
#: With nothing to mark the top of a project, we look this many folders up for those.
_MOST_FOLDERS_UP = 4
_DECISIVE = ("bibtex_bibfiles", "refer_databases", "refer_commands")
#: These are pybtex's, and differ only in their labels and order.
_PYBTEX_STYLES = ("alpha", "plain", "unsrt", "unsrtalpha")


def folders_to_try(start: str) -> list[str]:
    """Where the settings for a file in `start` could be: above it, or else beside it."""
    ancestors, root = list(folders_up(start)), marked_root(start)
    near = ancestors[: ancestors.index(root) + 1 if root else _MOST_FOLDERS_UP]
    beside = [os.path.normpath(os.path.join(x, name)) for x in near for name in _DOCUMENTATION]
    return ancestors + beside


def sphinx_settings(folder: str) -> Setup | None:
    """Those in one folder, if it has a project that cites."""
    return _jupyter_book_settings(folder) or _conf_py_settings(folder)


def _conf_py_settings(folder: str) -> Setup | None:
    path = os.path.join(folder, "conf.py")
    source = text_or_nothing(path)
    if not re.search("bibtex_|refer_|sphinx_refer|sphinxcontrib.bibtex", source):
        return None
    settings = literal_settings(source)
    is_known = settings is not None and all(settings.get(x) is not UNKNOWN for x in _DECISIVE)
    doubt = "" if is_known else f"only running '{os.path.relpath(path)}' would tell its libraries"
    return _from_names(folder, settings or {})._replace(doubt=doubt)


def _jupyter_book_settings(folder: str) -> Setup | None:
    text = text_or_nothing(os.path.join(folder, "_config.yml"))
    book = yaml_mapping(text) if "bibtex_" in text or "refer_" in text else {}
    sphinx = book.get("sphinx")
    config = sphinx.get("config") if isinstance(sphinx, dict) else None
    return (
        _from_names(folder, book | (config if isinstance(config, dict) else {})) if book else None
    )


def _from_names(folder: str, settings: dict[str, Any]) -> Setup:
    def first(*names: str) -> str:
        return next((value for name in names for value in strings(settings.get(name))), "")

    names = [*strings(settings.get("bibtex_bibfiles")), *strings(settings.get("refer_databases"))]
    encoding = first("refer_database_encoding", "bibtex_encoding")
    style = first("refer_style", "bibtex_default_style")
    return Setup(
        SPHINX,
        folder,
        paths_in(folder, names),
        "" if style in _PYBTEX_STYLES else style_in(folder, style),
        "\n".join(strings(settings.get("refer_commands"))),
        unless_unicode(encoding),
        first("language"),
        exclude=(*strings(settings.get("exclude_patterns")), "_build"),
    )
