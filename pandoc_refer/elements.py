"""Marks and entries as pandoc's elements.

Those that there are few of are made with panflute. Words, styles and links are made by the
thousand, and the writer's own elements must pass unread, so those stay JSON.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Literal, NamedTuple

from refer_core import (
    Citation,
    Entry,
    Formula,
    Label,
    LatexPiece,
    Link,
    ListSpacing,
    Mark,
    Note,
    Part,
    RawLatex,
    Run,
    Slot,
    backlinks_to,
    for_latex,
    text_of,
    with_formulas,
    with_runs_grouped,
)
from refer_core.hosts.pandoc.tree import Node, link, math, raw, span, styled, words

#: The output formats that go through LaTeX.
LATEX = ("latex", "beamer")
_RENAMED_IN_TYPST = {
    "cap": "∩", "bigcap": "⋂", "odot": "⊙", "ominus": "⊖", "otimes": "⊗", "bigotimes": "⨂",
}  # fmt: skip
_MODES: dict[str, Literal["SuppressAuthor", "AuthorInText"]] = {
    "short": "SuppressAuthor",
    "text": "AuthorInText",
}
#: The output formats that are read on a screen, and so get hover text and links back to the marks.
_ON_SCREEN = ("html", "chunkedhtml", "epub", "revealjs", "slid", "s5", "dzslides", "json", "native")
#: The formats in which a mark is no link. In ms, the text of a link is lost unless groff has loaded
#: its macros for PDF. In Texinfo, pandoc writes no anchor for an entry.
_WITH_NO_LINKS = ("ms", "texinfo")
#: pandoc's templates leave about this many characters for a label in the margin.
_MARGIN = 5
#: pandoc's template for Typst knows nothing of the class `hanging-indent`.
TYPST_HANGING_INDENT = {
    "t": "RawBlock",
    "c": ["typst", "#set par(hanging-indent: 1.5em, first-line-indent: 0em)"],
}


def replaces_cites(output: str) -> bool:
    """Whether an output format writes a citation of its own in place of a Cite's content."""
    return output.startswith(("typst", "markdown", "org"))


def is_on_screen(output: str) -> bool:
    """Whether an output format is read on a screen."""
    return output.startswith(_ON_SCREEN)


def content_of(slot: Slot | None) -> list[Node]:
    """The writer's own elements in a slot."""
    return list(slot.content) if slot and isinstance(slot.content, list) else []


def _content(piece: LatexPiece, output: str) -> list[Node]:
    """The elements for a piece of text, without its styles or its link."""
    if isinstance(piece, Formula):
        tex = _for_typst(piece.tex) if output == "typst" else piece.tex
        return [math(tex)]
    if isinstance(piece, RawLatex):
        return [raw("latex", piece.latex)]
    if "monospace" in piece.styles:
        return [{"t": "Code", "c": [["", [], []], piece.text]}]
    return words(piece.text)


def _for_typst(tex: str) -> str:
    """`tex`, with as text the few symbols that pandoc writes by names which Typst has dropped."""

    def as_text(command: re.Match[str]) -> str:
        symbol = _RENAMED_IN_TYPST.get(command[1])
        return rf"\text{{{symbol}}}" if symbol else command[0]

    return re.sub(r"\\([A-Za-z]+)", as_text, tex)


def _with_superscripts_joined(nodes: list[Node]) -> list[Node]:
    """`nodes`, with neighbouring superscripts as one, since some writers bracket each."""
    joined: list[Node] = []
    for node in nodes:
        if joined and node["t"] == joined[-1]["t"] == "Superscript":
            joined[-1] = {"t": "Superscript", "c": [*joined[-1]["c"], *node["c"]]}
        else:
            joined.append(node)
    return joined


def _uncoloured_link(content: list[Node], url: str, output: str) -> list[Node]:
    """A link that looks like the text round it. A word processor would make it blue."""
    if output == "docx":
        plain = {
            "t": "Span",
            "c": [["", [], [["custom-style", "Default Paragraph Font"]]], content],
        }
        return [link([plain], url)]
    styles = 'text:style-name="Definition" text:visited-style-name="Definition"'
    start = f'<text:a xlink:type="simple" xlink:href="{url}" {styles}>'
    return [raw("opendocument", start), *content, raw("opendocument", "</text:a>")]


def cite(content: list[Node], citations: list[Node]) -> Node:
    """A Cite of these citations."""
    return {"t": "Cite", "c": [citations, content]}


def citations_for(original: Node, citations: Sequence[Citation], keys: Sequence[str]) -> list[Node]:
    """The citations of a Cite as the writer gave them, each with the key of its work."""
    if original["t"] != "Cite":
        return new_citations(citations, keys)
    pairs = zip(original["c"][0], keys, strict=True)
    return [each | {"citationId": key or each["citationId"]} for each, key in pairs]


