r"""The LaTeX in a BibTeX field: reading it as styled text, and writing it.

`{DNA} of \emph{Apis}` is read as three runs: "DNA", whose case is protected, " of ", and "Apis" in
italics. In mathematics, scripts are raised or lowered.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from unicodedata import normalize

from refer_core.diagnostics import InputError
from refer_core.formats import latex_tables as tables
from refer_core.formats.latex_macros import Macros, take_argument, take_option
from refer_core.formats.tables import first_spellings
from refer_core.text.runs import Run
from refer_core.works.work import PROTECTED

_LIGATURES = {"---": "—", "--": "–", "``": "“", "''": "”", "~": "\xa0"}
_SINGLE_QUOTES = re.compile(
    r"(?<![\\`\w])`(?!`)((?>(?:[^`']|(?<=\\)[`']|'(?=\w)){1,500}))(?<!\\)'(?!\w)"
)
_TOKEN = re.compile(
    r"\\[A-Za-z]++ *+|\\.|---?|``|''|(?:https?|ftp)://[^\s{}\\]++|\w(?<!_)[^\W_]*+|.", re.DOTALL
)
_SPECIAL = re.compile(r"[\\{}$~`]|--|''")
_WRITTEN = str.maketrans(
    {
        **{each: "\\" + each for each in "&%$#_"},
        **{
            each: f"\\{name}{{}}"
            for name, each in tables.SYMBOLS.items()
            if name.startswith("text") and each in tuple("\\~^{}")
        },
        "\xa0": "~",
    }
)
_STYLE_COMMANDS = first_spellings(tables.STYLED)


class LatexReader:
    """Reads fields with one file's macros."""

    def __init__(
        self,
        macros: Macros | None = None,
        warn: Callable[[str], None] = lambda _: None,
        mention: Callable[[str], str] = str,
    ) -> None:
        r"""`mention` gives the text for the key in a `\cite`."""
        self._macros = macros
        self.warn = warn
        self.mention = mention

    def read(self, latex: str) -> list[Run]:
        """The text that `latex` prints."""
        if not _SPECIAL.search(latex):
            return [Run(latex)] if latex else []
        try:
            latex = self._macros.expand(latex) if self._macros else latex
        except InputError as error:
            self.warn(str(error))
        return _Field(_SINGLE_QUOTES.sub(r"‘\1’", latex), self).read()


