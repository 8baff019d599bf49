"""Working with a `--citeproc` that follows us: so that it does no harm, or does the formatting."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace

from pandoc_refer import classic_inlines, elements
from pandoc_refer.editing import Editor
from pandoc_refer.elements import LATEX, replaces_cites
from pandoc_refer.invocation import runs_citeproc
from pandoc_refer.metadata import Metadata
from pandoc_refer.reading import Reader, Site, uncited_works
from pandoc_refer.tree import Node, listed, words
from refer_core import Engine, Group, ListRequest, Mark
from refer_core.diagnostics import Report
from refer_core.documents.results import FullResolution
from refer_core.hosts.pandoc.citeproc import missing_references, with_keys_only

_CITEPROC_FORMS = ("normal", "short", "text")


def keeps_cites(metadata: Metadata, resolution: FullResolution, output: str) -> bool:
    """Whether marks stay Cite elements, which other filters look for but citeproc rewrites."""
    if replaces_cites(output) or (metadata.word_fields and output == "docx"):
        return False
    if metadata.invocation.in_quarto:  # Its citeproc is on, unless the writer has turned it off.
        return metadata.invocation.latex_cites and output in LATEX
    if metadata.has_csl:  # citeproc would say the same, unless it numbered several lists as one.
        return sum(map(bool, [*resolution.lists.values(), *resolution.appended.values()])) <= 1
    may_follow = runs_citeproc(metadata.invocation.data_folder)
    return output in (*LATEX, "json", "native", "") if may_follow is None else not may_follow


def add_references(
    meta: dict[str, Node], resolution: FullResolution, metadata: Metadata, files: Sequence[str]
) -> None:
    """Add to `references` the cited works that citeproc would find neither there nor in `files`."""
    options = metadata.options
    paths = (os.path.join(folder, name) for name in files for folder in options.folders)
    works = {key: x for key, x in resolution.sources.items() if key not in metadata.reference_ids}
    if items := missing_references(works, paths, options.language):
        meta["references"] = {"t": "MetaList", "c": [*listed(meta.get("references")), *items]}


def hand_over(
    document: Node, reader: Reader, metadata: Metadata, engine: Engine, report: Report
) -> None:
    """Resolve the keywords of `document`, and add their works to its `references`."""
    ours, everything = uncited_works([key for key in metadata.nocite if not reader.is_foreign(key)])
    items = [*reader.items, Group(ours), ListRequest(everything=everything)]
    if not metadata.searches_all:
        # A file that only pandoc reads may have the key, so a word that could be one is left.
        items = [with_keys_only(item) if isinstance(item, Group) else item for item in items]
    resolution = engine.resolve(items)
    for problem in resolution.diagnostics:
        if problem.code != "missing" or metadata.searches_all:
            report(problem)

    editor = Editor(metadata.options.language)
    found = zip(resolution.marks[len(reader.items)].keys, ours, strict=True)
    uncited = [key or each.keywords for key, each in found]
    if everything:
        uncited.append("*")
    for position, (item, site) in enumerate(zip(reader.items, reader.sites, strict=True)):
        if isinstance(item, Group):
            uncited += _rewrite(site, item, resolution.marks[position], reader, editor)
        elif site.node["t"] != "Div":
            editor.replace(site, [])
    editor.apply()
    if uncited and uncited != [key for key in metadata.nocite if not reader.is_foreign(key)]:
        uncited += filter(reader.is_foreign, metadata.nocite)
        document["meta"]["nocite"] = elements.nocite(uncited)
    add_references(document["meta"], resolution, metadata, metadata.left)


def _rewrite(site: Site, group: Group, mark: Mark, reader: Reader, editor: Editor) -> list[str]:
    """Give a group its keys. Return those that citeproc has to list though it sees no citation."""
    assert site.cite
    if group.citations[0].form not in _CITEPROC_FORMS:
        renderer = elements.Renderer("", links=False)
        editor.place(site, mark, lambda fitted: renderer.parts(fitted.parts))
        return list(filter(None, mark.keys))
    if site.cite["t"] == classic_inlines.GROUP:
        editor.replace(site, _classic_cite(group, mark))
        return []
    ours = [each for each in site.cite["c"][0] if not reader.is_foreign(each["citationId"])]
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
    made = elements.new_citations(citations, mark.keys)
    typed = words(f"[@{'; @'.join(each['citationId'] for each in made)}]")
    return [*elements.content_of(before), elements.cite(typed, made), *elements.content_of(after)]
