"""Whether two spellings of a name could be one person's."""

from __future__ import annotations

import re
from collections.abc import Iterable

from refer_core.text.words import loosely
from refer_core.works.name_parts import Name, read_name, split_particles


def could_be_one_person(first: Name, second: Name) -> bool:
    """Whether the surnames agree, and the given names as far as both have them.

    So `A. Bell`, `Bell` and `Ann M. Bell` could each be `Ann Bell`, and `Al Bell` could not.
    """
    if _surnames(first).isdisjoint(_surnames(second)):
        return _squeezed(_whole(first)) == _squeezed(_whole(second)) != ""
    pairs = zip(given_names(first), given_names(second), strict=False)
    return all(_is_same_or_initial(_squeezed(one), _squeezed(other)) for one, other in pairs)


def is_highlighted(name: Name, highlighted: Iterable[str]) -> bool:
    """Whether `name` is that of one of the people whom `highlight-author` has named."""
    return any(could_be_one_person(name, read_name(each)[0]) for each in highlighted)


def given_names(name: Name) -> list[str]:
    """Each given name or initial: `Jean` and `P` of `Jean-P.`, and `J` and `R` of `JR`."""
    if name.given.isupper() and name.given.isalpha() and len(name.given) <= 3:
        return list(name.given)
    return re.findall(r"[^\s.‐-]+", name.given)


def _surnames(name: Name) -> set[str]:
    """The surname with its particles, and without."""
    return {_squeezed(name.full_surname), _squeezed(split_particles(name.family)[1])} - {""}


def _whole(name: Name) -> str:
    """The name in the order of its script, for one whose parts were divided in another way."""
    if name.is_east_asian:
        return name.family + name.given
    return f"{name.given} {name.full_surname}"


def _squeezed(text: str) -> str:
    return loosely(text).replace(" ", "")


def _is_same_or_initial(one: str, other: str) -> bool:
    return one in (other, other[:1]) or other == one[:1]
