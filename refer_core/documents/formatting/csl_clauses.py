"""One clause under a CSL style: the cluster that we give citeproc, and the parts of its answer."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from refer_core.commands.settings import Settings
from refer_core.csl import question
from refer_core.csl.answer import Footnote, Linked, MarkContent
from refer_core.csl.note_numbers import NoteNumbering
from refer_core.csl.question import Cite
from refer_core.csl.style import Style
from refer_core.documents.formatting.csl_slots import StandIns
from refer_core.documents.formatting.interface import FormattedWork, Found, WrittenClause
from refer_core.documents.formatting.refer_clauses import mention, unresolved
from refer_core.documents.formatting.slots import brings_separator, is_loose, without_page_label
from refer_core.documents.planning.clauses import WITH_BRACKETS
from refer_core.documents.request.items import Citation
from refer_core.documents.request.private_items import DetailedGroup
from refer_core.documents.request.results import Label, Note, Part, RaisedUnresolved
from refer_core.languages.terms import is_american, is_english
from refer_core.text.runs import Run, merge_runs, text_of

_MODES = {"short": question.NO_AUTHOR, "text": question.AUTHOR_IN_TEXT}
#: For each form with no brackets: the mode in which citeproc shows it, and where to find it there.
_PROBES = {
    "author": (question.AUTHOR_IN_TEXT, re.compile(r"(.+?)\s[(\[][^([]*[)\]]")),
    "year": (question.NO_AUTHOR, re.compile(r"[(\[](.*[0-9].*)[)\]]")),
}


class CslScope(NamedTuple):
    """What the clauses of one scope have in common."""

    style: Style
    settings: Settings
    label_prefix: str
    works: Mapping[str, FormattedWork]  #: By key.
    notes: NoteNumbering

    @property
    def language(self) -> str:
        """The language that citeproc will use."""
        return self.settings.language or self.style.locale


class CslClause:
    """A clause on its way through citeproc."""

    def __init__(self, group: DetailedGroup, found: list[Found], scope: CslScope) -> None:
        self._group = group
        self._found = found
        self._scope = scope
        self._stand_ins = StandIns()
        self._first = found[0].citation
        #: Whether citeproc writes it. If not, citeproc may still show how the style names a work.
        self.has_brackets = self._first.form in WITH_BRACKETS
        #: What to ask citeproc, which may be nothing.
        self.cites = list(map(self._cite, found)) if self.has_brackets else self._probe()
        self.answer: list[MarkContent] = []

    def _cite(self, found: Found) -> Cite:
        citation, work = found
        prefix = self._stand_ins.as_text(citation.prefix if citation.opens else None)
        suffix = self._stand_ins.as_text(citation.suffix if citation.closes else None)
        if not self._group.is_verbatim:
            if is_loose(citation.suffix) and not brings_separator(suffix):
                suffix = ", " + suffix
            if not is_english(self._scope.language):
                suffix = without_page_label(suffix)
        identifier = work.key if work else self._id_of_miss(citation)
        return Cite(identifier, _MODES.get(citation.form, question.NORMAL), prefix, suffix)

    def _probe(self) -> list[Cite]:
        """A citation from whose text we can take the authors or the year."""
        style, work = self._scope.style, self._found[0].work
        if work and self._first.form in _PROBES and style.names_authors and not style.makes_notes:
            return [Cite(work.key, _PROBES[self._first.form][0])]
        return []

    def _id_of_miss(self, citation: Citation) -> str:
        """An id that no work has, so that citeproc sorts and prints the citation as a miss."""
        query = " ".join(citation.keywords.split())
        return query + "?" if query in self._scope.works or query in ("", "*") else query

    def written(self) -> WrittenClause:
        """The clause, once it has its `answer`."""
        (first, work), last = self._found[0], self._found[-1].citation
        style, settings = self._scope.style, self._scope.settings
        follows = style.makes_notes and not (settings.move_punctuation or self._group.in_note)
        if not self.has_brackets:
            return WrittenClause(mention(first, work, settings, self._probed()), None, follows)
        parts = list(self._parts(self.answer))
        is_bare = bool(parts) and (isinstance(parts[0], Note) or _is_raised(parts[0]))
        space = self._space_before(is_bare=is_bare)
        if first.form == "text" and work and not (style.names_authors or self._group.is_verbatim):
            # A numeric style gives no names, which would leave the sentence with no subject.
            author = replace(first, form="author", prefix=None, suffix=None)
            gap = [] if is_bare else [Run(" ")]
            parts, space = [*mention(author, work, settings), *gap, *parts], None
        if first.prefix and not first.opens:
            parts, space = [first.prefix, *parts], ""
        if last.suffix and not last.closes:
            parts.append(last.suffix)
        return WrittenClause(parts, space, follows)

    def _space_before(self, *, is_bare: bool) -> str | None:
        """No space before a note or a raised number. None leaves the space to the writer."""
        if is_bare:
            return ""
        if self._group.is_verbatim or self._first.form == "text":
            return None
        return " "

    def _probed(self) -> str:
        """The authors or the year as the style has them, or "" if we cannot tell."""
        if not self.cites:
            return ""
        runs = [run for each in self.answer for run in _runs_outside_notes(each)]
        found = _PROBES[self._first.form][1].fullmatch(text_of(runs))
        return found[1] if found else ""

    def _parts(self, contents: Sequence[MarkContent]) -> Iterator[Part]:
        contents = _merged(contents)
        if is_american(self._scope.language):
            contents = _with_stops_inside_quotes(contents)
        for content in contents:
            if isinstance(content, Footnote):
                inner = self._parts(content.pieces)
                yield Note(tuple(part for part in inner if not isinstance(part, Note)))
            elif isinstance(content, Run):
                yield from self._restored([content], None)
            else:
                yield from self._parts_for_work(content)

    def _parts_for_work(self, linked: Linked) -> Iterator[Part]:
        for citation, work in self._found:
            if not work and self._id_of_miss(citation) == linked.id:
                miss = unresolved(citation)
                is_raised = bool(linked.runs) and _is_raised(linked.runs[0])
                yield RaisedUnresolved(miss.text) if is_raised else miss
                return
        runs = linked.runs
        if not self._scope.style.names_authors:
            runs = with_label_prefix(runs, self._scope.label_prefix)
        # Links do not nest, and a work's address is of more use than its entry.
        has_address = any(run.url for run in runs)
        yield from self._restored(runs, None if has_address else self._scope.works.get(linked.id))

    def _restored(self, runs: Sequence[Run], work: FormattedWork | None) -> Iterator[Part]:
        """`runs` with the writer's slots put back. The text between those leads to `work`."""
        parts = [part for run in runs for part in self._stand_ins.restored(run)]
        for is_text, stretch in groupby(parts, lambda part: isinstance(part, Run)):
            if not is_text:
                yield from stretch
                continue
            texts = (run for run in stretch if isinstance(run, Run))
            decoded = [each for run in texts for each in self._scope.notes.decoded(run)]
            yield from [work.as_label(decoded)] if work else decoded


