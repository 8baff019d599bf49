"""Which list gives a citation its label, where some lists are numbered by themselves.

A citation starts in the scope that `scopes` gave it. If no list of that scope shows its work, it
moves to a separate list that does: the last on its own page, or else the last of all.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from refer_core.documents.planning.plan import Occurrence, Plan
from refer_core.documents.request.private_items import DetailedGroup
from refer_core.library.work_source import Identity


class _SeparateLists:
    """Finds the separate list for a citation."""

    def __init__(self, plans: Sequence[Plan]) -> None:
        self._last: dict[tuple[Identity, str], Plan] = {}
        self._last_on_page: dict[tuple[Identity, str, str], Plan] = {}
        for plan in plans:
            request = plan.scope.first_list
            for identity in _shown_by(plan) if request.is_target else ():
                self._last[identity, request.key_prefix] = plan
                self._last_on_page[identity, request.key_prefix, request.page] = plan

    def home_of(self, occurrence: Occurrence) -> Plan | None:
        if not occurrence.source:
            return None
        work = occurrence.source.identity, occurrence.key_prefix
        return self._last_on_page.get((*work, occurrence.page)) or self._last.get(work)


def move_to_separate_lists(plans: Sequence[Plan], groups: Mapping[int, DetailedGroup]) -> None:
    """Move citations from the plans that do not show their works to separate ones that do."""
    separate = [plan for plan in plans if plan.scope.is_separate]
    if not separate:
        return
    lists = _SeparateLists(separate)
    for plan in plans:
        if not plan.scope.is_separate:
            _move_out_of(plan, lists, groups)
    for plan in separate:
        plan.occurrences.sort(key=lambda occurrence: occurrence.address)


def _move_out_of(plan: Plan, lists: _SeparateLists, groups: Mapping[int, DetailedGroup]) -> None:
    shown = _shown_by(plan)
    staying: list[Occurrence] = []
    moved: set[Identity] = set()
    for occurrence in plan.occurrences:
        identity = occurrence.source.identity if occurrence.source else ""
        is_at_home = identity in shown and not occurrence.key_prefix
        home = lists.home_of(occurrence)
        if home and not is_at_home and groups[occurrence.position].is_listed:
            home.occurrences.append(occurrence)
            moved.add(identity)
        else:
            staying.append(occurrence)
    still_cited = {each.source.identity for each in staying if each.source}
    gone = moved - shown - still_cited
    plan.occurrences = staying
    plan.sources = [source for source in plan.sources if source.identity not in gone]


def _shown_by(plan: Plan) -> set[Identity]:
    return set[Identity]().union(*plan.shown.values())
