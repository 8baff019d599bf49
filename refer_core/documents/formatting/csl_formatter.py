"""The formatter for CSL styles: asks citeproc about each scope, and makes marks of its answers.

The writer's own text goes to citeproc as it is where it is plain, so that a locator in it is found.
Each part that is not plain goes as one private-use character, and is put back afterwards.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from refer_core.csl import question
from refer_core.csl.answer import Answer, Footnote, Linked, Piece
from refer_core.csl.citeproc import run_citeproc
from refer_core.csl.note_numbers import NoteNumbering
from refer_core.csl.question import Cite, Cluster, Job
from refer_core.csl.style import Style, read_style
from refer_core.diagnostics import CslError, Diagnostic, Report
from refer_core.documents.formatting.marks import BRACKETED, Clause, Found, mention, unresolved
from refer_core.documents.formatting.refer_formatter import FormattedWork, ReferFormatter
from refer_core.documents.formatting.slots import brings_separator, without_page_label
from refer_core.documents.planning.selection import Plan
from refer_core.documents.request.items import Citation, Group, Slot
from refer_core.documents.request.private_items import CiteprocGroup, NatbibGroup, TypedSlot
from refer_core.documents.request.results import (
    Label,
    Link,
    ListSpacing,
    Note,
    Part,
    RaisedUnresolved,
)
from refer_core.languages.terms import is_american, is_english
from refer_core.text.runs import Run, merge_runs, text_of

_MODES = {"short": question.NO_AUTHOR, "text": question.AUTHOR_IN_TEXT}
_FIRST_STAND_IN, _MOST_STAND_INS = 0x100000, 0xFFFD
_STAND_IN = re.compile("([\U00100000-\U0010fffd])")

#: A clause, as its group's position and the position in that group of its first citation.
ClauseId = tuple[int, int]


class CslFormatter:
    """Formats one scope. It puts citeproc's order and entries in place of refer's."""

    def __init__(
        self, plan: Plan, formatter: ReferFormatter, style: Style, notes: NoteNumbering
    ) -> None:
        self._settings = plan.scope.settings
        self._formatter = formatter
        request = next(iter(plan.scope.lists.values()), None)
        self._label_prefix = request.label_prefix if request else ""
        self._style = style.sorted_by(request.order if request else "")
        self._works = {work.key: work for work in formatter.works}
        self._clusters: dict[ClauseId, Cluster] = {}
        #: Clusters that only tell us how the style names a work. They go last, out of the way.
        self._questions: dict[ClauseId, Cluster] = {}
        self._stand_ins: dict[ClauseId, list[Slot]] = {}
        self._marks: dict[ClauseId, list[Piece]] = {}
        self.spacing: ListSpacing | None = None
        self._notes = notes
        #: Under a note style: the clauses of each series of notes.
        self._series: dict[str, list[ClauseId]] = {}

    def add(self, name: ClauseId, group: Group, found: Sequence[Found], mark: str) -> None:
        """Add a clause of the mark whose anchor is `mark`. Clauses come in reading order."""
        citation, work = found[0]
        if citation.form in (*BRACKETED, "text"):
            cites = [self._cite(name, group, each) for each in found]
            self._clusters[name] = Cluster(cites, self._note_code(name, group, mark), group.in_note)
        elif work and self._style.names_authors and not self._style.makes_notes:
            mode = {"author": question.AUTHOR_IN_TEXT, "year": question.NO_AUTHOR}
            if citation.form in mode:
                self._questions[name] = Cluster([Cite(work.key, mode[citation.form])])

    def jobs(self, abbreviations: str) -> list[Job]:
        """What to ask citeproc. A second job gives the entries that have no dash for authors."""
        works = {key: work.source.work for key, work in self._works.items()}
        self._start_each_series_afresh()
        clusters = [*self._clusters.values(), *self._questions.values()]
        job = Job(self._style, self._settings.language, works, clusters, abbreviations)
        repeating = self._style.repeating_authors()
        leads = [tuple(x.reference.name_keys or ())[:1] for x in self._works.values()]
        if repeating == self._style or len(set(leads)) == len(leads):
            return [job]
        return [job, job._replace(style=repeating, clusters=job.clusters[: len(self._clusters)])]

    def take(self, answers: Sequence[Answer]) -> None:
        """Take the answers to `jobs`."""
        self._marks = dict(zip([*self._clusters, *self._questions], answers[0].marks, strict=True))
        entries, standalone = answers[0].entries, answers[-1].entries
        for key, work in self._works.items():
            work.is_listable = key in entries
            if key in entries:
                work.label = tuple(self._prefixed(entries[key].label))
                work.runs_after_previous = tuple(entries[key].runs)
                work.runs = tuple(standalone.get(key, entries[key]).runs)
        self.spacing = ListSpacing(
            hangs="hanging-indent" in answers[0].list_classes,
            between_entries=answers[0].list_attributes.get("entry-spacing", ""),
            between_lines=answers[0].list_attributes.get("line-spacing", ""),
        )
        ranks = {key: rank for rank, key in enumerate(entries)}
        self._formatter.works.sort(key=lambda work: ranks.get(work.key, len(ranks)))

    def clause(self, name: ClauseId, group: Group, found: Sequence[Found]) -> Clause:
        """The clause that was added under `name`."""
        citation, work = found[0]
        if name not in self._clusters:
            return Clause(mention(citation, work, self._settings, self._named(name, citation)))
        missing = {_missing_id(x.citation, self._works): x.citation for x in found if not x.work}
        parts = list(self._parts(self._marks[name], name, missing))
        is_bare = bool(parts) and (isinstance(parts[0], Note) or _is_raised(parts[0]))
        is_exact = isinstance(group, CiteprocGroup)
        space = "" if is_bare else None if is_exact or citation.form == "text" else " "
        if citation.form == "text" and work and not (self._style.names_authors or is_exact):
            # A numeric style gives no names, which would leave the sentence with no subject.
            author = replace(citation, form="author", prefix=None, suffix=None)
            gap = [] if is_bare else [Run(" ")]
            parts, space = [*mention(author, work, self._settings), *gap, *parts], None
        before = [citation.prefix] if citation.prefix and not citation.opens else []
        last = found[-1].citation
        after = [last.suffix] if last.suffix and not last.closes else []
        return Clause([*before, *parts, *after], "" if before else space)

    @property
    def makes_notes(self) -> bool:
        """Whether the style puts its citations in footnotes."""
        return self._style.makes_notes

    def _note_code(self, name: ClauseId, group: Group, mark: str) -> int:
        """What to tell citeproc as the number of a clause's note."""
        if not self.makes_notes:
            return 0
        self._series.setdefault(self._notes.series_of(group.page), []).append(name)
        return self._notes.code_for(
            group.page, mark, writers_notes=group.notes_before, is_new=not group.in_note
        )

    def _start_each_series_afresh(self) -> None:
        """Put each page's notes together. A note cannot refer to a number on another page."""
        if len(self._series) < 2:
            return
        self._clusters = {x: self._clusters[x] for names in self._series.values() for x in names}
        for first, *_ in list(self._series.values())[1:]:
            self._clusters[first] = self._clusters[first]._replace(starts_afresh=True)

    def _cite(self, name: ClauseId, group: Group, found: Found) -> Cite:
        citation, work = found
        prefix = self._as_text(name, citation.prefix if citation.opens else None)
        suffix = self._as_text(name, citation.suffix if citation.closes else None)
        if not isinstance(group, CiteprocGroup):
            is_loose = isinstance(citation.suffix, TypedSlot) and citation.suffix.is_loose
            if is_loose and not brings_separator(suffix):
                suffix = ", " + suffix
            if not is_english(self._settings.language or self._style.locale):
                suffix = without_page_label(suffix)
        identifier = work.key if work else _missing_id(citation, self._works)
        return Cite(identifier, _MODES.get(citation.form, question.NORMAL), prefix, suffix)

    def _as_text(self, name: ClauseId, slot: Slot | None) -> str:
        if not slot:
            return ""
        pieces: Sequence[str | Slot] = [slot.text if slot.content is None else slot]
        if isinstance(slot, TypedSlot):
            pieces = slot.pieces
        stand_ins, texts = self._stand_ins.setdefault(name, []), []
        for piece in pieces:
            if isinstance(piece, Slot) and len(stand_ins) < _MOST_STAND_INS:
                texts.append(chr(_FIRST_STAND_IN + len(stand_ins)))
                stand_ins.append(piece)
            else:
                texts.append(_STAND_IN.sub("\ufffd", getattr(piece, "text", str(piece))))
        return "".join(texts)

    def _parts(
        self, pieces: Sequence[Piece], name: ClauseId, missing: Mapping[str, Citation]
    ) -> Iterator[Part]:
        pieces = _merged(pieces)
        if is_american(self._settings.language or self._style.locale):
            pieces = _with_stops_inside_quotes(pieces)
        for piece in pieces:
            if isinstance(piece, Footnote):
                inner = self._parts(piece.pieces, name, missing)
                yield Note(tuple(part for part in inner if not isinstance(part, Note)))
            elif isinstance(piece, Run):
                yield from self._restored([piece], name, None)
            elif piece.id in missing:
                miss = unresolved(missing[piece.id])
                yield (
                    RaisedUnresolved(miss.text)
                    if piece.runs and _is_raised(piece.runs[0])
                    else miss
                )
            else:
                runs = self._prefixed(piece.runs) if not self._style.names_authors else piece.runs
                # Links do not nest, and a work's address is of more use than its entry.
                has_address = any(run.url for run in runs)
                work = None if has_address else self._works.get(piece.id)
                yield from self._restored(runs, name, work)

    def _restored(
        self, runs: Sequence[Run], name: ClauseId, work: FormattedWork | None
    ) -> Iterator[Part]:
        """`runs` as parts, with the writer's slots in place of their stand-ins."""
        stand_ins, waiting = self._stand_ins.get(name, []), list[Run]()
        for run in runs:
            for text in filter(None, _STAND_IN.split(run.text)):
                number = ord(text[0]) - _FIRST_STAND_IN
                if 0 <= number < len(stand_ins):
                    yield from _labelled(waiting, work)
                    yield replace(stand_ins[number], styles=run.styles)
                    waiting = []
                else:
                    waiting += self._notes.decoded(run._replace(text=text))
        yield from _labelled(waiting, work)

    def _prefixed(self, runs: list[Run]) -> list[Run]:
        """`runs`, with the list's prefix before the first letter or digit."""
        for position, run in enumerate(runs if self._label_prefix else ()):
            if found := re.search(r"\w", run.text):
                text = run.text[: found.start()] + self._label_prefix + run.text[found.start() :]
                return [*runs[:position], run._replace(text=text), *runs[position + 1 :]]
        return runs

    def _named(self, name: ClauseId, citation: Citation) -> str:
        """The authors or the year as the style has them, or "" if we cannot tell."""
        pieces = self._marks.get(name, [])
        runs = [
            x.runs if isinstance(x, Linked) else [x] for x in pieces if not isinstance(x, Footnote)
        ]
        text = text_of(run for each in runs for run in each)
        if citation.form == "year":
            found = re.fullmatch(r"[(\[](.*[0-9].*)[)\]]", text)
        else:
            found = re.fullmatch(r"(.+?)\s[(\[][^([]*[)\]]", text)
        return found[1] if found else ""


