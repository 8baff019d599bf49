"""Finds a document's citations, lists, commands and records, in reading order."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from pandoc_refer.lists import OF_BOOK, ON_PAGE, is_refs
from refer_core import (
    Citation,
    Commands,
    Form,
    Group,
    Item,
    ListRequest,
    Place,
    Records,
    Report,
    Slot,
)
from refer_core.hosts.pandoc.metadata import UNKNOWN_COMMAND, Metadata
from refer_core.hosts.pandoc.settings import form_of_span
from refer_core.hosts.pandoc.tree import LEAVES, SPACES, Node, find, stringify, typed_slot, words

if TYPE_CHECKING:
    from refer_core import Line

#: The metadata that a template prints before the body, in its order.
_FRONT_MATTER = ("title", "subtitle", "author", "thanks", "date", "abstract")
#: The attributes of a Div that are ours to read.
LIST_ATTRIBUTES = ("match", "filter", "files", "refer-style", "order", "label-prefix", "nocite")


_RAW = ("RawBlock", "RawInline")
_MAY_CITE = re.compile(r"@|\\\w*[Cc]ite")
_PASSED_OVER = LEAVES.difference(_RAW)


class Surroundings(NamedTuple):
    """What an element is inside."""

    note: Sequence[Node] = ()  #: The blocks of the note, if it is in one.
    link: bool = False
    mark: bool = False  #: In another citation's prefix or suffix, whose words cannot be changed.
    form: Form | None = None
    #: Where a mark cannot have an anchor of its own: the one that serves instead, or "" for none.
    anchor: str | None = None

    @property
    def first_in_note(self) -> Node | None:
        """The element with which the note starts, if it starts with a paragraph."""
        paragraphs = (x["c"] for x in self.note[:1] if x["t"] in ("Para", "Plain"))
        return next((node for x in paragraphs for node in x if node["t"] not in SPACES), None)


class Site(NamedTuple):
    """Where an item stands."""

    node: Node
    parent: list[Node]
    context: Surroundings
    cite: Node | None = None  #: The node itself, or else the Cite that is all there is in it.


class Reader:
    """Walks a document. Each item that it finds has a site at the same position."""

    def __init__(
        self, is_foreign: Callable[[str], bool], metadata: Metadata, report: Report
    ) -> None:
        """`is_foreign` tells the keys that are for another filter."""
        self.is_foreign = is_foreign
        self._metadata = metadata
        self._notes = 0
        self._resets = 0
        self._chapters = 0
        self._report = report
        self._repeats: set[int] = set()
        self.items: list[Item] = []
        self.sites: list[Site] = []
        self.raw: list[Node] = []  #: The raw elements that may hold a citation.

    @property
    def asks_for_works(self) -> bool:
        """Whether the document has more than empty places for lists of what is cited."""
        return any(
            not isinstance(item, ListRequest) or item.filter or item.uncited or item.everything
            for item in self.items
        ) or any(site.node["t"] == CLASSIC_LIST for site in self.sites)

    def read(self, document: Node, skipped: tuple[str, ...]) -> None:
        """Find the items of `document`, but not in the `skipped` metadata."""
        meta = document["meta"]
        self._walk([meta[name] for name in _FRONT_MATTER if name in meta], Surroundings())
        self._walk(document["blocks"], Surroundings())
        others = [
            value
            for name, value in meta.items()
            if name not in _FRONT_MATTER and not name.startswith(skipped)
        ]
        self._walk(others, Surroundings(anchor=""))

    def _walk(self, values: list[Any], context: Surroundings) -> None:
        """Visit each element among `values`, after dividing classic and shared citations."""
        branches = _possible_holders(values)
        if any(map(may_hold_citation, branches)) or any(map(self._is_shared, branches)):
            blocks = [
                block
                for value in values
                for block in split_at_classic_citations(value, self._report)
            ]
            values[:] = [part for value in blocks for part in self._split_shared_cite(value)]
            branches = _possible_holders(values)
        for value in branches:
            if isinstance(value, list):
                self._walk(value, context)
            elif id(value) not in self._repeats:
                self._visit(Site(value, values, context))

    def _is_shared(self, value: Any) -> bool:
        """Whether `value` is a Cite that has both our keys and another filter's."""
        if not (isinstance(value, dict) and value.get("t") == "Cite") or self._metadata.citeproc:
            return False
        return len({self.is_foreign(each["citationId"]) for each in value["c"][0]}) > 1

    def _split_shared_cite(self, value: Node) -> list[Node]:
        """A shared Cite as several, in the writer's order."""
        if not self._is_shared(value):
            return [value]
        parts: list[Node] = []
        for _, run in groupby(value["c"][0], lambda each: self.is_foreign(each["citationId"])):
            citations = list(run)
            typed = words(f"[{'; '.join('@' + each['citationId'] for each in citations)}]")
            parts += [*words(" "), {"t": "Cite", "c": [citations, typed]}]
        return parts[1:]

    def _visit(self, site: Site) -> None:
        kind, content = site.node.get("t"), site.node.get("c")
        if kind in ("Cite", CLASSIC_GROUP):
            self._add_group(site._replace(cite=site.node))
        elif kind == CLASSIC_LIST:
            self._add_item(ListRequest(local=True), site)
        elif kind in _RAW and _MAY_CITE.search(site.node["c"][1]):
            self._visit_raw(site)
        elif kind in _RAW:
            return
        elif isinstance(content, dict):
            self._walk(list(content.values()), site.context)
        elif isinstance(content, list):
            self._visit_container(kind, content, site)

    def _visit_raw(self, site: Site) -> None:
        cite = _cite_from_raw(site.node)
        if cite and not self._metadata.invocation.leaves_cites_to_latex():
            site.node.update(cite)
            self._visit(site)
        else:
            self.raw.append(site.node)

    def _visit_container(self, kind: str | None, content: list[Any], site: Site) -> None:
        context = _surroundings_inside(kind, content, site.context)
        self._notes += kind == "Note"
        self._resets += kind == "Header" and "reset-citation-positions" in content[1][1]
        self._chapters += kind == "Header" and content[0] <= self._metadata.chapter_level
        if kind == "Span" and context.form and [each["t"] for each in content[1]] == ["Cite"]:
            self._add_group(site._replace(context=context, cite=content[1][0]))
            return
        if kind == "Figure":
            self._share_caption(content[1][1], content[2])
        for values, inside in (
            _parts_of_div(content, context) if kind == "Div" else [(content, context)]
        ):
            self._walk(values, inside)
        if item := block_item(kind, content):
            self._add_item(item, site)

    def _share_caption(self, caption: list[Node], body: list[Node]) -> None:
        """A figure's image repeats its caption. Give the two one list, which is read once."""
        for image in find(body, "Image"):
            if len(caption) == 1 and image["c"][1] == caption[0].get("c"):
                image["c"][1] = caption[0]["c"]
                self._repeats.add(id(image))

    def _add_group(self, site: Site) -> None:
        assert site.cite
        if citations := site.cite.get("citations") or self._read_citations(
            site.cite, site.context.form
        ):
            citations = list(map(self._metadata.invocation.located, citations))
            group = Group(
                citations,
                in_note=bool(site.context.note),
                notes_before=self._notes,
                starts_note=site.node is site.context.first_in_note,
                fresh_starts=self._resets,
                note_restarts=self._chapters,
            )
            self._add_item(group, site)
            if slots := [slot for x in citations for slot in (x.prefix, x.suffix) if slot]:
                self._walk([slot.content for slot in slots], site.context._replace(mark=True))

    def _read_citations(self, cite: Node, form: Form | None) -> list[Citation]:
        if not self._metadata.citeproc:
            divide_at_commas(cite, self.is_foreign)
            form = form or latex_form(cite)
        ours = (each for each in cite["c"][0] if not self.is_foreign(each["citationId"]))
        return [read_citation(each, cite, form) for each in ours]

    def _add_item(self, item: Item, site: Site) -> None:
        self.items.append(item)
        self.sites.append(site)


