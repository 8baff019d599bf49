"""What a style's elements render: a tree of text, in which `Marked` says what a part is.

    ["(", Marked(AUTHOR, None, "Moss"), ", ", Marked(YEAR, None, "2011"), ")"]

Nothing in a tree is empty, so "" is the only output that is false. `runs` flattens a tree. The
quotations in a work's own text are marked too, so that they turn into the inner ones when a style
puts a title in quotation marks.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple, cast

from refer_core.regexes import lazy_regex
from refer_core.text.runs import Run, link_to
from refer_core.works.work import PROTECTED


class Kind(Enum):
    """What a span or a tag says of its text. The comments give any value that goes with it."""

    FONT = auto()  #: One of a run's styles, or "underline", "oblique" or "light".
    NO_FONT = auto()  #: The same, turned off.
    EMPHASIS = auto()  #: A font in a work's own text. Inside that same font, it turns it off.
    QUOTATION = auto()  #: A `QuotationMarks`.
    PROTECTED = auto()  #: Its case is not to be changed.
    FORMULA = auto()  #: Its TeX.
    LINK = auto()  #: The address.
    DISPLAY = auto()  #: "block", "indent", "left-margin" or "right-inline".
    LOCALE = auto()  #: The `Locale` whose quotation marks it has. It is no tag.
    #: A title in sentence case, and the function that gives it as it was typed. It is no tag.
    SENTENCE_CASE = auto()
    TERM = auto()
    AUTHOR = auto()  #: The first names of a cite or an entry, or what stands in for them.
    NAME = auto()  #: The `Name`.
    YEAR = auto()  #: The variable that it is the year of.
    YEAR_SUFFIX = auto()
    TITLE = auto()
    LOCATOR = auto()
    CITATION_NUMBER = auto()
    NOTE_NUMBER = auto()  #: The `Note` that it is the number of.
    CITE = auto()  #: The `Cite`. Its prefix and suffix are outside.
    SLOT = auto()  #: The writer's own object, which the text stands for.


class QuotationMarks(NamedTuple):
    """How a quotation was typed."""

    has_inner_marks: bool = False  #: Whether it has single marks, though it is inside no other.
    #: Whether its text goes on after it. The writer has then chosen where the comma stands.
    is_followed: bool = False


class Marked:
    """A part of the output."""

    __slots__ = ("content", "kind", "value")

    def __init__(self, kind: Kind, value: object, content: "Output") -> None:
        self.kind = kind
        self.value = value
        self.content = content


Output = str | Marked | list["Output"]

#: Text that no style may change.
_FIXED = (Kind.FORMULA, Kind.SLOT)
_KEEPS_CASE = (*_FIXED, Kind.PROTECTED)
_FONTS_THAT_KEEP_CASE = ("small-caps", "superscript", "subscript")


def joined(parts: Iterable[Output], delimiter: str = "") -> Output:
    """Those of `parts` that are not empty, with `delimiter` between them."""
    found = [*filter(None, parts)]
    if len(found) < 2:
        return found[0] if found else ""
    if not delimiter:
        return found
    if len(found) == 2:
        return [found[0], delimiter, found[1]]
    spaced: list[Output] = [delimiter] * (2 * len(found) - 1)
    spaced[::2] = found
    return spaced


def plain_text(output: Output) -> str:
    """The characters of `output`, without the marks of its quotations."""
    if isinstance(output, str):
        return output
    if isinstance(output, Marked):
        return plain_text(output.content)
    return "".join([each if isinstance(each, str) else plain_text(each) for each in output])


def texts_of(output: Output, *, keeps_case: bool = False) -> Iterator[tuple[str, bool]]:
    """Each text in `output`, and whether it has to keep its case."""
    if isinstance(output, str):
        yield output, keeps_case
    elif isinstance(output, Marked):
        yield from texts_of(output.content, keeps_case=keeps_case or _keeps_case(output))
    else:
        for each in output:
            yield from texts_of(each, keeps_case=keeps_case)


def with_texts(output: Output, texts: Iterator[str]) -> Output:
    """`output`, with the next of `texts` in place of each that `texts_of` gives."""
    if isinstance(output, str):
        return next(texts)
    if isinstance(output, Marked):
        content = with_texts(output.content, texts)
        if output.kind in (*_FIXED, Kind.SENTENCE_CASE):
            return output if output.kind in _FIXED else content
        return content and Marked(output.kind, output.value, content)
    return joined([with_texts(each, texts) for each in output])


def as_typed(output: Output) -> Output:
    """`output`, in which each title has the capitals that sentence case took from it."""
    if isinstance(output, list):
        return list(map(as_typed, output))
    if isinstance(output, str):
        return output
    if output.kind is Kind.SENTENCE_CASE:
        return cast(Callable[[], Output], output.value)()
    return Marked(output.kind, output.value, as_typed(output.content))


def spans_of(output: Output, kind: Kind) -> Iterator[Marked]:
    """The outermost spans of one kind."""
    if isinstance(output, Marked):
        yield from [output] if output.kind is kind else spans_of(output.content, kind)
    elif not isinstance(output, str):
        for each in output:
            yield from spans_of(each, kind)


def _keeps_case(span: Marked) -> bool:
    if span.kind is Kind.EMPHASIS:
        return span.value in _FONTS_THAT_KEEP_CASE
    return span.kind in _KEEPS_CASE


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
    stretches = [(run.text, _marks_of_run(run)) for run in runs if run.text]
    return _build_tree(_with_quotations(stretches) if has_marks else stretches, 0)


def with_tags_read(text: str) -> Output:
    """The output for a text that may have CSL's tags, such as `<i>`."""
    if "<" not in text:
        return rich_text([Run(text)])
    from refer_core.library.formats.csl.markup import read_markup

    return rich_text(read_markup(text))


