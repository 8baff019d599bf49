"""Renaming a key as an editor would, in this process."""

from pathlib import Path

from lsprotocol import types

from refer_core.tools.lsp.requests import Requests, path_of
from refer_core.tools.lsp.session import EditorSession
from support.language_client import edited, uri


def rename(name, key, new_key):
    """Rename the key that the file `name` cites, and save each file. It may raise `InputError`."""
    session = EditorSession()
    session.folders = [str(Path.cwd())]
    before = Path(name).read_bytes().decode().partition(key)[0]
    position = types.Position(before.count("\n"), len(before.rpartition("\n")[2]) + 1)
    request = types.RenameParams(types.TextDocumentIdentifier(uri(name)), position, new_key)
    for address, edits in Requests(session).rename(request).changes.items():
        path = Path(path_of(address))
        plain = [
            {
                "newText": x.new_text,
                "range": {"start": vars_of(x.range.start), "end": vars_of(x.range.end)},
            }
            for x in edits
        ]
        path.write_bytes(edited(path.read_bytes().decode(), plain).encode())


def vars_of(position):
    return {"line": position.line, "character": position.character}
