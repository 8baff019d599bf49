"""`refer-db verify`."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

from refer_core.console import UsageError
from refer_core.diagnostics import InputError, printable
from refer_core.library.database import Record
from refer_core.library.journals import ABBREVIATION, NAME, journal_key, lacks_abbreviation
from refer_core.library.keys import display_key
from refer_core.programs.db.cited_in import cited_records
from refer_core.programs.db.command import Command, counted, records_of
from refer_core.tools.checking.fingerprint import year_of
from refer_core.tools.checking.verification import Finding, findings, is_same_work
from refer_core.tools.editing.adding import plan_facts
from refer_core.tools.editing.library_file import edit_library
from refer_core.tools.services.registry import Registry
from refer_core.works.identifiers import (
    ARXIV,
    DOI,
    Identifier,
    NoResponse,
    Registered,
    Response,
    identifiers_of,
)
from refer_core.works.work import Work

#: The exit status if nothing was found wrong, but not everything could be checked.
COULD_NOT_CHECK = 3
#: The kinds of finding that say nothing against an entry.
_UNCHECKED, _NOT_FOUND, _SUGGESTION = "unchecked", "not-found", "suggestion"
#: What `--fix` adds to an entry: a text for each of CSL's variables.
_Facts = dict[str, str]
_FACT_NAMES = {"DOI": "DOI", ABBREVIATION: "abbreviation"}
_NO_FAULT = (_UNCHECKED, _NOT_FOUND, _SUGGESTION)


def verify(command: Command) -> int:
    """Compare each work with its registered record, and print what differs."""
    console = command.console
    if command.has("--dry-run") and not command.has("--fix"):
        raise UsageError("--dry-run goes with --fix")
    databases = command.databases(command.libraries("verify"))
    records = list(filter(Record.has_fields, records_of(databases)))
    if documents := command.values("--cited-in"):
        cited = cited_records(documents, databases, console)
        records = [record for record in records if record in cited]
    results, facts = _verify_records(
        command.decoded(records), Registry(console.progress, whole=False), command
    )
    console.progress("")
    for record, found in results.items():
        if found:
            found[:] = [x for x in found if not command.accepts(record, f"{x.kind}: {x.message}")]
    tally = Counter(map(_outcome_of, results.values()))
    rows = [(record, each) for record, found in results.items() for each in found or ()]
    if command.has("--json"):
        command.tell(json.dumps([_as_data(*row) for row in rows], indent=2) + "\n")
        console.say(_summary_line(tally))
    else:
        lines = [
            f"{record.place}: {_printable_key(record)}: {each.message}\n" for record, each in rows
        ]
        command.tell("".join([*lines, _summary_line(tally)]))
    has_refused = command.has("--fix") and _write_facts(facts, command)
    if tally["faulty"] or console.status or has_refused:
        return 1
    is_whole = all(database.is_whole for database in databases)
    return COULD_NOT_CHECK if tally[_UNCHECKED] or tally[_NOT_FOUND] or not is_whole else 0


def _write_facts(facts: dict[Record, _Facts], command: Command) -> int:
    """Put each fact into its entry, and return the exit status."""
    status = 0
    for path in dict.fromkeys(record.place.file for record in facts):
        own = {record: each for record, each in facts.items() if record.place.file == path}
        try:
            edit_library(path, command.encoding, partial(plan_facts, facts=own), command.show_diff)
        except InputError as error:
            status = command.refuse(path, error)
        else:
            verb = "would get" if command.show_diff else "has got"
            tally = Counter(_FACT_NAMES[variable] for each in own.values() for variable in each)
            what = " and ".join(counted(count, name) for name, count in sorted(tally.items()))
            command.console.say(f"refer-db: {path} {verb} {what}\n")
    return status


def _verify_records(
    records: list[Record], registry: Registry, command: Command
) -> tuple[dict[Record, list[Finding] | None], dict[Record, _Facts]]:
    """Each record's findings, or None if there is no way to check it; and what `--fix` may add."""
    works = {record: record.work for record in records}
    identifiers = {record: _identifiers_to_check(work) for record, work in works.items()}
    responses = registry.look_up(each for found in identifiers.values() for each in found)
    results: dict[Record, list[Finding] | None] = dict.fromkeys(works)
    facts: dict[Record, _Facts] = {}
    for number, (record, work) in enumerate(works.items()):
        answers: Sequence[Response] = [responses[x] for x in identifiers[record]]
        if answers:
            found = _compare_with_registries(work, {x: responses[x] for x in identifiers[record]})
        elif command.has("--search") and work.plain("title"):
            command.console.progress(f"searching Crossref: {number} of {len(works)}")
            found, answers = _search_by_title(work, registry)
        else:
            continue
        results[record] = found
        if lacking := _facts_to_add(record, found, answers):
            facts[record] = lacking
    return results, facts


