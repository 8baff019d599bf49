"""The settings of a `conf.py`, as far as its literals tell. It is parsed, and never run."""

from __future__ import annotations

import ast
import warnings

#: The value of a setting that only running the file would tell.
UNKNOWN = object()
_DEEPEST = 20


def literal_settings(source: str) -> dict[str, object] | None:
    """The value of each name that the file sets, or None if it is no valid Python."""
    try:
        with warnings.catch_warnings(action="ignore"):
            module = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
    settings: dict[str, object] = {}
    for statement in module.body:
        if not _apply(statement, settings):
            settings |= dict.fromkeys(_names_changed_by(statement), UNKNOWN)
    return settings


def _apply(statement: ast.stmt, settings: dict[str, object]) -> bool:
    """Do a plain assignment or addition. Return whether the statement was one."""
    match statement:
        case ast.Assign([ast.Name(name)], value):
            settings[name] = _value(value, settings)
        case ast.AnnAssign(ast.Name(name), _, ast.expr() as value):
            settings[name] = _value(value, settings)
        case ast.AugAssign(ast.Name(name), ast.Add(), value):
            settings[name] = _sum(settings.get(name), _value(value, settings))
        case ast.Expr(ast.Call(ast.Attribute(ast.Name(name), "append" | "extend" as how), [value])):
            more = ast.List([value]) if how == "append" else value
            settings[name] = _sum(settings.get(name), _value(more, settings))
        case _:
            return False
    return True


def _value(node: ast.expr, settings: dict[str, object], depth: int = 0) -> object:
    match node:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            return settings.get(name, UNKNOWN)
        case ast.List(items) | ast.Tuple(items) if depth < _DEEPEST:
            values = [_value(item, settings, depth + 1) for item in items]
            return UNKNOWN if any(value is UNKNOWN for value in values) else values
        case ast.BinOp(left, ast.Add(), right) if depth < _DEEPEST:
            return _sum(_value(left, settings, depth + 1), _value(right, settings, depth + 1))
    return UNKNOWN


def _sum(first: object, second: object) -> object:
    """Doubling could fill the memory, so a long sum is left unknown."""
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
