"""Punctuation: that which refer moves past a mark, and joining text without doubling any."""

import re
from collections.abc import Iterable

from refer_core.regexes import lazy_regex
from refer_core.text.letters import HYPHENS, ROMAN, SIZE, tokenise

#: What `move-punctuation` moves.
PUNCTUATION = (".", ",", ":", ";", "?", "!")
_SENTENCE_ENDS = (".", "?", "!")
_RANGE_DASHES = frozenset(
    (*HYPHENS, r"\(en", r"\[en]", r"\-", "\u2013", r"\[u2013]", "\u2212", r"\[u2212]")
)
#: The marks that are not written after each mark.
_ABSORBS = {".": ".", "?": ".,", "!": ".,", ",": ",", ":": ",", ";": ",;"}
#: Escapes that print nothing, or just a closing quote.
_UNSEEN = lazy_regex(rf"\\(?:f(?:\[\w*]|\(..|.)|{SIZE}|[&/,:%]|\([rc]q|\[[rc]q]|\*U)")
_POSSESSIVE = lazy_regex(r"(?:['‘’]|\\\(cq|\\\[cq]|\\\[u2019])(s?)(?!\w)")
_CLOSING_QUOTES = "”’\"'"
#: No more than this much of the end of a text can be escapes and quotes that hide its last mark.
_TAIL = 60


#: Matches at the end of a text whose last word, with a stop, is an abbreviation. After the first
#: kind a sentence may end, and after the second it never does.
_MAY_END_SENTENCE = lazy_regex(
    r"\b(?:al|etc|Inc|Ltd|Co|Corp|Bros|Jr|Sr|spp?|(?:[^\W\d]+\.)+[^\W\d])\Z"
)
_NEVER_ENDS_SENTENCE = lazy_regex(
    r"\b(?:(?i:cf|vs|viz|e\.g|i\.e|refs?|figs?|eqs?|vols?|approx|ca)|Mrs?|Ms|Dr|Prof|St|Mt|No)\Z"
)
#: A text's last punctuation mark, with any space that French puts before it; and closing quotes.
_LAST_STOP = lazy_regex(
    r"""(?<![\s\\.,;:?!(\[])(?:([.,])((?:[”’"']|\\\([rc]q|\\\[[rc]q]|\\\*U)*)"""
    r"|([ \xa0\u202f]?[;:?!]))\Z"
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


def ends_in_abbreviation(text: str) -> bool:
    """Whether the last word of `text`, with a stop after it, would be a usual abbreviation."""
    tail = text[-_TAIL:]
    return bool(_MAY_END_SENTENCE.search(tail) or _NEVER_ENDS_SENTENCE.search(tail))


def split_stop(before: str, after: str) -> tuple[str, str]:
    """The text `before` a mark without the stop that ends it, and the stop to put after the mark.

    `kills.` gives `kills` and `.`. An abbreviation keeps its own, and a stop before a space stays.
    """
    found = _LAST_STOP.search(before, max(len(before) - _TAIL, 0))
    if not found:
        return before, ""
    stem, stop, quotes = before[: found.start()], found[1] or found[3], found[2] or ""
    word = re.match(r"\s*([^\W\d]*)(\d?)", after[:_TAIL])
    goes_on = after.startswith(PUNCTUATION) or bool(word and word[1].islower() and not word[2])
    if stop == "." and _NEVER_ENDS_SENTENCE.search(stem[-_TAIL:]):
        return before, ""
    if stop == "." and _MAY_END_SENTENCE.search(stem[-_TAIL:]):
        return before, "" if goes_on else stop
    if after.startswith(stop):
        return stem + quotes, ""
    is_ambiguous = after.startswith(PUNCTUATION) or (stop == "." and goes_on)
    return (before, "") if is_ambiguous else (stem + quotes, stop)


def is_page_range(pages: str) -> bool:
    """Whether `pages` holds a dash of any spelling."""
    return not _RANGE_DASHES.isdisjoint(tokenise(pages) if "\\" in pages else pages)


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


def starts_with_separator(suffix: str) -> bool:
    """Whether the text after a label starts with a space or a mark of its own."""
    return suffix[:1].isspace() or suffix[:1] in ",;:.)"


def split_possessive(name: str, after: str) -> tuple[str, str]:
    """The `’s` with which the text `after` a name starts, or "" if it has none; and the rest."""
    found = _POSSESSIVE.match(after)
    if not found or not (found[1] or name.endswith("s")):
        return "", after
    return "’" + found[1], after[found.end() :]


def continues_sentence(closing: str) -> bool:
    """Whether the text after `.]` is the writer's `.` or `’s`, and plainly no part of the mark."""
    return bool(re.fullmatch(rf"{_POSSESSIVE.pattern}.*|[.,;:!?]+|[.!?] .*", closing))


def split_final_stop(closing: str) -> tuple[str, str]:
    """The text after `.]` without the stop of the sentence, and that stop: `, p. 7` and `.`.

    A full stop counts only after a number or a bracket, since that of a word may be its own.
    """
    found = re.search(rf"(?:(?<=[0-9)\]])|(?<=[ ~\xa0–-])(?:{ROMAN}))[.?!]\Z|[^\\][,;:]\Z", closing)
    return (closing[:-1], closing[-1]) if found else (closing, "")


def is_signal(prefix: str) -> bool:
    """Whether the writer's words before a citation are just `see`, `cf.` or the like.

    Those speak of all the works that follow. Other words, such as `contra`, are about one.
    """
    signal = r"(?:see(?:\s+also)?|e\.\s?g\.|cf\.)[,:]?\s*"
    return bool(re.fullmatch(rf"(?i)\s*(?:but\s+)?(?:{signal}){{1,2}}", prefix))
