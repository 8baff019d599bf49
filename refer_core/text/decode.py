"""Between troff text and styled runs of Unicode.

The tables here have groff's special characters, apart from the Latin letters in `alphabet`.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import groupby
from unicodedata import normalize

from refer_core.regexes import lazy_regex
from refer_core.text import alphabet
from refer_core.text.letters import ACCENT, ESCAPE, describe, escape_name, small_capitals, tokenise
from refer_core.text.runs import (
    Run,
    as_address,
    character_table,
    in_formula,
    merge_runs,
    text_of,
)

_ITALIC, _BOLD, _MONOSPACE = "italic", "bold", "monospace"
_NUMBERED_FONTS = {"1": "R", "2": "I", "3": "B", "4": "BI", "CW": "CR", "C": "CR"}
#: The escapes and ms strings that raise (1) or lower (-1) what follows them.
_MOTIONS = {r"\u": 1, r"\d": -1}
_STRING_MOTIONS = {"[.": 1, ".]": -1, "{": 1, "}": -1, "<": -1, ">": 1}
_CONTROLS = dict.fromkeys([*range(32), *range(127, 160), 0xFFFE, 0xFFFF]) | {9: " ", 10: " "}
_QUOTES = (("``", "“"), ("''", "”"), ("`", "‘"), ("'", "’"))
_OVERSTRIKE = rf"\\o(?P<end>[^\\])(?>(?:(?!(?P=end))(?:{ESCAPE}|.)){{0,16}})(?P=end)"
#: Plain text, or one escape. A comment or an overstrike is taken whole.
_PIECE = lazy_regex(rf"""([^\\]+)|(\\["#].*\n?|{_OVERSTRIKE}|{ESCAPE})""")
#: A formula as `escape_runs` marks it. A label can cut one in half, which leaves a stray mark.
_FORMULA = lazy_regex(r"\\\[math ((?:[0-9a-f]{2})+)]((?:(?!\\\[math\b).)*)\\\[math]")
_STRAY_MARK = lazy_regex(r"\\\[math(?: [0-9a-f]*)?]")
_NUDGES = r"(?>(?:\\[hv](?:'[^']*'|`[^`]*`))*)"
#: The other way to overstrike: `\z`, a letter and an accent, with motions that place the accent.
_ZERO_WIDTH = lazy_regex(rf"\\\\|\\z({ESCAPE}|.){_NUDGES}({ESCAPE}|.){_NUDGES}")


_GREEK = dict(zip("abgdezyhiklmncoprstufxqw", "αβγδεζηθικλμνξοπρστυφχψω", strict=True))

SPECIAL_CHARACTERS = {
    **{f"*{name}": letter for name, letter in _GREEK.items()},
    **{f"*{name.upper()}": letter.upper() for name, letter in _GREEK.items()},
    **character_table("tsς +hϑ *fϕ +fφ +pϖ +eϵ"),
    # Accents on their own
    **character_table("""a"˝ a-¯ a.˙ a^^ aa´ ga` ab˘ ac¸ ad¨ ahˇ ao˚ a~~ ho˛ ha^ ti~"""),
    # Quotes and punctuation
    **character_table("""Bq„ bq‚ lq“ rq” oq‘ cq’ aq' dq" Fo« Fc» fo‹ fc› r!¡ r?¿ em— en– hy‐"""),
    # Brackets and their pieces
    **character_table("""lB[ rB] lC{ rC} la⟨ ra⟩ bv⎪ braceex⎪ lt⎧ lk⎨ lb⎩ rt⎫ rk⎬ rb⎭
        bracketlefttp⎡ bracketleftbt⎣ bracketleftex⎢ bracketrighttp⎤ bracketrightbt⎦
        bracketrightex⎥ bracelefttp⎧ braceleftmid⎨ braceleftbt⎩ braceleftex⎪ bracerighttp⎫
        bracerightmid⎬ bracerightbt⎭ bracerightex⎪ parenlefttp⎛ parenleftbt⎝ parenleftex⎜
        parenrighttp⎞ parenrightbt⎠ parenrightex⎟"""),
    # Arrows, lines and markers
    **character_table(r"""<-← ->→ <>↔ da↓ ua↑ va↕ lA⇐ rA⇒ hA⇔ dA⇓ uA⇑ vA⇕ an⎯ ba| br│ ul_ rn‾ ru_
        bb¦ sl/ rs\ ci○ bu• dd‡ dg† lz◊ sq□ ps¶ sc§ lh☜ rh☞ at@ sh# CR↵ OK✓"""),
    # Legal signs, currencies, units and cards
    **character_table("""co© rg® tm™ Do$ ct¢ eu€ Eu€ Ye¥ Po£ Cs¤ Fnƒ de° %0‰ fm′ sd″ mcµ Ofª Omº
        CL♣ SP♠ HE♥ DI♦"""),
    # Logic and mathematics
    **character_table("""AN∧ OR∨ no¬ tno¬ te∃ fa∀ st∋ 3d∴ tf∴ or| 12½ 14¼ 34¾ 18⅛ 38⅜ 58⅝ 78⅞
        S1¹ S2² S3³
        pl+ mi− -+∓ +-± t+-± pc· md⋅ mu× tmu× c*⊗ c+⊕ di÷ tdi÷ f/⁄ **∗ <=≤ >=≥ <<≪ >>≫ eq= !=≠
        ==≡ ne≢ =~≅ |=≃ ap∼ ~~≈ ~=≈ pt∝ es∅ mo∈ nm∉ sb⊂ nb⊄ sp⊃ nc⊅ ib⊆ ip⊇ ca∩ cu∪ /_∠ pp⊥ is∫
        integral∫ sum∑ product∏ coproduct∐ gr∇ sr√ sqrt√ radicalex‾ sqrtex‾ lc⌈ rc⌉ lf⌊ rf⌋ if∞
        Ahℵ Imℑ Reℜ wp℘ pd∂ -hℏ hbarℏ"""),
    "ff": "ff",
    "fi": "fi",
    "fl": "fl",
    "Fi": "ffi",
    "Fl": "ffl",
}

STRINGS = character_table("Q“ U” lq“ rq” -— ?¿ !¡ Tm™")

#: The escapes of a backslash and one character that print something, or that we drop.
SIMPLE_ESCAPES = {
    **dict.fromkeys("&)%:/,^cp\n", ""),
    **dict.fromkeys(" ~", "\xa0"),
    **dict.fromkeys("\\eE", "\\"),
    "0": "\u2007",
    "|": "\u202f",
    "t": " ",
    "-": "–",
    "'": "´",
    "`": "`",
    ".": ".",
    "_": "_",
}

#: What each accent becomes when it is struck over a letter.
COMBINING = dict(
    zip(
        "´'`^~¨\"¯˙.˘¸,ˇ˚°˛˝/",
        "\u0301\u0301\u0300\u0302\u0303\u0308\u0308\u0304\u0307\u0307\u0306\u0327\u0327\u030c"
        "\u030a\u030a\u0328\u030b\u0338",
        strict=True,
    )
)
#: Unicode composes no letter with a stroke.
STROKED = {"o\u0338": "ø", "O\u0338": "Ø", "l\u0338": "ł", "L\u0338": "Ł"}


class Decoder:
    """Decodes pieces of text in turn. A font lasts from one to the next, as it would in troff."""

    def __init__(
        self, unknown: Callable[[str], None] = lambda _: None, *, curl: bool = True
    ) -> None:
        """`unknown` is told of each escape that is kept as written; `curl` makes quotes curly."""
        self._unknown = unknown
        self._curl = curl
        self._font: tuple[str, ...] = ()
        self._previous_font: tuple[str, ...] = ()
        self._size = self._previous_size = self._height = 0

    @property
    def styles(self) -> tuple[str, ...]:
        """The styles that text would have at this point, leaving aside its size."""
        if not self._height:
            return self._font
        return (*self._font, "superscript" if self._height > 0 else "subscript")

    def decode(self, text: str) -> list[Run]:
        """The runs of `text`."""
        if "\\[math" not in text:
            return self._decode_text(text)
        runs, done = [], 0
        for formula in _FORMULA.finditer(text):
            runs += self._decode_text(_STRAY_MARK.sub("", text[done : formula.start()]))
            tex = bytes.fromhex(formula[1]).decode("utf-8", "replace")
            runs += in_formula(self._decode_text(formula[2]), tex)
            done = formula.end()
        return runs + self._decode_text(_STRAY_MARK.sub("", text[done:]))

    def _decode_text(self, text: str) -> list[Run]:
        if "\\" not in text and self._size >= 0:
            plain = _compose(self._printable_text(text))
            return [Run(plain, self.styles)] if plain else []
        parts: list[tuple[list[str], tuple[str, ...], bool]] = []
        for characters, is_accent in self._read_characters(text):
            style = self.styles, self._size < 0 and not self._height
            if not parts or (parts[-1][1:] != style and not is_accent):
                parts.append(([], *style))
            parts[-1][0].append(characters)
        runs = [
            _make_run(_compose("".join(texts)), styles, small) for texts, styles, small in parts
        ]
        return merge_runs(runs)

    def _read_characters(self, text: str) -> Iterator[tuple[str, bool]]:
        """Stretches of characters, each with whether it is an accent. State changes on the way."""
        if "\\z" in text:
            text = _ZERO_WIDTH.sub(lambda x: f"\\o|{x[1]}{x[2]}|" if x[1] else x[0], text)
        for plain, escape, _ in _PIECE.findall(text):
            if plain or len(escape) == 1:
                yield self._printable_text(plain or escape), False
            elif characters := self._apply_escape(escape):
                yield characters.translate(_CONTROLS), describe(escape).kind == ACCENT

    def _printable_text(self, text: str) -> str:
        """Plain text with no control characters, and with curly quotes if those are wanted."""
        if self._curl and _MONOSPACE not in self._font:
            for typed, printed in _QUOTES:
                text = text.replace(typed, printed)
        return text if text.isprintable() else text.translate(_CONTROLS)

    def _apply_escape(self, token: str) -> str:
        """Change the font, size or height as an escape says, and return what it prints."""
        kind, name = token[1], escape_name(token)
        if token in _MOTIONS or (kind == "*" and name in _STRING_MOTIONS):
            self._height += _MOTIONS.get(token) or _STRING_MOTIONS[name]
        elif kind == "f" and len(token) > 2:
            self._set_font(_NUMBERED_FONTS.get(name, name))
        elif kind == "s" and len(token) > 2:
            self._set_size(token)
        elif (characters := _character_of_escape(token)) is not None:
            return characters
        else:
            self._unknown(token)
            return token
        return ""

    def _set_font(self, name: str) -> None:
        font = self._previous_font if name in ("P", "") else _font_styles(name)
        self._font, self._previous_font = font, self._font

    def _set_size(self, token: str) -> None:
        amount = int((re.findall("[0-9]{1,3}", token) or ["0"])[0])
        if "-" in token or "+" in token:
            size = self._size + (amount if "+" in token else -amount)
        else:
            size = amount - 10 if amount else self._previous_size
        self._size, self._previous_size = size, self._size


@cache
def _font_styles(name: str) -> tuple[str, ...]:
    traits = (
        (_ITALIC, name.endswith("I")),
        (_BOLD, name.endswith(("B", "BI"))),
        (_MONOSPACE, name.startswith("C")),
    )
    return tuple(style for style, present in traits if present)


def _character_of_escape(token: str) -> str | None:
    """What an escape prints, if we know."""
    if letter := describe(token).letter:
        return letter
    kind, name = token[1], escape_name(token)
    if kind in '"#':
        return ""
    if kind == "o":
        return _read_overstrike(tokenise(token[3:-1]))
    if kind == "*":
        return STRINGS.get(name)
    if kind not in "([":
        return SIMPLE_ESCAPES.get(kind)
    if found := re.fullmatch("char([0-9]{1,3})", name):
        return chr(int(found[1]))
    if " " in name.strip():
        base, *accents = [SPECIAL_CHARACTERS.get(part, part) for part in name.split()]
        known = len(base) == 1 and all(accent in COMBINING for accent in accents)
        return _add_accents(base, accents) if known else None
    return SPECIAL_CHARACTERS.get(name) or alphabet.code_points(name)


def _read_overstrike(tokens: list[str]) -> str | None:
    struck = [(_character_of_escape(each) if len(each) > 1 else each) or "" for each in tokens]
    letters = [each for each in struck if each not in COMBINING]
    if len(letters) != 1 or not letters[0]:
        return None
    return _add_accents(letters[0], [each for each in struck if each in COMBINING])


def _add_accents(letter: str, accents: list[str]) -> str:
    base = "i" if letter == "ı" and accents else letter
    return base + "".join(COMBINING[accent] for accent in accents)


def _compose(text: str) -> str:
    """`text` with each accent and stroke joined to its letter."""
    if "\u0338" in text:
        for parts, letter in STROKED.items():
            text = text.replace(parts, letter)
    return normalize("NFC", text)


def _make_run(text: str, styles: tuple[str, ...], small: bool) -> Run:
    """Make a run. troff's smaller capitals become small capitals, which are in lower case."""
    if small and text.isupper():
        return Run(text.lower(), (*styles, "small-caps"))
    return Run(text, styles)


def plain_text(troff: str) -> str:
    """The characters that `troff` prints, with quotes as they were typed."""
    return text_of(Decoder(curl=False).decode(troff))


_ESCAPES = {
    **dict.fromkeys([*range(32), *range(127, 160), 0x2028, 0x2029], " "),
    **dict.fromkeys(range(0xD800, 0xE000), "\ufffd"),
    ord("\\"): r"\[rs]",
    0xA0: r"\~",
}
_FONT_LETTERS = (("monospace", "C"), ("bold", "B"), ("italic", "I"))


def escape(text: str) -> str:
    """Plain `text` as one line of troff that holds no escape of its own and is no request."""
    if not (text.isascii() and text.isprintable() and "\\" not in text):
        text = escape_fragment(text.strip())
    return _guard_line_start(text)


def escape_runs(runs: Iterable[Run], *, marks_formulas: bool = False) -> str:
    r"""Styled text as one line of troff that holds no escape of its own and is no request.

    With `marks_formulas`, the legible text of a formula stands between two escapes of our own, as
    in `\[math 78]x\[math]`. The first holds the TeX in hexadecimal. They are no letters, so they
    change no label and no order, and the decoder gives the TeX back. troff must never get them.
    """
    parts = []
    for tex, group in groupby(
        runs if marks_formulas else in_formula(runs, ""), lambda run: run.tex
    ):
        troff = "".join(map(styled_troff, merge_runs(group)))
        code = tex.encode("utf-8", "replace").hex()
        parts.append(rf"\[math {code}]{troff}\[math]" if tex else troff)
    return _guard_line_start("".join(parts))


def escape_fragment(text: str) -> str:
    """Plain `text` as troff that can stand anywhere but at the start of a line."""
    return normalize("NFC", text).translate(_ESCAPES)


def _guard_line_start(text: str) -> str:
    text = (re.sub("  +", " ", text) if "  " in text else text).strip(" ")
    # The macro packages put a field at the start of a line.
    return "\\&" + text if text.startswith((".", "'")) else text


def styled_troff(run: Run) -> str:
    """One run of styled text as troff that can stand anywhere but at the start of a line."""
    text = escape_fragment(run.text)
    if "small-caps" in run.styles:
        text = small_capitals(text)
    if "superscript" in run.styles or "subscript" in run.styles:
        text = rf"\u{text}\d" if "superscript" in run.styles else rf"\d{text}\u"
    font = "".join(letter for style, letter in _FONT_LETTERS if style in run.styles)
    if text.startswith((".", "'")) and font:
        text = "\\&" + text
    # In brackets, a font's name does not run into the word for a search.
    return rf"\f[{'CR' if font == 'C' else font}]{text}\f[P]" if font else text


#: A field that starts with this is a note, even if it holds nothing but an address.
NO_ADDRESS = r"\&\&"


def address_in(value: str) -> str:
    """The address that a field consists of, if it holds nothing else."""
    return "" if value.startswith(NO_ADDRESS) else as_address(plain_text(value).strip())
