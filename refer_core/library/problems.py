"""Reporting the mistakes of the records that a run uses, and of no others."""

from __future__ import annotations

from refer_core.diagnostics import Diagnostic, Report
from refer_core.library.database import Database, Record


class RecordProblems:
    """Reports each mistake once in a run."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._seen: set[object] = set()

    def of_record(self, record: Record) -> None:
        """Report the mistakes of a record that is cited or listed."""
        for problem in record.database.problems_of(record):
            self._once(problem)

    def of_every_record(self, database: Database) -> None:
        """Report the mistakes of all the records of a database."""
        for record in database.records() if database.is_imported else ():
            self.of_record(record)

    def of_whole_file(self, database: Database) -> None:
        """The same, and also the mistakes that lie between records."""
        self.of_every_record(database)
        for problem in database.problems_between_records():
            self._once(problem)

    def _once(self, problem: Diagnostic) -> None:
        """An unknown LaTeX command is told once for each file, however many entries use it."""
        is_command = problem.code == "latex"
        identity = (problem.place.file, problem.message) if is_command else problem
        if identity not in self._seen:
            self._seen.add(identity)
            self._report(problem)
