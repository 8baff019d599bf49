"""The quick fixes for a citation."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from refer_core.library.advice import nearest_keys, summary
from refer_core.library.database import Record
from refer_core.lsp.completion import Completer
from refer_core.lsp.spelling import citation_of
from refer_core.projects.checker import Checker, Use
from refer_core.projects.workspace import Document

_MOST_FIXES = 10
_MOST_BY_WORDS = 3


def fixes_for(
    use: Use, document: Document, checker: Checker, completer: Completer
) -> dict[str, str]:
    """Each text that could take the place of a citation, with a title for the fix."""
    search, fixes = checker.search_for(document), {}
    for record in islice(_meant(use, document, checker, completer), _MOST_FIXES):
        if (text := citation_of(record, use.cited, document, search)) and text != use.cited.query:
            fixes[text] = f"Cite {text}: {summary(record)}"
    return fixes


def _meant(
    use: Use, document: Document, checker: Checker, completer: Completer
) -> Iterator[Record]:
    """The works that its keywords find. With none, those that have a key or words like it."""
    search, query, offset = checker.search_for(document), use.cited.query, use.cited.span.start
    settings = search.settings_at(offset)
    found = [] if use.is_key else search.lookups.matches(query, settings).records
    if use.record and not use.problem:
        yield from (record for record in found if record.key)
        return
    yield from found
    if not use.is_key and (len(found) < 2 or not found[0].key):
        for key in nearest_keys(query, search.lookups.all_keys(settings)):
            yield from search.lookups.with_key(key, settings)[:1]
    if not (found or use.is_key):
        yield from islice(completer.best(query, document, offset, checker), _MOST_BY_WORDS)