def _possible_holders(values: list[Any]) -> list[Any]:
    """The lists and elements among `values` that can hold a citation. Most are only words."""
    return [
        value
        for value in values
        if (
            value.get("t") not in _PASSED_OVER
            if isinstance(value, dict)
            else isinstance(value, list)
        )
    ]


def _parts_of_div(
    content: list[Any], context: Surroundings
) -> Iterator[tuple[list[Any], Surroundings]]:
    """A Div's content in reading order. In some of Quarto's, a title follows what it heads."""
    (_, _, attributes), parts = content
    kind = dict(attributes).get("__quarto_custom_type")
    is_table = kind == "FloatRefTarget" and any(find(parts[:1], "Table", "CodeBlock"))
    if not (is_table or kind in ("Theorem", "Proof", "Tabset")):
        yield content, context
        return
    for body in range(0, len(parts), 2):
        yield parts[body + 1 : body + 2], context._replace(link=context.link or kind == "Tabset")
        yield parts[body : body + 1], context


def _surroundings_inside(kind: str | None, content: list[Any], outer: Surroundings) -> Surroundings:
    if kind == "Note":
        return Surroundings(note=content)
    if kind == "Link":
        return outer._replace(link=True)
    if kind == "Header":  # A table of contents would repeat an anchor.
        return outer._replace(anchor=content[1][0])
    if kind == "Span":
        return outer._replace(form=form_of_span(content[0][1]) or outer.form)
    return outer


