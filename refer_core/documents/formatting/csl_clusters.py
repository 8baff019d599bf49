"""One cluster under a CSL style: the cites for the processor, and the parts of its text."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from refer_core.commands.settings import Settings
from refer_core.csl import cites
from refer_core.csl.cites import Cite, Position
from refer_core.csl.locales import Locale
from refer_core.csl.output import Kind, Marked, Output, joined
from refer_core.csl.processor import Processor
from refer_core.csl.runs import TaggedRun
from refer_core.csl.styles import Style
from refer_core.documents.formatting.csl_runs import fonts_of, plain_runs, with_label_prefix
from refer_core.documents.formatting.interface import (
    FormattedWork,
    Found,
    WrittenCluster,
    unresolved,
)
from refer_core.documents.formatting.slots import (
    PAGE_LABELS,
    needs_space_after,
    pieces_of,
    read_locator,
)
from refer_core.documents.items import Citation, Group, Slot
from refer_core.documents.planning.clusters import BRACKETED
from refer_core.documents.results import Label, Note, Part, Unresolved
from refer_core.text.punctuation import starts_with_separator
from refer_core.text.runs import Run, text_of

#: What can stand in a note.
_Inline = Run | Slot | Label | Unresolved
#: The stop of a citation that starts a note. It gives way if the writer's sentence goes on.
_LOOSE_STOP = Run(".")


class CslScope(NamedTuple):
    """What the clusters of one scope have in common."""

    style: Style
    settings: Settings
    label_prefix: str
    works: Mapping[str, FormattedWork]  #: By key.
    locale: Locale

    @property
    def spells_out_and(self) -> bool:
        """Whether names that stand in the sentence have the word between them, and not `&`."""
        chosen = self.settings.narrative_and
        return self.style.is_apa if chosen is None else chosen


class CslCluster:
    """A cluster of a mark, which the processor writes."""

    def __init__(self, group: Group, found: list[Found], scope: CslScope) -> None:
        self._group = group
        self._found = found
        self._scope = scope
        self._first = found[0].citation
        self._is_bare = self._first.is_bare

    def as_citation(self, note: cites.NoteIndex | None) -> cites.CslCitation:
        """What to give the processor for a cluster that has labels."""
        has_subject = self._scope.style.names_authors or not self._group.is_verbatim
        starts_note = self._group.starts_note and self._first.form != "text"
        is_in_writers_text = self._group.in_note and not starts_note
        return cites.CslCitation(
            list(map(self._cite, self._found)),
            note,
            is_narrative=self._first.form == "text" and has_subject,
            is_in_sentence=self._scope.style.makes_notes and (is_in_writers_text or self._is_bare),
            is_bare=self._is_bare,
        )

    def _cite(self, found: Found) -> Cite:
        citation, work = found
        # Only at an end of the cluster can the writer's text stand outside the brackets.
        before = citation.prefix if citation.opens or found is not self._found[0] else None
        after = citation.suffix if citation.closes or found is not self._found[-1] else None
        prefix = [*pieces_of(before), " " * needs_space_after(before)] if before else []
        start, others = self._divided(after)
        labels = self._scope.locale.locator_labels if start else {}
        labels = labels if self._group.is_verbatim else PAGE_LABELS | labels
        label, locator, rest = read_locator(start, labels)
        return Cite(
            work.key if work else self._key_of_miss(citation),
            locator,
            label,
            _as_output(prefix),
            _as_output([rest, *others]),
            hides_author=citation.form in ("short", "text"),
        )

    def _divided(self, suffix: Slot | None) -> tuple[str, list[str | Slot]]:
        """The plain start of a suffix, with its comma; and its other pieces."""
        if not suffix:
            return "", []
        pieces = pieces_of(suffix)
        start = str(pieces.pop(0)) if isinstance(pieces[0], str) else ""
        is_loose = suffix.is_loose and not self._group.is_verbatim
        if suffix.text[:1].isalnum() or (is_loose and not starts_with_separator(suffix.text)):
            start = ", " + start
        return start, pieces

    def _key_of_miss(self, citation: Citation) -> str:
        """A key that no work has, so that the citation is sorted and printed as a miss."""
        key = unresolved(citation).text
        while key in self._scope.works:
            key += "?"
        return key

    def written(self, processor: Processor, citation: cites.CslCitation) -> WrittenCluster:
        """A cluster that has labels. `citation` is its own among those of the `processor`."""
        (first, work), last = self._found[0], self._found[-1].citation
        runs = processor.citation(citation)
        parts: list[Part] = list(self._parts(_lowered(runs) if self._is_bare else runs))
        if self._scope.style.makes_notes and not self._is_bare:
            parts = self._as_note(parts)
        is_joined = bool(parts) and (isinstance(parts[0], Note) or _is_raised(parts[0]))
        has_own_space = first.form in BRACKETED and not self._group.is_verbatim
        space = "" if is_joined else " " if has_own_space else None
        author = self._author(processor, citation, work) if first.form == "text" and work else ()
        if author:
            gap = ", " if citation.is_in_sentence else " "
            parts, space = [*author, *([Run(gap)] if parts and not is_joined else []), *parts], None
        names_end = len(author)
        if first.prefix and not first.opens:
            parts, space, names_end = [first.prefix, *parts], "", 0
        if last.suffix and not last.closes:
            parts.append(last.suffix)
        has_loose_stop = bool(parts) and parts[-1] is _LOOSE_STOP
        return WrittenCluster(parts, space, self._follows_punctuation, names_end, has_loose_stop)

    def mentioned(self, processor: Processor) -> WrittenCluster:
        """A cluster in a form that has no label. The style may have a say in its words."""
        (first, work), style = self._found[0], self._scope.style
        runs: list[TaggedRun] = []
        if work and style.names_authors and not style.makes_notes:
            cite = Cite(work.key, position=Position.SUBSEQUENT)
            if first.form == "author":
                runs = processor.author(cite, spells_out_and=self._scope.spells_out_and)
            elif first.form == "year":
                runs = processor.year(cite)
        parts = self._mention(first, work, text_of(plain_runs(runs)))
        return WrittenCluster(parts, None, self._follows_punctuation)

    @property
    def _follows_punctuation(self) -> bool:
        is_note = self._scope.style.makes_notes and not (self._group.in_note or self._is_bare)
        return is_note and not self._scope.settings.move_punctuation

    def _author(
        self, processor: Processor, citation: cites.CslCitation, work: FormattedWork
    ) -> Sequence[Part]:
        """The subject of a narrative citation."""
        if runs := processor.author(citation.cites[0], spells_out_and=self._scope.spells_out_and):
            return plain_runs(runs)
        if self._scope.style.names_authors or self._group.is_verbatim:
            return ()
        # A numeric style gives no names, which would leave the sentence with no subject.
        author = replace(self._first, form="author", prefix=None, suffix=None)
        return self._mention(author, work)

    def _mention(
        self, citation: Citation, work: FormattedWork | None, text: str = ""
    ) -> list[Part]:
        from refer_core.documents.formatting.refer_formatter import mention

        return mention(citation, work, self._scope.settings, text)

    def _as_note(self, parts: Sequence[Part]) -> list[Part]:
        """A note; or, since notes do not nest, words in the writer's own."""
        inlines = [part for part in parts if not isinstance(part, Note)]
        if not self._group.in_note:
            return [Note(tuple(_capitalised(inlines)))]
        if self._first.form == "text" or not inlines:
            return [*inlines]
        if self._group.starts_note:
            stop = [_LOOSE_STOP] if inlines[-1] == Run(".") else []
            return [*_capitalised(inlines[: len(inlines) - len(stop)]), *stop]
        return [Run("("), *inlines, Run(")")]

    def _parts(self, runs: Sequence[TaggedRun]) -> Iterator[_Inline]:
        """The parts of a mark: a label for each cite, the writer's slots, and the text between."""
        for tag, stretch in groupby(runs, lambda run: run.tag(Kind.CITE) or run.tag(Kind.SLOT)):
            value = tag.value if tag else None
            if isinstance(value, Slot):
                yield from (replace(value, styles=fonts_of(run)) for run in stretch)
            elif isinstance(value, Cite):
                yield from self._parts_of_cite(value.key, plain_runs(stretch))
            else:
                yield from plain_runs(stretch)

    def _parts_of_cite(self, key: str, runs: list[Run]) -> Sequence[_Inline]:
        work = self._scope.works.get(key)
        if not work:
            return [Unresolved(key, styles=("superscript",) * _is_raised(runs[0]))]
        if not self._scope.style.names_authors:
            runs = with_label_prefix(runs, self._scope.label_prefix)
        # Links do not nest, and a work's address is of more use than its entry.
        return runs if any(run.url for run in runs) else [work.as_label(runs)]


