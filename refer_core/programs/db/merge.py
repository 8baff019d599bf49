"""`refer-db merge`."""

from __future__ import annotations

from functools import partial

from refer_core.diagnostics import InputError, printable, quoted
from refer_core.programs.db.command import Command
from refer_core.projects.neighbours import LibraryProject
from refer_core.tools.editing.editor import Conflict
from refer_core.tools.editing.library_file import edit_library
from refer_core.tools.editing.merging import plan_merging

_NO_ALIASES = (
    "plain BibTeX and pandoc's --citeproc know no aliases, so documents for those must cite {}"
)


def run(command: Command) -> int:
    """Make the entries of some keys one, and say what was kept."""
    path, *keys = command.operands
    try:
        neighbours = LibraryProject(path).libraries_read_with_it()
        plan = partial(plan_merging, keys=keys, neighbours=neighbours)
        merger = edit_library(path, command.encoding, plan, command.show_diff)
    except InputError as error:
        return command.refuse(path, error)
    lines = list(map(_described, merger.conflicts))
    if merger.aliases:
        aliases = printable(", ".join(merger.aliases))
        lines += [
            f"{printable(merger.key)} also answers to {aliases}",
            _NO_ALIASES.format(printable(merger.key)),
        ]
    command.tell("".join(f"{line}\n" for line in lines or [printable(merger.key)]))
    return 0


def _described(conflict: Conflict) -> str:
    choice = f"kept {quoted(conflict.kept)}, not" if conflict.kept else "did not take"
    line = f"{conflict.field}: {choice} {quoted(conflict.other)}"
    moved = f", which is now in {conflict.moved_to}" if conflict.moved_to else ""
    return printable(f"{line} of {conflict.source.key}{moved}")
