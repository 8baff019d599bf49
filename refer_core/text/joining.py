"""Joining the parts of an entry without doubling their punctuation."""

from __future__ import annotations

import re
from collections.abc import Iterable

from refer_core.text.tokens import SIZE

#: The marks that are not written after each mark.
_ABSORBS = {".": ".", "?": ".,", "!": ".,", ",": ",", ":": ",", ";": ",;"}
#: Escapes that print nothing, or just a closing quote.
_UNSEEN = re.compile(rf"\\(?:f(?:\[\w*]|\(..|.)|{SIZE}|[&/,:%]|\([rc]q|\[[rc]q]|\*U)")
_CLOSING_QUOTES = "”’\"'"
#: No more than this much of the end of a text can be escapes and quotes that hide its last mark.
_TAIL = 60


def without_doubling(before: str, after: str) -> str:
    """`after` without its first mark, if the end of the plain text `before` makes that needless."""
    last = before.rstrip(_CLOSING_QUOTES)[-1:]
    doubled = after[:1] in tuple(_ABSORBS.get(last, "")) and not after.startswith("..")
    return after[1:] if doubled else after


def join_tidily(parts: Iterable[str]) -> str:
    """Pieces of troff text, joined. `Why?` and `.` give `Why?`, as `Inc.` and `.` give `Inc.`."""
    joined: list[str] = []
    tail = ""
    for part in filter(None, parts):
        kept = without_doubling(_UNSEEN.sub("", tail), part) if part[0] in ".,;" else part
        joined.append(kept)
        tail = (tail + kept[-_TAIL:])[-_TAIL:]
    return "".join(joined)
