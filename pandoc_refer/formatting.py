"""The default mode: the core's marks and lists go into the document."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from pandoc_refer import elements
from pandoc_refer.elements import LATEX, replaces_cites
from pandoc_refer.lists import (
    ADDED_LEVEL,
    OF_BOOK,
    append_blocks,
    final_heading,
    let_long_lists_break,
    remove_earlier_entries,
    slide_level,
    starts_slide,
)
from pandoc_refer.reading import LIST_ATTRIBUTES, Reader, Site, uncited_works
from refer_core import (
    Engine,
    Entry,
    Group,
    Item,
    ListRequest,
    Mark,
    Placed,
    Quotation,
    Raised,
    Report,
    Resolution,
    Sibling,
    Uncited,
    fit_marks,
)
from refer_core.hosts.pandoc.metadata import Metadata
from refer_core.hosts.pandoc.settings import FILE_SETTINGS
from refer_core.hosts.pandoc.tree import SPACES, Node, find, inlines_of, meta_value, words

if TYPE_CHECKING:
    from pandoc_refer.word import WordFields

#: The outputs that are pandoc's own tree, for other programs to read.
TREES = ("json", "native", "")


def format_citations(
    document: Node,
    reader: Reader,
    metadata: Metadata,
    engine: Engine,
    output: str,
    report: Report,
    book: Sequence[Uncited] = (),
) -> None:
    """Render every item of `document` for the format `output`. It may be a chapter of a `book`."""
    more = _for_book(reader.items, book) if book else _for_nocite(reader.items, metadata)
    resolution = engine.resolve([*reader.items, *more, *metadata.records])
    problems = list(resolution.diagnostics)
    elsewhere: dict[str, str] = {}
    if book:
        from pandoc_refer.book import check_chapter, entries_on_other_pages

        is_in_step = check_chapter(book, reader.items, resolution, metadata, problems.append)
        elsewhere = entries_on_other_pages(reader.sites, resolution) if is_in_step else {}
    for problem in problems:
        report(problem)

    if _fills_margin(metadata, output) and not resolution.lists:  # The margin is then the list.
        metadata.lists = metadata.lists and "suppress-bibliography" in document["meta"]
    renderer = _make_renderer(document, metadata, resolution, output, elsewhere)
    fields = None
    if metadata.word_fields and output == "docx" and not any(x.code == "csl" for x in problems):
        from pandoc_refer.word import WordFields

        fields = WordFields(resolution, report, shows_lists=metadata.lists)
        fields.add_preferences(document["meta"])
    writer = _DocumentWriter(document["blocks"], renderer, metadata, resolution, fields)
    for position, item in enumerate(reader.items):
        if isinstance(item, Group):
            writer.mark(reader.sites[position], item, resolution.marks[position])
    has_latex_list = output in LATEX and metadata.invocation.leaves_cites_to_latex()
    makes_lists = metadata.lists and not (has_latex_list or _leaves_jats_list(metadata, output))
    writer.finish(reader, resolution if makes_lists else None)
    if output == "beamer":
        let_long_lists_break(document["blocks"])
    clear_metadata(document, metadata, resolution, output, has_cites=renderer.keeps_cites)


def _leaves_jats_list(metadata: Metadata, output: str) -> bool:
    """Whether Quarto's citeproc is to list our works in JATS, as none but it can in the `back`."""
    invocation = metadata.invocation
    is_jats = invocation.in_quarto and output.startswith("jats")
    return is_jats and bool(metadata.bibliography) and invocation.runs_citeproc() is not False


def _fills_margin(metadata: Metadata, output: str) -> bool:
    """Whether we are to put each entry beside its mark. In a page with its list, Quarto does."""
    has_margin = output == "typst" and metadata.invocation.quarto_version >= (1, 9)
    return metadata.cites_in_margin and (has_margin or output == "latex")


