"""The `refer` filter: copies a document, with labels for its citations and their references."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from refer_core.commands.interpreter import Interpreter
from refer_core.commands.settings import FileName, Settings
from refer_core.diagnostics import Diagnostic, Place, Report
from refer_core.documents.classic_syntax import ClassicCitation, parse_citation
from refer_core.library.database import Database, Record
from refer_core.library.lookups import Lookups
from refer_core.refer_formatter.reference_list import Numbering
from refer_core.troff import scanner
from refer_core.troff.labelling import Labelling, Text
from refer_core.troff.scanner import BlockKind, Survey, TroffBlock

if TYPE_CHECKING:
    from refer_core.troff.csl_labelling import CslLabelling, CslRun
    from refer_core.troff.fallback_glyphs import FallbackGlyphs

_ADVICE = "name one with -p FILE, with 'database FILE' between .R1 and .R2, or in $REFER"


class Filter:
    """One run of the filter, over any number of files.

    The last line of text is held back, since citations that follow it add their labels to it.
    While references accumulate, everything after the first such line waits for the list.
    """

    def __init__(
        self,
        settings: Settings,
        write: Callable[[str], None],
        report: Report,
    ) -> None:
        self._interpreter = Interpreter(settings, report, self._run_bibliography)
        self._write = write
        self._report = report
        self.lookups = Lookups(report, advice=_ADVICE)
        self.lookups.problems.copies_bytes = self._copies_bytes
        #: That of the document at hand, in which the output is unless a command says otherwise.
        self.encoding = "ascii"
        self._numbering = Numbering()
        self._survey = Survey()
        self._notes = scanner.NoteCounter()
        self._line: str | None = None
        self._is_cited = False
        self._line_files: list[str] = []
        self._out_of_step = False
        self._waiting: list[Text] = []
        self._csl: CslRun | None = None
        self._lists = 0
        self._has_macros = False
        self._glyphs: FallbackGlyphs | None = None
        self._open_databases()
        self._labelling = self._new_labelling()

    @property
    def settings(self) -> Settings:
        """The settings in force."""
        return self._interpreter.settings

    def expect(self, text: str) -> None:
        """Look ahead at a document that is to come, which makes its searches faster."""
        self.lookups.expect(scanner.all_keywords(text))
        self._survey.texts.append(text)

    def document(self, name: str, text: str, *, commands: bool = True) -> None:
        """Process one input file."""
        if ".\0[\0" in text:
            message = f"'{name}' is UTF-16 with no byte-order mark; save it as UTF-8"
            self._report(Diagnostic("unreadable", message))
        for problem in scanner.unread_chapters(name, text):
            self._report(problem)
        self._define_macros()
        self._emit(_line_file(Place(name, 1)))
        blocks = scanner.scan(
            name, text, self._report, lambda: self.settings.compatible, commands=commands
        )
        for block in blocks:
            if block.kind is BlockKind.TEXT:
                self._release_held_line(block.end, block.text)
                self._line = block.text
                if self._csl:
                    self._notes.see(block.text)
            elif block.kind is BlockKind.LINE_FILE:
                self._line_files.append(block.text + "\n")
            elif block.kind is BlockKind.CITATION:
                self._process_citation(block)
            else:
                self._run_commands(block)
        self._release_held_line(None)

    def bibliography(self, databases: Sequence[Database], *, as_list: bool = False) -> None:
        """List every record of `databases`."""
        self.lookups.link_databases()
        for database in databases:
            self.lookups.problems.of_every_record(database)
        self._define_macros()
        self._emit_all(self._labelling.add_databases(databases, as_list=as_list))

    def finish(self) -> None:
        """Write the last list, and all that is still waiting."""
        self._flush()
        if self._csl:
            self._csl.resolve()
        self._write_waiting()

    def _copies_bytes(self, record: Record, settings: Settings) -> bool:
        """Whether a record that is not UTF-8 can be written byte for byte, as GNU refer does."""
        is_converted = settings.style or settings.output_encoding or record.database.is_imported
        is_named = record.database.source.codec != "utf-8"
        if is_converted or is_named or self.encoding not in ("ascii", "latin-1"):
            return False
        if record.undecoded and not record.undecoded.fields <= set(settings.discard) - {
            settings.annotate
        }:
            self.encoding = "latin-1"
        return True

    def _flush(self) -> None:
        """Write the accumulated references, and the text that was waiting for their labels."""
        listing = self._labelling.close()
        if not self._csl:
            self._write_waiting()
        if listing is not None:
            self._emit_all(listing)
            self._numbering = Numbering()
        self._labelling = self._new_labelling()

    def _write_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        for text in waiting:
            self._write(text if isinstance(text, str) else text())

    def _new_labelling(self) -> Labelling | CslLabelling:
        settings = self.settings
        self._lists += 1
        if not settings.csl:
            return Labelling(
                settings, self.lookups, self._report, self._numbering, self._survey, self._lists
            )
        from refer_core.troff.csl_labelling import CslLabelling, CslRun

        if not self._csl:
            self._csl = CslRun(self.lookups, self._report, self._survey)
            self._emit(self._csl.note_markers)
        return CslLabelling(settings, self._csl, self._notes, self._lists)

    def _define_macros(self) -> None:
        settings = self.settings
        if not self._has_macros and (settings.links or self._survey.leaves_layout_to_us(settings)):
            from refer_core.troff.entry_writers import preamble

            self._emit(preamble(settings, self._survey))
            self._has_macros = True

    def _open_databases(self) -> None:
        for file in self.settings.databases:
            self.lookups.open(file)

    def _run_commands(self, block: TroffBlock) -> None:
        self._release_held_line(block.end)
        self._flush()
        # Serial numbers run on until a list is written (case labels/serials-run-on).
        self._numbering.count = 0
        self._interpreter.run(block.text, block.start.below(1))
        self._open_databases()
        self._define_macros()
        self._labelling = self._new_labelling()
        self._out_of_step = True

    def _run_bibliography(self, names: list[FileName]) -> None:
        self._labelling = self._new_labelling()
        self.bibliography(list(filter(None, map(self.lookups.read, names))), as_list=True)
        self._flush()

    def _process_citation(self, block: TroffBlock) -> None:
        citation = parse_citation(block.opening, block.text, block.closing)
        if citation:
            self._check_citation(citation, block)
            self._labelling.cite(citation, block.start)
            self._is_cited = True
        else:
            self._release_held_line(block.end)
            if self.settings.accumulate:
                self._flush()
            else:
                self._warn("$LIST$ has nothing to list; give the option -e or 'accumulate'", block)
        self._out_of_step = True

    def _check_citation(self, citation: ClassicCitation, block: TroffBlock) -> None:
        settings = self.settings
        if self._line is None and settings.label_in_text:
            if not ((citation.narrative or citation.bare) and settings.style):
                self._warn("no line of text comes before this citation to hold its label", block)
            self._line = ""
        if not (citation.keywords or citation.fields or settings.csl):
            self._warn("this citation is empty; give keywords or fields", block)
        is_loose = citation.closing and not (citation.opening or citation.closes)
        if settings.style and is_loose and not citation.has_following_text:
            effect = (
                "stands outside the mark" if settings.csl else "takes the place of the brackets"
            )
            self._warn(
                f"the text after .] {effect}; to have it inside them, put [] before the "
                "keywords, or to have it after them, put it on the next line",
                block,
            )

    def _warn(self, message: str, block: TroffBlock) -> None:
        self._report(Diagnostic("citation", message, block.start))

    def _release_held_line(self, place: Place | None, next_line: str = "") -> None:
        """Write the held line and what follows it. `place` is the input line just read."""
        line, line_files = self._line, "".join(self._line_files)
        if self._is_cited:
            self._emit_all(self._labelling.marked(line, line_files, next_line))
        else:
            self._emit(line_files if line is None else f"{line}\n{line_files}")
        if self._out_of_step and place:
            self._emit(_line_file(place))
        self._line, self._is_cited, self._line_files, self._out_of_step = None, False, [], False

    def _emit_all(self, texts: Iterable[Text]) -> None:
        """Emit marks or entries. Under a style, each follows the glyphs that it needs."""
        for text in texts:
            if not self.settings.style:
                self._emit(text)
            elif isinstance(text, str) and not self._waiting:
                self._emit(self._with_glyphs(text))
            else:
                self._emit(partial(self._with_glyphs, text))

    def _with_glyphs(self, text: Text) -> str:
        """Some output, after the definitions of the glyphs and breaks that it needs."""
        troff = text if isinstance(text, str) else text()
        if troff.isascii() and "\\" not in troff:
            return troff
        from refer_core.troff.fallback_glyphs import FallbackGlyphs
        from refer_core.troff.rendering import with_breaks_by_device

        troff = with_breaks_by_device(troff)
        self._glyphs = self._glyphs or FallbackGlyphs()
        return self._glyphs.definitions_for(troff) + troff

    def _emit(self, text: Text) -> None:
        """Write `text` now; or if it or an earlier text needs labels, when those are known."""
        if isinstance(text, str) and not self._waiting:
            self._write(text)
        else:
            self._waiting.append(text)


def _line_file(place: Place) -> str:
    """An `.lf` line. The file's name keeps its own bytes, whatever the output's encoding."""
    return f".lf {place.line} {os.fsencode(place.file).decode('ascii', 'surrogateescape')}\n"
