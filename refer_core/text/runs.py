"""Styled text, as a sequence of runs."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby

from refer_core.values import NamedTuple


class Run(NamedTuple):
    """A stretch of text in one style."""

    text: str
    #: Any of italic, bold, monospace, small-caps, superscript and subscript.
    styles: tuple[str, ...] = ()
    url: str = ""  #: Where the text links to, if anywhere.


def merge_runs(runs: Iterable[Run]) -> list[Run]:
    """`runs`, with no empty ones and with neighbours of the same style joined."""
    groups = groupby((run for run in runs if run.text), lambda run: run[1:])
    return [Run("".join([run.text for run in group]), *style) for style, group in groups]


def text_of(runs: Iterable[Run]) -> str:
    """The characters of `runs`, for places that have no styles. Small capitals become capitals."""
    return "".join([run.text.upper() if "small-caps" in run.styles else run.text for run in runs])


def without_small_capitals(runs: Iterable[Run]) -> list[Run]:
    """`runs` for a format that has no small capitals."""
    return merge_runs(
        Run(text_of([run]), tuple(x for x in run.styles if x != "small-caps"), run.url)
        for run in runs
    )
