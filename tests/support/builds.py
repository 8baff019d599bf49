"""Building finished files with the real LaTeX and Typst, and reading their text back."""

import re
import shutil
import unicodedata
from pathlib import Path

import typst

from support.pages import poppler
from support.programs import lacking, spawn

ENGINES = ("pdflatex", "xelatex", "lualatex")


def tool(name):
    """The path of a program. One that cannot run counts as missing."""
    if name == "lualatex" and not spawn(tool("kpsewhich"), "luaotfload.sty").output:
        lacking("LuaLaTeX's font loader")
    return shutil.which(name) or lacking(name)


def run_latex(tex, engine="pdflatex", *, passes=1):
    """Build a PDF beside `tex`, and return its path. An error or a lost character fails."""
    tex = Path(tex)
    for _ in range(passes):
        done = spawn(
            tool(engine), "-interaction=nonstopmode", "-halt-on-error", tex.name, cwd=tex.parent
        )
        log = tex.with_suffix(".log").read_text("utf-8", "replace")
        assert done.status == 0, log[-1500:]
    assert re.findall("Missing character.*", log) == []
    return tex.with_suffix(".pdf")


def run_typst(source):
    pdf = Path(source).with_suffix(".pdf")
    typst.compile(str(source), output=str(pdf))
    return pdf


def pdf_text(pdf):
    """The words of a PDF, with ligatures, scripts and mathematical letters in their plain forms."""
    text = unicodedata.normalize("NFKC", poppler("pdftotext", "-raw", str(pdf), "-"))
    return " ".join(re.sub(r"(?<=[a-z])-\n(?=[a-z]{2})", "", text).split())
