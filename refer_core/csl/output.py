"""What a style's elements render: a tree of text, in which a span marks a part.

    ["(", Span(AUTHOR, None, "Moss"), ", ", Span(YEAR, None, "2011"), ")"]

Nothing in a tree is empty, so "" is the only output that is false. `runs` flattens a tree.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple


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
    TERM = auto()
    AUTHOR = auto()  #: The first names of a cite or an entry, or what stands in for them.
    NAME = auto()  #: The `Person`.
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

    def __init__(self, kind: Kind, value: object, content: Output) -> None:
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
        if output.kind in _FIXED:
            return output
        return content and Marked(output.kind, output.value, content)
    return joined([with_texts(each, texts) for each in output])


def rewritten(output: Output, rewrite: Callable[[str], str]) -> Output:
    """`output`, with each text rewritten, apart from formulas and the writer's slots."""
    if isinstance(output, str):
        return rewrite(output)
    if not isinstance(output, Marked):
        return joined([rewritten(each, rewrite) for each in output])
    if output.kind in _FIXED:
        return output
    content = rewritten(output.content, rewrite)
    return content and Marked(output.kind, output.value, content)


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