def format_with_csl(
    formatters: Mapping[Plan, ReferFormatter],
    clauses: Sequence[tuple[Plan, ClauseId, Group, list[Found]]],
    mark_links: Mapping[int, Link],
    report: Report,
    *,
    notes_run_on: bool,
    cache: str,
    abbreviations: str,
) -> dict[Plan, CslFormatter]:
    """Format these scopes in one run of pandoc. If that fails, refer's own results stand."""
    try:
        styles = {path: read_style(path) for path in {x.scope.settings.csl for x in formatters}}
        notes = NoteNumbering(runs_on=notes_run_on)
        made = {
            plan: CslFormatter(plan, formatter, styles[plan.scope.settings.csl], notes)
            for plan, formatter in formatters.items()
        }
        for plan, name, group, found in clauses:
            if plan in made and not (isinstance(group, NatbibGroup) and group.has_own_words):
                made[plan].add(name, group, found, mark_links[name[0]].anchor)
        jobs = [formatter.jobs(abbreviations) for formatter in made.values()]
        answers = iter(run_citeproc([job for each in jobs for job in each], cache))
    except CslError as error:
        report(Diagnostic("csl", str(error)))
        return {}
    for formatter, asked in zip(made.values(), jobs, strict=True):
        formatter.take([next(answers) for _ in asked])
    return made


