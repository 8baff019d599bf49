"""Asking the core about the outlines of a project, and finding its result for each placeholder."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import cast

from docutils import nodes

from refer_core import (
    Commands,
    Engine,
    Entry,
    Group,
    Item,
    Label,
    Link,
    ListRequest,
    Mark,
    Place,
    Records,
    Run,
)
from refer_core.hosts.sphinx.markup import MEANINGS
from refer_core.hosts.sphinx.settings import SphinxSettings
from sphinx_refer.facts import END, Facts, ListFacts, MarkFacts, TextFacts
from sphinx_refer.placeholders import citations_from

#: The facts that the core is told about.
ItemFacts = MarkFacts | ListFacts | TextFacts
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


def as_item(facts: ItemFacts) -> Item:
    """What the core is told about a placeholder."""
    page = facts["page"]
    if facts["kind"] == "mark":
        return Group([*citations_from(facts["citations"])], page=page, **facts["group"])
    place = Place(*facts["place"])
    if facts["kind"] == "list":
        uncited = list(citations_from(facts["uncited"]))
        return ListRequest(uncited=uncited, page=page, place=place, **facts["request"])
    if facts["kind"] == "records":
        return Records(facts["text"], place=place)
    folders = [os.path.dirname(place.file) or os.curdir]
    return Commands(
        facts["text"], page=page, place=place, folders=folders, read_files=facts["read_files"]
    )


class Results:
    """The mark or the list for each placeholder of a project."""

    def __init__(
        self,
        outline: Sequence[Facts],
        engine: Engine,
        translate: Callable[[ItemFacts], Item] = as_item,
    ) -> None:
        """`outline` has the placeholders of every page, in reading order."""
        asked = [cast(ItemFacts, x) for x in outline if x["kind"] not in ("toctree", "notes")]
        resolution = engine.resolve([translate(facts) for facts in asked])
        self.diagnostics = resolution.diagnostics
        self.heading = resolution.heading
        self.language = resolution.language
        #: For each page, its marks and lists by their numbers.
        self.pages: defaultdict[str, dict[int, Mark | tuple[Entry, ...]]] = defaultdict(dict)
        for position, facts in enumerate(asked):
            if result := resolution.marks.get(position) or resolution.lists.get(position):
                self.pages[facts["page"]][facts["number"]] = result
        for page, entries in resolution.appended.items():
            self.pages[page][END] = entries

    @cached_property
    def labels(self) -> dict[str, Label]:
        """By key: the label of each listed work, or where it has none, its key."""
        labels: dict[str, Label] = {}
        for page, results in self.pages.items():
            for entry in (x for each in results.values() if isinstance(each, tuple) for x in each):
                runs = entry.label or (Run(f"[{entry.key}]"),)
                labels.setdefault(entry.key, Label(runs, Link(page, entry.anchor), ""))
        return labels

    def mark(self, facts: Facts) -> Mark | None:
        """The mark for a placeholder, unless that is hidden."""
        result = self._result(facts)
        return result if isinstance(result, Mark) else None

    def entries(self, facts: Facts) -> tuple[Entry, ...]:
        """The entries for a list, or for the end of a page."""
        result = self._result(facts)
        return result if isinstance(result, tuple) else ()

    def _result(self, facts: Facts) -> Mark | tuple[Entry, ...] | None:
        return self.pages.get(facts["page"], {}).get(facts["number"]) if "number" in facts else None


def translated(facts: ItemFacts, item: Item, settings: SphinxSettings) -> Item:
    """`item`, with what its role or directive adds if that is sphinxcontrib-bibtex's."""
    if facts["kind"] == "mark" and "bibtex" in facts and isinstance(item, Group):
        role = facts["bibtex"]["name"]
        look = "foot" if role.startswith("footcite") else settings.look
        return replace(item, natbib=MEANINGS[role]._replace(look=look))
    if facts["kind"] == "list" and "bibtex" in facts and isinstance(item, ListRequest):
        style, commands = settings.list_style(item.style, item.place) if item.style else ("", "")
        pattern, is_target = facts["bibtex"]["anchor"], facts["bibtex"]["layout"] == "citation"
        return replace(
            item,
            style=style,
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