def with_label_prefix(runs: list[Run], prefix: str) -> list[Run]:
    """`runs`, with a list's prefix before the first letter or digit."""
    for position, run in enumerate(runs if prefix else ()):
        if found := re.search(r"\w", run.text):
            text = run.text[: found.start()] + prefix + run.text[found.start() :]
            return [*runs[:position], run._replace(text=text), *runs[position + 1 :]]
    return runs


def _runs_outside_notes(content: MarkContent) -> list[Run]:
    if isinstance(content, Footnote):
        return []
    return content.runs if isinstance(content, Linked) else [content]


def _merged(contents: Sequence[MarkContent]) -> list[MarkContent]:
    merged: list[MarkContent] = []
    for content in contents:
        if merged and isinstance(last := merged[-1], Run) and isinstance(content, Run):
            merged[-1:] = merge_runs([last, content])
        else:
            merged.append(content)
    return merged


def _with_stops_inside_quotes(contents: Sequence[MarkContent]) -> list[MarkContent]:
    """citeproc moves a stop inside American quotes, but not across the end of a link."""
    moved = list(contents)
    for position, (link, text) in enumerate(pairwise(contents)):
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


def _is_raised(part: Part) -> bool:
    first = part.runs[0] if isinstance(part, Label) else part
    return "superscript" in getattr(first, "styles", ())
