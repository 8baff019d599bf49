"""`refer-db check`."""

from __future__ import annotations

from refer_core.programs.db.command import Command, records_of
from refer_core.tools.checking.mistakes import check_records


def run(command: Command) -> int:
    """Print the mistakes of the databases."""
    console = command.console
    console.findings = True
    records = command.decoded(records_of(command.databases(command.libraries("check"))))
    for record, problem in check_records(records):
        if not command.accepts(record, problem.message):
            console.report(problem)
    return int(bool(console.codes))
