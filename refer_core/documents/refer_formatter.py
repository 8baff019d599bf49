"""refer's own formatter, which serves the bundled styles: its works, and each form of citation."""

from collections.abc import Sequence
from functools import cached_property

from refer_core.commands.settings import Settings
from refer_core.diagnostics import Report
from refer_core.documents.formatter import (
    CitedWorks,
    FormattedWork,
    Formatter,
    Found,
    WrittenCluster,
    prefix_parts,
    suffix_parts,
    unresolved,
)
from refer_core.documents.items import Citation, Group, Slot
from refer_core.documents.results import Note, Part
from refer_core.documents.scopes import BRACKETED, WITH_LABEL, Cluster, Plan
from refer_core.library.database import Identity, WorkSource
from refer_core.refer_formatter import entry
from refer_core.refer_formatter.reference import (
    CitedReference,
    PieceKind,
    Reference,
    make_mark,
    without_brackets,
)
from refer_core.text.decode import Decoder
from refer_core.text.punctuation import without_doubling
from refer_core.text.runs import Run, Runs, merge_runs

_MENTIONS = {"author": entry.authors, "year": entry.year, "title": entry.title}
#: A citation that found nothing sorts after all others, and is never part of a range.
_UNNUMBERED = 1 << 62


class _ReferWork(FormattedWork):
    """A work that is laid out when its entry is first needed."""

    @cached_property
    def label(self) -> Runs:
        return self._cited.layout.label(self.reference)

    @cached_property
    def runs(self) -> Runs:
        return self._cited.layout.text(self.reference)

    @property
    def is_listable(self) -> bool:
        return self.settings.marks_need_list or not self.source.skips_lists


class ReferFormatter(Formatter):
    """Formats one scope as its commands direct."""

    def __init__(self, plan: Plan, first_number: int, report: Report) -> None:
        """Ranges such as `[1-3]` are found among numbers that start at `first_number`."""
        self._report = report
        self._settings = settings = plan.scope.settings
        self._in_notes = not settings.accumulate
        sources = plan.sources
        if self._in_notes:  # The host numbers the notes, so a list of their works has no labels.
            settings = settings._replace(accumulate=True, label_in_reference=False)
            sources = [x._replace(fields="") if x.record else x for x in sources]
        cited = CitedWorks(sources, settings, report)
        self._works = {
            reference: _ReferWork(cited.sources[reference], cited, self._settings)
            for reference in cited.list.close()
        }
        self._references = cited.references
        for reference in self._works:
            reference.number += first_number

    @property
    def works(self) -> Sequence[FormattedWork]:
        """Its works, in the order of its lists."""
        return list(self._works.values())

    def listed(self, identity: Identity) -> FormattedWork:
        """A work as the lists show it."""
        return self._works[self._references[identity]]

    def cited(self, source: WorkSource) -> FormattedWork:
        """A work as one citation shows it. In notes, each citation keeps its own fields."""
        listed = self.listed(source.identity)
        if not (self._in_notes and source.record and source.fields):
            return listed
        alone = CitedWorks([source], self._settings, self._report)
        work = _ReferWork(source, alone, self._settings)
        work.key, work.target = listed.key, listed.target
        return work

    def write(self, cluster: Cluster, found: list[Found]) -> WrittenCluster:
        """The text of a cluster. `found` has the work of each of its citations."""
        return _write_cluster(found, self._settings, cluster.group)


def _write_cluster(found: list[Found], settings: Settings, group: Group) -> WrittenCluster:
    """One cluster of a mark."""
    citation, work = found[0]
    if citation.form not in WITH_LABEL:
        return WrittenCluster(mention(citation, work, settings))
    lead: list[Part] = []
    if citation.form == "text" and work:
        lead = mention(citation._replace(form="author", suffix=None), work, settings)
        found = [Found(citation._replace(form="short", prefix=None), work), *found[1:]]
    if not settings.accumulate and (citation.is_bare or (group.starts_note and not lead)):
        written = _write_bare_entries(found, settings)
    elif not settings.accumulate:
        written = _write_notes(found, settings, in_note=group.in_note)
    elif settings.label_in_text or not all(each.work for each in found):
        written = _write_labels(found, without_brackets(settings) if citation.is_bare else settings)
    else:
        written = []
    if lead and citation.is_bare:
        written.insert(0, Run(" "))
    if lead:
        return WrittenCluster(lead + written, names_end=len(lead))
    space, written = _split_space(written)
    return WrittenCluster(written, space if citation.form in BRACKETED else None)


