"""Connects the requests to pygls, and checks each open document a moment after it changes."""

import asyncio
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from refer_core.diagnostics import Diagnostic, InputError
from refer_core.tools.lsp.requests import Requests, as_warning, is_file, path_of
from refer_core.tools.lsp.session import EditorSession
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
        self._watching: types.DidChangeWatchedFilesClientCapabilities | None = None
        self._watched: set[str] = set()  #: The libraries that are known to be watched.
        self._is_shut_down = False
        self._protocol = LanguageServer(
            "refer-lsp", VERSION, text_document_sync_kind=types.TextDocumentSyncKind.Full
        )
        # VS Code closes its list at the end of a word, so a hyphen has to open it again.
        triggers = types.CompletionOptions(trigger_characters=["@", "`", "{", ",", "-"])
        fixes = types.CodeActionOptions([types.CodeActionKind.QuickFix])
        self._register(types.INITIALIZE, self._on_initialize)
        self._register(types.INITIALIZED, lambda _: self._watch("folders", "**/*"))
        self._register(types.SHUTDOWN, self._on_shut_down)
        self._register(types.WORKSPACE_DID_CHANGE_WATCHED_FILES, self._on_save)
        self._register(types.TEXT_DOCUMENT_DID_OPEN, self._on_open)
        self._register(types.TEXT_DOCUMENT_DID_CHANGE, self._on_change)
        self._register(types.TEXT_DOCUMENT_DID_SAVE, self._on_save)
        self._register(types.TEXT_DOCUMENT_DID_CLOSE, self._on_close)
        self._register(types.TEXT_DOCUMENT_COMPLETION, requests.completion, triggers)
        self._register(types.TEXT_DOCUMENT_HOVER, requests.hover)
        self._register(types.TEXT_DOCUMENT_DEFINITION, requests.definition)
        self._register(types.TEXT_DOCUMENT_REFERENCES, requests.references)
        self._register(types.TEXT_DOCUMENT_CODE_ACTION, requests.code_actions, fixes)
        self._register(types.TEXT_DOCUMENT_PREPARE_RENAME, requests.prepare_rename)
        self._register(types.TEXT_DOCUMENT_RENAME, self._rename)

    def serve(self) -> int:
        """Answer on standard input and output until the editor has done. Return the exit status."""
        self._protocol.start_io()
        return 0 if self._is_shut_down else 1

    def _register(
        self, method: str, handler: Callable[[Any], object], options: object = None
    ) -> None:
        """Register a handler. It gives no answer to bad input, which the diagnostics explain."""

        def answer(parameters: Any) -> object:
            buffer = getattr(parameters, "text_document", None)
            with suppress(InputError):
                return None if buffer and not is_file(buffer.uri) else handler(parameters)
            return None

        self._protocol.feature(method, options)(answer)

    def _on_initialize(self, request: types.InitializeParams) -> None:
        encoding = self._protocol.workspace.position_encoding or "utf-16"
        self._session.encoding = getattr(encoding, "value", encoding)
        uris = [folder.uri for folder in request.workspace_folders or ()] or [
            request.root_uri or ""
        ]
        self._session.folders = [path_of(uri) for uri in uris if is_file(uri)]
        workspace, documents = request.capabilities.workspace, request.capabilities.text_document
        self._watching = workspace.did_change_watched_files if workspace else None
        formats = documents.hover.content_format if documents and documents.hover else None
        self._session.takes_markdown = types.MarkupKind.Markdown in (formats or ())
        for folder in self._session.folders[:1]:
            with suppress(OSError):  # A troff document names its databases from where make runs.
                os.chdir(folder)

    def _on_shut_down(self, _: None) -> None:
        self._is_shut_down = True

    def _watch(self, name: str, pattern: str | types.RelativePattern) -> None:
        """Ask the editor to tell of changes on disk, if it can. A library may have any name."""
        if self._watching and self._watching.dynamic_registration:
            watchers = [types.FileSystemWatcher(pattern)]
            options = types.DidChangeWatchedFilesRegistrationOptions(watchers)
            wish = types.Registration(name, types.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
            self._protocol.client_register_capability(types.RegistrationParams([wish]))

    def _watch_far_libraries(self) -> None:
        for path in map(Path, self._session.library.paths() - self._watched):
            self._watched.add(str(path))
            if not any(map(path.is_relative_to, self._session.folders)):
                is_relative = self._watching and self._watching.relative_pattern_support
                relative = types.RelativePattern(path.parent.as_uri(), path.name)
                self._watch(str(path), relative if is_relative else path.as_posix())

    def _rename(self, request: types.RenameParams) -> types.WorkspaceEdit:
        try:
            return self._requests.rename(request)
        except InputError as error:
            code = types.LSPErrorCodes.RequestFailed
            raise JsonRpcException(f"Nothing is renamed: {error}", code) from None

    def _on_open(self, event: types.DidOpenTextDocumentParams) -> None:
        file = event.text_document
        self._session.open(path_of(file.uri), file.uri, file.language_id)
        self._store_text(file.uri, file.text)

    def _on_change(self, event: types.DidChangeTextDocumentParams) -> None:
        for change in event.content_changes[-1:]:
            self._store_text(event.text_document.uri, change.text)

    def _on_save(self, _: object) -> None:
        """Check every open document again, since the file may be a library or have settings."""
        self._requests.completer.forget_citations()
        self._check_soon(*self._session.workspace.open_texts)

    def _on_close(self, event: types.DidCloseTextDocumentParams) -> None:
        path = path_of(event.text_document.uri)
        self._session.workspace.open_texts.pop(path, None)
        self._unchecked.discard(path)
        self._publish_diagnostics(path, [])

    def _store_text(self, uri: str, text: str) -> None:
        self._session.workspace.open_texts[path_of(uri)] = text
        self._check_soon(path_of(uri))

    def _check_soon(self, *paths: str) -> None:
        self._unchecked.update(paths)
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(_PAUSE, self._check_open_documents)

    def _check_open_documents(self) -> None:
        while self._unchecked:
            path = self._unchecked.pop()
            try:
                if (problems := self._requests.diagnostics(path)) is not None:
                    self._publish_diagnostics(path, problems)
            except InputError as error:
                self._publish_diagnostics(
                    path, [as_warning(Diagnostic("setting", str(error)), _TOP)]
                )
        self._watch_far_libraries()

    def _publish_diagnostics(self, path: str, problems: list[types.Diagnostic]) -> None:
        message = types.PublishDiagnosticsParams(self._session.uri_of(path), problems)
        self._protocol.text_document_publish_diagnostics(message)
