"""Zotero's fields in a Word file: the instructions that they hold, and the document's preferences.

A citation's field has its works inside it. Zotero uses those wherever the reader's library lacks a
work's URI, so a co-author needs none of our files.
"""

import hashlib
import json
import re
from base64 import b32encode
from collections.abc import Callable, Sequence
from html import escape
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

from refer_core.csl.styles import Element, Locale, read_style, read_xml
from refer_core.csl.variables import locator_in_words
from refer_core.documents.formatter import PAGE_LABELS, read_locator
from refer_core.documents.items import Citation, Slot
from refer_core.documents.results import Mark, Part, Resolution
from refer_core.hosts.pandoc.citeproc import shared_works
from refer_core.hosts.pandoc.tree import tagged
from refer_core.library.formats.csl.markup import write_markup
from refer_core.library.formats.csl.writer import csl_item
from refer_core.text.runs import Run

LIST_INSTRUCTION = 'ADDIN ZOTERO_BIBL {"uncited":[],"omitted":[],"custom":[]} CSL_BIBLIOGRAPHY'
_SCHEMA = "https://github.com/citation-style-language/schema/raw/master/csl-citation.json"
_STYLES = "http://www.zotero.org/styles/"
#: For a bundled style, the nearest that Zotero has. For the others, that is IEEE.
_NEAREST_STYLES = {"author-year": "chicago-author-date", "footnote": "chicago-notes-bibliography"}
#: Word allows no more in one property of a document.
_LONGEST_PROPERTY = 255


class Wording(NamedTuple):
    """What we have done to the sentence round a field, so that the way back can undo it.

    It is kept in the citation's id, since Zotero drops any property that it does not know.
    """

    form: str = ""  #: That of the citation; "texts" for several narratives; "" if it is not ours.
    names: str = ""  #: Those that stand before the field.
    has_brackets: bool = False  #: Whether the brackets round the field are ours.
    has_capital: bool = False  #: Whether we have given its prefix a capital.


def read_wording(identifier: str) -> Wording:
    """The wording in a citation's id."""
    values = dict(parse_qsl(identifier.partition("?")[2] if identifier.startswith("refer") else ""))
    form, names, brackets, capital = (values.get(name, "") for name in Wording._fields)
    return Wording(form, names, bool(brackets), bool(capital))


def divide_mark(mark: Mark, *, has_own_brackets: bool) -> tuple[list[Part], list[Part], list[Part]]:
    """The parts before a mark's field, in it and after it. Refresh writes all in a field anew."""
    before, inside = list(mark.parts[: mark.names_end]), list(mark.parts[mark.names_end :])
    if not (inside and isinstance(first := inside[0], Run)):
        return before, inside, []
    has_brackets = has_own_brackets and first.text.strip() == "(" and inside[-1] == Run(")")
    gap = re.match(r",? ?" if before or first.text == "," else "", first.text)
    length = len(first.text) if has_brackets else gap.end() if gap else 0
    before.append(first._replace(text=first.text[:length]))
    inside[0] = first._replace(text=first.text[length:])
    after = [inside.pop()] if has_brackets else []
    return [x for x in before if x.text], [x for x in inside if x.text], after


