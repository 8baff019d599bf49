"""From the styled text of a work to output, in which its quotations are spans.

A style can then put a title in quotation marks, and those inside it turn into the inner ones.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from refer_core.csl.output import Kind, Marked, Output, QuotationMarks, joined
from refer_core.regexes import lazy_regex
from refer_core.text.addresses import link_to
from refer_core.text.runs import Run
from refer_core.works.work import PROTECTED

_QUOTATION_MARK = lazy_regex("([\"'“”‘’])")
#: What may stand just before an opening mark that was typed straight.
_BEFORE_OPENING = "([{“‘\"'/-–—"
_MAX_QUOTATIONS = 10
_CHINESE = lazy_regex("[\u3400-\u9fff][“”]|[“”][\u3400-\u9fff]")
_UNPAIRED = {"'": "’"}

#: A text, and the spans that it is inside, each as its kind and value. The outermost is first.
_Stretch = tuple[str, tuple[tuple[Kind, object], ...]]


def rich_text(runs: Sequence[Run]) -> Output:
    """The output for a text of a work, or for the writer's words beside a cite."""
    text = "".join([run.text for run in runs])
    # A Chinese locale's quotation marks are those for a title, `《》`, so the typed ones stay.
    has_marks = _QUOTATION_MARK.search(text) and not (
        max(text) >= "\u3400" and _CHINESE.search(text)
    )
    if len(runs) == 1 and not (has_marks or runs[0].styles or runs[0].url or runs[0].tex):
        return text
    stretches = [(run.text, _spans_round(run)) for run in runs if run.text]
    return _nested(_with_quotations(stretches) if has_marks else stretches, 0)


def with_apostrophes(text: str) -> str:
    """A name or the like, in which a straight mark can only be an apostrophe."""
    return text.replace("'", "’")


def styles_text(text: str) -> str:
    """An affix, a delimiter or a term. A straight mark after a letter is an apostrophe."""
    return re.sub(r"(?<=\w)'", "’", text) if "'" in text else text


def _spans_round(run: Run) -> tuple[tuple[Kind, object], ...]:
    spans: list[tuple[Kind, object]] = []
    if run.url and link_to(run.url.replace(" ", "%20")).url:  # Never `javascript:`.
        spans.append((Kind.LINK, run.url))
    tex = run.tex
    for style in run.styles:
        if style == PROTECTED:
            spans.append((Kind.PROTECTED, None))
        else:
            spans.append((Kind.FONT if tex else Kind.EMPHASIS, style))
    if tex:
        spans.append((Kind.FORMULA, tex))
    elif run.url:
        spans.append((Kind.PROTECTED, None))
    return tuple(spans)


def _nested(stretches: Sequence[_Stretch], depth: int) -> Output:
    """The tree of `stretches`, which share their first `depth` spans."""
    parts: list[Output] = []
    for span, group in groupby(stretches, lambda each: each[1][depth : depth + 1]):
        if not span:
            parts.append("".join(text for text, _ in group))
        elif content := _nested(list(group), depth + 1):
            ((kind, value),) = span
            parts.append(Marked(kind, value, content))
    return joined(parts)


def _with_quotations(stretches: list[_Stretch]) -> list[_Stretch]:
    """`stretches`, with a span in place of each pair of quotation marks."""
    pieces = list(_with_marks_apart(stretches))
    words = (n for n, (text, _) in enumerate(pieces) if not _QUOTATION_MARK.fullmatch(text))
    last_word = max(words, default=0)
    # From the innermost, so that each is put outside those that it holds.
    for start, end in _pairs(pieces):
        mark, around = pieces[start]
        span = Kind.QUOTATION, QuotationMarks(mark == "‘", is_followed=end <= last_word)
        depth = min(_shared(around, spans) for _, spans in pieces[start : end + 1])
        pieces[start + 1 : end] = [
            (text, (*spans[:depth], span, *spans[depth:]))
            for text, spans in pieces[start + 1 : end]
        ]
        pieces[start], pieces[end] = ("", around[:depth]), ("", around[:depth])
    return [(text if _is_fixed(x) else _UNPAIRED.get(text, text), x) for text, x in pieces if text]


def _shared(one: Sequence[object], other: Sequence[object]) -> int:
    """How many spans two stretches have in common."""
    differing = (n for n, (x, y) in enumerate(zip(one, other, strict=False)) if x != y)
    return next(differing, min(len(one), len(other)))


def _is_fixed(spans: Sequence[tuple[Kind, object]]) -> bool:
    return any(kind in (Kind.FORMULA, Kind.LINK) for kind, _ in spans)


def _with_marks_apart(stretches: list[_Stretch]) -> Iterator[_Stretch]:
    for text, spans in stretches:
        parts = [text] if _is_fixed(spans) else _QUOTATION_MARK.split(text)
        yield from ((part, spans) for part in parts if part)


def _pairs(pieces: list[_Stretch]) -> list[tuple[int, int]]:
    """The positions of the marks that open and close each quotation, in order of closing."""
    pairs: list[tuple[int, int]] = []
    waiting: list[tuple[int, bool]] = []  # Each opening mark, and whether it is a double one.
    for position, (mark, spans) in enumerate(pieces):
        if not _QUOTATION_MARK.fullmatch(mark) or _is_fixed(spans):
            continue
        before = pieces[position - 1][0][-1] if position else " "
        after = pieces[position + 1][0][0] if position + 1 < len(pieces) else " "
        is_double = mark in '"“”'
        has_opened = bool(waiting) and waiting[-1][0] == position - 1
        starts_word = before.isspace() or (before in _BEFORE_OPENING and after.isalnum())
        if mark in "“‘" or (mark in "\"'" and (starts_word or has_opened) and not after.isspace()):
            if len(waiting) < _MAX_QUOTATIONS:
                waiting.append((position, is_double))
        elif (is_double or not after.isalnum()) and not has_opened:
            openers = [n for n, (_, was_double) in enumerate(waiting) if was_double == is_double]
            if openers and (is_double or openers[-1] == len(waiting) - 1):
                pairs.append((waiting[openers[-1]][0], position))
                del waiting[openers[-1] :]
    return pairs