def block_item(kind: str | None, content: list[Any]) -> Item | None:
    """The list, commands or records that a block stands for, if any."""
    if kind not in ("Div", "CodeBlock"):
        return None
    identifier, classes, attributes = content[0]
    if kind == "Div" and (is_refs(identifier) or "refer-list" in classes):
        return _list_request(dict(attributes), local="refer-list" in classes)
    if kind == "CodeBlock" and "refer-commands" in classes:
        return Commands(content[1], place=Place("refer-commands", 1))
    if kind == "CodeBlock" and "refer-records" in classes:
        return Records(content[1] + "\n", place=Place("refer-records", 1))
    return None


def _list_request(attributes: dict[str, str], *, local: bool) -> ListRequest:
    match, expression, files, style, order, prefix, nocite = (
        attributes.get(name, "") for name in LIST_ATTRIBUTES
    )
    uncited, everything = uncited_works(re.findall(r"[^\s,;@\[\]]+", nocite))
    return ListRequest(
        local=local and OF_BOOK not in attributes,
        is_for_chapter=ON_PAGE in attributes,
        uncited=uncited,
        everything=everything,
        match=match,
        filter=expression,
        files=files.split(),
        style=style,
        order=order,
        label_prefix=prefix,
    )


def uncited_works(keys: list[str]) -> tuple[list[Citation], bool]:
    """The citations for the keys of a `nocite`, and whether it asks for every work."""
    return [Citation(key) for key in keys if key != "*"], "*" in keys


_MODES: dict[str, Form] = {
    "NormalCitation": "normal",
    "SuppressAuthor": "short",
    "AuthorInText": "text",
}
#: The form of every key of a LaTeX command, where pandoc's modes cannot say it.
_LATEX_FORMS: dict[str, Form] = {
    **dict.fromkeys(("citet", "citet*", "citealt", "citealt*", "textcite", "textcites"), "text"),
    **dict.fromkeys(("citealp", "citealp*", "footcite", "footcites", "footcitetext"), "bare"),
    **dict.fromkeys(("citenum", "onlinecite"), "bare"),
    **dict.fromkeys(("citeyear", "cite*"), "year"),
    **dict.fromkeys(("citeauthor", "citeauthor*"), "author"),
    "citetitle": "title",
    "fullcite": "full",
}


def read_citation(citation: Node, cite: Node, form: Form | None) -> Citation:
    """One of the citations of `cite`. A `form` replaces that of its mode."""
    mode = _MODES[citation["citationMode"]["t"]]
    prefix, suffix = (
        _make_slot(citation["citationPrefix"]),
        _make_slot(_without_space_before_comma(citation["citationSuffix"])),
    )
    # Only in Markdown can an @word be something else, such as a name on a forum.
    is_bare_word = mode == "text" and stringify(cite["c"][1]).startswith("@")
    command = _latex_command(cite)
    return Citation(
        citation["citationId"],
        form=form or mode,
        prefix=prefix,
        suffix=suffix,
        doubtful=is_bare_word and not (form or suffix),
        has_brackets=not (form and command.lower().startswith("citealt")),
        is_capitalised=command[:1].isupper(),
    )


def latex_form(cite: Node) -> Form | None:
    """The form that a Cite's LaTeX command asks for, if it came from one that has its own."""
    return _LATEX_FORMS.get(_latex_command(cite).lower())


def _latex_command(cite: Node) -> str:
    """The name of the LaTeX command that a Cite came from, or ""."""
    typed = cite["c"][1]
    found = typed and typed[0]["t"] == "RawInline" and re.match(r"\\(\w+\*?)", stringify(typed[0]))
    return found[1] if found else ""


