"""Where lists go: the Divs that `--citeproc` fills, the ends of sections, and beamer's frames."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from refer_core.hosts.pandoc.tree import Node, find, stringify

#: What citeproc adds to the Div.
_CLASSES = ("references", "csl-bib-body", "hanging-indent")
_ATTRIBUTES = ("entry-spacing", "line-spacing")
#: The attribute of a list that we have added. It holds the level of the list's own heading.
ADDED_LEVEL = "refer-heading-level"
#: The attribute of a `refer-list` that is not local, since it is on a book's References page.
OF_BOOK = "refer-of-book"
#: The attribute of a chapter's copy of such a list. It leads to the file that has the real one.
ON_PAGE = "refer-on-page"
_DIVIDES_BOOK = r"\\(?:part|appendix|(?:front|main|back)matter)\b"
#: The class of a heading whose frame goes on over as many slides as it needs.
_BREAKS = "allowframebreaks"
#: A list of up to this many entries may share a slide. Breaks would disable that slide's pauses.
_MOST_ON_ONE_SLIDE = 4
#: TeX cannot measure a frame of more than about 1,000 lines, so one holds at most this much text.
_MOST_CHARACTERS_IN_FRAME = 20_000


def is_refs(identifier: str) -> bool:
    """Whether a Div is `#refs`. Under `--file-scope`, pandoc 3 puts a file's name before an id."""
    return bool(re.fullmatch("(?:.*__)?refs", identifier))


def list_divs(blocks: Any) -> Iterator[Node]:
    """Each `#refs` and each `refer-list` in `blocks`."""
    for division in find(blocks, "Div"):
        (identifier, classes, _), content = division["c"]
        is_list = is_refs(identifier) or "refer-list" in classes
        yield from [division] if is_list else list_divs(content)


def lists_of_everything(blocks: Any) -> list[Node]:
    """Each `#refs` in `blocks`."""
    return [division for division in list_divs(blocks) if is_refs(division["c"][0][0])]


def remove_earlier_entries(division: Node) -> None:
    """Take out what a citeproc before us has put into a `#refs`, and leave the writer's own."""
    (_, classes, attributes), content = division["c"]
    own = [x for x in content if not (x["t"] == "Div" and "csl-entry" in x["c"][0][1])]
    if len(own) < len(content):
        content[:] = own
        classes[:] = [name for name in classes if name not in _CLASSES]
        attributes[:] = [pair for pair in attributes if pair[0] not in _ATTRIBUTES]


def add_section_lists(blocks: list[Node], level: int) -> None:
    """End each section of this level or above with a local list, which may stay empty."""
    sections = sections_of(blocks, level)
    _make_own_lists_local(sections)
    blocks[:] = [block for section in sections for block in (*section, _new_list(level))]


def sections_of(blocks: list[Node], level: int) -> list[list[Node]]:
    """`blocks`, divided into the sections of this level or above."""
    sections: list[list[Node]] = [[]]
    for block in blocks:
        if sections[-1] and _ends_section(block, level):
            sections.append([])
        sections[-1].append(block)
    return sections


def _ends_section(block: Node, level: int) -> bool:
    """Whether `block` is the heading of the next section, or stands between two."""
    if block["t"] == "Header":
        return bool(block["c"][0] <= level)
    if block["t"] == "RawBlock" and re.match(_DIVIDES_BOOK, block["c"][1]):
        return True
    return _is_quartos_own(block) or (
        block["t"] == "Div" and "quarto-book-part" in block["c"][0][1]
    )


def final_heading(blocks: list[Node]) -> Node | None:
    """The heading that a document ends with. Quarto puts that of a chapter in a bare Div."""
    last = next((block for block in reversed(blocks) if not _is_quartos_own(block)), None)
    if last and last["t"] == "Div" and last["c"][0] == ["", [], []]:
        return final_heading(last["c"][1])
    return last if last and last["t"] == "Header" else None


