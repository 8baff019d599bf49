"""The attributes that most elements share: case, quotes, fonts, affixes and display."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise

from refer_core.csl.context import Context
from refer_core.csl.output import (
    Kind,
    Marked,
    Output,
    QuotationMarks,
    as_typed,
    styles_text,
    texts_of,
    with_texts,
)
from refer_core.languages import base_language
from refer_core.regexes import lazy_regex
from refer_core.text.runs import address_spans
from refer_core.works.capitals import STOP_WORDS, is_all_capitals, is_greek

_STOP_PHRASES = lazy_regex(
    r"\b(?:(?:according|back|close|due|prior|pursuant) to|(?:apart|far) from|as regards|rather than"
    r"|(?:ahead|because|instead|outside|regardless|that) of|such as|where as|vis-à-vis|[dl]’\w+)\b"
)
#: A word starts at its first letter or digit, and ends at a space, a dash or a slash.
_WORD = lazy_regex(r"[^\W_][^\s/–—‐-]*")
_LETTERS = lazy_regex(r"[\w’']+")
_ENDS_CLAUSE = lazy_regex(r"[:?!][”’\"')\]]*\s[\W_]*\Z")
#: What stands before a species, as in `E. coli`.
_GENUS = lazy_regex(r"(?<![\w.])[A-Z]\. \Z")
_GREEK = lazy_regex("[\u0370-\u03ffµ]")


def in_case(output: Output, case: str, language: str) -> Output:
    """`output` in one of CSL's cases. `language` is that of its work."""
    if case == "title" and not language.lower().startswith("en"):
        return output
    pieces = list(texts_of(output))
    is_turkic = base_language(language) in ("tr", "az")
    if case in ("lowercase", "uppercase"):
        change = _to_lower_case if case == "lowercase" else _to_upper_case
        texts = (text if keeps else _change_case(text, change, is_turkic) for text, keeps in pieces)
        return with_texts(output, texts)
    whole = "".join([text for text, _ in pieces])
    letters = list(whole)
    if case == "sentence":
        for position in _lowered_in_sentence(whole):
            letters[position] = _to_lower_case(whole[position], is_turkic)
    for position in _capital_positions(whole, case):
        letters[position] = _to_upper_case(whole[position], is_turkic)
    for start, end in address_spans(whole):
        letters[start:end] = whole[start:end]
    return with_texts(output, _cut_like(letters, pieces))


def _change_case(text: str, change: Callable[[str, bool], str], is_turkic: bool) -> str:
    """`text` in another case, apart from its addresses."""
    edges = [0, *(edge for span in address_spans(text) for edge in span), len(text)]
    parts = (text[start:end] for start, end in pairwise(edges))
    return "".join(x if n % 2 else change(x, is_turkic) for n, x in enumerate(parts))


def _cut_like(letters: list[str], pieces: list[tuple[str, bool]]) -> Iterator[str]:
    start = 0
    for text, keeps_case in pieces:
        yield text if keeps_case else "".join(letters[start : start + len(text)])
        start += len(text)


def _to_lower_case(text: str, is_turkic: bool) -> str:
    return (text.replace("I", "ı").replace("İ", "i") if is_turkic else text).lower()


def _to_upper_case(text: str, is_turkic: bool) -> str:
    return (text.replace("i", "İ") if is_turkic else text).upper()


def _lowered_in_sentence(text: str) -> Iterator[int]:
    """The positions of the letters that sentence case lowers. An acronym keeps its capitals."""
    if is_all_capitals(text):
        yield from range(1, len(text))
        return
    for before, word in pairwise(_WORD.finditer(text)):
        if word[0][1:].islower() and not _ENDS_CLAUSE.search(text, before.start(), word.start()):
            yield word.start()


def _capital_positions(text: str, case: str) -> Iterable[int]:
    """The positions of the letters that become capitals."""
    if case == "title":
        return _title_case_positions(text)
    words = list(re.finditer(r"([^\W_]+)\S*", text))
    if case != "capitalize-all":
        words = words[:1] if case in ("capitalize-first", "sentence") else []
    return (word.start() for word in words if word[1].islower() and not is_greek(word[1]))


