"""The marks and entries of a troff document under refer's own formatter."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from refer_core.commands.settings import Settings
from refer_core.diagnostics import Place, Report
from refer_core.documents.classic_syntax import ClassicCitation
from refer_core.library.database import Database, Record, WorkSource, bibliography_records
from refer_core.library.lookups import Lookups
from refer_core.refer_formatter.reference import (
    CitedReference,
    PieceKind,
    Reference,
    entry_fields,
    make_mark,
    without_brackets,
)
from refer_core.refer_formatter.reference_list import Numbering, ReferenceList
from refer_core.text.punctuation import (
    ends_with,
    split_final_stop,
    split_possessive,
    split_punctuation,
)
from refer_core.troff.gnu_entries import LIST_END, LIST_START, entry_text
from refer_core.troff.scanner import Survey
from refer_core.works.fields import read_fields

if TYPE_CHECKING:
    from refer_core.troff.entry_writers import EntryWriter

#: Output, or a function that gives it once the labels are known.
Text = str | Callable[[], str]
#: The line with which mom opens and closes a note that holds a reference.
MOM_NOTE = ".REF"
#: mom lacks the strings that raise a label.
_RAISING = ".if !d [. .ds [. \\v'-.4m'\\s-3\n.if !d .] .ds .] \\s+3\\v'.4m'\n"

_Citations = list[tuple[ClassicCitation, Reference]]


class Labelling:
    """The references of one list, from one block of commands or `$LIST$` to the next."""

    def __init__(
        self,
        settings: Settings,
        lookups: Lookups,
        report: Report,
        numbering: Numbering,
        survey: Survey,
        serial: int,
    ) -> None:
        """`serial` counts the lists of the run, so that each has its own anchors."""
        self._settings = settings
        self._lookups = lookups
        self._survey = survey
        self._serial = serial
        self._list = ReferenceList(settings, report, numbering)
        self._citations: _Citations = []
        self._notes: list[Reference] = []
        self._shared_notes: dict[Record, Reference] = {}
        self._writer: EntryWriter | None = None
        self._can_raise = not settings.style or settings.accumulate
        if settings.helps_package or settings.lays_out_entries:
            from refer_core.troff.entry_writers import EntryWriter

            self._writer = EntryWriter(settings, survey, self._anchor_of)

    def cite(self, citation: ClassicCitation, place: Place) -> None:
        """Add a citation to the mark that the line before it is to get."""
        settings, record = self._settings, None
        if citation.keywords:
            found = self._lookups.look_up(citation.keywords, settings, "always", place)
            record = next(iter(found), None)
        shared = record if settings.reuse_notes and not citation.fields else None
        reference = self._shared_notes.get(shared) if shared else None
        if not reference:
            failed = bool(citation.keywords and not record)
            reference = self._list.cite(record, citation.fields, place, failed=failed)
            self._notes.append(reference)
            if shared:
                self._shared_notes[shared] = reference
        self._citations.append((citation, reference))

    def marked(self, line: str | None, line_files: str, _next_line: str) -> Iterable[Text]:
        """`line` with the mark for the citations so far, then `line_files`, then any notes."""
        settings, citations, notes = self._settings, self._citations, self._notes
        self._citations, self._notes = [], []
        in_note = bool(self._writer) and line is not None and line.rstrip() == MOM_NOTE
        if line is not None and (in_note or not settings.label_in_text):
            yield line + "\n"
        elif line is not None and settings.accumulate:
            yield lambda: self._with_mark(line, citations)
        elif line is not None:
            yield ("" if self._can_raise else _RAISING) + self._with_mark(line, citations)
            self._can_raise = True
        yield line_files
        for reference in () if settings.accumulate else notes:
            yield (
                self._writer.note(reference, in_note=in_note)
                if self._writer
                else self._write_entry(reference)
            )

    def add_databases(self, databases: Iterable[Database], *, as_list: bool) -> Iterable[str]:
        """List every record. Unless references accumulate, that is done at once."""
        settings = self._settings
        # A large library takes less memory if its references do not hold on to their records.
        needs_works = bool(self._writer) or settings.reads_works()
        references = (
            self._list.add(read_fields(text, settings), record, "" if record else text)
            if needs_works
            else self._list.add(read_fields(text, settings), None)
            for database in databases
            for text, record in bibliography_records(database)
            if not (settings.style and WorkSource(record).skips_lists)
            if not record or self._lookups.problems.admits(record, settings)
        )
        if settings.accumulate:
            for _ in references:
                continue
        elif as_list or self._writer:
            yield from self._write_list(references)
        else:
            yield from map(self._write_entry, references)

    def close(self) -> Iterable[Text] | None:
        """Label the accumulated references, and give their list; or None if there are none."""
        references = self._list.close()
        if self._settings.style and not self._settings.marks_need_list:
            references = [each for each in references if not each.source.skips_lists]
        return self._write_list(references) if references else None

    def _write_list(self, references: Iterable[Reference]) -> Iterable[str]:
        if self._writer:
            yield self._writer.listing(list(references))
            return
        yield LIST_START
        yield from map(self._write_entry, references)
        yield LIST_END

    def _write_entry(self, reference: Reference) -> str:
        return entry_text(entry_fields(reference, self._settings), self._settings)

    def _anchor_of(self, reference: Reference) -> str:
        return f"refer-{self._serial}-{reference.number + 1}"

    def _with_mark(self, line: str, citations: _Citations) -> str:
        """`line` with the marks of `citations`, and with its punctuation moved if need be."""
        settings, punctuation = self._settings, ""
        if settings.move_punctuation:
            line, punctuation, citations = _without_punctuation(line, citations)
        for number, cluster in enumerate(
            _split_into_clusters(citations) if settings.style else [citations]
        ):
            (first, reference), following = cluster[0], ""
            if settings.style and (last := cluster[-1][0]).has_following_text:
                following = last.closing
                cluster[-1] = last._replace(closing="", opens=True, closes=True), cluster[-1][1]
            elif settings.style and last.closes and cluster[-1] == citations[-1]:
                closing, stop = split_final_stop(last.closing)
                cluster[-1] = last._replace(closing=closing), cluster[-1][1]
                punctuation = punctuation or stop
            if first.narrative and settings.style:
                from refer_core.refer_formatter.entry import authors

                names = authors(reference, settings)
                ending, following = split_possessive(names, following)
                line = before_words(line + ";" if number else line) + names
                line += ending.replace("’", r"\(cq")
                cluster[0] = cluster[0][0]._replace(short=True), reference
            elif first.bare and settings.style:
                line = before_words(line + ";" if number else line)
            line += self._write_mark(
                cluster, is_request=line.rpartition("\n")[2].startswith((".", "'"))
            )
            line += following
        return f"{line}{punctuation}\n"

    def _write_mark(self, citations: _Citations, *, is_request: bool) -> str:
        settings = self._settings
        if citations[0][0].form == "bare" and settings.style:
            settings = without_brackets(settings)
        group = [
            CitedReference(
                reference, x.short, _plain_opening(x.opening), bool(x.closing), x.opens, x.closes
            )
            for x, reference in citations
        ]
        texts = []
        for piece in make_mark(group, settings):
            citation, reference = citations[piece.citation]
            if piece.kind is PieceKind.OPENING:
                texts.append(citation.opening)
            elif piece.kind is PieceKind.CLOSING:
                texts.append(citation.closing)
            elif (
                piece.kind is PieceKind.LABEL
                and settings.links
                and settings.accumulate
                and not is_request
            ):
                from refer_core.troff.rendering import link_to_entry

                texts.append(link_to_entry(self._anchor_of(reference), piece.text))
            else:
                texts.append(piece.text)
        return "".join(texts)


def _plain_opening(opening: str) -> str | None:
    """A citation's opening text without its escapes, or None if it has none."""
    if "\\" not in opening:
        return opening or None
    from refer_core.text.decode import plain_text

    return plain_text(opening)


