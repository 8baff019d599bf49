"""The citeproc mode: citations get the ids of CSL items, and `--citeproc` does the rest."""

from __future__ import annotations

import os
from dataclasses import replace

from pandoc_refer import classic, elements
from pandoc_refer.editing import Editor
from pandoc_refer.metadata import Metadata, listed
from pandoc_refer.reading import Reader, Site
from pandoc_refer.tree import Node
from refer_core.adapting import (
    Citation,
    Group,
    ListRequest,
    Mark,
    Report,
    Resolution,
    Run,
    record_as_csl,
    resolve,
)

_CITEPROC_FORMS = ("normal", "short", "text")


def prepare_citeproc(document: Node, reader: Reader, metadata: Metadata, report: Report) -> None:
    """Resolve the keywords of `document`, and add their works to its `references`."""
    nocite = Group([Citation(key) for key in metadata.uncited if key != "*"])
    everything = ListRequest(everything="*" in metadata.uncited)
    items = [*reader.items, nocite, everything]
    resolution = resolve(items, metadata.options)
    for problem in resolution.diagnostics:
        # A file that only pandoc reads may have the key, and citeproc will say if it has not.
        if problem.code != "missing" or metadata.searches_all:
            report(problem)

    editor = Editor()
    found = zip(resolution.marks[len(reader.items)].keys, nocite.citations, strict=True)
    uncited = [key or each.keywords for key, each in found] + ["*"] * everything.everything
    for position, (item, site) in enumerate(zip(reader.items, reader.sites, strict=True)):
        if isinstance(item, Group):
            uncited += _rewrite(site, item, resolution.marks[position], metadata, editor)
        elif site.node["t"] != "Div":
            editor.replace(site, [])
    editor.apply()
    if uncited:
        uncited += filter(metadata.is_foreign, metadata.nocite)
        cite = elements.cite([], [(key, Citation(key)) for key in uncited])
        document["meta"]["nocite"] = {"t": "MetaInlines", "c": elements.as_json([cite])}
    _add_references(document["meta"], resolution, metadata)


def _rewrite(site: Site, group: Group, mark: Mark, metadata: Metadata, editor: Editor) -> list[str]:
    """Give a group its keys. Return those that citeproc has to list though it sees no citation."""
    assert site.cite
    if group.citations[0].form not in _CITEPROC_FORMS:
        editor.replace(
            site, elements.as_json(elements.Speller("", links=False).parts(mark.parts)), mark
        )
        return list(filter(None, mark.keys))
    if site.cite["t"] == classic.GROUP:
        editor.replace(site, _classic_cite(group, mark))
        return []
    ours = [each for each in site.cite["c"][0] if not metadata.is_foreign(each["citationId"])]
    for citation, key in zip(ours, mark.keys, strict=True):
        citation["citationId"] = key or citation["citationId"]
    return []


def _classic_cite(group: Group, mark: Mark) -> list[Node]:
    """Text that a classic citation has outside its brackets stays outside the Cite."""
    citations = list(group.citations)
    before = after = None
    if not citations[0].opens:
        before, citations[0] = citations[0].prefix, replace(citations[0], prefix=None)
    if not citations[-1].closes:
        after, citations[-1] = citations[-1].suffix, replace(citations[-1], suffix=None)
    keys = [
        key or "-".join(each.keywords.split())
        for key, each in zip(mark.keys, citations, strict=True)
    ]
    typed = elements.inlines([Run(f"[@{'; @'.join(keys)}]")])
    cite = elements.cite(typed, zip(keys, citations, strict=True))
    return elements.as_json([*elements.verbatim(before), cite, *elements.verbatim(after)])


def _add_references(meta: dict[str, Node], resolution: Resolution, metadata: Metadata) -> None:
    left = {os.path.basename(name) for name in metadata.left}
    items = [
        elements.meta_value(record_as_csl(record.text, key, tuple))
        for key, record in resolution.records.items()
        if os.path.basename(record.place.file) not in left or f" {key}\n" not in record.text
    ]
    if items:
        meta["references"] = {"t": "MetaList", "c": [*listed(meta.get("references")), *items]}
