"""What a front end finds in a document."""

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Literal, NamedTuple, get_args

from refer_core.commands.settings import Settings
from refer_core.diagnostics import NOWHERE, Place
from refer_core.library.database import Record
from refer_core.library.lookups import Search

Form = Literal["normal", "short", "text", "bare", "author", "year", "title", "full"]
Look = Literal["label", "author_year", "super", "foot"]
#: The forms that a writer asks for by name: with a role in Sphinx, or with a span in pandoc.
NAMED_FORMS: dict[str, Form] = {
    f"refer-{form}": form for form in get_args(Form) if form not in ("normal", "short")
}


class Options(NamedTuple):
    """The settings of a whole document or project."""

    databases: Sequence[str] = ()  #: With none, `$REFER` is searched.
    style: str = "numeric"  #: A bundled style, a CSL style's name, or a file `NAME.csl`.
    commands: str = ""  #: Run after the style.
    folders: Sequence[str] = ()  #: Where relative file names are looked for, in order.
    place: Place = NOWHERE  #: Where `commands` starts.
    advice: str = ""  #: How a writer names a database in this front end.
    language: str = ""  #: A tag such as `de` or `pt-BR`. A `language` command overrides it.
    database_encoding: str = ""  #: That of the `databases` which are not in UTF-8.
    #: Whether `place` names a setting that holds only `commands`, and no file of all the options.
    place_is_setting: bool = False
    #: Under a CSL style: for each kind of text, the short form of each long one.
    abbreviations: Mapping[str, Mapping[str, str]] = MappingProxyType({})
    notes_run_on: bool = False  #: If not, the numbers of notes start again on each page.
    shares_notes: bool = False  #: Whether a note that is called again has its `first_mark`.
    #: On which side of a full stop a note stands. None leaves that to the style.
    notes_after_punctuation: bool | None = None


class Slot(NamedTuple):
    """The writer's own text in a mark. The engine places it, and never looks at `content`."""

    text: str
    content: object = None
    styles: tuple[str, ...] = ()  #: In a mark, the styles that its surroundings give it.
    #: The same text in pieces: strings for the plain words, and slots for the rest. With these, a
    #: locator such as `p. 3` is found in a slot that has `content`, and is printed by the style.
    pieces: tuple["str | Slot", ...] = ()
    #: Whether the engine supplies the space, the comma and the `p.` that it may lack.
    is_loose: bool = False


class Citation(NamedTuple):
    """One work, asked for by its key or keywords, by fields, or by both."""

    keywords: str
    form: Form = "normal"
    prefix: Slot | None = None
    suffix: Slot | None = None
    fields: str = ""  #: Lines such as `%P 12`, which replace the record's.
    opens: bool = True  #: Whether the opening bracket is written before it.
    closes: bool = True
    #: It may be no citation at all, so only a key, or an author and another word, will do.
    doubtful: bool = False
    #: Whether `keywords` that are no key are searched for. By default they are if the writer has
    #: asked for that: with `find:`, with a space in them, or with a database in refer's format.
    #: "always" is for a classic citation, and "never" heeds only `find:`.
    search: Search = "if-asked"
    place: Place = NOWHERE
    #: If false, the form `text` has no brackets after its names: `Zorn 1999`.
    has_brackets: bool = True
    is_capitalised: bool = False  #: Whether it starts a sentence: `De Groot (2010)`.

    @property
    def is_bare(self) -> bool:
        """Whether its label has no brackets, and is not raised."""
        return self.form == "bare" or not self.has_brackets


class Natbib(NamedTuple):
    """One of natbib's commands, which words a mark in place of a bundled style."""

    #: What it shows: the citation, or only its label, year or authors, or nothing.
    shows: Literal["citation", "narrative", "label", "year", "author", "nothing"] = "citation"
    bracketed: bool = False
    all_authors: bool = False
    capitalised: bool = False
    #: What stands for a work. Under "foot", the work goes into a note and joins no list.
    look: Look = "label"


class Group(NamedTuple):
    """Citations that stand together and make one mark."""

    citations: Sequence[Citation]
    page: str = ""
    in_note: bool = False
    #: It repeats text from elsewhere, so it takes no number, joins no list and reports nothing.
    repeated: bool = False
    #: How many notes of the writer's have begun on its page so far. "Ibid." depends on it.
    notes_before: int = 0
    #: Whether it is the first thing in its note. A reference then needs no brackets there.
    starts_note: bool = False
    #: How often so far the writer has asked that works be cited in full again.
    fresh_starts: int = 0
    #: How often so far the numbers of its page's notes have started again, as in a book's chapters.
    note_restarts: int = 0
    natbib: Natbib | None = None  #: The command of natbib's that it stands for.

    @property
    def is_footnoted(self) -> bool:
        """Whether its works go into notes and join no list, whatever the style."""
        return bool(self.natbib and self.natbib.look == "foot")

    @property
    def is_visible(self) -> bool:
        """Whether it has a mark that an entry can link back to."""
        return not (self.natbib and self.natbib.shows == "nothing")

    @property
    def is_listed(self) -> bool:
        """Whether it puts its works in a list."""
        return not (self.repeated or self.is_footnoted)

    @property
    def overrules_style(self) -> bool:
        """Whether not even a CSL style has a say in its mark."""
        return self.is_footnoted or not self.is_visible


class ListRequest(NamedTuple):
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
    commands: str = ""  #: Run after `style`.
    key_prefix: str = ""  #: What a citation puts before a key to mean this list.
    is_target: bool = True  #: False for an ordinary list, which has no labels and no citations.
    anchor: Callable[[str], str] | None = None  #: Gives the anchor of an entry from its key.
    is_for_chapter: bool = False  #: Whether it has only what is cited, of all its book's works.
    is_numbered_alone: bool = False  #: Even if it looks just like the other lists.
    #: Whether the uncited works keep the order of their files, and not that of `uncited`.
    keeps_file_order: bool = False
    #: Whether to warn of a work or a label that another such list has too.
    warns_of_duplicates: bool = False


class Commands(NamedTuple):
    """Commands that stand in the document, and last to the end of their page."""

    text: str
    page: str = ""
    place: Place = NOWHERE
    folders: Sequence[str] = ()  #: Tried before those of the options.
    read_files: bool = True


class Records(NamedTuple):
    """A database that stands in the document. Any page can cite it."""

    text: str
    place: Place = NOWHERE


class Uncited(NamedTuple):
    """Works that lists are to show though nothing cites them."""

    citations: Sequence[Citation] = ()
    everything: bool = False  #: Whether that is every record of the databases.
    records: Sequence[Record] = ()
    page: str | None = None  #: With a page, they join its next local list. Otherwise, the others.
    #: Whether they are those of a whole book, of which the items are one chapter. They then take
    #: their numbers before the cited works, and their mistakes are for other chapters to report.
    comes_first: bool = False


class PageSettings(NamedTuple):
    """The settings of a page, from `refer`, which runs the commands as it reads."""

    settings: Settings
    page: str


Item = Group | ListRequest | Commands | Records | Uncited | PageSettings
