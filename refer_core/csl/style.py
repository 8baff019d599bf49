"""Reading a CSL style, so that pandoc gets one that stands alone and needs no network."""

from __future__ import annotations

import os
import re
from functools import lru_cache
from typing import NamedTuple
from xml.parsers import expat

from refer_core.diagnostics import CslError, InputError, quoted
from refer_core.sources import files
from refer_core.styles import catalogue

_MAX_PARENTS = 5
_DEFAULT_LOCALE = r"""\sdefault-locale\s*=\s*(?:"[^"]*"|'[^']*')"""
_SUBSTITUTE = r"""\ssubsequent-author-substitute\s*=\s*(?:"[^"]*"|'[^']*')"""


class Style(NamedTuple):
    """An independent style."""

    name: str  #: The file that was asked for.
    file: str  #: The file that it was read from, which may be that of a parent.
    xml: str
    locale: str  #: The language that it has if none is chosen.
    makes_notes: bool
    names_authors: bool  #: Whether its marks name the authors, as against numbers or labels.

    def sorted_by(self, keys: str) -> Style:
        """The style with another order for its list. `keys` are CSL's `<key>` elements."""
        pattern = r"(?s)(<bibliography\b[^>]*>)(?:(?:(?!<layout\b).)*?<sort\b.*?</sort>)?"
        sort = f"<sort>{keys}</sort>"
        return self._replace(xml=re.sub(pattern, lambda found: found[1] + sort, self.xml))

    def with_own_locale(self) -> str:
        """The XML, with the language of the dependent style that was asked for."""
        xml = re.sub(_DEFAULT_LOCALE, "", self.xml, count=1)
        return re.sub(r"<style\b", lambda _: f'<style default-locale="{self.locale}"', xml, count=1)

    def repeating_authors(self) -> Style:
        """The style with no dash in place of the authors that an entry shares with the last."""
        return self._replace(xml=re.sub(_SUBSTITUTE, "", self.xml))


def read_style(path: str) -> Style:
    """The style in a file; or for a dependent style, its parent with the dependent's language."""
    asked, locale = path, ""
    for _ in range(_MAX_PARENTS):
        try:
            data = files.read(path)
        except InputError as error:
            raise CslError(str(error)) from error
        elements = _elements(path, data)
        style = next((each for name, each in elements if name == "style"), {})
        locale = locale or style.get("default-locale", "")
        parent = next((x for _, x in elements if x.get("rel") == "independent-parent"), None)
        if parent is None:
            if "citation" not in dict(elements):
                raise CslError(f"'{path}' is no CSL style: it has no <citation> element")
            category = next(
                (x["citation-format"] for _, x in elements if "citation-format" in x), ""
            )
            names_authors = category.startswith("author") or style.get("class") == "note"
            xml = data.decode("utf-8-sig", "replace")
            return Style(asked, path, xml, locale, style.get("class") == "note", names_authors)
        path = _parent(path, parent.get("href", ""))
    raise CslError(f"the style '{asked}' has more than the limit of {_MAX_PARENTS} parents")


@lru_cache(maxsize=_MAX_PARENTS)
def _elements(path: str, data: bytes) -> list[tuple[str, dict[str, str]]]:
    """Each element's name and attributes, with no namespace."""
    elements: list[tuple[str, dict[str, str]]] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if any(":" in key for key in attributes):
            attributes = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        elements.append((name.rpartition(":")[2], attributes))

    def refuse(*_: object) -> None:
        raise CslError(f"the style '{path}' defines entities, which CSL does not allow")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse
    try:
        parser.Parse(data, True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise CslError(f"the style '{path}' is not well-formed XML: {error}") from error
    return elements


def _parent(path: str, address: str) -> str:
    name = catalogue.name_in(address)
    folder = os.path.dirname(path)
    above = [os.path.dirname(folder)] if os.path.basename(folder) == "dependent" else []
    for near in (os.path.join(each, f"{name}.csl") for each in (folder, *above)):
        if os.path.isfile(near) and not os.path.samefile(near, path):
            return near
    if packaged := catalogue.packaged_style(name):
        return packaged
    advice = "" if catalogue.is_installed() else f", or {catalogue.INSTALL}"
    raise CslError(
        f"the style '{path}' depends on {quoted(name)}, which we do not have; "
        f"put that style's file beside it{advice}"
    )