class _Field:
    """The state of reading one field. Groups go on a stack, so any depth of them is safe."""

    def __init__(self, latex: str, reader: LatexReader) -> None:
        self._latex = latex
        self._reader = reader
        self._position = 0
        self._runs: list[tuple[list[str], tuple[str, ...]]] = []
        self._groups: list[tuple[tuple[str, ...], list[str]]] = []
        self._styles: tuple[str, ...] = ()
        #: What the next group or character gets: a style, an accent, and the texts after arguments.
        self._style = self._accent = ""
        self._endings: list[str] = []
        self._is_argument = False
        self._maths = False

    def read(self) -> list[Run]:
        # A lone dollar sign is a price.
        has_maths = len(re.findall(r"(?<!\\)\$", self._latex)) > 1
        while found := _TOKEN.match(self._latex, self._position):
            token, self._position = found[0], found.end()
            if token == "{":
                self._open_group()
            elif token == "}":
                self._close_group()
            elif (token == "$" and has_maths) or token in (r"\(", r"\)"):
                self._maths = not self._maths
            elif self._maths and token in ("^", "_"):
                self._style = "superscript" if token == "^" else "subscript"
            elif token[0] == "\\" and len(token) > 1:
                self._command(token[1:].rstrip(" ") or " ", spaced=token.endswith(" "))
            elif not (self._accent and token.isspace()):
                self._word(_LIGATURES.get(token, token))
        return [Run(normalize("NFC", "".join(texts)), styles) for texts, styles in self._runs]

    def _word(self, text: str) -> None:
        """With no braces, an argument is one character."""
        while text and (self._style or self._endings):
            self._write(text[0])
            self._end_argument()
            text = text[1:]
        self._write(text)

    def _open_group(self) -> None:
        """Braces that hold no command's argument protect the case of what is in them."""
        self._groups.append((self._styles, self._endings))
        is_argument = self._is_argument or self._style or self._accent or self._endings
        self._styles = self._with(self._style if is_argument else PROTECTED)
        self._style, self._endings, self._is_argument = "", [], False

    def _close_group(self) -> None:
        if not self._groups:
            return
        if self._accent:  # `\~{}` is a tilde.
            self._accent, accent = "", self._accent
            self._write(next(name for name, mark in tables.ACCENTS.items() if mark == accent[0]))
        self._styles, self._endings = self._groups.pop()
        self._is_argument = False
        self._end_argument()

    def _end_argument(self) -> None:
        if self._endings:
            self._write(self._endings.pop(0))

    def _argument(self) -> str:
        """Take the next argument as it stands, after any optional ones."""
        for _ in range(2):
            self._position = take_option(self._latex, self._position)[1]
        argument, self._position = take_argument(self._latex, self._position)
        return argument

    def _command(self, name: str, *, spaced: bool) -> None:
        if name in tables.ACCENTS:
            self._accent = tables.ACCENTS[name] + self._accent[:2]
        elif name in tables.STYLED:
            self._style = tables.STYLED[name]
        elif name in tables.SWITCHES:
            self._styles = self._with(tables.SWITCHES[name])
        elif name in tables.WRAPPERS:
            opening, *endings = tables.WRAPPERS[name]
            self._write(opening)
            self._endings = endings
        elif name in tables.HIDE_ARGUMENT:
            self._argument()
            self._is_argument = True
        elif name in tables.ADDRESSES:
            self._write(read_verbatim(self._argument()), PROTECTED)
        elif name in tables.CITES:
            keys = self._argument().split(",")
            self._write("; ".join(self._reader.mention(key.strip()) for key in keys), PROTECTED)
        elif name == "ce":
            self._formula(self._argument())
        else:
            self._symbol(name, spaced=spaced)

    def _symbol(self, name: str, *, spaced: bool) -> None:
        text = tables.symbol(name)
        if text is None:
            has_argument = bool(re.compile(r"\{[^}]").match(self._latex, self._position))
            printed = "its argument" if has_argument else "its name"
            self._reader.warn(f"unknown LaTeX command \\{name[:80]}; {printed} is printed")
            text = "" if has_argument else name + " " * spaced
        elif self._maths and spaced and text:
            text += " "
        self._write(text)
        self._is_argument = not text

    def _formula(self, formula: str) -> None:
        """Chemistry: in `SO4^2-`, a count is lowered and a charge is raised."""
        pieces = r"\^\{?([0-9]*[-+]?)}?|(?:(?<=[A-Za-z)\]])|_\{?)([0-9]+)}?|([^{}$])"
        for charge, count, other in re.findall(pieces, formula.replace("->", "→")):
            self._style = "superscript" if charge else "subscript" if count else ""
            self._write(charge or count or other, PROTECTED)

    def _with(self, *styles: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, (*self._styles, *styles))))

    def _write(self, text: str, style: str = "") -> None:
        if not text:
            return
        letter = {"ı": "i", "ȷ": "j"}.get(text[0], text[0]) if self._accent else text[0]
        styles = self._styles
        if self._style or style or self._maths:
            styles = self._with(self._style, style, PROTECTED if self._maths else "")
        if not self._runs or self._runs[-1][1] != styles:
            self._runs.append(([], styles))
        self._runs[-1][0].append(letter + self._accent + text[1:])
        self._style, self._accent, self._is_argument = "", "", False


def read_verbatim(text: str) -> str:
    """A URL or DOI, without the braces and escapes that some programs put in one."""
    if "\\" not in text and "{" not in text:
        return text.strip()
    text = re.sub(r"\A(?:\\url)?\{([^{}]*(?:\{[^{}]*}[^{}]*)*)}\Z", r"\1", text.strip())
    text = re.sub(r"\{?\\(textunderscore|textless|textgreater)\b ?(?:\{})?}?", _symbol_text, text)
    return re.sub(r"\{?\\([_%&#~$])(?:\{})?}?", r"\1", text)


def _symbol_text(found: re.Match[str]) -> str:
    return tables.SYMBOLS[found[1]]


def write_latex(runs: Iterable[Run]) -> str:
    """LaTeX that prints `runs`."""
    parts = []
    for run in runs:
        text = re.sub(r"([-`'])(?=\1)", r"\1{}", run.text.translate(_WRITTEN))
        for style in run.styles:
            command = "" if style == PROTECTED else "\\" + _STYLE_COMMANDS[style]
            text = f"{command}{{{text}}}"
        parts.append(text)
    return "".join(parts)
