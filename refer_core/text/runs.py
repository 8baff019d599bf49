"""Styled text, as a sequence of runs."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

#: Stands for an undecoded byte while a record is read. It is no character, so no file has it.
UNDECODED_SIGN = "\ufdd0"
#: What neither a terminal nor XML may be given.
_CONTROLS: dict[int, str | None] = {
    code: " " if chr(code).isspace() else None
    for code in (*range(9), *range(11, 32), *range(127, 160), 0xFFFE, 0xFFFF)
} | {ord(UNDECODED_SIGN): "\ufffd"}
#: A label of up to this many characters always stands in the column, and a longer one never does.
_ALWAYS_FITS, _NEVER_FITS = 10, 24


class Run(NamedTuple):
    """A stretch of text in one style."""

    text: str
    #: Any of italic, bold, monospace, small-caps, superscript and subscript.
    styles: tuple[str, ...] = ()
    url: str = ""  #: Where the text links to, if anywhere.
    #: If it is legible text for a formula: the TeX of all that. `$x^2$` is "x" and a raised "2".
    tex: str = ""
    note_of: str = ""  #: If it is the number of another note: the anchor of that note's mark.


Runs = tuple[Run, ...]


def in_formula(runs: Iterable[Run], tex: str) -> list[Run]:
    """`runs` as the legible text of the formula `tex`. With no TeX, they are ordinary text."""
    return [run._replace(tex=tex) for run in runs]


def without_controls(text: str) -> str:
    """`text` with no character that a terminal would obey, apart from tabs and newlines."""
    return text if text.isprintable() else text.translate(_CONTROLS)


def merge_runs(runs: Iterable[Run]) -> list[Run]:
    """`runs`, with no empty ones and with neighbours of the same style joined."""
    merged: list[Run] = []
    #: By position: the texts of a run that others have joined.
    joined: dict[int, list[str]] = {}
    for run in runs:
        if not run.text:
            continue
        if merged and (last := merged[-1])[1:] == run[1:]:
            joined.setdefault(len(merged) - 1, [last.text]).append(run.text)
        else:
            merged.append(run)
    for position, texts in joined.items():
        merged[position] = merged[position]._replace(text="".join(texts))
    return merged


def text_of(runs: Iterable[Run]) -> str:
    """The characters of `runs`, for places that have no styles. Small capitals become capitals."""
    return "".join([run.text.upper() if "small-caps" in run.styles else run.text for run in runs])


def without_small_capitals(runs: Iterable[Run]) -> list[Run]:
    """`runs` with capitals in place of small capitals, for a format that has none."""
    return merge_runs(
        run._replace(text=text_of([run]), styles=tuple(x for x in run.styles if x != "small-caps"))
        for run in runs
    )


def max_label_width(lengths: Sequence[int]) -> int:
    """The length of the longest label that stays in a list's column: 1.5 times the median.

    The column is as wide as its widest label, and every entry pays for that. So among `[Knu84]`
    and `[ASU86]`, a label such as `[Intergovernmental2021]` is left out of it.
    """
    usual = sorted(lengths)[(len(lengths) - 1) // 2] if lengths else 0
    return min(max(usual * 3 // 2, _ALWAYS_FITS), _NEVER_FITS)


def character_table(table: str) -> dict[str, str]:
    """The character for each name, from words that are each a name and its one character."""
    return {word[:-1]: word[-1] for word in table.split()}
