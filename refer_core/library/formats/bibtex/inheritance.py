"""What an entry takes from those that its `xdata` and `crossref` name.

The entry's own fields win, then those of each `xdata` in turn, then those of its `crossref`::

    @inproceedings{talk, title = {Frogs}, crossref = {meeting}}
    @proceedings{meeting, title = {Ponds}, year = 2001, doi = {10.1/x}}

Here `talk` gains the `year`, and `Ponds` as its `booktitle`. The `doi` is the meeting's own.
"""

from __future__ import annotations

from refer_core.diagnostics import Report, quoted
from refer_core.library.formats.bibtex import tables
from refer_core.library.formats.bibtex.file import BibtexFile, split_keys
from refer_core.library.formats.bibtex.syntax import BibtexBlock

#: How long a chain of `crossref` and `xdata` may be.
MAX_ANCESTORS = 10
#: The fields that name a parent, starting with the one that wins.
PARENT_FIELDS = ("xdata", "crossref")

#: The types of a whole book, and of a part of one. BibLaTeX pairs them more strictly, but BibTeX
#: lets an `@incollection` be in a `@book`, and people rely on that.
_BOOKS = ("book", "collection", "proceedings", "reference")
_PARTS = (
    "inbook", "bookinbook", "suppbook", "incollection", "suppcollection", "inproceedings",
    "conference", "inreference",
)  # fmt: skip
_TITLE_FIELDS = ("title", "subtitle", "titleaddon")
_DATE_FIELDS = frozenset(("date", "year"))


def fields_with_inherited(
    file: BibtexFile, block: BibtexBlock, report: Report
) -> dict[str, str] | None:
    """All the fields of an entry, as LaTeX; or None if it is broken."""
    return _Ancestry(report).fields(file, block, depth=0)


class _Ancestry:
    """One entry's search through its parents. Each is read once, so a circle ends."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._seen: set[tuple[BibtexFile, BibtexBlock]] = set()

    def fields(self, file: BibtexFile, block: BibtexBlock, depth: int) -> dict[str, str] | None:
        self._seen.add((file, block))
        fields = file.fields(block, self._report)
        if not fields or fields.keys().isdisjoint(PARENT_FIELDS):
            return fields
        links = [(name, key) for name in PARENT_FIELDS for key in split_keys(fields.pop(name, ""))]
        for name, key in links:
            found = file.find(key)
            if not found:
                message = f"{name} names {quoted(key)}, which is in no database"
                self._report(file.problem(block, message))
            elif depth == MAX_ANCESTORS:
                message = f"{name} goes deeper than the limit of {MAX_ANCESTORS}"
                self._report(file.problem(block, message))
            elif found not in self._seen:
                parents_file, parent = found
                parents_fields = self.fields(parents_file, parent, depth + 1) or {}
                has_title = "title" in fields
                inherited = _passed_down(parent.type, parents_fields, block.type, has_title)
                _add_missing(fields, inherited)
        return fields


def _add_missing(fields: dict[str, str], inherited: dict[str, str]) -> None:
    """An entry that has a `year` takes no `date`, which would override it, and the reverse."""
    has_date = not _DATE_FIELDS.isdisjoint(fields)
    for name, latex in inherited.items():
        if not (has_date and name in _DATE_FIELDS):
            fields.setdefault(name, latex)


def _passed_down(
    parent_type: str, parent: dict[str, str], child_type: str, child_has_title: bool
) -> dict[str, str]:
    """What a child may take from its parent. If that holds it, its title is the container's."""
    if parent_type == "xdata":
        return parent
    fields = {name: latex for name, latex in parent.items() if name not in tables.OWN_FIELDS}
    container = _container_prefix(parent_type, child_type)
    if not container:
        names = ["pages"] if child_has_title else ["pages", *_TITLE_FIELDS]
        return fields | {name: parent[name] for name in names if name in parent}
    if container + "title" not in parent:
        fields |= {container + name: parent[name] for name in _TITLE_FIELDS if name in parent}
    is_part_of_book = child_type in ("inbook", "bookinbook", "suppbook")
    if is_part_of_book and parent_type in ("book", "mvbook") and "author" in parent:
        fields["bookauthor"] = parent["author"]
    return fields


def _container_prefix(parent_type: str, child_type: str) -> str:
    """What stands before `title` in the child's field for the title of its parent.

    It is "" where the parent is no container of the child, as between two articles.
    """
    if parent_type.startswith("mv") and child_type in (*_BOOKS, *_PARTS):
        return "main"
    if parent_type == "periodical" and child_type in ("article", "suppperiodical", "review"):
        return "journal"
    return "book" if parent_type in _BOOKS and child_type in _PARTS else ""
