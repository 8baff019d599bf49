"""A list in beamer's slides, where what does not fit on a frame is lost off its foot."""

from __future__ import annotations

from itertools import pairwise

from pandoc_refer.tree import Node

#: The class of a heading whose frame goes on over as many slides as it needs.
_BREAKS = "allowframebreaks"
#: A list of up to this many entries may share a slide. Breaks would disable that slide's pauses.
_MOST_ON_ONE_SLIDE = 4


def slide_level(blocks: list[Node]) -> int:
    """As pandoc has it by default: the highest level of heading that content follows."""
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
    for block in blocks:
        if starts_slide(block, level):
            classes = block["c"][1][1]
        elif block["t"] == "HorizontalRule":
            classes = []
        elif _is_long_list(block) and _BREAKS not in classes:
            classes.append(_BREAKS)


def _is_long_list(block: Node) -> bool:
    if block["t"] != "Div":
        return False
    (_, classes, _), entries = block["c"]
    return "csl-bib-body" in classes and len(entries) > _MOST_ON_ONE_SLIDE
