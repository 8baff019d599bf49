"""`refer-db check`, `duplicates` and `merge`, which keep one library tidy."""

import json
from functools import partial

from refer_core.diagnostics import InputError, printable, quoted
from refer_core.library.advice import summary
from refer_core.library.database import Record
from refer_core.library.keys import display_key
from refer_core.programs.db.command import Command, records_of
from refer_core.tools.checking.duplicates import DuplicateGroup, find_duplicates
from refer_core.tools.checking.fingerprint import fingerprint_of
from refer_core.tools.checking.mistakes import check_records
from refer_core.tools.editing.editor import Conflict
from refer_core.tools.editing.library_file import edit_library
from refer_core.tools.editing.merging import plan_merging
from refer_core.tools.projects.neighbours import LibraryProject


def check(command: Command) -> int:
    """Print the mistakes of the databases."""
    console = command.console
    console.findings = True
    records = command.decoded(records_of(command.databases(command.libraries("check"))))
    for record, problem in check_records(records):
        if not command.accepts(record, problem.message):
            console.report(problem)
    return int(bool(console.codes))


def duplicates(command: Command) -> int:
    """Print the groups of entries that are one work."""
    console = command.console
    databases = command.databases(command.libraries("compare"))
    records = command.decoded(list(filter(Record.has_fields, records_of(databases))))
    groups = find_duplicates(fingerprint_of(record.work) for record in records)
    groups = [x for x in groups if not _is_accepted([records[n] for n in x.numbers], command)]
    members = [[records[number] for number in sorted(group.numbers)] for group in groups]
    if command.has("--json"):
        text = json.dumps(list(map(_as_data, groups, members)), indent=2) + "\n"
    else:
        certain = sum(group.is_certain for group in groups)
        text = "".join(map(_as_text, groups, members))
        text += (
            f"{certain} certain and {len(groups) - certain} likely, among {len(records)} works\n"
        )
    console.write(text.encode("utf-8", "surrogateescape"))
    return int(bool(groups or console.status))


def _is_accepted(records: list[Record], command: Command) -> bool:
    """Whether the project accepts all but one of a group as duplicates."""
    findings = [f"this is a duplicate of {quoted(display_key(record))}" for record in records]
    left = [x for x in records if not any(command.accepts(x, finding) for finding in findings)]
    return len(left) < 2


def _as_data(group: DuplicateGroup, records: list[Record]) -> dict[str, object]:
    return {
        "keys": list(map(display_key, records)),
        "certain": group.is_certain,
        "reason": group.reason,
        "places": [str(record.place) for record in records],
    }


def _as_text(group: DuplicateGroup, records: list[Record]) -> str:
    lines = [f"{'certain' if group.is_certain else 'likely'}: {group.reason}"]
    lines += [f"{each.place}: {printable(display_key(each))}: {summary(each)}" for each in records]
    return "\n".join(lines) + "\n\n"


_NO_ALIASES = (
    "plain BibTeX and pandoc's --citeproc know no aliases, so documents for those must cite {}"
)


def merge(command: Command) -> int:
    """Make the entries of some keys one, and say what was kept."""
    path, *keys = command.operands
    try:
        neighbours = LibraryProject(path).libraries_read_with_it()
        plan = partial(plan_merging, keys=keys, neighbours=neighbours)
        merger = edit_library(path, command.encoding, plan, command.show_diff)
    except InputError as error:
        return command.refuse(path, error)
    lines = list(map(_describe_conflict, merger.conflicts))
    if merger.aliases:
        aliases = printable(", ".join(merger.aliases))
        lines += [
            f"{printable(merger.key)} also answers to {aliases}",
            _NO_ALIASES.format(printable(merger.key)),
        ]
    command.tell("".join(f"{line}\n" for line in lines or [printable(merger.key)]))
    return 0


def _describe_conflict(conflict: Conflict) -> str:
    choice = f"kept {quoted(conflict.kept)}, not" if conflict.kept else "did not take"
    line = f"{conflict.field}: {choice} {quoted(conflict.other)}"
    moved = f", which is now in {conflict.moved_to}" if conflict.moved_to else ""
    return printable(f"{line} of {conflict.source.key}{moved}")
