"""A page's outline: the facts of its placeholders and toctrees, in reading order.

Sphinx reads only the pages that changed, but numbers depend on every page. So each page saves a
short list, such as "a mark for knuth84, a toctree of a and b, a list", and the whole project can be
numbered again from those lists with no doctree loaded.
"""

from __future__ import annotations

from collections.abc import Iterator

from docutils import nodes

from refer_core import Place
from refer_core.diagnostics import Report
from sphinx_refer.classic_paragraphs import replace_classic
from sphinx_refer.facts import END, Facts, MarkFacts, SpotFacts, ToctreeFacts
from sphinx_refer.placeholders import FACTS, ancestors, facts_of, is_placeholder, placeholder

#: After substitutions and footnotes are resolved, and before a table of contents copies titles.
PRIORITY = 700


def read_outline(document: nodes.document, page: str, report: Report) -> list[Facts]:
    """Number the placeholders of `document`, and return its outline."""
    replace_classic(document, report)
    outline: list[Facts] = []
    cursors: dict[int, int] = {}
    notes = 0
    for node in list(_in_reading_order(document, document, set())):
        if isinstance(node, nodes.footnote_reference):
            notes += 1
            continue
        outer = ancestors(node)
        if any(isinstance(x, nodes.substitution_definition | nodes.system_message) for x in outer):
            continue
        facts = _own_facts(node)
        facts["page"], facts["number"] = page, len(outline)
        if is_placeholder(node) and "page" not in (shared := facts_of(node)):
            # A directive may have kept a copy of the node, which shares the facts that it had then.
            shared["page"], shared["number"] = page, len(outline)
        facts["only"] = [each["expr"] for each in outer if each.tagname == "only"]
        facts["ifconfig"] = [each["expr"] for each in outer if each.tagname == "ifconfig"]
        if facts["kind"] == "mark":
            facts["notes_before"] = notes
            _finish_mark(node, facts, outer, cursors)
        outline.append(facts)
        if facts["kind"] in ("mark", "list", "notes"):
            placeholder(node, facts)
        elif is_placeholder(node):
            node.parent.remove(node)
    if any(facts["kind"] in ("mark", "commands") for facts in outline):
        end = SpotFacts(kind="end", page=page, number=END)
        _last_section(document).append(placeholder(nodes.container(), end))
    return outline


def _own_facts(node: nodes.Element) -> Facts:
    """A copy, since the copies of a substitution share their facts."""
    if is_placeholder(node):
        return facts_of(node).copy()
    return ToctreeFacts(kind="toctree", pages=list(node["includefiles"]))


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
        elif (FACTS in node.attributes or node.tagname == "toctree") and id(node) not in seen:
            seen.add(id(node))
            yield node


def _finish_mark(
    node: nodes.Element, facts: MarkFacts, outer: list[nodes.Element], cursors: dict[int, int]
) -> None:
    """Add what a role cannot know. It is told only the first line of its paragraph."""
    block = next((each for each in outer if not isinstance(each, nodes.Inline)), node)
    offset = -1
    if node.rawsource:
        offset = block.rawsource.find(node.rawsource + "`", cursors.get(id(block), 0))
    cursors[id(block)] = offset + 1
    lines = block.rawsource.count("\n", 0, max(offset, 0))
    facts["citations"] = [citation.copy() for citation in facts["citations"]]
    for citation in facts["citations"]:
        file, line = Place(*citation["place"]).below(lines)
        citation["place"] = file, line
    facts["space"] = _take_space(node)
    # LaTeX fails on a footnote in a rubric.
    facts["in_note"] = any(isinstance(each, nodes.footnote | nodes.rubric) for each in outer)
    facts["repeated"] = any(each.tagname == "autosummary_table" for each in outer)
    # Smart quotes have yet to be made, and they need to see a word here.
    node.insert(0, nodes.Text(facts["space"]))
    node.append(nodes.Text(f"[{'; '.join(each['keywords'] for each in facts['citations'])}]"))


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
