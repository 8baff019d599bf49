"""A page's outline: the state of its placeholders and toctrees, in reading order.

Sphinx reads only the pages that changed, but numbers depend on every page. So each page saves a
short list, such as "a mark for knuth84, a toctree of a and b, a list", and the whole project can be
numbered again from those lists with no doctree loaded.
"""

import re
from collections.abc import Iterator
from itertools import groupby

from docutils import nodes
from docutils.utils import get_source_line

from refer_core import Citation, Line, ListRequest, Place, Report, Slot, split_classic
from sphinx_refer.placeholders import (
    END,
    STATE,
    Saved,
    SavedMark,
    SavedSpot,
    SavedToctree,
    ancestors,
    is_placeholder,
    mark_placeholder,
    placeholder,
    saved_list,
    saved_state,
)

#: After substitutions and footnotes are resolved, and before a table of contents copies titles.
PRIORITY = 700


def read_outline(document: nodes.document, page: str, report: Report) -> list[Saved]:
    """Number the placeholders of `document`, and return its outline."""
    replace_classic(document, report)
    outline: list[Saved] = []
    cursors: dict[int, int] = {}
    notes = 0
    for node in list(_in_reading_order(document, document, set())):
        if isinstance(node, nodes.footnote_reference):
            notes += 1
            continue
        outer = ancestors(node)
        if any(isinstance(x, nodes.substitution_definition | nodes.system_message) for x in outer):
            continue
        state = _copied_state(node)
        state["page"], state["number"] = page, len(outline)
        if is_placeholder(node) and "page" not in (shared := saved_state(node)):
            # A directive may have kept a copy of the node, which shares the state that it had then.
            shared["page"], shared["number"] = page, len(outline)
        state["only"] = [each["expr"] for each in outer if each.tagname == "only"]
        state["ifconfig"] = [each["expr"] for each in outer if each.tagname == "ifconfig"]
        if state["kind"] == "mark":
            state["group"] = {"notes_before": notes}
            _finish_mark(node, state, outer, cursors)
        outline.append(state)
        if state["kind"] in ("mark", "list", "notes"):
            placeholder(node, state)
        elif is_placeholder(node):
            node.parent.remove(node)
    if any(state["kind"] in ("mark", "commands") for state in outline):
        end = SavedSpot(kind="end", page=page, number=END)
        _last_section(document).append(placeholder(nodes.container(), end))
    return outline


def _copied_state(node: nodes.Element) -> Saved:
    """A copy of a node's state, which the copies of a substitution would share."""
    if is_placeholder(node):
        return saved_state(node).copy()
    return SavedToctree(kind="toctree", pages=list(node["includefiles"]))


def _in_reading_order(
    root: nodes.Element, document: nodes.document, seen: set[int]
) -> Iterator[nodes.Element]:
    """The placeholders, toctrees and first calls of notes. A note is read where it is called."""
    for node in root.findall(nodes.Element):
        if isinstance(node, nodes.footnote_reference):
            note = document.ids.get(node.get("refid", ""))
            if note is not None and id(note) not in seen:
                seen.add(id(note))
                yield node
                yield from _in_reading_order(note, document, seen)
        elif (STATE in node.attributes or node.tagname == "toctree") and id(node) not in seen:
            seen.add(id(node))
            yield node


def _finish_mark(
    node: nodes.Element, state: SavedMark, outer: list[nodes.Element], cursors: dict[int, int]
) -> None:
    """Add what a role cannot know. It is told only the first line of its paragraph."""
    block = next((each for each in outer if not isinstance(each, nodes.Inline)), node)
    offset = -1
    if node.rawsource:
        offset = block.rawsource.find(node.rawsource + "`", cursors.get(id(block), 0))
    cursors[id(block)] = offset + 1
    lines = block.rawsource.count("\n", 0, max(offset, 0))
    state["citations"] = [citation.copy() for citation in state["citations"]]
    for citation in state["citations"]:
        file, line = Place(*citation["place"]).below(lines)
        citation["place"] = file, line
    state["space"] = _take_space(node)
    # LaTeX fails on a footnote in a rubric.
    state["group"]["in_note"] = any(
        isinstance(each, nodes.footnote | nodes.rubric) for each in outer
    )
    state["group"]["starts_note"] = _starts_note(node)
    state["group"]["repeated"] = any(each.tagname == "autosummary_table" for each in outer)
    # Smart quotes have yet to be made, and they need to see a word here.
    node.insert(0, nodes.Text(state["space"]))
    node.append(nodes.Text(f"[{'; '.join(each['keywords'] for each in state['citations'])}]"))


