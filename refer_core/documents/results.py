"""What a front end writes into a document: plain data, with no troff left in it.

A mark owns the space before it, and may trade places with a full stop or a comma::

    ["words ", <a note>, ". More"]    ->    ["words.", <a note>, " More"]
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import groupby
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from refer_core.commands.settings import Settings
from refer_core.diagnostics import Diagnostic
from refer_core.documents.items import Records, Slot
from refer_core.languages import back_to_citation, is_american
from refer_core.library.database import WorkSource
from refer_core.regexes import lazy_regex
from refer_core.text.punctuation import PUNCTUATION, split_possessive, without_doubling
from refer_core.text.runs import Run, text_of

_BLANKS = " \t\n"
#: A mark needs no space after these.
_OPENERS = tuple("([{“‘«—/\xa0")
_MAX_BACKLINKS = 5
_Node = TypeVar("_Node")
_LEADING_PUNCTUATION = lazy_regex("[.,;:!?]*")


@dataclass(frozen=True, slots=True)
class Link:
    """An anchor, which is unique in the whole project, and its page."""

    page: str
    anchor: str


@dataclass(frozen=True, slots=True)
class Label:
    """The part of a mark that stands for one work."""

    runs: tuple[Run, ...]
    target: Link | None  #: The work's entry, if a list shows it.
    hover: str  #: The entry as plain text, cut to 500 characters. It may be empty.

    @property
    def text(self) -> str:
        """The label as plain text."""
        return text_of(self.runs)


@dataclass(frozen=True, slots=True)
class Unresolved:
    """What the writer asked for, where it found no work or several."""

    text: str
    _: KW_ONLY
    styles: tuple[str, ...] = ()  #: "superscript", in a style whose marks are raised.


@dataclass(frozen=True, slots=True)
class Note:
    """A footnote, which the host numbers."""

    parts: tuple[Run | Slot | Label | Unresolved, ...]  #: Only a CSL style puts labels here.
    name: str = ""  #: If not empty, the notes of this name on one page can be one note.
    _: KW_ONLY
    #: Under `shares_notes`, if an earlier mark on the page has made this note: its anchor.
    first_mark: str = ""
    number: int = 0  #: Then the note's number, if the page's notes are numbered in order from 1.

    @property
    def text(self) -> str:
        """The note as plain text, for a host that has no notes."""
        return f" ({''.join(part.text for part in self.parts)})"


Part = Run | Slot | Label | Unresolved | Note


def with_runs_grouped(
    parts: Iterable[Part],
) -> Iterator[list[Run] | Slot | Label | Unresolved | Note]:
    """`parts`, with neighbouring runs in one list, since a formula can be several runs."""
    for is_text, group in groupby(parts, lambda part: isinstance(part, Run)):
        stretch = list(group)
        if is_text:
            yield [part for part in stretch if isinstance(part, Run)]
        else:
            yield from (part for part in stretch if not isinstance(part, Run))


@dataclass(frozen=True, slots=True)
class Mark:
    """What stands in the text for a group of citations."""

    parts: tuple[Part, ...]
    keys: tuple[str, ...]  #: The key of each citation's work, or "" where there is none.
    anchor: str  #: What entries link back to.
    space: str | None = None  #: The space before it, or None if that is the writer's to choose.
    moves_punctuation: bool = False  #: Whether punctuation before it goes after it.
    follows_punctuation: bool = False  #: Whether punctuation after it goes before it.
    #: In the narrative form: how many of its parts there are up to the end of the names.
    names_end: int = field(default=0, repr=False, compare=False)
    #: Whether its last part is a full stop that gives way if the writer's sentence goes on.
    has_loose_stop: bool = field(default=False, repr=False, compare=False)

    def fit(self, before: str, after: str, *, first: bool = False) -> tuple[str, str]:
        """The text on each side of the mark, with its spacing and punctuation put right.

        `first` says that nothing precedes `before` in its paragraph.
        """
        if self.space is not None:
            before = before.rstrip(_BLANKS)
            if self.moves_punctuation and before.endswith(PUNCTUATION):
                before, after = before[:-1], before[-1] + after
            elif self.follows_punctuation and (before or not first):
                rest = after.lstrip("".join(PUNCTUATION))
                before, after = (
                    before + without_doubling(before, after[: len(after) - len(rest)]),
                    rest,
                )
            if (before or not first) and not before.endswith(_OPENERS):
                before += self.space
        if self.parts and self.parts[-1].text.rstrip("”").endswith("."):
            after = without_doubling(".", after)
        return before, after


@dataclass(frozen=True, slots=True)
class Entry:
    """One work in a list."""

    key: str
    anchor: str
    label: tuple[Run, ...]  #: With its brackets. Empty in a list with no labels.
    runs: tuple[Run, ...]
    annotation: tuple[Run, ...]
    cited_at: tuple[Link, ...]


class Backlink(NamedTuple):
    """A link from an entry back to one of its marks."""

    target: Link
    text: str
    name: str  #: What a screen reader says in place of the text.


def backlinks_to(marks: Sequence[Link], language: str) -> list[Backlink]:
    """An entry's links back to its marks. Of many, the first on each page are preferred."""
    name = back_to_citation(language)
    if len(marks) == 1:
        return [Backlink(marks[0], "↑", name)]
    first_on_page: dict[str, Link] = {}
    for mark in marks:
        first_on_page.setdefault(mark.page, mark)
    chosen = list(dict.fromkeys([*first_on_page.values(), *marks]))[:_MAX_BACKLINKS]
    numbered = enumerate(marks, 1)
    return [Backlink(mark, f"↑{n}", f"{name} {n}") for n, mark in numbered if mark in chosen]