class ZoteroFields:
    """Writes the instructions for the citations of one document."""

    def __init__(self, resolution: Resolution, *, shows_lists: bool) -> None:
        settings = resolution.settings
        self._works = shared_works(resolution, shows_lists=shows_lists)
        self._count = 0
        self._style_id = _STYLES + _NEAREST_STYLES.get(settings.style, "ieee")
        self.makes_notes = not settings.accumulate
        self._prints_locators = True
        self._names_authors = self._style_id != _STYLES + "ieee"
        root, language = Element("style", {}), settings.language
        if settings.csl:
            style, info = read_style(settings.csl), read_xml(settings.csl).find("info")
            identifier = info.find("id") if info else None
            self._style_id = identifier.text.strip() if identifier else self._style_id
            self.makes_notes = style.makes_notes
            self._prints_locators = "locator" in style.variables
            self._names_authors = style.names_authors or style.makes_notes
            root, language = style.root, language or style.language
        self._locale = Locale(language, root)

    def instruction(
        self,
        cited: Sequence[tuple[Citation, str]],
        text: str,
        note: int,
        wording: Wording,
        *,
        is_fixed: bool,
    ) -> str:
        """The instruction of a mark which reads `text`. Each citation comes with its work's key.

        If it `is_fixed`, or has anything that Zotero cannot say, Zotero is told to keep our words.
        """
        self._count += 1
        items = [self._citation_item(citation, key, text) for citation, key in cited]
        prefix = cited[0][0].prefix
        if prefix and prefix.text[:1].islower() and text.startswith(prefix.text[0].upper()):
            wording = wording._replace(has_capital=True)
            items[0]["prefix"] = with_first_letter(items[0]["prefix"], str.upper)
        properties = {"formattedCitation": text, "plainCitation": text, "noteIndex": note}
        if is_fixed or not all(self._can_zotero_say(*each) for each in cited):
            properties["dontUpdate"] = True
        if len(cited) > 1 and any(x.prefix or x.form == "text" for x, _ in cited):
            properties["unsorted"] = True  # Their order is part of the sentence.
        query = urlencode({name: value for name, value in wording._asdict().items() if value})
        data = {
            "citationID": f"refer{self._count}?{query}",
            "properties": properties,
            "citationItems": items,
            "schema": _SCHEMA,
        }
        return f"ADDIN ZOTERO_ITEM CSL_CITATION {json.dumps(data, ensure_ascii=False)}"

    def _can_zotero_say(self, citation: Citation, key: str) -> bool:
        if citation.form not in ("normal", "short", "text") or citation.is_bare:
            return False
        shows_names = self._names_authors and citation.form == "normal"
        return not (shows_names and any(x.is_others for x in self._works[key].lead_people))

    def _citation_item(self, citation: Citation, key: str, text: str) -> dict[str, Any]:
        work = self._works[key]
        data = csl_item(work, key, write_markup, self._locale.tag)
        for role, names in work.names.items():
            if len(names) > 1 and names[-1].is_others:  # Zotero would print "others" as a name.
                data[role][-2:] = [_with_et_al(data[role][-2], self._locale.term("et-al"))]
        own_uri = str(work.source_fields.get("id", ""))
        uri = own_uri if own_uri.startswith("http://zotero.org/") else uri_for(key)
        suffix = _as_markup(citation.suffix)
        label, locator, rest = read_locator(suffix, PAGE_LABELS | self._locale.locator_labels)
        if locator and not (label and self._prints_locators):  # Zotero would add `p.`, or drop it.
            typed = suffix.removesuffix(rest).strip(" ,{}")
            words = locator_in_words(label, locator, self._locale) if typed == locator else typed
            # After a raised number we bracket it, or else `1, p. 4,5` would hide the work 5.
            is_bracketed = re.search(rf"\d\([^()]*{re.escape(locator[-1])}\)", text)
            locator, rest = "", f"({words}){rest}" if is_bracketed else f", {words}{rest}"
        optional = {
            "prefix": _as_markup(citation.prefix).strip(),
            "locator": locator,
            "label": locator and label,
            "suffix": rest,
            "suppress-author": citation.form in ("short", "text"),
        }
        item = {"id": key, "uris": [uri], "itemData": data | {"citation-key": key}}
        return item | {name: value for name, value in optional.items() if value}

    def preferences(self) -> dict[str, str]:
        """The custom properties of the document that tell Zotero its style."""
        notes = '<pref name="noteType" value="1"/>' * self.makes_notes
        xml = (
            '<data data-version="3"><session id="refer"/>'
            f'<style id="{escape(self._style_id)}" locale="{escape(self._locale.tag)}" '
            'hasBibliography="1" bibliographyStyleHasBeenSet="1"/>'
            f'<prefs><pref name="fieldType" value="Field"/>{notes}</prefs></data>'
        )
        starts = enumerate(range(0, len(xml), _LONGEST_PROPERTY), 1)
        return {f"ZOTERO_PREF_{n}": xml[start : start + _LONGEST_PROPERTY] for n, start in starts}


def _as_markup(slot: Slot | None) -> str:
    """The writer's text with CSL's tags, which Zotero reads in a prefix or a suffix."""
    if not slot:
        return ""
    return tagged(slot.content).replace("\n", " ") if slot.content else slot.text


def with_first_letter(markup: str, change: Callable[[str], str]) -> str:
    """Text with CSL's tags, in which the case of the first letter has been changed."""
    return re.sub(r"(?<![<\w/])\w", lambda letter: change(letter[0]), markup, count=1)


def _with_et_al(name: dict[str, Any], et_al: str) -> dict[str, Any]:
    part = "literal" if "literal" in name else "suffix"
    return name | {part: f"{name.get(part, '')} {et_al}".strip()}


def uri_for(key: str) -> str:
    """Make a work's URI from its key alone. By that, Zotero knows two citations for one work."""
    name = b32encode(hashlib.sha256(key.encode()).digest()).decode()[:8]
    return f"http://zotero.org/users/local/refer/items/{name}"
