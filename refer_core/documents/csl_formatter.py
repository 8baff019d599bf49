"""The formatter for CSL styles, which has `refer_core.csl` sort the works and write the entries.

The processor has to see every citation before it can write any. So a formatter is first told of
its clusters with `add`, and is then `run`.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from refer_core.csl.context import CslCitation, NoteIndex
from refer_core.csl.processor import CslEntry, Processor
from refer_core.csl.runs import TaggedRun
from refer_core.csl.styles import Element, Locale, Style
from refer_core.diagnostics import Diagnostic, InputError, Report, quoted
from refer_core.documents.csl_marks import (
    CslCluster,
    CslScope,
    entry_runs,
    idle_kinds,
    with_label_prefix,
)
from refer_core.documents.formatter import (
    CitedWorks,
    FormattedWork,
    Formatter,
    Found,
    WrittenCluster,
)
from refer_core.documents.items import Group
from refer_core.documents.results import ListSpacing
from refer_core.documents.scopes import ORDERS, WITH_LABEL, Cluster, Plan
from refer_core.library.database import Identity
from refer_core.library.imported import PRIVATE_FIELDS
from refer_core.library.journals import (
    NAME,
    Abbreviations,
    JournalNames,
    lacks_abbreviation,
    pairs_in,
    read_abbreviations,
)
from refer_core.text.runs import Run, Runs
from refer_core.works.capitals import with_subtitles_capitalised
from refer_core.works.date_parts import Date
from refer_core.works.work import Work


class NoteNumbering:
    """Numbers the notes of a document, in all its scopes together.

    Only the host knows for sure what number a note will have. So a `NoteIndex` has the number that
    we expect, and the anchor of the first mark in it, by which a host can correct that.
    """

    def __init__(self, *, runs_on: bool) -> None:
        """The numbers start again on each page, unless the numbering `runs_on`."""
        self._runs_on = runs_on
        self._notes_made: Counter[str] = Counter()
        self._notes: dict[tuple[str, int], NoteIndex] = {}

    def series_of(self, page: str) -> str:
        """The name of the series in which the notes of `page` are numbered."""
        return "" if self._runs_on else page

    def note_for(self, group: Group, mark: str) -> NoteIndex:
        """The note in which the next citation stands: a new one, or the writer's own."""
        series = self.series_of(group.page)
        self._notes_made[series] += not group.in_note
        number = group.notes_before + self._notes_made[series]
        return self._notes.setdefault((series, number), NoteIndex(number, mark))


class _CslWork(FormattedWork):
    """A work whose entry the processor writes."""

    printed: Work  #: As the style is to see it.
    entry: CslEntry | None = None  #: None if the style has no list.
    label_prefix = ""
    is_cited_by_name = False  #: As against by a number or a label.

    @property
    def label(self) -> Runs:
        return tuple(with_label_prefix(self._alone[0], self.label_prefix))

    @property
    def runs(self) -> Runs:
        if self.entry:
            return tuple(self._alone[1])
        return self._cited.layout.text(self.reference)  # For hover text, and the form `full`.

    @property
    def runs_after_previous(self) -> Runs:
        if self.entry and self.entry.runs is not self.entry.runs_alone:
            return tuple(self._split_label_from_text(self.entry.runs)[1])
        return tuple(self._alone[1])

    @property
    def is_listable(self) -> bool:
        if self.source.skips_lists and self.is_cited_by_name and not self.label:
            return False
        return bool(self.entry and self.entry.runs)

    @cached_property
    def _alone(self) -> tuple[list[Run], list[Run]]:
        return self._split_label_from_text(self.entry.runs_alone if self.entry else ())

    def _split_label_from_text(self, runs: Sequence[TaggedRun]) -> tuple[list[Run], list[Run]]:
        return entry_runs(runs, self.printed, self.settings.highlight_author)


