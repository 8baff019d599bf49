"""The few HTML tags that CSL allows in text, and that RIS files often have too."""

from __future__ import annotations

import re
from collections.abc import Sequence

from refer_core.formats.tables import first_spellings
from refer_core.text.runs import Run
from refer_core.works.work import PROTECTED

_TAGS = {
    "<i>": "italic", "<b>": "bold", "<sup>": "superscript", "<sub>": "subscript",
    '<span style="font-variant:small-caps;">': "small-caps", "<sc>": "small-caps",
    '<span style="font-variant: small-caps;">': "small-caps",
    '<span class="nocase">': PROTECTED, '<span class="nodecor">': "",
}  # fmt: skip
_TAG_OF_STYLE = first_spellings(_TAGS)
_MARKUP = re.compile("(" + "|".join([*map(re.escape, _TAGS), "</(?:i|b|sup|sub|sc|span)>"]) + ")")
#: CSL has no way to escape a tag, so we break one with a character that does not show.
_NO_TAG = "<\u2060"
_DEEPEST_MARKUP = 20


def read_markup(text: str) -> list[Run]:
    """The styled text that `text` stands for."""
    if "<" not in text:
        return [Run(text)]
    runs, styles = [], list[str]()
    for part in _MARKUP.split(text):
        if part in _TAGS and len(styles) < _DEEPEST_MARKUP:
            styles.append(_TAGS[part])
        elif styles and _MARKUP.fullmatch(part) and part not in _TAGS:
            styles.pop()
        else:
            runs.append(Run(part.replace(_NO_TAG, "<"), tuple(dict.fromkeys(filter(None, styles)))))
    return runs


def write_markup(runs: Sequence[Run]) -> str:
    """`runs` as text with CSL's tags."""
    parts = []
    for run in runs:
        text = _MARKUP.sub(lambda tag: _NO_TAG + tag[0][1:], run.text)
        for style in filter(_TAG_OF_STYLE.__contains__, run.styles):
            tag = _TAG_OF_STYLE[style]
            text = f"{tag}{text}</{tag[1:-1].split()[0]}>"
        parts.append(text)
    return "".join(parts)
