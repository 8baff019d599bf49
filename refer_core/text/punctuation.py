"""The punctuation that refer looks for at the end of a line and in a field."""

from __future__ import annotations

from refer_core.text.tokens import HYPHENS, tokenise

#: What `move-punctuation` moves.
PUNCTUATION = (".", ",", ":", ";", "?", "!")
_SENTENCE_ENDS = (".", "?", "!")
_RANGE_DASHES = frozenset(
    (*HYPHENS, r"\(en", r"\[en]", r"\-", "\u2013", r"\[u2013]", "\u2212", r"\[u2212]")
)


def ends_with(text: str, characters: tuple[str, ...]) -> bool:
    """Whether the last token of `text` is one of `characters`, and not part of an escape."""
    return text.endswith(characters) and ("\\" not in text or len(tokenise(text)[-1]) == 1)


def ends_sentence(text: str) -> bool:
    """Whether `text` ends in a full stop, a question mark or an exclamation mark."""
    return ends_with(text, _SENTENCE_ENDS)


def split_punctuation(line: str) -> tuple[str, str]:
    """`line` without its last punctuation mark, and that mark."""
    return (line[:-1], line[-1]) if ends_with(line, PUNCTUATION) else (line, "")


def is_page_range(pages: str) -> bool:
    """Whether `pages` holds a dash of any spelling."""
    return not _RANGE_DASHES.isdisjoint(tokenise(pages) if "\\" in pages else pages)
