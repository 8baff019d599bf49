"""The `lookbib` program."""

import sys
from collections.abc import Sequence

from refer_core.console import NO_DATABASE, Console, UsageError, run_program
from refer_core.programs.lookup import SEARCH_HELP, SEARCH_OPTIONS, Lookup
from refer_core.programs.options import parse_options
from refer_core.sources.source_file import clean_text

_HELP = f"""\
usage: lookbib [OPTION]... DATABASE...

Read a line of keywords at a time, and print the records that have them all.

{SEARCH_HELP}"""


def _run(console: Console, arguments: Sequence[str]) -> int:
    options, names = parse_options(arguments, SEARCH_OPTIONS)
    if console.describe(dict(options), _HELP):
        return 0
    if not names:
        raise UsageError("name the databases to search")
    lookup = Lookup([*options, ("-n", ""), *(("-p", name) for name in names)], console)
    if not lookup.ready:
        return NO_DATABASE
    tell = console.say if console.interactive else lambda _: None
    tell("> ")
    for line in sys.stdin.buffer if sys.stdin else ():
        if keywords := clean_text(line).strip():
            tell(f"{lookup.show(keywords)} found\n")
        tell("> ")
    tell("\n")
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `lookbib`."""
    return run_program("lookbib", _run, arguments)
