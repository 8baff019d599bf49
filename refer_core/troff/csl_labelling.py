"""The marks and entries of a troff document under a CSL style.

The processor has to see every citation before it can write any, and the numbers of notes run on
from list to list. So the citations are gathered as items for `resolve`, and their output waits
until the end. Each list's citations are a page of their own.
"""

import re
from collections.abc import Iterable, Sequence
from functools import partial

from refer_core.commands.settings import Settings
from refer_core.diagnostics import Place, Report
from refer_core.documents.classic_syntax import ClassicCitation
from refer_core.documents.items import (
    Citation,
    Group,
    Item,
    ListRequest,
    Options,
    PageSettings,
    Slot,
    Uncited,
)
from refer_core.documents.resolver import Engine
from refer_core.documents.results import Label, Note, Part, Resolution, Unresolved, joined_to
from refer_core.library.database import Database
from refer_core.library.lookups import Lookups
from refer_core.text.decode import plain_text
from refer_core.text.letters import tokenise
from refer_core.text.punctuation import split_punctuation, split_stop, without_doubling
from refer_core.text.runs import Run
from refer_core.troff.entry_writers import FinishedEntry, finished_list, numbered_note
from refer_core.troff.labelling import MOM_NOTE, Text, before_words
from refer_core.troff.rendering import IF_MOM, link_to_entry, runs_as_troff
from refer_core.troff.scanner import NoteCounter, Survey

#: The escapes that have to be read as characters, if we are to find `p.\~3\-9`.
_IN_LOCATORS = ("\\~", "\\ ", "\\-", "\\(en", "\\[en]", "\\(sc", "\\[sc]")


class CslRun:
    """The items of all the lists of a run, and in the end their resolution."""

    def __init__(self, lookups: Lookups, report: Report, survey: Survey) -> None:
        self.survey = survey
        #: The positions of the marks whose notes, if they have any, are ours to start.
        self.own_marks: list[int] = []
        self._lookups = lookups
        self._report = report
        self._items: list[Item] = []
        self.resolution = Resolution({}, {}, {}, {}, ())

    def add(self, item: Item) -> int:
        """Add an item, and return its position."""
        self._items.append(item)
        return len(self._items) - 1

    def note_markers(self) -> str:
        """The request that makes mom number its notes, where it would use stars, or ""."""
        marks = (self.resolution.marks[position] for position in self.own_marks)
        has_notes = any(isinstance(part, Note) for mark in marks for part in mark.parts)
        if not has_notes or self.survey.chooses_note_markers:
            return ""
        return f"{IF_MOM}.FOOTNOTE_MARKER_STYLE NUMBER\n"

    def resolve(self) -> None:
        """Format everything."""
        engine = Engine(Options(notes_run_on=True, shares_notes=True))
        self.resolution = engine.resolve(self._items, self._lookups)
        for problem in self.resolution.diagnostics:
            self._report(problem)


