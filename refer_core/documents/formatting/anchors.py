"""Anchors for entries and marks, which change as little as they can when a document is edited."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping

from refer_core.documents.request.items import Group
from refer_core.documents.request.results import Link
from refer_core.library.keys import UniqueNames
from refer_core.text.words import loosely


def anchor(kind: str, page: str, name: str) -> str:
    """A name that HTML, LaTeX and Word all accept."""
    text = "-".join(filter(None, (kind, page, name)))
    return re.sub("[^A-Za-z0-9_]+", "-", text if text.isascii() else loosely(text)).strip("-")


def mark_links(groups: Mapping[int, Group]) -> dict[int, Link]:
    """An anchor for each mark, numbered through its page so that no other page can change it."""
    names, counts = UniqueNames(), Counter[str]()
    links = {}
    for position, group in groups.items():
        counts[group.page] += 1
        name = names.claim(anchor("cite", group.page, str(counts[group.page])))
        links[position] = Link(group.page, name)
    return links
