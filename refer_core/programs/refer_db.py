"""The `refer-db` program."""

import sys
from argparse import SUPPRESS, ArgumentParser, RawTextHelpFormatter
from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any, NamedTuple, NoReturn

from refer_core.console import Console, UsageError, run_program
from refer_core.diagnostics import unknown
from refer_core.library.formats.loading import FORMATS
from refer_core.programs.db.command import Command
from refer_core.programs.options import with_wildcards_expanded
from refer_core.text.names import Joiners, join


class _Action(NamedTuple):
    """What an action takes, and its help."""

    module: str  #: That of `programs.db` which has a function of its name.
    operands: str
    summary: str
    options: tuple[str, ...]
    example: str
    counts: range = range(sys.maxsize)  #: How many operands it can have.
    wanted: str = ""  #: What to ask for, if it has too few or too many.


_READING = ("--from", "--database-encoding")
_EDITING = ("--database-encoding", "--dry-run")
_ACTIONS = {
    "add": _Action(
        "add", "LIBRARY WHAT...", "append works: a DOI, arXiv:ID, PMID:N or a file",
        (*_EDITING, "--cited-in"), "works.bib 10.1093/comjnl/27.2.97", range(1, sys.maxsize),
        "the library, and what to add to it",
    ),
    "from-word": _Action(
        "from_word", "LIBRARY DOCX", "print a Word file as Markdown, and add its new works",
        (*_EDITING, "-o", "--force"), "-o back.md works.bib draft.docx", range(2, 3),
        "the library, and one Word file",
    ),
    "verify": _Action(
        "verify", "[FILE]...", "compare each work with its registered record",
        (*_READING, "--cited-in", "--search", "--fix", "--dry-run", "--json"),
        "--cited-in paper.md works.bib",
    ),
    "duplicates": _Action(
        "library", "[FILE]...", "list the entries that are one work", (*_READING, "--json"),
        "works.bib",
    ),
    "merge": _Action(
        "library", "LIBRARY KEY KEY...", "make entries one, and keep every key working", _EDITING,
        "works.bib dragon aho86", range(3, sys.maxsize), "the library, and two keys or more",
    ),
    "rename": _Action(
        "documents", "LIBRARY OLD NEW", "change a key, in the library and in the documents",
        (*_EDITING, "--force"), "works.bib dragon aho86", range(3, 4),
        "the library, the old key and the new one",
    ),
    "lint": _Action(
        "documents", "[PATH]...", "check the citations of documents, with no build",
        ("--unused", "--tracked", "--fix", "--dry-run"), "--unused",
    ),
    "check": _Action("library", "[FILE]...", "list the mistakes of databases", _READING, "a.bib"),
    "convert": _Action(
        "convert", "FILE...", "write databases in the format that --to names",
        (*_READING, "--to", "-o", "--cited-in", "--for-submission"),
        "--to bibtex -o works.bib export.ris", range(1, sys.maxsize), "the files to convert",
    ),
    "styles": _Action(
        "command", "[WORD]...", "list the styles that have every WORD", (), "chicago notes"
    ),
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
    "--force": ("", "rename: though the key is also a word; from-word: replace FILE"),
    "--fix": ("", "lint: put keys in citations; verify: add DOIs and abbreviations"),
    "--search": ("", "look a work with no identifier up by its words"),
    "--json": ("", "print JSON"),
    "--tracked": ("", "leave out the files that git does not track"),
    "--unused": ("", "also list the works that nothing cites"),
}


class _CommandLineParser(ArgumentParser):
    """The options of one action; or with none, those of all."""

    def __init__(self, name: str = "") -> None:
        super().__init__(formatter_class=RawTextHelpFormatter, add_help=False, allow_abbrev=False)
        action = _ACTIONS.get(name)
        for option, (argument, text) in _OPTIONS.items():
            text = text if not action or option in action.options else SUPPRESS  # noqa: PLW2901
            if argument:
                self.add_argument(option, action="append", default=[], metavar=argument, help=text)
            else:
                self.add_argument(option, action="store_true", help=text)
        self.add_argument("operands", nargs="*", help=SUPPRESS)
        if action:
            self.usage = f"refer-db {name} [OPTION]... {action.operands}"
            self.description = f"{action.summary[0].upper()}{action.summary[1:]}."
            if action.operands == "[FILE]...":
                self.description += "\nWith no FILE, it takes the libraries of the project."
            self.epilog = f"For example: refer-db {name} {action.example}"
        else:
            self.usage = "refer-db ACTION [OPTION]... OPERAND..."
            rows = (
                f"  {f'{x} {each.operands}':<25} {each.summary}" for x, each in _ACTIONS.items()
            )
            self.description = "\n".join(rows)
            self.epilog = "The FILE - is standard input. Only add and verify use the network."
            self.add_argument("-v", "--version", action="store_true", help="print the version")
            self.add_argument("--help", action="store_true", help="print this, or an ACTION's own")

    def error(self, message: str) -> NoReturn:
        """Raise a `UsageError`, where argparse would exit."""
        raise UsageError(message)


def _check_usage(name: str, options: Mapping[str, Any], operands: list[str]) -> None:
    if name not in _ACTIONS:
        raise UsageError(unknown("action", name, _ACTIONS))
    action = _ACTIONS[name]
    for option in filter(options.get, _OPTIONS):
        if option in _CHOICES and options[option][-1] not in _CHOICES[option]:
            raise UsageError(
                f"{option}: {unknown('format', options[option][-1], _CHOICES[option])}"
            )
        if option not in action.options:
            allowed = join(action.options, Joiners(last=" and "))
            raise UsageError(f"{name} takes no option{allowed and ' but '}{allowed}")
    if len(operands) not in action.counts:
        raise UsageError(f"name {action.wanted}")


def _run(console: Console, arguments: Sequence[str]) -> int:
    # Before Python 3.12.7, argparse forgets a `--` when options and operands are mixed.
    end = arguments.index("--") if "--" in arguments else len(arguments)
    parsed, others = _CommandLineParser().parse_known_intermixed_args(arguments[:end])
    if others:
        raise UsageError(unknown("option", others[0], (*_OPTIONS, "--help", "--version")))
    name, *operands = [*parsed.operands, *arguments[end + 1 :]] or [""]
    if parsed.help or parsed.version:
        return not console.describe(arguments, _CommandLineParser(name).format_help())
    if not name:
        choices = ", ".join(x for x in _ACTIONS if x not in ("convert", "check"))
        raise UsageError(f"say whether to convert or to check, or choose from {choices}")
    options = {x: getattr(parsed, x.lstrip("-").replace("-", "_")) for x in _OPTIONS}
    _check_usage(name, options, operands := with_wildcards_expanded(operands))
    action = import_module(f"refer_core.programs.db.{_ACTIONS[name].module}")
    return int(getattr(action, name.replace("-", "_"))(Command(console, options, operands)))


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `refer-db`."""
    return run_program("refer-db", _run, arguments)
