"""Runs, labels and entries as docutils nodes, in the way that each output format needs."""

import html
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from docutils import nodes

from refer_core import (
    Entry,
    Formula,
    Label,
    LatexPiece,
    Link,
    RawLatex,
    Run,
    backlinks_to,
    for_latex,
    with_formulas,
    without_small_capitals,
)
from refer_core.hosts.sphinx.addresses import split_address
from sphinx_refer.notes import number_of_note

_STYLES: dict[str, type[nodes.TextElement]] = {
    "italic": nodes.emphasis,
    "bold": nodes.strong,
    "monospace": nodes.literal,
    "superscript": nodes.superscript,
    "subscript": nodes.subscript,
}
#: The formats that would print a formula's TeX. They get its legible text.
_WITH_NO_MATHEMATICS = ("text", "man", "texinfo")


@dataclass(frozen=True)
class NodeRenderer:
    """Makes nodes for one output format."""

    format: str  #: "html" and "latex" get links and small capitals; any other gets text.
    #: The attributes of a reference to an anchor, or None if there can be none.
    address: Callable[[Link], dict[str, object] | None] = lambda _: None
    #: Sphinx's writers make hover text of `reftitle`; those of docutils do not.
    in_sphinx: bool = True
    sets_mathematics: bool = True  #: False where HTML cannot run MathJax, as in EPUB.
    language: str = ""

    def runs(self, runs: Iterable[Run], *, links: bool = True) -> list[nodes.Node]:
        """Styled text."""
        rendered: list[nodes.Node] = []
        for piece in self._pieces_for_format(runs):
            styled = self.styled(self._piece_to_nodes(piece), piece.styles)
            if piece.url and links:
                styled = [nodes.reference("", "", *styled, refuri=piece.url)]
            rendered += styled
        return rendered

    def _pieces_for_format(self, runs: Iterable[Run]) -> Iterable[LatexPiece]:
        """`runs` in the forms that this format can set."""
        if self.format == "latex":
            return for_latex(runs)
        if self.format != "html":
            runs = without_small_capitals(runs)
        is_set = self.sets_mathematics and self.format not in _WITH_NO_MATHEMATICS
        return with_formulas(runs) if is_set else runs

    def _piece_to_nodes(self, piece: LatexPiece) -> list[nodes.Node]:
        """The nodes for a piece of text, without its styles or its link."""
        if isinstance(piece, Formula):
            return [nodes.math(piece.tex, piece.tex)]
        if isinstance(piece, RawLatex):
            return [self._raw_node(piece.latex)]
        if piece.note_of:
            return [number_of_note(piece.note_of, piece.text)]
        return self._text_nodes(piece)

    def _text_nodes(self, run: Run) -> list[nodes.Node]:
        """The nodes for a run's text. In LaTeX, an address is told where it may break."""
        if self.format != "latex":
            return [nodes.Text(run.text)]
        rendered: list[nodes.Node] = []
        for piece in split_address(run):
            rendered += [self._raw_node(r"\allowbreak{}"), nodes.Text(piece)]
        return rendered[1:]

    def styled(self, content: list[nodes.Node], styles: Sequence[str]) -> list[nodes.Node]:
        """`content` in `styles`."""
        for style in styles:
            if style in _STYLES:
                content = [_STYLES[style]("", "", *content)]
            elif self.format == "latex":
                content = [self._raw_node(r"\textsc{"), *content, self._raw_node("}")]
            else:
                content = [nodes.inline("", "", *content, classes=["refer-small-caps"])]
        return content

    def label(self, label: Label, *, links: bool) -> list[nodes.Node]:
        """A label, which leads to its entry and shows it on hover."""
        address = self.address(label.target) if links and label.target else None
        content = self.runs(label.runs, links=links and address is None)
        if address is None:
            return content
        link = with_role(nodes.reference("", "", *content, **address), "doc-biblioref")
        if not label.hover:
            return [link]
        if self.in_sphinx or self.format != "html":
            link["reftitle"] = label.hover
            return [link]
        return [
            self._raw_node(f'<span title="{html.escape(label.hover)}">'),
            link,
            self._raw_node("</span>"),
        ]

    def entry(self, entry: Entry, *, has_long_label: bool = False) -> list[nodes.paragraph]:
        """The paragraphs of one entry. A long label does not fit the column of the others."""
        paragraph = nodes.paragraph(classes=["refer-entry"])
        if has_long_label:
            paragraph["classes"].append("refer-long-label")
        if self.format == "latex":
            paragraph += self._raw_node(r"\noindent\hangindent=2em\relax{}")
        if self.format == "latex" and self.in_sphinx:  # That writer labels no paragraph.
            paragraph += nodes.target(ids=[entry.anchor])
        else:
            paragraph["ids"].append(entry.anchor)
        if entry.label:
            paragraph += nodes.inline("", "", *self.runs(entry.label), classes=["refer-label"])
            paragraph += nodes.Text(" ")
        text = [*self.runs(entry.runs), *self._make_backlinks(entry)]
        paragraph += nodes.inline("", "", *text, classes=["refer-text"])
        if not entry.annotation:
            return [paragraph]
        return [
            paragraph,
            nodes.paragraph("", "", *self.runs(entry.annotation), classes=["refer-annotation"]),
        ]

    def _make_backlinks(self, entry: Entry) -> list[nodes.Node]:
        places = entry.cited_at if self.format == "html" else ()
        addresses = {x: found for x in places if (found := self.address(x)) is not None}
        links = nodes.inline(classes=["refer-backlinks"])
        for target, text, name in backlinks_to(list(addresses), self.language):
            link = nodes.reference("", text, reftitle=name, **addresses[target])
            links += [nodes.Text(" "), with_role(link, "doc-backlink", label=name)]
        return [links] if addresses else []

    def _raw_node(self, text: str) -> nodes.raw:
        return nodes.raw("", text, format=self.format)


# ARIA's roles and names, which tell a screen reader what our elements are. docutils has no way to
# give an HTML element an attribute. New classes of node would need support from every theme and
# writer, so ordinary nodes carry the attributes, and the translator adds them.

_ATTRIBUTES = "refer_aria"
_Element = TypeVar("_Element", bound=nodes.Element)


def with_role(node: _Element, role: str, **properties: str) -> _Element:
    """`node`, with a role and properties such as `label`, which stands for `aria-label`."""
    node[_ATTRIBUTES] = {"role": role} | {f"aria-{name}": x for name, x in properties.items()}
    return node


def writing_roles(translator: Any) -> Any:
    """A subclass of a translator to HTML, which writes what `with_role` gave."""

    def starttag(self: Any, node: Any, *arguments: Any, **attributes: Any) -> Any:
        attributes |= node.get(_ATTRIBUTES, {})
        return translator.starttag(self, node, *arguments, **attributes)

    return type(translator.__name__, (translator,), {"starttag": starttag})
