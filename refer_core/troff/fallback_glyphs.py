r"""Definitions that build the characters which groff's base fonts lack, and would drop.

`ř` is an `r` with a caron over it, and `ᵉ` is a small raised `e`. The request `.fchar` takes effect
only where the font has no glyph of its own, so a terminal or a wider font still prints that.
"""

import re
import unicodedata

from refer_core.regexes import lazy_regex
from refer_core.sources.source_file import glyph_name
from refer_core.text.alphabet import INVISIBLE, THIN_SPACES, code_points, is_mark, plain_form
from refer_core.text.decode import styled_troff
from refer_core.text.runs import Run

#: Beyond Latin-1, the characters of the base fonts for which we would otherwise have a stand-in.
_IN_BASE_FONTS = "ŠšŽžŸ˘˙˚˛˝‐′″⁄…™ϑϒϕϖℑℜℵ≠∉⊄"
_ACCENTS_ABOVE = {
    "\u0300": r"\[ga]", "\u0301": r"\[aa]", "\u0302": r"\[a^]", "\u0303": r"\[a~]",
    "\u0304": r"\[a-]", "\u0305": r"\[a-]", "\u0306": r"\[ab]", "\u0307": r"\[a.]",
    "\u0308": r"\[ad]", "\u030a": r"\[ao]", "\u030b": r'\[a"]', "\u030c": r"\[ah]",
    "\u0309": r"\v'-.2m'\s-3\[cq]\s+3", "\u20d7": r"\v'-.4m'\s-5\[->]\s+5",
}  # fmt: skip
_ACCENTS_BELOW = {
    "\u0323": r"\v'.22m'.", "\u0326": r"\v'.2m'\s-2,\s+2", "\u0327": r"\[ac]", "\u0328": r"\[ho]",
    "\u0331": r"\v'.72m'\[a-]", "\u0332": r"\v'.72m'\[a-]", "\u032e": r"\v'.72m'\[ab]",
    "\u0324": r"\v'.72m'\[ad]", "\u0325": r"\v'.75m'\[ao]",
}  # fmt: skip
_HORN = "\u031b"
#: How far an accent is raised over a tall letter, or over another accent, in ems.
_ACCENT_HEIGHT = 0.21
#: The characters that are not just a letter with accents, or a form of a plainer character.
_DRAWN = {
    "ď": r"d\h'-.08m'\[cq]\h'-.1m'", "ľ": r"l\h'-.08m'\[cq]\h'-.1m'",
    "ť": r"t\h'-.08m'\[cq]\h'-.1m'", "Ľ": r"L\Z'\h'-.35m'\[cq]'",
    "Đ": r"\[-D]", "đ": r"\Z'\h'.17m'\[a-]'d", "ħ": r"\Z'\[a-]'h", "ℏ": r"\f[I]\Z'\[a-]'h\f[P]",
    "Ħ": r"\Z'\v'-.27m'\h'.1m'\[en]'H", "ŧ": r"\Z'-'t", "Ŧ": r"\Z'\h'.14m'-'T",
    "ŋ": r"n\Z'\h'-.26m'j'", "Ŋ": r"N\Z'\h'-.3m'j'", "ȷ": "j", "ℓ": r"\f[I]l\f[P]",
    "≪": r"<\h'-.3m'<", "≫": r">\h'-.3m'>", "∓": r"\Z'\v'-.32m'\[mi]'\[pl]", "‖": "||", "∥": "||",
    "∣": "|", "≃": r"\Z'\v'.15m'\[mi]'\[ap]", "⩽": r"\[<=]", "⩾": r"\[>=]", "≦": r"\[<=]",
    "≲": r"\Z'\v'.33m'\[ap]'<", "≳": r"\Z'\v'.33m'\[ap]'>", "≧": r"\[>=]", "∆": r"\[*D]",
    "⊙": r"\o'O\[pc]'", "☉": r"\o'O\[pc]'", "∘": r"\v'.3m'\[de]\v'-.3m'", "∙": r"\[bu]",
    "⋆": r"\[**]", "★": r"\[**]", "⟶": r"\[->]", "↦": r"\[->]", "∖": r"\[rs]", "∶": ":",
}  # fmt: skip
_NAMED_CHARACTER = lazy_regex(r"\\\[(u[0-9A-F_]+)]|\\[(\[]'([cC])")
_CLUSTER = lazy_regex("[A-Za-zÀ-\u024f\u0370-\u03ff]?[\u0300-\u036f\u20d7]+|[^\0-\xff]")


