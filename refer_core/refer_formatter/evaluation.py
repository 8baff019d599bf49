"""Turns a parsed expression into a function of a reference."""

from __future__ import annotations

from collections.abc import Callable

from refer_core.commands.expressions import Expression
from refer_core.commands.settings import Settings
from refer_core.refer_formatter.reference import Reference, TwoPartLabel
from refer_core.refer_formatter.sort_keys import author_keys
from refer_core.text import letters, names
from refer_core.text.dates import split_year, split_year_and_era
from refer_core.text.letters import NAME_SEPARATOR, format_serial
from refer_core.text.punctuation import is_page_range

Evaluate = Callable[[Reference], str]

#: `.a` can lengthen its text, so nested ones could grow without end. No name is this long.
_LONGEST_NAME = 100_000

_FUNCTIONS: dict[str, Callable[[str], str]] = {
    "l": letters.lower,
    "u": letters.upper,
    "c": letters.small_capitals,
    "r": names.reverse,
    "n": names.surname,
    "s": lambda text: text if is_page_range(text) else "",
}
#: The part of a date that each function gives.
_YEAR_PARTS = {"+y": 0, "y": 1, "-y": 2}


class ExpressionCompiler:
    """Compiles expressions for normal or for tentative evaluation."""

    def __init__(
        self,
        settings: Settings,
        *,
        tentative: bool = False,
        join: Callable[[list[str]], str] = "".join,
    ) -> None:
        self._join = join
        self._settings = settings
        self._tentative = tentative

    def compile(self, node: Expression) -> Evaluate:
        """The function that evaluates `node`."""
        if self._tentative and node.operator in ("%", "*"):
            return lambda _: ""
        operands = [self.compile(operand) for operand in node.operands]
        if not operands:
            return self._leaf(node)
        if node.operator == "sequence":
            join = _join_parts if node.uses("<>") else self._join
            return lambda reference: join([operand(reference) for operand in operands])
        if len(operands) == 1:
            return self._unary(node, operands[0])
        left, right = operands[:2]
        if node.operator == "|" and node.operands[0].uses("<>"):
            # Even an empty `<>` divides the label (case labels/empty-parts).
            return lambda reference: (x := left(reference)) or _join_parts([x, right(reference)])
        if node.operator == "|":
            return lambda reference: left(reference) or right(reference)
        if node.operator == "&":
            return lambda reference: right(reference) if left(reference) else ""
        if node.operator == "~":
            return lambda reference: _substitute(left(reference), right, reference)
        otherwise = operands[2]
        return lambda reference: right(reference) if left(reference) else otherwise(reference)

    def _leaf(self, node: Expression) -> Evaluate:
        text, index = node.text, node.number - 1
        if node.operator == "text":
            return lambda _: text
        if node.operator == "%":
            return lambda reference: format_serial(reference.serial, text)
        if node.operator == "{}":
            from refer_core.refer_formatter.derived_fields import named_field

            return lambda reference: named_field(reference, text, self._settings)
        if node.operator == "@":
            return _canonical_authors if self._tentative else self._authors

        def field(reference: Reference) -> str:
            values = reference.fields.get(text, ())
            return values[index] if index < len(values) else ""

        return field

    def _authors(self, reference: Reference) -> str:
        if reference.authors is not None:
            return reference.authors
        fields = reference.fields
        return self._settings.join_names(fields.get("A") or fields.get("Q", ()))

    def _unary(self, node: Expression, operand: Evaluate) -> Evaluate:
        if node.operator == "*":
            return lambda reference: operand(reference) if reference.clashes else ""
        if node.operator == "<>":
            return lambda reference: TwoPartLabel.of("", operand(reference), "")
        if node.operator == ".":
            function = self._function(node.text)
            return lambda reference: function(str(operand(reference)))
        pick = letters.first_letters if node.operator == "+" else letters.last_letters
        count = node.number
        return lambda reference: pick(str(operand(reference)), count)

    def _function(self, name: str) -> Callable[[str], str]:
        if name in _YEAR_PARTS:
            split, part = self._year_splitter(), _YEAR_PARTS[name]
            return lambda text: split(text)[part]
        return self._abbreviate if name == "a" else _FUNCTIONS[name]

    def _year_splitter(self) -> Callable[[str], tuple[str, str, str]]:
        """To GNU refer, a `BC` is no part of the year. Under a style it is."""
        if not self._settings.style:
            return split_year
        from refer_core.languages.date_terms import date_terms_for

        year_bc = date_terms_for(self._settings.language).year_bc
        return lambda date: split_year_and_era(date, year_bc)

    def _abbreviate(self, name: str) -> str:
        return (
            names.abbreviate(name, self._settings.initials) if len(name) < _LONGEST_NAME else name
        )


def _canonical_authors(reference: Reference) -> str:
    return "".join([key + NAME_SEPARATOR for key in author_keys(reference) if key])


def _join_parts(parts: list[str]) -> str:
    """The first `<>` among `parts` divides the whole."""
    for position, part in enumerate(parts):
        if isinstance(part, TwoPartLabel):
            before, after = "".join(parts[:position]), "".join(parts[position + 1 :])
            return TwoPartLabel.of(before + part.first, part.separator, part.second + after)
    return "".join(parts)


def _substitute(text: str, replacement: Evaluate, reference: Reference) -> str:
    if not text.endswith("-"):
        return text
    stem = text[:-1]
    if isinstance(text, TwoPartLabel):
        start, end = len(text.first), len(text) - len(text.second)
        stem = TwoPartLabel.of(stem[:start], stem[start:end], stem[end:])
    return _join_parts([stem, replacement(reference)])
