"""A work as a style sees it, which CSL calls an item; and its names, with their initials."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from refer_core.csl.output import Output, rich_text, with_apostrophes
from refer_core.languages import base_language, is_english, keyword_in_language
from refer_core.library.formats.csl.markup import read_markup
from refer_core.regexes import lazy_regex
from refer_core.text.names import OTHERS
from refer_core.text.runs import Run, text_of, without_controls
from refer_core.works.capitals import TITLES, in_sentence_case, is_lowered
from refer_core.works.date_parts import OPEN_END, Date
from refer_core.works.name_parts import Name, make_name, split_particles
from refer_core.works.work import Text, Work, is_periodical, unprotected

#: A particle that is joined to the surname, as in `d’Alembert` and `al-Hakim`.
_JOINED_PARTICLE = lazy_regex(r"([^\W\d_]{1,4}[’-])(\w.*)")
_END_OF_FIRST_PAGE = lazy_regex(r"\s*(?:[,&–]|(?<!\\)-)")
_GIVEN_NAME = lazy_regex(r"([‐-]?)\s*([^\s.‐-]+)(\.?)")


class Person(NamedTuple):
    """A name in CSL's parts. That of a body is all in `family`."""

    family: str
    given: str
    dropping_particle: str
    non_dropping_particle: str
    suffix: str
    name: Name  #: As the work has it.

    @property
    def is_others(self) -> bool:
        """Whether it only says that the list of names is not complete."""
        return self.family == OTHERS and not self.given

    @property
    def surname(self) -> str:
        """The family name, after any particle that it keeps."""
        particle = self.non_dropping_particle
        return particle.rstrip() + gap_after(particle) + self.family


def person_of(name: Name, work: Work) -> Person:
    """The parts of a name of `work`."""
    family, given = with_apostrophes(name.family), with_apostrophes(name.given)
    if name.corporate:
        return Person(family, "", "", "", "", name)
    dropping, non_dropping, suffix = with_apostrophes(name.particle), "", name.suffix
    from_bibtex = work.source_format == "bibtex"
    if from_bibtex and "." in given:
        given = re.sub(r"\.(?=\w)", ". ", given)  # BibTeX takes `A.B.` for two initials.
    if family[:1] == family[-1:] == '"' and len(family) > 2:
        family = family[1:-1]  # Zotero's way to say that a surname has no particle.
    elif not family[:1].isupper() and (not from_bibtex or "useprefix" in str(work.source_fields)):
        # In BibTeX, only braces can have kept a particle in the surname.
        non_dropping, family = _particles_and_family(family)
    if not (from_bibtex or suffix) and "," in given:
        given, _, suffix = given.partition(",")
        name = name._replace(comma_suffix=suffix.startswith("!"))
        suffix = suffix.lstrip("! ")
    if not (from_bibtex or dropping) and " " in given and not given.islower():
        _, given, dropping, *_ = make_name(family, given)
    return Person(family, given, dropping, non_dropping, suffix, name)


def _particles_and_family(surname: str) -> tuple[str, str]:
    particles, family = split_particles(surname)
    *before, last = family.split(" ") if family.islower() or not particles else [family]
    if (found := _JOINED_PARTICLE.fullmatch(last)) and found[1].islower() and found[2][0].isupper():
        return " ".join(filter(None, (particles, *before, found[1]))), found[2]
    return particles + " " * particles.endswith("’"), family  # `de’ Medici` keeps its space.


def gap_after(particle: str) -> str:
    """The space between a particle and the next part of a name, if there is to be one."""
    return "" if not particle or particle.endswith(("’", "-", "\xa0")) else " "


def initials(given: str, mark: str, *, shortens: bool = True, keeps_hyphens: bool = True) -> str:
    """Given names as initials, each followed by `mark`.

    If it never `shortens` a name, only those that are initials already get the mark.
    """
    if shortens and given.isalpha() and given.istitle():  # One ordinary name, as most are.
        return (given[0] + mark).rstrip(" ")
    written = ""
    for hyphen, word, stop in _GIVEN_NAME.findall(given):
        letter = next((each for each in word if each.isalpha()), "")
        is_initial = bool(stop) or (len(word) == 1 and word.isupper())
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


