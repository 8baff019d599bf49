"""Classic `.[` citations among the lines of a paragraph, whatever the host's nodes are."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from refer_core.diagnostics import NOWHERE, Diagnostic, Place, Report
from refer_core.documents.classic_syntax import parse_citation
from refer_core.documents.items import Citation, ListRequest, Slot

_Node = TypeVar("_Node")


class Line(NamedTuple, Generic[_Node]):
    """A line of a paragraph: as it was typed, as far as the host knows, and as the host read it."""

    text: str
    nodes: Sequence[_Node]


#: A line of text, or a group of adjacent citations.
LineOrGroup = Line[_Node] | list[Citation]


def split_classic(
    lines: Sequence[Line[_Node]],
    rest: Callable[[Line[_Node]], Slot | None],
    report: Report,
    place: Place = NOWHERE,
) -> list[list[LineOrGroup[_Node]] | ListRequest]:
    """The paragraphs that `lines` become, and the `$LIST$` requests that divide them.

    `rest` gives what follows the first two characters of a line.
    """
    blocks: list[list[LineOrGroup[_Node]] | ListRequest] = []
    for piece in _split_lines(lines, rest, report, place):
        if isinstance(piece, ListRequest):
            blocks.append(piece)
        elif blocks and isinstance(blocks[-1], list):
            blocks[-1].append(piece)
        else:
            blocks.append([piece])
    return blocks


def _split_lines(
    lines: Sequence[Line[_Node]],
    rest: Callable[[Line[_Node]], Slot | None],
    report: Report,
    place: Place,
) -> list[LineOrGroup[_Node] | ListRequest]:
    found: list[LineOrGroup[_Node] | ListRequest] = []
    start: int | None = None
    for number, line in enumerate(lines):
        if start is None and line.text.startswith(".["):
            start = number
        elif start is None:
            found.append(line)
        elif line.text.startswith(".]"):
            body = "".join(each.text + "\n" for each in lines[start + 1 : number])
            prefix, suffix, opened = rest(lines[start]), rest(line), place.below(start)
            classic = parse_citation("text" if prefix else "", body, "text" if suffix else "")
            if not classic:
                found.append(ListRequest(local=True, place=opened))
            elif found and isinstance(found[-1], list):
                found[-1].append(classic.as_item(prefix, suffix, opened))
            else:
                found.append([classic.as_item(prefix, suffix, opened)])
            start = None
    if start is not None:
        message = "the paragraph ends before this .[ is closed; add a line .]"
        report(Diagnostic("unclosed", message, place.below(start)))
        found += lines[start:]
    return found
