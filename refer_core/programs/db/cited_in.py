"""The option `--cited-in`."""

import os
from collections import defaultdict

from refer_core.console import Console
from refer_core.diagnostics import Diagnostic, InputError, Place
from refer_core.hosts.scanning import Cited, Markup
from refer_core.library.database import Database, Record
from refer_core.library.keys import identifier_in
from refer_core.library.lookups import Library
from refer_core.sources import files
from refer_core.sources.source_file import as_typed
from refer_core.tools.projects.checker import Checker, Usage, with_whole_key
from refer_core.tools.projects.workspace import Document, Workspace
from refer_core.works.identifiers import Identifier


def cited_records(
    names: list[str], databases: list[Database], console: Console
) -> dict[Record, list[str]]:
    """The records of `databases` that documents cite, each with the keys that they use for it.

    A citation that finds none is reported.
    """
    keys: defaultdict[Record, dict[str, str]] = defaultdict(dict)
    workspace, usage = Workspace(), Usage()
    documents = [each for name in names for each in _read_documents(name, workspace, console)]
    checker = Checker(workspace, Library(), given=databases)
    checker.expect(documents)
    for document in documents if databases else ():
        uses = checker.uses(document)
        usage.add(document, uses, checker)
        for use in uses:
            if use.problem:
                console.report(use.problem._replace(place=_place_in_build(use.cited, document)))
            if use.record and " " not in use.cited.query:  # To BibTeX, case makes no other key.
                keys[use.record].setdefault(use.cited.query.lower(), use.cited.query)
    return {record: list(keys[record].values()) for record in usage.records}


def lacking_identifiers(names: list[str], library: Database, console: Console) -> list[Identifier]:
    """The identifiers that documents cite, and that neither `library` nor their own have."""
    workspace, lacking = Workspace(), []
    checkers = Checker(workspace, Library()), Checker(workspace, Library(), given=[library])
    for document in (each for name in names for each in _read_documents(name, workspace, console)):
        searches = [checker.search_for(document) for checker in checkers]
        for cited in document.scan.citations:
            whole = with_whole_key(cited, searches[0])
            found = (search.records_for(whole) for search in searches)
            if (identifier := identifier_in(whole.query)) and not any(found):
                lacking.append(identifier)
    return list(dict.fromkeys(lacking))


def _place_in_build(cited: Cited, document: Document) -> Place:
    """A citation's place as a build gives it: with no column, and a classic one at its `.[`."""
    start = cited.span.start
    if cited.markup is Markup.CLASSIC:
        start = max(document.text.rfind(".[", 0, start), 0)
    return Place(*document.place_of(start))


def _read_documents(name: str, workspace: Workspace, console: Console) -> list[Document]:
    """The documents of a folder, or the one in a file. The writer named it, so it may be a pipe."""
    path = os.path.abspath(name)
    try:
        if os.path.isdir(path):
            documents = workspace.documents_in(path)[0]
            console.inputs += [files.Input(each.path, b"") for each in documents]
            return documents
        data = console.read(name) or b""
        files.require_text(name, data)
        failures: list[str] = []
        documents = workspace.with_included(
            [workspace.document(path, as_typed(data).text)], failures
        )
        console.inputs += [files.Input(each.path, b"") for each in documents[1:]]
        for failure in failures:
            console.report(Diagnostic("unreadable", failure))
        return documents
    except InputError as error:
        console.report(Diagnostic("unreadable", str(error)))
        return []
