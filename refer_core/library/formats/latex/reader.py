r"""The LaTeX in a BibTeX field: reading it as styled text.

`{DNA} of \emph{Apis}` is read as three runs: "DNA", whose case is protected, " of ", and "Apis" in
italics. Mathematics is read as legible text, with its scripts raised or lowered, and each run of
that text keeps the TeX of its formula.
"""

import re
from collections.abc import Callable
from unicodedata import normalize

from refer_core.diagnostics import InputError, quoted
from refer_core.languages import english_ordinal
from refer_core.library.formats.latex import tables
from refer_core.library.formats.latex.macros import (
    Macros,
    take_argument,
    take_option,
    without_primitives,
)
from refer_core.regexes import lazy_regex
from refer_core.text.mathematics import lacks_argument
from refer_core.text.runs import Run, in_formula, text_of
from refer_core.works.work import PROTECTED

_LIGATURES = {"---": "—", "--": "–", "``": "“", "''": "”", "~": "\xa0"}
_SINGLE_QUOTES = lazy_regex(
    r"(?<![\\`\w])`(?!`)((?>(?:[^`']|(?<=\\)[`']|'(?=\w)){1,500}))(?<!\\)'(?!\w)"
)
_SCHEME = "(?:https?|ftp)://"
#: Plain words are one token, with the spaces between them, which makes an abstract quick to read.
_WORDS = rf"[^\W_]++(?>(?:[ ,.]++(?!{_SCHEME})[^\W_]++)*)"
_TOKEN = lazy_regex(rf"\\[A-Za-z]++ *+|\\.|---?|``|''|{_SCHEME}[^\s{{}}\\]++|{_WORDS}|.", re.DOTALL)
#: The rest of a formula, by the token that opens it.
_FORMULAS = {
    "$": lazy_regex(r"\$((?>(?:\\.|[^\\$])+))\$\$|((?>(?:\\.|[^\\$])*))\$", re.DOTALL),
    r"\(": lazy_regex(r"((?>(?:\\[^()]|[^\\])*))\\\)", re.DOTALL),
}
_VERBATIM = lazy_regex(r"([^\w\s{])(.{0,500}?)\1")
#: What follows the first dollar sign of `$5 to $10`.
_PRICES = lazy_regex(r"[0-9][0-9.,]*+[A-Za-z ]*+(?:(?<= )|[-–/]++ ?)\$[0-9]")
_SPECIAL = lazy_regex(r"[\\{}$~`]|--|''|</")
#: The rest of a group that holds one letter, as `{\"\i}`, `{\c{C}}` and `{\o}` do.
_ONE_LETTER = lazy_regex(
    r"\\(?:(?:[^\w\s]|[a-zH](?![A-Za-z])) *(?:\{ *\\?\w *}|\\?\w)|(?i:[olij]|ss|[ao]e|aa|dj)) *}"
)
#: Crossref and Mendeley leave HTML's tags in titles, with `<` and `>` spelt in several ways.
_LESS, _GREATER = (
    rf"(?:{sign}|\$(?:{sign}|\\{name})\$|\{{\\text{name}}}|\\text{name}(?:\{{}}| ?))"
    for sign, name in (("<", "less"), (">", "greater"))
)
#: Bold is rare in a title, so a plain `<b>` is taken for text.
_TAGGED = lazy_regex(
    rf"(?!<b>){_LESS}(i|em|b|sub|sup|scp){_GREATER}(.{{0,500}}?){_LESS}/\1{_GREATER}"
)
_TAG_COMMANDS = {
    "i": "emph", "em": "emph", "b": "textbf", "sub": "textsubscript", "sup": "textsuperscript",
    "scp": "textsc",
}  # fmt: skip


class LatexReader:
    """Reads fields with one file's macros."""

    def __init__(
        self,
        macros: Macros | None = None,
        warn: Callable[[str], None] = lambda _: None,
        mention: Callable[[str], str] = str,
        count_uses: Callable[[str], int] = lambda _: 1,
    ) -> None:
        r"""`mention` gives the text for a key in a `\cite`, and `count_uses` is for warnings."""
        self.count_uses = count_uses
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
        latex = _without_tags(without_primitives(latex))
        return _FieldReader(_SINGLE_QUOTES.sub(r"‘\1’", latex), self).read()

    def read_formula(self, tex: str, styles: tuple[str, ...] = ()) -> list[Run]:
        """The legible text of a formula that stands in text of these `styles`."""
        legible = _FieldReader(tex, self, styles, is_formula=True).read()
        if lacks_argument(tex):
            self.warn(f"a command in the formula {quoted(tex)} lacks its argument, so it is text")
        # Its TeX would not say that the whole formula is raised or lowered.
        is_in_script = "superscript" in styles or "subscript" in styles
        return in_formula(legible, "" if is_in_script else tex)


