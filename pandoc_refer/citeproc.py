"""The citeproc mode: we find the works, and a `--citeproc` that follows us does the formatting."""

from pandoc_refer import elements
from pandoc_refer.elements import LATEX, replaces_cites
from pandoc_refer.formatting import TREES, TreeEditor
from pandoc_refer.reading import CLASSIC_GROUP, Reader, Site, uncited_works
from refer_core import Diagnostic, Engine, Group, ListRequest, Mark, Report
from refer_core.hosts.pandoc.citeproc import (
    as_citeproc_prints,
    references_for,
    unknown_to_citeproc,
    with_keys_only,
)
from refer_core.hosts.pandoc.metadata import Metadata
from refer_core.hosts.pandoc.tree import Node, listed, meta_value, words

_CITEPROC_FORMS = ("normal", "short", "text")


def require_citeproc(metadata: Metadata, output: str, report: Report) -> None:
    """In the citeproc mode, report it if nothing after us is going to format the citations."""
    invocation = metadata.invocation
    writes_cites = output in TREES or replaces_cites(output) or invocation.in_quarto
    if writes_cites or (output in LATEX and invocation.leaves_cites_to_latex()):
        return
    if invocation.runs_citeproc() is False:
        message = (
            "refer-mode is citeproc, but no --citeproc follows; add that, or take the mode out"
        )
        # Another filter can run citeproc by itself.
        report(Diagnostic("setting" if invocation.has_later_filter() else "csl", message))


def hand_over(
    document: Node, reader: Reader, metadata: Metadata, engine: Engine, output: str, report: Report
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

    editor = TreeEditor(metadata.options.language)
    found = zip(resolution.marks[len(reader.items)].keys, ours, strict=True)
    uncited = [key or each.keywords for key, each in found]
    if everything:
        uncited.append("*")
    for position, (item, site) in enumerate(zip(reader.items, reader.sites, strict=True)):
        if isinstance(item, Group):
            uncited += _put_keys_in_cite(site, item, resolution.marks[position], reader, editor)
        elif site.node["t"] != "Div":
            editor.replace(site, [])
    editor.apply()
    if uncited and uncited != [key for key in metadata.nocite if not reader.is_foreign(key)]:
        uncited += filter(reader.is_foreign, metadata.nocite)
        document["meta"]["nocite"] = elements.nocite(uncited)
    # Such a tree is for a second pandoc, whose style may print any field.
    is_passed_on = output in TREES and not (metadata.has_csl or metadata.invocation.runs_citeproc())
    works = unknown_to_citeproc(resolution, metadata)
    if works := {key: x for key, x in works.items() if key not in metadata.reference_ids}:
        if not is_passed_on:
            works = as_citeproc_prints(works, resolution, items, metadata, engine)
        meta, added = document["meta"], references_for(works, metadata.options.language)
        meta["references"] = {"t": "MetaList", "c": [*listed(meta.get("references")), *added]}


def keep_files_for_citeproc(meta: dict[str, Node], metadata: Metadata) -> None:
    """Take out of `bibliography` the databases that citeproc would fail to read."""
    if metadata.left != metadata.bibliography:
        meta["bibliography"] = meta_value(metadata.left)
        if not metadata.left:
            del meta["bibliography"]


def _put_keys_in_cite(
    site: Site, group: Group, mark: Mark, reader: Reader, editor: TreeEditor
) -> list[str]:
    """Give a group its keys. Return those that citeproc has to list though it sees no citation."""
    assert site.cite
    if group.citations[0].form not in _CITEPROC_FORMS:
        renderer = elements.Renderer("", links=False)
        editor.place(site, mark, lambda fitted: renderer.parts(fitted.parts))
        return list(filter(None, mark.keys))
    if site.cite["t"] == CLASSIC_GROUP:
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
        before, citations[0] = citations[0].prefix, citations[0]._replace(prefix=None)
    if not citations[-1].closes:
        after, citations[-1] = citations[-1].suffix, citations[-1]._replace(suffix=None)
    made = elements.new_citations(citations, mark.keys)
    typed = words(f"[@{'; @'.join(each['citationId'] for each in made)}]")
    return [*elements.content_of(before), elements.cite(typed, made), *elements.content_of(after)]