class CslFormatter(Formatter):
    """Formats one scope in a CSL style."""

    is_csl = True
    _processor: Processor

    def __init__(self, plan: Plan, style: Style, notes: NoteNumbering, report: Report) -> None:
        request, settings = plan.scope.first_list, plan.scope.settings
        # refer's fields are seldom needed, so they are made now only where a citation changes them.
        changed = {source.identity for source in plan.sources if source.fields}
        cited = CitedWorks((x for x in plan.sources if x.identity in changed), settings, report)
        sources = {source.identity: source for source in reversed(plan.sources)}
        sources |= {identity: cited.sources[x] for identity, x in cited.references.items()}
        works = {x: _CslWork(x, cited, settings) for x in sources.values()}
        self._by_identity = {x.identity: works[sources[x.identity]] for x in plan.sources}
        self._works = list(dict.fromkeys(self._by_identity.values()))
        self._unseen = [self._by_identity[identity] for identity in plan.unseen]
        self._by_key: dict[str, FormattedWork] = {}
        self._locale = Locale(settings.language or style.language, style.root)
        self._scope = CslScope(style, settings, request.label_prefix, self._by_key, self._locale)
        sort_keys = ORDERS[request.order].csl_keys if request.order in ORDERS else ()
        self._order = [Element("key", key) for key in sort_keys]
        self._notes = notes
        self._report = report
        #: The citations of each series of notes, by the address of their cluster.
        self._series: dict[str, dict[tuple[int, int], CslCitation]] = {}
        self._citations: dict[tuple[int, int], CslCitation] = {}
        self._fresh_starts = 0, 0

    @property
    def works(self) -> Sequence[FormattedWork]:
        """Its works: in the order of its lists, once it has been run."""
        return self._works

    def listed(self, identity: Identity) -> FormattedWork:
        """A work as the lists show it."""
        return self._by_identity[identity]

    def add(self, cluster: Cluster, found: list[Found], mark: str) -> None:
        """Add a cluster of the mark whose anchor is `mark`.

        The works must have their keys by now, and the clusters must come in reading order.
        """
        if not self._by_key:
            self._by_key.update({work.key: work for work in self._works})
        if found[0].citation.form not in WITH_LABEL:
            return
        group, series, note = cluster.group, "", None
        if self._scope.style.makes_notes:
            series = self._notes.series_of(group.page)
            if group.in_note or not found[0].citation.is_bare:
                note = self._notes.note_for(group, mark)
        citation = CslCluster(group, found, self._scope).as_citation(note)
        # A note cannot refer to a number in another series, so each series starts afresh.
        prints_numbers = "first-reference-note-number" in self._scope.style.variables
        fresh_starts = group.fresh_starts, group.note_restarts * prints_numbers
        if series not in self._series or fresh_starts != self._fresh_starts:
            citation = citation._replace(starts_afresh=True)
        self._fresh_starts = fresh_starts
        self._series.setdefault(series, {})[cluster.address] = citation

    def run(self, abbreviations: Abbreviations) -> None:
        """Sort the works, and write their entries."""
        added = {x: citation for series in self._series.values() for x, citation in series.items()}
        works = {work.key: work for work in self._works}
        self._by_key.update(works)
        abbreviations = self._with_own_lists(abbreviations)
        self._prepare_works(abbreviations)
        self._processor = processor = Processor(
            self._scope.style,
            self._locale,
            {key: work.printed for key, work in works.items()},
            added.values(),
            abbreviations=abbreviations,
            order=self._order,
            rules=self._scope.rules,
        )
        self._citations = dict(zip(added, processor.citations, strict=True))
        self._works = [works[key] for key in processor.keys]
        untagged = idle_kinds(self._scope.settings.highlight_author)
        for entry in processor.entries({work.key for work in self._unseen}, untagged):
            work = works[entry.key]
            work.entry, work.label_prefix = entry, self._scope.label_prefix
            work.is_cited_by_name = self._scope.style.names_authors
        self._report_blanks()
        self._report_undecoded({PRIVATE_FIELDS.get(name) for name in self._scope.style.variables})
        options = processor.list_options
        self.spacing = ListSpacing(
            has_hanging_indent=options.get("hanging-indent") == "true",
            between_entries=options.get("entry-spacing", ""),
            between_lines=options.get("line-spacing", ""),
        )

    def _with_own_lists(self, abbreviations: Abbreviations) -> Abbreviations:
        """`abbreviations`, and then those of the command `journal-abbreviations`."""
        tables = {kind: dict(table) for kind, table in abbreviations.items()}
        for file in self._scope.settings.journal_abbreviations:
            try:
                for kind, table in read_abbreviations(file.name).items():
                    tables[kind] = {**tables.get(kind, {}), **table, **tables.get(kind, {})}
            except InputError as error:
                self._report(Diagnostic("unreadable", str(error), file.place))
        return tables

    def _prepare_works(self, abbreviations: Abbreviations) -> None:
        """Give each work the form in which the journal wants it. A list overrules the library."""
        settings = self._scope.settings
        # The works of other chapters need not be converted, if they only take their numbers.
        idle = set(self._unseen if self._scope.style.numbers_as_cited and not self._order else ())
        works = [Work() if each in idle else each.source.work for each in self._works]
        databases = {x.source.record.database: None for x in self._works if x.source.record}
        lacking = {work.plain(NAME) for work in works if lacks_abbreviation(work)}
        own = JournalNames(pairs_in(databases, lacking))
        listed = JournalNames(abbreviations.get(NAME, {}).items())
        for formatted, typed in zip(self._works, works, strict=True):
            work = listed.applied_to(own.applied_to(typed) if lacks_abbreviation(typed) else typed)
            if self._scope.has_rule_of_apa(settings.capitalize_subtitles):
                work = with_subtitles_capitalised(work)
            formatted.printed = _with_gaps_filled(work.without(settings.omit), self._scope.style)

    def _report_blanks(self) -> None:
        """Warn of each work that the processor has had to show by its title since the last call."""
        for key in sorted(self._processor.blanks):
            message = (
                f"the style prints nothing for {quoted(key)}, so its title stands in; "
                "give it an author and a date, or another type"
            )
            self._report(Diagnostic("blank", message, self._by_key[key].source.place))
        self._processor.blanks.clear()

    def _report_undecoded(self, fields: set[str | None]) -> None:
        """Report each work with undecoded bytes in one of `fields`, which this style prints."""
        for record in filter(None, (work.source.record for work in self._works)):
            if (undecoded := record.undecoded) and not undecoded.fields.isdisjoint(fields):
                from refer_core.library.advice import undecoded_record

                self._report(undecoded_record(record, undecoded.place))

    def write(self, cluster: Cluster, found: list[Found]) -> WrittenCluster:
        """The text of a cluster that has been added."""
        writer = CslCluster(cluster.group, found, self._scope)
        if citation := self._citations.get(cluster.address):
            written = writer.written(self._processor, citation)
            self._report_blanks()
            return written
        return writer.mentioned(self._processor)


def _with_gaps_filled(work: Work, style: Style) -> Work:
    """`work`, in which a fact that the style never asks for fills the gap of one that it does."""
    other = Work()
    if "status" in work.texts and not ("issued" in work.dates or "status" in style.variables):
        other.set_date("issued", Date(words=work.plain("status")))
    for role in ("compiler", "organizer") if "editor" not in work.names else ():
        if role in work.names and role not in style.variables:
            other.set_names("editor", work.names[role])
    for role in ("director", "producer") if not work.lead_people else ():
        if role in work.names and role not in style.variables:
            other.set_names("author", work.names[role])
    return work.overridden_by(other) if other.names or other.dates else work
