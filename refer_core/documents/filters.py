"""The expressions that choose the works of a list, such as `cited and type == "book"`.

They have Python's syntax, so Python's parser reads them. We then turn the tree into a function
ourselves, and refuse whatever is not in our tables. Nothing is ever passed to `eval`.
"""

import ast
import operator
import re
import warnings
from collections.abc import Callable, Set
from typing import Any, NamedTuple

from refer_core.diagnostics import InputError, quoted
from refer_core.library.database import WorkSource
from refer_core.library.formats.bibtex.names import split_list, split_name
from refer_core.library.formats.bibtex.writer import bibtex_fields
from refer_core.library.formats.latex.reader import LatexReader
from refer_core.text.runs import text_of

MAX_LENGTH = 20_000
MAX_DEPTH = 64

_COMPARISONS: dict[type[ast.cmpop], Callable[[Any, Any], object]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.In: lambda item, whole: item in whole,
    ast.NotIn: lambda item, whole: item not in whole,
}


class Candidate(NamedTuple):
    """A work that a list might show."""

    source: WorkSource
    cited: bool
    pages: Set[str]  #: The pages that cite it.
    list_page: str


_Evaluate = Callable[[Candidate], Any]


class _FieldText(str):
    """A field as plain text. A pattern may also match its LaTeX, as it was `typed`."""

    __slots__ = ("typed",)
    typed: str


class ListFilter:
    """A parsed expression. Making one, and applying it, raise an `InputError` if it is bad."""

    def __init__(self, expression: str) -> None:
        self._expression = " ".join(expression.split("\n")).strip()
        if len(expression) > MAX_LENGTH:
            raise self._filter_error(f"it is longer than the limit of {MAX_LENGTH} characters")
        try:
            with warnings.catch_warnings(action="ignore"):  # About escapes such as "\d".
                tree = ast.parse(self._expression, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
            raise self._filter_error(getattr(error, "msg", "it cannot be read")) from error
        self._evaluate = self._compile(tree, 0)
        #: Whether only cited works can pass, so that the rest of the library need not be read.
        self.needs_citation = _requires(tree, _is_about_citation)
        #: Whether only the works that the list's own page cites can pass.
        self.needs_citation_on_page = _requires(tree, _is_about_own_page)

    def accepts(self, candidate: Candidate) -> bool:
        """Whether the list shows this work."""
        try:
            return bool(self._evaluate(candidate))
        except (TypeError, re.error, OverflowError, RecursionError) as error:
            raise self._filter_error(str(error)) from error

    def _filter_error(self, problem: str) -> InputError:
        return InputError(f"bad filter {quoted(self._expression)}: {problem}")

    def _compile(self, node: ast.expr, depth: int) -> _Evaluate:
        if depth > MAX_DEPTH:
            raise self._filter_error(f"it is nested deeper than the limit of {MAX_DEPTH}")
        children = (each for each in ast.iter_child_nodes(node) if isinstance(each, ast.expr))
        parts = [self._compile(child, depth + 1) for child in children]
        match node:
            case ast.Constant(value=str() | bool() as value):
                return lambda _: value
            case ast.Name(id=name):
                return lambda candidate: _value_of(name, candidate)
            case ast.Set() | ast.List() | ast.Tuple():
                return lambda candidate: frozenset(part(candidate) for part in parts)
            case ast.UnaryOp(op=ast.Not()):
                return lambda candidate: not parts[0](candidate)
            case ast.BoolOp(op=conjunction):
                combine = all if isinstance(conjunction, ast.And) else any
                return lambda candidate: combine(part(candidate) for part in parts)
            case ast.BinOp(op=ast.Mod() | ast.BitAnd() | ast.BitOr() as kind):
                function = _OPERATORS[type(kind)]
                return lambda candidate: function(parts[0](candidate), parts[1](candidate))
            case ast.Compare(ops=kinds) if all(type(kind) in _COMPARISONS for kind in kinds):
                tests = [_COMPARISONS[type(kind)] for kind in kinds]
                return lambda candidate: _compare_in_chain(
                    tests, [part(candidate) for part in parts]
                )
        hint = "; put a number in quotes" if isinstance(node, ast.Constant) else ""
        raise self._filter_error(f"{quoted(ast.unparse(node))} is not allowed{hint}")


def _compare_in_chain(tests: list[Callable[[Any, Any], object]], values: list[Any]) -> bool:
    return all(test(a, b) for test, a, b in zip(tests, values, values[1:], strict=False))


def _matches_pattern(text: object, pattern: object) -> bool:
    if not (isinstance(text, str) and isinstance(pattern, str)):
        raise TypeError("% needs text on its left and a pattern on its right")
    with warnings.catch_warnings(action="ignore"):
        search = re.compile(pattern, re.IGNORECASE).search
    return bool(search(text) or (isinstance(text, _FieldText) and search(text.typed)))


_OPERATORS: dict[type[ast.operator], Callable[[Any, Any], object]] = {
    ast.Mod: _matches_pattern,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
}


def _value_of(name: str, candidate: Candidate) -> object:
    source = candidate.source
    if name == "cited":
        return candidate.cited
    if name == "docname":
        return candidate.list_page
    if name == "docnames":
        return candidate.pages
    if name == "key":
        return source.record.key.lower() if source.record else ""
    kind, fields, _ = bibtex_fields(source.work)
    if name == "type":
        return kind
    typed = " ".join(fields.get(name.lower(), "").split())
    if name == "year" and not typed:
        typed = fields.get("date", "")[:4]
    if name in ("author", "editor"):
        typed = " and ".join(map(_with_surname_first, split_list(typed)))
    text = _FieldText(text_of(LatexReader().read(typed)))
    text.typed = typed
    return text


def _with_surname_first(name: str) -> str:
    given, particle, family, suffix = split_name(name)
    return ", ".join(" ".join(words) for words in (particle + family, suffix, given) if words)


def _requires(node: ast.expr, is_wanted: Callable[[ast.expr], bool]) -> bool:
    """Whether `node` can be true only if a condition that `is_wanted` is true."""
    match node:
        case ast.Constant(value=False):
            return True
        case ast.BinOp(op=ast.BitAnd(), left=left, right=right):
            return _requires(left, is_wanted) or _requires(right, is_wanted)
        case ast.BoolOp(op=conjunction, values=values):
            combine = any if isinstance(conjunction, ast.And) else all
            return combine(_requires(value, is_wanted) for value in values)
    return is_wanted(node)


def _is_about_citation(node: ast.expr) -> bool:
    match node:
        case ast.Name(id="cited" | "docnames"):
            return True
        case ast.Compare(ops=[ast.In()], comparators=[ast.Name(id="docnames")]):
            return True
    return False


def _is_about_own_page(node: ast.expr) -> bool:
    return ast.unparse(node) in ("docname in docnames", "{docname} & docnames")
