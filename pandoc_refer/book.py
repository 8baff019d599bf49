"""A Quarto book. For HTML, each chapter is formatted by itself, and gets the book's numbers."""

import os
from collections.abc import Callable, Iterator, Sequence

from pandoc_refer.lists import (
    OF_BOOK,
    ON_PAGE,
    append_blocks,
    is_refs,
    list_divs,
    lists_of_everything,
    sections_of,
)
from pandoc_refer.reading import Site, uncited_works
from refer_core import (
    Diagnostic,
    Group,
    Item,
    ListRequest,
    Place,
    Report,
    Resolution,
    Uncited,
    quoted,
)
from refer_core.hosts.pandoc.book import (
    ChapterFacts,
    citations_of,
    cites_in_text,
    libraries_of,
    references_chapter,
    stale_pages,
)
from refer_core.hosts.pandoc.metadata import Metadata
from refer_core.hosts.pandoc.settings import is_cross_reference
from refer_core.hosts.pandoc.sources import Attributes
from refer_core.hosts.pandoc.tree import Node, find


def add_books_libraries(metadata: Metadata) -> None:
    """Change a chapter's `metadata`, so that the works of every chapter can be found."""
    databases, records = libraries_of(metadata.invocation.chapters, metadata.invocation.project)
    options, own = metadata.options, {each.text for each in metadata.records}
    metadata.options = options._replace(databases=[*options.databases, *databases])
    metadata.records += [each for each in records if each.text not in own]


def mark_lists_of_book(blocks: list[Node], metadata: Metadata) -> None:
    """In a book that is one document, make the lists of its References chapter the whole book's."""
    chapters = sections_of(blocks, 1)
    facts = [
        ChapterFacts(
            [_attributes_of(each).is_local for each in list_divs(chapter)],
            cites=any(
                not is_cross_reference(each["citationId"], metadata.cross_references)
                for cite in find(chapter, "Cite")
                for each in cite["c"][0]
            ),
        )
        for chapter in chapters
    ]
    if (number := references_chapter(facts, has_section_lists=bool(metadata.list_level))) >= 0:
        _make_lists_the_books(chapters[number])


def add_lists_of_book(blocks: list[Node], metadata: Metadata, report: Report) -> bool:
    """Give a chapter a copy of each of the book's lists. Return whether it shares their numbers.

    A copy will show only what this chapter cites, and is hidden. Hover cards are made from it.
    """
    chapters, own = metadata.invocation.chapters, metadata.invocation.inputs[0]
    facts = [
        ChapterFacts(
            [each.is_local for each in chapter.lists],
            cites=cites_in_text(chapter, metadata.cross_references),
        )
        for chapter in chapters
    ]
    references = references_chapter(facts, has_section_lists=bool(metadata.list_level))
    position = [chapter.name for chapter in chapters].index(own)
    copies: list[list[Node]] = [
        [
            _copy_of(each, chapter.name)
            for each in chapter.lists
            if number == references or is_refs(each.identifier)
        ]
        for number, chapter in enumerate(chapters)
    ]
    if position == references:
        _make_lists_the_books(blocks)
    elif not facts[position].cites and any(map(_shows_only_cited, chapters[position].lists)):
        message = (
            "a refer-list has what its own page cites, which here is nothing; "
            "put the book's lists on one page"
        )
        report(Diagnostic("list", message, Place(own)))
    has_own = position == references or any(
        is_refs(_attributes_of(each).identifier) for each in list_divs(blocks)
    )
    is_about_book = has_own or not (
        metadata.list_level or (any(facts[position].lists) and not any(copies))
    )
    if is_about_book:
        blocks[:0] = [copy for each in copies[:position] for copy in each]
        append_blocks(blocks, [copy for each in copies[position + 1 :] for copy in each])
    return is_about_book


def hide_quartos_list(document: Node, metadata: Metadata, report: Report) -> None:
    """On the page with `#refs`, give a hidden place to the list that Quarto makes afterwards.

    It runs citeproc by itself if the project's `nocite` is a string, and no filter can stop that.
    """
    is_string = document["meta"].get("nocite", {}).get("t") in ("MetaInlines", "MetaBlocks")
    if not (is_string and lists_of_everything(document["blocks"])):
        return
    html = '<div hidden style="display: none"><div id="refs"></div></div>'
    append_blocks(document["blocks"], [{"t": "RawBlock", "c": ["html", html]}])
    if (
        metadata.unreadable_to_pandoc
        and "nocite" not in metadata.invocation.sources[0].front_matter
    ):
        keys = ", ".join(f'"@{key}"' for key in metadata.nocite[:3])
        message = (
            f"for a nocite that is a string, Quarto itself reads "
            f"{quoted(metadata.unreadable_to_pandoc[0])}, and fails; write a list: nocite: [{keys}]"
        )
        report(Diagnostic("setting", message))


