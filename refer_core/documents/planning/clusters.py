"""Dividing a group of citations into clusters, which one formatter writes as a whole.

A cluster is the citations in one pair of brackets, or bare ones together, or one citation in a form
that has no label. A narrative citation opens a cluster, so
`@a [@b]` gives "A (1990; B 1991)".
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from refer_core.documents.items import Group
from refer_core.documents.planning.scopes import Occurrence, Plan

#: The forms that put just a label in brackets.
BRACKETED = ("normal", "short")
#: The forms that have brackets at all.
WITH_BRACKETS = (*BRACKETED, "text")
#: The forms that have a label, as against just some words of the work's.
WITH_LABEL = (*WITH_BRACKETS, "bare")


#: A citation, and the plan that gives its work a label.
_Planned = tuple[Occurrence, Plan]


class Cluster(NamedTuple):
    """Neighbouring citations of one group."""

    group: Group
    members: list[_Planned]

    @property
    def address(self) -> tuple[int, int]:
        """The address of its first citation."""
        return self.members[0][0].address

    @property
    def plan(self) -> Plan:
        """The plan whose formatter writes it."""
        return self.members[0][1]


def clusters_of(groups: Mapping[int, Group], plans: Sequence[Plan]) -> dict[int, list[Cluster]]:
    """The clusters of each group, by its position."""
    planned = {each.address: (each, plan) for plan in plans for each in plan.occurrences}
    return {
        position: list(_clusters(x, [planned[position, n] for n in range(len(x.citations))]))
        for position, x in groups.items()
    }


def _clusters(group: Group, members: list[_Planned]) -> Iterator[Cluster]:
    for in_brackets in _split_at_brackets(members):
        # A citation that found nothing goes along with the first that found a work.
        usual = next((plan for each, plan in in_brackets if each.source), in_brackets[0][1])
        placed = [(each, plan if each.source else usual) for each, plan in in_brackets]
        # A CSL style cannot put the works of two scopes in one pair of brackets. refer can.
        for _, together in groupby(placed, lambda x: x[1].scope.settings.csl and x[1]):
            yield Cluster(group, list(together))


def _split_at_brackets(members: list[_Planned]) -> list[list[_Planned]]:
    parts: list[list[_Planned]] = []
    for member in members:
        forms = parts[-1][0][0].citation.form if parts else "", member[0].citation.form
        if forms == ("bare", "bare") or (forms[0] in WITH_BRACKETS and forms[1] in BRACKETED):
            parts[-1].append(member)
        else:
            parts.append([member])
    return parts