def new_citations(citations: Sequence[Citation], keys: Sequence[str]) -> list[Node]:
    """pandoc's citations for ours. One that has no key keeps its keywords."""
    import panflute

    return [
        panflute.Citation(
            key or "-".join(each.keywords.split()), _MODES.get(each.form, "NormalCitation")
        ).to_json()
        | {"citationPrefix": content_of(each.prefix), "citationSuffix": content_of(each.suffix)}
        for each, key in zip(citations, keys, strict=True)
    ]


def nocite(keys: Sequence[str]) -> Node:
    """The value of `nocite` for these keys."""
    citations = new_citations([Citation(key) for key in keys], keys)
    return {"t": "MetaInlines", "c": [cite([], citations)]}


def heading(title: list[Node], level: int, identifier: str) -> list[Node]:
    """The heading of a list that we add."""
    import panflute

    header: Node = panflute.Header(
        level=min(level, 6), identifier=identifier, classes=["unnumbered"]
    ).to_json()
    header["c"][2] = title
    return [header]


def unless_latex_cites(blocks: list[Node], key: str) -> list[Node]:
    r"""`blocks`, for LaTeX to skip under `--natbib` or `--biblatex`, which make their own list.

    pandoc does not tell a filter of those options. But it then writes a Cite as `\citep` or
    `\autocite`, which LaTeX can test for. The test chooses a macro that prints or drops its
    argument, since beamer does not let a conditional span several blocks.
    """

    probe = cite([], new_citations([Citation(key)], [key]))
    test = (
        rf"}}\def\referNatbib{{\citep{{{key}}}}}\def\referBiblatex{{\autocite{{{key}}}}}"
        r"\csname @\ifx\referCite\referNatbib gobble\else\ifx\referCite\referBiblatex gobble"
        r"\else firstofone\fi\fi\endcsname{"
    )
    opening = [raw("latex", r"\def\referCite{"), probe, raw("latex", test)]
    return [{"t": "Plain", "c": opening}, *blocks, {"t": "RawBlock", "c": ["latex", "}"]}]


def has_margin(entries: Sequence[Entry]) -> bool:
    """Whether the labels of a list fit in the margin. If not, its entries hang."""
    return 0 < max(len(text_of(entry.label)) for entry in entries) <= _MARGIN


def has_hanging_indent(entries: Sequence[Entry], spacing: ListSpacing | None) -> bool:
    """Whether the lines of an entry after its first are indented. A CSL style may say not."""
    if has_margin(entries):
        return False
    return spacing is None or spacing.has_hanging_indent or any(entry.label for entry in entries)


def spacing_attributes(spacing: ListSpacing | None) -> dict[str, str]:
    """The attributes from which pandoc's templates take the spacing of a list."""
    if spacing is None:
        return {}
    attributes = {"entry-spacing": spacing.between_entries, "line-spacing": spacing.between_lines}
    return {name: value for name, value in attributes.items() if value}


