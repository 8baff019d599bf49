"""The `refer-db` program."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence

from refer_core.checking.mistakes import check_records
from refer_core.console import Console, UsageError, run_program
from refer_core.databases.database import Database, Record
from refer_core.databases.problems import RecordProblems
from refer_core.diagnostics import Diagnostic, InputError, Place, unknown
from refer_core.formats.exporting import EXPORT_FORMATS, export
from refer_core.formats.loading import FORMATS, detect_format, load_database, use_together
from refer_core.programs.options import ARGUMENT, parse_options
from refer_core.search.lookups import Lookups
from refer_core.sources import files
from refer_core.sources.encoding import decode, input_encoding
from refer_core.sources.source_file import SourceFile
from refer_core.styles import catalogue
from refer_core.troff.cited import CitationReader

_HELP = """\
usage: refer-db convert [OPTION]... --to FORMAT FILE...
       refer-db check [OPTION]... FILE...
       refer-db styles [WORD]...

convert writes databases in another format, and names the fields that it could
not carry over. check lists their mistakes, and exits with 1 if there are any.
The FILE - is standard input. styles lists the styles that have every WORD.

  --from FORMAT    refer, bibtex, ris, csl-json, csl-yaml, endnote or pubmed
  --database-encoding NAME  the encoding of files that are not Unicode
  --to FORMAT      refer, bibtex or csl-json
  -o FILE          write to FILE, unless a work would be lost
  --cited-in DOC   keep only the works that the troff document DOC cites
  -v, --version    print the version
  --help           print this help
"""
_READING = ("--from", "--database-encoding")
_OPTIONS = dict.fromkeys((*_READING, "--to", "-o", "--cited-in"), ARGUMENT)
_CHOICES = {"--from": FORMATS, "--to": EXPORT_FORMATS}
_ACTIONS = ("convert", "check", "styles")


def _load(names: list[str], given: dict[str, str], console: Console) -> Iterator[Database]:
    kind, encoding = (given.get(option, "") for option in _READING)
    for name in names:
        if (data := console.read(name)) is None:
            continue
        try:
            source = SourceFile(Place(name, 1), data, encoding)
            database = load_database(source, kind)
            seems = detect_format(name, source.clean_bytes()) if kind else ""
        except InputError as error:
            console.report(Diagnostic("unreadable", str(error)))
            continue
        for problem in database.problems:
            console.report(problem)
        # EndNote's export looks like refer's format, but starts each record with its type.
        is_endnote = {kind, seems} == {"endnote", "refer"} and b"%0" in data.replace(b"\0", b"")
        if seems != kind and database.is_whole and not is_endnote and not database.is_empty():
            message = f"this file is read as {kind}, but seems to be {seems}"
            console.report(Diagnostic("database", message, Place(name, 1)))
            database.is_whole = False
        yield database


def _cited(documents: list[str], databases: list[Database], console: Console) -> set[Record]:
    """The records that troff documents cite. A citation that finds none is reported."""
    lookups = Lookups(console.report)
    lookups.problems = RecordProblems(lambda _: None)  # They have all been reported.
    for database in databases:
        lookups.embed(database)
    reader = CitationReader(lookups, console.report)
    cited: set[Record] = set()
    for name in documents:
        data = console.read(name) or b""
        try:
            files.require_text(name, data)
        except InputError as error:
            console.report(Diagnostic("unreadable", str(error)))
        cited.update(reader.in_document(name, decode(data).text))
    return cited


def _check_usage(given: dict[str, str], operands: list[str]) -> None:
    if not operands:
        raise UsageError("say whether to convert or to check, or to list the styles")
    action = operands[0]
    if action not in _ACTIONS:
        raise UsageError(unknown("action", action, _ACTIONS))
    for option, choices in _CHOICES.items():
        if given.get(option, choices[0]) not in choices:
            raise UsageError(f"{option}: {unknown('format', given[option], choices)}")
    if action == "convert" and "--to" not in given:
        raise UsageError("give --to refer, --to bibtex or --to csl-json")
    if action == "check" and given.keys() - set(_READING):
        raise UsageError("check takes no option but --from and --database-encoding")
    if action == "styles" and given:
        raise UsageError("styles takes no option")
    if action != "styles" and len(operands) == 1:
        raise UsageError(f"name the files to {action}")


def _list_styles(words: list[str], console: Console) -> int:
    found = list(catalogue.matching_styles(words))
    console.write("".join(f"{name:<24} {title}\n" for name, title in found).encode())
    if not catalogue.is_installed():
        console.say(f"refer-db: for the CSL styles, {catalogue.INSTALL}\n")
    elif not found:
        console.say("refer-db: no style has all these words in its name or title\n")
    return 0 if found else 1


def _why_not_saved(
    target: str,
    databases: list[Database],
    records: list[Record],
    console: Console,
    *,
    copies_refer_text: bool,
) -> str:
    """What the writer would lose if `target` were replaced, or "" if nothing.

    `copies_refer_text` says that the remarks of a database in refer's format are written too.
    """
    if console.status:
        return "a file could not be read"
    if broken := next((each for each in databases if not each.is_whole), None):
        return f"not all of '{broken.start.file}' could be read"
    if not any(record.has_fields() for record in records):
        return "there is no work to write"
    replaced = [x for x in databases if os.path.realpath(x.start.file) == os.path.realpath(target)]
    if replaced and console.codes - {"key", "latex"}:
        return "it is an input, and some of it would be lost; give another name"
    for database in replaced:
        is_copied = copies_refer_text and not database.is_imported
        if not is_copied and (place := database.first_remark()):
            lost = f"its comments, strings or links would be lost, as at line {place.line}"
            return f"it is an input, and {lost}; give another name"
    return ""


def _convert(options: list[tuple[str, str]], databases: list[Database], console: Console) -> int:
    given = dict(options)
    records = [record for database in databases for record in database.records()]
    if documents := [value for option, value in options if option == "--cited-in"]:
        cited = _cited(documents, databases, console)
        records = [record for record in records if record in cited]
        if not records:
            console.say("refer-db: --cited-in finds no citation of these databases\n")
    data = export(records, given["--to"], console.report).encode("utf-8", "replace")
    target = given.get("-o", "-")
    if target == "-":
        console.write(data)
        return console.status
    copies = given["--to"] == "refer" and not documents
    if reason := _why_not_saved(target, databases, records, console, copies_refer_text=copies):
        console.say(f"refer-db: '{target}' is left as it was, since {reason}\n")
        return 1
    return 0 if console.save(target, data) else 1


def _run(console: Console, arguments: Sequence[str]) -> int:
    options, operands = parse_options(arguments, _OPTIONS)
    if console.describe(dict(options), _HELP):
        return 0
    given = dict(options)
    _check_usage(given, operands)
    action, *names = operands
    if action == "styles":
        return _list_styles(names, console)
    if "--database-encoding" in given:
        try:
            given["--database-encoding"] = input_encoding(given["--database-encoding"])
        except InputError as error:
            raise UsageError(f"--database-encoding: {error}") from error
    console.findings = action == "check"
    databases = list(_load(names, given, console))
    use_together(databases)
    problems = RecordProblems(console.report)
    for database in databases:
        problems.of_whole_file(database)
    if action == "convert":
        return _convert(options, databases, console)
    for problem in check_records(record for each in databases for record in each.records()):
        console.report(problem)
    return int(bool(console.codes))


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `refer-db`."""
    return run_program("refer-db", _run, arguments)
