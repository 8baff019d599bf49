"""The nodes that hold a place for a mark or a list, and what we save about a page.

They are ordinary docutils nodes, with plain dictionaries in one attribute. So they survive every
copy that Sphinx makes of a title, and a saved environment names no class of ours: any release can
open it. If their form changes, raise `FORMAT`, and pages that were saved in another are read again.
"""

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, NotRequired, TypedDict, TypeGuard, TypeVar, cast

from docutils import nodes

from refer_core import Citation, Place, Slot

FORMAT = 4
#: The numbers of the placeholders at the end of a page, and at the end of a LaTeX document.
END, DOCUMENT_END = -1, -2

#: A file and a line.
SavedPlace = tuple[str, int]
#: The keyword arguments that make a `Citation`, a `Group` or a `ListRequest` again.
Arguments = dict[str, Any]


class SavedPosition(TypedDict, total=False):
    """Where a placeholder stands. This is known once its page has been read."""

    page: str
    number: int
    only: list[str]  #: The expressions of the `only` directives that hold it.
    ifconfig: list[str]


class SavedBibtexRole(TypedDict):
    """What only a role of sphinxcontrib-bibtex has."""

    name: str  #: Such as `cite:t`.
    note_anchor: str  #: A pattern with `{key}` in it.


class SavedMark(SavedPosition):
    """A group of citations."""

    kind: Literal["mark"]
    citations: list[Arguments]
    space: str  #: The white space that was typed before it.
    group: Arguments
    bibtex: NotRequired[SavedBibtexRole]


class SavedBibliography(TypedDict):
    """What only a `bibliography` directive has."""

    key_prefix: str
    anchor: str  #: A pattern with `{key}` in it, or "".
    layout: str  #: citation, bullet or enumerated.
    enumtype: str
    start: int | None  #: None continues from the last list of the page.


class SavedList(SavedPosition):
    """A list of references."""

    kind: Literal["list"]
    place: SavedPlace
    uncited: list[Arguments]
    request: Arguments
    bibtex: NotRequired[SavedBibliography]


class SavedText(SavedPosition):
    """A block of commands or of records."""

    kind: Literal["commands", "records"]
    text: str
    place: SavedPlace
    read_files: bool


class SavedToctree(SavedPosition):
    """A toctree, whose pages are read where it stands."""

    kind: Literal["toctree"]
    pages: list[str]


class SavedSpot(SavedPosition):
    """A place for the notes so far, or the end of a page."""

    kind: Literal["notes", "end"]


Saved = SavedMark | SavedList | SavedText | SavedToctree | SavedSpot
#: The text and the marks of a title.
SavedTitle = list[str | SavedMark]


class SavedPage(TypedDict):
    """All that the environment keeps for one page."""

    format: NotRequired[int]  #: The first release saved none.
    outline: list[Saved]
    any_targets: NotRequired[list[str]]  #: Those of the role `any`, which may be keys.
    labels: dict[str, SavedTitle]  #: For each label of `:ref:` whose title holds a mark.
    slugs: dict[str, SavedTitle]  #: The same for MyST's links to headings.


STATE, SLOT = "refer", "refer_slot"

_SIDES = ("prefix", "suffix")
_Element = TypeVar("_Element", bound=nodes.Element)


def placeholder(node: _Element, state: Saved) -> _Element:
    """`node`, made a placeholder."""
    node[STATE] = state
    return node


def saved_state(node: nodes.Element) -> Saved:
    """The state of a placeholder."""
    return cast(Saved, node[STATE])


def is_placeholder(node: nodes.Node) -> TypeGuard[nodes.Element]:
    """Whether `node` is one of ours."""
    return isinstance(node, nodes.Element) and STATE in node.attributes


def placeholders_in(root: nodes.Element) -> list[nodes.Element]:
    """The placeholders in `root`, in order."""
    found, waiting = [], [root]
    while waiting:  # This is several times as fast as `findall`.
        node = waiting.pop()
        if STATE in node.attributes:
            found.append(node)
        waiting += [child for child in reversed(node.children) if isinstance(child, nodes.Element)]
    return found


def mark_placeholder(citations: Sequence[Citation], typed: str = "") -> nodes.inline:
    """The placeholder for a group. The content of each slot, a list of nodes, becomes a child."""
    state = SavedMark(kind="mark", citations=[*map(saved_citation, citations)], space="", group={})
    node = placeholder(nodes.inline(typed), state)
    for position, citation in enumerate(citations):
        for side in _SIDES:
            if slot := getattr(citation, side):
                child = nodes.inline("", "", *slot.content)
                child[SLOT] = f"{side}{position}"
                node += child
    return node


def saved_list(place: Place, uncited: Iterable[Citation] = (), **request: object) -> SavedList:
    """The state of a list. `request` has any other arguments of its `ListRequest`."""
    citations = list(map(saved_citation, uncited))
    return SavedList(kind="list", place=saved_place(place), uncited=citations, request=request)


def saved_place(place: Place) -> SavedPlace:
    """A place as plain data. An included file's name is relative to a folder that may change."""
    return os.path.abspath(place.file) if os.path.isfile(place.file) else place.file, place.line


def saved_citation(citation: Citation) -> Arguments:
    """A citation as plain data."""
    values = citation._asdict()
    for side in filter(values.get, _SIDES):
        slot = values[side]
        is_plain = all(isinstance(node, nodes.Text) for node in slot.content)
        words = {"pieces": (slot.text,), "is_loose": slot.is_loose} if is_plain else {}
        values[side] = {"text": slot.text, **words}
    return values | {"place": saved_place(citation.place)}


def citations_from(state: Sequence[Arguments]) -> Iterator[Citation]:
    """The citations again. A slot's content is now the name of the child that holds it."""
    for position, saved in enumerate(state):
        restored: Arguments = {"place": Place(*saved["place"])}
        restored |= {x: Slot(**saved[x], content=f"{x}{position}") for x in _SIDES if saved[x]}
        yield Citation(**saved | restored)


def ancestors(node: nodes.Node) -> list[nodes.Element]:
    """The elements that hold `node`, innermost first."""
    found = []
    while node.parent is not None:
        node = node.parent
        found.append(node)
    return found