class Renderer(NamedTuple):
    """Makes elements for one output format."""

    format: str
    links: bool  #: Whether marks link to entries.
    links_addresses: bool = True
    keeps_cites: bool = True
    #: The anchors of entries that this format needs in place of the core's.
    renamed_anchors: Mapping[str, str] = MappingProxyType({})
    #: By the core's anchor: another that the entry has too.
    second_anchors: Mapping[str, str] = MappingProxyType({})
    has_hover_text: bool = True
    has_backlinks: bool = True
    in_book: bool = False  #: Whether the page is a chapter of a Quarto book.
    #: Whether its links are for the book's References page, to which Quarto will lead them.
    leads_elsewhere: bool = False
    language: str = ""

    @property
    def backlinks(self) -> bool:
        """Whether entries link back to their marks."""
        return self.links and is_on_screen(self.format) and self.has_backlinks

    def mark(self, mark: Mark, citations: list[Node], anchor: str) -> list[Node]:
        """A mark, in whichever element keeps its text."""
        content = self.parts(mark.parts)
        if not self.keeps_cites:
            return [self._in_place_of_cite(content, citations, anchor)]
        # What has moved into the mark must not be in the Cite, which natbib rewrites.
        start = 0
        if mark.names_end and mark.parts[mark.names_end - 1].text in ("’", "’s"):
            start = len(self.parts(mark.parts[: mark.names_end]))
            start += content[start : start + 1] == words(" ")
        lead, content = content[:start], content[start:]
        if lead:
            citations = [citations[0] | {"citationMode": {"t": "SuppressAuthor"}}, *citations[1:]]
        return [*lead, cite([span(content, anchor)] if anchor else content, citations)]

    def _in_place_of_cite(self, content: list[Node], citations: list[Node], anchor: str) -> Node:
        """The span that stands for a Cite. In HTML it is like pandoc's own, for the sake of CSS."""
        if not is_on_screen(self.format):
            return span(content, anchor)
        keys = " ".join(citation["citationId"] for citation in citations)
        if not self.in_book:
            marked = [span(content, anchor)] if anchor else content
            return {"t": "Span", "c": [["", ["citation"], [["data-cites", keys]]], marked]}
        # Quarto leads the links in a `citation` to the References page. If that span had the keys
        # too, it would make the page again with `--citeproc`, in another order.
        inner = {"t": "Span", "c": [["", [], [["data-cites", keys]]], content]}
        return span([inner], anchor, "citation" if self.leads_elsewhere else "refer-citation")

    def parts(self, parts: Iterable[Part]) -> list[Node]:
        """The content of a mark."""
        rendered = []
        for part in with_runs_grouped(parts):
            if isinstance(part, list):
                rendered += self._render_runs(part, links=self.links_addresses)
            elif isinstance(part, Slot):
                rendered += styled(content_of(part), part.styles)
            elif isinstance(part, Label):
                rendered += self._render_label(part)
            elif isinstance(part, Note) and part.first_mark:  # pandoc cannot call a note twice.
                rendered += self._render_runs([Run(str(part.number), ("superscript",))])
            elif isinstance(part, Note):
                rendered.append({"t": "Note", "c": [{"t": "Para", "c": self.parts(part.parts)}]})
            else:
                rendered += self._render_runs([Run(part.text, ("bold", *part.styles))])
        return _with_superscripts_joined(rendered)

    def _render_runs(self, runs: Iterable[Run], *, links: bool = True) -> list[Node]:
        """Styled text."""
        rendered = []
        for piece in for_latex(runs) if self.format in LATEX else with_formulas(runs):
            content = _content(piece, self.format)
            content = styled(content, piece.styles) if piece.styles else content
            rendered += [link(content, piece.url)] if piece.url and links else content
        return rendered

    def _render_label(self, label: Label) -> list[Node]:
        if not (self.links and label.target) or self.format in _WITH_NO_LINKS:
            return self._render_runs(label.runs, links=self.links_addresses)
        title = label.hover if is_on_screen(self.format) and self.has_hover_text else ""
        content, anchor = self._render_runs(label.runs, links=False), label.target.anchor
        url = "#" + (self._latex_label(anchor) or self._renamed_anchor(anchor))
        if self.format in ("docx", "odt"):
            return _uncoloured_link(content, url, self.format)
        is_raised = [node["t"] for node in content] == ["Superscript"]
        node = link(content[0]["c"] if is_raised else content, url, title)
        if is_on_screen(self.format) and not self.keeps_cites:  # In a Cite, pandoc adds it.
            node["c"][0][2].append(["role", "doc-biblioref"])
        return styled([node], ["superscript"]) if is_raised else [node]

    def _renamed_anchor(self, anchor: str) -> str:
        return self.renamed_anchors.get(anchor, anchor)

    def _latex_label(self, anchor: str) -> str:
        r"""The label that an entry needs in LaTeX, or "". Only a Cite can lead to a `\bibitem`."""
        return (
            f"entry-{anchor}"
            if self.format in LATEX and self.links and not self.keeps_cites
            else ""
        )

    def entry(self, entry: Entry, anchors: Mapping[str, str], *, margin: bool) -> Node:
        """One entry. `anchors` gives the anchor that each mark really has."""
        text = self._render_runs(entry.runs, links=self.links_addresses)
        others = self.second_anchors.get(entry.anchor), self._latex_label(entry.anchor)
        text[:0] = [span([], anchor) for anchor in others if anchor]
        text += self._render_backlinks(entry, anchors) if self.backlinks else []
        label = [*self._render_runs(entry.label), {"t": "Space"}] if entry.label else []
        if margin:
            label, text = (
                [span(label, "", "csl-left-margin")],
                [span(text, "", "csl-right-inline")],
            )
        blocks = [{"t": "Para", "c": [*label, *text]}]
        if entry.annotation:
            blocks.append(
                {"t": "Para", "c": [span(self._render_runs(entry.annotation), "", "csl-block")]}
            )
        # Only a Div named refs would get this style of Word's by itself.
        style = [["custom-style", "Bibliography"]] if self.format == "docx" else []
        return {
            "t": "Div",
            "c": [[self._renamed_anchor(entry.anchor), ["csl-entry"], style], blocks],
        }

    def _render_backlinks(self, entry: Entry, anchors: Mapping[str, str]) -> list[Node]:
        targets = dict.fromkeys(filter(None, (anchors.get(x.anchor) for x in entry.cited_at)))
        links = []
        for target, text, name in backlinks_to([Link("", x) for x in targets], self.language):
            node = link(words(text), "#" + target.anchor, name, "refer-backlink")
            node["c"][0][2] += [["role", "doc-backlink"], ["aria-label", name]]
            links += [{"t": "Space"}, node]
        return links
