"""Reading the document that citeproc gives back, as marks and entries of styled text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from refer_core.csl.question import GUARD, STYLE_ELEMENTS, Element, Job
from refer_core.formats.latex.reader import LatexReader
from refer_core.text.addresses import link_to, with_links
from refer_core.text.runs import Run, merge_runs, text_of
from refer_core.works.work import unprotected

_STYLES = {element: style for style, element in STYLE_ELEMENTS.items()} | {"Underline": "italic"}
#: The classes with which citeproc turns a style off, and those of an entry's blocks.
_ROMAN = {"csl-no-emph": "italic", "csl-no-strong": "bold", "csl-no-smallcaps": "small-caps"}
_BLOCKS = frozenset(("csl-block", "csl-indent", "csl-right-inline", "csl-left-margin"))
_QUOTES = {"SingleQuote": ("‘", "’"), "DoubleQuote": ("“", "”")}
_SPACES = ("Space", "SoftBreak", "LineBreak")
_ANCHOR = "#ref-"


class Linked(NamedTuple):
    """The part of a mark that stands for one work."""

    id: str
    runs: list[Run]


class Footnote(NamedTuple):
    """The part of a mark that goes into a note."""

    pieces: list[Run | Linked]


MarkContent = Run | Linked | Footnote


class FormattedEntry(NamedTuple):
    """One entry of citeproc's list."""

    label: list[Run]
    runs: list[Run]


class Answer(NamedTuple):
    """What citeproc made of a job."""

    marks: list[list[MarkContent]]  #: One for each cluster.
    entries: dict[str, FormattedEntry]  #: By id, in the order of the list.
    list_classes: list[str]  #: The classes of the list's Div, such as `hanging-indent`.
    list_attributes: dict[str, str]  #: Its attributes, such as `entry-spacing`.


def read_answer(job: Job, blocks: list[Element]) -> Answer:
    """The marks and entries in the blocks that came back for `job`."""
    blocks = [block for block in blocks if block["t"] != "Header"]
    marks = []
    for cluster, block in zip(job.clusters, blocks, strict=False):
        inlines = block["c"]
        if cluster.in_note:
            inlines = [each for each in inlines[0]["c"][0]["c"] if each["t"] == "Cite"]
        marks.append(_without_empty_links(_pieces(inlines, ())))
    lists = [block for block in blocks[len(job.clusters) :] if block["t"] == "Div"]
    entries = {
        entry["c"][0][0].removeprefix(_ANCHOR[1:]): _entry(entry["c"][1])
        for listing in lists
        for entry in listing["c"][1]
    }
    _, classes, attributes = lists[0]["c"][0] if lists else ("", [], [])
    return Answer(marks, entries, classes, dict(attributes))


def _without_empty_links(pieces: Iterable[MarkContent]) -> list[MarkContent]:
    """In MLA, `[-@k]` prints nothing. Its link then keeps a delimiter or brackets, which go."""
    kept: list[MarkContent] = []
    drops_next = False
    for piece in pieces:
        if isinstance(piece, Linked) and not piece.runs:
            if len(kept) == 1 and getattr(kept[0], "text", "") == "(":
                drops_next = True
            elif kept and isinstance(last := kept[-1], Run):
                kept[-1:] = merge_runs([last._replace(text=last.text.removesuffix("; "))])
            continue
        if drops_next and isinstance(piece, Run):
            kept += merge_runs([piece._replace(text=piece.text.lstrip("; "))])
        else:
            kept.append(piece)
        drops_next = drops_next and len(kept) == 1
    runs = [piece for piece in kept if isinstance(piece, Run)]
    return [] if runs == kept and text_of(runs) == "()" else kept


def _entry(blocks: list[Element]) -> FormattedEntry:
    inlines = [inline for block in blocks for inline in block["c"]]
    label: list[Element] = []
    if inlines and inlines[0]["t"] == "Span" and "csl-left-margin" in inlines[0]["c"][0][1]:
        label, inlines = inlines[:1], inlines[1:]
    text = _with_whole_addresses(_trimmed(_runs(inlines)))
    return FormattedEntry(_trimmed(_runs(label)), list(with_links(text)))


