"""The real Quarto."""

import shutil

from support.programs import lacking, spawn


def quarto(*arguments, **options):
    if not shutil.which("quarto"):
        lacking("Quarto")
    return spawn("quarto", *arguments, **options)
