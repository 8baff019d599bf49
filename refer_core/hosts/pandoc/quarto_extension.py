"""The files of our extension for Quarto."""

from __future__ import annotations

import os

from refer_core.diagnostics import InputError
from refer_core.hosts.setup import read_text_or_empty
from refer_core.sources.writing import write_file
from refer_core.version import VERSION

FOLDER = os.path.join("_extensions", "refer")
_TITLE = "title: refer-bridge\n"
_MANIFEST = f"""\
{_TITLE}version: {VERSION}
quarto-required: ">=1.4"
contributes:
  filters:
    # By then Quarto has resolved its cross-references, which are written like citations.
    - at: post-render
      path: refer.lua
"""


def write_extension(lua_filter: bytes, program_folder: str) -> None:
    """Write the extension in the working folder, or else raise an `InputError`."""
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