def _facts_to_add(record: Record, found: list[Finding], answers: Sequence[Response]) -> _Facts:
    """The one DOI that a search has found, and the journal's abbreviation, if nothing differs."""
    if [each.kind for each in found] not in ([], [_SUGGESTION]):
        return {}
    facts = {"DOI": found[0].registered} if found else {}
    if record.database.is_imported and lacks_abbreviation(record.work):
        registered = (x.work.plain(ABBREVIATION) for x in answers if isinstance(x, Registered))
        own = journal_key(record.work.plain(NAME))
        if short := next((x for x in registered if journal_key(x) not in ("", own)), ""):
            facts[ABBREVIATION] = printable(short)
    return facts


def _identifiers_to_check(work: Work) -> list[Identifier]:
    """The DOI that arXiv gives a paper holds its id, so the id need not be asked as well."""
    found = identifiers_of(work)
    doi = found[0].value if found and found[0].kind == DOI else ""
    return [x for x in found if not (x.kind == ARXIV and doi.endswith(f"/arxiv.{x.value}"))]


def _compare_with_registries(work: Work, responses: dict[Identifier, Response]) -> list[Finding]:
    """The findings for a work. Registries differ a little, so a fact that any confirms is right."""
    found = [
        list(_findings_for(work, identifier, response))
        for identifier, response in responses.items()
    ]
    witnesses = [
        {each.kind for each in own}
        for own, (identifier, response) in zip(found, responses.items(), strict=True)
        if isinstance(response, Registered) and not identifier.is_preprint
    ]
    kept: dict[tuple[str, str], Finding] = {}
    for each in (each for own in found for each in own):
        is_fact = each.kind in ("author", "title", "year", "journal", "volume", "pages")
        if not is_fact or all(kinds & {each.kind, "other-work"} for kinds in witnesses):
            kept.setdefault((each.kind, "" if is_fact else each.message), each)
    return list(kept.values())


def _findings_for(work: Work, identifier: Identifier, response: Response) -> Iterator[Finding]:
    name = printable(str(identifier))
    if isinstance(response, Registered):
        yield from findings(work, identifier, response)
    elif isinstance(response, NoResponse):
        yield Finding(_UNCHECKED, f"could not check {name}: {response.reason}")
    else:
        yield Finding("no-such-identifier", f"{name} does not exist, says {response.registry}")


def _search_by_title(work: Work, registry: Registry) -> tuple[list[Finding], list[Registered]]:
    """The findings for a work that has no identifier, and the records that seem to be its own."""
    people = work.lead_people
    year = str(year_of(work) or "")
    words = " ".join([work.plain("title"), *(name.family for name in people[:3]), year]).strip()
    hits = registry.search(words)
    if isinstance(hits, NoResponse):
        return [Finding(_UNCHECKED, f"could not check: {hits.reason}")], []
    same = {printable(hit.work.plain("DOI")): hit for hit in hits if is_same_work(work, hit)}
    if dois := list(filter(None, same)):
        suggestions = [Finding(_SUGGESTION, f"its DOI seems to be {doi}", doi) for doi in dois]
        differences = findings(work, Identifier(DOI, dois[0].lower()), same[dois[0]])
        return [*suggestions, *differences], [same[doi] for doi in dois]
    return [Finding(_NOT_FOUND, "not found at Crossref, which lacks many real works")], []


def _outcome_of(found: list[Finding] | None) -> str:
    if found is None:
        return "unidentified"
    kinds = {each.kind for each in found}
    if kinds.difference(_NO_FAULT):
        return "faulty"
    return next((kind for kind in (_UNCHECKED, _NOT_FOUND) if kind in kinds), "sound")


def _summary_line(tally: Counter[str]) -> str:
    reasons = {
        "unidentified": "with no identifier",
        _UNCHECKED: "with no answer",
        _NOT_FOUND: "not found",
    }
    why = ", ".join(f"{tally[kind]} {words}" for kind, words in reasons.items() if tally[kind])
    checked, left = tally["sound"] + tally["faulty"], sum(tally[kind] for kind in reasons)
    line = f"{checked} checked, {tally['faulty']} with findings; {left} not checked"
    return f"{line} ({why})\n" if why else f"{line}\n"


def _printable_key(record: Record) -> str:
    return printable(display_key(record))


def _as_data(record: Record, finding: Finding) -> dict[str, object]:
    return {
        "file": record.place.file,
        "line": record.place.line,
        "key": _printable_key(record),
        **finding._asdict(),
    }
