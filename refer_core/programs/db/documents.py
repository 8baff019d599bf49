"""`refer-db lint` and `rename`, which read a project's documents."""

import os

from refer_core.console import UsageError
from refer_core.diagnostics import Diagnostic, ExactPlace, InputError, printable, quoted
from refer_core.hosts.scanning import Markup
from refer_core.hosts.setup import project_root
from refer_core.library.database import Record
from refer_core.library.keys import display_key
from refer_core.library.lookups import Library
from refer_core.programs.db.command import Command, counted
from refer_core.sources.files import Syntax
from refer_core.tools.editing.library_file import is_library, locked, require_decoded
from refer_core.tools.projects.checker import Checker, Usage
from refer_core.tools.projects.navigation import Session, key_fixes, saved_changes
from refer_core.tools.projects.renaming import Renaming
from refer_core.tools.projects.workspace import Document, Workspace


def lint(command: Command) -> int:
    """Print each citation that a build would warn of, and then count."""
    console = command.console
    if command.has("--dry-run") and not command.has("--fix"):
        raise UsageError("--dry-run goes with --fix")
    if command.has("--fix") and not _put_keys_in_citations(command):
        return 1
    documents, checker, unreadable = _read_documents(command)
    problems, checked = _find_problems(documents, checker, command)
    command.tell("".join(f"{each.place}: {each.with_notes()}\n" for each in problems))
    console.say("".join(f"refer-db: {message}\n" for message in unreadable))
    files = counted(len({document.path for document in documents}), "file")
    faults = counted(len(problems) + len(unreadable), "fault")
    console.say(f"refer-db: {files}, {counted(checked, 'citation')}, {faults}\n")
    return int(bool(problems or unreadable))


def _put_keys_in_citations(command: Command) -> bool:
    """Put keys in place of whatever else finds a work. Return whether that could be done."""
    documents, checker, _ = _read_documents(command)
    try:
        fixes = [key_fixes(document, checker) for document in documents]
        command.save_all(saved_changes({x: y for edits, _ in fixes for x, y in edits.items()}, ()))
    except InputError as error:
        command.console.say(f"refer-db: nothing is fixed: {error}\n")
        return False
    verb = "would fix" if command.has("--dry-run") else "fixed"
    command.console.say(f"refer-db: {verb} {counted(sum(n for _, n in fixes), 'citation')}\n")
    return True


def _read_documents(command: Command) -> tuple[list[Document], Checker, list[str]]:
    """The documents that the operands name, and a message for each that cannot be read."""
    workspace = Workspace(only_tracked=command.has("--tracked"))
    found: list[Document] = []
    named: list[Document] = []
    unreadable: list[str] = []
    for path in map(os.path.abspath, command.operands or [project_root(os.getcwd()) or os.curdir]):
        try:
            if os.path.isdir(path):
                inside, failures = workspace.documents_in(path)
                found += inside
                unreadable += failures
            elif not workspace.is_excluded(document := workspace.document(path)):
                named.append(document)
        except InputError as error:
            unreadable.append(str(error))
    documents = list(dict.fromkeys(found + workspace.with_included(named, unreadable)))
    checker = Checker(workspace, Library())
    checker.expect(documents)
    return documents, checker, list(dict.fromkeys(unreadable))


def _find_problems(
    documents: list[Document], checker: Checker, command: Command
) -> tuple[list[Diagnostic], int]:
    """All that is wrong, and how many citations were checked."""
    problems: list[Diagnostic] = []
    #: One cause is told once, however many documents it keeps us from checking.
    warnings: dict[tuple[str, str], Diagnostic] = {}
    usage, checked = Usage(), 0
    # No build of ours reads LaTeX's citations, so those are checked only on request.
    names_latex = any(name.endswith(".tex") for name in command.operands)
    for document in documents:
        uses = checker.uses(document)
        if command.has("--unused"):
            usage.add(document, uses, checker)
        if not (names_latex and document.syntax is Syntax.LATEX):
            uses = [use for use in uses if use.cited.markup is not Markup.LATEX]
        checked += len(uses)
        problems += [use.problem for use in uses if use.problem]
        if warning := checker.warning(document):
            warnings.setdefault((document.setup.folder, warning.message), warning)
    problems = [*warnings.values(), *checker.problems_of_libraries(), *problems]
    if not warnings:
        problems += map(_unused_diagnostic, usage.unused())
    return list(dict.fromkeys(problems)), checked


def _unused_diagnostic(record: Record) -> Diagnostic:
    message = f"{quoted(display_key(record))} is never cited"
    return Diagnostic("unused", message, ExactPlace.at(record.place, 1))


def rename(command: Command) -> int:
    """Change a key in a library, and in the documents of the project."""
    path, old_key, new_key = command.operands
    session = Session()
    try:
        with locked(path):
            record = _record_with(old_key, path, command)
            renaming = Renaming(record, new_key, session.roots_for(path), session)
            if not command.has("--force"):
                renaming.require_no_leftovers("; if it is only a word there, give --force")
            changes = saved_changes(renaming.edits, renaming.libraries)
            # With the library last, a run that is killed can simply be started again.
            changes.sort(key=lambda change: os.path.samefile(change[0].start.file, path))
            command.save_all(changes)
    except InputError as error:
        return command.refuse(path, error)
    for place in renaming.leftovers:
        command.console.say(f"refer-db: {place}: {quoted(old_key)} is left as it stands\n")
    names = printable(f"{old_key} is now {new_key}")
    command.tell(f"{names}, in {counted(len(changes), 'file')}\n")
    return 0


def _record_with(key: str, path: str, command: Command) -> Record:
    databases = [command.load(path)] if os.path.isfile(path) else [None]
    if not (databases[0] and is_library(databases[0])):
        raise InputError("it is no library; name the library first, and then the two keys")
    require_decoded(databases[0])
    records = [record for record in databases[0].records() if record.key == key]
    if len(records) != 1:
        raise InputError(
            f"{'several entries have' if records else 'no entry has'} the key {quoted(key)}"
        )
    return records[0]
