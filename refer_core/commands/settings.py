"""Everything that commands and options can change."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from refer_core.commands.expressions import Expression
from refer_core.diagnostics import Place
from refer_core.text.names import OTHERS, Initials, Joiners, join

#: Stands for "every one" where a command may give a number of fields.
ALL = 1 << 62
#: The settings that bear on which work is found, and not on how it looks.
SEARCHING = (
    "databases", "database_encoding", "default_database", "keys_only", "search_ignore",
    "search_truncate",
)  # fmt: skip


class ReferenceType(IntEnum):
    """The types of reference, with the numbers that the macro packages know them by."""

    OTHER = 0
    JOURNAL_ARTICLE = 1
    BOOK = 2
    ARTICLE_IN_BOOK = 3
    TECH_REPORT = 4
    BELL_TM = 5


#: Each type's name in troff and in the `layout` command.
TYPE_NAMES = {kind: kind.name.lower().replace("_", "-") for kind in ReferenceType}


class FileName(NamedTuple):
    """A file, and where it was named."""

    name: str
    place: Place
    encoding: str = ""  #: That of the file, if it is not in UTF-8.


class Settings(NamedTuple):
    """The state of the command language. A field has its command's name unless noted."""

    abbreviate: str = ""
    #: The other arguments of `abbreviate`. Until it is given, GNU refer's `.a` uses these.
    initials: Initials = Initials(".", ". ", ". ", "")
    abbreviate_label_ranges: str | None = None
    accumulate: bool = False
    annotate: str = ""
    annotation_macro: str = "AP"
    articles: tuple[str, ...] = ("the", "a", "an")
    backlinks: bool = True
    bracket_label: tuple[str, ...] = (r"\*([.", r"\*(.]", ", ")
    capitalize: str = ""
    compatible: bool = False
    csl: str = ""  #: The path of the CSL style, if `style` has named one.
    database_encoding: str = ""
    databases: tuple[FileName, ...] = ()
    date_as_label: Expression | None = None
    default_database: bool = True
    discard: str = "XYZ"
    et_al: tuple[str, int, int] | None = (" et al", 2, 3)
    finish_entries: bool | None = None  #: None leaves it to the style and the macro package.
    highlight_author: tuple[str, ...] = ()
    hover_text: bool = True
    join_authors: Joiners = Joiners()
    keys_only: bool = False
    label: Expression = Expression("%", text="1")
    label_in_reference: bool = True
    label_in_text: bool = True
    language: str = ""
    layouts: tuple[tuple[ReferenceType, Expression], ...] = ()  #: Each type's latest `layout`.
    links: bool = False
    #: No command sets this. It is on where entries go to a host that can set mathematics.
    marks_formulas: bool = False
    move_punctuation: bool = False
    #: No command sets this. It is on while the label is that of the style `author-year`.
    namesakes_by_initials: bool = False
    narrative_and: bool | None = None  #: None leaves it to the style: on in APA's, and else off.
    output_encoding: str | None = None
    reuse_notes: bool = False
    reverse: tuple[tuple[str, int], ...] = ()  #: Field names, each with how many to reverse.
    search_ignore: str = "XYZ"
    search_truncate: int = 6
    separate_label_second_parts: str = ", "
    short_label: Expression | None = None
    sort: tuple[tuple[str, int], ...] = ()  #: Field names, each with how many to sort by.
    sort_adjacent_labels: bool = False
    style: str = ""  #: With none, the output is that of GNU refer.

    @property
    def lays_out_entries(self) -> bool:
        """Whether refer lays out a troff document's entries. The packages know only English."""
        is_english = self.language.lower().partition("-")[0] in ("", "en")
        return bool(self.finish_entries or self.csl) or not is_english

    @property
    def helps_package(self) -> bool:
        """Whether a troff entry gets more than GNU refer's strings, so that it prints rightly."""
        return bool(self.style or self.links or self.highlight_author)

    @property
    def marks_need_list(self) -> bool:
        """Whether marks are numbers or labels, which mean nothing without their entries."""
        return self.accumulate and self.label_in_reference

    @property
    def is_author_year(self) -> bool:
        """Whether `@` has the refinements of the style `author-year`, which GNU refer lacks."""
        return self.style == "author-year"

    def for_searching(self) -> tuple[object, ...]:
        """The values of the settings in `SEARCHING`."""
        return tuple(getattr(self, name) for name in SEARCHING)

    def reads_works(self) -> bool:
        """Whether labelling or sorting may look past a record's fields, at its work."""
        expressions = filter(None, (self.label, self.short_label, self.date_as_label))
        names_in_sort = any(len(name) > 1 for name, _ in self.sort)
        if self.style or self.highlight_author or names_in_sort:
            return True
        return any(each.uses("{}") for each in expressions)

    def join_names(self, names: Sequence[str]) -> str:
        """All of `names` as one phrase. Under a style, a last name `others` becomes "et al."."""
        if self.style and self.et_al and len(names) > 1 and names[-1] == OTHERS:
            return self.join_authors.many.join(names[:-1]) + self.et_al[0]
        return join(names, self.join_authors)