def _may_write_phrases(metadata: Metadata, output: str) -> bool:
    """Whether no one can tell a phrase from its words. Most writers wrap lines between elements."""
    invocation = metadata.invocation
    is_last = invocation.runs_citeproc() is False and not invocation.has_later_filter()
    return output.startswith(("html", "epub")) and is_last and not invocation.is_known


def _make_renderer(
    document: Node,
    metadata: Metadata,
    resolution: Resolution,
    output: str,
    elsewhere: Mapping[str, str],
) -> elements.Renderer:
    is_chapter = bool(metadata.invocation.chapter_files)
    # These find an entry by its work's key.
    needs_keys = output.startswith("jats") or metadata.has_hover_cards or is_chapter
    needs_keys = needs_keys or metadata.cites_in_margin
    return elements.Renderer(
        output,
        metadata.links and metadata.lists,
        metadata.links_addresses,
        keeps_cites(metadata, output),
        _pandocs_anchors(resolution) if needs_keys else {},
        {} if needs_keys else _second_anchors(document, resolution, output),
        writes_phrases=_may_write_phrases(metadata, output),
        has_hover_text=not metadata.has_hover_cards,
        has_backlinks=not (elsewhere or metadata.cites_in_margin),
        in_book=is_chapter,
        elsewhere=elsewhere,
        language=resolution.language,
        labelled_notes=elements.notes_referred_to(resolution) if output in LATEX else frozenset(),
    )


def _for_book(items: Sequence[Item], book: Sequence[Uncited]) -> list[Item]:
    """The items that add the book's works to a chapter.

    If the book has no list, a chapter gets one of its own works.
    """
    has_list = any(isinstance(item, ListRequest) for item in items)
    return [*book] if has_list else [ListRequest(is_for_chapter=True), *book]


def _for_nocite(items: Sequence[Item], metadata: Metadata) -> list[Item]:
    """The works of `nocite` join the lists of everything, or else a list at the end."""
    if not metadata.nocite:
        return []
    named, everything = uncited_works(metadata.nocite)
    uncited = list(map(metadata.invocation.located, named))
    if any(isinstance(item, ListRequest) and not item.local for item in items):
        return [Uncited(uncited, everything=everything)]
    return [ListRequest(local=True, uncited=uncited, everything=everything)]


def _first_anchors(resolution: Resolution) -> dict[str, str]:
    """By key: the anchor of each work's first entry."""
    firsts: dict[str, str] = {}
    for entries in (*resolution.lists.values(), *resolution.appended.values()):
        for entry in entries:
            firsts.setdefault(entry.key, entry.anchor)
    return firsts


def _pandocs_anchors(resolution: Resolution) -> dict[str, str]:
    """By our anchor: that of `--citeproc`, such as `ref-Bell:2002`, if it is another, and free."""
    lists = (*resolution.lists.values(), *resolution.appended.values())
    taken = {entry.anchor for entries in lists for entry in entries}
    return {
        anchor: f"ref-{key}"
        for key, anchor in _first_anchors(resolution).items()
        if f"ref-{key}" not in taken and " " not in key
    }


def _second_anchors(document: Node, resolution: Resolution, output: str) -> dict[str, str]:
    """Those of pandoc's anchors that a link may use.

    Other sites can link into a web page. Elsewhere, only the document's own links count.
    """
    others = _pandocs_anchors(resolution)
    if not others or elements.is_on_screen(output):
        return others
    from urllib.parse import unquote

    targets = {unquote(link["c"][2][0]) for link in find(document["blocks"], "Link")}
    return {ours: theirs for ours, theirs in others.items() if "#" + theirs in targets}


