"""Reading a CSL style, and refusing one that could not be run to its end."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from refer_core.csl.elements import Element, fault, read_xml
from refer_core.diagnostics import quoted
from refer_core.styles import catalogue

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
        #: Whether it is one of APA's, whose manual asks for some things that CSL cannot say.
        self.is_apa = bool(identifier and re.search(r"/apa(?:-|\s*$)", identifier.text))
        measurer = _Measurer(self)
        for section in filter(None, (citation, self.bibliography)):
            if not section.find("layout"):
                raise fault(file, section.line, f"<{section.name}> has no <layout>")
            measurer.size_of(section, 0)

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
        path = _parent_file(path, parent)
    raise fault(asked, 0, f"the style has more than the limit of {MAX_PARENTS} parents")


def _parent_file(path: str, link: Element) -> str:
    name = catalogue.name_in(link.get("href"))
    folder = os.path.dirname(path)
    above = [os.path.dirname(folder)] if os.path.basename(folder) == "dependent" else []
    for near in (os.path.join(each, f"{name}.csl") for each in (folder, *above)):
        if os.path.isfile(near) and not os.path.samefile(near, path):
            return near
    if packaged := catalogue.packaged_style(name):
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
