"""A work's entry in the project's style, as Markdown."""

from __future__ import annotations

import re
from collections.abc import Sequence
from concurrent.futures import Future
from functools import lru_cache
from threading import Thread

from refer_core.commands.settings import Settings
from refer_core.csl.citeproc import run_citeproc
from refer_core.csl.question import Cite, Cluster, Job
from refer_core.csl.style import Style, read_style
from refer_core.databases.database import Record
from refer_core.databases.work_source import WorkSource
from refer_core.diagnostics import InputError
from refer_core.documents.formatting.cited_works import CitedWorks
from refer_core.text.runs import Run, merge_runs

#: We wait this many seconds for pandoc. Until it has answered, the entry is in refer's layout.
PATIENCE = 1.5
_MARKS = {"italic": "*", "bold": "**"}


def describe(record: Record, settings: Settings) -> str:
    """The entry, and under it where the record is."""
    runs = (_in_csl_style(record, settings) if settings.csl else ()) or _laid_out(record, settings)
    return f"{''.join(map(_markdown, merge_runs(runs)))}\n\n{_escaped(str(record.place))}"


def _laid_out(record: Record, settings: Settings) -> Sequence[Run]:
    works = CitedWorks([WorkSource(record)], settings, lambda _: None)
    return works.layout.text(works.references[record])


def _in_csl_style(record: Record, settings: Settings) -> Sequence[Run]:
    """Nothing if pandoc is slow, or fails, or the style has no list. A build will say why."""
    try:
        return _asked(record, read_style(settings.csl), settings.language).result(PATIENCE)
    except (InputError, TimeoutError):
        return ()


@lru_cache(maxsize=32)
def _asked(record: Record, style: Style, language: str) -> Future[Sequence[Run]]:
    """pandoc's answer, which it may still be working on."""
    job = Job(style, language, {"work": record.work}, [Cluster([Cite("work")], 1)])
    answer: Future[Sequence[Run]] = Future()

    def ask() -> None:
        try:
            entry = run_citeproc([job])[0].entries.get("work")
        except InputError:
            entry = None
        answer.set_result(entry.runs if entry else ())

    Thread(target=ask, daemon=True).start()
    return answer


def _markdown(run: Run) -> str:
    marks, words = "".join(_MARKS.get(style, "") for style in run.styles), run.text.strip()
    before, _, after = run.text.partition(words) if words else (run.text, "", "")
    return f"{before}{marks}{_escaped(words)}{marks}{after}" if words else before


def _escaped(text: str) -> str:
    """A title is text, and never a link, an image or HTML."""
    return re.sub(r"[\\`*_\[\]<>&#|~$]", r"\\\g<0>", text)
