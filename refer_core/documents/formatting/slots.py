"""The writer's own text in a mark: its spaces, its comma, and the locator that it may start with.

A locator says where in a work to look. As in pandoc, a bare number is a page, and braces make a
locator of anything: `[@k, 2]` gives `[1, p. 2]`, and `[@k{iv}, and more]` gives
`[1, p. iv, and more]`.
"""

from __future__ import annotations

import re

from refer_core.documents.items import Slot
from refer_core.languages.terms import Terms
from refer_core.regexes import lazy_regex
from refer_core.text.punctuation import starts_with_separator
from refer_core.text.runs import Run

#: A text that is longer is not searched for a locator.
MAX_LOCATOR = 1000

_ROMAN = r"(?=[ivxlc])c{0,3}(?:xc|xl|l?x{0,3})(?:ix|iv|v?i{0,3})(?<=[ivxlc])"
#: `12`, `S12a`, `3.1`, `xiv` or `XIV`. A lone capital is more likely a word, as `I` is.
_NUMBER = (
    rf"(?:[A-Za-z]{{0,2}}[0-9][0-9A-Za-z.:]*(?<![.:])|{_ROMAN}|(?=[A-Z]{{2}})(?i:{_ROMAN}))"
    r"(?![\w'’])"
)
_NUMBERS = rf"{_NUMBER}(?:(?:, ?| ?(?:[-–]|--) ?| & ){_NUMBER})*"
_PAGE_LABEL = r"(?i:pp?\.|pages?)[ \xa0]?"
_BRACED = lazy_regex(r"[, ]*\{([^{}]*)}")
_PAGES = lazy_regex(rf"[, ]*({_PAGE_LABEL})?({_NUMBERS})")
#: A label of another kind of locator, such as `chap.` or `§`.
_OTHER_LABEL = lazy_regex(r"[, ]*((?:[§¶]+[ \xa0]?|\w{1,6}\.[ \xa0]|[a-z]+[ \xa0])(?=[0-9IVX]))")
_OPENERS = tuple("([“‘«")


def prefix_parts(slot: Slot | None) -> list[Run | Slot]:
    """The text before a label, with a space after it if it is loose and has none."""
    if not slot:
        return []
    return [slot, Run(" ")] if slot.is_loose and needs_space_after(slot) else [slot]


def needs_space_after(prefix: Slot) -> bool:
    """Whether the text before a label would run into it."""
    return not (prefix.text[-1:].isspace() or prefix.text.endswith(_OPENERS))


def suffix_parts(slot: Slot | None, terms: Terms) -> list[Run | Slot]:
    """The text after a label. If it is loose, it gets its comma and the label of its pages."""
    if not slot:
        return []
    if not slot.is_loose:
        return [slot]
    start, *others = pieces_of(slot)
    if isinstance(start, str) and (written := _with_locator(start, terms)) not in (None, start):
        rest = [Run(piece) if isinstance(piece, str) else piece for piece in others]
        return [*([Run(written)] if written else []), *rest]
    return [slot] if starts_with_separator(slot.text) else [Run(", "), slot]


def without_page_label(suffix: str) -> str:
    """`, p. 3` as `, 3`, which is a page in every language."""
    found = _PAGES.match(suffix[:MAX_LOCATOR])
    return suffix[: found.start(1)] + suffix[found.end(1) :] if found and found[1] else suffix


def pieces_of(slot: Slot) -> list[str | Slot]:
    """The writer's text: strings for the plain words, and slots for the rest."""
    pieces: list[str | Slot] = []
    for piece in slot.pieces or [slot.text if slot.content is None else slot]:
        if pieces and isinstance(last := pieces[-1], str) and isinstance(piece, str):
            pieces[-1] = last + piece
        else:
            pieces.append(piece)
    return pieces


def _with_locator(text: str, terms: Terms) -> str | None:
    """`text` with the locator that it starts with written out, or None if it has none."""
    if len(text) > MAX_LOCATOR:
        return None
    if found := _BRACED.match(text):
        locator, rest = found[1].strip(), text[found.end() :]
        if not locator:
            return rest
        pages = _PAGES.fullmatch(locator)
        return f", {_pages(pages[2], terms) if pages else locator}{rest}"
    if found := _PAGES.match(text):
        return f", {_pages(found[2], terms)}{text[found.end() :]}"
    if found := _OTHER_LABEL.match(text):
        return f", {text[found.start(1) :]}" if found[1].strip()[-1] in ".§¶" else None
    return None


def _pages(numbers: str, terms: Terms) -> str:
    label = terms.pages if re.search("[-–,&]", numbers) else terms.page
    return f"{label}\xa0{re.sub(' ?--? ?', '–', numbers)}"
