"""`refer-db add`."""

import os
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from refer_core.console import Console, UsageError
from refer_core.diagnostics import InputError, printable
from refer_core.library.database import Database, Record
from refer_core.library.formats.loading import format_by_ending
from refer_core.library.keys import RecordKeys, records_with_key
from refer_core.programs.db.command import Command, records_of
from refer_core.tools.editing.adding import (
    IdentifierHolder,
    Outcome,
    holders_by_identifier,
    left_out_by_tidying,
    plan_adding,
)
from refer_core.tools.editing.editor import REGISTRY
from refer_core.tools.editing.library_file import edit_library, is_library, open_editor
from refer_core.tools.projects.neighbours import LibraryProject
from refer_core.works.identifiers import (
    Identifier,
    NoResponse,
    Registered,
    Response,
    read_identifier,
)
from refer_core.works.work import Work


class _WantedWork(NamedTuple):
    """One work that the writer has asked for, as far as we have got with it."""

    name: str  #: What to call it in a message.
    state: Identifier | Work | Outcome
    left_out: Sequence[str] = ()  #: What its file says, and a new entry will not.
    is_cited: bool = False  #: Whether a document cites it by its identifier.


def add(command: Command) -> int:
    """Append works to a library, and print the key of each."""
    console, (path, *wanted) = command.console, command.operands
    if not (wanted or command.has("--cited-in")):
        raise UsageError("name the library, and what to add to it")
    try:
        _require_library_first(path)
        editor = open_editor(path, command.encoding)
        known = holders_by_identifier(editor)
        requests = [each for what in wanted for each in _wanted_works(what, known, command)]
        requests += _cited_works(editor.database, command)
        requests = _with_responses(requests, known, console)
        works = [each.state for each in requests if isinstance(each.state, Work)]
        keys_in_use = LibraryProject(path).keys_in_use(wanted) if works else set()
        plan = partial(plan_adding, works=works, keys_in_use=keys_in_use)
        outcomes = iter(
            edit_library(path, command.encoding, plan, command.show_diff) if works else ()
        )
    except InputError as error:
        return command.refuse(path, error)
    has_failed = bool(console.status or "database" in console.codes)
    for name, state, left_out, is_cited in requests:
        key, remark, is_new = state if isinstance(state, Outcome) else next(outcomes)
        if is_cited and key and not is_new:
            remark, has_failed = f"{remark}; that entry lacks the identifier, so cite its key", True
        if is_new and left_out:
            console.say(f"refer-db: {name}: left out: {printable(', '.join(left_out))}\n")
        if remark:
            console.say(f"refer-db: {name}: {remark}\n" if name else f"refer-db: {remark}\n")
        if key:
            command.tell(f"{printable(key)}\n")
        has_failed |= not key
    return int(has_failed)


def _require_library_first(path: str) -> None:
    """Refuse an identifier in the library's place, so that no file is made with its name."""
    try:
        identifier = read_identifier(path)
    except InputError:
        return
    if not (os.path.exists(path) or format_by_ending(path)):
        raise InputError(f"it is no library, but the work {identifier}; name the library first")


def _works_in_file(name: str, command: Command) -> list[_WantedWork]:
    databases = command.databases([name])
    if name != "-" and databases and command.console.inputs[-1].is_at(command.operands[0]):
        return [_WantedWork(name, Outcome("", "it is the library itself"))]
    if not all(map(is_library, databases)):
        return [_WantedWork(name, Outcome("", "it is no library, so nothing of it is added"))]
    records = command.decoded(list(filter(Record.has_fields, records_of(databases))))
    tables, requests = list(map(RecordKeys, databases)), []
    for record in records:
        work = record.work
        # A subject in `%K` is no key, and neither is one that an earlier entry has.
        work.key = record.key if records_with_key(record.key, tables)[:1] == [record] else ""
        requests.append(_WantedWork(str(record.place), work, left_out_by_tidying(work)))
    return requests


def _wanted_works(
    what: str, known: dict[Identifier, IdentifierHolder], command: Command
) -> list[_WantedWork]:
    """The works that one operand asks for: those of a file, or that of an identifier."""
    if what == "-" or os.path.isfile(what):
        return _works_in_file(what, command)
    try:
        identifier = read_identifier(what)
    except InputError as error:
        return [_WantedWork("", Outcome("", str(error)))]
    name = printable(str(identifier))
    if identifier in known and known[identifier].is_sure:
        return [_WantedWork(name, Outcome(known[identifier].key, "it is there already"))]
    return [_WantedWork(name, identifier)]


def _cited_works(library: Database, command: Command) -> list[_WantedWork]:
    """The identifiers that the documents of `--cited-in` cite, and no library has."""
    if not (documents := command.values("--cited-in")):
        return []
    from refer_core.programs.db.cited_in import lacking_identifiers

    lacking = lacking_identifiers(documents, library, command.console)
    return [_WantedWork(printable(str(each)), each, is_cited=True) for each in lacking]


def _with_responses(
    requests: list[_WantedWork], known: dict[Identifier, IdentifierHolder], console: Console
) -> list[_WantedWork]:
    """`requests`, with a work or a failure in place of each identifier."""
    identifiers = [each.state for each in requests if isinstance(each.state, Identifier)]
    if not identifiers:
        return requests
    from refer_core.tools.services.registry import Registry

    responses = Registry(console.progress).look_up(identifiers)
    return [
        each._replace(
            state=_from_response(each.name, responses[each.state], known.get(each.state), console)
        )
        if isinstance(each.state, Identifier)
        else each
        for each in requests
    ]


def _from_response(
    name: str, response: Response, holder: IdentifierHolder | None, console: Console
) -> Work | Outcome:
    """The registered work, after telling of any notice; or the outcome if there is none."""
    if isinstance(response, NoResponse) and holder:
        return Outcome(
            holder.key, f"an entry has it; could not ask for its record: {response.reason}"
        )
    if isinstance(response, NoResponse):
        return Outcome("", f"could not ask for it: {response.reason}")
    if not isinstance(response, Registered):
        return Outcome("", f"it does not exist, says {response.registry}")
    for notice in response.notices:
        console.say(f"refer-db: {name}: take care, this work has a notice of {notice.kind}\n")
    if doi := printable(response.published_as):
        console.say(f"refer-db: {name}: this preprint has been published as doi:{doi}\n")
    response.work.source_format = REGISTRY
    return response.work
