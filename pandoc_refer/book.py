"""A chapter of a Quarto book that is formatted by itself, as for HTML, with the book's numbers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from pandoc_refer.reading import uncited_works
from refer_core import Diagnostic, Group, Item, Resolution, Uncited, quoted
from refer_core.hosts.pandoc.metadata import Metadata
from refer_core.hosts.pandoc.sources import citations_of, libraries_of


def with_books_libraries(metadata: Metadata) -> Metadata:
    """`metadata`, in which the works of every chapter can be found."""
    databases, records = libraries_of(metadata.invocation.chapters, metadata.invocation.project)
    options = replace(metadata.options, databases=[*metadata.options.databases, *databases])
    own = {each.text for each in metadata.records}
    records = [*metadata.records, *(each for each in records if each.text not in own)]
    return replace(metadata, options=options, records=records)


def works_of_book(
    metadata: Metadata,
    keys_among: Callable[[list[str]], set[str]],
    is_cross_reference: Callable[[str], bool],
) -> Uncited:
    """All that the book cites or lists, in its order."""
    chapters = metadata.invocation.chapters
    cited = citations_of(chapters, keys_among)
    alike = [each.keywords for each in cited if is_cross_reference(each.keywords)]
    foreign = set(alike).difference(keys_among(alike) if alike else ())
    uncited, everything = uncited_works(metadata.nocite)
    return Uncited(
        [*(each for each in cited if each.keywords not in foreign), *uncited],
        everything=everything or any(chapter.lists_everything for chapter in chapters),
        comes_first=True,
    )


def works_from_code(
    book: Uncited, items: Sequence[Item], resolution: Resolution
) -> Iterator[Diagnostic]:
    """A warning for each work that a chapter cites, though no file does."""
    known = {citation.keywords for citation in book.citations}
    for position, item in enumerate(() if book.everything else items):
        keys = resolution.marks[position].keys if isinstance(item, Group) else ()
        for key, citation in zip(keys, getattr(item, "citations", ()), strict=False):
            if key and known.isdisjoint((key, citation.keywords)):
                message = (
                    f"{quoted(key)} is cited by code, which the other chapters cannot see, so this "
                    "chapter gets a list of its own; add the key to nocite in _quarto.yml"
                )
                yield Diagnostic("unlisted", message)
