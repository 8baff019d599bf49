"""The `refer-db` program."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence

from refer_core.commands.settings import FileName, Settings
from refer_core.databases.database import Database, Record
from refer_core.diagnostics import Diagnostic, InputError, Place, quoted, unknown
from refer_core.documents.names import UniqueNames, natural_key
from refer_core.encoding import decode
from refer_core.formats.bibtex import write_bibtex
from refer_core.formats.checks import check_records
from refer_core.formats.csl import csl_data, write_markup
from refer_core.formats.loading import FORMATS, load_database
from refer_core.formats.records import as_item
from refer_core.programs.console import Console, UsageError, run_program
from refer_core.programs.options import ARGUMENT, parse_options
from refer_core.search.library import Library
from refer_core.search.searcher import Searcher
from refer_core.troff.filter import Filter

_HELP = """\
usage: refer-db convert [OPTION]... --to FORMAT FILE...
       refer-db check [--from FORMAT] FILE...

convert writes databases in another format, and names the fields that it could
not carry over. check lists their mistakes, and exits with 1 if there are any.
The FILE - is standard input.

  --from FORMAT    refer, bibtex, ris, csl-json or endnote (told by content)
  --to FORMAT      refer, bibtex or csl-json
  -o FILE          write to FILE, whole or not at all
  --cited-in DOC   keep only the works that the troff document DOC cites
  -v, --version    print the version
  --help           print this help
"""
_OPTIONS = dict.fromkeys(("--from", "--to", "-o", "--cited-in"), ARGUMENT)
_CHOICES = {"--from": FORMATS, "--to": ("refer", "bibtex", "csl-json")}


class _GivenLibrary(Library):
    """Searches the databases of the command line, in place of those that a document names."""

    def open(self, file: FileName) -> list[Searcher]:  # noqa: ARG002
        return []


def _load(names: list[str], kind: str | None, console: Console) -> Iterator[Database]:
    for name in names:
        if (data := console.read(name)) is not None:
            try:
                yield load_database(Place(name, 1), data, console.report, kind)
            except InputError as error:
                console.report(Diagnostic("unreadable", str(error)))


def _cited(documents: list[str], databases: list[Database], console: Console) -> set[Record]:
    library = _GivenLibrary(console.report)
    for database in databases:
        library.embed(database)
    refer = Filter(Settings(), lambda _: None, console.report, library)
    for name in documents:
        text = decode(console.read(name) or b"").text
        refer.expect(text)
        refer.document(name, text)
    return refer.cited


def _convert(records: list[Record], to: str, console: Console) -> str:
    keys = UniqueNames()
    texts, lost = [], defaultdict[str, list[Record]](list)
    for record in records:
        dropped = record.dropped
        if to == "refer":
            texts.append(record.text.removesuffix("\n") + "\n")
        elif record.has_fields():
            item = as_item(record.text, keys.claim(natural_key(record.text)))
            data = csl_data(item, write_markup) if to == "csl-json" else None
            texts.append(
                json.dumps(data, ensure_ascii=False, indent=2) if data else write_bibtex(item)
            )
            dropped = [*dropped, *item.dropped]
        for field in dict.fromkeys(dropped):
            lost[field].append(record)
    for field, (record, *others) in lost.items():
        more = f", here and in {len(others)} more" if others else ""
        message = f"the field {quoted(field)} is not carried over{more}"
        console.report(Diagnostic("dropped", message, record.place))
    return "[\n" + ",\n".join(texts) + "\n]\n" if to == "csl-json" else "\n".join(texts)


def _check_usage(given: dict[str, str], operands: list[str]) -> None:
    if not operands:
        raise UsageError("say whether to convert or to check")
    if operands[0] not in ("convert", "check"):
        raise UsageError(unknown("action", operands[0], ("convert", "check")))
    for option, choices in _CHOICES.items():
        if given.get(option, choices[0]) not in choices:
            raise UsageError(f"{option}: {unknown('format', given[option], choices)}")
    if operands[0] == "convert" and "--to" not in given:
        raise UsageError("give --to refer, --to bibtex or --to csl-json")
    if operands[0] == "check" and given.keys() - {"--from"}:
        raise UsageError("check takes no option but --from")
    if len(operands) == 1:
        raise UsageError(f"name the files to {operands[0]}")


def _run(console: Console, arguments: Sequence[str]) -> int:
    options, operands = parse_options(arguments, _OPTIONS)
    if console.describe(dict(options), _HELP):
        return 0
    given = dict(options)
    _check_usage(given, operands)
    console.findings = operands[0] == "check"
    databases = list(_load(operands[1:], given.get("--from"), console))
    records = [record for database in databases for record in database.records()]
    if operands[0] == "check":
        for problem in check_records(records):
            console.report(problem)
        return int(bool(console.codes))
    if documents := [value for option, value in options if option == "--cited-in"]:
        cited = _cited(documents, databases, console)
        records = [record for record in records if record in cited]
    data = _convert(records, given["--to"], console).encode()
    if given.get("-o", "-") == "-":
        console.write(data)
    elif console.status:
        console.say(
            f"refer-db: '{given['-o']}' is left as it was, since a file could not be read\n"
        )
    elif not console.save(given["-o"], data):
        return 1
    return console.status


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `refer-db`."""
    return run_program("refer-db", _run, arguments)
