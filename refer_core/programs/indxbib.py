"""The `indxbib` program."""

import os
from collections.abc import Sequence
from functools import partial

from refer_core.commands.interpreter import number
from refer_core.console import NO_DATABASE, Console, UsageError, run_program
from refer_core.diagnostics import Diagnostic, InputError, Place
from refer_core.library.formats.loading import detect_format
from refer_core.library.index_format import IndexWriter, KeyRules, common_words
from refer_core.programs.options import ARGUMENT, FLAG, parse_options
from refer_core.sources import files
from refer_core.sources.source_file import SourceFile, is_utf8

_HELP = """\
usage: indxbib [OPTION]... [DATABASE]...

Make an index, DATABASE.i, that speeds up refer, lkbib and lookbib.

  -o NAME        name the index NAME.i (after the first DATABASE, or Ind)
  -f FILE        also index the databases that FILE lists; - is standard input
  -d FOLDER      record FOLDER as the working folder
  -i FIELDS      do not index these fields (XYZ)
  -t N           cut keys to N characters (6)
  -l N           leave out keys shorter than N (3)
  -k N           take at most N keys from a record (all)
  -c FILE        leave out the common words in FILE (none)
  -n N           use the first N words of that file (100)
  -h N           use a table of at least N buckets (one for each key)
  -w             index each file as a single record
  -v, --version  print the version
  --help         print this help
"""
_OPTIONS = {**{f"-{letter}": ARGUMENT for letter in "cdfhiklnot"}, "-w": FLAG}
#: The least and the greatest value of each option that takes a number.
_RANGES = {
    "-h": (1, 50_000_000),
    "-k": (1, 10**9),
    "-l": (0, 1000),
    "-n": (0, 10**9),
    "-t": (1, 1000),
}
_LARGEST_DATABASE = 2**31 - 1


def _numeric_options(given: dict[str, str]) -> dict[str, int]:
    numbers = {}
    for option in _RANGES.keys() & given.keys():
        least, most = _RANGES[option]
        try:
            numbers[option] = number(given[option])
        except InputError as error:
            raise UsageError(f"{option}: {error}") from error
        if not least <= numbers[option] <= most:
            raise UsageError(f"{option}: give a number from {least} to {most}")
    return numbers


def _check_database(name: str, data: bytes, console: Console) -> None:
    """Refuse a file that cannot be indexed, and say so if the index will be of no help."""
    clean = SourceFile(Place(name), data).clean_bytes()
    if (kind := detect_format(name, clean)) != "refer":
        raise InputError(f"cannot index '{name}': it is {kind}; convert it with refer-db")
    if len(data) > _LARGEST_DATABASE:
        raise InputError(f"cannot index '{name}': it is over the limit of 2 GiB; split it")
    if clean != data or not is_utf8(data):
        message = (
            "an index cannot speed this up until it is saved as plain UTF-8, with LF line ends"
        )
        console.report(Diagnostic("index", message, Place(name)))


def _show_progress(console: Console, name: str, done: int, total: int) -> None:
    console.progress(f"indxbib: {name}: {done} of {total} records")


def _run(console: Console, arguments: Sequence[str]) -> int:
    options, operands = parse_options(arguments, _OPTIONS)
    if console.describe(dict(options), _HELP):
        return 0
    given = dict(options)
    numbers = _numeric_options(given)
    if not operands and "-f" not in given:
        console.say("indxbib: no database to index; name one, or list them with -f\n")
        return NO_DATABASE
    listed, common = (console.read(given[x]) if x in given else b"" for x in ("-f", "-c"))
    if listed is None or common is None:
        return NO_DATABASE
    truncate = numbers.get("-t", 6)
    words = common_words(common, numbers.get("-n", 100), truncate)
    rules = KeyRules(truncate, numbers.get("-l", 3), given.get("-i", "XYZ"), frozenset(words))
    writer = IndexWriter(
        rules, given.get("-d") or os.getcwd(), given.get("-c", ""), numbers.get("-k")
    )
    for name in [*map(os.fsdecode, filter(None, listed.splitlines())), *operands]:
        try:
            data = files.read(name)
            console.inputs.append(files.Input(name, data))
            if "-w" not in given:
                _check_database(name, data, console)
            writer.add(name, data, partial(_show_progress, console, name), whole="-w" in given)
        except InputError as error:
            console.report(Diagnostic("unreadable", str(error)))
    console.progress("")
    path = (given.get("-o") or next(iter(operands), "Ind")) + ".i"
    if console.status:
        console.say(f"indxbib: '{path}' is left as it was, since a database could not be indexed\n")
        return console.status
    return 0 if console.save(path, writer.finish(numbers.get("-h"), len(words))) else NO_DATABASE


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `indxbib`."""
    return run_program("indxbib", _run, arguments)
