"""Asking the core about the outlines of a project, and finding its result for each placeholder."""

import os
from collections import defaultdict
from collections.abc import Callable, Sequence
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
from sphinx_refer.placeholders import END, Saved, SavedList, SavedMark, SavedText, citations_from

#: The state that the core is told about.
SavedItem = SavedMark | SavedList | SavedText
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


def as_item(state: SavedItem) -> Item:
    """What the core is told about a placeholder."""
    page = state["page"]
    if state["kind"] == "mark":
        return Group([*citations_from(state["citations"])], page=page, **state["group"])
    place = Place(*state["place"])
    if state["kind"] == "list":
        uncited = list(citations_from(state["uncited"]))
        return ListRequest(uncited=uncited, page=page, place=place, **state["request"])
    if state["kind"] == "records":
        return Records(state["text"], place=place)
    folders = [os.path.dirname(place.file) or os.curdir]
    return Commands(
        state["text"], page=page, place=place, folders=folders, read_files=state["read_files"]
    )


class Results:
    """The mark or the list for each placeholder of a project."""

    def __init__(
        self,
        outline: Sequence[Saved],
        engine: Engine,
        translate: Callable[[SavedItem], Item] = as_item,
    ) -> None:
        """`outline` has the placeholders of every page, in reading order."""
        asked = [cast(SavedItem, x) for x in outline if x["kind"] not in ("toctree", "notes")]
        resolution = engine.resolve([translate(state) for state in asked])
        self.diagnostics = resolution.diagnostics
        self.heading = resolution.heading
        self.language = resolution.language
        #: For each page, its marks and lists by their numbers.
        self.pages: defaultdict[str, dict[int, Mark | tuple[Entry, ...]]] = defaultdict(dict)
        for position, state in enumerate(asked):
            if result := resolution.marks.get(position) or resolution.lists.get(position):
                self.pages[state["page"]][state["number"]] = result
        for page, entries in resolution.appended.items():
            self.pages[page][END] = entries

    @cached_property
    def labels(self) -> dict[str, Label]:
        """By key: the label of each listed work, or where it has none, its key."""
        labels: dict[str, Label] = {}
        for page, results in self.pages.items():
            lists = (each for each in results.values() if not isinstance(each, Mark))
            for entry in (x for each in lists for x in each):
                runs = entry.label or (Run(f"[{entry.key}]"),)
                labels.setdefault(entry.key, Label(runs, Link(page, entry.anchor), ""))
        return labels

    def mark(self, state: Saved) -> Mark | None:
        """The mark for a placeholder, unless that is hidden."""
        result = self._result_for(state)
        return result if isinstance(result, Mark) else None

    def entries(self, state: Saved) -> tuple[Entry, ...]:
        """The entries for a list, or for the end of a page."""
        result = self._result_for(state)
        return () if result is None or isinstance(result, Mark) else result

    def _result_for(self, state: Saved) -> Mark | tuple[Entry, ...] | None:
        return self.pages.get(state["page"], {}).get(state["number"]) if "number" in state else None


def translated(state: SavedItem, item: Item, settings: SphinxSettings) -> Item:
    """`item`, with what its role or directive adds if that is sphinxcontrib-bibtex's."""
    if state["kind"] == "mark" and "bibtex" in state and isinstance(item, Group):
        role = state["bibtex"]["name"]
        look = "foot" if role.startswith("footcite") else settings.look
        return item._replace(natbib=MEANINGS[role]._replace(look=look))
    if state["kind"] == "list" and "bibtex" in state and isinstance(item, ListRequest):
        style, commands = settings.list_style(item.style, item.place) if item.style else ("", "")
        pattern, is_target = state["bibtex"]["anchor"], state["bibtex"]["layout"] == "citation"
        return item._replace(
            style=style,
            commands=commands,
            key_prefix=state["bibtex"]["key_prefix"],
            is_target=is_target,
            anchor=partial(_anchor_from_pattern, pattern) if pattern else None,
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


def _anchor_from_pattern(pattern: str, key: str) -> str:
    return nodes.make_id(pattern.replace("{key}", key))
