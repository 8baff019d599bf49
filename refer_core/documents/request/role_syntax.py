"""What stands between the backquotes of a role: ours, and sphinxcontrib-bibtex's."""

from __future__ import annotations

import re
from collections.abc import Iterator

from refer_core.sources.source_file import Span, trimmed
from refer_core.values import NamedTuple

# docutils has put a null in place of each backslash.
_BRACED = r"\{(?>(?:\0.|[^{}\0])*)}"
_OUR_CITATION = re.compile(rf"(?>(?:{_BRACED}|\0.|[^;])+)", re.DOTALL)
_NESTED = r"\{(?>(?:[^{}]|\{[^{}]*+})*)}"
_PEERS_CITATION = re.compile(rf"(?>(?:{_NESTED}|[^,])+)")


class RoleCitation(NamedTuple):
    """One citation of a role."""

    query: Span  #: Where its key or its keywords stand in the role's text.
    prefix: str = ""
    suffix: str = ""
    is_short: bool = False


def split_refer_role(text: str) -> list[RoleCitation]:
    """The citations in `{see }knuth art{, p. 3}; #aho`, in which a null is an escape."""
    citations = []
    for first, end in _pieces(_OUR_CITATION, text):
        early = text.startswith("#", first, end)
        prefix, start = _prefix(_BRACED, text, first + early, end)
        late = text.startswith("#", start, end)
        suffix, query = _suffix(rf"\0.|({_BRACED})", text, start + late, end)
        citations.append(RoleCitation(query, prefix, suffix, early or late))
    return citations


def split_cite_role(text: str) -> list[RoleCitation]:
    """The citations in `{see}knuth84{p. 3},aho86`."""
    citations = []
    for first, end in _pieces(_PEERS_CITATION, text):
        prefix, start = _prefix(_NESTED, text, first, end)
        suffix, query = _suffix(f"({_NESTED})", text, start, end)
        citations.append(RoleCitation(query, prefix, suffix))
    return citations


def _pieces(pattern: re.Pattern[str], text: str) -> Iterator[Span]:
    """Where each citation stands. A role with none has one that is empty."""
    spans = (trimmed(text, Span(*found.span())) for found in pattern.finditer(text))
    yield from [span for span in spans if span.start < span.end] or [Span(len(text), len(text))]


def _prefix(braced: str, text: str, start: int, end: int) -> tuple[str, int]:
    """The text in braces at `start`, if any, and where the rest begins."""
    found = re.compile(braced, re.DOTALL).match(text, start, end)
    return (found[0][1:-1], trimmed(text, Span(found.end(), end)).start) if found else ("", start)


def _suffix(braced: str, text: str, start: int, end: int) -> tuple[str, Span]:
    """The text in braces that ends at `end`, if any, and the span of what is before it."""
    for found in re.compile(braced, re.DOTALL).finditer(text, start, end):
        if found[1] and found.end() == end:
            return found[1][1:-1], trimmed(text, Span(start, found.start()))
    return "", trimmed(text, Span(start, end))
