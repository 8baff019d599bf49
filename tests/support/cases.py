"""The fixture files of the troff filter. Each holds many cases, which look like this:

    === name: the arguments of refer
    --- input
    standard input
    --- any other name
    a file; after the name may stand an encoding, and one of crlf and cr
    --- output
    standard output
    --- errors
    lines that standard error must hold
    --- status
    the exit status, if it is not 0

Every case can use the database `db`. A control character is written as its picture, such as ␁.
"""

import re
import shlex
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parents[1] / "troff" / "cases"
CONTROLS = {0x2400 + code: code for code in range(32) if code != ord("\n")}
_LINE_ENDS = {"crlf": "\r\n", "cr": "\r"}


class Case(NamedTuple):
    name: str
    arguments: list[str]
    stdin: bytes
    files: dict[str, bytes]
    output: bytes
    errors: list[str]
    status: int


def split_cases(text):
    return re.split(r"(?m)^(?==== )", text)


def parse_case(group, text):
    heading, _, body = text.partition("\n")
    name, _, arguments = heading.removeprefix("=== ").partition(":")
    files = {"db": (FOLDER / "db").read_bytes()}
    _, *parts = re.split(r"(?m)^--- (.*)\n", body)
    for header, written in zip(parts[::2], parts[1::2], strict=True):
        file, *forms = header.split()
        end = next((_LINE_ENDS[form] for form in forms if form in _LINE_ENDS), "\n")
        encoding = next((form for form in forms if form not in _LINE_ENDS), "utf-8")
        files[file] = written.translate(CONTROLS).replace("\n", end).encode(encoding)
    stdin, output, errors, status = (
        files.pop(x, b"") for x in ("input", "output", "errors", "status")
    )
    errors = errors.decode().splitlines()
    return Case(
        f"{group}/{name}", shlex.split(arguments), stdin, files, output, errors, int(status or 0)
    )


def cases_in(path):
    return [parse_case(path.stem, text) for text in split_cases(path.read_text("utf-8"))[1:]]
