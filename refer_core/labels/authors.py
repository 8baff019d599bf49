"""The shortest unambiguous form of each list of authors, for `@`.

A surname alone is ambiguous if another work has the same authors up to that one, and there a
different person of the same surname. The first few authors alone are ambiguous if a different,
longer list of authors also starts with them.

Both questions are about works that share their first authors, so the lists go into a trie.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from refer_core.commands.settings import Settings
from refer_core.labels.reference import Reference
from refer_core.labels.sort_keys import author_keys
from refer_core.text import names
from refer_core.text.letters import PART_SEPARATOR


def shorten_authors(references: Sequence[Reference], settings: Settings) -> None:
    """Give each reference that has personal authors its value of `@`."""
    nodes: dict[tuple[int, str], int] = {}
    namesakes: Counter[tuple[int, str]] = Counter()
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

    for reference, path in zip(references, paths, strict=True):
        if "A" not in reference.fields:
            continue
        authors = zip(reference.fields["A"], author_keys(reference), path, strict=False)
        shown = [
            name if namesakes[parent, _surname_key(key)] > 1 else names.surname(name)
            for name, key, parent in authors
        ]
        needed = 1 + sum(continuations[node] > 1 for node in path[1:-1])
        reference.authors = join_authors(shown, needed, settings)


def _surname_key(key: str) -> str:
    return key.partition(PART_SEPARATOR)[0]


def join_authors(shown: list[str], needed: int, settings: Settings) -> str:
    """The names `shown`; or, where `et-al` allows, the first `needed` of them and its string."""
    if settings.et_al:
        text, least_omitted, least_total = settings.et_al
        if len(shown) - needed >= least_omitted and len(shown) >= least_total:
            return settings.join_authors.many.join(shown[:needed]) + text
    return names.join(shown, settings.join_authors)