def _as_output(pieces: Sequence[str | Slot]) -> Output:
    return joined(x if isinstance(x, str) else Marked(Kind.SLOT, x, x.text) for x in pieces)


def _capitalised(note: Sequence[_Inline]) -> list[_Inline]:
    """A note that starts with a capital. A word such as `iPhone`, and an address, stay."""
    return [*map(_with_capital, note[:1]), *note[1:]]


def _with_capital(part: _Inline) -> _Inline:
    if isinstance(part, Label) and part.runs:
        return replace(part, runs=(_run_with_capital(part.runs[0]), *part.runs[1:]))
    return _run_with_capital(part) if isinstance(part, Run) else part


def _run_with_capital(run: Run) -> Run:
    if run.url or run.tex or not run.text.partition(" ")[0].islower():
        return run
    return run._replace(text=run.text[0].upper() + run.text[1:])


def _lowered(runs: list[TaggedRun]) -> list[TaggedRun]:
    """The runs of a mark that the style raises, on the line. Any other keeps its `2ⁿᵈ`."""
    if not any("superscript" in run.styles for run in runs if run.tag(Kind.CITATION_NUMBER)):
        return runs
    return [
        run._replace(styles=tuple(style for style in run.styles if style != "superscript"))
        for run in runs
    ]


def _is_raised(part: Part) -> bool:
    first = part.runs[0] if isinstance(part, Label) else part
    return "superscript" in getattr(first, "styles", ())
