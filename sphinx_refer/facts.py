"""What we save about a page, in its doctree and in Sphinx's environment.

These are plain dictionaries, so that a saved environment names no class of ours and any release can
open it. If their form changes, raise `FORMAT`: pages that were saved in another are read again.
"""

from __future__ import annotations

from typing import Any, Literal, NotRequired, TypedDict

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
