"""The option `--cited-in`."""

from __future__ import annotations

from refer_core.console import Console
from refer_core.databases.database import Database, Record
from refer_core.databases.problems import RecordProblems
from refer_core.diagnostics import Diagnostic, InputError
from refer_core.search.lookups import Lookups
from refer_core.sources import files
from refer_core.sources.encoding import decode
from refer_core.troff.cited import CitationReader


def cited_records(documents: list[str], databases: list[Database], console: Console) -> set[Record]:
    """The records that troff documents cite. A citation that finds none is reported."""
    lookups = Lookups(console.report)
    lookups.problems = RecordProblems(lambda _: None)  # They have all been reported.
    for database in databases:
        lookups.embed(database)
    reader = CitationReader(lookups, console.report)
    cited: set[Record] = set()
    for name in documents:
        data = console.read(name) or b""
        try:
            files.require_text(name, data)
        except InputError as error:
            console.report(Diagnostic("unreadable", str(error)))
        cited.update(reader.in_document(name, decode(data).text))
    return cited
