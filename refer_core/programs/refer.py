"""The `refer` program."""

import re
from collections.abc import Callable, Sequence

from refer_core.commands.interpreter import Interpreter
from refer_core.commands.settings import Settings
from refer_core.console import Console, UsageError, run_program
from refer_core.diagnostics import NOWHERE, InputError, Place, quoted
from refer_core.programs.options import ARGUMENT, FLAG, parse_options
from refer_core.sources.source_file import SourceFile, decode_troff, encode

_HELP = """\
usage: refer [OPTION]... [FILE]...

Copy troff documents to standard output, with a label for each citation between
.[ and .], and its reference for the macro package to print.

  -p FILE          search the database FILE
  -n               do not search $REFER or the default database
  -i[FIELDS]       do not search these fields (initially XYZ)
  -t N             let keywords of N or more letters match a word's start (6)
  -e               accumulate references into a list
  -s[SPEC]         accumulate, and sort by SPEC (AD)
  -a[N]            put the surname first for the first N authors (all)
  -c[FIELDS]       set these fields in capitals and small capitals
  -f N             number the references from N
  -k[FIELD]        label with FIELD (L)
  -l[M][,N]        label with M letters of the surname and N digits of the year
  -S               label as (Author, year)
  -b               write no labels
  -P               move punctuation to after the label
  -B[FIELD.MACRO]  list the databases FILE..., with FIELD as annotation (X.AP)
  -C               recognise .R1 and .R2 whatever follows them
  -R               do not recognise .R1 and .R2
  -V               check indexes (which is always done)
  --style NAME     a bundled style such as author-year, or a CSL style such as apa
  --database-encoding NAME  the encoding of databases that are not in UTF-8
  --encoding NAME  write this encoding (the document's own)
  --strict         exit with 1 after any warning
  -v, --version    print the version
  --help           print this help
"""

_Commands = list[list[str]]


def _match_or_refuse(pattern: str, value: str, wanted: str) -> re.Match[str]:
    if found := re.fullmatch(pattern, value):
        return found
    raise InputError(f"{quoted(value)} is not {wanted}")


def _author_date_commands(value: str) -> _Commands:
    letters, digits = _match_or_refuse("([0-9]*)(?:,([0-9]*))?", value, "of the form M,N").groups()
    return [
        ["label", f"A.n{'+' + letters if letters else ''}D.y{'-' + digits if digits else ''}%a"]
    ]


def _annotate_commands(value: str) -> _Commands:
    field, _, macro = value.partition(".") if value else ("X", ".", "AP")
    # GNU refer takes any other form to mean that there is no annotation.
    annotate = [["annotate", field, macro]] if len(field) == 1 and macro else []
    return [*annotate, ["no-label-in-reference"]]


#: What each option takes, and the commands that it stands for.
_OPTIONS: dict[str, tuple[str, Callable[[str], _Commands]]] = {
    "-a": ("[0-9]+", lambda n: [["reverse", "A" + _match_or_refuse("[0-9]*", n, "a number")[0]]]),
    "-b": (FLAG, lambda _: [["no-label-in-text"], ["no-label-in-reference"]]),
    "-B": (r"[A-Za-z]\.\S{1,2}|[A-Z]\.[A-Z]+", _annotate_commands),
    "-c": ("[A-Z]+", lambda fields: [["capitalize", fields]]),
    "-C": (FLAG, lambda _: [["compatible"]]),
    "-e": (FLAG, lambda _: [["accumulate"]]),
    "-f": (ARGUMENT, lambda n: [["label", "%" + _match_or_refuse("[0-9]+", n, "a number")[0]]]),
    "-i": ("[A-Z]+", lambda fields: [["search-ignore", fields]]),
    "-k": (
        "[A-Za-z]",
        lambda x: [
            ["label", (_match_or_refuse("[A-Za-z]?", x, "a field letter")[0] or "L") + "~%a"]
        ],
    ),
    "-l": ("[0-9]*,[0-9]*|[0-9]+", _author_date_commands),
    "-n": (FLAG, lambda _: [["no-default-database"]]),
    "-p": (ARGUMENT, lambda file: [["database", file]]),
    "-P": (FLAG, lambda _: [["move-punctuation"]]),
    "-R": (FLAG, lambda _: []),
    "-s": (r"(?:[A-Z.](?:\+|[0-9]*))+", lambda spec: [["sort", spec or "AD"]]),
    "-S": (
        FLAG,
        lambda _: [["label", "(A.n|Q) ', ' (D.y|D)"], ["bracket-label", " (", ")", "; "]],
    ),
    "-t": (ARGUMENT, lambda length: [["search-truncate", length]]),
    "-V": (FLAG, lambda _: []),
    "--database-encoding": (ARGUMENT, lambda name: [["database-encoding", name]]),
    "--encoding": (ARGUMENT, lambda name: [["output-encoding", name]]),
    "--strict": (FLAG, lambda _: []),
    "--style": (ARGUMENT, lambda name: [["style", name]]),
}