class _DocumentWriter:
    """Puts marks and lists at their sites."""

    def __init__(
        self,
        blocks: list[Node],
        renderer: elements.Renderer,
        metadata: Metadata,
        resolution: Resolution,
        fields: "WordFields | None",
    ) -> None:
        self._fields = fields
        self._blocks = blocks
        self._renderer = renderer
        self._metadata = metadata
        self._spacings = resolution.spacings
        #: By key: the entries that go beside each mark.
        self._entries_for_margin: dict[str, Entry] = {}
        if _fills_margin(metadata, renderer.format) or (
            metadata.cites_in_margin and renderer.elsewhere
        ):
            lists = (*resolution.lists.values(), *resolution.appended.values())
            self._entries_for_margin = {entry.key: entry for each in lists for entry in each}
        #: The anchor that each mark really has.
        self._anchors: dict[str, str] = {}
        self._editor = TreeEditor(metadata.options.language)

    def mark(self, site: Site, group: Group, mark: Mark) -> None:
        assert site.cite
        is_stray = all(each.doubtful for each in group.citations) and not any(mark.keys)
        if is_stray and not self._metadata.has_csl:
            self._editor.replace(site, site.cite["c"][1])
            return
        has_anchor = site.context.anchor is None and self._renderer.backlinks
        self._anchors[mark.anchor] = mark.anchor if has_anchor else site.context.anchor or ""
        renderer = self._renderer._replace(links=False) if site.context.link else self._renderer
        citations = elements.citations_for(site.cite, group.citations, mark.keys)
        render = partial(
            renderer.mark, citations=citations, anchor=mark.anchor if has_anchor else ""
        )
        if self._fields and not site.context.mark:
            render = partial(self._fields.mark, group=group, renderer=renderer)
        if self._entries_for_margin and not site.context.mark:
            render = partial(self._with_margin, render)
        self._editor.place(site, mark._replace(names_end=0) if site.context.mark else mark, render)

    def _with_margin(self, render: Callable[[Mark], list[Node]], mark: Mark) -> list[Node]:
        """Render a mark, and after it a note in the margin with its entries."""
        entries = filter(None, map(self._entries_for_margin.get, dict.fromkeys(mark.keys)))
        return [*render(mark), *self._renderer.in_margin(list(entries))]

    def finish(self, reader: Reader, resolution: Resolution | None) -> None:
        """Fill in the lists of `resolution`, if there is one, and change the document."""
        lists = resolution.lists if resolution else {}
        copied: list[Entry] = []
        for position, (item, site) in enumerate(zip(reader.items, reader.sites, strict=True)):
            if isinstance(item, ListRequest) and item.is_for_chapter:
                copied += lists.get(position, ())
                self._editor.replace(site, [])
            elif not isinstance(item, Group):
                self._fill_block(site, lists.get(position, ()))
        self._editor.apply()
        if copied:
            self._append_list(copied, is_hidden=bool(self._renderer.elsewhere))
        if resolution and (last := lists.get(len(reader.items)) or resolution.appended.get("")):
            self._append_list(last)

    def _fill_block(self, site: Site, entries: Sequence[Entry]) -> None:
        """Fill a list. Commands, records and an empty list that we added are taken out."""
        is_division = site.node["t"] == "Div"
        if is_division:
            remove_earlier_entries(site.node)
        level = dict(site.node["c"][0][2]).get(ADDED_LEVEL) if is_division else None
        if not entries and (level or not is_division):
            self._editor.replace(site, [])
        elif entries:
            division = {"t": "Div", "c": site.node["c"]} if is_division else _new_list("")
            heading = self._make_heading(int(level), "") if level else []
            self._editor.replace(site, [*heading, self._fill_list(division, entries)])

    def _append_list(self, entries: Sequence[Entry], *, is_hidden: bool = False) -> None:
        """Add a list at the end of the document. In slides, it starts a frame."""
        blocks, is_beamer = self._blocks, self._renderer.format == "beamer"
        if is_hidden:
            listing = self._fill_list(_new_list(""), entries)
            hidden = {"t": "Div", "c": [["", [], [["style", "display: none"]]], [listing]]}
            append_blocks(blocks, [hidden])
            return
        level = slide_level(blocks) if is_beamer else 1
        heading = self._make_heading(level, "bibliography")
        if not heading and (last := final_heading(blocks)):
            classes = last["c"][1][1]
            classes += [] if "unnumbered" in classes else ["unnumbered"]
        if is_beamer and not heading and not (blocks and starts_slide(blocks[-1], level)):
            heading = elements.heading([], level, "")
        listing = self._fill_list(_new_list("refs"), entries)
        attributes = listing["c"][0]
        is_quartos_page = self._metadata.invocation.in_quarto and self._renderer.format.startswith(
            "html"
        )
        if is_quartos_page and attributes[0] == "refs":
            # Quarto moves a list to the appendix, unless its filters see a Div that is named so.
            attributes[0], attributes[2] = "", [["id", "refs"], *attributes[2]]
        append_blocks(blocks, [*heading, listing])

    def _make_heading(self, level: int, identifier: str) -> list[Node]:
        title = inlines_of(self._metadata.section_title)
        return elements.heading(title, level, identifier) if title else []

    def _fill_list(self, division: Node, entries: Sequence[Entry]) -> Node:
        margin = elements.has_margin(entries)
        (identifier, classes, attributes), content = division["c"]
        # Some writers leave out a Div named refs, and Quarto hides any that a book has.
        output, invocation = self._renderer.format, self._metadata.invocation
        may_be_natbib = output in elements.LATEX and invocation.runs_citeproc() is None
        is_left_out = elements.replaces_cites(output) or may_be_natbib or self._renderer.in_book
        if identifier == "refs" and is_left_out:
            identifier = "reference-list"
        spacing = self._spacings.get(entries[0].anchor)
        classes = [*classes, "references", "csl-bib-body"]
        if elements.has_hanging_indent(entries, spacing):
            classes.append("hanging-indent")
        own = {
            name: x
            for name, x in attributes
            if name not in (*LIST_ATTRIBUTES, ADDED_LEVEL, OF_BOOK)
        }
        attributes = list(map(list, (elements.spacing_attributes(spacing) | own).items()))
        if self._renderer.format == "typst" and (margin or "hanging-indent" in classes):
            content.append(elements.TYPST_HANGING_INDENT)
        if invocation.in_quarto and output.startswith("jats"):
            content.append(self._renderer.jats_list(entries))
        else:
            content += [self._renderer.entry(x, self._anchors, margin=margin) for x in entries]
        if self._fields:
            self._fields.make_list(content[-len(entries) :])
        return {"t": "Div", "c": [[identifier, list(dict.fromkeys(classes)), attributes], content]}


