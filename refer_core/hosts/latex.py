r"""Styled text in a form that pdfLaTeX, XeLaTeX and LuaLaTeX can all set with their usual fonts.

pdfLaTeX stops at a character that it does not know, and the other two drop one that their font
lacks. So `ψ` becomes the formula `\psi`, `2ᵉ` gets a raised `e`, and `ṇ` becomes `\d{n}`. Words in
other scripts, such as Greek, Cyrillic and Chinese, are left for the writer's own fonts.
"""

import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from refer_core.regexes import lazy_regex
from refer_core.text.alphabet import INVISIBLE, THIN_SPACES, plain_form
from refer_core.text.mathematics import Formula, tex_for, with_formulas
from refer_core.text.runs import Run

_COMBINING = "\u0300-\u036f\u20d7"
#: What every engine sets as it stands: most of Latin-1 and Latin Extended-A, and usual signs.
_SAFE = "\0-\x7f\xa0-±´-¸º-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-žȘ-ț–—‘’‚“”„†‡•…‰‹›€™№"
#: A character that is not safe, or any character that has combining accents.
_UNSAFE = lazy_regex(f"[^{_COMBINING}][{_COMBINING}]+|[^{_SAFE}]")
#: Greek words have accents. Without those, only a long run of letters is taken for a word.
_GREEK_WORD = lazy_regex("[\u0386-\u0390\u03aa-\u03b0\u03ca-\u03ce\u1f00-\u1fff]|[Α-Ωα-ω]{7}")

_TEXT_ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0305": "=",
    "\u0306": "u", "\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v",
    "\u0323": "d", "\u0327": "c", "\u0328": "k", "\u0331": "b", "\u0332": "b",
    "\u0326": "textcommabelow",
}  # fmt: skip
_ACCENTS_BELOW = "\u0323\u0326\u0327\u0328\u0331\u0332\u031b"
_MATH_ACCENTS = {
    "\u0300": "grave", "\u0301": "acute", "\u0302": "hat", "\u0303": "tilde", "\u0304": "bar",
    "\u0305": "bar", "\u0307": "dot", "\u0308": "ddot", "\u030c": "check", "\u20d7": "vec",
}  # fmt: skip
_HORN, _HOOK = "\u031b", "\u0309"
#: The letters with a stroke that LaTeX may lack: the plain letter, and the height of its stroke.
_STROKED = {"ħ": ("h", ".55"), "Ħ": ("H", ".6"), "ŧ": ("t", "0"), "Ŧ": ("T", ".2")}
#: The alphabet of a mathematical letter, by a word in its Unicode name. Earlier words win.
_ALPHABETS = {
    "DOUBLE-STRUCK": "mathbb", "FRAKTUR": "mathfrak", "BLACK-LETTER": "mathfrak",
    "SCRIPT": "mathcal", "SANS-SERIF": "mathsf", "MONOSPACE": "mathtt", "BOLD": "mathbf",
}  # fmt: skip


class RawLatex(NamedTuple):
    """LaTeX of our own making, which a host must not escape."""

    latex: str
    styles: tuple[str, ...] = ()
    url: str = ""


#: A piece of text that a host can write to LaTeX.
LatexPiece = Run | Formula | RawLatex


def for_latex(runs: Iterable[Run]) -> Iterator[LatexPiece]:
    """`runs` with their formulas, and with a substitute for each character that LaTeX may lack."""
    runs = list(runs)
    keeps_greek = any(_GREEK_WORD.search(run.text) for run in runs)
    for piece in with_formulas(runs):
        if isinstance(piece, Formula):
            yield piece
        else:
            yield from _substitute_characters(piece, keeps_greek=keeps_greek)


def _substitute_characters(run: Run, *, keeps_greek: bool) -> Iterator[LatexPiece]:
    done = 0
    for found in _UNSAFE.finditer(run.text):
        cluster, before = found[0], run.text[found.start() - 1 : found.start()]
        # Persian and the scripts of India need their invisible characters.
        letter = before if cluster in INVISIBLE else cluster[0]
        if _needs_own_font(letter, keeps_greek=keeps_greek):
            continue
        if found.start() > done:
            yield run._replace(text=run.text[done : found.start()])
        for piece in _substitute(cluster):
            styles = tuple(dict.fromkeys((*piece.styles, *run.styles)))
            yield piece._replace(styles=styles, url=run.url)
        done = found.end()
    if done < len(run.text):
        yield run._replace(text=run.text[done:])


def _needs_own_font(character: str, *, keeps_greek: bool) -> bool:
    """Whether a character belongs to a script other than Latin, which no substitute can set."""
    if character < "\u0370" or "\u1d00" <= character <= "\u1eff":
        return False
    if character <= "\u03ff":
        return keeps_greek or not tex_for(character)
    is_symbol = "\u2000" <= character <= "\u2bff" or "\U0001d400" <= character <= "\U0001d7ff"
    is_latin_form = "\ufb00" <= character <= "\ufb06" or character in "\ufeff\ufffd"
    return not (is_symbol or is_latin_form)


