"""A work's entry in the project's style, as Markdown or plain text."""

from __future__ import annotations

import re
from collections.abc import Sequence

from refer_core.commands.settings import Settings
from refer_core.csl.locales import Locale
from refer_core.csl.processor import Processor
from refer_core.csl.styles import read_style
from refer_core.diagnostics import InputError
from refer_core.documents.formatting.csl_runs import entry_runs
from refer_core.documents.formatting.interface import CitedWorks
from refer_core.library.database import Record
from refer_core.library.work_source import WorkSource
from refer_core.text.runs import Run, merge_runs, text_of

_MARKS = {"italic": "*", "bold": "**"}


def describe(record: Record, settings: Settings, *, in_markdown: bool) -> str:
    """The entry, and under it where the record is."""
    runs = (_in_csl_style(record, settings) if settings.csl else ()) or _laid_out(record, settings)
    if not in_markdown:
        return f"{text_of(runs)}\n\n{record.place}"
    return f"{''.join(map(_markdown, merge_runs(runs)))}\n\n{_escaped(str(record.place))}"


def _laid_out(record: Record, settings: Settings) -> Sequence[Run]:
    works = CitedWorks([WorkSource(record)], settings, lambda _: None)
    return works.layout.text(works.references[record])


def _in_csl_style(record: Record, settings: Settings) -> Sequence[Run]:
    """Nothing if the style is broken, or has no list. A build will say why."""
    try:
        style = read_style(settings.csl)
        locale = Locale(settings.language or style.language, style.root)
    except InputError:
        return ()
    entries = Processor(style, locale, {record.work.key: record.work}, []).entries()
    return entry_runs(entries[0].runs, record.work)[1] if entries else ()


def _markdown(run: Run) -> str:
    marks, words = "".join(_MARKS.get(style, "") for style in run.styles), run.text.strip()
    before, _, after = run.text.partition(words) if words else (run.text, "", "")
    return f"{before}{marks}{_escaped(words)}{marks}{after}" if words else before


def _escaped(text: str) -> str:
    """A title is text, and never a link, an image or HTML."""
    return re.sub(r"[\\`*_\[\]<>&#|~$]", r"\\\g<0>", text)
