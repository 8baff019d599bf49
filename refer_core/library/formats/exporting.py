"""Writing records as a database in refer's format, BibTeX or CSL-JSON."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence

from refer_core.diagnostics import Diagnostic, Report, quoted
from refer_core.library.database import Record
from refer_core.library.formats.bibtex.database import BibtexDatabase
from refer_core.library.formats.bibtex.writer import (
    URL_PREAMBLE,
    entry_text,
    plain_fields,
    write_bibtex,
)
from refer_core.library.formats.csl.writer import csl_json_item
from refer_core.library.keys import assign_keys
from refer_core.works.record_view import left_out_of_record, record_to_store


def export(records: Sequence[Record], kind: str, report: Report) -> str:
    """The text of a database of `records`. Each field that `kind` cannot hold is reported."""
    # A refer database keeps its titles and comments, which are records with no fields.
    keeps_prose = kind == "refer"
    records = [x for x in records if x.has_fields() or (keeps_prose and not x.database.is_imported)]
    texts = _preamble_blocks(records) if kind == "bibtex" else []
    losers: defaultdict[str, list[Record]] = defaultdict(list)
    for record, key in zip(records, assign_keys(records), strict=True):
        text, lost = _write_record(record, key, kind)
        texts.append(text)
        for field in dict.fromkeys(lost):
            losers[field].append(record)
    _report_lost(losers, report)
    return "[\n" + ",\n".join(texts) + "\n]\n" if kind == "csl-json" else "\n".join(texts)


def export_for_submission(
    records: Sequence[Record], keys: Mapping[Record, Sequence[str]], report: Report
) -> str:
    """Plain BibTeX for a journal. A record that has `keys` is written once under each."""
    records = list(filter(Record.has_fields, records))
    texts = []
    losers: defaultdict[str, list[Record]] = defaultdict(list)
    for record, own_key in zip(records, assign_keys(records), strict=True):
        kind, fields, lost = plain_fields(record.work)
        cited_as = keys.get(record) or [own_key]
        texts += [entry_text(kind, key, fields) for key in cited_as]
        for field in dict.fromkeys(lost).keys() - {"%L", "%F"}:
            losers[field].append(record)
        if len(cited_as) > 1:
            message = f"this work is cited as {' and '.join(map(quoted, cited_as))}"
            report(Diagnostic("key", f"{message}, so LaTeX will list it for each", record.place))
    _report_lost(dict(sorted(losers.items())), report)
    has_url = any("\\url{" in text for text in texts)
    return "\n".join(
        [*_preamble_blocks(records), *[f"@preamble{{{{{URL_PREAMBLE}}}}}\n"] * has_url, *texts]
    )


def _report_lost(losers: Mapping[str, Sequence[Record]], report: Report) -> None:
    for field, (record, *others) in losers.items():
        more = f", here and in {len(others)} more" if others else ""
        message = f"the field {quoted(field)} is not carried over{more}"
        report(Diagnostic("dropped", message, record.place))


def _write_record(record: Record, key: str, kind: str) -> tuple[str, list[str]]:
    """One record, and the names of the fields that it has lost."""
    if kind == "refer" and record.database.is_imported:
        return record_to_store(record.work), left_out_of_record(record.work)
    if kind == "refer":
        return record.text.removesuffix("\n") + "\n", []
    work = record.work
    for name in ("%L", "%F"):  # A refer record's key is no further fact.
        if work.custom.get(name) == key:
            del work.custom[name]
    if kind == "bibtex":
        return write_bibtex(work, key)
    return json.dumps(csl_json_item(work, key), ensure_ascii=False, indent=2), []


def _preamble_blocks(records: Sequence[Record]) -> list[str]:
    databases = dict.fromkeys(record.database for record in records)
    return [
        f"@preamble{{{{{latex}}}}}\n"
        for database in databases
        if isinstance(database, BibtexDatabase)
        for latex in database.file.preambles()
    ]
