"""The file and line of each citation, for a host that keeps none."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from refer_core.diagnostics import InputError, Place
from refer_core.documents.request.items import Citation
from refer_core.sources.source_file import LineCounter


class CitationPlaces:
    """Where the citations of pandoc's input files stand. Each place is handed out once."""

    def __init__(self, names: Iterable[str]) -> None:
        self._places: dict[tuple[str, bool], deque[Place]] = {}
        for name in names:
            with suppress(InputError):  # Such as a pipe, which pandoc has emptied.
                self._add(name)

    def _add(self, name: str) -> None:
        """The scanners are imported only here, since most runs do not know their inputs."""
        from refer_core.hosts.setup import read_text
        from refer_core.hosts.syntaxes import scan_text
        from refer_core.sources.document_names import Syntax, syntax_by_name

        syntax = syntax_by_name(name)
        if syntax not in (Syntax.MARKDOWN, Syntax.NOTEBOOK):
            return
        text = read_text(name)
        lines = LineCounter(partial(text.count, "\n"))
        for cited in scan_text(text, syntax).citations:
            place = Place(name, lines.before(cited.span.start) + 1)
            for query in {cited.query, cited.query + cited.rest}:
                self._places.setdefault((query, cited.is_bare), deque()).append(place)

    def located(self, citation: Citation) -> Citation:
        """`citation`, at the next place that has its key."""
        for is_bare in (citation.doubtful, not citation.doubtful):
            if places := self._places.get((citation.keywords, is_bare)):
                return replace(citation, place=places.popleft())
        return citation
