"""A library becomes a finished file by every route, and each of its works is in that file."""

import re
import unicodedata
from pathlib import Path

import pytest
from support.builds import pdf_text, run_latex, run_typst, tool
from support.pages import citing, document
from support.pandocs import CURRENT
from support.programs import corpus_libraries, groff, run, spawn, write
from support.sites import Site, page

from refer_core import ListRequest, Options, resolve

HARD = Path(__file__).with_name("hard.bib")
each_style = pytest.mark.parametrize("style", ["numeric", "apa", "chicago-notes-bibliography"])


def from_pandoc(keys, style, output, *options):
    # A slide holds few notes.
    separator = "\n\n# Slide\n\n" if "beamer" in options else "\n\n"
    source = "".join(f"{separator}Words [@{{{key}}}]." for key in keys)
    named = f"-Mrefer-style={style}" if style == "numeric" else f"--csl={style}"
    command = [CURRENT, "-Fpandoc-refer", "--bibliography=refs.bib", named, "-s", "-Mtitle=T"]
    done = spawn(*command, *options, "-o", output, stdin=source)
    assert done.status == 0, done.errors
    assert "[WARNING]" not in done.errors
    return output


def by_latex(keys, style):
    return pdf_text(run_latex(from_pandoc(keys, style, "a.tex"), passes=2))


def by_beamer(keys, style):
    return pdf_text(run_latex(from_pandoc(keys, style, "a.tex", "-t", "beamer"), passes=2))


def by_typst(keys, style):
    return pdf_text(run_typst(from_pandoc(keys, style, "a.typ")))


def by_texinfo(keys, style):
    done = spawn(tool("makeinfo"), "--plaintext", from_pandoc(keys, style, "a.texi"))
    assert done.status == 0, done.errors
    return done.text


def read_back(name):
    return spawn(CURRENT, name, "-tplain", "--wrap=none").text


def by_docx(keys, style):
    return read_back(from_pandoc(keys, style, "a.docx"))


def by_epub(keys, style):
    return read_back(from_pandoc(keys, style, "a.epub", "--mathml"))


def by_sphinx(keys, style):
    body = "".join(f"Words :refer:`{key}`.\n\n" for key in keys) + ".. refer-list::"
    files = {"index.rst": page("T", body), "db": Path("refs.bib").read_bytes()}
    site = Site(files, refer_style=style, project="p", suppress_warnings=["refer.latex"])
    return pdf_text(run_latex(site.build("latex").out / "p.tex"))


def by_groff(keys, style):
    write({"db": Path("refs.bib").read_bytes()})
    body = "".join(f"Words\n{citing(key)}.LP\n" for key in keys)
    troff = run("refer", stdin=document("ms", f"style {style}; links", body)).output
    done = spawn(*groff("-ms", "-Tpdf"), "-k", stdin=troff)
    assert re.findall(".*special character.*", done.errors) == []
    write({"a.pdf": done.output})
    return pdf_text("a.pdf")


each_route = pytest.mark.parametrize(
    "route", [by_latex, by_beamer, by_typst, by_texinfo, by_docx, by_epub, by_sphinx, by_groff]
)


def letters_of(text):
    """Only the plain letters, since a PDF may part an accent from its letter, or break a word."""
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", text).lower())


@pytest.mark.slow
@each_route
@each_style
def test_a_hard_library(route, style):
    write({"refs.bib": HARD.read_bytes()})
    text = route(re.findall(r"@\w+\{(.*),", HARD.read_text("utf-8")), style)
    wanted = [
        "Aardvarks", "Badgers", "Cranes", "Dingoes", "Eagles", "Foxes", "Dvořák", "Erdős", "Jeleń",
        "O’Neil", "Şahin", "3–53", "100% of #1 {cases} for $5", "<b>@here</b> *and* //",
        "example.org/~a_b/c%20d?e=1&f=2#aVeryLongFragmentWithNoPlaceToBreakAnywhereAtAll",
    ]  # fmt: skip
    assert [each for each in wanted if letters_of(each) not in letters_of(text)] == []
    signs = ["3–53", "100%", "#1", "$5", "<b>@", "</b>"]
    assert [each for each in signs if each not in "".join(text.split())] == []
    assert ("ψ" in text, "U+" in text) == (True, False)


@pytest.mark.slow
@each_route
@each_style
@pytest.mark.parametrize("library", corpus_libraries())
def test_a_real_library(library, route, style):
    write({"refs.bib": library.read_bytes()})
    found = resolve([ListRequest(everything=True)], Options(databases=["refs.bib"]))
    keys = [entry.key for entry in found.lists[0]]
    text = letters_of(route(keys, style))
    titles = [re.search(r"(?m)^%T (.*)|$", found.records[key].text)[1] or "" for key in keys]
    words = [max(re.findall(r"\b[A-Za-z]+\b", title), key=len, default="") for title in titles]
    assert [word for word in words if letters_of(word) not in text] == []
