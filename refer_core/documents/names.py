"""Keys for works, and anchors for entries and marks, that change as little as they can."""

from __future__ import annotations

import re
from collections import Counter

from refer_core.databases.fields import first, lead_name, parse_fields
from refer_core.search.words import loosely
from refer_core.text.dates import split_year

_LONGEST = 60


class UniqueNames:
    """Hands out each name once, and after that with a number."""

    def __init__(self) -> None:
        self._uses: Counter[str] = Counter()
        self._taken: set[str] = set()

    def claim(self, wanted: str) -> str:
        """`wanted`, or `wanted-2` if that is taken, and so on."""
        name = wanted
        while name.lower() in self._taken:
            self._uses[wanted] += 1
            name = f"{wanted}-{self._uses[wanted] + 1}"
        self._taken.add(name.lower())
        return name


def natural_key(record: str) -> str:
    """The citation key of a record: its own, or one such as `knuth1968art`."""
    fields = parse_fields(record)
    for name in "LKF":
        if re.fullmatch(r'\w[^\s,;{}()\\"#%~=]*', key := first(fields, name).strip()):
            return key
    author = lead_name(fields)
    words = (x for x in loosely(first(fields, "T")[:200]).split() if x not in ("the", "a", "an"))
    parts = (loosely(author[:200]), split_year(first(fields, "D"))[1], next(words, ""))
    return "".join("".join(parts).split())[:_LONGEST] or "work"


def anchor(kind: str, page: str, name: str) -> str:
    """A name that HTML, LaTeX and Word all accept."""
    text = "-".join(filter(None, (kind, page, name)))
    return re.sub("[^A-Za-z0-9_]+", "-", text if text.isascii() else loosely(text)).strip("-")
