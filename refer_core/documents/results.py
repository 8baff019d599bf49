"""What a front end writes into a document: plain data, with no troff left in it.

A mark owns the space before it, and may trade places with a full stop or a comma::

    ["words ", <a note>, ". More"]    ->    ["words.", <a note>, " More"]
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, groupby
from types import MappingProxyType
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from refer_core.commands.settings import Settings
from refer_core.diagnostics import Diagnostic
from refer_core.documents.items import Records, Slot
from refer_core.languages import back_to_citation, is_american
from refer_core.library.database import WorkSource
from refer_core.regexes import lazy_regex
from refer_core.text.punctuation import PUNCTUATION, split_possessive, split_stop, without_doubling
from refer_core.text.runs import Run, text_of

_BLANKS = " \t\n"
#: A mark needs no space after these.
_OPENERS = tuple("([{“‘«\xa0")
#: Nor after a dash or a slash between words, or in Chinese or Japanese, unless one was typed.
_NEEDS_NO_SPACE = lazy_regex(r"(?<!\s)[-–—/]\Z|[\u3000-\u9fff\uff00-\uffef]\Z")
_RAISED_COMMA = Run(",", ("superscript",))
_MAX_BACKLINKS = 5
_Node = TypeVar("_Node")
_LEADING_PUNCTUATION = lazy_regex("[.,;:!?]*")


class Link(NamedTuple):
    """An anchor, which is unique in the whole project, and its page."""

    page: str
    anchor: str


class Label(NamedTuple):
    """The part of a mark that stands for one work."""

    runs: tuple[Run, ...]
    target: Link | None  #: The work's entry, if a list shows it.
    hover: str  #: The entry as plain text, cut to 500 characters. It may be empty.

    @property
    def text(self) -> str:
        """The label as plain text."""
        return text_of(self.runs)


class Unresolved(NamedTuple):
    """What the writer asked for, where it found no work or several."""

    text: str
    styles: tuple[str, ...] = ()  #: "superscript", in a style whose marks are raised.


class Note(NamedTuple):
    """A footnote, which the host numbers."""

    parts: tuple[Run | Slot | Label | Unresolved, ...]  #: Only a CSL style puts labels here.
    name: str = ""  #: If not empty, the notes of this name on one page can be one note.
    #: Under `shares_notes`, if an earlier mark on the page has made this note: its anchor.
    first_mark: str = ""
    number: int = 0  #: Then the note's number, if the page's notes are numbered in order from 1.

    @property
    def text(self) -> str:
        """The note as plain text, for a host that has no notes."""
        return f" ({''.join(part.text for part in self.parts)})"


Part = Run | Slot | Label | Unresolved | Note


def is_raised(part: Part) -> bool:
    """Whether a part of a mark starts above the line, as a note's call does."""
    if isinstance(part, Note):
        return True
    first = next(iter(part.runs), Run("")) if isinstance(part, Label) else part
    return "superscript" in first.styles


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


class Mark(NamedTuple):
    """What stands in the text for a group of citations."""

    parts: tuple[Part, ...]
    keys: tuple[str, ...]  #: The key of each citation's work, or "" where there is none.
    anchor: str  #: What entries link back to.
    space: str | None = None  #: The space before it, or None if that is the writer's to choose.
    moves_punctuation: bool = False  #: Whether punctuation before it goes after it.
    follows_punctuation: bool = False  #: Whether punctuation after it goes before it.
    #: Whether a stop that was typed just before it, with no space, goes after it.
    precedes_stop: bool = False
    #: In the narrative form: how many of its parts there are up to the end of the names.
    names_end: int = 0
    #: Whether its last part is a full stop that gives way if the writer's sentence goes on.
    has_loose_stop: bool = False
    #: Whether its last part is the stop of the writer's sentence, typed after a classic citation.
    ends_with_stop: bool = False

    def without_stop(self) -> tuple["Mark", str]:
        """The mark without the writer's stop, and that stop, which is then text like any other."""
        if not self.ends_with_stop:
            return self, ""
        return self._replace(parts=self.parts[:-1], ends_with_stop=False), self.parts[-1].text

    def fit(self, before: str, after: str, *, first: bool = False) -> tuple[str, str]:
        """The text on each side of the mark, with its spacing and punctuation put right.

        `first` says that nothing precedes `before` in its paragraph.
        """
        if self.space is not None:
            has_typed_space = before.endswith(" ")
            before, after = self._with_punctuation_moved(before, after, first=first)
            is_joined = not has_typed_space and _NEEDS_NO_SPACE.search(before[-2:])
            if (before or not first) and not (is_joined or before.endswith(_OPENERS)):
                before += self.space
        if self.parts and self.parts[-1].text.rstrip("”").endswith("."):
            after = without_doubling(".", after)
        return before, after

    def _with_punctuation_moved(self, typed: str, after: str, *, first: bool) -> tuple[str, str]:
        before = typed.rstrip(_BLANKS)
        if self.moves_punctuation and before.endswith(PUNCTUATION):
            return before[:-1], before[-1] + after
        if self.follows_punctuation and (before or not first):
            rest = after.lstrip("".join(PUNCTUATION))
            return before + without_doubling(before, after[: len(after) - len(rest)]), rest
        if self.precedes_stop and before == typed:
            before, stop = split_stop(before, after)
            return before, stop + after
        return before, after


