"""One run of the filter."""

from __future__ import annotations

from functools import cache

from pandoc_refer.cut_keys import restore_cut_keys
from pandoc_refer.lists import add_section_lists
from pandoc_refer.metadata import Metadata, read_metadata
from pandoc_refer.reading import Reader, block_item
from pandoc_refer.tree import Node, find
from refer_core import Engine
from refer_core.diagnostics import Report
from refer_core.hosts.pandoc.keys import is_cross_reference


def filter_document(document: Node, output: str, report: Report) -> bool:
    """Resolve the citations of `document` in place. Return whether it asks us to be strict."""
    metadata = read_metadata(document["meta"], report)
    engine = Engine(metadata.options)
    whole = [document["blocks"], list(document["meta"].values())]

    def keys_among(names: list[str]) -> set[str]:
        blocks = (block_item(block["t"], block["c"]) for block in find(whole, "CodeBlock"))
        return engine.keys_among(names, [*metadata.records, *filter(None, blocks)])

    @cache
    def cross_references_that_are_keys() -> set[str]:
        names = [each["citationId"] for cite in find(whole, "Cite") for each in cite["c"][0]]
        return keys_among([*filter(is_cross_reference, names)])

    def is_foreign(key: str) -> bool:
        """Whether `key` is for another filter, and so not ours to resolve."""
        if metadata.citeproc and key in metadata.reference_ids:
            return True
        return is_cross_reference(key) and key not in cross_references_that_are_keys()

    restore_cut_keys(whole, keys_among, report)
    if metadata.list_level and not metadata.citeproc:
        add_section_lists(document["blocks"], metadata.list_level)
    reader = Reader(is_foreign, metadata, report)
    reader.read(document, skipped=("nocite", "references", "refer-"))
    cites = bool(metadata.nocite) or reader.asks_for_works
    # Only now is panflute imported, so a document with no citations is passed on quickly.
    if cites and metadata.citeproc:
        from pandoc_refer.citeproc import hand_over

        hand_over(document, reader, metadata, engine, report)
    elif cites or metadata.list_level:
        from pandoc_refer.formatting import format_citations

        format_citations(document, reader, metadata, engine, output, report)
    if metadata.citeproc or cites:
        _keep_from_pandoc(document["meta"], metadata, output)
    return metadata.strict


def _keep_from_pandoc(meta: dict[str, Node], metadata: Metadata, output: str) -> None:
    """Take our databases out of `bibliography`. Citeproc and typst would fail to read them."""
    wanted = {*metadata.left, *metadata.for_latex(output), *metadata.for_citeproc(output)}
    kept = [name for name in metadata.bibliography if name in wanted]
    if kept != metadata.bibliography:
        meta["bibliography"] = {"t": "MetaList", "c": [{"t": "MetaString", "c": x} for x in kept]}
        if not kept:
            del meta["bibliography"]