class CslLabelling:
    """The citations of one list. It has the methods of `Labelling`."""

    def __init__(self, settings: Settings, run: CslRun, notes: NoteCounter, serial: int) -> None:
        self._settings = settings
        self._run = run
        self._notes = notes
        self._page = str(serial)
        self._citations: list[Citation] = []
        self._has_works = False
        run.add(PageSettings(settings, self._page))

    def cite(self, citation: ClassicCitation, place: Place) -> None:
        """Add a citation to the mark that the line before it is to get."""
        prefix, suffix = _make_slot(citation.opening), _make_slot(citation.closing)
        self._citations.append(citation.as_item(prefix, suffix, place))

    def marked(self, line: str | None, line_files: str, next_line: str) -> Iterable[Text]:
        """`line` with the mark for the citations so far, and then `line_files`."""
        citations, self._citations, self._has_works = self._citations, [], True
        notes = self._notes
        group = Group(
            citations,
            page=self._page,
            in_note=notes.is_open,
            notes_before=notes.count,
            starts_note=notes.has_just_opened,
        )
        line, position = line or "", self._run.add(group)
        if line.rstrip() != MOM_NOTE:
            self._run.own_marks.append(position)
        return [partial(self._with_mark, line, position, next_line), line_files]

    def add_databases(self, databases: Iterable[Database], *, as_list: bool) -> Iterable[str]:  # noqa: ARG002
        """List every record."""
        records = [x for database in databases for x in database.records() if x.has_fields()]
        self._run.add(Uncited(records=records, page=self._page))
        self._has_works = self._has_works or bool(records)
        return ()

    def close(self) -> Iterable[Text] | None:
        """The list, or None if nothing was cited."""
        if not self._has_works:
            return None
        return [partial(self._write_list, self._run.add(ListRequest(local=True, page=self._page)))]

    def _write_list(self, position: int) -> str:
        render = partial(runs_as_troff, links=self._settings.links)
        entries = [
            FinishedEntry(
                each.anchor, render(each.label), render(each.runs), render(each.annotation)
            )
            for each in self._run.resolution.lists[position]
        ]
        return finished_list(entries, self._settings, self._run.survey) if entries else ""

    def _with_mark(self, line: str, position: int, next_line: str) -> str:
        """`line` with the mark of the group at `position`, and any note, as troff."""
        mark, typed_stop = self._run.resolution.marks[position].without_stop()
        if typed_stop:
            mark, _ = joined_to(mark, typed_stop)
        notes = [part for part in mark.parts if isinstance(part, Note)]
        # Unless the call is to follow them, the words after the last note stay after it.
        keeps_order = notes and not mark.follows_punctuation
        end = mark.parts.index(notes[-1]) + 1 if keeps_order else len(mark.parts)
        words = self._parts_to_troff([x for x in mark.parts[:end] if not isinstance(x, Note)])
        after = self._parts_to_troff(mark.parts[end:])
        note = " ".join(self._parts_to_troff(each.parts) for each in notes)
        if line.rstrip() == MOM_NOTE:
            words += after if note else after + typed_stop
            return f"{line}\n\\&{' '.join(filter(None, (words, note)))}\n"
        stop = ""
        if mark.moves_punctuation:
            line, stop = split_punctuation(line)
        elif mark.precedes_stop and mark.space is not None and not line.startswith((".", "'")):
            line, stop = split_stop(line, "" if next_line.startswith((".", "'")) else next_line)
        if notes and mark.follows_punctuation:
            words += without_doubling(line + words, typed_stop)
        else:
            stop = stop or without_doubling(words, typed_stop)
        if mark.space is None or line.startswith((".", "'")) or not line:
            line = before_words(line)
        elif mark.space:
            line = before_words(line.rstrip(" "))
        if notes:
            return numbered_note(line + words, note, after + stop)
        return f"{line}{words}{stop}\n"

    def _parts_to_troff(self, parts: Sequence[Part]) -> str:
        links, texts = self._settings.links, []
        for part in parts:
            if isinstance(part, Label) and links and part.target:
                texts.append(
                    link_to_entry(part.target.anchor, runs_as_troff(part.runs, links=False))
                )
            elif isinstance(part, Label):
                texts.append(runs_as_troff(part.runs, links=links))
            elif isinstance(part, Slot):
                texts.append(str(part.content))
            elif isinstance(part, Unresolved):
                texts.append(runs_as_troff([Run(part.text, ("bold",))], links=False))
            elif isinstance(part, Run):
                texts.append(runs_as_troff([part], links=links))
        return "".join(texts)


def _make_slot(troff: str) -> Slot | None:
    """The writer's opening or closing text. Its escapes pass through unread."""
    pieces: list[str | Slot] = []
    for token in tokenise(troff):
        if len(token) == 1 or token in _IN_LOCATORS or re.match(r"\\\[u", token):
            pieces.append(plain_text(token))
        else:
            pieces.append(Slot(plain_text(token), token))
    return Slot(plain_text(troff), troff, pieces=tuple(pieces)) if troff else None
