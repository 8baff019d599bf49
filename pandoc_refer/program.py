"""The `pandoc-refer` program."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Sequence

from refer_core.starting import Console, UsageError, run_program

_HELP = """\
usage: pandoc --filter pandoc-refer [OPTION]... FILE...

pandoc runs this filter, in place of --citeproc, to resolve citations such as
[@key] and [@some-keywords]. It takes its settings from the document's metadata,
or from -M KEY=VALUE:

  refer-databases          the databases (else bibliography, else $REFER)
  refer-database-encoding  the encoding of those that are not Unicode
  refer-style              a bundled style such as author-year, or a CSL style
  refer-commands           refer's commands, in a code block
  refer-list-level         put a list at the end of each section of this level
  refer-mode               refer; or citeproc, to leave formatting to --citeproc
  refer-strict             true: fail after any warning

It also reads those of --citeproc: bibliography, references, csl, lang, nocite,
citation-abbreviations, link-citations, link-bibliography, suppress-bibliography,
notes-after-punctuation, reference-section-title and resource-path.

  --lua-filter             print a Lua filter that runs this one, and tells it of
                           the resource path, the data folder and the inputs
  -v, --version            print the version
  --help                   print this help
"""
#: Our walk takes a few calls for each level of a document.
_DEEPEST_CALLS = 20_000


def _run(console: Console, arguments: Sequence[str]) -> int:
    if console.describe(arguments, _HELP):
        return 0
    if "--lua-filter" in arguments:
        with open(os.path.join(os.path.dirname(__file__), "refer.lua"), "rb") as file:
            console.write(file.read())
        return 0
    if console.interactive:
        console.say(_HELP)
        return 2
    data = console.read("-") or b""
    try:
        document = json.loads(data)
    except (ValueError, RecursionError):
        document = None
    if not (
        isinstance(document, dict)
        and isinstance(document.get("meta"), dict)
        and isinstance(document.get("blocks"), list)
    ):
        raise UsageError("the input is not from pandoc; run pandoc --filter pandoc-refer FILE")
    from pandoc_refer.filter import filter_document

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
