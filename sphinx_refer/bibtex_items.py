"""The placeholders of sphinxcontrib-bibtex as the core's items, and its names for warnings."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from docutils import nodes

from refer_core import Group, ListRequest
from refer_core.documents.request.items import AnyItem, DetailedList, KeyCitation, public_fields
from refer_core.hosts.sphinx.natbib import MEANINGS, natbib_group
from refer_core.hosts.sphinx.settings import SphinxSettings
from sphinx_refer.placeholders import citations_from
from sphinx_refer.results import ItemFacts

#: Its name for each of our codes. What it passes over in silence is no warning, for `-W`'s sake.
_SUBTYPES = {
    "missing": "key_not_found",
    "unreadable": "bibfile_error",
    "database": "bibfile_data_error",
    "ambiguous": "bibfile_data_error",
    "duplicate-entry": "duplicate_citation",
    "duplicate-label": "duplicate_label",
    "duplicate-anchor": "duplicate_id",
    "filter": "filter_syntax_error",
    "latex": "",
}


def translated(facts: ItemFacts, item: AnyItem, settings: SphinxSettings) -> AnyItem:
    """`item`, with what its role or directive adds if that is sphinxcontrib-bibtex's."""
    if facts["kind"] == "mark" and "bibtex" in facts and isinstance(item, Group):
        role = facts["bibtex"]["name"]
        look = "foot" if role.startswith("footcite") else settings.look
        citations = citations_from(facts["citations"], KeyCitation)
        return natbib_group(replace(item, citations=citations), MEANINGS[role]._replace(look=look))
    if facts["kind"] == "list" and "bibtex" in facts and isinstance(item, ListRequest):
        style, commands = settings.list_style(item.style, item.place) if item.style else ("", "")
        pattern, is_target = facts["bibtex"]["anchor"], facts["bibtex"]["layout"] == "citation"
        uncited = citations_from(facts["uncited"], KeyCitation)
        return DetailedList(
            **public_fields(replace(item, style=style, uncited=uncited)),
            commands=commands,
            key_prefix=facts["bibtex"]["key_prefix"],
            is_target=is_target,
            anchor=partial(_anchor, pattern) if pattern else None,
            is_numbered_alone=True,
            keeps_file_order=True,
            warns_of_duplicates=is_target,
        )
    return item


def warning_type(code: str) -> tuple[str, str] | None:
    """The type and subtype of a warning, or None if it is only to be logged."""
    if code not in _SUBTYPES:
        return "refer", code
    return ("bibtex", _SUBTYPES[code]) if _SUBTYPES[code] else None


def _anchor(pattern: str, key: str) -> str:
    return nodes.make_id(pattern.replace("{key}", key))
