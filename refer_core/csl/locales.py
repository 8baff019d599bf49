"""A locale: the terms, date formats and options of one language, as a style has amended them.

The files come from the package citeproc-py, of which nothing else is used.
"""

from __future__ import annotations

import json
import os
from functools import cached_property
from importlib.util import find_spec
from typing import NamedTuple

from refer_core.csl.elements import Element, read_xml
from refer_core.csl.rich_text import styles_text
from refer_core.diagnostics import CslError
from refer_core.languages.terms import base_language

_LAST_RESORT = "en-US"
#: CSL has more, such as "table". Those stay in the suffix, which no style can leave out.
_LOCATORS = (
    "book", "chapter", "column", "figure", "folio", "issue", "line", "note", "opus", "page",
    "paragraph", "part", "section", "sub-verbo", "verse", "volume",
)  # fmt: skip
#: The forms that are tried, in order, when a style asks for each.
_FORMS = {
    "short": ("short", "long"),
    "symbol": ("symbol", "short", "long"),
    "verb": ("verb", "long"),
    "verb-short": ("verb-short", "verb", "long"),
}


class Term(NamedTuple):
    """One form of a term."""

    single: str
    multiple: str
    gender: str = ""  #: That of a noun, with which an ordinal agrees.
    match: str = ""  #: Which digits of a number an ordinal's suffix depends on.


class Locale:
    """All that a style takes from one language."""

    def __init__(self, tag: str, style: Element) -> None:
        """`style` is the root element, whose `<locale>` children override the files."""
        #: By name, form, and the gender that it agrees with.
        self._terms: dict[tuple[str, str, str], Term] = {}
        self.date_formats: dict[str, Element] = {}  #: By form.
        self._options: dict[str, str] = {}
        self.tag = tag or _LAST_RESORT
        files, amendments = _sources(self.tag, style)
        for source in (*files, *amendments):
            self._override(source)
        self._own_sources = [files[-1], *amendments]
        self.has_punctuation_in_quote = self._options.get("punctuation-in-quote") == "true"
        self.has_ordinal_for_day_one_only = (
            self._options.get("limit-day-ordinals-to-day-1") == "true"
        )
        #: The opening and closing marks of a quotation, and then of one inside it.
        self.quotes = (
            (self.term("open-quote"), self.term("close-quote")),
            (self.term("open-inner-quote"), self.term("close-inner-quote")),
        )

    def for_layout(self, tag: str, style: Element) -> Locale:
        """The locale of a layout for another language, in a list that is in this one.

        Such styles are written for Zotero, where the list decides on which side of a quotation
        mark a stop goes, and any unusual dash between pages.
        """
        other = Locale(tag, style)
        other.has_punctuation_in_quote = self.has_punctuation_in_quote
        if (dash := self.term("page-range-delimiter")) not in ("-", "–"):
            other._terms["page-range-delimiter", "long", ""] = Term(dash, dash)
        return other

    def term(self, name: str, form: str = "long", *, plural: bool = False) -> str:
        """The text of a term, or "" if there is none."""
        for each in _FORMS.get(form, ("long",)):
            if term := self._terms.get((name, each, "")):
                return term.multiple if plural else term.single
        return ""

    @cached_property
    def locator_labels(self) -> dict[str, str]:
        """The term for each way in which the style or the language writes a locator's label."""
        labels: dict[str, str] = {}
        for terms in (each for x in self._own_sources for each in x.find_all("terms")):
            for (name, form, _), term in map(_read_term, terms.find_all("term")):
                if name in _LOCATORS and not form.startswith("verb"):
                    labels |= {text.lower(): name for text in term[:2] if text}
        return labels

    def gender_of(self, name: str) -> str:
        """The gender of the noun that a term is, or "" if it has none."""
        term = self._terms.get((name, "long", ""))
        return term.gender if term else ""

    def ordinal(self, number: int, gender: str = "") -> str:
        """`2nd` for 2."""
        if ("ordinal", "long", "") not in self._terms and self._agreeing("ordinal-04", gender):
            return f"{number}{self._suffix_as_in_first_csl(number, gender)}"
        for digits in (number % 100, number % 10):
            term = self._agreeing(f"ordinal-{digits:02}", gender)
            if term and _is_match(term.match, digits, number):
                return f"{number}{term.single}"
        term = self._agreeing("ordinal", gender)
        return f"{number}{term.single if term else ''}"

    def long_ordinal(self, number: int, gender: str = "") -> str:
        """`second` for 2. Past ten, it is the ordinal in digits."""
        term = self._agreeing(f"long-ordinal-{number:02}", gender)
        return term.single if term else self.ordinal(number, gender)

    def _suffix_as_in_first_csl(self, number: int, gender: str) -> str:
        """CSL 1.0 had four suffixes, made for English."""
        digit = number % 10 if number % 10 in (1, 2, 3) and number % 100 // 10 != 1 else 4
        term = self._agreeing(f"ordinal-{digit:02}", gender)
        return term.single if term else ""

    def _agreeing(self, name: str, gender: str) -> Term | None:
        return self._terms.get((name, "long", gender)) or self._terms.get((name, "long", ""))

    def _override(self, source: Element) -> None:
        for child in source.children:
            if child.name == "style-options":
                self._options |= child.attributes
            elif child.name == "date":
                self.date_formats[child.get("form")] = child
            elif child.name == "terms":
                terms = dict(map(_read_term, child.find_all("term")))
                if any(name.startswith("ordinal") for name, _, _ in terms):
                    # The suffixes of ordinals only make sense as a set.
                    kept = self._terms.items()
                    self._terms = {x: y for x, y in kept if not x[0].startswith("ordinal")}
                self._terms |= terms


