"""Telling a library from any other file, before we write to it or copy from it.

A reader is lenient, and finds a record wherever it can. To it, the `% Title` of a paper is a refer
record, and a README that quotes one BibTeX entry is a BibTeX file. An editor has to be sure.
"""

from __future__ import annotations

import os
import re

from refer_core.library.database import Database
from refer_core.library.formats.bibtex.database import BibtexDatabase
from refer_core.library.formats.csl.item_reader import KEY_VARIABLES
from refer_core.library.formats.loading import FORMAT_BY_ENDING
from refer_core.sources.document_names import is_document_name
from refer_core.works.work import DATES, ROLES, TEXTS

_FIELD = re.compile(r"%%?[^\s%](?:[ \t]|\Z)")
#: Comments, and what is left of the documents that people copy records from.
_IGNORED_IN_REFER = re.compile(r"""\\?#|\.\\"|\\"|\.lf |\.[][]""")
_CSL_VARIABLES = {*ROLES, *DATES, *TEXTS, *KEY_VARIABLES, "type", "custom"}


def is_library(database: Database) -> bool:
    """Whether a file is mostly records. If it has a document's name, it must be nothing else."""
    name = database.start.file
    if isinstance(database, BibtexDatabase):
        if FORMAT_BY_ENDING.get(os.path.splitext(name)[1].lower()) == "bibtex":
            return True
        records, prose = _count_bibtex_lines(database)
    elif database.is_imported:
        return not is_document_name(name) and _has_csl_items_if_any(database)
    else:
        records, prose = _count_refer_lines(database)
    if is_document_name(name):
        return records > 0 and not prose
    return prose <= records


def _count_bibtex_lines(database: BibtexDatabase) -> tuple[int, int]:
    """The number of lines in entries, and of those that are neither in one nor a comment."""
    spans = database.file.spans_of_blocks()
    ends = [0, *(span.end for span in spans)]
    starts = [*(span.start for span in spans), len(database.text)]
    between = "\n".join(database.text[end:start] for end, start in zip(ends, starts, strict=True))
    between = re.sub(r"(?is)@comment\s*\{.*?}[ \t]*$", "", between, flags=re.MULTILINE)
    records = sum(database.text.count("\n", *span) + 1 for span in spans)
    return records, len(re.findall(r"(?m)^[ \t,]*[^\s,%]", between))


def _count_refer_lines(database: Database) -> tuple[int, int]:
    """The number of fields, and of lines that are no part of a record and no comment."""
    fields = prose = 0
    for paragraph in database.records():
        lines = paragraph.text.splitlines()
        own_fields = sum(bool(_FIELD.match(line)) for line in lines)
        fields += own_fields
        in_record, has_prose = False, False
        for line in lines:
            if line.startswith(".[") and has_prose:  # A citation in a troff document.
                return 0, 1
            # One field that runs on is more likely a comment of LaTeX's, with text after it.
            in_record = (in_record and line[:2] != ".]") or (own_fields > 1 and line[0] == "%")
            if not (in_record or _FIELD.match(line) or _IGNORED_IN_REFER.match(line)):
                has_prose = True
                prose += 1
    return fields, prose


def _has_csl_items_if_any(database: Database) -> bool:
    """False for JSON or YAML that lists other things than works."""
    works = (record.work for record, _ in zip(database.records(), range(50), strict=False))
    names = [x for work in works if work.source_format[:3] == "csl" for x in work.source_fields]
    return not names or 2 * sum(name in _CSL_VARIABLES for name in names) > len(names)
