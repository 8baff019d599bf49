"""A reference, which is a cited work as refer's formatter sees it; and the mark for a group."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

from refer_core.commands.settings import ReferenceType, Settings
from refer_core.library.database import Record, WorkSource
from refer_core.text import letters, names
from refer_core.text.punctuation import is_signal
from refer_core.works.fields import Fields, parse_fields, reference_type

if TYPE_CHECKING:
    from refer_core.works.work import Work


class TwoPartLabel(str):
    """A label that `<>` has divided. As a string it is the whole label."""

    __slots__ = ("first", "second")
    first: str
    second: str

    @classmethod
    def of(cls, first: str, separator: str, second: str) -> "TwoPartLabel":
        """The label that has these parts."""
        label = cls(first + separator + second)
        label.first, label.second = first, second
        return label

    @property
    def separator(self) -> str:
        """What stands between the parts."""
        return self[len(self.first) : len(self) - len(self.second)]


class Reference:
    """A work's fields, and what its list works out about it, in the order given here."""

    __slots__ = (
        "authors", "clashes", "dates", "fields", "inline", "label", "name_keys", "number",
        "record", "serial", "short_label", "sort_key", "tentative_label",
    )  # fmt: skip

    def __init__(self, fields: Fields, record: Record | None = None, inline: str = "") -> None:
        self.fields = fields
        #: The field D as its record has it, for sorting. In `fields` it may be translated.
        self.dates: Sequence[str] = fields.get("D", ())
        self.record = record
        self.inline = inline  #: The fields that were given in the citation.
        self.name_keys: list[str] | None = None  #: The sort key of each author, once it is needed.
        self.tentative_label = ""
        self.sort_key: str | None = None
        self.number = 0  #: Its position in the list, from 0.
        self.serial = 1  #: Its position among the references with its tentative label, from 1.
        self.clashes = True  #: Whether another has its tentative label, or yet may.
        self.authors: str | None = None  #: The value of `@`, where the list has shortened it.
        self.label = ""
        self.short_label = ""

    @property
    def source(self) -> WorkSource:
        """Where its fields came from."""
        return WorkSource(self.record, self.inline)

    @property
    def work(self) -> "Work":
        """All that is known of the work, which may be more than its fields show."""
        return self.source.work


class EntryFields(NamedTuple):
    """A reference with its fields finished, as troff text."""

    label: str | None  #: None under `no-label-in-reference`.
    type: ReferenceType
    fields: dict[str, str]  #: Reversed, joined and capitalized. The annotation is among them.
    several_editors: bool
    annotation: str  #: The name of the field that is the annotation, if there is one.
    sort_key: str | None


def entry_fields(reference: Reference, settings: Settings) -> EntryFields:
    """The fields of a reference that has been labelled."""
    source = reference.fields
    if reference.record and reference.record.database.is_imported:
        source = source | {x: list(map(names.in_own_order, source[x])) for x in "AE" if x in source}
        if settings.annotate != "K":  # They are the writer's own, and troff's input may be sent on.
            source.pop("K", None)
    if settings.omit:
        from refer_core.works.record_view import fields_of_variables

        omitted = fields_of_variables(settings.omit)
        source = {name: values for name, values in source.items() if name not in omitted}
    finished = dict(source) if settings.reverse or settings.highlight_author else source
    for name, count in settings.reverse:
        if name == "A" and settings.style and "A" not in source and "Q" not in source:
            name = "E"  # noqa: PLW2901 - the editors stand where the authors would
        if name in source and not source[name][-1].endswith("\n"):
            values = source[name]
            finished[name] = [*map(names.reverse, values[:count]), *values[count:]]
    if settings.highlight_author:
        finished |= _with_authors_in_bold(finished, reference, settings)
    if settings.max_authors:
        most, shown = settings.max_authors
        too_long = (x for x in "AE" if len(finished.get(x, ())) > most)
        finished = finished | {x: [*finished[x][:shown], names.OTHERS] for x in too_long}
    fields = {
        name: values[0] if len(values) == 1 else settings.join_names(values)
        for name, values in finished.items()
    }
    for name in settings.capitalize and set(settings.capitalize).intersection(fields):
        if name != settings.annotate:
            fields[name] = letters.small_capitals(fields[name])
    return EntryFields(
        reference.label if settings.label_in_reference else None,
        reference_type(source),
        fields,
        len(source.get("E", ())) > 1,
        settings.annotate if settings.annotate in fields else "",
        reference.sort_key,
    )


def _with_authors_in_bold(fields: Fields, reference: Reference, settings: Settings) -> Fields:
    """The fields of the authors, or else of the editors, with the highlighted names in bold."""
    from refer_core.works.name_parts import is_highlighted, read_name

    typed = parse_fields(reference.source.text)  # Here, no name has been cut to its initials.
    leads = [name for name in "AQ" if name in fields] or ["E"]
    return {
        name: [
            rf"\f[B]{printed}\f[P]"
            if is_highlighted(read_name(whole)[0], settings.highlight_author)
            else printed
            for printed, whole in zip(fields[name], typed[name], strict=True)
        ]
        for name in leads
        if name in fields
    }