def _title_case_positions(text: str) -> Iterator[int]:
    words = list(_WORD.finditer(text))
    in_phrases = {n for found in _STOP_PHRASES.finditer(text) for n in range(*found.span())}
    for number, word in enumerate(words):
        start, end = word.span()
        if not word[0].islower() or _GREEK.match(word[0]):
            continue
        if _GENUS.search(text[max(start - 4, 0) : start]):
            continue
        is_last = number == len(words) - 1
        is_hyphenated = text[end : end + 1] == "-" and not is_last
        if end - start == 1 and not word[0].isascii():
            continue
        if end - start == 1 and is_hyphenated and words[number + 1][0][1:].isupper():
            continue  # As in `t-SNE`.
        letters = _LETTERS.match(word[0])
        first = letters[0] if letters else ""
        # A letter by itself is a symbol, as in `n dimensions` and `k-means`, but not in `X-Ray`.
        is_stop_word = start in in_phrases or first in STOP_WORDS or len(first) == 1
        starts_compound = is_hyphenated and text[start - 1] != "-" and start not in in_phrases
        if (
            not is_stop_word
            or number == 0
            or (is_last and end - start > 1)
            or (starts_compound and (end - start > 1 or first == "x"))
            or _ENDS_CLAUSE.search(text, words[number - 1].start(), start)
        ):
            yield start


#: For each attribute and its values: the fonts that it turns on or off. The innermost is first.
_FONTS = {
    "font-style": {
        "italic": [(Kind.FONT, "italic")],
        "oblique": [(Kind.FONT, "oblique")],
        "normal": [(Kind.NO_FONT, "italic"), (Kind.NO_FONT, "oblique")],
    },
    "font-variant": {
        "small-caps": [(Kind.FONT, "small-caps")],
        "normal": [(Kind.NO_FONT, "small-caps")],
    },
    "font-weight": {"bold": [(Kind.FONT, "bold")], "normal": [(Kind.NO_FONT, "bold")]},
    "text-decoration": {
        "underline": [(Kind.FONT, "underline")],
        "none": [(Kind.NO_FONT, "underline")],
    },
    "vertical-align": {
        "sup": [(Kind.FONT, "superscript")],
        "sub": [(Kind.FONT, "subscript")],
        "baseline": [(Kind.NO_FONT, "superscript"), (Kind.NO_FONT, "subscript")],
    },
}


class Formatting:
    """What one element does to its output."""

    __slots__ = ("_case", "_display", "_is_label", "_spans", "_strips_periods", "prefix", "suffix")

    def __init__(self, attributes: Mapping[str, str], *, is_label: bool = False) -> None:
        self._is_label = is_label
        self.prefix = styles_text(attributes.get("prefix", ""))
        self.suffix = styles_text(attributes.get("suffix", ""))
        self._case = attributes.get("text-case", "")
        self._strips_periods = attributes.get("strip-periods") == "true"
        self._display = attributes.get("display", "")
        self._spans: list[tuple[Kind, object]] = []
        if attributes.get("quotes") == "true":
            self._spans.append((Kind.QUOTATION, QuotationMarks()))
        for attribute, values in _FONTS.items():
            self._spans += values.get(attributes.get(attribute, ""), ())

    def apply(self, output: Output, context: Context) -> Output:
        """`output` with all the formatting. Empty output stays empty."""
        if self._spans or self._case or self._strips_periods:
            output = self.without_affixes(output, context)
        if not output:
            return ""
        if self.prefix:
            output = [self.prefix, output, self.suffix] if self.suffix else [self.prefix, output]
        elif self.suffix:
            output = [output, self.suffix]
        return Marked(Kind.DISPLAY, self._display, output) if self._display else output

    def without_affixes(self, output: Output, context: Context) -> Output:
        """`output` in the case, quotes and fonts."""
        if self._case == "title" and context.sorting is None:
            output = as_typed(output)
        if output and self._strips_periods:
            output = with_texts(output, (text.replace(".", "") for text, _ in texts_of(output)))
        if output and self._case and context.sorting is None:
            # A label is the style's own word, so it takes title case in any language.
            is_always = self._is_label and self._case == "title"
            output = in_case(output, self._case, "en" if is_always else context.item.language)
        return self.in_fonts(output) if self._spans else output

    def in_fonts(self, output: Output) -> Output:
        """`output` in the quotes and fonts."""
        for kind, value in self._spans if output else ():
            output = Marked(kind, value, output)
        return output
