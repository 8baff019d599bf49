"""The default mode: the engine's marks and lists go into the document."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from pandoc_refer import elements
from pandoc_refer.editing import Editor
from pandoc_refer.metadata import Metadata
from pandoc_refer.reading import Reader, Site
from pandoc_refer.tree import Node, inlines_of, words
from refer_core.adapting import Citation, Entry, Group, Item, ListRequest, Mark, Report, resolve


def format_citations(
    document: Node, reader: Reader, metadata: Metadata, output: str, report: Report
) -> None:
    """Spell every item of `document` for the format `output`."""
    items = _with_uncited(reader.items, metadata.uncited)
    resolution = resolve(items, metadata.options)
    for problem in resolution.diagnostics:
        report(problem)

    writer = _Writer(elements.Speller(output, metadata.links and metadata.lists), metadata)
    for position, item in enumerate(items):
        if isinstance(item, Group):
            writer.mark(reader.sites[position], item, resolution.marks[position])
    lists = resolution.lists if metadata.lists else {}
    for position, site in enumerate(reader.sites):
        if position not in resolution.marks:
            writer.block(site, lists.get(position, ()))
    writer.editor.apply()
    if metadata.lists and (last := lists.get(len(reader.items)) or resolution.appended.get("")):
        writer.append(document, last)


def _with_uncited(items: list[Item], keys: list[str]) -> list[Item]:
    """The works of `nocite` join the list of everything, or else a list at the end."""
    uncited, everything = [Citation(key) for key in keys if key != "*"], "*" in keys
    for position, item in enumerate(items):
        if isinstance(item, ListRequest) and not item.local:
            request = replace(item, uncited=uncited, everything=everything)
            return [*items[:position], request, *items[position + 1 :]]
    return (
        [*items, ListRequest(local=True, uncited=uncited, everything=everything)] if keys else items
    )


class _Writer:
    def __init__(self, speller: elements.Speller, metadata: Metadata) -> None:
        self._speller = speller
        self._metadata = metadata
        self._anchors: dict[str, str] = {}
        self.editor = Editor()

    def mark(self, site: Site, group: Group, mark: Mark) -> None:
        assert site.cite
        if all(each.doubtful for each in group.citations) and not any(mark.keys):
            self.editor.replace(site, site.cite["c"][1])
            return
        own = site.context.anchor is None and self._speller.backlinks
        self._anchors[mark.anchor] = mark.anchor if own else site.context.anchor or ""
        speller = replace(self._speller, links=False) if site.context.link else self._speller
        citations = [
            (key or each.keywords, each)
            for key, each in zip(mark.keys, group.citations, strict=True)
        ]
        spelt = speller.mark(mark.parts, citations, mark.anchor if own else "")
        self.editor.replace(site, [*elements.as_json([spelt]), *self._foreign(site.cite)], mark)

    def _foreign(self, cite: Node) -> list[Node]:
        """A Cite of its own for the keys that shared this one but are for another filter."""
        shared = cite["c"][0] if cite["t"] == "Cite" else []
        kept = [each for each in shared if self._metadata.is_foreign(each["citationId"])]
        typed = words(f"[{'; '.join('@' + each['citationId'] for each in kept)}]")
        return [*words(" "), {"t": "Cite", "c": [kept, typed]}] if kept else []

    def block(self, site: Site, entries: Sequence[Entry]) -> None:
        """Fill a list. Commands, records and a `$LIST$` with nothing in it are taken out."""
        if site.node["t"] != "Div":
            self.editor.replace(site, [self._filled(_new_list(""), entries)] if entries else [])
        elif entries:
            self._filled(site.node, entries)

    def append(self, document: Node, entries: Sequence[Entry]) -> None:
        blocks = document["blocks"]
        if title := inlines_of(document["meta"].get("reference-section-title")):
            blocks += elements.as_json([elements.heading(title)])
        elif blocks and blocks[-1]["t"] == "Header" and "unnumbered" not in blocks[-1]["c"][1][1]:
            blocks[-1]["c"][1][1].append("unnumbered")
        blocks.append(self._filled(_new_list("refs"), entries))

    def _filled(self, division: Node, entries: Sequence[Entry]) -> Node:
        margin = elements.has_margin(entries)
        (identifier, classes, attributes), content = division["c"]
        classes += ["references", "csl-bib-body", *([] if margin else ["hanging-indent"])]
        attributes = [pair for pair in attributes if pair[0] != "match"]
        content += elements.as_json(
            self._speller.entry(x, self._anchors, margin=margin) for x in entries
        )
        division["c"] = [[identifier, list(dict.fromkeys(classes)), attributes], content]
        return division


def _new_list(identifier: str) -> Node:
    return {"t": "Div", "c": [[identifier, [], []], []]}