def _new_list(identifier: str) -> Node:
    return {"t": "Div", "c": [[identifier, [], []], []]}


def keeps_cites(metadata: Metadata, output: str) -> bool:
    """Whether marks stay Cite elements, which other filters look for but citeproc rewrites."""
    if replaces_cites(output) or (metadata.word_fields and output == "docx"):
        return False
    if output in LATEX and metadata.invocation.leaves_cites_to_latex():
        return True
    if metadata.invocation.in_quarto:  # Its citeproc is on, unless the writer has turned it off.
        return False
    return output in TREES or metadata.invocation.runs_citeproc() is False


def clear_metadata(
    document: Node, metadata: Metadata, resolution: Resolution, output: str, *, has_cites: bool
) -> None:
    """Take the libraries and the style out of a document that we have formatted.

    A citeproc after us then has nothing to add, and no writer copies them into its file.
    """
    meta, invocation = document["meta"], metadata.invocation
    for_latex = metadata.for_latex(output) if has_cites else []
    for name in (*FILE_SETTINGS, "references", "refer-commands", *["nocite"] * (not for_latex)):
        meta.pop(name, None)
    if for_latex:
        meta["bibliography"] = meta_value(for_latex)
    is_quartos_page = invocation.in_quarto and output.startswith("html")
    is_rerun = has_cites and output in TREES and invocation.runs_citeproc()
    if not (output.startswith("jats") or is_quartos_page or is_rerun):
        return
    from refer_core.hosts.pandoc import citeproc

    if output.startswith("jats"):
        # Under `+element_citations`, pandoc replaces our list with the cited `references`.
        works = citeproc.shared_works(resolution, shows_lists=metadata.lists)
        references = citeproc.references_for(works, metadata.options.language)
        meta["references"] = {"t": "MetaList", "c": references}
        meta["nocite"] = elements.nocite(list(works))
        is_left = metadata.lists and _leaves_jats_list(metadata, output)
        meta["suppress-bibliography"] = meta_value(not is_left)
    elif is_quartos_page:  # Other formats could show the value.
        meta["csl"] = meta_value(citeproc.empty_style())
    else:
        citeproc.make_citeproc_repeat_marks(document)


