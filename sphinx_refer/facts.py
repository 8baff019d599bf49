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
PlaceFacts = tuple[str, int]
#: The keyword arguments that make a `Citation`, a `Group` or a `ListRequest` again.
Arguments = dict[str, Any]


class Position(TypedDict, total=False):
    """Where a placeholder stands. This is known once its page has been read."""

    page: str
    number: int
    only: list[str]  #: The expressions of the `only` directives that hold it.
    ifconfig: list[str]


class BibtexRoleFacts(TypedDict):
    """What only a role of sphinxcontrib-bibtex has."""

    name: str  #: Such as `cite:t`.
    note_anchor: str  #: A pattern with `{key}` in it.


class MarkFacts(Position):
    """A group of citations."""

    kind: Literal["mark"]
    citations: list[Arguments]
    space: str  #: The white space that was typed before it.
    group: Arguments
    bibtex: NotRequired[BibtexRoleFacts]


class BibliographyFacts(TypedDict):
    """What only a `bibliography` directive has."""

    key_prefix: str
    anchor: str  #: A pattern with `{key}` in it, or "".
    layout: str  #: citation, bullet or enumerated.
    enumtype: str
    start: int | None  #: None continues from the last list of the page.


class ListFacts(Position):
    """A list of references."""

    kind: Literal["list"]
    place: PlaceFacts
    uncited: list[Arguments]
    request: Arguments
    bibtex: NotRequired[BibliographyFacts]


class TextFacts(Position):
    """A block of commands or of records."""

    kind: Literal["commands", "records"]
    text: str
    place: PlaceFacts
    read_files: bool


class ToctreeFacts(Position):
    """A toctree, whose pages are read where it stands."""

    kind: Literal["toctree"]
    pages: list[str]


class SpotFacts(Position):
    """A place for the notes so far, or the end of a page."""

    kind: Literal["notes", "end"]


Facts = MarkFacts | ListFacts | TextFacts | ToctreeFacts | SpotFacts
#: The text and the marks of a title.
TitleFacts = list[str | MarkFacts]


class PageFacts(TypedDict):
    """All that the environment keeps for one page."""

    format: NotRequired[int]  #: The first release saved none.
    outline: list[Facts]
    any_targets: NotRequired[list[str]]  #: Those of the role `any`, which may be keys.
    labels: dict[str, TitleFacts]  #: For each label of `:ref:` whose title holds a mark.
    slugs: dict[str, TitleFacts]  #: The same for MyST's links to headings.