class Entry(NamedTuple):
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


class Resolution(NamedTuple):
    """The answer to a document's items. Marks and lists go by the position of their item."""

    marks: Mapping[int, Mark]
    lists: Mapping[int, tuple[Entry, ...]]
    appended: Mapping[str, tuple[Entry, ...]]  #: By page: the works that no list was given for.
    records: Mapping[str, Records]  #: By key: each work's record in refer's format, and its place.
    diagnostics: tuple[Diagnostic, ...]
    heading: str = ""  #: The title of a list, in the document's language.
    language: str = ""  #: The tag of that language, or "" if none was chosen.
    #: Under a CSL style: how each list is set out, by the anchor of its first entry.
    spacings: Mapping[str, ListSpacing] = MappingProxyType({})
    # For `hosts`, which hands works to other programs: each by its key, and the first settings.
    sources: Mapping[str, WorkSource] = MappingProxyType({})
    settings: Settings = Settings()


class Placed(NamedTuple, Generic[_Node]):
    """A mark, and the host's node that is to hold it."""

    node: _Node
    mark: Mark


class Quotation(NamedTuple, Generic[_Node]):
    """A node of the host's that stands for quoted text, with its quotation marks."""

    node: _Node
    ending: str = ""  #: Its last word. Once fitted, this may have gained or lost a stop.


class Raised(NamedTuple, Generic[_Node]):
    """A node of the host's that is raised, such as an exponent or the call of the writer's note."""

    node: _Node


Sibling: TypeAlias = Placed[_Node] | Quotation[_Node] | Raised[_Node] | str | _Node


def fit_marks(siblings: Iterable[Sibling[_Node]], language: str = "") -> list[Sibling[_Node]]:
    """The children of a paragraph or the like, with their marks fitted. A string is text."""
    texts, others = _texts_and_others(siblings)
    for start, end in list(_touching_marks(texts, others)):
        placed = [each for each in others[start:end] if isinstance(each, Placed)]
        marks = [each.mark for each in placed]
        marks[-1], after = joined_to(marks[-1], texts[end], is_last=end == len(others))
        marks[0], after = _with_punctuation_inside(marks[0], after)
        # Marks that touch trade places with a stop together.
        whole = marks[0]._replace(parts=marks[-1].parts) if marks[1:] else marks[0]
        previous = others[start - 1] if start and not texts[start].strip() else None
        if isinstance(previous, Quotation):
            others[start - 1], texts[start], texts[end] = _fit_after_quotation(
                whole, previous, texts[start], after, language
            )
        else:
            texts[start], texts[end] = whole.fit(texts[start], after, first=not start)
        others[start:end] = [Placed(x.node, mark) for x, mark in zip(placed, marks, strict=True)]
    for position in range(1, len(others)):
        if not texts[position].strip(_BLANKS):
            texts[position], others[position] = _kept_apart(
                others[position - 1], texts[position], others[position]
            )
    fitted = [*chain.from_iterable(zip(texts, others, strict=False)), texts[-1]]
    return [each for each in fitted if not isinstance(each, str) or each]