class ListSpacing(NamedTuple):
    """How a CSL style sets out its list. The spacings are in lines, or "" if it does not say."""

    has_hanging_indent: bool
    between_entries: str
    between_lines: str


@dataclass(frozen=True, slots=True)
class Resolution:
    """The answer to a document's items. Marks and lists go by the position of their item."""

    marks: Mapping[int, Mark]
    lists: Mapping[int, tuple[Entry, ...]]
    appended: Mapping[str, tuple[Entry, ...]]  #: By page: the works that no list was given for.
    records: Mapping[str, Records]  #: By key: each work's record in refer's format, and its place.
    diagnostics: tuple[Diagnostic, ...]
    _: KW_ONLY
    heading: str = ""  #: The title of a list, in the document's language.
    language: str = ""  #: The tag of that language, or "" if none was chosen.
    #: Under a CSL style: how each list is set out, by the anchor of its first entry.
    spacings: Mapping[str, ListSpacing] = field(default_factory=dict)
    # For `hosts`, which hands works to other programs: each by its key, and the first settings.
    sources: Mapping[str, WorkSource] = field(default_factory=dict, repr=False, compare=False)
    settings: Settings = field(default_factory=Settings, repr=False, compare=False)


class Placed(NamedTuple, Generic[_Node]):
    """A mark, and the host's node that is to hold it."""

    node: _Node
    mark: Mark


class Quotation(NamedTuple, Generic[_Node]):
    """A node of the host's that stands for quoted text, with its quotation marks."""

    node: _Node
    stop: str = ""  #: Once fitted: a full stop or a comma to put inside its closing quote.


Sibling: TypeAlias = Placed[_Node] | Quotation[_Node] | str | _Node


def fit_marks(siblings: Iterable[Sibling[_Node]], language: str = "") -> list[Sibling[_Node]]:
    """The children of a paragraph or the like, with their marks fitted. A string is text."""
    texts, others = _texts_and_others(siblings)
    fitted: list[Sibling[_Node]] = []
    for position, other in enumerate(others):
        before, after = texts[position : position + 2]
        if not isinstance(other, Placed):
            fitted += [before, other]
            continue
        previous = fitted[-1] if fitted and not before.strip() else None
        mark, after = _with_punctuation_inside(*joined_to(other.mark, after))
        before, texts[position + 1] = mark.fit(before, after, first=not position)
        if isinstance(previous, Quotation) and is_american(language) and before[:1] in (".", ","):
            fitted[-1], before = Quotation(previous.node, before[0]), before[1:]
        fitted += [before, Placed(other.node, mark)]
    return [each for each in (*fitted, texts[-1]) if not isinstance(each, str) or each]


def _texts_and_others(siblings: Iterable[Sibling[_Node]]) -> tuple[list[str], list[Sibling[_Node]]]:
    """The siblings that are not text, and the text before, between and after them."""
    texts: list[list[str]] = [[]]
    others: list[Sibling[_Node]] = []
    for sibling in siblings:
        if isinstance(sibling, str):
            texts[-1].append(sibling)
        else:
            others.append(sibling)
            texts.append([])
    return ["".join(each) for each in texts], others


def joined_to(mark: Mark, after: str) -> tuple[Mark, str]:
    """A mark that reads on into the text after it, and what is left of that text.

    `Zorn (1999)’s` becomes `Zorn’s (1999)`.
    """
    goes_on = after.startswith((*PUNCTUATION, ")")) or after.lstrip()[:1].islower()
    if goes_on and mark.has_loose_stop:
        return replace(mark, parts=mark.parts[:-1], has_loose_stop=False), after
    names, rest = mark.parts[: mark.names_end], mark.parts[mark.names_end :]
    ending, after = split_possessive(names[-1].text, after) if names else ("", after)
    if not ending:
        return mark, after
    return replace(mark, parts=(*names, Run(ending), *rest), names_end=len(names) + 1), after


def _with_punctuation_inside(mark: Mark, after: str) -> tuple[Mark, str]:
    """Move the punctuation after a narrative note to between its name and its call: `Knuth,¹`."""
    is_narrative_note = len(mark.parts) > 1 and isinstance(mark.parts[-1], Note)
    if not (mark.follows_punctuation and mark.space is None and is_narrative_note):
        return mark, after
    found = _LEADING_PUNCTUATION.match(after)
    moved = found[0] if found else ""
    *lead, note = mark.parts
    kept = moved.removeprefix(".") if lead[-1].text.endswith(".") else moved
    return replace(mark, parts=(*lead, *([Run(kept)] if kept else []), note)), after[len(moved) :]
