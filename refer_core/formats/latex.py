"""The LaTeX in a BibTeX field: reading it as styled text, and writing it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from io import StringIO

from refer_core.text.decode import Run

_ACCENTS = dict(
    zip(
        "'`^\"~=.uvHcdbkrt",
        "\u0301\u0300\u0302\u0308\u0303\u0304\u0307\u0306\u030c\u030b\u0327\u0323\u0331\u0328\u030a\u0361",
        strict=True,
    )
)
#: Commands that style their argument; the first for each style is the one that we write.
_STYLED = {
    "emph": "italic", "textit": "italic", "textsl": "italic", "mkbibemph": "italic",
    "mkbibitalic": "italic", "textbf": "bold", "mkbibbold": "bold", "texttt": "monospace",
    "textsc": "small-caps", "textsuperscript": "superscript", "textsubscript": "subscript",
}  # fmt: skip
#: Commands that style the rest of their group.
_SWITCHES = {
    "em": "italic", "it": "italic", "itshape": "italic", "sl": "italic", "bf": "bold",
    "bfseries": "bold", "tt": "monospace", "sc": "small-caps", "scshape": "small-caps",
}  # fmt: skip
_SYMBOLS: dict[str, str] = {
    **dict.fromkeys(("-", "/", "!", "@", "relax", "protect", "rm", "sf", "left", "right"), ""),
    **dict.fromkeys((" ", "\n", "\\", ",", ";", ":"), " "),
    **{name: name for name in (*"&%$#_{}", "TeX", "LaTeX", "BibTeX")},
    "textbackslash": "\\", "textasciitilde": "~", "textasciicircum": "^", "textless": "<",
    "textgreater": ">", "textbar": "|", "textunderscore": "_", "textquotesingle": "'",
    "textasciigrave": "`", "textquotedbl": '"', "textbraceleft": "{", "textbraceright": "}",
}  # fmt: skip
#: Commands that put text before their arguments, and after each.
_WRAPPERS = {
    **dict.fromkeys(("enquote", "mkbibquote"), ("“", "”")),
    "frac": ("(", ")/(", ")"),
    "sqrt": ("√(", ")"),
}
_LIGATURES = {"---": "—", "--": "–", "``": "“", "''": "”", "~": "\xa0"}
_TOKEN = re.compile(
    r"\\(?:url|path|doi)\s*\{[^{}]*+}|\\(?:href|noopsort)\s*\{[^{}]*+}"
    r"|\\[A-Za-z]++\s*+|\\.|---?|``|''|(?:https?|ftp)://[^\s{}\\]++|\w(?<!_)[^\W_]*+|.",
    re.DOTALL,
)
_SPECIAL = re.compile(r"[\\{}$~]|--|``|''")
_WRITTEN = str.maketrans(
    {
        **{each: "\\" + each for each in "&%$#_"},
        **{
            each: f"\\{name}{{}}"
            for name, each in _SYMBOLS.items()
            if name.startswith("text") and each in "\\~^{}"
        },
        "\xa0": "~",
    }
)


def is_plain(latex: str) -> bool:
    """Whether `latex` means just what it says."""
    return not _SPECIAL.search(latex)


def read_latex(latex: str) -> list[Run]:
    """The text that `latex` prints. In mathematics, scripts are raised or lowered."""
    return _Reader(latex).read()


class _Reader:
    def __init__(self, latex: str) -> None:
        self._latex = latex
        self._runs: list[tuple[StringIO, tuple[str, ...]]] = []
        self._groups: list[tuple[tuple[str, ...], list[str]]] = []
        self._styles: tuple[str, ...] = ()
        #: What the next group or character gets: a style, an accent, and the texts after arguments.
        self._style = self._accent = ""
        self._endings: list[str] = []
        self._maths = False

    def read(self) -> list[Run]:
        # A lone dollar sign is a price.
        has_maths = len(re.findall(r"(?<!\\)\$", self._latex)) > 1
        for token in (found[0] for found in _TOKEN.finditer(self._latex)):
            if token in ("{", "}"):
                self._brace(token)
            elif (token == "$" and has_maths) or token in (r"\(", r"\)"):
                self._maths = not self._maths
            elif self._maths and token in ("^", "_"):
                self._style = "superscript" if token == "^" else "subscript"
            elif token[0] == "\\" and len(token) > 1:
                self._command(token)
            elif not (self._accent and token.isspace()):
                self._word(_LIGATURES.get(token, token))
        return [Run(text.getvalue(), styles) for text, styles in self._runs]

    def _word(self, text: str) -> None:
        """With no braces, an argument is one character."""
        while text and (self._style or self._endings):
            self._write(text[0])
            self._end_argument()
            text = text[1:]
        self._write(text)

    def _brace(self, token: str) -> None:
        if token == "{":
            self._groups.append((self._styles, self._endings))
            self._styles, self._style, self._endings = self._with(self._style), "", []
        elif self._groups:
            if self._accent:  # `\~{}` is a tilde.
                self._accent, accent = "", self._accent
                self._write(next(name for name, mark in _ACCENTS.items() if mark == accent[0]))
            self._styles, self._endings = self._groups.pop()
            self._end_argument()

    def _end_argument(self) -> None:
        if self._endings:
            self._write(self._endings.pop(0))

    def _command(self, token: str) -> None:
        name, brace, argument = (part.strip() or part[:1] for part in token[1:].partition("{"))
        if token == "\\{":
            self._write("{")
        elif brace:
            self._write(read_verbatim(argument[:-1]) if name in ("url", "path", "doi") else "")
        elif name in _ACCENTS:
            self._accent = _ACCENTS[name] + self._accent[:2]
        elif name in _STYLED:
            self._style = _STYLED[name]
        elif name in _SWITCHES:
            self._styles = self._with(_SWITCHES[name])
        elif name in _WRAPPERS:
            opening, *self._endings = _WRAPPERS[name]
            self._write(opening)
        else:
            self._write(_symbol(name))
            self._write(" " if self._maths and token[-1].isspace() else "")

    def _with(self, style: str) -> tuple[str, ...]:
        return self._styles if not style or style in self._styles else (*self._styles, style)

    def _write(self, text: str) -> None:
        if text:
            letter = {"ı": "i", "ȷ": "j"}.get(text[0], text[0]) if self._accent else text[0]
            styles = self._with(self._style)
            if not self._runs or self._runs[-1][1] != styles:
                self._runs.append((StringIO(), styles))
            self._runs[-1][0].write(letter + self._accent + text[1:])
            self._style = self._accent = ""


@cache
def _symbol(name: str) -> str:
    """What a command prints. Most that take an argument print just that, and so give nothing."""
    if name in _SYMBOLS:
        return _SYMBOLS[name]
    from pylatexenc.latex2text import get_default_latex_context_db

    spec = get_default_latex_context_db().get_macro_spec(name)
    text = spec.simplify_repl if spec else None
    if isinstance(text, str) and text and "%" not in text:
        return str(text)
    return "" if spec or name.startswith(("text", "math", "mk", "mbox", "ensuremath")) else name


def read_verbatim(text: str) -> str:
    """A URL or DOI, without the escapes that some programs put in one."""
    text = re.sub(r"\A\\url\{(.*)}\Z", r"\1", text.strip())
    return re.sub(r"\{?\\([_%&#~$])(?:\{})?}?", r"\1", text)


def write_latex(runs: Iterable[Run]) -> str:
    """LaTeX that prints `runs`."""
    parts = []
    for run in runs:
        text = re.sub(r"([-`'])(?=\1)", r"\1{}", run.text.translate(_WRITTEN))
        for style in run.styles:
            command = next(name for name, each in _STYLED.items() if each == style)
            text = f"\\{command}{{{text}}}"
        parts.append(text)
    return "".join(parts)
