"""The mark for a group of citations. Every mark is made here, whichever formatter wrote it."""

from __future__ import annotations

from collections.abc import Sequence

from refer_core.documents.formatting.formatters import Formatters
from refer_core.documents.formatting.wording import WordedGroup
from refer_core.documents.planning.clauses import Clause
from refer_core.documents.request.private_items import DetailedGroup
from refer_core.documents.request.results import Mark
from refer_core.text.runs import Run


def build_mark(
    group: DetailedGroup, clauses: Sequence[Clause], formatters: Formatters, anchor: str
) -> Mark:
    """The mark for `group`: its clauses, with a semicolon between each and the next."""
    found = [formatters.found(clause) for clause in clauses]
    all_found = [each for of_clause in found for each in of_clause]
    keys = tuple(work.key if work else "" for _, work in all_found)
    if isinstance(group, WordedGroup):
        is_allowed = all(formatters[clause.plan].allows_other_wording for clause in clauses)
        if is_allowed or group.overrules_style:
            return Mark(tuple(group.wording(all_found)), keys, anchor)
    if not clauses:
        return Mark((), keys, anchor)
    first, *others = [
        formatters[clause.plan].write(clause, of_clause)
        for clause, of_clause in zip(clauses, found, strict=True)
    ]
    parts = list(first.parts)
    for written in others:
        parts += [Run("; "), *written.parts]
    moves_punctuation = clauses[0].plan.scope.settings.move_punctuation
    return Mark(
        tuple(parts), keys, anchor, first.space, moves_punctuation, first.follows_punctuation
    )