def append_blocks(blocks: list[Node], more: list[Node]) -> None:
    """Add to the end of a text. Unless its own blocks stay last, Quarto takes twice as long."""
    end = len(blocks)
    while end and _is_quartos_own(blocks[end - 1]):
        end -= 1
    blocks[end:end] = more


def _is_quartos_own(block: Node) -> bool:
    """Whether Quarto has put `block` before a chapter or after the text, for its own use."""
    if block["t"] == "Div":
        (identifier, classes, _), content = block["c"]
        return "hidden" in classes and (identifier.startswith("quarto-") or not content)
    raw = block["c"][0] if block["t"] == "Para" and len(block["c"]) == 1 else block
    return raw["t"] in ("RawBlock", "RawInline") and stringify(raw).startswith("<!-- quarto-file-")


def _new_list(level: int) -> Node:
    return {"t": "Div", "c": [["", ["refer-list"], [[ADDED_LEVEL, str(level + 1)]]], []]}


def _make_own_lists_local(sections: list[list[Node]]) -> None:
    """A `#refs` in a section that cites is its own list, unless it is the only one of a book."""
    citing = [section for section in sections if any(find(section, "Cite"))]
    if len(citing) == 1 or len(lists_of_everything(sections)) > 1:
        for division in lists_of_everything(citing):
            division["c"][0][1].append("refer-list")


def slide_level(blocks: list[Node]) -> int:
    """The level of the headings that start slides: the highest that content follows."""
    levels = [
        block["c"][0]
        for block, following in pairwise(blocks)
        if block["t"] == "Header" and following["t"] not in ("Header", "HorizontalRule")
    ]
    last_level = blocks[-1]["c"][0] if blocks and blocks[-1]["t"] == "Header" else 1
    return int(min(levels, default=last_level))


def starts_slide(block: Node, level: int) -> bool:
    """Whether `block` is the heading of a slide."""
    return bool(block["t"] == "Header" and block["c"][0] == level)


def let_long_lists_break(blocks: list[Node]) -> None:
    """Let each frame that has a long list go on over several slides."""
    level = slide_level(blocks)
    classes: list[str] = []  # Those of the heading of the frame that we are in.
    is_in_box = False  # Whether we are under a lower heading, of which beamer makes a box.
    for block in blocks:
        if starts_slide(block, level):
            classes = block["c"][1][1]
        elif block["t"] == "HorizontalRule":
            classes = []
        elif _is_long_list(block):
            classes += [] if _BREAKS in classes else [_BREAKS]
            if block["c"][0][0] == "refs" and not is_in_box:
                _divide_among_frames(block)
        if block["t"] in ("Header", "HorizontalRule"):
            is_in_box = block["t"] == "Header" and block["c"][0] > level


def _divide_among_frames(listing: Node) -> None:
    """Start a new frame every so often. That is done inside the list, so pandoc still sees one."""
    (_, classes, attributes), entries = listing["c"]
    has_hanging_indent, spacing = (
        int("hanging-indent" in classes),
        dict(attributes).get("entry-spacing", "1"),
    )
    new_frame = (
        "\\end{CSLReferences}\n\\end{frame}\n"
        f"\\begin{{frame}}[{_BREAKS}]\n\\begin{{CSLReferences}}{{{has_hanging_indent}}}{{{spacing}}}"
    )
    divided: list[Node] = []
    characters = 0
    for entry in entries:
        if characters > _MOST_CHARACTERS_IN_FRAME:
            divided.append({"t": "RawBlock", "c": ["latex", new_frame]})
            characters = 0
        divided.append(entry)
        characters += max(len(stringify(entry)), 100)  # A short entry still takes two lines.
    entries[:] = divided


def _is_long_list(block: Node) -> bool:
    if block["t"] != "Div":
        return False
    (_, classes, _), entries = block["c"]
    return "csl-bib-body" in classes and len(entries) > _MOST_ON_ONE_SLIDE
