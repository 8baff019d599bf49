"""The `pandoc-refer` program."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence

from pandoc_refer.filter import filter_document
from refer_core.adapting import Console, UsageError, run_program

_HELP = """\
usage: pandoc --filter pandoc-refer [OPTION]... FILE...

pandoc runs this filter to resolve [@keywords] and .[ keywords .] citations.
It takes its settings from the document's metadata, or from -M KEY=VALUE:

  refer-databases          the databases (else bibliography, else $REFER)
  refer-style              numeric, author-year, alpha or footnote
  refer-commands           refer's commands, in a code block
  refer-mode               refer; or citeproc, to leave formatting to --citeproc
  refer-strict             true: fail after any warning
  nocite                   works to list though they are not cited; @* for all
  link-citations           false: make no links between citations and entries
  suppress-bibliography    true: print no list
  reference-section-title  the heading of an appended list
  resource-path            more folders in which to look for files

  -v, --version            print the version
  --help                   print this help
"""
#: Our walk takes a few calls for each level of a document.
_DEEPEST_CALLS = 20_000


def _run(console: Console, arguments: Sequence[str]) -> int:
    if console.describe(arguments, _HELP):
        return 0
    if console.interactive:
        console.say(_HELP)
        return 2
    try:
        document = json.loads(console.read("-") or b"")
    except (ValueError, RecursionError):
        document = None
    if not (isinstance(document, dict) and document.keys() >= {"meta", "blocks"}):
        raise UsageError("the input is not from pandoc; run pandoc --filter pandoc-refer FILE")
    strict = filter_document(document, arguments[0] if arguments else "", console.report)
    if console.codes and strict:
        console.say("pandoc-refer: stopping, since refer-strict is set\n")
    if console.status or (console.codes and strict):
        return 1
    console.write(json.dumps(document, separators=(",", ":"), check_circular=False).encode())
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `pandoc-refer`."""
    if arguments is None:
        sys.setrecursionlimit(_DEEPEST_CALLS)
    return run_program("pandoc-refer", _run, arguments)
