"""The `refer-db` program."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module

from refer_core.console import Console, UsageError, run_program
from refer_core.diagnostics import unknown
from refer_core.library.formats.exporting import EXPORT_FORMATS
from refer_core.library.formats.loading import FORMATS
from refer_core.programs.db.command import Command
from refer_core.programs.options import ARGUMENT, FLAG, parse_options
from refer_core.text.names import Joiners, join
from refer_core.values import NamedTuple

_HELP = """\
usage: refer-db ACTION [OPTION]... OPERAND...
  add LIBRARY WHAT...       append works: a DOI, arXiv:ID, PMID:N or a file
  verify FILE...            compare each work with its registered record
  duplicates FILE...        list the entries that are one work
  merge LIBRARY KEY KEY...  make entries one, and keep every key working
  lint [PATH]...            check the citations of documents, with no build
  check FILE...             list the mistakes of databases
  convert FILE...           write databases in the format that --to names
  styles [WORD]...          list the styles that have every WORD
The FILE - is standard input. Only add and verify use the network.
  --from FORMAT    refer, bibtex, ris, csl-json, csl-yaml, endnote or pubmed
  --database-encoding NAME  the encoding of files that are not Unicode
  --to FORMAT      convert: refer, bibtex or csl-json
  -o FILE          convert: write to FILE, unless a work would be lost
  --cited-in DOC   convert, verify: only the works that the document DOC cites
  --dry-run        add, merge: print the change as a diff, and write nothing
  --search         verify: look a work with no identifier up by its words
  --json           verify, duplicates: print JSON
  --unused         lint: also list the works that nothing cites
  -v, --version    print the version
  --help           print this help
"""
_CHOICES = {"--from": FORMATS, "--to": EXPORT_FORMATS}


class _Action(NamedTuple):
    """What an action takes."""

    options: tuple[str, ...]
    least_operands: int = 0
    operands: str = ""  #: What to ask for, if there are too few.


_READING = ("--from", "--database-encoding")
_EDITING = ("--database-encoding", "--dry-run")
#: Each is a module of `refer_core.programs.db`, which is imported only if it is run.
_ACTIONS = {
    "convert": _Action((*_READING, "--to", "-o", "--cited-in"), 1, "the files to convert"),
    "check": _Action(_READING, 1, "the files to check"),
    "add": _Action(_EDITING, 2, "the library, and what to add to it"),
    "verify": _Action((*_READING, "--cited-in", "--search", "--json"), 1, "the files to verify"),
    "merge": _Action(_EDITING, 3, "the library, and two keys or more"),
    "duplicates": _Action((*_READING, "--json"), 1, "the files to compare"),
    "lint": _Action(("--unused",)),
    "styles": _Action(()),
}
_OPTIONS = dict.fromkeys((*_READING, "--to", "-o", "--cited-in"), ARGUMENT) | dict.fromkeys(
    ("--dry-run", "--json", "--search", "--unused"), FLAG
)


def _check_usage(name: str, options: list[tuple[str, str]], operands: list[str]) -> None:
    if name not in _ACTIONS:
        raise UsageError(unknown("action", name, _ACTIONS))
    action = _ACTIONS[name]
    for option, value in options:
        if value not in _CHOICES.get(option, [value]):
            raise UsageError(f"{option}: {unknown('format', value, _CHOICES[option])}")
        if option not in action.options:
            allowed = (
                f" but {join(action.options, Joiners(last=' and '))}" if action.options else ""
            )
            raise UsageError(f"{name} takes no option{allowed}")
    if len(operands) < action.least_operands:
        raise UsageError(f"name {action.operands}")


def _run(console: Console, arguments: Sequence[str]) -> int:
    options, operands = parse_options(arguments, _OPTIONS)
    if console.describe(dict(options), _HELP):
        return 0
    if not operands:
        raise UsageError(
            f"say whether to convert or to check, or choose from {', '.join(list(_ACTIONS)[2:])}"
        )
    name, *operands = operands
    _check_usage(name, options, operands)
    status: int = import_module(f"refer_core.programs.db.{name}").run(
        Command(console, options, operands)
    )
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `refer-db`."""
    return run_program("refer-db", _run, arguments)