def _without_tags(latex: str) -> str:
    if not re.search(r"(?:<|less[$} {]*)/", latex):
        return latex
    return _TAGGED.sub(_html_tag_to_latex, latex)


def _html_tag_to_latex(tagged: re.Match[str]) -> str:
    """Convert an HTML tag to a command, which protects the case of its argument."""
    command, text = _TAG_COMMANDS[tagged[1]], _without_tags(tagged[2])
    return rf"\{command}{{{text}}}"


class _FieldReader:
    """The state of reading one field. Groups go on a stack, so any depth of them is safe."""

    def __init__(
        self,
        latex: str,
        reader: LatexReader,
        styles: tuple[str, ...] = (),
        *,
        is_formula: bool = False,
    ) -> None:
        self._latex = latex
        self._reader = reader
        self._position = 0
        #: Each run so far: its pieces of text, its styles, and the TeX of its formula.
        self._runs: list[tuple[list[str], tuple[str, ...], str]] = []
        self._groups: list[tuple[tuple[str, ...], list[str]]] = []
        self._styles = styles
        #: What the next group or character gets: a style, an accent, and the texts after arguments.
        self._style = self._accent = ""
        self._endings: list[str] = []
        self._maths = is_formula

    def read(self) -> list[Run]:
        while found := _TOKEN.match(self._latex, self._position):
            token, self._position = found[0], found.end()
            if token == "{":
                self._open_group()
            elif token == "}":
                self._close_group()
            elif token in (*_FORMULAS, r"\)"):
                self._read_delimited_formula(token)
            elif self._maths and token in ("^", "_"):
                self._style = "superscript" if token == "^" else "subscript"
            elif token[0] == "\\" and len(token) > 1:
                self._read_command(token[1:].rstrip(" ") or " ", spaced=token.endswith(" "))
            elif not ((self._accent or self._endings) and token.isspace()):
                self._read_word(_LIGATURES.get(token, token))
        self._end_missing_arguments()
        return [
            run
            for texts, styles, tex in self._runs
            for run in in_formula([Run(normalize("NFC", "".join(texts)), styles)], tex)
        ]

    def _read_delimited_formula(self, opening: str) -> None:
        """Read the formula that `opening` starts. A dollar sign that starts none is a price."""
        if self._maths or opening not in _FORMULAS:
            return
        found = _FORMULAS[opening].match(self._latex, self._position)
        if found and not _PRICES.match(self._latex, self._position):
            self._position = found.end()
            self._read_math("".join(found.groups("")))
        elif opening == "$":
            self._write("$")

    def _read_math(self, tex: str) -> None:
        # Neighbours with the same TeX would be taken for one formula.
        padding = " " if self._runs and self._runs[-1][2] == tex else ""
        for run in self._reader.read_formula(tex, self._styles_with(self._style)):
            self._runs.append(([run.text], run.styles, run.tex and tex + padding))
        self._style = ""

    def _read_word(self, text: str) -> None:
        """Read plain letters. With no braces, an argument is only the first of them."""
        while text and (self._style or self._endings):
            self._write(text[0])
            self._end_argument()
            text = text[1:].lstrip() if self._endings else text[1:]
        self._write(text)

    def _open_group(self) -> None:
        """Start a group, which protects the case of its text unless that is a letter."""
        self._groups.append((self._styles, self._endings))
        is_letter = self._accent or _ONE_LETTER.match(self._latex, self._position)
        is_script = self._style in ("superscript", "subscript")
        self._styles = self._styles_with(self._style, "" if is_letter or is_script else PROTECTED)
        self._style, self._endings = "", []

    def _close_group(self) -> None:
        if not self._groups:
            return
        if self._accent:  # `\~{}` is a tilde.
            self._accent, accent = "", self._accent
            self._write(next(name for name, mark in tables.ACCENTS.items() if mark == accent[0]))
        self._end_missing_arguments()
        self._styles, self._endings = self._groups.pop()
        self._end_argument()

    def _end_argument(self) -> None:
        if self._endings:
            self._write(self._endings.pop(0))

    def _end_missing_arguments(self) -> None:
        while self._endings:
            self._end_argument()

    def _take_argument(self) -> str:
        """Take the next argument as it stands, after any optional ones."""
        for _ in range(2):
            self._position = take_option(self._latex, self._position)[1]
        argument, self._position = take_argument(self._latex, self._position)
        return argument

    def _read_command(self, name: str, *, spaced: bool) -> None:
        if name in tables.ACCENTS:
            self._accent = tables.ACCENTS[name] + self._accent[:2]
        elif name in tables.STYLED:
            self._style = tables.STYLED[name]
        elif name in tables.SWITCHES:
            self._styles = self._styles_with(tables.SWITCHES[name])
        elif name in tables.WRAPPERS:
            self._read_wrapping_command(name)
        elif name in tables.HIDE_ARGUMENT:
            self._take_argument()
        else:
            self._read_other_command(name, spaced=spaced)

    def _read_wrapping_command(self, name: str) -> None:
        """Read a command that puts text round its arguments. It may be another's argument."""
        if name == "sqrt":
            degree, self._position = take_option(self._latex, self._position)
            self._write(text_of(self._reader.read(degree or "")), "superscript")
        opening, *endings, last = tables.WRAPPERS[name]
        self._write(opening)
        self._endings = [*endings, last + "".join(self._endings[:1]), *self._endings[1:]]

    def _read_other_command(self, name: str, *, spaced: bool) -> None:
        """Read a command that takes its argument in a way of its own; or else a symbol."""
        if name in ("verb", "path") and (found := _VERBATIM.match(self._latex, self._position)):
            self._position = found.end()
            self._write(found[2], PROTECTED)
        elif name == "discretionary":  # Its last argument is for a word that is not broken.
            self._take_argument()
            self._take_argument()
        elif name == "nth":
            number = self._take_argument()
            self._write(english_ordinal(number) if number.isdecimal() else number)
        elif name in tables.ADDRESSES:
            self._write(read_verbatim(self._take_argument()), PROTECTED)
        elif name in tables.CITES:
            keys = self._take_argument().split(",")
            self._write("; ".join(self._reader.mention(key.strip()) for key in keys), PROTECTED)
        elif name == "ensuremath" and not self._maths:
            self._read_math(self._take_argument())
        elif name == "ce":
            self._write_chemistry(self._take_argument())
        else:
            self._write_symbol(name, spaced=spaced)

    def _write_symbol(self, name: str, *, spaced: bool) -> None:
        text, space = tables.symbol(name), ""
        if text is None:
            text = self._text_of_unknown_command(name, spaced=spaced)
        elif self._maths and spaced and text:
            space = " "
        is_logo = len(text) > 1 and text != text.lower() and name not in tables.JOURNALS
        self._write(text, PROTECTED if is_logo else "")
        if text:
            self._end_argument()
        self._write(space)

    def _text_of_unknown_command(self, name: str, *, spaced: bool) -> str:
        r"""What a reader would rather see for a command that we do not know.

        Its name is likely to be its word if it has capitals, as `\XML` does, or no text after it.
        Otherwise it only sets the text after it in some way, as in `\pkg{x}` and `{\manfnt META}`.
        """
        after = self._latex[self._position : self._position + 2]
        has_argument = after[:1] == "{" and after != "{}"
        is_alone = after in ("{}", "\\ ") or after[:1] in "}.,:;)"
        is_word = name.isupper() if has_argument else not name.islower() or is_alone or self._maths
        printed = "its name" if is_word else "its argument" if has_argument else "nothing"
        count = self._reader.count_uses(name)
        uses = f", used {count} times in this file" if count > 1 else ""
        self._reader.warn(f"unknown LaTeX command \\{name[:80]}{uses}; {printed} is printed")
        return name + " " * spaced if is_word else ""

    def _write_chemistry(self, formula: str) -> None:
        """Write a chemical formula. In `SO4^2-`, a count is lowered and a charge is raised."""
        pieces = r"\^\{?([0-9]*[-+]?)}?|(?:(?<=[A-Za-z)\]])|_\{?)([0-9]+)}?|([^{}$])"
        for charge, count, other in re.findall(pieces, formula.replace("->", "→")):
            self._style = "superscript" if charge else "subscript" if count else ""
            self._write(charge or count or other, PROTECTED)

    def _styles_with(self, *styles: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, (*self._styles, *styles))))

    def _write(self, text: str, style: str = "") -> None:
        """Add text, which uses up any style and accent that were waiting for it."""
        if not text:
            return
        letter = {"ı": "i", "ȷ": "j"}.get(text[0], text[0]) if self._accent else text[0]
        styles = self._styles
        if self._style or style or self._maths:
            styles = self._styles_with(self._style, style, PROTECTED if self._maths else "")
        if not self._runs or self._runs[-1][1:] != (styles, ""):
            self._runs.append(([], styles, ""))
        self._runs[-1][0].append(letter + self._accent + text[1:])
        self._style = self._accent = ""


def read_verbatim(text: str) -> str:
    """A URL or DOI, without the braces and escapes that some programs put in one."""
    if "\\" not in text and "{" not in text:
        return text.strip()
    text = re.sub(r"\A(?:\\url)?\{([^{}]*(?:\{[^{}]*}[^{}]*)*)}\Z", r"\1", text.strip())
    text = re.sub(r"\{?\\(textunderscore|textless|textgreater)\b ?(?:\{})?}?", _symbol_text, text)
    return re.sub(r"\{?\\{1,2}([_%&#~$])(?:\{})?}?", r"\1", text)


def _symbol_text(found: re.Match[str]) -> str:
    return tables.SYMBOLS[found[1]]
