"""One run of the filter."""

import os
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from pandoc_refer.lists import add_section_lists
from pandoc_refer.reading import Reader, block_item
from refer_core import Diagnostic, Engine, Report, quoted
from refer_core.hosts.pandoc.metadata import Metadata
from refer_core.hosts.pandoc.program import run_filter
from refer_core.hosts.pandoc.settings import AS_TYPED, REST_OF_KEY, is_cross_reference, is_cut_doi
from refer_core.hosts.pandoc.tree import LEAVES, Node, find, stringify

#: After a key in brackets, no ordinary suffix starts with one of these.
_NEVER_A_SUFFIX = tuple("+~=&%|<>!/#$")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `pandoc-refer`."""
    return run_filter(
        filter_document, os.path.join(os.path.dirname(__file__), "refer.lua"), arguments
    )


def filter_document(document: Node, output: str, report: Report) -> bool:
    """Resolve the citations of `document` in place. Return whether it asks us to be strict."""
    metadata = Metadata(document["meta"], output, report)
    is_chapter = bool(metadata.invocation.chapter_files) and not metadata.citeproc
    is_about_book = False
    if metadata.invocation.is_book and not metadata.citeproc:
        from pandoc_refer import book

        if is_chapter:
            book.add_books_libraries(metadata)
            is_about_book = book.add_lists_of_book(document["blocks"], metadata, report)
            book.hide_quartos_list(document, metadata, report)
        else:
            book.mark_lists_of_book(document["blocks"], metadata)
    engine = Engine(metadata.options)
    whole = [document["blocks"], list(document["meta"].values())]

    def keys_among(names: list[str]) -> set[str]:
        blocks = (block_item(block["t"], block["c"]) for block in find(whole, "CodeBlock"))
        return engine.keys_among(names, [*metadata.records, *filter(None, blocks)])

    def is_like_cross_reference(key: str) -> bool:
        return is_cross_reference(key, metadata.cross_references)

    @cache
    def cross_references_that_are_keys() -> set[str]:
        names = [each["citationId"] for cite in find(whole, "Cite") for each in cite["c"][0]]
        return keys_among([*filter(is_like_cross_reference, names)])

    def is_foreign(key: str) -> bool:
        """Whether `key` is for another filter, and so not ours to resolve."""
        if metadata.citeproc and key in metadata.reference_ids:
            return True
        return is_like_cross_reference(key) and key not in cross_references_that_are_keys()

    restore_cut_keys(whole, keys_among, report)
    if metadata.list_level and not metadata.citeproc:
        add_section_lists(document["blocks"], metadata.list_level)
    reader = Reader(is_foreign, metadata, report)
    reader.read(document, skipped=("nocite", "references", "refer-"))
    cites = bool(metadata.nocite) or reader.asks_for_works or is_about_book
    report_raw_citations(reader.raw, output, metadata, keys_among, report)
    # These imports wait till now, so that a document with no citations is passed on quickly.
    if metadata.citeproc:
        from pandoc_refer.citeproc import hand_over, keep_files_for_citeproc, require_citeproc

        if cites:
            require_citeproc(metadata, output, report)
            hand_over(document, reader, metadata, engine, output, report)
        keep_files_for_citeproc(document["meta"], metadata)
    elif cites or metadata.list_level:
        from pandoc_refer.formatting import format_citations

        # With a list in each chapter, only the References page is about the whole book.
        works = book.works_of_book(metadata, keys_among) if is_about_book else []
        format_citations(document, reader, metadata, engine, output, report, works)
    return metadata.strict


def report_raw_citations(
    raw: list[Node],
    output: str,
    metadata: Metadata,
    keys_among: Callable[[list[str]], set[str]],
    report: Report,
) -> None:
    """Warn of each key that is cited in raw LaTeX or HTML, where pandoc sees no citation."""
    for problem in metadata.invocation.dropped_commands():
        report(problem)
    if not raw:
        return
    from refer_core.hosts.pandoc.scanner import keys_in_raw_text

    takes_commands = output in ("latex", "beamer") and metadata.invocation.leaves_cites_to_latex()
    found = {
        key: kind
        for kind, text in (node["c"] for node in raw)
        for key in keys_in_raw_text(text, with_commands=not takes_commands)
    }
    keys = keys_among(list(found)) if found else set()
    for key, kind in found.items():
        if key in keys or key.lower().startswith(("find:", "doi:", "arxiv:", "pmid:")):
            message = (
                f"{quoted(key)} is cited inside raw {kind}, which pandoc does not read, so it gets "
                "no mark and no entry; write that part in Markdown"
            )
            report(Diagnostic("citation", message))


class _Cut(NamedTuple):
    """A citation, and the word that is joined to its key."""

    citation: Node
    word: Node
    rest: str  #: As much of the word as could be part of the key.

    @property
    def whole_key(self) -> str:
        return str(self.citation["citationId"]) + self.rest.translate(AS_TYPED)


def restore_cut_keys(
    blocks: Any, keys_among: Callable[[list[str]], set[str]], report: Report
) -> None:
    """Give each citation its whole key, if a work has that. If none has, and it should, warn."""
    cuts = list(_find_cut_keys(blocks))
    keys = keys_among([cut.whole_key for cut in cuts]) if cuts else set()
    for cut in cuts:
        suffix = cut.citation["citationSuffix"]
        is_in_suffix = bool(suffix) and suffix[0] is cut.word
        if cut.whole_key in keys or is_cut_doi(cut.citation["citationId"], cut.rest):
            cut.citation["citationId"] = cut.whole_key
            cut.word["c"] = cut.word["c"].removeprefix(cut.rest)
            if is_in_suffix and not cut.word["c"]:
                del suffix[0]
        elif is_in_suffix and cut.rest.startswith(_NEVER_A_SUFFIX):
            message = (
                f"pandoc ends this key after {quoted(cut.citation['citationId'])}, and no work has "
                f"the key {quoted(cut.whole_key)}; put a key with such signs in braces: @{{KEY}}"
            )
            report(Diagnostic("key", message))


def _find_cut_keys(values: Any) -> Iterator[_Cut]:
    for position, value in enumerate(values):
        if not isinstance(value, dict):
            yield from _find_cut_keys(value) if isinstance(value, list) else ()
        elif (kind := value.get("t")) == "Cite":
            yield from _cut_keys_in_cite(value, values[position + 1 : position + 2])
        elif kind not in LEAVES and isinstance(value.get("c"), list):
            yield from _find_cut_keys(value["c"])


def _cut_keys_in_cite(cite: Node, following: list[Node]) -> Iterator[_Cut]:
    citations, typed = cite["c"]
    for citation in citations:
        is_bare = citation["citationMode"]["t"] == "AuthorInText" and len(citations) == 1
        after = citation["citationSuffix"] or (following if is_bare else [])
        if not (after and after[0]["t"] == "Str" and (rest := REST_OF_KEY.match(after[0]["c"]))):
            continue
        cut = _Cut(citation, after[0], rest[0])
        # In `@key [+1]` or `[@{key}+1]`, the writer has said where the key ends.
        is_joined = f"@{cut.whole_key}" in stringify([typed, following]).translate(AS_TYPED)
        if is_joined:
            yield cut
