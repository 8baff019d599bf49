"""Marks and entries as pandoc's elements, made with panflute."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import panflute as pf

from pandoc_refer.tree import Node, words
from refer_core.adapting import (
    Citation,
    Entry,
    Label,
    Note,
    Part,
    Run,
    Slot,
    backlink_texts,
    text_of,
)

_STYLES = {
    "italic": pf.Emph,
    "bold": pf.Strong,
    "small-caps": pf.SmallCaps,
    "superscript": pf.Superscript,
    "subscript": pf.Subscript,
}
_MODES = {"short": "SuppressAuthor", "text": "AuthorInText"}

#: The output formats that write a citation of their own in place of a Cite's content.
_LOSE_CITES = re.compile("typst|markdown|org")
#: Those that are read as they stand, where a link back to a citation would only be clutter.
_NO_BACKLINKS = re.compile(
    "plain|ansi|man|ms|markdown|commonmark|gfm|org|rst|rtf|asciidoc|texinfo|textile|.*wiki|pptx"
)
_HOVERS = re.compile("(?:chunked)?html|epub|revealjs|slid|s5|dzslides|json|native")
#: pandoc's templates leave about this many characters for a label in the margin.
_MARGIN = 5


class _Verbatim(pf.Inline):  # type: ignore[misc]
    """Elements that panflute passes on unread: the writer's own, and plain words, for speed."""

    __slots__ = ("nodes",)

    def __init__(self, nodes: list[Node]) -> None:
        self.nodes = nodes

    def to_json(self) -> _Verbatim:
        return self


def as_json(elements: Iterable[pf.Element]) -> list[Node]:
    """`elements` as pandoc reads them."""
    return _spliced([element.to_json() for element in elements])


def _spliced(values: list[Any]) -> list[Any]:
    done: list[Any] = []
    for value in values:
        if isinstance(value, dict):
            value.update({key: _spliced(x) for key, x in value.items() if isinstance(x, list)})
        if isinstance(value, _Verbatim):
            done += value.nodes
        else:
            done.append(_spliced(value) if isinstance(value, list) else value)
    return done


def verbatim(slot: Slot | None) -> list[pf.Inline]:
    """The content of a slot."""
    return [_Verbatim(slot.content)] if slot and isinstance(slot.content, list) else []


def inlines(runs: Iterable[Run]) -> list[pf.Inline]:
    """Styled text."""
    spelt = []
    for run in runs:
        text = pf.Code(run.text) if "monospace" in run.styles else _Verbatim(words(run.text))
        content = _styled([text], run.styles)
        spelt += [pf.Link(*content, url=run.url)] if run.url else content
    return spelt


def _styled(content: list[pf.Inline], styles: Sequence[str]) -> list[pf.Inline]:
    for style in filter(_STYLES.__contains__, styles):
        content = [_STYLES[style](*content)]
    return content


def cite(content: list[pf.Inline], citations: Iterable[tuple[str, Citation]]) -> pf.Cite:
    """A Cite of these citations, each after its key."""
    made = [
        pf.Citation(
            key,
            _MODES.get(each.form, "NormalCitation"),
            verbatim(each.prefix),
            verbatim(each.suffix),
        )
        for key, each in citations
    ]
    return pf.Cite(*content, citations=made)


def meta_value(value: Any) -> Node:
    """Plain data as metadata. A tuple holds runs."""
    if isinstance(value, dict):
        return {"t": "MetaMap", "c": {key: meta_value(each) for key, each in value.items()}}
    if isinstance(value, list):
        return {"t": "MetaList", "c": list(map(meta_value, value))}
    if isinstance(value, tuple):
        return {"t": "MetaInlines", "c": as_json(inlines(value))}
    return {"t": "MetaString", "c": str(value)}


def heading(title: list[Node]) -> pf.Header:
    """The heading of an appended list."""
    return pf.Header(_Verbatim(title), level=1, identifier="bibliography", classes=["unnumbered"])


def has_margin(entries: Sequence[Entry]) -> bool:
    """Whether the labels of a list fit in the margin. If not, its entries hang."""
    return 0 < max(len(text_of(entry.label)) for entry in entries) <= _MARGIN


@dataclass(frozen=True)
class Speller:
    """Makes elements for one output format."""

    format: str
    links: bool

    @property
    def backlinks(self) -> bool:
        """Whether entries link back to their marks."""
        return self.links and not _NO_BACKLINKS.match(self.format)

    def mark(
        self, parts: Iterable[Part], citations: Iterable[tuple[str, Citation]], anchor: str
    ) -> pf.Inline:
        """A mark, in whichever element keeps its text."""
        content = self.parts(parts)
        if _LOSE_CITES.match(self.format):
            return pf.Span(*content, identifier=anchor)
        return cite([pf.Span(*content, identifier=anchor)] if anchor else content, citations)

    def parts(self, parts: Iterable[Part]) -> list[pf.Inline]:
        """The content of a mark."""
        spelt = []
        for part in parts:
            if isinstance(part, Run):
                spelt += inlines([part])
            elif isinstance(part, Slot):
                spelt += _styled(verbatim(part), part.styles)
            elif isinstance(part, Label):
                spelt += self._label(part)
            elif isinstance(part, Note):
                spelt.append(pf.Note(pf.Para(*self.parts(part.parts))))
            else:
                spelt.append(pf.Strong(*inlines([Run(part.text)])))
        return spelt

    def _label(self, label: Label) -> list[pf.Inline]:
        content = inlines(label.runs)
        # In ms, the text of a link is lost unless groff has loaded its macros for PDF.
        if not (self.links and label.target) or self.format == "ms":
            return content
        title = label.hover if _HOVERS.match(self.format) else ""
        return [pf.Link(*content, url="#" + label.target.anchor, title=title)]

    def entry(self, entry: Entry, anchors: Mapping[str, str], *, margin: bool) -> pf.Div:
        """One entry. `anchors` gives the anchor that each mark really has."""
        text = inlines(entry.runs)
        places = entry.cited_at if self.backlinks else ()
        targets = dict.fromkeys(filter(None, (anchors[place.anchor] for place in places)))
        for arrow, target in zip(map(pf.Str, backlink_texts(len(targets))), targets, strict=True):
            text += [pf.Space(), pf.Link(arrow, url="#" + target, classes=["refer-backlink"])]
        label = [*inlines(entry.label), pf.Space()] if entry.label else []
        if margin:
            label = [pf.Span(*label, classes=["csl-left-margin"])]
            text = [pf.Span(*text, classes=["csl-right-inline"])]
        blocks = [pf.Para(*label, *text)]
        if entry.annotation:
            blocks.append(pf.Para(pf.Span(*inlines(entry.annotation), classes=["csl-block"])))
        # Only a Div named refs would get this style of Word's by itself.
        style = {"custom-style": "Bibliography"} if self.format == "docx" else {}
        return pf.Div(*blocks, identifier=entry.anchor, classes=["csl-entry"], attributes=style)