def _cite_from_raw(node: Node) -> Node | None:
    r"""A Cite for raw LaTeX such as `\Citet[p.~3]{a}`, which pandoc's reader does not know."""
    kind, text = node["c"]
    optional = r"(?:\[([^][\\]*)]\s*)?"
    found = re.fullmatch(rf"{UNKNOWN_COMMAND}\s*{optional}{optional}\{{([^{{}}]+)}}\s*", text)
    if not (found and node["t"] == "RawInline" and kind in ("tex", "latex")):
        return None
    prefix, suffix = found.group(1, 2) if found[2] is not None else (None, found[1])
    citations: list[Node] = [
        {
            "citationId": key.strip(),
            "citationPrefix": [],
            "citationSuffix": [],
            "citationMode": {"t": "NormalCitation"},
            "citationNoteNum": 0,
            "citationHash": 0,
        }
        for key in found[3].split(",")
    ]
    citations[0]["citationPrefix"] = words((prefix or "").replace("~", "\xa0"))
    citations[-1]["citationSuffix"] = words((suffix or "").replace("~", "\xa0"))
    return {"t": "Cite", "c": [citations, [dict(node)]]}


def _without_space_before_comma(suffix: list[Node]) -> list[Node]:
    """`suffix` without the space that pandoc reads after Zotero's locators: `page 3 , and`."""
    following = [*suffix[1:], {"t": "Str", "c": ","}]
    pairs = zip(suffix, following, strict=False)
    return [x for x, y in pairs if not (x["t"] in SPACES and stringify(y).startswith(","))]


def _make_slot(inlines: list[Node]) -> Slot | None:
    """A loose slot, since pandoc keeps no space after a prefix, and no comma in `@key [p. 3]`."""
    return typed_slot(inlines, is_loose=True)


def divide_at_commas(cite: Node, is_foreign: Callable[[str], bool]) -> None:
    """Make `[@a, @b]` two citations. To pandoc, the second is some text after the first."""
    citations = cite["c"][0]
    for position, citation in enumerate(citations):  # It also reaches those that are inserted.
        suffix = citation["citationSuffix"]
        if not suffix or suffix[0] != {"t": "Str", "c": ","}:
            continue
        inner, *rest = suffix[1 + (len(suffix) > 2 and suffix[1]["t"] in SPACES) :] or [{"t": ""}]
        if inner["t"] != "Cite" or stringify(rest[:1]).startswith(("’", "'")):
            continue
        first, *_, last = inner["c"][0] * 2
        if not is_foreign(first["citationId"]):
            if first["citationMode"]["t"] == "AuthorInText":
                first["citationMode"] = {"t": "NormalCitation"}
            last["citationSuffix"] += rest
            citation["citationSuffix"] = []
            citations[position + 1 : position + 1] = inner["c"][0]


#: The type of the stand-ins for classic citations and `$LIST$`, which never leave the filter.
CLASSIC_GROUP, CLASSIC_LIST = "ReferGroup", "ReferList"


def may_hold_citation(value: Any) -> bool:
    """Whether `value` is a paragraph in which a word starts with `.[`."""
    is_paragraph = isinstance(value, dict) and value.get("t") in ("Para", "Plain")
    return is_paragraph and any(x["t"] == "Str" and x["c"].startswith(".[") for x in value["c"])


def split_at_classic_citations(block: Node, report: Report) -> list[Node]:
    """The blocks that a block becomes, with stand-ins for its classic citations."""
    if not may_hold_citation(block):
        return [block]
    from refer_core import Line, split_classic

    rows: list[list[Node]] = [[]]
    breaks: dict[int, Node] = {}
    for node in block["c"]:
        if node["t"] in ("SoftBreak", "LineBreak"):
            rows.append([])
            breaks[id(rows[-1])] = node
        else:
            rows[-1].append(node)
    return [
        {"t": CLASSIC_LIST}
        if isinstance(each, ListRequest)
        else {"t": block["t"], "c": _join_lines(each, breaks)}
        for each in split_classic(
            [Line(_as_typed(row), row) for row in rows], _text_after_request, report
        )
    ]


def _join_lines(pieces: "list[Line[Node] | list[Citation]]", breaks: dict[int, Node]) -> list[Node]:
    """The inlines of a paragraph. Each line keeps the kind of break that was typed before it."""
    inlines: list[Node] = []
    for piece in pieces:
        row = [{"t": CLASSIC_GROUP, "citations": piece}] if isinstance(piece, list) else piece.nodes
        inlines += [breaks.get(id(row), {"t": "SoftBreak"}), *row]
    return inlines[1:]


def _as_typed(row: list[Node]) -> str:
    """The text of a line as it was typed, though `$LIST$` has been read as mathematics."""
    return "".join(f"${stringify(x)}$" if x["t"] == "Math" else stringify(x) for x in row)


def _text_after_request(line: "Line[Node]") -> Slot | None:
    first, *others = line.nodes
    content = [*(words(first["c"][2:]) if first["t"] == "Str" else []), *others]
    return typed_slot(content, is_loose=False)
