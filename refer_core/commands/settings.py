"""Everything that commands and options can change."""

from __future__ import annotations

from refer_core.commands.expressions import Expression
from refer_core.diagnostics import Place
from refer_core.text.names import Initials, Joiners
from refer_core.values import NamedTuple

#: Stands for "every one" where a command may give a number of fields.
ALL = 1 << 62

#: The types of reference, in the order of their numbers in the macro interface.
REFERENCE_TYPES = ("other", "journal-article", "book", "article-in-book", "tech-report", "bell-tm")


class FileName(NamedTuple):
    """A file, and where it was named."""

    name: str
    place: Place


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
    bracket_label: tuple[str, ...] = (r"\*([.", r"\*(.]", ", ")
    capitalize: str = ""
    compatible: bool = False
    databases: tuple[FileName, ...] = ()
    date_as_label: Expression | None = None
    default_database: bool = True
    discard: str = "XYZ"
    et_al: tuple[str, int, int] | None = (" et al", 2, 3)
    join_authors: Joiners = Joiners()
    label: Expression = Expression("%", text="1")
    label_in_reference: bool = True
    label_in_text: bool = True
    layouts: tuple[tuple[str, Expression], ...] = ()  #: Each `layout` so far; later ones win.
    move_punctuation: bool = False
    output_encoding: str | None = None
    reverse: tuple[tuple[str, int], ...] = ()  #: Field names, each with how many to reverse.
    search_ignore: str = "XYZ"
    search_truncate: int = 6
    separate_label_second_parts: str = ", "
    short_label: Expression | None = None
    sort: tuple[tuple[str, int], ...] = ()  #: Field names, each with how many to sort by.
    sort_adjacent_labels: bool = False
