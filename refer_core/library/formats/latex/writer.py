"""Writing styled text as LaTeX, for a BibTeX field."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import groupby

from refer_core.library.formats.latex import tables
from refer_core.library.formats.table import preferred_names
from refer_core.text.runs import Run
from refer_core.works.work import PROTECTED

_WRITTEN = str.maketrans(
    {
        **{each: "\\" + each for each in "&%$#_"},
        **{
            each: f"\\{name}{{}}"
            for name, each in tables.SYMBOLS.items()
            if name.startswith("text") and each in tuple("\\~^{}")
        },
        "\xa0": "~",
    }
)


_STYLE_COMMANDS = preferred_names(tables.STYLED)


def write_latex(runs: Iterable[Run]) -> str:
    """LaTeX that prints `runs`."""
    parts: list[str] = []
    for tex, group in groupby(runs, lambda run: run.tex):
        parts += [f"${tex}$"] if tex else map(_written_run, group)
    return "".join(parts)


def _written_run(run: Run) -> str:
    text = re.sub(r"([-`'])(?=\1)", r"\1{}", run.text.translate(_WRITTEN))
    # BibTeX takes a brace with a command after it for a letter, so the plain braces go inside.
    for style in sorted(run.styles, key=lambda style: style != PROTECTED):
        command = "" if style == PROTECTED else "\\" + _STYLE_COMMANDS[style]
        text = f"{command}{{{text}}}"
    return text
