"""The `pandoc-refer` program."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from refer_core.console import Console, UsageError, run_program
from refer_core.diagnostics import InputError

_HELP = """\
usage: pandoc --filter pandoc-refer [OPTION]... FILE...

pandoc runs this filter, in place of --citeproc, to resolve citations such as
[@key] and [@some-keywords]. It takes its settings from the document's metadata,
or from -M KEY=VALUE:

{ours}

{others}

  --lua-filter             print a Lua filter that runs this one, and tells it of
                           the resource path, the data folder and the inputs
  --quarto-extension       write _extensions/refer, for "filters: [refer]"
  -v, --version            print the version
  --help                   print this help
"""
#: Our walk takes a few calls for each level of a document.
_DEEPEST_CALLS = 20_000
#: The most bytes that Linux lets a pipe hold, by default.
_LARGEST_PIPE = 1 << 20


def _help() -> str:
    import textwrap

    from refer_core.hosts.pandoc.settings import CITEPROC_SETTINGS, SETTINGS

    ours = "\n".join(f"  {name:<24} {meaning}" for name, meaning in SETTINGS.items())
    others = f"It also reads those of --citeproc: {', '.join(CITEPROC_SETTINGS)}."
    return _HELP.format(ours=ours, others=textwrap.fill(others, 80, break_on_hyphens=False))


def _lua_filter() -> bytes:
    with open(os.path.join(os.path.dirname(__file__), "refer.lua"), "rb") as file:
        return file.read()


def _install_extension(console: Console) -> int:
    from refer_core.hosts.pandoc.quarto_extension import FOLDER, write_extension

    try:
        write_extension(_lua_filter(), os.path.dirname(os.path.abspath(sys.argv[0])))
    except InputError as error:
        console.say(f"pandoc-refer: cannot write {FOLDER}: {error}\n")
        return 1
    console.say(f"pandoc-refer: wrote {FOLDER}; now add 'filters: [refer]' to _quarto.yml\n")
    return 0


def _let_pandoc_write_ahead() -> None:
    """With a larger pipe, pandoc writes its JSON while we import the filter, and not after that."""
    if sys.platform == "linux" and sys.stdin:
        import fcntl

        with suppress(OSError):  # The input may be no pipe.
            fcntl.fcntl(sys.stdin, fcntl.F_SETPIPE_SZ, _LARGEST_PIPE)


def _run(console: Console, arguments: Sequence[str]) -> int:
    has_options = any(each.startswith("-") for each in arguments)
    if has_options and console.describe(arguments, _help()):
        return 0
    if "--lua-filter" in arguments:
        console.write(_lua_filter())
        return 0
    if "--quarto-extension" in arguments:
        return _install_extension(console)
    if console.interactive:
        console.say(_help())
        return 2
    _let_pandoc_write_ahead()
    from pandoc_refer.filter import filter_document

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
