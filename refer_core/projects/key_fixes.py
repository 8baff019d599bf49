"""Writing a citation of a given work at a given place, for the editor and for `lint --fix`."""

from __future__ import annotations

import json
import re

from refer_core.hosts.pandoc.scanner import KEY
from refer_core.hosts.scanning import Cited, Markup
from refer_core.library.database import Record
from refer_core.projects.checker import Checker, Search
from refer_core.projects.navigation import Location, located_edits
from refer_core.projects.workspace import Document
from refer_core.sources.document_names import Syntax
from refer_core.sources.source_file import Edit
from refer_core.text.dates import split_year
from refer_core.text.words import loosely
from refer_core.works.fields import first, lead_name, parse_fields

_MOST_TITLE_WORDS = 6


def key_fixes(document: Document, checker: Checker) -> tuple[dict[Location, str], int]:
    """The edits that put a work's key in place of whatever else surely finds it, and how many do.

    Those are keywords, an alias, and the key in another case.
    """
    edits = []
    for use in checker.uses(document):
        cited, record = use.cited, use.record
        is_sure = use.is_key or not (use.problem or cited.is_bare)
        if record and record.key and is_sure and cited.query != record.key:
            text = citation_of(record, cited, document, checker.search_for(document))
            if text and text != document.text[slice(*cited.span)]:
                edits.append(Edit(cited.span, text))
    return located_edits(document, edits), len(edits)


def citation_of(record: Record, cited: Cited, document: Document, search: Search) -> str | None:
    """What to put in place of `cited` so that it finds `record`, or None if nothing would."""
    settings = search.settings_at(cited.span.start)
    keys_only = cited.markup.takes_keys_only
    joiner = "-" if cited.markup in (Markup.PANDOC, Markup.BRACED) else " "
    key = record.key.replace(" ", joiner)
    for query in filter(None, [key] if key else map(joiner.join, _keyword_choices(record))):
        if search.lookups.matches(query, settings, keys_only=keys_only).records == [record]:
            return escaped_key(query, cited, document)
    return None


def escaped_key(query: str, cited: Cited, document: Document) -> str:
    """A key, with the braces or backslashes that it needs in place of `cited`."""
    if cited.markup is Markup.PANDOC and not re.fullmatch(KEY, query):
        query = f"{{{query}}}"
    elif cited.markup is Markup.REFER_ROLE:
        query = re.sub(r"[;,{}`\\]|\A[-@#]", r"\\\g<0>", query)
    is_json = document.syntax is Syntax.NOTEBOOK
    return json.dumps(query, ensure_ascii=False)[1:-1] if is_json else query


def _keyword_choices(record: Record) -> list[list[str]]:
    """The author and the year, and then those with more and more of the title."""
    fields = parse_fields(record.text)
    start = loosely(f"{lead_name(fields)} {split_year(first(fields, 'D'))[1]}").split()
    title = [word for word in loosely(first(fields, "T")).split() if len(word) > 2]
    return [start + title[:count] for count in range(min(len(title), _MOST_TITLE_WORDS) + 1)]
