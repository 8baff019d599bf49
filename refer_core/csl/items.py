"""A work as a style sees it, which CSL calls an item; and its names, with their initials."""

import re
from collections.abc import Collection
from functools import cached_property, partial

from refer_core.csl.output import Kind, Marked, Output, rich_text
from refer_core.languages import base_language
from refer_core.library.journals import Abbreviations
from refer_core.regexes import lazy_regex
from refer_core.text.runs import Run
from refer_core.works.capitals import cased_titles, for_title_case, is_lowered
from refer_core.works.dialect import dialect_of
from refer_core.works.name_parts import Name
from refer_core.works.work import Text, Work

_END_OF_FIRST_PAGE = lazy_regex(r"\s*(?:[,&–]|(?<!\\)-)")
_GIVEN_NAME = lazy_regex(r"([‐-]?)\s*([^\s.‐-]+)(\.?)")


def initials(given: str, mark: str, *, shortens: bool = True, keeps_hyphens: bool = True) -> str:
    """Given names as initials, each followed by `mark`.

    If it never `shortens` a name, only those that are initials already get the mark.
    """
    if shortens and given.isalpha() and given.istitle():  # One ordinary name, as most are.
        return (given[0] + mark).rstrip(" ")
    written = ""
    for hyphen, word, stop in _GIVEN_NAME.findall(given):
        letter = next((each for each in word if each.isalpha()), "")
        is_initial = (bool(stop) and len(word) < 5) or (len(word) == 1 and word.isupper())
        if shortens and hyphen and letter.islower() and not stop:
            continue  # The second syllable of one name, as in `Guo-ping`.
        if hyphen and written and (keeps_hyphens or not shortens):
            written = written.rstrip() + "-"
        if is_initial:
            written += word + mark
        elif shortens and letter and not letter.islower():
            written += _initial_of(word[word.index(letter) :]) + mark
        else:
            gap = " " if written and not written.endswith(("-", " ", "\xa0")) else ""
            written += f"{gap}{word} "
    return written.rstrip(" ")


def _initial_of(word: str) -> str:
    """The first letter, with its accents. Mongolian `TSerendorj` has the initial `Ts`."""
    if len(word) > 2 and word[:2].isupper() and word[2].islower():
        return word[:2].capitalize()
    return word[0] + "".join(re.findall(r"\A[\u0300-\u036f]+", word[1:]))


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
        self._plain = {name: _characters(runs) for name, runs in self._texts.items()}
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


def _characters(text: Text) -> str:
    """The characters of `text`. Unlike `text_of`, small capitals keep their case."""
    return text[0].text if len(text) == 1 else "".join([run.text for run in text])


def first_page(pages: str) -> str:
    """The page at which `pages` start."""
    return _END_OF_FIRST_PAGE.split(pages, maxsplit=1)[0].replace("\\-", "-")
