"""The classic citation, between `.[` and `.]`."""

from __future__ import annotations

from refer_core.encoding import composed
from refer_core.search.library import normal_keywords
from refer_core.values import NamedTuple

LIST = "$LIST$"


class ClassicCitation(NamedTuple):
    """The parts of a citation."""

    keywords: str
    fields: str
    opening: str
    closing: str
    short: bool
    opens: bool  #: Whether the opening bracket is used.
    closes: bool


def parse_citation(opening: str, body: str, closing: str) -> ClassicCitation | None:
    """The citation that has these lines between `.[` and `.]`, or None for `$LIST$`."""
    if body.strip() == LIST:
        return None
    keywords, percent, fields = ("\n" + body).partition("\n%")
    keywords = normal_keywords(keywords)
    start = next((n for n, each in enumerate(keywords) if each.isalnum()), len(keywords))
    flags = keywords[:start]
    if "\\" in flags and start < len(keywords):
        start = flags.index("\\")
    plain = not (opening or closing)
    return ClassicCitation(
        keywords[start:],
        composed(percent[1:] + fields),
        opening,
        closing,
        "#" in flags,
        plain or "[" in flags,
        plain or "]" in flags,
    )
