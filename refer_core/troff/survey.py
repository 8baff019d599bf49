"""What a look ahead at a document says about how it prints its references."""

from __future__ import annotations

import re
from functools import cached_property


class Survey:
    """The documents of a run. They are searched only if a style needs to know."""

    def __init__(self) -> None:
        self.texts: list[str] = []

    @cached_property
    def has_own_layout(self) -> bool:
        """Whether the writer defines the macro that prints an entry."""
        return self._has(r"de1?[ \t]+\]\[")

    @cached_property
    def numbers_bibliography(self) -> bool:
        """Whether mom has been told to number the entries itself."""
        return self._has(r"BIBLIOGRAPHY_TYPE[ \t]+LIST")

    @cached_property
    def names_bibliography(self) -> bool:
        """Whether the writer gives mom a heading for the list."""
        return self._has("BIBLIOGRAPHY_STRING[ \t]")

    @cached_property
    def heads_list(self) -> bool:
        """Whether a list follows a heading of the writer's in mom, with no text between them."""
        requests = r"(?>(?:\.(?!\[|HEADING).*\n|\n){0,10})"
        return self._has(rf"HEADING[ \t].*\n{requests}(?:\.\[\s*\$LIST\$|\Z)")

    @cached_property
    def chooses_note_markers(self) -> bool:
        """Whether the writer tells mom how to mark footnotes."""
        return self._has("FOOTNOTE_MARKER_STYLE[ \t]")

    def _has(self, request: str) -> bool:
        return any(re.search(rf"(?m)^\.[ \t]*{request}", text) for text in self.texts)
