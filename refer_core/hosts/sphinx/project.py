"""A Sphinx project's settings, found with no Sphinx in `conf.py`, or Jupyter Book's `_config.yml`.

`conf.py` is parsed, and never run.
"""

import ast
import fnmatch
import os
import re
import warnings
from typing import Any

from refer_core.diagnostics import Place
from refer_core.hosts.setup import (
    SPHINX,
    Setup,
    ancestor_folders,
    project_root,
    read_text_or_empty,
    strings,
    yaml_mapping,
)
from refer_core.hosts.sphinx.settings import SphinxSettings
from refer_core.sources.files import relative_name

#: The value of a setting that only running the file would tell.
UNKNOWN = object()
_DEEPEST = 20
#: Where a project keeps its documentation, for the docstrings that are outside it.
_DOCUMENTATION = ("docs", "doc", "docs/source", "doc/source", "docs/src", "source", "book")
#: Outside a repository, we look this many folders up for those.
_MOST_FOLDERS_UP = 4
_DECISIVE = ("bibtex_bibfiles", "refer_databases", "refer_commands")


def literal_settings(source: str) -> dict[str, object] | None:
    """The value of each name that the file sets, or None if it is no valid Python."""
    try:
        with warnings.catch_warnings(action="ignore"):
            module = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
    settings: dict[str, object] = {}
    for statement in module.body:
        if not _apply_assignment(statement, settings):
            settings |= dict.fromkeys(_names_changed_by(statement), UNKNOWN)
    return settings


def _apply_assignment(statement: ast.stmt, settings: dict[str, object]) -> bool:
    """Do a plain assignment or addition. Return whether the statement was one."""
    match statement:
        case ast.Assign([ast.Name(name)], value):
            settings[name] = _evaluate_literal(value, settings)
        case ast.AnnAssign(ast.Name(name), _, ast.expr() as value):
            settings[name] = _evaluate_literal(value, settings)
        case ast.AugAssign(ast.Name(name), ast.Add(), value):
            settings[name] = _add_literals(settings.get(name), _evaluate_literal(value, settings))
        case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), "append" | "extend" as how), [value])):
            more = ast.List([value]) if how == "append" else value
            settings[name] = _add_literals(settings.get(name), _evaluate_literal(more, settings))
        case _:
            return False
    return True


def _evaluate_literal(node: ast.expr, settings: dict[str, object], depth: int = 0) -> object:
    match node:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            return settings.get(name, UNKNOWN)
        case ast.List(items) | ast.Tuple(items) if depth < _DEEPEST:
            values = [_evaluate_literal(item, settings, depth + 1) for item in items]
            return UNKNOWN if any(value is UNKNOWN for value in values) else values
        case ast.BinOp(left, ast.Add(), right) if depth < _DEEPEST:
            return _add_literals(
                _evaluate_literal(left, settings, depth + 1),
                _evaluate_literal(right, settings, depth + 1),
            )
    return UNKNOWN


def _add_literals(first: object, second: object) -> object:
    """Add two values, unless the sum is long. Doubling could fill the memory."""
    if isinstance(first, list) and isinstance(second, list) and len(first) + len(second) < 10_000:
        return first + second
    if isinstance(first, str) and isinstance(second, str) and len(first) + len(second) < 100_000:
        return first + second
    return UNKNOWN


def _names_changed_by(statement: ast.stmt) -> list[str]:
    """The names that a statement sets, imports or calls a method of."""
    names = []
    for node in ast.walk(statement):
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            names.append(node.id)
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            names.append(node.value.id)
        elif isinstance(node, ast.alias):
            names.append(node.asname or node.name)
    return names


def folders_to_try(start: str) -> list[str]:
    """Where the settings for a file in `start` could be: above it, or else beside it."""
    ancestors, root = list(ancestor_folders(start)), project_root(start)
    # A package in `packages/x` may have settings of its own, and its documentation above it.
    is_repository = os.path.exists(os.path.join(ancestors[-1], ".git"))
    depth = ancestors.index(root) + _MOST_FOLDERS_UP if root else _MOST_FOLDERS_UP
    near = ancestors if is_repository else ancestors[:depth]
    beside = [os.path.normpath(os.path.join(x, name)) for x in near for name in _DOCUMENTATION]
    return ancestors + beside


def sphinx_settings(folder: str) -> Setup | None:
    """The settings in one folder, if it has a project that cites."""
    return _read_jupyter_book(folder) or _read_conf_py(folder)


def _read_conf_py(folder: str) -> Setup | None:
    path = os.path.join(folder, "conf.py")
    source = read_text_or_empty(path)
    if not re.search("bibtex_|refer_|sphinx_refer|sphinxcontrib.bibtex", source):
        return None
    settings = literal_settings(source)
    is_known = settings is not None and all(settings.get(x) is not UNKNOWN for x in _DECISIVE)
    unchecked_reason = (
        "" if is_known else f"only running '{relative_name(path)}' would tell its libraries"
    )
    return _setup_from_values(folder, settings or {})._replace(unchecked_reason=unchecked_reason)


def _read_jupyter_book(folder: str) -> Setup | None:
    text = read_text_or_empty(os.path.join(folder, "_config.yml"))
    book = yaml_mapping(text) if "bibtex_" in text or "refer_" in text else {}
    sphinx = book.get("sphinx")
    config = sphinx.get("config") if isinstance(sphinx, dict) else None
    return (
        _setup_from_values(folder, book | (config if isinstance(config, dict) else {}))
        if book
        else None
    )


def _setup_from_values(folder: str, settings: dict[str, Any]) -> Setup:
    """The setup that the values of conf.py, or of Jupyter Book's settings, give."""

    def place(name: str) -> Place:
        return Place(folder, int(name in settings))

    is_bibtex = any(name.startswith("bibtex_") for name in settings)
    options = SphinxSettings(settings, folder, place, is_bibtex=is_bibtex).options
    patterns = [*strings(settings.get("exclude_patterns")), "_build"]
    return Setup.of(SPHINX, folder, options)._replace(exclude=tuple(map(_as_regex, patterns)))


def _as_regex(pattern: str) -> str:
    """Convert one of Sphinx's patterns to a regular expression. Only `**` runs past a slash."""
    wildcards = {"**": ".*", "*": "[^/]*", "?": "[^/]"}
    pieces = re.findall(r"\*\*?|\[!?[\w-]+]|.", pattern.rstrip("/"))
    return "".join(wildcards.get(x) or _as_regex_class(x) for x in pieces)


def _as_regex_class(piece: str) -> str:
    return fnmatch.translate(piece).removesuffix(r"\Z").removesuffix(r"\z")