def _touching_marks(
    texts: Sequence[str], others: Sequence[Sibling[_Node]]
) -> Iterator[tuple[int, int]]:
    """The start and end of each stretch of marks that have only their own spaces between them."""
    start = None
    for position, other in enumerate([*others, None]):
        mark = other.mark if isinstance(other, Placed) else None
        touches = mark and mark.space is not None and not texts[position].strip(_BLANKS)
        if start is not None and not touches:
            yield start, position
            start = None
        if mark and start is None:
            start = position


def _fit_after_quotation(
    mark: Mark, quotation: Quotation[_Node], before: str, after: str, language: str
) -> tuple[Quotation[_Node], str, str]:
    """Fit a mark that follows a quotation, whose closing quote a stop may have to cross."""
    ending = quotation.ending
    if mark.precedes_stop and mark.space is not None and not before:
        ending, stop = split_stop(ending + "”", after)
        ending, after = ending[:-1], stop + after
    before, after = mark.fit(before, after)
    if is_american(language) and before[:1] in (".", ","):
        ending, before = ending + without_doubling(ending, before[0]), before[1:]
    return Quotation(quotation.node, ending), before, after


def _kept_apart(
    left: Sibling[_Node], gap: str, right: Sibling[_Node]
) -> tuple[str, Sibling[_Node]]:
    """The `gap` between two siblings, and the second, such that ¹ and ² cannot read as 12."""
    if isinstance(left, Placed) and isinstance(right, Placed) and right.mark.space is not None:
        gap = right.mark.space
        if not gap and _has_raised_end(left, -1) and _has_raised_end(right, 0):
            parts = (_RAISED_COMMA, *right.mark.parts)
            return "", Placed(right.node, right.mark._replace(parts=parts))
        return gap, right
    has_mark = isinstance(left, Placed) != isinstance(right, Placed)
    would_fuse = has_mark and not gap and _has_raised_end(left, -1) and _has_raised_end(right, 0)
    return "\xa0" if would_fuse else gap, right


def _has_raised_end(sibling: Sibling[_Node], end: int) -> bool:
    if isinstance(sibling, Placed):
        return bool(sibling.mark.parts) and is_raised(sibling.mark.parts[end])
    return isinstance(sibling, Raised)


def _texts_and_others(siblings: Iterable[Sibling[_Node]]) -> tuple[list[str], list[Sibling[_Node]]]:
    """The siblings that are not text, and the text before, between and after them."""
    texts: list[list[str]] = [[]]
    others: list[Sibling[_Node]] = []
    for sibling in siblings:
        if isinstance(sibling, str):
            texts[-1].append(sibling)
        elif isinstance(sibling, Placed):
            mark, stop = sibling.mark.without_stop()
            others.append(Placed(sibling.node, mark))
            texts.append([stop])
        else:
            others.append(sibling)
            texts.append([])
    return ["".join(each) for each in texts], others


def joined_to(mark: Mark, after: str, *, is_last: bool = True) -> tuple[Mark, str]:
    """A mark that reads on into the text after it, and what is left of that text.

    `Zorn (1999)’s` becomes `Zorn’s (1999)`. That text `is_last` if it ends its paragraph.
    """
    start = after.lstrip()[:1]
    if mark.names_end:  # Its names are the subject of whatever is not plainly a new sentence.
        goes_on = not (start.isupper() or (is_last and not start))
    else:
        goes_on = after.startswith((*PUNCTUATION, ")")) or start.islower()
    if goes_on and mark.has_loose_stop:
        mark = mark._replace(parts=mark.parts[:-1], has_loose_stop=False)
    names, rest = mark.parts[: mark.names_end], mark.parts[mark.names_end :]
    ending, after = split_possessive(names[-1].text, after) if names else ("", after)
    if not ending:
        return mark, after
    return mark._replace(parts=(*names, Run(ending), *rest), names_end=len(names) + 1), after


def _with_punctuation_inside(mark: Mark, after: str) -> tuple[Mark, str]:
    """Move the punctuation after a narrative note to between its name and its call: `Knuth,¹`."""
    is_narrative_note = len(mark.parts) > 1 and isinstance(mark.parts[-1], Note)
    if not (mark.follows_punctuation and mark.space is None and is_narrative_note):
        return mark, after
    found = _LEADING_PUNCTUATION.match(after)
    moved = found[0] if found else ""
    *lead, note = mark.parts
    kept = moved.removeprefix(".") if lead[-1].text.endswith(".") else moved
    return mark._replace(parts=(*lead, *([Run(kept)] if kept else []), note)), after[len(moved) :]
