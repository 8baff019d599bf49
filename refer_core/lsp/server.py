"""Connects the requests to pygls, and checks each open document a moment after it changes."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from refer_core.diagnostics import Diagnostic, InputError
from refer_core.lsp.requests import Requests, path_of, warning
from refer_core.lsp.session import EditorSession
from refer_core.version import VERSION

#: A document is checked when the typing has paused for this many seconds.
_PAUSE = 0.25
_TOP = types.Range(types.Position(0, 0), types.Position(0, 0))


class Server:
    """One server, for one editor."""

    def __init__(self) -> None:
        self._session = EditorSession()
        self._requests = requests = Requests(self._session)
        self._unchecked: set[str] = set()
        self._timer: asyncio.TimerHandle | None = None
        self._protocol = LanguageServer(
            "refer-lsp", VERSION, text_document_sync_kind=types.TextDocumentSyncKind.Full
        )
        triggers = types.CompletionOptions(trigger_characters=["@", "`", "{", ","])
        fixes = types.CodeActionOptions([types.CodeActionKind.QuickFix])
        self._on(types.INITIALIZE, self._initialize)
        self._on(types.TEXT_DOCUMENT_DID_OPEN, self._opened)
        self._on(types.TEXT_DOCUMENT_DID_CHANGE, self._changed)
        self._on(types.TEXT_DOCUMENT_DID_SAVE, self._saved)
        self._on(types.TEXT_DOCUMENT_DID_CLOSE, self._closed)
        self._on(types.TEXT_DOCUMENT_COMPLETION, requests.completion, triggers)
        self._on(types.TEXT_DOCUMENT_HOVER, requests.hover)
        self._on(types.TEXT_DOCUMENT_DEFINITION, requests.definition)
        self._on(types.TEXT_DOCUMENT_REFERENCES, requests.references)
        self._on(types.TEXT_DOCUMENT_CODE_ACTION, requests.code_actions, fixes)
        self._on(types.TEXT_DOCUMENT_PREPARE_RENAME, requests.prepare_rename)
        self._on(types.TEXT_DOCUMENT_RENAME, self._rename)

    def serve(self) -> None:
        """Answer on standard input and output, until the editor has done."""
        self._protocol.start_io()

    def _on(self, method: str, handler: Callable[[Any], object], options: object = None) -> None:
        """With bad input there is no answer. The diagnostics say what is wrong."""

        def answer(parameters: Any) -> object:
            with suppress(InputError):
                return handler(parameters)
            return None

        self._protocol.feature(method, options)(answer)

    def _initialize(self, request: types.InitializeParams) -> None:
        encoding = self._protocol.workspace.position_encoding or "utf-16"
        self._session.encoding = getattr(encoding, "value", encoding)
        uris = [folder.uri for folder in request.workspace_folders or ()] or [
            request.root_uri or ""
        ]
        self._session.folders = [path_of(uri) for uri in uris if uri]
        for folder in self._session.folders[:1]:
            with suppress(OSError):  # A troff document names its databases from where make runs.
                os.chdir(folder)

    def _rename(self, request: types.RenameParams) -> types.WorkspaceEdit:
        try:
            return self._requests.rename(request)
        except InputError as error:
            code = types.LSPErrorCodes.RequestFailed
            raise JsonRpcException(f"Nothing is renamed: {error}", code) from None

    def _opened(self, event: types.DidOpenTextDocumentParams) -> None:
        file = event.text_document
        self._session.open(path_of(file.uri), file.uri, file.language_id)
        self._take(file.uri, file.text)

    def _changed(self, event: types.DidChangeTextDocumentParams) -> None:
        for change in event.content_changes[-1:]:
            self._take(event.text_document.uri, change.text)

    def _saved(self, _: types.DidSaveTextDocumentParams) -> None:
        """The file may be a library, or have settings, and so matter to every document."""
        self._requests.completer.forget_citations()
        self._check_soon(*self._session.workspace.open_texts)

    def _closed(self, event: types.DidCloseTextDocumentParams) -> None:
        path = path_of(event.text_document.uri)
        self._session.workspace.open_texts.pop(path, None)
        self._unchecked.discard(path)
        self._publish(path, [])

    def _take(self, uri: str, text: str) -> None:
        self._session.workspace.open_texts[path_of(uri)] = text
        self._check_soon(path_of(uri))

    def _check_soon(self, *paths: str) -> None:
        self._unchecked.update(paths)
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(_PAUSE, self._check)

    def _check(self) -> None:
        while self._unchecked:
            path = self._unchecked.pop()
            try:
                self._publish(path, self._requests.diagnostics(path))
            except InputError as error:
                self._publish(path, [warning(Diagnostic("setting", str(error)), _TOP)])

    def _publish(self, path: str, problems: list[types.Diagnostic]) -> None:
        message = types.PublishDiagnosticsParams(self._session.uri_of(path), problems)
        self._protocol.text_document_publish_diagnostics(message)
