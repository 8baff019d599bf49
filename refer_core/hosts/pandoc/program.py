"""The command line of `pandoc-refer`, and the files of our extension for Quarto."""

import os
import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from refer_core.console import Console, UsageError, run_program
from refer_core.diagnostics import InputError, Report
from refer_core.hosts.pandoc.settings import CITEPROC_SETTINGS, SETTINGS
from refer_core.hosts.pandoc.tree import read_tree, write_tree
from refer_core.hosts.setup import read_text_or_empty
from refer_core.sources import files
from refer_core.version import VERSION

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
#: Changes a document for an output format, and returns whether that asks us to be strict.
Filter = Callable[[dict[str, Any], str, Report], bool]
#: Our walk takes a few calls for each level of a document.
_DEEPEST_CALLS = 20_000


def _help_text() -> str:
    import textwrap

    ours = "\n".join(f"  {name:<24} {meaning}" for name, meaning in SETTINGS.items())
    others = f"It also reads those of --citeproc: {', '.join(CITEPROC_SETTINGS)}."
    return _HELP.format(ours=ours, others=textwrap.fill(others, 80, break_on_hyphens=False))


def _install_extension(console: Console, lua_filter: bytes) -> int:
    try:
        write_extension(lua_filter, os.path.dirname(os.path.abspath(sys.argv[0])))
    except InputError as error:
        console.say(f"pandoc-refer: cannot write {FOLDER}: {error}\n")
        return 1
    console.say(f"pandoc-refer: wrote {FOLDER}; now add 'filters: [refer]' to _quarto.yml\n")
    return 0


def _run(filter_document: Filter, lua_path: str, console: Console, arguments: Sequence[str]) -> int:
    has_options = any(each.startswith("-") for each in arguments)
    if has_options and console.describe(arguments, _help_text()):
        return 0
    if "--lua-filter" in arguments:
        console.write(files.read(lua_path))
        return 0
    if "--quarto-extension" in arguments:
        return _install_extension(console, files.read(lua_path))
    if console.interactive:
        console.say(_help_text())
        return 2
    data = console.read("-") or b""
    try:
        document = read_tree(data)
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
    console.write(write_tree(document))
    return 0


def run_filter(filter_document: Filter, lua_path: str, arguments: Sequence[str] | None) -> int:
    """Run `pandoc-refer`, whose Lua filter is the file `lua_path`. Return its exit status."""
    body = partial(_run, filter_document, lua_path)
    if arguments is not None:
        return run_program("pandoc-refer", body, arguments)
    sys.setrecursionlimit(_DEEPEST_CALLS)
    # All is flushed by then, and pandoc would wait while Python takes its modules apart.
    os._exit(run_program("pandoc-refer", body, None))


FOLDER = os.path.join("_extensions", "refer")
_TITLE = "title: refer-bridge\n"
_MANIFEST = f"""\
{_TITLE}version: {VERSION}
quarto-required: ">=1.6"
contributes:
  filters: [refer.lua]
"""


def write_extension(lua_filter: bytes, program_folder: str) -> None:
    """Write the extension in the working folder, or else raise an `InputError`."""
    from refer_core.sources.writing import write_file

    manifest = read_text_or_empty(os.path.join(FOLDER, "_extension.yml"))
    if manifest and _TITLE not in manifest.replace("\r", ""):
        raise InputError("another extension is there")
    contents = {
        "_extension.yml": _MANIFEST.encode(),
        "refer.lua": lua_filter,
        "installed-from.txt": os.fsencode(program_folder) + b"\n",
        ".gitignore": b"/installed-from.txt\n",  # It is true only on this machine.
    }
    try:
        os.makedirs(FOLDER, exist_ok=True)
    except OSError as error:
        raise InputError(error.strerror or str(error)) from error
    for name, data in contents.items():
        write_file(os.path.join(FOLDER, name), data)
