"""Reading a CSL style and its locale, and refusing a style that could not be run to its end."""

import json
import os
import re
from collections.abc import Iterator
from functools import cached_property
from importlib.util import find_spec
from typing import NamedTuple
from xml.parsers import expat

from refer_core.csl.output import styles_text
from refer_core.diagnostics import CslError, InputError, Place, quoted
from refer_core.languages import base_language
from refer_core.sources import files
from refer_core.styles import name_in, packaged_style

#: How deeply the elements of a file may nest.
MAX_NESTING = 100


class Element:
    """One element. Its name and those of its attributes have no namespace."""

    __slots__ = ("attributes", "children", "line", "name", "text")

    def __init__(self, name: str, attributes: dict[str, str], line: int = 0) -> None:
        self.name = name
        self.attributes = attributes
        self.line = line
        self.children: list[Element] = []
        self.text = ""

    def get(self, attribute: str, default: str = "") -> str:
        """The value of an attribute."""
        return self.attributes.get(attribute, default)

    def is_set(self, attribute: str) -> bool:
        """Whether an attribute is "true"."""
        return self.attributes.get(attribute) == "true"

    def find(self, name: str) -> "Element | None":
        """Its first child of that name."""
        return next((child for child in self.children if child.name == name), None)

    def find_all(self, name: str) -> "list[Element]":
        """Its children of that name."""
        return [child for child in self.children if child.name == name]

    def descendants(self) -> "Iterator[Element]":
        """Every element inside it, in no set order."""
        waiting = list(self.children)
        while waiting:
            element = waiting.pop()
            waiting += element.children
            yield element


def whole_number(text: str, default: int = 0) -> int:
    """The number in an attribute, or `default` if it holds something else."""
    text = text.strip()
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else default


def fault(path: str, line: int, message: str) -> CslError:
    """The error for a fault on a line of a style."""
    return CslError(message, Place(path, line))


def read_xml(path: str) -> Element:
    """The root element of a file."""
    try:
        data = files.read(path)
    except InputError as error:
        raise CslError(str(error)) from error
    return parse_xml(data, path)