def option_settings(options: list[tuple[str, str]], console: Console) -> Settings:
    """The settings that `options` stand for. Those that the others depend on come first."""
    interpreter = Interpreter(Settings(), console.report, lambda _: None)
    for option, value in sorted(
        options, key=lambda given: given[0] not in ("--style", "--database-encoding")
    ):
        try:
            for command in _OPTIONS[option][1](value):
                interpreter.execute(command, NOWHERE)
        except InputError as error:
            raise UsageError(f"{option}: {error}") from error
    return interpreter.settings


class _Output:
    """Collects text, and writes it in the encoding that was in force when it came."""

    _BATCH = 1 << 18

    def __init__(self, console: Console) -> None:
        self._console = console
        self._texts: list[str] = []
        self._length = 0
        self._encoding = "ascii"

    def write(self, text: str, encoding: str) -> None:
        if encoding != self._encoding or self._length > self._BATCH:
            self.flush()
            self._encoding = encoding
        self._texts.append(text)
        self._length += len(text)

    def flush(self) -> None:
        self._console.write(encode("".join(self._texts), self._encoding))
        self._texts, self._length = [], 0


def _run(console: Console, arguments: Sequence[str]) -> int:
    options, names = parse_options(arguments, {name: x[0] for name, x in _OPTIONS.items()})
    if console.describe(dict(options), _HELP):
        return 0
    # Imported only now that the garbage collector is off, which saves a twentieth of a short run.
    from refer_core.troff.filter import Filter

    given = dict(options)
    settings = option_settings(options, console)
    inputs = [(name, data) for name in names or ["-"] if (data := console.read(name)) is not None]
    legacy = settings.database_encoding if "-B" in given else ""
    texts = [decode_troff(data, legacy) for _, data in inputs]
    shared = next((x.encoding for x in texts if x.encoding != "ascii"), "ascii")

    output = _Output(console)

    def write(text: str) -> None:
        output.write(text, refer.settings.output_encoding or refer.encoding)

    refer = Filter(settings, write, console.report)
    refer.encoding = shared
    for text, _ in texts:
        refer.expect(text)
    # All are loaded first, since one BibTeX file may use the strings of another.
    databases = [
        refer.lookups.load(SourceFile(Place(name, 1), data, legacy)) if "-B" in given else None
        for name, data in inputs
    ]
    for (name, _), (text, own), listed in zip(inputs, texts, databases, strict=True):
        if own != "ascii" or shared != "ascii":
            refer.encoding = shared if own == "ascii" else own
        if "-B" in given:
            refer.bibliography([listed] if listed else [])
        else:
            refer.document(name, text, commands="-R" not in given)
    refer.finish()
    output.flush()
    return 1 if "--strict" in given and console.codes else console.status


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `refer`."""
    return run_program("refer", _run, arguments)