class FallbackGlyphs:
    """Defines each character once, before the first text that has it."""

    def __init__(self) -> None:
        self._seen: set[str] = set()

    def definitions_for(self, troff: str) -> str:
        """The requests that `troff` needs, apart from those that have been given already."""
        if "\\" in troff:
            troff = _NAMED_CHARACTER.sub(_as_unicode, troff)
        if troff.isascii():
            return ""
        requests = []
        for cluster in _CLUSTER.findall(troff):
            # preconv names a letter and its combining accents one by one, and we name them whole.
            for character in dict.fromkeys((*cluster, cluster)):
                requests.append(self._define_glyph(character))
        return "".join(requests)

    def _define_glyph(self, character: str) -> str:
        if character in self._seen:
            return ""
        self._seen.add(character)
        stand_in = _stand_in(character)
        if stand_in is None:
            return ""
        needed = self.definitions_for(stand_in)
        rendered = re.sub("[^\0-\x7f]", lambda found: glyph_name(found[0]), stand_in)
        return f"{needed}.fchar {glyph_name(character)} \\&{rendered}\n"


def _as_unicode(escape: re.Match[str]) -> str:
    if escape[2]:
        return unicodedata.normalize("NFC", escape[2] + "\u0301")
    return code_points(escape[1]) or ""


def _stand_in(character: str) -> str | None:
    """troff text that looks like `character`, or None if it needs none or we have none."""
    if (len(character) == 1 and character <= "\xff") or character in _IN_BASE_FONTS:
        return None
    if character in _DRAWN:
        return _DRAWN[character]
    if character in INVISIBLE:
        return ""
    if character in THIN_SPACES:
        return r"\|"
    if is_mark(character[0]):  # It goes over a letter whose width we do not know.
        accent = (_ACCENTS_ABOVE | _ACCENTS_BELOW).get(character)
        return accent and rf"\Z'\h'-.41m'{accent}'"
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if accents:
        return _build_accented_letter(letter, accents)
    plain = plain_form(character) if len(character) == 1 else None
    return plain and _styled_glyph(plain)


def _build_accented_letter(letter: str, accents: list[str]) -> str | None:
    """A Latin or Greek letter with its accents centred over or under it."""
    if not (letter.isalpha() and letter < "\u0400"):
        return None
    has_accent_above = any(accent in _ACCENTS_ABOVE for accent in accents)
    base = r"\[.i]" if letter == "i" and has_accent_above else letter
    height = _ACCENT_HEIGHT if letter.isupper() or letter in "bdfhklt" else 0
    troff = base
    for accent in accents:
        if accent == _HORN:
            troff += r"\Z'\h'-.15m'\v'.1m'\[cq]'"
            continue
        if accent in _ACCENTS_ABOVE:
            glyph = rf"\v'-{height:.2f}m'{_ACCENTS_ABOVE[accent]}"
            height += _ACCENT_HEIGHT
        elif accent in _ACCENTS_BELOW:
            glyph = _ACCENTS_BELOW[accent]
        else:
            continue  # The bare letter is better than none.
        troff += rf"\Z'\h'-(\w'{base}'u+\w'{glyph}'u)/2u'{glyph}'"
    return troff


def _styled_glyph(plain: Run) -> str:
    if "superscript" in plain.styles:
        return rf"\v'-.33m'\s-3{plain.text}\s+3\v'.33m'"
    if "subscript" in plain.styles:
        return rf"\v'.2m'\s-3{plain.text}\s+3\v'-.2m'"
    return styled_troff(plain).replace(" ", "\\ ")