_SHORTEST_RANGE = 3


class PieceKind(Enum):
    """What a piece of a mark is."""

    BRACKET = auto()
    SEPARATOR = auto()
    LABEL = auto()
    OPENING = auto()  #: The place for the writer's text before a label.
    CLOSING = auto()


class CitedReference(NamedTuple):
    """One citation in a group. Its opening and closing text stay with the front end."""

    reference: Reference
    short: bool = False
    opening: str | None = None  #: As plain text, if it has any.
    has_closing: bool = False
    opens: bool = True  #: Whether the opening bracket comes before it.
    closes: bool = True


class Piece(NamedTuple):
    """A part of a mark."""

    kind: PieceKind
    text: str = ""
    citation: int = 0  #: For a label, or a slot for text: the citation's position in its group.


def make_mark(group: Sequence[CitedReference], settings: Settings) -> list[Piece]:
    """The pieces of the mark for `group`, whose references have been labelled."""
    left, right, between = settings.bracket_label
    pieces: list[Piece] = []
    closed = False
    for run in _split_into_runs(group, settings):
        first, last = group[run[0]], group[run[-1]]
        if first.opens and closed:
            # In `[1, p. 3, 2]`, the 2 would read as a page.
            follows_words = settings.style and group[run[0] - 1].has_closing
            separator = between.replace(",", ";") if follows_words else between
            pieces[-1] = Piece(PieceKind.SEPARATOR, separator)
        elif first.opens:
            pieces.append(Piece(PieceKind.BRACKET, left))
        if first.opening is not None:
            pieces.append(Piece(PieceKind.OPENING, citation=run[0]))
        pieces += _merge_labels(group, run, settings)
        if last.has_closing:
            pieces.append(Piece(PieceKind.CLOSING, citation=run[-1]))
        closed = last.closes
        if closed:
            pieces.append(Piece(PieceKind.BRACKET, right))
    return pieces


def without_brackets(settings: Settings) -> Settings:
    """The settings for the bare form. What raises a label is a bracket too."""
    return settings._replace(bracket_label=("", "", settings.bracket_label[2]))


def _split_into_runs(group: Sequence[CitedReference], settings: Settings) -> Iterator[range]:
    """The stretches of `group` in which nothing but a separator stands between labels.

    GNU refer sorts labels and joins them in ranges with no regard to the text at each end. Under a
    style, words that are about one work stay with that work.
    """
    moves_labels = settings.sort_adjacent_labels or settings.abbreviate_label_ranges is not None
    start = 0
    for end in range(1, len(group)):
        before, after = group[end - 1], group[end]
        joined = before.closes and after.opens and not before.has_closing and after.opening is None
        if joined and settings.style and moves_labels:
            has_own_prefix = before.opens and before.opening and not is_signal(before.opening)
            joined = not (has_own_prefix or (after.has_closing and after.closes))
        if not joined or before.short != after.short:
            yield range(start, end)
            start = end
    yield range(start, len(group))


def _merge_labels(
    group: Sequence[CitedReference], run: range, settings: Settings
) -> Iterator[Piece]:
    """The labels of one run, sorted and joined into ranges or parts as `settings` ask."""
    order = list(run)
    if settings.accumulate and settings.sort_adjacent_labels:
        order.sort(key=lambda position: group[position].reference.number)
    labels: list[Piece] = []
    for position in order:
        reference = group[position].reference
        text = reference.short_label if group[position].short else reference.label
        if not (settings.accumulate and labels and labels[-1].text == text):
            labels.append(Piece(PieceKind.LABEL, text, position))
    if settings.abbreviate_label_ranges is None:
        return _merge_parts(labels, settings)
    numbers = [group[label.citation].reference.number for label in labels]
    return _merge_ranges(labels, numbers, settings.abbreviate_label_ranges, settings)


def _merge_parts(labels: list[Piece], settings: Settings) -> Iterator[Piece]:
    stem = None
    for position, label in enumerate(labels):
        text = label.text
        if isinstance(text, TwoPartLabel) and text.first == stem:
            yield Piece(PieceKind.SEPARATOR, settings.separate_label_second_parts)
            yield label._replace(text=text.second)
            continue
        if position:
            yield Piece(PieceKind.SEPARATOR, settings.bracket_label[2])
        yield label
        stem = text.first if isinstance(text, TwoPartLabel) else None


def _merge_ranges(
    labels: list[Piece], numbers: list[int], dash: str, settings: Settings
) -> Iterator[Piece]:
    start = 0
    while start < len(labels):
        end = start + 1
        while end < len(labels) and numbers[end] == numbers[end - 1] + 1:
            end += 1
        if start:
            yield Piece(PieceKind.SEPARATOR, settings.bracket_label[2])
        yield labels[start]
        if end - start >= _SHORTEST_RANGE:
            yield Piece(PieceKind.SEPARATOR, dash)
            yield labels[end - 1]
            start = end
        else:
            start += 1
