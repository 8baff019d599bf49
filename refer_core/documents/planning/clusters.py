"""Dividing a group of citations into clusters, which one formatter writes as a whole.

A cluster is the citations in one pair of brackets, or bare ones together, or one citation in a form
that has no label. A narrative citation opens a cluster, so
`@a [@b]` gives "A (1990; B 1991)".
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from refer_core.documents.items import Citation, DetailedGroup
from refer_core.documents.planning.scopes import Occurrence, Plan
from refer_core.library.work_source import WorkSource

#: The forms that put just a label in brackets.
BRACKETED = ("normal", "short")
#: The forms that have brackets at all.
WITH_BRACKETS = (*BRACKETED, "text")
#: The forms that have a label, as against just some words of the work's.
WITH_LABEL = (*WITH_BRACKETS, "bare")


class Member(NamedTuple):
    """One citation of a cluster."""

    citation: Citation
    source: WorkSource | None
    home: Plan  #: The plan that gives its work a label.


class Cluster(NamedTuple):
    """Neighbouring citations of one group."""

    group: DetailedGroup
    address: tuple[int, int]  #: That of its first citation.
    members: list[Member]

    @property
    def plan(self) -> Plan:
        """The plan whose formatter writes it."""
        return self.members[0].home


def clusters_of(
    groups: Mapping[int, DetailedGroup], plans: Sequence[Plan]
) -> dict[int, list[Cluster]]:
    """The clusters of each group, by its position."""
    homes: dict[tuple[int, int], tuple[Occurrence, Plan]] = {
        occurrence.address: (occurrence, plan) for plan in plans for occurrence in plan.occurrences
    }
    clusters = {}
    for position, group in groups.items():
        members = []
        for number, citation in enumerate(group.citations):
            occurrence, home = homes[position, number]
            members.append(Member(citation, occurrence.source, home))
        clusters[position] = list(_clusters(position, group, members))
    return clusters


def _clusters(position: int, group: DetailedGroup, members: list[Member]) -> Iterator[Cluster]:
    start = 0
    for in_brackets in _by_brackets(members):
        for _, together in groupby(_with_misses_at_home(in_brackets), _csl_scope):
            cluster = Cluster(group, (position, start), list(together))
            start += len(cluster.members)
            yield cluster


def _by_brackets(members: list[Member]) -> list[list[Member]]:
    stretches: list[list[Member]] = []
    for member in members:
        forms = stretches[-1][0].citation.form if stretches else "", member.citation.form
        if forms == ("bare", "bare") or (forms[0] in WITH_BRACKETS and forms[1] in BRACKETED):
            stretches[-1].append(member)
        else:
            stretches.append([member])
    return stretches


def _with_misses_at_home(members: list[Member]) -> list[Member]:
    """A citation that found nothing goes along with the first that found a work."""
    usual = next((each.home for each in members if each.source), members[0].home)
    return [each if each.source else each._replace(home=usual) for each in members]


def _csl_scope(member: Member) -> Plan | None:
    """A CSL style cannot put the works of two scopes in one pair of brackets. refer can."""
    return member.home if member.home.scope.settings.csl else None
