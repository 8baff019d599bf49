"""Replaces elements where they stand, with one pass over each list that holds any."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from pandoc_refer.reading import Site
from refer_core import Mark, Placed, Quotation, Sibling, fit_marks
from refer_core.hosts.pandoc.tree import SPACES, Node, words


class _Replacement(NamedTuple):
    site: Site
    mark: Mark | None
    #: Gives the new elements, once the mark has been fitted to the text beside it.
    render: Callable[[Mark], list[Node]]


class TreeEditor:
    """Collects replacements, and then makes them."""

    def __init__(self, language: str) -> None:
        self._language = language
        self._parents: dict[int, list[Node]] = {}
        self._replacements: dict[int, _Replacement] = {}

    def replace(self, site: Site, nodes: list[Node]) -> None:
        """Put `nodes` at `site`."""
        self._add(_Replacement(site, None, lambda _: nodes))

    def place(self, site: Site, mark: Mark, render: Callable[[Mark], list[Node]]) -> None:
        """Put a mark at `site`, fitted to the text beside it."""
        self._add(_Replacement(site, mark, render))

    def _add(self, replacement: _Replacement) -> None:
        self._parents[id(replacement.site.parent)] = replacement.site.parent
        self._replacements[id(replacement.site.node)] = replacement

    def apply(self) -> None:
        """Make the replacements."""
        for parent in self._parents.values():
            done: list[Node] = []
            for each in fit_marks(self._siblings(parent), self._language):
                if isinstance(each, str):
                    done += words(each)
                elif isinstance(each, Placed):
                    done += self._rendered(each.node, each.mark)
                elif isinstance(each, Quotation):
                    each.node["c"][1].extend(words(each.stop))
                    done.append(each.node)
                else:
                    done += self._rendered(each, None)
            parent[:] = done

    def _siblings(self, parent: list[Node]) -> Iterator[Sibling[Node]]:
        text = ""
        for node in parent:
            kind = node["t"]
            if kind == "Str" and " " not in node["c"]:
                text += node["c"]
            elif kind in SPACES:
                text += " " if kind == "Space" else "\n"
            else:
                yield from (text, self._sibling(node))
                text = ""
        yield text

    def _sibling(self, node: Node) -> Sibling[Node]:
        if (replacement := self._replacements.get(id(node))) and replacement.mark:
            return Placed(node, replacement.mark)
        return Quotation(node) if node["t"] == "Quoted" else node

    def _rendered(self, node: Node, mark: Mark | None) -> list[Node]:
        replacement = self._replacements.get(id(node))
        if not replacement:
            return [node]
        nodes = replacement.render(mark or Mark((), (), ""))
        if replacement.site.cite and replacement.site.cite is not node:
            node["c"][1] = nodes
            return [node]
        if not nodes:
            return []
        # Change the node itself, since a mark may have taken it as part of its suffix.
        first = dict(nodes[0])
        node.clear()
        node.update(first)
        return [node, *nodes[1:]]
