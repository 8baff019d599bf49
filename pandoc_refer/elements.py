"""Marks and entries as pandoc's elements.

Those that there are few of are made with panflute. Words, styles and links are made by the
thousand, and the writer's own elements must pass unread, so those stay JSON.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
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
    Resolution,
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
#: A DOI that `\nolinkurl` can take. It has no brace, backslash or `^`, which TeX would act on.
_DOI = r"10\.[0-9.]+/[!-\[\]_-z|~]+"
_JATS_TAGS = {
    "italic": "italic", "bold": "bold", "monospace": "monospace", "small-caps": "sc",
    "superscript": "sup", "subscript": "sub",
}  # fmt: skip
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


def _piece_to_inlines(piece: LatexPiece, output: str, *, as_phrase: bool) -> list[Node]:
    """The elements for a piece of text, without its styles or its link."""
    if isinstance(piece, Formula):
        tex = _for_typst(piece.tex) if output == "typst" else piece.tex
        return [math(tex)]
    if isinstance(piece, RawLatex):
        return [raw("latex", piece.latex)]
    if "monospace" in piece.styles:
        return [{"t": "Code", "c": [["", [], []], piece.text]}]
    if piece.url and output in LATEX and re.fullmatch(_DOI, piece.text):
        escaped = re.sub("[#%&~]", r"\\\g<0>", piece.text)
        return [raw("latex", rf"\nolinkurl{{{escaped}}}")]  # Or LaTeX would hyphenate it.
    if as_phrase and piece.text and "\n" not in piece.text and "  " not in piece.text:
        return [{"t": "Str", "c": piece.text}]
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


def notes_referred_to(resolution: Resolution) -> frozenset[str]:
    """The names of the notes whose numbers are printed in another place, as in `Roe (n 2)`."""
    referred: set[str] = set()
    made: Counter[str] = Counter()
    for mark in resolution.marks.values():
        notes = [part for part in mark.parts if isinstance(part, Note)]
        made.update(_note_name(mark.anchor, note.name) for note in notes)
        referred.update(_note_name(x.first_mark, x.name) for x in notes if x.first_mark)
        for part in chain(mark.parts, *(note.parts for note in notes)):
            runs = part.runs if isinstance(part, Label) else [part]
            referred.update(run.note_of for run in runs if isinstance(run, Run) and run.note_of)
    return frozenset(name for name in referred if made[name] <= 1)


def _note_name(anchor: str, name: str) -> str:
    """A label for the note `name` of the mark `anchor`, which no other note has."""
    return f"{anchor}-{name.encode().hex()}" if name else anchor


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
    sets_formulas: bool = True  #: If not, a formula is its legible text.
    #: Whether text is one element, and not one for each word. pandoc reads that much sooner.
    writes_phrases: bool = False
    has_hover_text: bool = True
    has_backlinks: bool = True
    in_book: bool = False  #: Whether the page is a chapter of a Quarto book.
    #: By anchor: the address of each entry that is on another page of that book.
    elsewhere: Mapping[str, str] = MappingProxyType({})
    language: str = ""
    #: The notes whose numbers LaTeX is to give, since only it knows where they start again.
    labelled_notes: frozenset[str] = frozenset()

    @property
    def backlinks(self) -> bool:
        """Whether entries link back to their marks."""
        return self.links and is_on_screen(self.format) and self.has_backlinks

    def mark(self, mark: Mark, citations: list[Node], anchor: str) -> list[Node]:
        """A mark, in whichever element keeps its text."""
        content = self.parts(mark.parts, mark.anchor)
        if not any(isinstance(part, Note) for part in mark.parts):  # It may be in the writer's.
            content += self._label_note(mark.anchor)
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
        # For a `citation`, Quarto would change the links, and run citeproc for the References page.
        return {"t": "Span", "c": [[anchor, ["refer-citation"], [["data-cites", keys]]], content]}

    def in_margin(self, entries: Sequence[Entry]) -> list[Node]:
        """A note in the margin of Quarto's page, which holds some entries."""
        content: list[Node] = []
        for entry in entries:
            runs = [*entry.label, Run(" " * bool(entry.label)), *entry.runs]
            content += [{"t": "LineBreak"}, *self._render_runs(runs, links=self.links_addresses)]
        return [span(content[1:], "", "column-margin")] if content else []

    def parts(self, parts: Iterable[Part], anchor: str = "") -> list[Node]:
        """The content of the mark that has `anchor`."""
        rendered = []
        for part in with_runs_grouped(parts):
            if isinstance(part, list):
                rendered += self._render_runs(part, links=self.links_addresses)
            elif isinstance(part, Slot):
                rendered += styled(content_of(part), part.styles)
            elif isinstance(part, Label):
                rendered += self._render_label(part)
            elif isinstance(part, Note):
                rendered += self._render_note(part, anchor)
            else:
                rendered += self._render_runs([Run(part.text, ("bold", *part.styles))])
        return _with_superscripts_joined(rendered)

    def _render_note(self, note: Note, anchor: str) -> list[Node]:
        if note.first_mark:  # pandoc cannot call a note twice.
            name = _note_name(note.first_mark, note.name)
            return self._render_runs([Run(str(note.number), ("superscript",), note_of=name)])
        content = [*self.parts(note.parts), *self._label_note(_note_name(anchor, note.name))]
        return [{"t": "Note", "c": [{"t": "Para", "c": content}]}]

    def _label_note(self, name: str) -> list[Node]:
        return [raw("latex", rf"\label{{note-{name}}}")] if name in self.labelled_notes else []

    def _render_runs(self, runs: Iterable[Run], *, links: bool = True) -> list[Node]:
        """Styled text."""
        rendered = []
        pieces: Iterable[LatexPiece] = runs
        if self.sets_formulas:
            pieces = for_latex(runs) if self.format in LATEX else with_formulas(runs)
        for piece in pieces:
            content = _piece_to_inlines(piece, self.format, as_phrase=self.writes_phrases)
            if (
                self.labelled_notes
                and isinstance(piece, Run)
                and piece.note_of in self.labelled_notes
            ):
                content = [raw("latex", rf"\ref*{{note-{piece.note_of}}}")]
            content = styled(content, piece.styles) if piece.styles else content
            rendered += [link(content, piece.url)] if piece.url and links else content
        return rendered

    def _render_label(self, label: Label) -> list[Node]:
        if not (self.links and label.target) or self.format in _WITH_NO_LINKS:
            return self._render_runs(label.runs, links=self.links_addresses)
        title = label.hover if is_on_screen(self.format) and self.has_hover_text else ""
        content, anchor = self._render_runs(label.runs, links=False), label.target.anchor
        own = "#" + (self._latex_label(anchor) or self._renamed_anchor(anchor))
        url = self.elsewhere.get(anchor, own)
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

    def jats_list(self, entries: Sequence[Entry]) -> Node:
        """A list in JATS's own tags, since Quarto takes apart the Divs that pandoc would use."""
        from html import escape

        xml = ""
        for entry in entries:
            label = f"<label>{escape(text_of(entry.label))}</label>" if entry.label else ""
            text = "".join(map(self._run_to_jats, entry.runs))
            xml += f'<ref id="{escape(self._renamed_anchor(entry.anchor))}">{label}'
            xml += f"<mixed-citation>{text}</mixed-citation></ref>\n"
        return {"t": "RawBlock", "c": ["jats", f"<ref-list>\n{xml}</ref-list>"]}

    def _run_to_jats(self, run: Run) -> str:
        from html import escape

        xml = escape(run.text)
        for tag in map(_JATS_TAGS.__getitem__, run.styles):
            xml = f"<{tag}>{xml}</{tag}>"
        if not (run.url and self.links_addresses):
            return xml
        return f'<ext-link ext-link-type="uri" xlink:href="{escape(run.url)}">{xml}</ext-link>'

    def _render_backlinks(self, entry: Entry, anchors: Mapping[str, str]) -> list[Node]:
        targets = dict.fromkeys(filter(None, (anchors.get(x.anchor) for x in entry.cited_at)))
        links = []
        for target, text, name in backlinks_to([Link("", x) for x in targets], self.language):
            node = link(words(text), "#" + target.anchor, name, "refer-backlink")
            node["c"][0][2] += [["role", "doc-backlink"], ["aria-label", name]]
            links += [{"t": "Space"}, node]
        return links