class _Replacement(NamedTuple):
    site: Site
    mark: Mark | None
    #: Gives the new elements, once the mark has been fitted to the text beside it.
    render: Callable[[Mark], list[Node]]


class TreeEditor:
    """Collects replacements, and then makes them."""

    def __init__(self, language: str) -> None:
        self._language = language
        self._parents: dict[int, list[Node]] = {}
        self._replacements: dict[int, _Replacement] = {}

    def replace(self, site: Site, nodes: list[Node]) -> None:
        """Put `nodes` at `site`."""
        self._add_replacement(_Replacement(site, None, lambda _: nodes))

    def place(self, site: Site, mark: Mark, render: Callable[[Mark], list[Node]]) -> None:
        """Put a mark at `site`, fitted to the text beside it."""
        self._add_replacement(_Replacement(site, mark, render))

    def _add_replacement(self, replacement: _Replacement) -> None:
        self._parents[id(replacement.site.parent)] = replacement.site.parent
        self._replacements[id(replacement.site.node)] = replacement

    def apply(self) -> None:
        """Make the replacements."""
        for parent in self._parents.values():
            done: list[Node] = []
            for each in fit_marks(self._siblings_to_fit(parent), self._language):
                if isinstance(each, str):
                    done += words(each)
                elif isinstance(each, Placed):
                    done += self._render_replacement(each.node, each.mark)
                elif isinstance(each, Quotation):
                    each.node["c"][1].extend(words(each.ending))
                    done.append(each.node)
                elif isinstance(each, Raised):
                    done.append(each.node)
                else:
                    done += self._render_replacement(each, None)
            parent[:] = done

    def _siblings_to_fit(self, parent: list[Node]) -> Iterator[Sibling[Node]]:
        text = ""
        for node in parent:
            kind = node["t"]
            if kind == "Str" and " " not in node["c"]:
                text += node["c"]
            elif kind in SPACES:
                text += " " if kind == "Space" else "\n"
            else:
                yield from (text, self._as_sibling(node))
                text = ""
        yield text

    def _as_sibling(self, node: Node) -> Sibling[Node]:
        """An element as `fit_marks` wants it: a mark, a quotation, something raised, or itself."""
        if (replacement := self._replacements.get(id(node))) and replacement.mark:
            return Placed(node, replacement.mark)
        if node["t"] == "Quoted":  # `apply` puts its last word back.
            content = node["c"][1]
            has_word = content and content[-1]["t"] == "Str"
            return Quotation(node, content.pop()["c"] if has_word else "")
        return Raised(node) if node["t"] in ("Note", "Superscript") else node

    def _render_replacement(self, node: Node, mark: Mark | None) -> list[Node]:
        replacement = self._replacements.get(id(node))
        if not replacement:
            return [node]
        nodes = replacement.render(mark or Mark((), (), ""))
        if replacement.site.cite and replacement.site.cite is not node:
            node["c"][1] = nodes
            return [node]
        if not nodes:
            return []
        # Change the node itself, since a mark may have taken it as part of its suffix.
        first = dict(nodes[0])
        node.clear()
        node.update(first)
        return [node, *nodes[1:]]
