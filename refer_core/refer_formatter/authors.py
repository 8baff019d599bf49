"""The shortest unambiguous form of each list of authors, for `@`.

A surname alone is ambiguous if another work has the same authors up to that one, and there a
different person of the same surname. The first few authors alone are ambiguous if a different,
longer list of authors also starts with them.

Both questions are about works that share their first authors, so the lists go into a trie. For
`Aho, Sethi, Ullman` and `Aho, Weinberger, Kernighan`, the node for Aho has two continuations, so
each work needs two names.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from refer_core.commands.settings import Settings
from refer_core.refer_formatter.reference import Reference
from refer_core.refer_formatter.sort_keys import author_keys
from refer_core.text import names
from refer_core.text.letters import PART_SEPARATOR

#: A node of the trie, as its parent's number and the sort key of one more author.
_Step = tuple[int, str]
#: A new spelling of a name is compared with at most this many people of its surname.
_MOST_NAMESAKES = 200


def shorten_authors(references: Sequence[Reference], settings: Settings) -> None:
    """Give each reference that has personal authors its value of `@`."""
    nodes: dict[_Step, int] = {}
    namesakes: Counter[_Step] = Counter()
    paths = []
    for reference in references:
        path = [0]
        for key in author_keys(reference):
            step = path[-1], key
            if step not in nodes:
                nodes[step] = len(nodes) + 1
                namesakes[path[-1], _surname_key(key)] += 1
            path.append(nodes[step])
        paths.append(path)
    distinct = {path[-1]: path for path in paths}.values()
    continuations = Counter(node for path in distinct for node in path[1:-1])
    telling = _telling_names(references, paths) if settings.namesakes_by_initials else {}
    surname = names.surname_with_particles if settings.is_author_year else names.surname

    for reference, path in zip(references, paths, strict=True):
        people = lead_people(reference) if settings.is_author_year else reference.fields.get("A")
        if not people:
            continue
        authors = zip(people, author_keys(reference), path, path[1:], strict=False)
        shown = [
            telling.get(node, name) if namesakes[parent, _surname_key(key)] > 1 else surname(name)
            for name, key, parent, node in authors
        ]
        needed = 1 + sum(continuations[node] > 1 for node in path[1:-1])
        reference.authors = join_authors(shown, needed, settings)


def lead_people(reference: Reference) -> list[str]:
    """The people whom a work goes by: its authors, or with no author of any kind, its editors."""
    fields = reference.fields
    return fields.get("A" if "A" in fields or "Q" in fields else "E", [])


def _telling_names(references: Sequence[Reference], paths: list[list[int]]) -> dict[int, str]:
    """For each node, its author with initials; or in full, if a sibling has the same initials."""
    full: dict[int, tuple[int, str]] = {}
    for reference, path in zip(references, paths, strict=True):
        people = reference.fields.get("A") or reference.fields.get("E", [])
        for name, parent, node in zip(people, path, path[1:], strict=False):
            full.setdefault(node, (parent, name))
    brief = {
        node: (up, names.abbreviate(name, names.Initials())) for node, (up, name) in full.items()
    }
    uses = Counter(brief.values())
    telling = {node: (brief if uses[brief[node]] == 1 else full)[node][1] for node in full}
    return {node: names.in_own_order(name) for node, name in telling.items()}


def unite_spellings(references: Sequence[Reference]) -> None:
    """Give `A. Bell` the sort key of `Ann Bell`, if she is the only Bell that it could be."""
    keys = {key for reference in references for key in author_keys(reference)}
    people: defaultdict[str, list[str]] = defaultdict(list)
    fullest = {}
    for key in sorted(keys, key=lambda key: (-len(key), key)):
        known = people[_surname_key(key)]
        alike = [other for other in known[:_MOST_NAMESAKES] if _may_be_one_person(key, other)]
        if len(alike) == 1:
            fullest[key] = alike[0]
        else:
            known.append(key)
    for reference in references:
        reference.name_keys = [fullest.get(key, key) for key in author_keys(reference)]


def _may_be_one_person(key: str, other: str) -> bool:
    (_, *parts), (_, *other_parts) = key.split(PART_SEPARATOR), other.split(PART_SEPARATOR)
    if len(parts) != 2 or parts[1:] != other_parts[1:]:
        return False
    pairs = zip(parts[0].split(), other_parts[0].split(), strict=False)
    return all(a in (b, b[0]) or b == a[0] for a, b in pairs)


def _surname_key(key: str) -> str:
    return key.partition(PART_SEPARATOR)[0]


def join_authors(shown: list[str], needed: int, settings: Settings) -> str:
    """The names `shown`; or, where `et-al` allows, the first `needed` of them and its string."""
    if settings.et_al:
        text, least_omitted, least_total = settings.et_al
        has_others = bool(settings.style) and shown[-1] == names.OTHERS and len(shown) > 1
        if has_others:
            needed = min(needed, len(shown) - 1)
        if has_others or (len(shown) - needed >= least_omitted and len(shown) >= least_total):
            return settings.join_authors.many.join(shown[:needed]) + text
    return names.join(shown, settings.join_authors)
