"""The few HTML tags that CSL allows in text, and that RIS files often have too."""

import re
from collections.abc import Sequence

from refer_core.library.formats.latex.reader import LatexReader
from refer_core.library.imported import preferred_names
from refer_core.regexes import lazy_regex
from refer_core.text.mathematics import MATH_TAG
from refer_core.text.runs import Run, in_formula, merge_runs
from refer_core.works.work import PROTECTED

_TAGS = {
    "<i>": "italic", "<b>": "bold", "<sup>": "superscript", "<sub>": "subscript",
    '<span style="font-variant:small-caps;">': "small-caps", "<sc>": "small-caps",
    '<span style="font-variant: small-caps;">': "small-caps",
    '<span class="nocase">': PROTECTED, '<span class="nodecor">': PROTECTED,
}  # fmt: skip
_TAG_OF_STYLE = preferred_names(_TAGS)
_MARKUP = lazy_regex("(" + "|".join([*map(re.escape, _TAGS), "</(?:i|b|sup|sub|sc|span)>"]) + ")")
#: CSL has no way to escape a tag, so we break one with a character that does not show.
_NO_TAG = "<\u2060"
_DEEPEST_MARKUP = 20
_MATH = lazy_regex(f"{MATH_TAG}([^<]*)</span>")


def read_markup(text: str) -> list[Run]:
    """The styled text that `text` stands for."""
    if "<" not in text:
        return [Run(text)]
    runs: list[Run] = []
    open_tags: list[str] = []
    # Splitting at formulas gives prose at the even positions, and TeX at the odd ones.
    for position, stretch in enumerate(_MATH.split(text)):
        if position % 2:
            import html

            runs += LatexReader().read_formula(html.unescape(stretch), _styles_of(open_tags))
            continue
        for part in _MARKUP.split(stretch):
            if part in _TAGS and len(open_tags) < _DEEPEST_MARKUP:
                open_tags.append(part)
            elif open_tags and _MARKUP.fullmatch(part) and part not in _TAGS:
                open_tags.pop()
            else:
                runs.append(Run(part.replace(_NO_TAG, "<"), _styles_of(open_tags)))
    return runs


def _styles_of(tags: list[str]) -> tuple[str, ...]:
    """The styles inside these open tags. Italics inside italics are upright."""
    styles = dict.fromkeys(_TAGS[tag] for tag in tags)
    return tuple(style for style in styles if style != "italic" or tags.count("<i>") % 2)


def write_markup(runs: Sequence[Run]) -> str:
    """`runs` as text with CSL's tags. A formula is written as its legible text."""
    parts = []
    for run in merge_runs(in_formula(runs, "")):
        text = _MARKUP.sub(lambda tag: _NO_TAG + tag[0][1:], run.text)
        for style in filter(_TAG_OF_STYLE.__contains__, run.styles):
            tag = _TAG_OF_STYLE[style]
            text = f"{tag}{text}</{tag[1:-1].split()[0]}>"
        parts.append(text)
    return "".join(parts)
