"""Imported text as troff, in such a way that it stays text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import groupby
from unicodedata import normalize

from refer_core.text.letters import small_capitals
from refer_core.text.runs import Run, in_formula, merge_runs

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
    return _guarded(text)


def escape_runs(runs: Iterable[Run], *, marks_formulas: bool = False) -> str:
    r"""The same for styled text.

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
    return _guarded("".join(parts))


def escape_fragment(text: str) -> str:
    """Plain `text` as troff that can stand anywhere but at the start of a line."""
    return normalize("NFC", text).translate(_ESCAPES)


def _guarded(text: str) -> str:
    text = (re.sub("  +", " ", text) if "  " in text else text).strip(" ")
    # The macro packages put a field at the start of a line.
    return "\\&" + text if text.startswith((".", "'")) else text


def styled_troff(run: Run) -> str:
    """The same for one run of styled text."""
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
