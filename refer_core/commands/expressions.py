"""The parser for label expressions.

choice       = alternatives [ "?" [choice] ":" choice ]
alternatives = sequence { ("|" | "&") sequence }
sequence     = substitution { substitution }
substitution = term { "~" term }
term         = atom { "*" | "+" n | "-" n | "." function }
atom         = field [n] | "{" name "}" | 'text' | "@" | "%" format
             | "(" [choice] ")" | "<" [choice] ">"
"""

from __future__ import annotations

from typing import NamedTuple

from refer_core.diagnostics import InputError, quoted

MAX_LENGTH = 4000
MAX_DEPTH = 64
MAX_DIGITS = 9

_FUNCTIONS = ("l", "u", "c", "r", "a", "y", "+y", "-y", "n")
#: `.s` tests for a span of pages, which only the layout of an entry needs to know.
_LAYOUT_FUNCTIONS = (*_FUNCTIONS, "s")
_DIGITS = frozenset("0123456789")
_LETTERS = frozenset("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz")
_ATOM_STARTS = _LETTERS | frozenset("'@%(<{")


class Expression(NamedTuple):
    """A node of a parsed expression."""

    operator: str  #: As written, or "field", "text" or "sequence".
    operands: tuple[Expression, ...] = ()
    text: str = ""  #: A field's name, a literal, a function's name or a serial number's format.
    number: int = 0
    depth: int = 1

    def uses(self, *operators: str) -> bool:
        """Whether any of `operators` occurs in this expression."""
        return self.operator in operators or any(each.uses(*operators) for each in self.operands)

    def varies(self) -> bool:
        """Whether its value in a tentative label depends on the reference."""
        if self.operator in ("field", "{}", "@"):
            return True
        return self.operator != "*" and any(each.varies() for each in self.operands)


_EMPTY = Expression("text")


def parse_expression(source: str, *, layout: bool = False) -> Expression:
    """Parse `source`, or raise an `InputError` that gives the column of the mistake."""
    if len(source) > MAX_LENGTH:
        raise InputError(f"the expression is longer than the limit of {MAX_LENGTH} characters")
    return _ExpressionParser(source, _LAYOUT_FUNCTIONS if layout else _FUNCTIONS).parse()


class _ExpressionParser:
    def __init__(self, source: str, functions: tuple[str, ...]) -> None:
        self._source = source
        self._functions = functions
        self._position = 0
        self._nesting = 0

    def parse(self) -> Expression:
        expression = self._optional()
        if self._peek():
            raise self._error(f"unexpected {quoted(self._peek())}")
        return expression

    def _error(self, problem: str) -> InputError:
        column = self._position + 1
        return InputError(f"bad expression {quoted(self._source)}, column {column}: {problem}")

    def _peek(self) -> str:
        while self._source[self._position : self._position + 1] in (" ", "\t", "\n"):
            self._position += 1
        return self._source[self._position : self._position + 1]

    def _take(self, *wanted: str) -> str:
        found = self._peek()
        if found not in wanted:
            return ""
        self._position += 1
        return found

    def _expect(self, wanted: str) -> None:
        if not self._take(wanted):
            raise self._error(f"expected '{wanted}'")

    def _within_limit(self, depth: int) -> int:
        if depth > MAX_DEPTH:
            raise self._error(f"nested deeper than the limit of {MAX_DEPTH}")
        return depth

    def _node(
        self, operator: str, *operands: Expression, text: str = "", number: int = 0
    ) -> Expression:
        depth = self._within_limit(1 + max(each.depth for each in operands))
        return Expression(operator, operands, text, number, depth)

    def _optional(self) -> Expression:
        return self._choice() if self._peek() in _ATOM_STARTS else _EMPTY

    def _choice(self) -> Expression:
        self._nesting = self._within_limit(self._nesting + 1)
        expression = self._sequence()
        while operator := self._take("|", "&"):
            expression = self._node(operator, expression, self._sequence())
        if self._take("?"):
            then = self._optional()
            self._expect(":")
            expression = self._node("?", expression, then, self._choice())
        self._nesting -= 1
        return expression

    def _sequence(self) -> Expression:
        items: list[Expression] = []
        while not items or self._peek() in _ATOM_STARTS:
            item = self._term()
            while self._take("~"):
                item = self._node("~", item, self._term())
            items.append(item)
        return items[0] if len(items) == 1 else self._node("sequence", *items)

    def _term(self) -> Expression:
        term = self._atom()
        while operator := self._take("*", "+", "-", "."):
            if operator == "*":
                term = self._node("*", term)
            elif operator == ".":
                term = self._node(".", term, text=self._function())
            elif digits := self._digits():
                term = self._node(operator, term, number=int(digits))
            else:
                raise self._error(f"expected a number after '{operator}'")
        return term

    def _function(self) -> str:
        name = self._take("+", "-") + self._peek()
        if name not in self._functions:
            raise self._error(f"expected one of .{' .'.join(self._functions)}")
        self._position += 1
        return name

    def _digits(self) -> str:
        digits = ""
        while self._peek() in _DIGITS:
            if len(digits) == MAX_DIGITS:
                raise self._error(f"a number is longer than the limit of {MAX_DIGITS} digits")
            digits += self._take(self._peek())
        return digits

    def _atom(self) -> Expression:
        if self._peek() not in _ATOM_STARTS:
            raise self._error("expected a field, a quoted string, '@', '%', '(' or '<'")
        first = self._take(self._peek())
        if first == "'":
            return Expression("text", text=self._literal())
        if first == "@":
            return Expression("@")
        if first == "{":
            return Expression("{}", text=self._name())
        if first == "%":
            if form := self._digits() or self._take("a", "A", "i", "I"):
                return Expression("%", text=form)
            raise self._error("expected a number or one of a, A, i, I after '%'")
        if first in _LETTERS:
            return Expression("field", text=first, number=max(int(self._digits() or 1), 1))
        inner = self._optional()
        self._expect(")" if first == "(" else ">")
        return inner if first == "(" else self._node("<>", inner)

    def _name(self) -> str:
        name, brace, _ = self._source[self._position :].partition("}")
        if not (brace and name.replace("-", "").replace("_", "").isalnum()):
            raise self._error("expected the name of a field, and '}'")
        self._position += len(name) + 1
        return name

    def _literal(self) -> str:
        """The text up to a lone quote or the end; two quotes stand for one."""
        parts = []
        while True:
            part, _, rest = self._source[self._position :].partition("'")
            parts.append(part)
            self._position += len(part) + 1
            if not rest.startswith("'"):
                return "'".join(parts)
            self._position += 1
