"""The command lines of GNU's programs, whose optional arguments `argparse` cannot read."""

import os
import re
import sys
from collections.abc import Mapping, Sequence

from refer_core.console import UsageError
from refer_core.diagnostics import quoted, unknown

#: What an option takes: nothing, an argument, or else (any other string) an optional argument.
#: That string is a pattern, which a separate word must match if it is to be the argument.
FLAG, ARGUMENT = "", "required"
_EVERY_PROGRAM = {"-v": FLAG, "--version": FLAG, "--help": FLAG}


def parse_options(
    arguments: Sequence[str], options: Mapping[str, str]
) -> tuple[list[tuple[str, str]], list[str]]:
    """The options given, each with its argument, and the operands."""
    options = {**options, **_EVERY_PROGRAM}
    given, operands = [], list[str]()
    words = list(reversed(arguments))
    while words:
        word = words.pop()
        if word == "--":
            operands += reversed(words)
            break
        if word == "-" or not word.startswith("-"):
            operands.append(word)
            continue
        long = word.startswith("--")
        option, value = word.partition("=")[::2] if long else (word[:2], word[2:])
        if option not in options:
            raise UsageError(
                unknown("option", option, [x for x in options if x.startswith("--")])
                if long
                else f"unknown option {quoted(option)}"
            )
        takes = options[option]
        if takes == FLAG and value:
            if long or value.startswith("-"):
                raise UsageError(f"the option {option} takes no argument")
            words.append("-" + value)
            value = ""
        elif takes == ARGUMENT and not value:
            if not words:
                raise UsageError(f"the option {option} needs an argument")
            value = words.pop()
        elif takes != FLAG and not value and words and _is_argument(words[-1], takes):
            value = words.pop()
        given.append((option, value))
    return given, with_wildcards_expanded(operands)


def with_wildcards_expanded(operands: list[str]) -> list[str]:
    """On Windows, the files that `*.bib` names, since its shells leave that to the program."""
    if not sys.platform.startswith("win") or not operands:
        return operands
    from glob import glob

    found = (sorted(glob(x.replace("[", "[[]"))) if re.search("[*?]", x) else [] for x in operands)
    return [name for x, names in zip(operands, found, strict=True) for name in names or [x]]


def _is_argument(word: str, pattern: str) -> bool:
    return (
        not word.startswith("-") and bool(re.fullmatch(pattern, word)) and not os.path.exists(word)
    )
