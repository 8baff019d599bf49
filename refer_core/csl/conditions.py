"""The conditions of `<if>` and `<else-if>`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from refer_core.csl.cites import Position
from refer_core.csl.context import DOCUMENT_VARIABLES, Context
from refer_core.csl.elements import Element
from refer_core.csl.numbers import is_numeric

Condition = Callable[[Context], bool]

_LATER_POSITIONS = {
    "subsequent": Position.SUBSEQUENT,
    "ibid": Position.IBID,
    "ibid-with-locator": Position.IBID_WITH_LOCATOR,
}


def compile_condition(branch: Element) -> Condition:
    """The test of a branch of `<choose>`. That of `<else>` is always true."""
    match = branch.get("match", "all")
    wants_all = match not in ("any", "none")
    tests: list[Condition] = []
    for attribute, text in branch.attributes.items():
        values = text.split()
        if attribute == "type":
            tests.append(_has_type(frozenset(values)))
        elif attribute == "variable" and set(values).isdisjoint(DOCUMENT_VARIABLES):
            tests.append(_has_variables(frozenset(values), wants_all=wants_all))
        elif attribute in _TESTS:
            tests += [partial(_TESTS[attribute], value) for value in values]
    if len(tests) == 1 and match != "none":
        return tests[0]

    def holds(context: Context) -> bool:
        for test in tests:
            if test(context) != wants_all:
                return match == "any"
        return match != "any"

    return holds


def _has_type(types: frozenset[str]) -> Condition:
    """A work has one type. So, as in Zotero, any of several will do, whatever `match` says."""
    return lambda context: context.item.type in types


def _has_variables(variables: frozenset[str], *, wants_all: bool) -> Condition:
    if wants_all:
        return lambda context: variables <= context.item.variables
    return lambda context: not variables.isdisjoint(context.item.variables)


def _has_variable(variable: str, context: Context) -> bool:
    if variable in DOCUMENT_VARIABLES:
        return bool(context.plain(variable))
    return variable in context.item.variables


def _is_numeric(variable: str, context: Context) -> bool:
    return is_numeric(context.plain(variable))


def _is_uncertain(variable: str, context: Context) -> bool:
    date = context.item.dates.get(variable)
    return bool(date and date.circa)


def _has_day(variable: str, context: Context) -> bool:
    date = context.item.dates.get(variable)
    return bool(date and date.day)


def _has_locator(label: str, context: Context) -> bool:
    return bool(context.cite and context.cite.locator and context.cite.label == label)


def _has_position(position: str, context: Context) -> bool:
    cite = context.cite
    if cite is None:
        return False
    if position in _LATER_POSITIONS:
        return cite.position >= _LATER_POSITIONS[position]
    if position == "near-note":
        return cite.is_near_note
    return position == "first" and cite.position is Position.FIRST


def _is_ambiguous(value: str, context: Context) -> bool:
    """Such tests become true one at a time, until the cite is told from the others."""
    context.conditions_tested += 1
    return (context.conditions_tested <= context.reference.conditions) == (value == "true")


_TESTS: dict[str, Callable[[str, Context], bool]] = {
    "variable": _has_variable,
    "is-numeric": _is_numeric,
    "is-uncertain-date": _is_uncertain,
    "has-day": _has_day,  # Not in the specification, but many Chinese styles test it.
    "locator": _has_locator,
    "position": _has_position,
    "disambiguate": _is_ambiguous,
}
