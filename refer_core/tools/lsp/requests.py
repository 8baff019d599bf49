"""The answer to each request, in the protocol's terms."""

import os
import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from lsprotocol import types
from pygls.uris import to_fs_path

from refer_core.commands.settings import Settings
from refer_core.diagnostics import Diagnostic, InputError, Place
from refer_core.documents.items import ListRequest, PageSettings, Uncited
from refer_core.documents.resolver import Engine
from refer_core.library.advice import summary
from refer_core.library.database import Record
from refer_core.library.formats.loading import format_by_ending
from refer_core.text.runs import Run, merge_runs, text_of
from refer_core.tools.lsp.completion import Completer, fixes_for
from refer_core.tools.lsp.findings import findings_in
from refer_core.tools.lsp.session import EditorSession
from refer_core.tools.projects.checker import Checker
from refer_core.tools.projects.navigation import Location, citations_of, definition, use_at, work_at
from refer_core.tools.projects.workspace import Document


class _Cursor(NamedTuple):
    """Where a request is made."""

    path: str
    offset: int
    document: Document | None  #: None in a library.
    checker: Checker


def is_file(uri: str) -> bool:
    """Whether a buffer is a file. VS Code opens old versions of one under `git:`, for example."""
    return uri.startswith("file:")


def path_of(uri: str) -> str:
    """The path of a file."""
    return os.path.abspath(to_fs_path(uri) or "")


class Requests:
    """Each of these may raise an `InputError`, such as for a broken file of settings."""

    def __init__(self, session: EditorSession) -> None:
        self._session = session
        self.completer = Completer(session)

    def _cursor_at(self, file: types.TextDocumentIdentifier, position: types.Position) -> _Cursor:
        session, path = self._session, path_of(file.uri)
        checker, document = session.checker(), session.document(path)
        text = document.text if document else session.workspace.open_texts.get(path, "")
        return _Cursor(path, session.positions(text).offset_of(position), document, checker)

    def completion(self, request: types.CompletionParams) -> types.CompletionList:
        """The works to offer, as an incomplete list, since each letter can bring others in."""
        _, offset, document, checker = self._cursor_at(request.text_document, request.position)
        offers = self.completer.offers(document, offset, checker) if document else []
        return types.CompletionList(is_incomplete=True, items=offers)

    def hover(self, request: types.HoverParams) -> types.Hover | None:
        """The entry of the work that is cited at the cursor."""
        _, offset, document, checker = self._cursor_at(request.text_document, request.position)
        use = use_at(offset, document, checker) if document else None
        if not (document and use and use.record):
            return None
        settings = checker.search_for(document).settings_at(offset)
        in_markdown = self._session.takes_markdown
        kind = types.MarkupKind.Markdown if in_markdown else types.MarkupKind.PlainText
        return types.Hover(
            types.MarkupContent(kind, describe(use.record, settings, in_markdown=in_markdown)),
            self._session.positions(document.text).range_of(use.cited.span),
        )

    def definition(self, request: types.DefinitionParams) -> list[types.Location]:
        """The entry of the work at the cursor."""
        path, offset, _, checker = self._cursor_at(request.text_document, request.position)
        record = work_at(path, offset, self._session, checker)
        return self._to_protocol_locations([definition(record, self._session)] if record else [])

    def references(self, request: types.ReferenceParams) -> list[types.Location]:
        """The citations of the work at the cursor."""
        path, offset, _, checker = self._cursor_at(request.text_document, request.position)
        if not (record := work_at(path, offset, self._session, checker)):
            return []
        uses = citations_of(record, self._session.project_of(path)[0], checker)
        spots = [Location(document.path, document.text, use.cited.span) for document, use in uses]
        entry = definition(record, self._session) if request.context.include_declaration else None
        return self._to_protocol_locations([entry, *spots])

    def code_actions(self, request: types.CodeActionParams) -> list[types.CodeAction]:
        """The fixes for the citation at the start of a range, or else for those inside it."""
        path, start, document, checker = self._cursor_at(request.text_document, request.range.start)
        if not document:
            return []
        end = self._session.positions(document.text).offset_of(request.range.end)
        inside = (x for x in document.scan.citations if start <= x.span.start < end)
        use = use_at(start, document, checker)
        uses = [use] if use else filter(None, (checker.use(document, x) for x in islice(inside, 5)))
        return [
            types.CodeAction(
                title=title,
                kind=types.CodeActionKind.QuickFix,
                edit=self._workspace_edit({Location(path, document.text, each.cited.span): text}),
            )
            for each in uses
            for text, title in fixes_for(each, document, checker, self.completer).items()
        ]

    def prepare_rename(
        self, request: types.PrepareRenameParams
    ) -> types.PrepareRenamePlaceholder | None:
        """The whole key at the cursor. The client's own idea of a word ends at a colon."""
        path, offset, document, checker = self._cursor_at(request.text_document, request.position)
        if not (record := work_at(path, offset, self._session, checker)):
            return None
        use = use_at(offset, document, checker) if document else None
        entry = definition(record, self._session)
        spot = Location(path, document.text, use.cited.span) if document and use else entry
        places = self._to_protocol_locations([spot])
        return types.PrepareRenamePlaceholder(places[0].range, record.key) if places else None

    def rename(self, request: types.RenameParams) -> types.WorkspaceEdit:
        """All the edits that give the work at the cursor a new key."""
        from refer_core.tools.projects.renaming import Renaming

        path, offset, _, checker = self._cursor_at(request.text_document, request.position)
        if not (record := work_at(path, offset, self._session, checker)):
            raise InputError("there is no work here")
        renaming = Renaming(record, request.new_name, [self._session.root_of(path)], self._session)
        renaming.require_no_leftovers()
        return self._workspace_edit(renaming.edits)

    def diagnostics(self, path: str) -> list[types.Diagnostic] | None:
        """What `lint` says of an open document, or `check` of a library. None changes nothing."""
        checker, document = self._session.checker(), self._session.document(path)
        if not document and format_by_ending(path):
            found = findings_in(path, self._session.workspace.open_texts.get(path, ""))
            return found if found is None else [as_warning(x, _whole_line(x.place)) for x in found]
        if not document or self._session.workspace.is_excluded(document):
            return []
        checker.expect([document])
        problems = [(use.problem, use.cited.span) for use in checker.uses(document) if use.problem]
        if unchecked := checker.warning(document):
            problems.append((unchecked, document.scan.citations[0].span))
        # A citation of a broken entry says only that it cannot be read. This says why.
        causes = tuple(checker.problems_of_libraries())
        positions = self._session.positions(document.text)
        return [as_warning(x, positions.range_of(span), causes) for x, span in problems]

    def _to_protocol_locations(self, spots: Iterable[Location | None]) -> list[types.Location]:
        positions = cache(self._session.positions)
        return [
            types.Location(self._session.uri_of(path), positions(text).range_of(span))
            for path, text, span in filter(None, spots)
        ]

    def _workspace_edit(self, texts: dict[Location, str]) -> types.WorkspaceEdit:
        changes: dict[str, list[types.TextEdit]] = {}
        for location, text in zip(self._to_protocol_locations(texts), texts.values(), strict=True):
            changes.setdefault(location.uri, []).append(types.TextEdit(location.range, text))
        return types.WorkspaceEdit(changes=changes)


