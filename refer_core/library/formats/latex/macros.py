"""What is expanded before a field is read: a file's macros, and TeX's conditions and primitives."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from refer_core.diagnostics import InputError
from refer_core.library.formats.latex import tables
from refer_core.library.formats.latex.tables import is_built_in, write_latex
from refer_core.regexes import lazy_regex
from refer_core.text.runs import Run

# The macros of a file's `@preamble`, and taking the arguments of a command. After
# `\newcommand{\gene}[1]{\emph{#1}}`, the text `\gene{lacZ}` expands to `\emph{lacZ}`.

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
            text, end = self._expand_macro(found[1], latex, position)
            latex, position = latex[: found.start()] + text + latex[end:], found.start()
            expansions += 1
            if expansions > MAX_EXPANSIONS or len(latex) > longest:
                raise InputError(
                    f"the macro \\{found[1]} goes past the limit of {MAX_EXPANSIONS} expansions "
                    f"or {MAX_GROWTH} characters, so it is not expanded"
                )
        return latex

    def _expand_macro(self, name: str, latex: str, position: int) -> tuple[str, int]:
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


# TeX's conditions, and the primitives that take a number or a length, which print no word. These
# are taken out before a field is read, or divided into names: the physics journals export
# `Ko\ifmmode \check{c}\else \v{c}\fi{}i`, whose spaces divide nothing.

_END = "(?![A-Za-z]) *"
_NUMBER = r"[-+ ]*(?:[0-9]+|\"[0-9A-F]+|'[0-7]+|`\\?.|\\@[mM])"
_LENGTH = r"[-+ ]*[0-9.,]* *(?:(?:true)?(?:pt|pc|in|bp|cm|mm|dd|cc|sp|em|ex|mu|fil+)|\\[A-Za-z]+)"
_TOKEN = r"(?:\\[A-Za-z@]+ *|\\?.)"
_CONDITION = lazy_regex(
    rf"\\(?:(?P<else>else)|(?P<fi>fi)|if(?P<mode>[mvh]mode|true|false|inner)){_END}"
    rf"|\\ifx{_END}(?P<compared>{_TOKEN}{{2}})|\\ifdefined{_END}\\(?P<defined>[A-Za-z]+) *"
    rf"|\\if(?:num{_END}[^<=>]{{1,40}}[<=>]{_NUMBER}|dim{_END}[^<=>]{{1,40}}[<=>]{_LENGTH}) ?"
    r"|\\.|(?P<dollar>\$)"
)
_PRIMITIVE = lazy_regex(
    rf"\\(?:spacefactor|penalty|hyphenchar *\\font|hyphenpenalty|tolerance){_END}=?{_NUMBER} ?"
    rf"|\\(?:raise|lower|moveleft|moveright){_END}{_LENGTH} ?"
    rf"|\\(?:m?kern|[hmv]skip){_END}(?P<space>{_LENGTH})(?: *(?:plus|minus){_LENGTH})* ?"
    rf"|(?P<box>\\[hv]box) *(?:to|spread){_LENGTH} ?"
    rf"|\\char{_END}(?P<character>{_NUMBER}) ?|\\accent{_END}(?P<accent>{_NUMBER}) ?|\\\\"
)
_MAY_HAVE_ANY = lazy_regex(
    r"\\(?:if|else|fi|space|penal|hyphen|toler|raise|lower|move|m?kern|.skip|[hv]box|char|accent)"
)
#: The accent at each place of TeX's own fonts.
_ACCENTS = dict(
    zip((18, 19, 20, 21, 22, 23, 24, 94, 95, 125, 126, 127), "`'vu=rc^.H~\"", strict=True)
)
#: A gap of at least this many of each unit is a space between words. Less only adjusts a logo.
_LEAST_SPACE = {"em": 0.2, "ex": 0.5, "pt": 2, "mm": 0.7, "cm": 0.07, "in": 0.03, "mu": 4}


def without_primitives(latex: str) -> str:
    """`latex` with each condition decided, and with its spacing as plain spaces."""
    if not _MAY_HAVE_ANY.search(latex):
        return latex
    return _PRIMITIVE.sub(_text_of_primitive, _resolve_conditions(latex))


def _resolve_conditions(latex: str) -> str:
    kept, done, in_formula = [], 0, False
    #: For each open condition: whether its present branch is taken.
    branches: list[bool] = []
    for found in _CONDITION.finditer(latex):
        is_taken = all(branches)
        if not found[0].startswith((r"\if", r"\else", r"\fi")) or len(found[0]) == 2:
            in_formula ^= bool(found["dollar"]) and is_taken
            continue
        kept += [_with_command_closed(latex[done : found.start()])] if is_taken else []
        done = found.end()
        if found["else"]:
            branches[-1:] = [not each for each in branches[-1:]]
        elif found["fi"]:
            del branches[-1:]
        else:
            branches.append(_is_condition_true(found, in_formula=in_formula))
    # A condition that is never closed must not take the rest of a field with it.
    return "".join([*kept, latex[done:]])


def _with_command_closed(text: str) -> str:
    """`text`, with `{}` after a command at its end, which could run into the next letters."""
    return text + "{}" if re.search(r"\\[A-Za-z]+\Z", text[-50:]) else text


def _is_condition_true(condition: re.Match[str], *, in_formula: bool) -> bool:
    if mode := condition["mode"]:
        return in_formula if mode == "mmode" else mode in ("true", "hmode")
    if compared := condition["compared"]:
        first, second = (each.strip("\\ ") for each in re.findall(_TOKEN, compared)[:2])
        return first == second or not (tables.is_built_in(first) or tables.is_built_in(second))
    return not condition["defined"] or tables.is_built_in(condition["defined"])


def _text_of_primitive(primitive: re.Match[str]) -> str:
    if primitive["character"]:
        code = _parse_tex_number(primitive["character"])
        return write_latex([Run(chr(code))]) if 32 < code < 127 else ""
    if primitive["accent"]:
        accent = _ACCENTS.get(_parse_tex_number(primitive["accent"]))
        return f"\\{accent} " if accent else ""
    if length := re.fullmatch(r"([0-9]*\.?[0-9]+) *([a-z]{2})", primitive["space"] or ""):
        return " " if float(length[1]) >= _LEAST_SPACE.get(length[2], 0) else ""
    return primitive["box"] or (primitive[0] if primitive[0] == "\\\\" else "")


def _parse_tex_number(typed: str) -> int:
    digits = typed.lstrip("-+ ")[:8]
    if digits[0] in "`\\":
        return ord(digits[-1])
    return int(digits.lstrip("\"'"), {'"': 16, "'": 8}.get(digits[0], 10))