def _attributes_of(division: Node) -> Attributes:
    identifier, classes, values = division["c"][0]
    return Attributes(identifier, classes, dict(values))


def _shows_only_cited(attributes: Attributes) -> bool:
    return attributes.is_local and attributes.values.keys().isdisjoint(("nocite", "filter"))


def _make_lists_the_books(blocks: list[Node]) -> None:
    for division in list_divs(blocks):
        division["c"][0][2].append([OF_BOOK, ""])


def _copy_of(attributes: Attributes, page: str) -> Node:
    values = attributes.values | {OF_BOOK: "", ON_PAGE: page.replace(os.sep, "/")}
    return {"t": "Div", "c": [["", ["refer-list"], list(map(list, values.items()))], []]}


def works_of_book(metadata: Metadata, keys_among: Callable[[list[str]], set[str]]) -> list[Uncited]:
    """What the book's chapters cite, in its order; and then what its `nocite` adds."""
    chapters = metadata.invocation.chapters
    cited = citations_of(chapters, keys_among)
    alike = [x.keywords for x in cited if is_cross_reference(x.keywords, metadata.cross_references)]
    foreign = set(alike).difference(keys_among(alike) if alike else ())
    uncited, everything = uncited_works(metadata.nocite)
    everything = everything or any(chapter.lists_everything for chapter in chapters)
    return [
        Uncited([each for each in cited if each.keywords not in foreign], comes_first=True),
        Uncited(uncited, everything=everything),
    ]


def _works_from_code(
    book: Sequence[Uncited], items: Sequence[Item], resolution: Resolution
) -> Iterator[Diagnostic]:
    """A warning for each work that a chapter cites, though no file does."""
    known = {citation.keywords for each in book for citation in each.citations}
    for position, item in enumerate(() if any(each.everything for each in book) else items):
        keys = resolution.marks[position].keys if isinstance(item, Group) else ()
        for key, citation in zip(keys, getattr(item, "citations", ()), strict=False):
            if key and known.isdisjoint((key, citation.keywords)):
                message = (
                    f"{quoted(key)} is cited by code, which the other chapters cannot see, so this "
                    f'chapter gets a list of its own; add "@{key}" to a list nocite in _quarto.yml'
                )
                yield Diagnostic("unlisted", message)


def check_chapter(
    book: Sequence[Uncited],
    items: Sequence[Item],
    resolution: Resolution,
    metadata: Metadata,
    report: Report,
) -> bool:
    """Report where a chapter and its book disagree. Return whether the book lists its works."""
    if from_code := dict.fromkeys(_works_from_code(book, items, resolution)):
        for problem in from_code:
            report(problem)
        return False
    requests = [item for item in items if isinstance(item, ListRequest)]
    if any(request.local for request in requests):
        return True
    shows_any = bool(resolution.marks) or not all(request.is_for_chapter for request in requests)
    if pages := stale_pages(metadata.invocation, list(resolution.sources), shows_any=shows_any):
        named = ", ".join(pages[:3]) + f" and {len(pages) - 3} more" * (len(pages) > 3)
        message = (
            "the book's citations have changed, so other pages may now have wrong numbers "
            f"({named}); render the whole book"
        )
        report(Diagnostic("stale", message))
    return True


def entries_on_other_pages(sites: Sequence[Site], resolution: Resolution) -> dict[str, str]:
    """By anchor: the address of the real entry for each in a chapter's copies of the lists."""
    addresses = {}
    for position, entries in resolution.lists.items():
        is_div = position < len(sites) and sites[position].node["t"] == "Div"
        page = _attributes_of(sites[position].node).values.get(ON_PAGE) if is_div else None
        for entry in entries if page else ():
            anchor = entry.anchor if " " in entry.key else f"ref-{entry.key}"
            addresses[entry.anchor] = f"{page}#{anchor}"
    return addresses