def _missing_id(citation: Citation, works: Mapping[str, FormattedWork]) -> str:
    """An id that no work has, so that citeproc sorts and prints the citation as a miss."""
    query = " ".join(citation.keywords.split())
    return query + "?" if query in works or query in ("", "*") else query


def _merged(pieces: Sequence[Piece]) -> list[Piece]:
    merged: list[Piece] = []
    for piece in pieces:
        if merged and isinstance(last := merged[-1], Run) and isinstance(piece, Run):
            merged[-1:] = merge_runs([last, piece])
        else:
            merged.append(piece)
    return merged


def _with_stops_inside_quotes(pieces: Sequence[Piece]) -> list[Piece]:
    """citeproc moves a stop inside American quotes, but not across the end of a link."""
    moved = list(pieces)
    for position, (link, text) in enumerate(pairwise(pieces)):
        if not (isinstance(link, Linked) and link.runs and isinstance(text, Run)):
            continue
        *runs, last = link.runs
        if last.text.endswith("”") and text.text.startswith((".", ",")):
            stop = "" if text_of(link.runs)[-2:-1] in (".", "?", "!") else text.text[0]
            moved[position] = link._replace(
                runs=[*runs, last._replace(text=f"{last.text[:-1]}{stop}”")]
            )
            moved[position + 1] = text._replace(text=text.text[1:])
    return moved


def _labelled(runs: list[Run], work: FormattedWork | None) -> Sequence[Part]:
    return [work.as_label(runs)] if work and runs else runs


def _is_raised(part: Part) -> bool:
    first = part.runs[0] if isinstance(part, Label) else part
    return "superscript" in getattr(first, "styles", ())
