"""What the rendering elements know: of the style as they are compiled, of a cite as they run."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from refer_core.csl.cites import Cite
from refer_core.csl.items import CslItem
from refer_core.csl.locales import Locale
from refer_core.csl.output import Output
from refer_core.csl.persons import Person
from refer_core.text.letters import format_serial


class Environment(NamedTuple):
    """What is the same for all the elements of one layout."""

    locale: Locale
    #: The attributes of `<style>`, overridden by those of `<citation>` or `<bibliography>`.
    options: Mapping[str, str]
    #: Whether the style says where a year's suffix goes. If not, it follows the first year.
    places_year_suffix: bool
    has_several_layouts: bool = False  #: As Chinese styles do, one for each language.


class ListedItem:
    """An item, and what it has been given to tell it from the others."""

    __slots__ = ("conditions", "given_names", "item", "names_shown", "number", "year_suffix")

    def __init__(self, item: CslItem, number: int) -> None:
        self.item = item
        self.number = number  #: Its citation number.
        self.names_shown = 0  #: How many names it shows before "et al.", at least.
        self.given_names: dict[Person, int] = {}  #: 1 to show initials, or 2 for whole names.
        self.conditions = 0  #: How many tests of `disambiguate` are true.
        self.year_suffix = 0  #: 1 for "a".


class NameList(NamedTuple):
    """The names of one role, as a cite has rendered them."""

    persons: Sequence[Person]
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
