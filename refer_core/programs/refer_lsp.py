"""The `refer-lsp` program."""

import gc
from collections.abc import Sequence
from importlib.util import find_spec

from refer_core.console import Console, UsageError, run_program
from refer_core.diagnostics import quoted

_HELP = """\
usage: refer-lsp [--stdio]
A language server for citations in troff, Sphinx and pandoc documents. An editor
starts it, and talks to it on standard input and output.

  --stdio          do the same; some editors always say this
  -v, --version    print the version
  --help           print this help
"""
_INSTALL = "install refer-bridge with its extra [lsp], as in: pip install '.[lsp]'"
#: The collector runs after this many new objects. Opening a large library makes a great many.
_NEW_OBJECTS = 100_000


def _run(console: Console, arguments: Sequence[str]) -> int:
    if console.describe(arguments, _HELP):
        return 0
    if odd := next((each for each in arguments if each != "--stdio"), None):
        raise UsageError(f"unknown argument {quoted(odd)}")
    if not find_spec("pygls"):
        console.say(f"refer-lsp: this needs pygls; {_INSTALL}\n")
        return 1
    if console.interactive:
        console.say(_HELP)
        return 2
    from refer_core.tools.lsp.server import Server

    server = Server()
    # Our other programs end too soon to need the collector, but this one runs for hours.
    gc.freeze()
    gc.set_threshold(_NEW_OBJECTS)
    gc.enable()
    return server.serve()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `refer-lsp`."""
    return run_program("refer-lsp", _run, arguments)