def parse_xml(data: bytes, path: str) -> Element:
    """The root element of `data`, which came from the file `path`."""
    open_elements = [Element("", {})]
    parser = expat.ParserCreate()

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > MAX_NESTING:
            refuse(f"its elements are nested more than {MAX_NESTING} deep")
        if "xml:lang" in attributes:
            attributes["lang"] = attributes.pop("xml:lang")
        element = Element(name.rpartition(":")[2], attributes, parser.CurrentLineNumber)
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def add_text(text: str) -> None:
        open_elements[-1].text += text

    def refuse(reason: str) -> None:
        raise fault(path, parser.CurrentLineNumber, f"the style is refused: {reason}")

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.CharacterDataHandler = add_text
    parser.EntityDeclHandler = lambda *_: refuse("it defines entities, which CSL does not allow")
    try:
        parser.Parse(data, True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        reason = expat.ErrorString(error.code) if isinstance(error, expat.ExpatError) else error
        message = f"the style is not well-formed XML: {reason}"
        raise fault(path, parser.CurrentLineNumber, message) from error
    return open_elements[0].children[0]


MAX_PARENTS = 5
#: How deeply elements may nest, with each macro counted where it is called.
MAX_DEPTH = 120
#: How many elements one cite or entry may run through. Macros that call others twice multiply.
MAX_STEPS = 50_000
_CHARACTERS_PER_STEP = 50
#: Each of these attributes makes the output one level deeper.
_WRAPPERS = frozenset(
    """display font-style font-variant font-weight quotes text-decoration vertical-align
    """.split()  # noqa: SIM905 - a table of words
)


class Style:
    """An independent style. One that is broken raises a `CslError`."""

    def __init__(self, root: Element, file: str, language: str = "") -> None:
        """`language` is that of a dependent style which led to this one."""
        citation = root.find("citation")
        if root.name != "style" or citation is None:
            raise fault(file, root.line, "this is no CSL style: it has no <citation> element")
        self.root = root
        self.file = file
        #: The language that it has if none is chosen.
        self.language = language or root.get("default-locale")
        self.citation = citation
        self.bibliography = root.find("bibliography")
        self.macros = {macro.get("name"): macro for macro in root.find_all("macro")}
        #: Whether its citations stand in notes, and not in the text.
        self.makes_notes = root.get("class") == "note"
        categories = info.find_all("category") if (info := root.find("info")) else ()
        formats = (category.get("citation-format") for category in categories)
        #: Whether its citations name the authors, as against numbers or labels.
        self.names_authors = self.makes_notes or any(x.startswith("author") for x in formats)
        identifier = info.find("id") if info else None
        links = info.find_all("link") if info else ()
        origins = [link.get("href") for link in links if link.get("rel") in ("self", "template")]
        origins += [identifier.text] if identifier else []
        #: Whether it is one of APA's or made from one. Their manual asks for more than CSL can say.
        self.is_apa = any(re.search(r"/apa(?:-|\.csl|\s*$)", origin) for origin in origins)
        measurer = _Measurer(self)
        for section in filter(None, (citation, self.bibliography)):
            if not section.find("layout"):
                raise fault(file, section.line, f"<{section.name}> has no <layout>")
            measurer.size_of(section, 0)

    @cached_property
    def variables(self) -> set[str]:
        """The names of the variables that it asks for."""
        return {name for element in self.elements for name in element.get("variable").split()}

    @cached_property
    def elements(self) -> list[Element]:
        """Its sections, and each element that they can reach."""
        sections = list(filter(None, (self.citation, self.bibliography)))
        return sections + [each for section in sections for each in self.reached_from(section)]

    @cached_property
    def disambiguates(self) -> bool:
        """Whether it does anything to tell apart the works whose cites read the same."""
        return any(x.startswith("disambiguate") for each in self.elements for x in each.attributes)

    @property
    def numbers_as_cited(self) -> bool:
        """Whether one work bears on another's cite and entry only by taking a number."""
        sort = self.bibliography and self.bibliography.find("sort")
        is_sorted = sort and any(key.get("variable") != "citation-number" for key in sort.children)
        return not (is_sorted or self.names_authors or self.disambiguates)

    def reached_from(self, section: Element) -> Iterator[Element]:
        """The elements inside `section`, and those of every macro that it leads to."""
        waiting, seen = [section], set()
        while waiting:
            for element in waiting.pop().descendants():
                yield element
                if (name := _macro_called_by(element)) is not None and name not in seen:
                    seen.add(name)
                    waiting.append(self.macros[name])


def read_style(path: str) -> Style:
    """The style in a file; or for a dependent style, its parent with the dependent's language."""
    asked, language = path, ""
    for _ in range(MAX_PARENTS):
        root = read_xml(path)
        language = language or root.get("default-locale")
        links = info.find_all("link") if (info := root.find("info")) else []
        parent = next((link for link in links if link.get("rel") == "independent-parent"), None)
        if parent is None:
            return Style(root, path, language)
        path = _find_parent_file(path, parent)
    raise fault(asked, 0, f"the style has more than the limit of {MAX_PARENTS} parents")


def _find_parent_file(path: str, link: Element) -> str:
    name = name_in(link.get("href"))
    folder = os.path.dirname(path)
    above = [os.path.dirname(folder)] if os.path.basename(folder) == "dependent" else []
    for near in (os.path.join(each, f"{name}.csl") for each in (folder, *above)):
        if os.path.isfile(near) and not os.path.samefile(near, path):
            return near
    if packaged := packaged_style(name):
        return packaged
    raise fault(
        path,
        link.line,
        f"the style depends on {quoted(name)}, which we do not have; put its file beside this one",
    )


def _macro_called_by(element: Element) -> str | None:
    return element.attributes.get("macro") if element.name in ("text", "key") else None


class _Size(NamedTuple):
    """The most that an element can cost to render."""

    steps: int
    depth: int


class _Measurer:
    """Follows the macros of a style, once each, to find what would never end."""

    def __init__(self, style: Style) -> None:
        self._style = style
        #: By name. None stands for a macro that is being followed.
        self._macros: dict[str, _Size | None] = {}

    def size_of(self, element: Element, depth: int) -> _Size:
        """The size of an element that stands inside `depth` others."""
        sizes = []
        if depth <= MAX_DEPTH:
            sizes = [self.size_of(child, depth + 1) for child in element.children]
            if (name := _macro_called_by(element)) is not None:
                sizes.append(self._size_of_macro(name, element, depth + 1))
        steps = 1 + sum(map(len, element.attributes.values())) // _CHARACTERS_PER_STEP
        below = 0
        if sizes:
            inner, depths = zip(*sizes, strict=True)
            steps += max(inner) + len(inner) if element.name == "choose" else sum(inner)
            below = max(depths) + 1 + len(_WRAPPERS.intersection(element.attributes))
        if depth + below > MAX_DEPTH:
            self._refuse(element, f"its elements and macros are nested more than {MAX_DEPTH} deep")
        if steps > MAX_STEPS:
            self._refuse(element, f"its macros multiply to more than {MAX_STEPS:,} elements")
        return _Size(steps, below)

    def _size_of_macro(self, name: str, caller: Element, depth: int) -> _Size:
        if name not in self._macros:
            if name not in self._style.macros:
                raise fault(self._style.file, caller.line, f"there is no macro {quoted(name)}")
            self._macros[name] = None
            self._macros[name] = self.size_of(self._style.macros[name], depth)
        size = self._macros[name]
        if size is None:
            raise fault(self._style.file, caller.line, f"the macro {quoted(name)} calls itself")
        return size

    def _refuse(self, element: Element, reason: str) -> None:
        raise fault(self._style.file, element.line, f"the style is refused: {reason}")


# A locale: the terms, date formats and options of one language, as a style has amended them. The
# files come from the package citeproc-py, of which nothing else is used.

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
        files, amendments = _locale_elements(self.tag, style)
        for source in (*files, *amendments):
            self._apply_locale(source)
        self._label_sources = [files[0], files[-1], *amendments]
        self.has_punctuation_in_quote = self._options.get("punctuation-in-quote") == "true"
        self.has_ordinal_for_day_one_only = (
            self._options.get("limit-day-ordinals-to-day-1") == "true"
        )
        #: The opening and closing marks of a quotation, and then of one inside it.
        self.quotes = (
            (self.term("open-quote"), self.term("close-quote")),
            (self.term("open-inner-quote"), self.term("close-inner-quote")),
        )

    def for_layout(self, tag: str, style: Element) -> "Locale":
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
        """The term for each way in which the style, its language or English writes a label."""
        labels: dict[str, str] = {}
        for terms in (each for x in self._label_sources for each in x.find_all("terms")):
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
        if ("ordinal", "long", "") not in self._terms and self._term_in_gender(
            "ordinal-04", gender
        ):
            return f"{number}{self._suffix_as_in_first_csl(number, gender)}"
        for digits in (number % 100, number % 10):
            term = self._term_in_gender(f"ordinal-{digits:02}", gender)
            if term and _is_match(term.match, digits, number):
                return f"{number}{term.single}"
        term = self._term_in_gender("ordinal", gender)
        return f"{number}{term.single if term else ''}"

    def long_ordinal(self, number: int, gender: str = "") -> str:
        """`second` for 2. Past ten, it is the ordinal in digits."""
        term = self._term_in_gender(f"long-ordinal-{number:02}", gender)
        return term.single if term else self.ordinal(number, gender)

    def _suffix_as_in_first_csl(self, number: int, gender: str) -> str:
        """The ordinal suffix of `number`, among the four English ones of CSL 1.0."""
        digit = number % 10 if number % 10 in (1, 2, 3) and number % 100 // 10 != 1 else 4
        term = self._term_in_gender(f"ordinal-{digit:02}", gender)
        return term.single if term else ""

    def _term_in_gender(self, name: str, gender: str) -> Term | None:
        return self._terms.get((name, "long", gender)) or self._terms.get((name, "long", ""))

    def _apply_locale(self, source: Element) -> None:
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


def _locale_elements(tag: str, style: Element) -> tuple[list[Element], list[Element]]:
    """The `<locale>` elements of the files, and of the style. Each overrides those before it."""
    folder = _locale_folder()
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


def _locale_folder() -> str:
    """The folder of the locale files, found without importing their package."""
    spec = find_spec("citeproc")
    folder = os.path.join(os.path.dirname(spec.origin or ""), "data", "locales") if spec else ""
    if not os.path.isfile(os.path.join(folder, "locales.json")):
        raise CslError("CSL's locale files are missing; run: pip install --upgrade citeproc-py")
    return folder