def mention(
    citation: Citation, work: FormattedWork | None, settings: Settings, text: str = ""
) -> list[Part]:
    """A citation in a form that has no label. `text` replaces the authors or the year."""
    middle: Sequence[Part]
    if not work:
        middle = [Run("["), unresolved(citation), Run("]")]
    elif citation.form == "full":
        middle = without_final_stop(work) if citation.suffix else work.runs
    elif text:
        middle = [work.as_label([Run(text)])]
    else:
        troff = _MENTIONS[citation.form](work.reference, settings)
        middle = [work.as_label(Decoder().decode(troff))]
    suffix = suffix_parts(citation.suffix, settings.language)
    return [*prefix_parts(citation.prefix), *middle, *suffix]


def _write_labels(found: list[Found], settings: Settings) -> list[Part]:
    group = [
        CitedReference(
            work.reference if work else _reference_for_miss(citation, position),
            citation.form == "short",
            citation.prefix.text if citation.prefix else None,
            citation.suffix is not None,
            citation.opens,
            citation.closes,
        )
        for position, (citation, work) in enumerate(found)
    ]
    decoder = Decoder()
    parts: list[Part] = []
    for piece in make_mark(group, settings):
        citation, work = found[piece.citation]
        if piece.kind is PieceKind.LABEL:
            parts.append(
                work.as_label(decoder.decode(piece.text)) if work else unresolved(citation)
            )
        elif piece.kind is PieceKind.OPENING:
            parts += in_styles(prefix_parts(citation.prefix), decoder.styles)
        elif piece.kind is PieceKind.CLOSING:
            parts += in_styles(suffix_parts(citation.suffix, settings.language), decoder.styles)
        else:
            parts += decoder.decode(piece.text)
    return parts


def in_styles(parts: Sequence[Run | Slot], styles: tuple[str, ...]) -> list[Run | Slot]:
    """The writer's text, in the styles of what surrounds it."""
    if not styles:
        return list(parts)
    return [part._replace(styles=styles) for part in parts]


def _write_notes(found: list[Found], settings: Settings, *, in_note: bool) -> list[Part]:
    """A note for each citation; or, since notes do not nest, each reference in parentheses."""
    parts: list[Part] = []
    for citation, work in found:
        prefix = prefix_parts(citation.prefix)
        suffix = suffix_parts(citation.suffix, settings.language)
        after: list[Run | Slot] = []
        if not citation.opens:
            parts, prefix = [*parts, *prefix], []
        if not citation.closes:
            after, suffix = suffix, []
        if not work:
            parts += [Run(" ["), *prefix, unresolved(citation), *suffix, Run("]")]
        elif in_note:
            parts += [Run(" ("), *prefix, *without_final_stop(work), *suffix, Run(")")]
        else:
            if parts and isinstance(parts[-1], Note):
                parts.append(Run(",", ("superscript",)))
            is_shared = settings.reuse_notes and not (prefix or suffix or citation.fields)
            parts.append(note_for(work, prefix, suffix, work.key if is_shared else ""))
        parts += after
    return parts


def _write_bare_entries(found: list[Found], settings: Settings) -> list[Part]:
    """What would stand in notes, as words of the writer's sentence."""
    parts: list[Part] = []
    for citation, work in found:
        words = without_final_stop(work) if work else [unresolved(citation)]
        suffix = suffix_parts(citation.suffix, settings.language)
        parts += [Run("; "), *prefix_parts(citation.prefix), *words, *suffix]
    return parts[1:]


def note_for(
    work: FormattedWork, prefix: Sequence[Run | Slot], suffix: Sequence[Run | Slot], name: str
) -> Note:
    """The note that holds a work's entry, between the writer's own texts."""
    if not suffix:
        return Note((*prefix, *work.runs), name)
    stop = merge_runs([Run(without_doubling(suffix[-1].text, "."))])
    return Note((*prefix, *without_final_stop(work), *suffix, *stop), name)


def without_final_stop(work: FormattedWork) -> list[Run]:
    """An entry without its last full stop, so that a sentence can go on after it."""
    *runs, last = work.runs or [Run("")]
    text = last.text[:-2] + "”" if last.text.endswith(".”") else last.text.removesuffix(".")
    return merge_runs([*runs, last if last.url else last._replace(text=text)])


def _split_space(parts: list[Part]) -> tuple[str, list[Part]]:
    """The space that `parts` start with, and the rest."""
    if not parts or not isinstance(first := parts[0], Run):
        return "", parts
    text = first.text.lstrip()
    space = first.text[: len(first.text) - len(text)]
    return space, [*merge_runs([first._replace(text=text)]), *parts[1:]]


def _reference_for_miss(citation: Citation, position: int) -> Reference:
    reference = Reference({})
    reference.number = _UNNUMBERED + 2 * position
    reference.label = reference.short_label = unresolved(citation).text
    return reference
