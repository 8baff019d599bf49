"""The `lkbib` program."""

import os
from collections.abc import Sequence

from refer_core.console import NO_DATABASE, Console, UsageError, run_program
from refer_core.programs.lookup import SEARCH_HELP, SEARCH_OPTIONS, Lookup
from refer_core.programs.options import ARGUMENT, FLAG, parse_options
from refer_core.sources.source_file import clean_text

_HELP = f"""\
usage: lkbib [OPTION]... KEYWORD...

Print the records that have every KEYWORD. Exit with 1 if there are none.

  -p FILE        search the database FILE
  -n             do not search $REFER or the default database
{SEARCH_HELP}"""
_OPTIONS = {"-p": ARGUMENT, "-n": FLAG, **SEARCH_OPTIONS}


def _run(console: Console, arguments: Sequence[str]) -> int:
    options, keywords = parse_options(arguments, _OPTIONS)
    if console.describe(dict(options), _HELP):
        return 0
    if not keywords:
        raise UsageError("give the keywords to search for")
    lookup = Lookup(options, console)
    if not lookup.ready:
        console.say("lkbib: no database to search; name one with -p FILE or in $REFER\n")
        return NO_DATABASE
    return 0 if lookup.show(clean_text(os.fsencode(" ".join(keywords)))) else 1


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `lkbib`."""
    return run_program("lkbib", _run, arguments)