#: For each kind of text, such as "container-title": the short form of each long one.
Abbreviations = Mapping[str, Mapping[str, str]]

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
        self.type = type_for_styles(work)
        self.dates = {
            variable: _as_zotero_reads(date) if work.origins.get(variable) == "note" else date
            for variable, date in work.dates.items()
        }
        self._work = work
        self._texts = texts_for_styles(work, language) | {"citation-key": (Run(key),)}
        for variable in own_variables:
            _add_own_variable(self._texts, work, variable)
        #: What sort keys read: itself, unless its work has a `sortname` or the like.
        self.for_sorting = self
        if work.sorted_as:
            self.for_sorting = CslItem(
                work.for_sorting, key, language, abbreviations, own_variables
            )
        self._abbreviations = abbreviations or {}
        self._outputs: dict[str, Output] = {}
        self._persons: dict[str, tuple[Person, ...]] = {}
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
            self._outputs[variable] = rich_text(runs) if runs else self.plain(variable)
        return self._outputs[variable]

    def short_text(self, variable: str) -> Output:
        """The short form of a text, or else its long form."""
        known = self._abbreviations.get(_ABBREVIATED_AS.get(variable, variable), {})
        if known and (abbreviation := known.get(self.plain(variable))):
            return self.text(f"{variable}-short") or abbreviation
        return self.text(f"{variable}-short") or self.text(variable)

    def stand_in(self) -> Output:
        """What shows the work where a style prints nothing of it: its title, or else its key."""
        return self.short_text("title") or self.text("container-title") or self.key

    def persons(self, role: str) -> tuple[Person, ...]:
        """The people or bodies in a role."""
        if role not in self._persons:
            names = self._work.names.get(role, ())
            self._persons[role] = tuple(person_of(name, self._work) for name in names)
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
    """Unlike `text_of`, this leaves the case of small capitals alone."""
    return text[0].text if len(text) == 1 else "".join([run.text for run in text])


def _as_zotero_reads(date: Date) -> Date:
    """A date from a line of a note. To Zotero, `1984/` and `1984（甲子）` are both that year."""
    if found := not date.year and re.match(r"([0-9]{4}) ?[(（]", date.words):
        return Date(int(found[1]))
    return date._replace(end=None) if date.end == OPEN_END else date


def _add_own_variable(texts: dict[str, Text], work: Work, variable: str) -> None:
    """A variable outside CSL, such as `CSTR`, is a field of that name, or a line of the note."""
    note = work.source_fields.get("note")
    found = re.search(rf"(?m)^ *({re.escape(variable)}: *(\S.*?)) *$", str(note or ""))
    if value := found[2] if found else work.custom.get(variable, work.custom.get(variable.lower())):
        texts.setdefault(variable, tuple(read_markup(without_controls(value))))
    if found and "note" in texts:
        rest = text_of(texts.pop("note")).replace(text_of(read_markup(found[1])), "")
        if words := " ".join(rest.split()):
            texts["note"] = (Run(words),)


def type_for_styles(work: Work) -> str:
    """The type of `work`. As in pandoc, BibTeX's `@misc` has none, like an item with no `type`."""
    is_unstated = work.source_format == "bibtex" or (
        work.source_format.startswith("csl") and not work.source_fields.get("type")
    )
    return "" if work.type == "document" and is_unstated else work.type


def texts_for_styles(work: Work, language: str) -> dict[str, Text]:
    """The texts of `work` as styles expect them, in a document that is in `language`.

    Where pandoc would read a BibTeX file in another way than we do and lose nothing by it, we
    follow pandoc, so that a style's words are the same as with `--citeproc`.
    """
    texts = dict(in_sentence_case(work, language))
    if work.source_format == "bibtex":
        _as_pandoc_reads_bibtex(texts, work)
        _translate_keywords(texts, work, language)
        _drop_idle_protection(texts, work, language)
    if "event-title" in texts:  # Most styles still ask for it by its old name.
        texts["event"] = texts["event-title"]
    return texts


def _as_pandoc_reads_bibtex(texts: dict[str, Text], work: Work) -> None:
    if work.origins.get("language") == "language" and is_english(work.plain("language")):
        del texts["language"]  # Or a French style would give an English title more capitals.
    if work.origins.get("URL") == "howpublished" and "publisher" not in texts:
        del texts["URL"]
        texts["publisher"] = (Run(work.plain("URL"), url=work.plain("URL")),)
    if is_periodical(work.type) and "page" in texts:
        texts.pop("number", None)  # The article's number, which its pages repeat.
    if "title-short" not in texts and (short := _before_colon(texts.get("title", ()))):
        texts["title-short"] = short


def _drop_idle_protection(texts: dict[str, Text], work: Work, language: str) -> None:
    """Braces guard against sentence case. Elsewhere they must not stop a style's capitals."""
    for variable in {name for name, text in texts.items() for run in text if run.styles}:
        if not (variable in TITLES and is_lowered(work, language)):
            texts[variable] = tuple(unprotected(texts[variable]))


def _translate_keywords(texts: dict[str, Text], work: Work, language: str) -> None:
    """A thesis is a "PhD thesis" only because of its type, so those words follow the language."""
    for variable, field, implied in (
        ("genre", "type", work.source_type),
        ("status", "pubstate", ""),
    ):
        keyword = str(work.source_fields.get(field, implied))
        if variable in texts and (words := keyword_in_language(keyword, language)):
            texts[variable] = (Run(words),)


def _before_colon(title: Sequence[Run]) -> Text:
    for position, run in enumerate(title):
        if ":" in run.text and not run.styles:
            return (*title[:position], run._replace(text=run.text.partition(":")[0]))
    return ()


def first_page(pages: str) -> str:
    """The page at which `pages` start."""
    return _END_OF_FIRST_PAGE.split(pages, maxsplit=1)[0].replace("\\-", "-")
