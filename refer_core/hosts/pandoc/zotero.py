"""Zotero's fields in a Word file: the instructions that they hold, and the document's preferences.

A citation's field has its works inside it. Zotero uses those wherever the reader's library lacks a
work's URI, so a co-author needs none of our files.
"""

import hashlib
import json
from base64 import b32encode
from collections.abc import Sequence
from html import escape
from typing import Any

from refer_core.csl.styles import Element, Locale, read_style, read_xml
from refer_core.documents.formatter import PAGE_LABELS, read_locator
from refer_core.documents.items import Citation
from refer_core.documents.results import Resolution
from refer_core.hosts.pandoc.citeproc import shared_works
from refer_core.library.formats.csl.markup import write_markup
from refer_core.library.formats.csl.writer import csl_item

LIST_INSTRUCTION = 'ADDIN ZOTERO_BIBL {"uncited":[],"omitted":[],"custom":[]} CSL_BIBLIOGRAPHY'
_SCHEMA = "https://github.com/citation-style-language/schema/raw/master/csl-citation.json"
_STYLES = "http://www.zotero.org/styles/"
#: For a bundled style, the nearest that Zotero has. For the others, that is IEEE.
_NEAREST_STYLES = {"author-year": "chicago-author-date", "footnote": "chicago-notes-bibliography"}
#: Word allows no more in one property of a document.
_LONGEST_PROPERTY = 255


class ZoteroFields:
    """Writes the instructions for the citations of one document."""

    def __init__(self, resolution: Resolution, *, shows_lists: bool) -> None:
        settings = resolution.settings
        self._works = shared_works(resolution, shows_lists=shows_lists)
        self._count = 0
        self._style_id = _STYLES + _NEAREST_STYLES.get(settings.style, "ieee")
        self._makes_notes = not settings.accumulate
        root, language = Element("style", {}), settings.language
        if settings.csl:
            style, info = read_style(settings.csl), read_xml(settings.csl).find("info")
            identifier = info.find("id") if info else None
            self._style_id = identifier.text.strip() if identifier else self._style_id
            self._makes_notes = style.makes_notes
            root, language = style.root, language or style.language
        self._locale = Locale(language, root)

    def instruction(self, cited: Sequence[tuple[Citation, str]], text: str, note: int) -> str:
        """The instruction of a mark which reads `text`. Each citation comes with its work's key."""
        self._count += 1
        properties = {"formattedCitation": text, "plainCitation": text, "noteIndex": note}
        if any(x.form not in ("normal", "short", "text") or x.is_bare for x, _ in cited):
            properties["dontUpdate"] = True  # Zotero has no such form, so it keeps our words.
        data = {
            "citationID": f"refer{self._count}",
            "properties": properties,
            "citationItems": [self._citation_item(citation, key) for citation, key in cited],
            "schema": _SCHEMA,
        }
        return f"ADDIN ZOTERO_ITEM CSL_CITATION {json.dumps(data, ensure_ascii=False)}"

    def _citation_item(self, citation: Citation, key: str) -> dict[str, Any]:
        work = self._works[key]
        data = csl_item(work, key, write_markup, self._locale.tag)
        own_uri = str(work.source_fields.get("id", ""))
        uri = own_uri if own_uri.startswith("http://zotero.org/") else _uri_for(key)
        suffix = citation.suffix.text if citation.suffix else ""
        label, locator, rest = read_locator(suffix, PAGE_LABELS | self._locale.locator_labels)
        optional = {
            "prefix": citation.prefix.text.strip() if citation.prefix else "",
            "locator": locator,
            "label": locator and label,
            "suffix": rest,
            "suppress-author": citation.form in ("short", "text"),
        }
        item = {"id": key, "uris": [uri], "itemData": data | {"citation-key": key}}
        return item | {name: value for name, value in optional.items() if value}

    def preferences(self) -> dict[str, str]:
        """The custom properties of the document that tell Zotero its style."""
        notes = '<pref name="noteType" value="1"/>' * self._makes_notes
        xml = (
            '<data data-version="3"><session id="refer"/>'
            f'<style id="{escape(self._style_id)}" locale="{escape(self._locale.tag)}" '
            'hasBibliography="1" bibliographyStyleHasBeenSet="1"/>'
            f'<prefs><pref name="fieldType" value="Field"/>{notes}</prefs></data>'
        )
        starts = enumerate(range(0, len(xml), _LONGEST_PROPERTY), 1)
        return {f"ZOTERO_PREF_{n}": xml[start : start + _LONGEST_PROPERTY] for n, start in starts}


def _uri_for(key: str) -> str:
    """Make a work's URI from its key alone. By that, Zotero knows two citations for one work."""
    name = b32encode(hashlib.sha256(key.encode()).digest()).decode()[:8]
    return f"http://zotero.org/users/local/refer/items/{name}"
