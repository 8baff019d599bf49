"""The cited works from which a list chooses."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from functools import cached_property

from refer_core.library.work_source import Identity, WorkSource


class Pool:
    """Cited works. Many lists can share one pool, so it works out each of its tables once."""

    def __init__(self, sources: list[WorkSource], pages: Mapping[Identity, Set[str]]) -> None:
        """`sources` are in reading order, with repeats. `pages` has those that cite each work."""
        self.sources = sources
        self._pages = pages

    @cached_property
    def distinct(self) -> dict[Identity, WorkSource]:
        """Each work once, as it was first cited."""
        return once_each(self.sources)

    def pages_citing(self, source: WorkSource) -> Set[str]:
        """The pages that cite a work."""
        return self._pages.get(source.identity, frozenset())

    def cited_on(self, page: str) -> list[WorkSource]:
        """The works that a page cites, in the order in which the whole project first cites them."""
        return self._by_page.get(page, [])

    @cached_property
    def _by_page(self) -> dict[str, list[WorkSource]]:
        by_page = defaultdict(list)
        for source in self.distinct.values():
            for page in self.pages_citing(source):
                by_page[page].append(source)
        return by_page


def once_each(sources: Iterable[WorkSource]) -> dict[Identity, WorkSource]:
    """The first of `sources` for each work."""
    firsts: dict[Identity, WorkSource] = {}
    for source in sources:
        firsts.setdefault(source.identity, source)
    return firsts