def _split_into_clusters(citations: _Citations) -> list[_Citations]:
    """The citations of each pair of brackets, under a style."""
    clusters: list[_Citations] = []
    for each in citations:
        this, last = each[0], clusters[-1][-1][0] if clusters else None
        if not last or this.narrative or this.bare != last.bare or last.has_following_text:
            clusters.append([])
        clusters[-1].append(each)
    return clusters


def before_words(line: str) -> str:
    """`line`, ready for more words. They cannot join a request, as a label does."""
    if line.startswith((".", "'")):
        return line + "\n\\&"
    return line + " " if line and not ends_with(line, tuple(" ([")) else line or "\\&"


def _without_punctuation(
    line: str, citations: Sequence[tuple[ClassicCitation, Reference]]
) -> tuple[str, str, _Citations]:
    """The line, the punctuation that moves past the mark, and the citations.

    GNU refer looks again before each citation, so if the line ends in none, that of a closing text
    moves instead (case citations/punctuation-in-closing-text).
    """
    line, punctuation = split_punctuation(line)
    kept = list(citations)
    for position, (citation, reference) in enumerate(kept[:-1]):
        if not (punctuation or citation.closes):
            closing, punctuation = split_punctuation(citation.closing)
            kept[position] = citation._replace(closing=closing), reference
    return line, punctuation, kept
