r"""The macros of a file's `@preamble`, and taking the arguments of a command.

After `\newcommand{\gene}[1]{\emph{#1}}`, the text `\gene{lacZ}` expands to `\emph{lacZ}`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from refer_core.diagnostics import InputError
from refer_core.library.formats.latex.tables import is_built_in
from refer_core.regexes import lazy_regex

#: A macro can call itself, or double its text. One field may take this many expansions,
MAX_EXPANSIONS = 1000
#: and grow by this many characters.
MAX_GROWTH = 100_000

_DEFINITION = lazy_regex(
    r"\\((?:re)?newcommand|providecommand|DeclareRobustCommand|[gex]?def)\*?\s*\{?\s*"
    r"\\([A-Za-z]+)\s*}?\s*(?:\[([0-9])](?:\[([^]]{0,200})])?|((?:#[0-9])*)(\\[A-Za-z]+)?)\s*(?=\{)"
    r"|\\(?P<kind>let|font)\s*\\(?P<new>[A-Za-z]+)\s*=?\s*(?P<old>\\?[A-Za-z]+)"
)
_COMMAND = lazy_regex(r"\\(?:([A-Za-z]+)|.)")


def take_argument(latex: str, position: int) -> tuple[str, int]:
    """The group or the one token at `position`, and where it ends."""
    while latex.startswith(" ", position):
        position += 1
    if not latex.startswith("{", position):
        command = _COMMAND.match(latex, position)
        end = command.end() if command else min(position + 1, len(latex))
        return latex[position:end], end
    depth = 0
    for found in re.compile(r"\\.|[{}]").finditer(latex, position):
        depth += (found[0] == "{") - (found[0] == "}")
        if not depth:
            return latex[position + 1 : found.start()], found.end()
    return latex[position + 1 :], len(latex)


def take_option(latex: str, position: int) -> tuple[str | None, int]:
    """The argument in square brackets at `position`, if there is one, and where it ends."""
    found = re.compile(r"\[([^]]{0,200})]").match(latex, position)
    return (found[1], found.end()) if found else (None, position)


class _Macro(NamedTuple):
    """One definition."""

    body: str
    count_of_arguments: int = 0
    default: str | None = None  #: That of an optional first argument.
    closer: str | None = None  #: The command that ends its last argument, in place of braces.


class Macros:
    """A set of definitions. Later ones replace earlier ones."""

    def __init__(self, preambles: Iterable[str] = ()) -> None:
        self._definitions: dict[str, _Macro] = {}
        for latex in preambles:
            position = 0
            while found := _DEFINITION.search(latex, position):
                command, name, count, default, parameters, closer = found.groups()[:6]
                if found["kind"]:  # Another name for a command, or one for a font, which we lack.
                    name, position = found["new"], found.end()
                    macro = _Macro(found["old"] if found["kind"] == "let" else "")
                else:
                    body, position = take_argument(latex, found.end())
                    macro = _Macro(
                        body, int(count or (parameters or "").count("#")), default, closer
                    )
                taken = name in self._definitions or is_built_in(name)
                if not (taken and command in ("providecommand", None)):
                    self._definitions[name] = macro

    def expand(self, latex: str) -> str:
        """`latex` with each macro replaced by its text. Past a limit, raise an `InputError`."""
        position, expansions, longest = 0, 0, len(latex) + MAX_GROWTH
        while self._definitions and (found := _COMMAND.search(latex, position)):
            position = found.end()
            if found[1] not in self._definitions:
                continue
            text, end = self._expansion(found[1], latex, position)
            latex, position = latex[: found.start()] + text + latex[end:], found.start()
            expansions += 1
            if expansions > MAX_EXPANSIONS or len(latex) > longest:
                raise InputError(
                    f"the macro \\{found[1]} goes past the limit of {MAX_EXPANSIONS} expansions "
                    f"or {MAX_GROWTH} characters, so it is not expanded"
                )
        return latex

    def _expansion(self, name: str, latex: str, position: int) -> tuple[str, int]:
        body, count, default, closer = self._definitions[name]
        while latex.startswith(" ", position):
            position += 1
        arguments = []
        if default is not None:
            option, position = take_option(latex, position)
            arguments.append(default if option is None else option)
        while len(arguments) < count:
            end = latex.find(closer, position) if closer and len(arguments) == count - 1 else -1
            if closer and end >= 0:
                argument, position = latex[position:end], end + len(closer)
            else:
                argument, position = take_argument(latex, position)
            arguments.append(argument)
        if body.count("#") * max(map(len, arguments), default=0) > MAX_GROWTH:
            raise InputError(f"the macro \\{name} goes past the limit of {MAX_GROWTH} characters")
        text = re.sub("#([1-9])", lambda x: "".join(arguments[int(x[1]) - 1 :][:1]), body)
        # A command at the end must not run into the letters that follow.
        return text + (" " if re.search(r"\\[A-Za-z]+\Z", text[-50:]) else ""), position