def _starts_note(node: nodes.Element) -> bool:
    paragraph, note = node.parent, node.parent.parent
    if not isinstance(note, nodes.footnote):
        return False
    before = [*note.children[: note.index(paragraph)], *paragraph.children[: paragraph.index(node)]]
    return all(isinstance(each, nodes.label) or not each.astext() for each in before)


def _take_space(node: nodes.Element) -> str:
    """Remove the white space before a mark. It is the mark's, and depends on the style."""
    position = node.parent.index(node)
    previous = node.parent[position - 1] if position else None
    if not isinstance(previous, nodes.Text):
        return ""
    text = str(previous).removesuffix("\0 ").removesuffix("\0\n")  # An escaped space is no space.
    kept = text.rstrip(" \n")
    node.parent[position - 1] = nodes.Text(kept)
    return text[len(kept) :]


def _last_section(node: nodes.Element) -> nodes.Element:
    while node.children and isinstance(last := node.children[-1], nodes.section):
        node = last
    return node


def replace_classic(document: nodes.document, report: Report) -> None:
    """Put placeholders in place of the classic citations of `document`."""
    for paragraph in list(document.findall(nodes.paragraph)):
        if re.search(r"(?m)^\.\[", paragraph.rawsource):
            source, line = get_source_line(paragraph)
            place = Place(str(source or ""), line or 0)
            if paragraph.get("translated"):
                _restore_lines(paragraph)
            blocks: list[nodes.Element] = [
                placeholder(nodes.container(), saved_list(block.place, local=True))
                if isinstance(block, ListRequest)
                else _make_paragraph(block, paragraph)
                for block in split_classic(
                    _split_into_lines(paragraph), _text_after_request, report, place
                )
            ]
            paragraph.replace_self(blocks)


def _restore_lines(paragraph: nodes.paragraph) -> None:
    """Divide the citations of a translated paragraph into the lines that gettext has joined."""

    def in_lines(found: re.Match[str]) -> str:
        body = re.sub(r" (?=%[A-Za-z0-9] )", "\n", found[2])
        return f"\n.[{found[1]}\n{body}\n.]{found[3]}\n"

    for position, child in enumerate(paragraph.children):
        if isinstance(child, nodes.Text):
            text = re.sub(r"(?s)\s*\.\[(\S*)\s+(.*?)\s+\.](\S*)\s*", in_lines, str(child))
            text = text.replace("\n\n", "\n")
            text = text.lstrip("\n") if position == 0 else text
            paragraph[position] = nodes.Text(
                text.rstrip("\n") if position == len(paragraph) - 1 else text
            )


def _split_into_lines(paragraph: nodes.paragraph) -> list[Line[nodes.Node]]:
    rows: list[list[nodes.Node]] = [[]]
    for child in paragraph.children:
        if not isinstance(child, nodes.Text):
            rows[-1].append(child)
            continue
        for position, text in enumerate(str(child).split("\n")):
            rows += [[]] if position else []
            rows[-1] += [nodes.Text(text)] if text else []
    typed = paragraph.rawsource.split("\n")
    # The source is of no use after a translation, or where markup runs over a line's end.
    if paragraph.get("translated") or len(typed) != len(rows):
        typed = ["".join(map(_as_typed, row)) for row in rows]
    return [Line(text, row) for text, row in zip(typed, rows, strict=True)]


def _as_typed(node: nodes.Node) -> str:
    """The source text of a node, with its backslashes."""
    text = node.rawsource or node.astext() if isinstance(node, nodes.Element) else str(node)
    return nodes.unescape(text, restore_backslashes=True)


def _text_after_request(line: Line[nodes.Node]) -> Slot | None:
    content = list(line.nodes)
    if content and isinstance(content[0], nodes.Text):
        content[0] = nodes.Text(str(content[0])[2:])
    return Slot("".join(node.astext() for node in content), content) if line.text[2:] else None


def _make_paragraph(
    pieces: list[Line[nodes.Node] | list[Citation]], original: nodes.paragraph
) -> nodes.paragraph:
    paragraph = nodes.paragraph(original.rawsource)
    paragraph.source, paragraph.line = original.source, original.line
    children: list[nodes.Node] = []
    for position, piece in enumerate(pieces):
        row = piece.nodes if isinstance(piece, Line) else [mark_placeholder(piece)]
        children += [nodes.Text("\n"), *row] if position else row
    # A mark looks for the punctuation beside it in one node.
    for is_text, run in groupby(children, lambda child: isinstance(child, nodes.Text)):
        stretch = list(run)
        paragraph += [nodes.Text("".join(map(str, stretch)))] if is_text else stretch
    return paragraph
