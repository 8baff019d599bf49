"""What a front end finds in a document."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from refer_core.diagnostics import NOWHERE, Place

Form = Literal["normal", "short", "text", "author", "year", "title", "full"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    """The settings of a whole document or project."""

    databases: Sequence[str] = ()  #: With none, `$REFER` is searched.
    style: str = "numeric"  #: A bundled style, a CSL style's name, or a file `NAME.csl`.
    commands: str = ""  #: Run after the style.
    folders: Sequence[str] = ()  #: Where relative file names are looked for, in order.
    place: Place = NOWHERE  #: Where `commands` starts.
    advice: str = ""  #: How a writer names a database in this front end.
    language: str = ""  #: A tag such as `de` or `pt-BR`. A `language` command overrides it.
    database_encoding: str = ""  #: That of the `databases` which are not Unicode.


@dataclass(frozen=True, slots=True)
class Slot:
    """The writer's own text in a mark. The engine places it, and never looks at `content`."""

    text: str
    content: object = None
    styles: tuple[str, ...] = ()  #: In a mark, the styles that its surroundings give it.


@dataclass(frozen=True, slots=True)
class Citation:
    """One work, asked for by its key or keywords, by fields, or by both."""

    keywords: str
    _: KW_ONLY
    form: Form = "normal"
    prefix: Slot | None = None
    suffix: Slot | None = None
    fields: str = ""  #: Lines such as `%P 12`, which replace the record's.
    opens: bool = True  #: Whether the opening bracket is written before it.
    closes: bool = True
    #: It may be no citation at all, so only a key, or an author and another word, will do.
    doubtful: bool = False
    place: Place = NOWHERE


@dataclass(frozen=True, slots=True)
class Group:
    """Citations that stand together and make one mark."""

    citations: Sequence[Citation]
    _: KW_ONLY
    page: str = ""
    in_note: bool = False
    #: It repeats text from elsewhere, so it takes no number, joins no list and reports nothing.
    repeated: bool = False
    #: How many notes of the writer's have begun on its page so far. "Ibid." depends on it.
    notes_before: int = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class ListRequest:
    """A place for a list of references."""

    local: bool = False  #: Of what its page has cited since the last local list.
    uncited: Sequence[Citation] = ()
    everything: bool = False  #: Whether every record of the databases is listed.
    match: str = ""  #: Keywords that a work must have to be shown here.
    page: str = ""
    place: Place = NOWHERE
    filter: str = ""  #: An expression that chooses its works from the whole library.
    files: Sequence[str] = ()  #: The databases that it is limited to.
    style: str = ""  #: A style for this list alone.
    order: str = ""  #: newest, oldest, author, title or citation.
    label_prefix: str = ""  #: Text before each label.


@dataclass(frozen=True, slots=True)
class Commands:
    """Commands that stand in the document, and last to the end of their page."""

    text: str
    _: KW_ONLY
    page: str = ""
    place: Place = NOWHERE
    folders: Sequence[str] = ()  #: Tried before those of the options.
    read_files: bool = True


@dataclass(frozen=True, slots=True)
class Records:
    """A database that stands in the document. Any page can cite it."""

    text: str
    _: KW_ONLY
    place: Place = NOWHERE


Item = Group | ListRequest | Commands | Records
