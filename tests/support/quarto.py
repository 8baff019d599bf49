"""The real Quarto, in its current release and in the oldest that we support."""

import shutil

from support.programs import lacking, spawn

QUARTOS = ("quarto", "quarto-1.6")


def quarto(*arguments, program="quarto", **options):
    if not shutil.which(program):
        lacking(program)
    return spawn(program, *arguments, **options)
