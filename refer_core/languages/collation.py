"""Each language's alphabetical order.

refer sorts an accented letter with its base letter. Where a language has a letter of its own, we
respell it before sorting, with the help of `þ`, which sorts after `z`. So Czech `č` becomes `cþ`,
which comes after `cz` and before `d`.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache, partial

from refer_core.languages.terms import base_language
from refer_core.sources.encoding import composed
from refer_core.text.tokens import describe, tokenise

#: Each word is a letter and then, in order, the letters that follow it. Those joined by `=` tie.
_ALPHABETS = {
    "sv": "z,å,ä=æ,ö=ø y=ü",
    "fi": "z,å,ä=æ,ö=ø y=ü",
    "da": "z,æ=ä,ø=ö,å=aa y=ü",
    "nb": "z,æ=ä,ø=ö,å=aa y=ü",
    "es": "n,ñ",
    "pl": "a,ą c,ć e,ę l,ł n,ń o,ó s,ś z,ź,ż",
    "cs": "c,č h,ch r,ř s,š z,ž",
    "hu": "c,cs d,dz,dzs g,gy l,ly n,ny o,ö=ő s,sz t,ty u,ü=ű z,zs",
    "tr": "c,ç g,ğ h,ı o,ö s,ş u,ü",
}


@cache
def collation_transform(tag: str) -> Callable[[str], str]:
    """The function that respells troff text so that it sorts as the language `tag` has it."""
    language = base_language(tag)
    if language == "zh":
        return partial(re.compile("[\u3400-\u9fff]").sub, lambda found: _by_pinyin(found[0]))
    if language not in _ALPHABETS:
        return str
    spellings = {
        letter: word[0] + "þ" * rank
        for word in _ALPHABETS[language].split()
        for rank, tied in enumerate(word.split(","))
        for letter in tied.split("=")
    }
    # An escape is matched too, so that the letters of its name are left alone.
    letters = "|".join(sorted(spellings, key=len, reverse=True))
    pattern = re.compile(rf"\\f?(?:\[[^]]*]|\(..|.)|{letters}")

    def respell(text: str) -> str:
        if "\\" in text:
            text = composed("".join([describe(token).letter or token for token in tokenise(text)]))
        if language == "tr":
            text = text.replace("I", "ı").replace("İ", "i")
        return pattern.sub(lambda found: spellings.get(found[0], found[0]), text.lower())

    return respell


@cache
def _by_pinyin(character: str) -> str:
    """Words that sort a Chinese character by its sound and its tone, and before other letters."""
    try:
        from pypinyin import Style, lazy_pinyin
    except ImportError:
        # The 3,755 commonest characters have their codes in that order in GB 2312.
        code = character.encode("gb2312", "ignore")
        sound = str(int.from_bytes(code or b"\xff\xff"))
    else:
        sound = lazy_pinyin(character, Style.TONE3, neutral_tone_with_five=True)[0]
    return f" aaaa {sound} {character} "