def styles_text(text: str) -> str:
    """An affix, a delimiter or a term. A straight mark after a letter is an apostrophe."""
    return re.sub(r"(?<=\w)'", "’", text) if "'" in text else text


def _marks_of_run(run: Run) -> tuple[tuple[Kind, object], ...]:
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


def _build_tree(stretches: Sequence[_Stretch], depth: int) -> Output:
    """The tree of `stretches`, which share their first `depth` spans."""
    parts: list[Output] = []
    for span, group in groupby(stretches, lambda each: each[1][depth : depth + 1]):
        if not span:
            parts.append("".join(text for text, _ in group))
        elif content := _build_tree(list(group), depth + 1):
            ((kind, value),) = span
            parts.append(Marked(kind, value, content))
    return joined(parts)


def _with_quotations(stretches: list[_Stretch]) -> list[_Stretch]:
    """`stretches`, with a span in place of each pair of quotation marks."""
    pieces = list(_with_marks_apart(stretches))
    words = (n for n, (text, _) in enumerate(pieces) if not _QUOTATION_MARK.fullmatch(text))
    last_word = max(words, default=0)
    # From the innermost, so that each is put outside those that it holds.
    for start, end in _pair_quotation_marks(pieces):
        mark, around = pieces[start]
        span = Kind.QUOTATION, QuotationMarks(mark == "‘", is_followed=end <= last_word)
        depth = min(_count_shared_spans(around, spans) for _, spans in pieces[start : end + 1])
        pieces[start + 1 : end] = [
            (text, (*spans[:depth], span, *spans[depth:]))
            for text, spans in pieces[start + 1 : end]
        ]
        pieces[start], pieces[end] = ("", around[:depth]), ("", around[:depth])
    return [(text if _is_fixed(x) else _UNPAIRED.get(text, text), x) for text, x in pieces if text]


def _count_shared_spans(one: Sequence[object], other: Sequence[object]) -> int:
    """How many spans two stretches have in common."""
    differing = (n for n, (x, y) in enumerate(zip(one, other, strict=False)) if x != y)
    return next(differing, min(len(one), len(other)))


def _is_fixed(spans: Sequence[tuple[Kind, object]]) -> bool:
    return any(kind in (Kind.FORMULA, Kind.LINK) for kind, _ in spans)


def _with_marks_apart(stretches: list[_Stretch]) -> Iterator[_Stretch]:
    for text, spans in stretches:
        parts = [text] if _is_fixed(spans) else _QUOTATION_MARK.split(text)
        yield from ((part, spans) for part in parts if part)


def _pair_quotation_marks(pieces: list[_Stretch]) -> list[tuple[int, int]]:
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
