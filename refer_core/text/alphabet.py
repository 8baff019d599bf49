"""The spellings of a letter in troff, and the place of a letter in the alphabet.

Some characters are forms of others: `ᵉ` is a raised `e`, `𝐽` is an italic `J`, and `Ⅳ` is
`IV`. Where a font lacks one, LaTeX and troff can both print its plain form in the same style.
"""

import re
import unicodedata
from unicodedata import category, normalize

from refer_core.text.runs import Run

#: The first character of a name such as `:u`, and the combining accent that it stands for.
_NAME_ACCENTS = dict(zip("'`^:~,v", "\u0301\u0300\u0302\u0308\u0303\u0327\u030c", strict=True))
_ARROWS = ("va", "vA")

#: Special characters for letters that are not an accent and a letter: lower case, then upper.
_LIGATURES = (
    ("/l", "ł", "/L"), ("/o", "ø", "/O"), ("oe", "œ", "OE"), ("ae", "æ", "AE"),
    ("ij", "ĳ", "IJ"), ("oa", "å", "oA"), ("Tp", "þ", "TP"), ("Sd", "ð", "-D"), ("-d", "ð", "-D"),
)  # fmt: skip
#: The same for the strings of the ms macros.
_LIGATURE_STRINGS = (("th", "þ", "Th"), ("d-", "ð", "D-"), ("ae", "æ", "Ae"), ("oe", "œ", "Oe"))
#: Letters with no capital of the same spelling: the character, and what refer uses as its capital.
_SMALL_NAMES = {"ss": ("ß", "SS"), ".i": ("ı", "I"), ".j": ("ȷ", "J")}
_SMALL_STRINGS = {"8": ("ß", "SS"), "3": ("ȝ", "Y"), "q": ("ǫ", "O")}

#: Accent strings, which follow their letter.
ACCENT_STRINGS = dict(
    zip(
        "'`^,:~v_o./;",
        "\u0301\u0300\u0302\u0327\u0308\u0303\u030c\u0304\u030a\u0323\u0338\u0328",
        strict=True,
    )
)

#: Latin letters that Unicode does not take apart. Thorn sorts after z, as in GNU refer.
_BASE_LETTERS = {
    "ø": "o", "ł": "l", "đ": "d", "ð": "d", "æ": "ae", "œ": "oe", "þ": "{", "ı": "i", "ȷ": "j",
    "ħ": "h", "ŧ": "t", "ŋ": "n", "ȝ": "y", "ə": "e",
}  # fmt: skip
#: Cyrillic letters whose code points are out of alphabetical order, by the letter they follow.
_FOLLOWERS = {
    "г": "ґѓ", "д": "ђ", "е": "ёє", "з": "ѕ", "и": "ії", "й": "ј", "л": "љ", "н": "њ",
    "т": "ћќ", "у": "ў", "ч": "џ",
}  # fmt: skip
_CYRILLIC_KEYS = {
    letter: f"{base}ӿ{rank}"
    for base, letters in _FOLLOWERS.items()
    for rank, letter in enumerate(letters)
} | {"й": "й"}  # A letter of its own, though Unicode takes it apart.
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


def is_mark(character: str) -> bool:
    """Whether `character` combines with the one before it."""
    return category(character)[0] == "M"


def sort_letters(letter: str) -> str:
    """What a Unicode letter sorts as."""
    folded_words = letter.casefold()
    return _CYRILLIC_KEYS.get(folded_words) or _base_letters(folded_words)


def without_accents(text: str) -> str:
    """`text` in lower case, as someone would type it on a keyboard with no accents."""
    return _base_letters(text.replace("þ", "th").replace("Þ", "th"))


def _base_letters(text: str) -> str:
    parts = normalize("NFKD", text).casefold()
    return "".join(_BASE_LETTERS.get(each, each) for each in parts if not is_mark(each))


def code_points(name: str) -> str | None:
    """The characters that a name such as `u00C9` or `u0045_0301` stands for."""
    if not re.fullmatch(r"u[0-9A-Fa-f]{4,6}(?:_[0-9A-Fa-f]{4,6})*", name):
        return None
    numbers = [int(number, 16) for number in name[1:].split("_")]
    if any(number > 0x10FFFF or 0xD800 <= number <= 0xDFFF for number in numbers):
        return None
    return normalize("NFC", "".join(map(chr, numbers)))


def unescape_code_points(text: str) -> str:
    r"""`text` as it was before preconv spelt its characters as `\[uXXXX]`."""
    return re.sub(r"\\\[(u[0-9A-Fa-f_]+)]", lambda found: code_points(found[1]) or found[0], text)


def named_letter(name: str) -> tuple[str, str] | None:
    """The letter that a special character stands for, and the name of its other case."""
    if len(name) == 2 and name[0] in _NAME_ACCENTS and name[1].isalpha() and name not in _ARROWS:
        letter = normalize("NFC", name[1] + _NAME_ACCENTS[name[0]])
        return (letter, name[0] + name[1].swapcase()) if len(letter) == 1 else None
    if name == "-D":
        return "Ð", "-d"
    return _find_ligature(name, _LIGATURES)


def string_letter(name: str) -> tuple[str, str] | None:
    """The letter that an ms string stands for, and the name of its other case."""
    return _find_ligature(name, _LIGATURE_STRINGS)


def small_letter(name: str, *, string: bool) -> tuple[str, str] | None:
    """A lower-case letter whose capital is spelt differently, and that capital as troff text."""
    return (_SMALL_STRINGS if string else _SMALL_NAMES).get(name)


def _find_ligature(name: str, table: tuple[tuple[str, str, str], ...]) -> tuple[str, str] | None:
    for lower, letter, upper in table:
        if name == lower:
            return letter, upper
        if name == upper:
            return letter.upper(), lower
    return None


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
