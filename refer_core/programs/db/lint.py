"""`refer-db lint`."""

from __future__ import annotations

import os

from refer_core.diagnostics import Diagnostic, ExactPlace, InputError, quoted
from refer_core.hosts.scanning import Markup
from refer_core.hosts.setup import marked_root
from refer_core.library.database import Record
from refer_core.library.keys import shown_key
from refer_core.library.open_files import Library
from refer_core.programs.db.command import Command
from refer_core.projects.checker import Checker, Usage
from refer_core.projects.workspace import Document, Workspace
from refer_core.sources.document_names import Syntax


def run(command: Command) -> int:
    """Print each citation that a build would warn of."""
    console, workspace = command.console, Workspace()
    names = command.operands or [marked_root(os.getcwd()) or os.curdir]
    documents, unreadable = _documents(names, workspace)
    checker, usage = Checker(workspace, Library()), Usage()
    checker.expect(documents)
    problems: list[Diagnostic] = []
    #: One cause is told once, however many documents it keeps us from checking.
    doubts: dict[tuple[str, str], Diagnostic] = {}
    for document in documents:
        uses = checker.uses(document)
        # No build of ours reads LaTeX's citations, so those are checked only on request.
        checks_latex = document.syntax is Syntax.LATEX and any(x.endswith(".tex") for x in names)
        checked = [use for use in uses if checks_latex or use.cited.markup is not Markup.LATEX]
        problems += [use.problem for use in checked if use.problem]
        if command.has("--unused"):
            usage.add(document, uses, checker)
        if doubt := checker.doubt(document):
            doubts.setdefault((document.setup.folder, doubt.message), doubt)
    problems = [*doubts.values(), *checker.problems_of_libraries(), *problems]
    if not doubts:
        problems += map(_never_cited, usage.unused())
    lines = [f"{each.place}: {each.with_notes()}\n" for each in dict.fromkeys(problems)]
    console.write("".join(lines).encode("utf-8", "surrogateescape"))
    console.say("".join(f"refer-db: {message}\n" for message in dict.fromkeys(unreadable)))
    return int(bool(problems or unreadable))


def _documents(names: list[str], workspace: Workspace) -> tuple[list[Document], list[str]]:
    """The documents that the operands name, and a message for each that cannot be read."""
    documents: list[Document] = []
    unreadable: list[str] = []
    for path in map(os.path.abspath, names):
        try:
            if os.path.isdir(path):
                found, failures = workspace.documents_in(path)
                documents += found
                unreadable += failures
            elif not workspace.is_excluded(document := workspace.document(path)):
                documents += workspace.with_included([document], unreadable)
        except InputError as error:
            unreadable.append(str(error))
    return [*dict.fromkeys(documents)], unreadable


def _never_cited(record: Record) -> Diagnostic:
    message = f"{quoted(shown_key(record))} is never cited"
    return Diagnostic("unused", message, ExactPlace.at(record.place, 1))