def _whole_line(place: Place) -> types.Range:
    line = max(place.line, 1)
    return types.Range(types.Position(line - 1, 0), types.Position(line, 0))


def as_warning(
    problem: Diagnostic, where: types.Range, causes: tuple[Diagnostic, ...] = ()
) -> types.Diagnostic:
    """A problem of ours, as the protocol has it."""
    if problem.message.endswith("cannot be read"):
        problem = problem._replace(notes=causes)
    return types.Diagnostic(
        where, problem.with_notes(), types.DiagnosticSeverity.Warning, problem.code, source="refer"
    )


_MARKS = {"italic": "*", "bold": "**"}


def describe(record: Record, settings: Settings, *, in_markdown: bool) -> str:
    """The entry, and under it where the record is."""
    runs = _entry_text(record, settings) or _entry_text(record, settings._replace(csl=""))
    runs = runs or [Run(summary(record))]
    if not in_markdown:
        return f"{text_of(runs)}\n\n{record.place}"
    entry = "".join(map(_run_to_markdown, merge_runs(runs)))
    return f"{entry}\n\n{_escape_markdown(str(record.place))}"


def _entry_text(record: Record, settings: Settings) -> Sequence[Run]:
    """A record's entry as a build prints it, or nothing if no list would show it."""
    items = PageSettings(settings, ""), Uncited(records=[record], page=""), ListRequest(local=True)
    (entries,) = Engine().resolve(items).lists.values()
    return entries[0].runs if entries else ()


def _run_to_markdown(run: Run) -> str:
    marks, words = "".join(_MARKS.get(style, "") for style in run.styles), run.text.strip()
    before, _, after = run.text.partition(words) if words else (run.text, "", "")
    return f"{before}{marks}{_escape_markdown(words)}{marks}{after}" if words else before


def _escape_markdown(text: str) -> str:
    """Escape Markdown's signs, so that a title is never a link, an image or HTML."""
    return re.sub(r"[\\`*_\[\]<>&#|~$]", r"\\\g<0>", text)
