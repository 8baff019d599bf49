"""The Unicode for groff's special characters and for the usual strings of the macro packages.

Letters of the Latin alphabet are in `alphabet`.
"""

from __future__ import annotations


def _pairs(table: str) -> dict[str, str]:
    """Each word is a name followed by its one character."""
    return {word[:-1]: word[-1] for word in table.split()}


_GREEK = dict(zip("abgdezyhiklmncoprstufxqw", "αβγδεζηθικλμνξοπρστυφχψω", strict=True))

SPECIAL_CHARACTERS = {
    **{f"*{name}": letter for name, letter in _GREEK.items()},
    **{f"*{name.upper()}": letter.upper() for name, letter in _GREEK.items()},
    **_pairs("tsς +hϑ *fϕ +fφ +pϖ +eϵ"),
    # Accents on their own
    **_pairs("""a"˝ a-¯ a.˙ a^^ aa´ ga` ab˘ ac¸ ad¨ ahˇ ao˚ a~~ ho˛ ha^ ti~"""),
    # Quotes and punctuation
    **_pairs("""Bq„ bq‚ lq“ rq” oq‘ cq’ aq' dq" Fo« Fc» fo‹ fc› r!¡ r?¿ em— en– hy‐"""),
    # Brackets and their pieces
    **_pairs("""lB[ rB] lC{ rC} la⟨ ra⟩ bv⎪ braceex⎪ lt⎧ lk⎨ lb⎩ rt⎫ rk⎬ rb⎭
        bracketlefttp⎡ bracketleftbt⎣ bracketleftex⎢ bracketrighttp⎤ bracketrightbt⎦
        bracketrightex⎥ bracelefttp⎧ braceleftmid⎨ braceleftbt⎩ braceleftex⎪ bracerighttp⎫
        bracerightmid⎬ bracerightbt⎭ bracerightex⎪ parenlefttp⎛ parenleftbt⎝ parenleftex⎜
        parenrighttp⎞ parenrightbt⎠ parenrightex⎟"""),
    # Arrows, lines and markers
    **_pairs(r"""<-← ->→ <>↔ da↓ ua↑ va↕ lA⇐ rA⇒ hA⇔ dA⇓ uA⇑ vA⇕ an⎯ ba| br│ ul_ rn‾ ru_ bb¦ sl/
        rs\ ci○ bu• dd‡ dg† lz◊ sq□ ps¶ sc§ lh☜ rh☞ at@ sh# CR↵ OK✓"""),
    # Legal signs, currencies, units and cards
    **_pairs("""co© rg® tm™ Do$ ct¢ eu€ Eu€ Ye¥ Po£ Cs¤ Fnƒ de° %0‰ fm′ sd″ mcµ Ofª Omº
        CL♣ SP♠ HE♥ DI♦"""),
    # Logic and mathematics
    **_pairs("""AN∧ OR∨ no¬ tno¬ te∃ fa∀ st∋ 3d∴ tf∴ or| 12½ 14¼ 34¾ 18⅛ 38⅜ 58⅝ 78⅞ S1¹ S2² S3³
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

STRINGS = _pairs("Q“ U” lq“ rq” -— ?¿ !¡ Tm™")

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