def _with_whole_addresses(runs: list[Run]) -> list[Run]:
    """Where a style writes `https://doi.org/` itself, citeproc links only the DOI after it."""
    whole: list[Run] = []
    for run in runs:
        start = run.url.removesuffix(run.text) if run.url.endswith(run.text) else ""
        if start and whole and whole[-1].text.endswith(start):
            whole[-1] = whole[-1]._replace(text=whole[-1].text.removesuffix(start))
            whole.append(run._replace(text=run.url))
        else:
            whole.append(run)
    return merge_runs(whole)


def _trimmed(runs: list[Run]) -> list[Run]:
    """`runs` with single spaces, and with none at either end."""
    runs = [x._replace(text=re.sub("  +", " ", x.text)) if "  " in x.text else x for x in runs]
    if runs:
        runs[0] = runs[0]._replace(text=runs[0].text.lstrip(" "))
        runs[-1] = runs[-1]._replace(text=runs[-1].text.rstrip(" "))
    return merge_runs(runs)


def _runs(inlines: list[Element], styles: tuple[str, ...] = ()) -> list[Run]:
    runs: list[Run] = []
    for piece in _pieces(inlines, styles):
        if isinstance(piece, Run):
            runs.append(piece)
        elif isinstance(piece, Linked):
            runs += piece.runs
    return merge_runs(runs)


def _pieces(inlines: list[Element], styles: tuple[str, ...]) -> list[MarkContent]:
    """Neighbouring words and spaces, which are most of the elements, make one run."""
    pieces: list[MarkContent] = []
    text = ""
    for element in inlines:
        kind = element["t"]
        if kind == "Str":
            text += element["c"]
        elif kind in _SPACES:
            text += " "
        else:
            pieces += [*_plain(text, styles), *_markup(kind, element.get("c", []), styles)]
            text = ""
    return pieces + _plain(text, styles)


def _plain(text: str, styles: tuple[str, ...]) -> list[Run]:
    return [Run(text.replace(GUARD, ""), styles)] if text else []


def _markup(kind: str, content: list[Any], styles: tuple[str, ...]) -> Iterator[MarkContent]:
    """The pieces of any element that is neither a word nor a space."""
    if kind in _STYLES:
        # Italics inside italics are upright.
        yield from _pieces(content, _toggled(styles, _STYLES[kind]))
    elif kind == "Link":
        yield from _link(content[2][0], _runs(content[1], styles))
    elif kind == "Note":
        inner = _pieces([inline for block in content for inline in block["c"]], ())
        yield Footnote([piece for piece in inner if not isinstance(piece, Footnote)])
    elif kind == "Quoted":
        opening, closing = _QUOTES[content[0]["t"]]
        yield from (Run(opening, styles), *_pieces(content[1], styles), Run(closing, styles))
    elif kind == "Span":
        classes = content[0][1]
        kept = tuple(style for style in styles if style not in map(_ROMAN.get, classes))
        gap = [] if _BLOCKS.isdisjoint(classes) else [Run(" ")]
        yield from (*gap, *_pieces(content[1], kept), *gap)
    elif kind == "Cite":
        yield from _pieces(content[1], styles)
    elif kind == "Math":
        yield from unprotected(LatexReader().read_formula(content[1], styles))
    elif kind == "Code":
        yield Run(content[1], styles)


def _toggled(styles: tuple[str, ...], style: str) -> tuple[str, ...]:
    if style in styles:
        return tuple(each for each in styles if each != style or style != "italic")
    return (*styles, style)


def _link(target: str, runs: list[Run]) -> Iterator[MarkContent]:
    if target.startswith(_ANCHOR):
        yield Linked(target.removeprefix(_ANCHOR), _with_whole_addresses(runs))
    else:
        # A database's `javascript:` must never become a link.
        url = target if link_to(target.replace(" ", "%20")).url else ""
        yield from (run._replace(url=url) for run in runs)