def _substitute(cluster: str) -> Iterable[LatexPiece]:
    """What to set for one character, with any combining accents that follow it."""
    if cluster in INVISIBLE:
        return []
    if cluster in THIN_SPACES:
        return [RawLatex(r"\,")]
    if tex := _as_mathematics(cluster):
        return [Formula(tex)]
    if latex := _as_accented_letter(cluster):
        return [RawLatex(latex)]
    if len(cluster) > 1:  # An accent that LaTeX has no command for.
        return [
            *_substitute_characters(Run(cluster[0]), keeps_greek=False),
            *map(_last_resort, cluster[1:]),
        ]
    plain = plain_form(cluster)
    if plain and not _needs_own_font(plain.text[0], keeps_greek=False):
        return _substitute_characters(plain, keeps_greek=False)
    return [_last_resort(cluster)]


def _as_mathematics(cluster: str) -> str | None:
    r"""The formula for a symbol, a Greek or mathematical letter, or a vector such as `x⃗`."""
    base, accents = cluster[0], cluster[1:]
    tex = tex_for(base) or _mathematical_letter(base)
    if not tex and "\u20d7" in accents and base.isascii() and base.isalpha():
        tex = base
    if not tex or any(accent not in _MATH_ACCENTS for accent in accents):
        return None
    for accent in accents:
        tex = rf"\{_MATH_ACCENTS[accent]}{{{tex}}}"
    return tex


def _mathematical_letter(character: str) -> str | None:
    r"""`J` for `𝐽`, and `\mathbb{R}` for `ℝ`."""
    if not unicodedata.decomposition(character).startswith("<font>"):
        return None
    plain, words = unicodedata.normalize("NFKC", character), unicodedata.name(character).split()
    if not plain.isascii():
        return tex_for(plain)
    alphabet = next((command for word, command in _ALPHABETS.items() if word in words), "")
    has_only_capitals = alphabet in ("mathbb", "mathcal")
    if not alphabet or (has_only_capitals and not plain.isupper()):
        return plain
    return rf"\{alphabet}{{{plain}}}"


def _as_accented_letter(cluster: str) -> str | None:
    """LaTeX that builds a Latin letter from its parts."""
    if cluster in _STROKED:
        letter, height = _STROKED[cluster]
        return rf"\mbox{{\rlap{{\raisebox{{{height}ex}}{{-}}}}{letter}}}"
    letter, *accents = list(unicodedata.normalize("NFD", cluster))
    known = (*_TEXT_ACCENTS, _HORN, _HOOK)
    if not (accents and letter.isalnum() and all(accent in known for accent in accents)):
        return None
    if _UNSAFE.match(letter):
        return None
    latex = _with_accents(letter, accents)
    is_vietnamese = len(cluster) == 1 and ("Ạ" <= cluster <= "ỹ" or _HORN in accents)
    return _with_pdflatex_fallback(cluster, latex) if is_vietnamese else latex


def _with_accents(letter: str, accents: list[str]) -> str:
    """Return LaTeX for `letter` with its accents."""
    # The accents above go on first, since LaTeX can put one on a letter but not on a box.
    above = [accent for accent in accents if accent not in _ACCENTS_BELOW]
    # pdfLaTeX stacks no accents, but it has a glyph for most letters with one.
    composed = unicodedata.normalize("NFC", letter + "".join(above[:1]))
    if not _UNSAFE.match(composed):
        letter, above = composed, above[1:]
    is_tall = letter.isupper() or not letter.isascii()
    latex = letter
    for accent in [*above, *(each for each in accents if each in _ACCENTS_BELOW)]:
        if accent == _HORN:
            latex += r"\kern-.1em\raisebox{-.3ex}{’}"
        elif accent == _HOOK:
            latex = rf"\mbox{{{latex}\llap{{\raisebox{{{0.7 if is_tall else 0.25}ex}}{{’}}\,}}}}"
        else:
            latex = rf"\{_TEXT_ACCENTS[accent]}{{{latex}}}"
    return latex


def _with_pdflatex_fallback(letter: str, built: str) -> str:
    """Return LaTeX that prints `letter` on Unicode engines, and `built` on pdfLaTeX."""
    return rf"\ifdefined\Umathcode {letter}\else {built}\fi{{}}"


def _last_resort(character: str) -> RawLatex:
    """Where pdfLaTeX has no way to set a sign, it prints the sign's code and goes on."""
    is_known = rf"\ifcsname u8:\detokenize{{{character}}}\endcsname"
    code = f"[U+{ord(character):04X}]"
    return RawLatex(_with_pdflatex_fallback(character, rf"{is_known}{character}\else {code}\fi"))
