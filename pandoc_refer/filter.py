"""One run of the filter."""

from __future__ import annotations

from pandoc_refer.metadata import Metadata, read_metadata
from pandoc_refer.reading import Reader
from pandoc_refer.tree import Node
from refer_core.adapting import Report


def filter_document(document: Node, output: str, report: Report) -> bool:
    """Resolve the citations of `document` in place. Return whether it asks us to be strict."""
    metadata = read_metadata(document["meta"], report)
    reader = Reader(metadata.is_foreign, report)
    reader.read(document, skipped=("nocite", "references", "refer-"))
    cites = bool(metadata.uncited) or any(site.node["t"] != "Div" for site in reader.sites)
    # Only now is panflute imported, so a document with no citations is passed on quickly.
    if cites and metadata.citeproc:
        from pandoc_refer.citeproc import prepare_citeproc

        prepare_citeproc(document, reader, metadata, report)
    elif cites:
        from pandoc_refer.formatting import format_citations

        format_citations(document, reader, metadata, output, report)
    if metadata.citeproc or any(site.cite for site in reader.sites):
        _keep_from_pandoc(document["meta"], metadata)
    return metadata.strict


def _keep_from_pandoc(meta: dict[str, Node], metadata: Metadata) -> None:
    """Take our databases out of `bibliography`. Citeproc and typst would fail to read them."""
    if metadata.bibliography != metadata.left:
        meta["bibliography"] = {
            "t": "MetaList",
            "c": [{"t": "MetaString", "c": x} for x in metadata.left],
        }
        if not metadata.left:
            del meta["bibliography"]
