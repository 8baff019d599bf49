"""What the rendering elements see as they run: an item, a cite, and the state of the rendering.

In CSL's words, an item is a work as a style sees it, and a citation is one or more cites. A cite's
position says whether it is the first of its work, or could be "ibid.".
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from functools import cached_property, partial
from typing import NamedTuple

from refer_core.csl.output import Kind, Marked, Output, rich_text
from refer_core.csl.styles import Locale
from refer_core.languages import base_language
from refer_core.library.journals import Abbreviations
from refer_core.regexes import lazy_regex
from refer_core.text.letters import format_serial
from refer_core.text.runs import Run
from refer_core.works.capitals import cased_titles, for_title_case, is_lowered
from refer_core.works.dialect import dialect_of
from refer_core.works.name_parts import Name
from refer_core.works.work import Text, Work

_END_OF_FIRST_PAGE = lazy_regex(r"\s*(?:[,&–]|(?<!\\)-)")


#: The kind of abbreviation that a variable takes, where that is not its own name.
_ABBREVIATED_AS = {
    "archive-place": "place", "event-place": "place", "jurisdiction": "place",
    "original-publisher-place": "place", "publisher-place": "place",
    "authority": "institution-part", "publisher": "institution-part",
}  # fmt: skip
#: The variables that an item makes from others.
MADE_VARIABLES = ("citation-key", "citation-label", "event", "page-first")
#: How many letters of each author's name go into a label, by the number of authors.
_LETTERS_IN_LABEL = ((), (4,), (2, 2), (2, 1, 1), (1, 1, 1, 1))


class CslItem:
    """The variables of one work. Each is converted when a style first asks for it."""

    def __init__(
        self,
        work: Work,
        key: str,
        language: str,
        abbreviations: Abbreviations | None = None,
        own_variables: Collection[str] = (),
    ) -> None:
        """`language` is that of the document. `own_variables` are those that the style made up."""
        self.key = key
        self._dialect = dialect = dialect_of(work)
        self.type, self.dates = dialect.type_of(work), dialect.dates_of(work)
        self._work = work
        self._document_language = language
        titles = cased_titles(work) if is_lowered(work, language) else []
        self._lowered = {*titles, *["title-short"] * ("title" in titles)}
        self._texts = dialect.texts_of(work, language) | {"citation-key": (Run(key),)}
        for variable in own_variables:
            from refer_core.library.formats.csl.item_reader import add_own_variable

            add_own_variable(self._texts, work, variable)
        #: What sort keys read: itself, unless its work has a `sortname` or the like.
        self.for_sorting = self
        if work.sorted_as:
            self.for_sorting = CslItem(
                work.for_sorting, key, language, abbreviations, own_variables
            )
        self._abbreviations = abbreviations or {}
        self._outputs: dict[str, Output] = {}
        self._persons: dict[str, tuple[Name, ...]] = {}
        self._plain = {name: _characters_of(runs) for name, runs in self._texts.items()}
        if "page-first" not in self._plain and (page := first_page(self.plain("page"))):
            self._texts["page-first"], self._plain["page-first"] = (Run(page),), page
        #: The language that the work says it is in, without a region; or "".
        self.stated_language = base_language(work.plain("language").replace("_", "-"))
        #: The language that decides the case of its texts.
        self.language = self.plain("language") or language or "en"
        #: The names of the variables that it has.
        self.variables = {*self._texts, *work.names, *work.dates}

    def plain(self, variable: str) -> str:
        """The characters of a text or a number."""
        if variable in self._plain:
            return self._plain[variable]
        return self._made_label() if variable == "citation-label" else ""

    def text(self, variable: str) -> Output:
        """A text with its fonts and quotations."""
        if variable not in self._outputs:
            runs = self._texts.get(variable)
            output = rich_text(runs) if runs else self.plain(variable)
            if output and variable in self._lowered:
                output = Marked(Kind.SENTENCE_CASE, partial(self._as_typed, variable), output)
            self._outputs[variable] = output
        return self._outputs[variable]

    def _as_typed(self, variable: str) -> Output:
        return rich_text(self._typed_texts[variable])

    @cached_property
    def _typed_texts(self) -> dict[str, Text]:
        return self._dialect.texts_of(self._work, self._document_language, for_title_case)

    def short_text(self, variable: str) -> Output:
        """The short form of a text, or else its long form."""
        known = self._abbreviations.get(_ABBREVIATED_AS.get(variable, variable), {})
        if known and (abbreviation := known.get(self.plain(variable))):
            return self.text(f"{variable}-short") or abbreviation
        return self.text(f"{variable}-short") or self.text(variable)

    def stand_in(self) -> Output:
        """What shows the work where a style prints nothing of it: its title, or else its key."""
        return self.short_text("title") or self.text("container-title") or self.key

    def persons(self, role: str) -> tuple[Name, ...]:
        """The people or bodies in a role."""
        if role not in self._persons:
            names = self._work.names.get(role, ())
            self._persons[role] = tuple(self._dialect.name_of(name, self._work) for name in names)
        return self._persons[role]

    def _made_label(self) -> str:
        """A label such as `Moss11` or `MoRe11`."""
        persons = self.persons("author") or self.persons("editor") or self.persons("translator")
        names = [person.family for person in persons[:4]] or [self.plain("title")]
        lengths = _LETTERS_IN_LABEL[len(names)]
        letters = (re.sub(r"\W", "", x)[:n] for x, n in zip(names, lengths, strict=True))
        date = self.dates.get("issued")
        return "".join(letters) + (f"{date.year % 100:02}" if date and date.year else "00")


def _characters_of(text: Text) -> str:
    """The characters of `text`. Unlike `text_of`, small capitals keep their case."""
    return text[0].text if len(text) == 1 else "".join([run.text for run in text])


def first_page(pages: str) -> str:
    """The page at which `pages` start."""
    return _END_OF_FIRST_PAGE.split(pages, maxsplit=1)[0].replace("\\-", "-")


class Position(IntEnum):
    """How a cite stands to the earlier ones. From `SUBSEQUENT` on, each implies those before it."""

    FIRST = 0
    SUBSEQUENT = 1
    IBID = 2
    IBID_WITH_LOCATOR = 3


class NoteIndex(NamedTuple):
    """A note in which citations stand."""

    number: int
    anchor: str = ""  #: What the host knows it by.


class Cite(NamedTuple):
    """One work in a citation."""

    key: str  #: If no work has it, the cite is printed as this key.
    locator: str = ""
    label: str = "page"  #: The term for what the locator counts.
    prefix: Output = ""
    suffix: Output = ""
    hides_author: bool = False
    #: The names of bodies, each with what this cite prints for it, such as its abbreviation.
    body_names: tuple[tuple[str, str], ...] = ()

    #: Words that end it, inside any brackets of its own, such as a locator that its style lacks.
    addition: Output = ""
    # `with_positions` works out the rest.
    position: Position = Position.FIRST
    is_near_note: bool = False
    first_note: NoteIndex | None = None  #: Where the work was first cited.


class CslCitation(NamedTuple):
    """Cites that stand together."""

    cites: Sequence[Cite]
    note: NoteIndex | None = None
    #: Whether the author of its first cite is part of the sentence, so that the cite stays first.
    is_narrative: bool = False
    #: Whether it stands among the writer's words in a note, and so has no capital or full stop.
    is_in_sentence: bool = False
    is_bare: bool = False  #: Whether it goes without its brackets.
    #: Whether the earlier citations are forgotten, as where the numbers of notes start again.
    starts_afresh: bool = False


def with_positions(citations: Iterable[CslCitation], near_distance: int) -> Iterator[CslCitation]:
    """`citations`, which are in reading order and sorted, with the position of each cite."""
    history = _History(near_distance)
    for citation in citations:
        if citation.starts_afresh:
            history = _History(near_distance)
        yield history.placed(citation)


class _History:
    """What has been cited so far."""

    def __init__(self, near_distance: int) -> None:
        self._near_distance = near_distance
        #: By key. A work that has been cited only in the text has None.
        self._first_notes: dict[str, NoteIndex | None] = {}
        self._last_notes: dict[str, int] = {}
        #: The text and the notes are read apart, so "ibid." in one never points into the other.
        self._last_in_text: list[Cite] = []
        self._last_in_notes: list[Cite] = []
        self._note_number = 0
        self._keys_in_note: set[str] = set()

    def placed(self, citation: CslCitation) -> CslCitation:
        """The next citation, with its positions."""
        note, previous, cites = citation.note, self._cite_before(citation.note), []
        for cite in citation.cites:
            cites.append(self._with_position(cite, previous, note))
            previous = cite
            if self._first_notes.get(cite.key) is None:
                self._first_notes[cite.key] = note
            if note:
                self._last_notes[cite.key] = note.number
        if not note:
            self._last_in_text = cites
        else:
            if note.number != self._note_number:
                self._note_number, self._keys_in_note = note.number, set()
            self._last_in_notes = cites
            self._keys_in_note.update(cite.key for cite in cites)
        return citation._replace(cites=cites)

    def _cite_before(self, note: NoteIndex | None) -> Cite | None:
        """The cite that "ibid." would mean at the start of a citation, if there is no doubt."""
        last = self._last_in_notes if note else self._last_in_text
        if note and note.number != self._note_number:
            is_clear = note.number == self._note_number + 1 and len(self._keys_in_note) == 1
        else:
            is_clear = True
        return last[0] if is_clear and len(last) == 1 else None

    def _with_position(self, cite: Cite, previous: Cite | None, note: NoteIndex | None) -> Cite:
        """`cite`, told whether it is subsequent, "ibid." or near its last note."""
        if cite.key not in self._first_notes:
            return cite
        position = Position.SUBSEQUENT
        if previous and previous.key == cite.key:
            if previous.locator == cite.locator and (previous.label == cite.label):
                position = Position.IBID
            elif cite.locator:
                position = Position.IBID_WITH_LOCATOR
        last = self._last_notes.get(cite.key)
        is_near = bool(note and last is not None and note.number - last <= self._near_distance)
        first_note = self._first_notes[cite.key]
        return cite._replace(position=position, is_near_note=is_near, first_note=first_note)


class Rules(NamedTuple):
    """What a journal asks for, and its style does not say. With none, we follow CSL alone."""

    #: Whether a work's title stands where the style prints nothing of it.
    fills_blanks: bool = False
    short_authors: bool = False  #: Whether a body is spelt out once, and then abbreviated.
    comma_between_bodies: bool = True  #: Whether two bodies get the delimiter that two people do.
    #: In the list: how many names there may be, and how many are shown if there are more.
    max_authors: tuple[int, int] | None = None


class Environment(NamedTuple):
    """What is the same for all the elements of one layout."""

    locale: Locale
    #: The attributes of `<style>`, overridden by those of `<citation>` or `<bibliography>`.
    options: Mapping[str, str]
    #: Whether the style says where a year's suffix goes. If not, it follows the first year.
    places_year_suffix: bool
    has_several_layouts: bool = False  #: As Chinese styles do, one for each language.
    rules: Rules = Rules()


class ListedItem:
    """An item, and what it has been given to tell it from the others."""

    __slots__ = ("conditions", "given_names", "item", "names_shown", "number", "year_suffix")

    def __init__(self, item: CslItem, number: int) -> None:
        self.item = item
        self.number = number  #: Its citation number.
        self.names_shown = 0  #: How many names it shows before "et al.", at least.
        self.given_names: dict[Name, int] = {}  #: 1 to show initials, or 2 for whole names.
        self.conditions = 0  #: How many tests of `disambiguate` are true.
        self.year_suffix = 0  #: 1 for "a".


class NameList(NamedTuple):
    """The names of one role, as a cite has rendered them."""

    persons: Sequence[Name]
    shown: int  #: How many of them stand before any "et al.".
    has_initials: bool  #: Whether the style would shorten their given names.


class Context:
    """One cite, entry or sort key, while it is rendered."""

    # Most renderings leave most of these as they are, so they are not set for each.
    #: For a sort key: the options of `<name>` that the key overrides.
    sorting: Mapping[str, str] | None = None
    hides_author = False
    spells_out_and = False  #: Whether the word stands for `&` between names.
    is_for_comparing = False  #: Whether it is only rendered to see if it is ambiguous.
    #: The names of the entry before, if a dash is to stand for those that are the same.
    previous_names: Sequence[str] = ()

    #: How many variables have been asked for, and how many of those were there.
    variables_called = 0
    variables_found = 0
    #: The variables that have stood in for names, and are not to be rendered again.
    substituted: frozenset[str] = frozenset()
    is_substituting = False
    has_year_suffix = False
    conditions_tested = 0  #: How many tests of `disambiguate` have been made.
    #: The first names, or what stood in for them.
    author: Output = ""
    #: The text of each of those names, for `previous_names`.
    author_names: Sequence[str] | None = None
    name_lists: tuple[NameList, ...] = ()

    def __init__(self, reference: ListedItem, cite: Cite | None = None) -> None:
        """An entry has no `cite`."""
        self.reference = reference
        self.item = reference.item
        self.cite = cite

    def wants(self, variable: str) -> bool:
        """Count a call for a variable. It is false if the variable has stood in for names."""
        self.variables_called += 1
        return variable not in self.substituted

    def found(self, variable: str) -> None:
        """Count a variable as rendered."""
        self.variables_found += 1
        if self.is_substituting:
            self.substituted |= {variable}

    def plain(self, variable: str) -> str:
        """The characters of a variable of the item or of the cite, or "" if there is none."""
        if variable == "locator":
            return self.cite.locator if self.cite else ""
        if variable == "citation-number":
            return str(self.reference.number)
        if variable == "first-reference-note-number":
            return str(self.cite.first_note.number) if self.cite and self.cite.first_note else ""
        if variable == "year-suffix":
            return format_serial(self.reference.year_suffix, "a")
        return self.item.plain(variable)


#: The variables that depend on the document, and not on the work.
DOCUMENT_VARIABLES = ("locator", "citation-number", "first-reference-note-number", "year-suffix")
#: A compiled element. It adds its output, if it has any, to the list.
Renderer = Callable[[Context, list[Output]], None]
