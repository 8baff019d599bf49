"""Characters that are a dressed-up form of plainer ones, and that many fonts lack.

Unicode calls them compatibility characters: `ᵉ` is a raised `e`, `𝐽` is an italic `J`, and `Ⅳ` is
`IV`. Where a font lacks one, LaTeX and troff can both print its plain form in the same style.
"""

from __future__ import annotations

import unicodedata

from refer_core.text.runs import Run

#: The spaces that are narrower than a word space, and at which no line breaks.
THIN_SPACES = "\u2006\u2009\u200a\u202f"
#: Characters that print nothing: zero-width spaces, marks of direction and the like.
INVISIBLE = (
    "\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\u2061\u2062\u2063"
    "\ufe0e\ufe0f\ufeff"
)

#: Characters that Unicode does not take apart, each with a common one that looks much the same.
_LOOK_ALIKES = {
    **dict.fromkeys("\u2010\u2011\u2043", "-"),
    **dict.fromkeys("\u2028\u2029", " "),
    **dict.fromkeys("ʼʾʽ", "’"),
    **dict.fromkeys("ʻʿ‛", "‘"),
    "ʹ": "′", "ʺ": "″", "‟": "“", "‒": "–", "―": "—", "⁄": "/", "∕": "/", "‧": "·", "‣": "•",
    "▪": "•", "☆": "∗", "⁎": "∗", "ĸ": "k", "˜": "~", "ˆ": "^", "\ufffd": "?",
}  # fmt: skip
_SCRIPTS = {"<super>": "superscript", "<sub>": "subscript"}


def plain_form(character: str) -> Run | None:
    """The plain characters and the styles that `character` stands for, or None if it is plain."""
    if character in _LOOK_ALIKES:
        return Run(_LOOK_ALIKES[character])
    plain = unicodedata.normalize("NFKC", character)
    if plain == character:
        return None
    tag = unicodedata.decomposition(character).partition(" ")[0]
    if tag in _SCRIPTS:
        return Run(plain, (_SCRIPTS[tag],))
    words = unicodedata.name(character, "").lower().split() if tag == "<font>" else []
    return Run(plain, tuple(style for style in ("italic", "bold") if style in words))
