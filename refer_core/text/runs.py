"""Styled text, as a sequence of runs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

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


Runs = tuple[Run, ...]


class _RunWithAttributes(Run):
    """A run that has more facts than its three fields. It is still a tuple of three."""

    def _replace(self, **changes: object) -> Self:
        """A copy with some fields changed. That of a plain tuple would lose the attributes."""
        made = super()._replace(**changes)  # type: ignore[arg-type]
        vars(made).update(vars(self))
        return made

    def __repr__(self) -> str:
        return f"{super().__repr__()} with {vars(self)}"


class MathRun(_RunWithAttributes):
    """A run of the legible text of a formula, which also carries the TeX of the whole formula.

    `$x^2$` is two runs, "x" and a raised "2", and the `tex` of both is `x^2`. Code that knows
    nothing of mathematics sees ordinary runs.
    """

    tex: str

    @classmethod
    def of(cls, run: Run, tex: str) -> MathRun:
        """`run` as a part of the formula `tex`."""
        made = cls(*run)
        made.tex = tex
        return made


class NoteNumber(_RunWithAttributes):
    """The number of another note, as a note refers to it."""

    mark: str  #: The anchor of the mark that made that note, or that stands in it.

    @classmethod
    def of(cls, run: Run, mark: str) -> NoteNumber:
        """`run` as the number of the note of the mark with this anchor."""
        made = cls(*run)
        made.mark = mark
        return made


def formula_tex(run: object) -> str:
    """The TeX of the formula that `run` is part of, or "" for ordinary text."""
    return run.tex if isinstance(run, MathRun) else ""


def in_formula(runs: Iterable[Run], tex: str) -> list[Run]:
    """`runs` as the legible text of the formula `tex`. With no TeX, they are ordinary text."""
    return [MathRun.of(run, tex) if tex else Run(*run) for run in runs]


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
        if merged and _look_alike(last := merged[-1], run):
            joined.setdefault(len(merged) - 1, [last.text]).append(run.text)
        else:
            merged.append(run)
    for position, texts in joined.items():
        merged[position] = merged[position]._replace(text="".join(texts))
    return merged


def _look_alike(one: Run, other: Run) -> bool:
    """Whether two runs can be one. A subclass of `Run` keeps its facts as attributes."""
    return (
        one.styles == other.styles
        and one.url == other.url
        and getattr(one, "__dict__", None) == getattr(other, "__dict__", None)
    )


def text_of(runs: Iterable[Run]) -> str:
    """The characters of `runs`, for places that have no styles. Small capitals become capitals."""
    return "".join([run.text.upper() if "small-caps" in run.styles else run.text for run in runs])


def without_small_capitals(runs: Iterable[Run]) -> list[Run]:
    """`runs` for a format that has no small capitals."""
    return merge_runs(
        run._replace(text=text_of([run]), styles=tuple(x for x in run.styles if x != "small-caps"))
        for run in runs
    )


def longest_in_column(lengths: Sequence[int]) -> int:
    """The length up to which the labels of a list, which have these lengths, share its column.

    The column is as wide as its widest label, and every entry pays for that. So among `[Knu84]`
    and `[ASU86]`, a label such as `[Intergovernmental2021]` is left out of it.
    """
    usual = sorted(lengths)[(len(lengths) - 1) // 2] if lengths else 0
    return min(max(usual * 3 // 2, _ALWAYS_FITS), _NEVER_FITS)
