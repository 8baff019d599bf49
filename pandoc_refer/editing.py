"""Replaces elements where they stand, with one pass over each list that holds any."""

from __future__ import annotations

from pandoc_refer.reading import Site
from pandoc_refer.tree import SPACES, Node, text_of, words
from refer_core.adapting import Mark


class Editor:
    """Collects replacements, and then makes them."""

    def __init__(self) -> None:
        self._parents: dict[int, list[Node]] = {}
        self._replacements: dict[int, tuple[list[Node], Mark | None]] = {}

    def replace(self, site: Site, nodes: list[Node], mark: Mark | None = None) -> None:
        """Put `nodes` at `site`. If they spell a `mark`, fit it to the text beside it."""
        if site.cite and site.cite is not site.node:
            site.node["c"][1] = nodes
            nodes = [site.node]
        elif nodes:
            # Change the node itself, since a mark may have taken it as part of its suffix.
            site.node.clear()
            site.node.update(nodes[0])
            nodes = [site.node, *nodes[1:]]
        self._parents[id(site.parent)] = site.parent
        self._replacements[id(site.node)] = nodes, mark

    def apply(self) -> None:
        """Make the replacements."""
        for parent in self._parents.values():
            done: list[Node] = []
            waiting = parent[::-1]
            while waiting:
                node = waiting.pop()
                nodes, mark = self._replacements.get(id(node), ([node], None))
                if mark:
                    _fit(mark, done, waiting)
                done += nodes
            parent[:] = done


def _fit(mark: Mark, done: list[Node], waiting: list[Node]) -> None:
    start = len(done)
    while start and done[start - 1]["t"] in SPACES:
        start -= 1
    start -= bool(start and done[start - 1]["t"] == "Str")
    before = text_of(done[start:])
    after = waiting.pop()["c"] if waiting and waiting[-1]["t"] == "Str" else ""
    fitted, after = mark.fit(before, after, first=not start)
    if fitted != before.replace("\n", " "):
        done[start:] = words(fitted)
    waiting += [{"t": "Str", "c": after}] if after else []
