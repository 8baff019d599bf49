"""Finds a document's citations, lists, commands and records, in reading order."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from pandoc_refer import classic
from pandoc_refer.tree import SPACES, Node, find, text_of, words
from refer_core.adapting import (
    Citation,
    Commands,
    Form,
    Group,
    Item,
    ListRequest,
    Place,
    Records,
    Report,
    Slot,
)

#: The metadata that a template prints before the body, in its order.
_FRONT_MATTER = ("title", "subtitle", "author", "thanks", "date", "abstract")
_MODES: dict[str, Form] = {
    "NormalCitation": "normal",
    "SuppressAuthor": "short",
    "AuthorInText": "text",
}
_SPAN_FORMS: dict[str, Form] = {
    "refer-author": "author",
    "refer-year": "year",
    "refer-title": "title",
    "refer-full": "full",
}
_LEAVES = frozenset(("Str", *SPACES, "Code", "Math", "RawInline", "RawBlock", "MetaString"))


@dataclass(frozen=True, slots=True)
class Context:
    """What an element is inside."""

    note: bool = False
    link: bool = False
    form: Form | None = None
    #: Where a mark cannot have an anchor of its own: the one that serves instead, or "" for none.
    anchor: str | None = None


@dataclass(frozen=True, slots=True)
class Site:
    """Where an item stands."""

    node: Node
    parent: list[Node]
    context: Context
    cite: Node | None = None  #: The node itself, or else the Cite that is all there is in it.


class Reader:
    """Walks a document. Each item that it finds has a site at the same position."""

    def __init__(self, is_foreign: Callable[[str], bool], report: Report) -> None:
        """`is_foreign` tells the keys that are for another filter."""
        self._is_foreign = is_foreign
        self._report = report
        self._repeats: set[int] = set()
        self.items: list[Item] = []
        self.sites: list[Site] = []

    def read(self, document: Node, skipped: tuple[str, ...]) -> None:
        """Find the items of `document`, but not in the `skipped` metadata."""
        meta = document["meta"]
        self._walk([meta[name] for name in _FRONT_MATTER if name in meta], Context())
        self._walk(document["blocks"], Context())
        others = [
            value
            for name, value in meta.items()
            if name not in _FRONT_MATTER and not name.startswith(skipped)
        ]
        self._walk(others, Context(anchor=""))

    def _walk(self, values: list[Any], context: Context) -> None:
        if any(map(classic.may_hold_citation, values)):
            values[:] = [block for value in values for block in classic.split(value, self._report)]
        for value in values:
            if isinstance(value, list):
                self._walk(value, context)
            elif (
                isinstance(value, dict)
                and value.get("t") not in _LEAVES
                and id(value) not in self._repeats
            ):
                self._visit(Site(value, values, context))

    def _visit(self, site: Site) -> None:
        kind, content = site.node.get("t"), site.node.get("c")
        if kind in ("Cite", classic.GROUP):
            self._group(replace(site, cite=site.node))
        elif kind == classic.LIST:
            self._add(ListRequest(local=True), site)
        elif isinstance(content, dict):
            self._walk(list(content.values()), site.context)
        elif isinstance(content, list):
            self._container(kind, content, site)

    def _container(self, kind: str | None, content: list[Any], site: Site) -> None:
        context = _within(kind, content, site.context)
        if kind == "Span" and context.form and [each["t"] for each in content[1]] == ["Cite"]:
            self._group(replace(site, context=context, cite=content[1][0]))
            return
        if kind == "Figure":
            self._share_caption(content[1][1], content[2])
        self._walk(content, context)
        if item := _block_item(kind, content):
            self._add(item, site)

    def _share_caption(self, caption: list[Node], body: list[Node]) -> None:
        """A figure's image repeats its caption. Give the two one list, which is read once."""
        for image in find(body, "Image"):
            if len(caption) == 1 and image["c"][1] == caption[0].get("c"):
                image["c"][1] = caption[0]["c"]
                self._repeats.add(id(image))

    def _group(self, site: Site) -> None:
        assert site.cite
        citations = site.cite.get("citations") or [
            _citation(each, site.context)
            for each in site.cite["c"][0]
            if not self._is_foreign(each["citationId"])
        ]
        if citations:
            self._add(Group(citations, in_note=site.context.note), site)
            slots = [slot for each in citations for slot in (each.prefix, each.suffix) if slot]
            self._walk([slot.content for slot in slots], site.context)

    def _add(self, item: Item, site: Site) -> None:
        self.items.append(item)
        self.sites.append(site)


def _within(kind: str | None, content: list[Any], outer: Context) -> Context:
    if kind == "Note":
        return Context(note=True)
    if kind == "Link":
        return replace(outer, link=True)
    if kind == "Header":  # A table of contents would repeat an anchor.
        return replace(outer, anchor=content[1][0])
    if kind == "Span":
        return replace(
            outer, form=next(filter(None, map(_SPAN_FORMS.get, content[0][1])), outer.form)
        )
    return outer


def _block_item(kind: str | None, content: list[Any]) -> Item | None:
    if kind not in ("Div", "CodeBlock"):
        return None
    identifier, classes, attributes = content[0]
    if kind == "Div" and (identifier == "refs" or "refer-list" in classes):
        return ListRequest(local="refer-list" in classes, match=dict(attributes).get("match", ""))
    if kind == "CodeBlock" and "refer-commands" in classes:
        return Commands(content[1], place=Place("refer-commands", 1))
    if kind == "CodeBlock" and "refer-records" in classes:
        return Records(content[1] + "\n", place=Place("refer-records", 1))
    return None


def _citation(citation: Node, context: Context) -> Citation:
    form = _MODES[citation["citationMode"]["t"]]
    prefix, suffix = citation["citationPrefix"], citation["citationSuffix"]
    # pandoc keeps no space after a prefix, and no comma before the suffix of `@key [p. 3]`.
    if prefix and prefix[-1]["t"] not in SPACES:
        prefix = [*prefix, *words(" ")]
    if suffix and suffix[0]["t"] not in SPACES and text_of(suffix)[:1] not in ",;:.)":
        suffix = [*words(", "), *suffix]
    return Citation(
        citation["citationId"],
        form=context.form or form,
        prefix=Slot(text_of(prefix), prefix) if prefix else None,
        suffix=Slot(text_of(suffix), suffix) if suffix else None,
        doubtful=form == "text" and not (context.form or suffix),
    )
