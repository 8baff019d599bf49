"""The `refer-db` program."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple

from refer_core.console import Console, UsageError, run_program
from refer_core.diagnostics import unknown
from refer_core.library.formats.table import FORMATS
from refer_core.programs.db.command import Command
from refer_core.programs.options import ARGUMENT, FLAG, parse_options
from refer_core.text.names import Joiners, join


class _Action(NamedTuple):
    """What an action takes, and its help."""

    operands: str
    summary: str
    options: tuple[str, ...]
    example: str
    counts: range = range(sys.maxsize)  #: How many operands it can have.
    wanted: str = ""  #: What to ask for, if it has too few or too many.


_READING = ("--from", "--database-encoding")
_EDITING = ("--database-encoding", "--dry-run")
#: Each is a module of `refer_core.programs.db`, which is imported only if it is run.
_ACTIONS = {
    "add": _Action(
        "LIBRARY WHAT...", "append works: a DOI, arXiv:ID, PMID:N or a file",
        (*_EDITING, "--cited-in"), "works.bib 10.1093/comjnl/27.2.97", range(1, sys.maxsize),
        "the library, and what to add to it",
    ),
    "verify": _Action(
        "[FILE]...", "compare each work with its registered record",
        (*_READING, "--cited-in", "--search", "--fix", "--dry-run", "--json"),
        "--cited-in paper.md works.bib",
    ),
    "duplicates": _Action(
        "[FILE]...", "list the entries that are one work", (*_READING, "--json"), "works.bib"
    ),
    "merge": _Action(
        "LIBRARY KEY KEY...", "make entries one, and keep every key working", _EDITING,
        "works.bib dragon aho86", range(3, sys.maxsize), "the library, and two keys or more",
    ),
    "rename": _Action(
        "LIBRARY OLD NEW", "change a key, in the library and in the documents",
        (*_EDITING, "--force"), "works.bib dragon aho86", range(3, 4),
        "the library, the old key and the new one",
    ),
    "lint": _Action(
        "[PATH]...", "check the citations of documents, with no build",
        ("--unused", "--tracked", "--fix", "--dry-run"), "--unused",
    ),
    "check": _Action("[FILE]...", "list the mistakes of databases", _READING, "works.bib"),
    "convert": _Action(
        "FILE...", "write databases in the format that --to names",
        (*_READING, "--to", "-o", "--cited-in", "--for-submission"),
        "--to bibtex -o works.bib export.ris", range(1, sys.maxsize), "the files to convert",
    ),
    "styles": _Action("[WORD]...", "list the styles that have every WORD", (), "chicago notes"),
}  # fmt: skip
_CHOICES = {"--from": list(FORMATS), "--to": [x for x, each in FORMATS.items() if each.can_write]}
#: Each option's argument, if it takes one, and its help.
_OPTIONS = {
    "--from": ("FORMAT", ", ".join(_CHOICES["--from"])),
    "--database-encoding": ("NAME", "the encoding of files that are not in UTF-8"),
    "--to": ("FORMAT", ", ".join(_CHOICES["--to"])),
    "-o": ("FILE", "write to FILE, unless a work would be lost"),
    "--cited-in": ("DOC", "take the works that the document DOC cites"),
    "--for-submission": ("", "write plain BibTeX's fields, and nothing private"),
    "--dry-run": ("", "print the change as a diff, and write nothing"),
    "--force": ("", "rename, though the old key is also a word of the text"),
    "--fix": ("", "lint: put keys in citations; verify: put DOIs in entries"),
    "--search": ("", "look a work with no identifier up by its words"),
    "--json": ("", "print JSON"),
    "--tracked": ("", "leave out the files that git does not track"),
    "--unused": ("", "also list the works that nothing cites"),
}


def _help(name: str) -> str:
    """That of one action, or of the program."""
    if action := _ACTIONS.get(name):
        top = [f"usage: refer-db {name} [OPTION]... {action.operands}", f"{action.summary}."]
        top[1] = top[1][0].upper() + top[1][1:]
        if action.operands == "[FILE]...":
            top.append("With no FILE, it takes the libraries of the project.")
        options, end = action.options, [f"For example: refer-db {name} {action.example}"]
    else:
        top = ["usage: refer-db ACTION [OPTION]... OPERAND..."]
        top += [f"  {f'{x} {each.operands}':<25} {each.summary}" for x, each in _ACTIONS.items()]
        top.append("The FILE - is standard input. Only add and verify use the network.")
        options = tuple(_OPTIONS)
        end = ["  -v, --version    print the version"]
        end.append("  --help           print this help, or after an ACTION, its own")
    lines = [f"  {f'{x} {_OPTIONS[x][0]}':<15}  {_OPTIONS[x][1]}" for x in options]
    return "\n".join([*top, *lines, *end, ""])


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
    if len(operands) not in action.counts:
        raise UsageError(f"name {action.wanted}")


def _run(console: Console, arguments: Sequence[str]) -> int:
    takes = {name: ARGUMENT if argument else FLAG for name, (argument, _) in _OPTIONS.items()}
    options, operands = parse_options(arguments, takes)
    if console.describe(dict(options), _help("".join(operands[:1]))):
        return 0
    if not operands:
        others = ", ".join(x for x in _ACTIONS if x not in ("convert", "check"))
        raise UsageError(f"say whether to convert or to check, or choose from {others}")
    name, *operands = operands
    _check_usage(name, options, operands)
    status: int = import_module(f"refer_core.programs.db.{name}").run(
        Command(console, options, operands)
    )
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `refer-db`."""
    return run_program("refer-db", _run, arguments)