def _is_match(match: str, digits: int, number: int) -> bool:
    if match == "whole-number":
        return number == digits
    return number % 100 == digits or match != "last-two-digits"


def _read_term(element: Element) -> tuple[tuple[str, str, str], Term]:
    single = multiple = element.text
    if element.children:
        single = (element.find("single") or element.children[0]).text
        multiple = (element.find("multiple") or element.children[0]).text
    elif "\n" in single and single.isspace():
        single = multiple = ""
    name = element.get("name").replace("sub verbo", "sub-verbo")
    key = name, element.get("form", "long"), element.get("gender-form")
    return key, Term(
        styles_text(single), styles_text(multiple), element.get("gender"), element.get("match")
    )


def _sources(tag: str, style: Element) -> tuple[list[Element], list[Element]]:
    """The `<locale>` elements of the files, and of the style. Each overrides those before it."""
    folder = _folder()
    files = {name[8:-4].lower(): name for name in os.listdir(folder) if name.endswith(".xml")}
    language, *subtags = tag.replace("_", "-").lower().split("-")
    with open(os.path.join(folder, "locales.json"), "rb") as file:
        dialects = json.load(file)["primary-dialects"]
    primary = dialects.get(language, dialects.get(base_language(language), language)).lower()
    spellings = ["-".join([language, *subtags[:2]]), *(f"{language}-{x}" for x in subtags[:2])]
    dialect = next((x for x in spellings if x in files), spellings[0] if subtags else primary)
    tags = [x for x in dict.fromkeys((_LAST_RESORT.lower(), primary, dialect)) if x in files]
    amended = ["", *([primary] if primary != dialect else []), language, dialect]
    own = style.find_all("locale")
    return (
        [read_xml(os.path.join(folder, files[each])) for each in tags],
        [x for wanted in dict.fromkeys(amended) for x in own if x.get("lang").lower() == wanted],
    )


def _folder() -> str:
    """The folder of the locale files, found without importing their package."""
    spec = find_spec("citeproc")
    folder = os.path.join(os.path.dirname(spec.origin or ""), "data", "locales") if spec else ""
    if not os.path.isfile(os.path.join(folder, "locales.json")):
        raise CslError("CSL's locale files are missing; run: pip install --upgrade citeproc-py")
    return folder
