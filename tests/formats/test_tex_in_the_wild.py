"""The TeX that real libraries hold: publishers' habits, primitives, and unknown commands."""

import json
import re
from pathlib import Path

import pytest
from support.builds import run_latex, tool
from support.front_ends import in_each_system, systems_that_lack
from support.pandocs import CURRENT
from support.programs import lacking, run, spawn, write


def converted(fields, preamble=""):
    write({"a.bib": f'@preamble{{"{preamble}"}} @article{{k, {fields}}}'})
    result = run("refer-db", "convert", "--to", "csl-json", "a.bib")
    return json.loads(result.text)[0], result.errors


def title(latex, preamble=""):
    item, errors = converted(f"title={{{latex}}}, langid={{de}}", preamble)
    return re.sub("</?span[^>]*>", "", item["title"]), errors


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"Ko\ifmmode \check{c}\else \v{c}\fi{}i", "Koči"),
        (r"$\ifmmode a\else b\fi$ \iffalse x\iftrue y\fi\else z\fi", "a z"),
        (r"\ifx\undefined\foo a\else b\fi\ifx\undefined\TeX c\fi\ifnum 1<2 d\fi", "ad"),
        (r"a\iffalse never closed", "anever closed"),
        (r"$\less$i$\greater$Pteris$\less$/i$\greater$", "<i>Pteris</i>"),
        (r"{\textless}b{\textgreater}x{\textless}/b{\textgreater}", "<b>x</b>"),
        ("<i>H<sub>2</sub></i>", "<i>H</i><sub><i>2</i></sub>"),
        (r"a $\less$ b", "a < b"),
        (r"Ferns\emdash a guide\Dash{}b", "Ferns—a guide—b"),
        (r"a\spacefactor1000 b\penalty0 c\penalty-100\relax d\spacefactor=\@m e", "abcde"),
        (r"T\kern-.1667em\lower.5ex\hbox{E}\kern-.125emX a\hskip 1em plus 2fil b", "TEX a b"),
        (r"\hbox to 3pt{a}\vphantom{b}\special{c}\discretionary{d-}{e}{f}", "af"),
        (r"\char65\char`\%\char\"42 \accent23u", "A%Bů"),
        (r"\verb|\x_y| \path=a~b= \nth{22} \LaTeXe{} \VorTeX", r"\x_y a~b 22nd LaTeX2e VorTeX"),
    ],
)  # fmt: skip
def test_what_is_known_needs_no_warning(latex, text):
    assert title(latex.replace(r"\char\"", '\\char"')) == (text, "")


@pytest.mark.parametrize("name", [r"Ko{}i, A.", r"A. Ko{}i"])
def test_a_condition_does_not_divide_a_name(name):
    typed = name.replace("{}", r"\ifmmode \check{c}\else \v{c}\fi{}")
    assert converted(f"author={{{typed}}}")[0]["author"] == [{"family": "Koči", "given": "A."}]


@pytest.mark.parametrize(
    ("latex", "text", "printed"),
    [
        (r"{\manfnt META}\-{\manfnt FONT}", "METAFONT", "nothing"),
        (r"\pkg{url} a", "url a", "its argument"),
        (r"{\XSLT} a", "XSLT a", "its name"),
        (r"\XSLT{\TeX}", "XSLTTeX", "its name"),
        (r"{\jwater}: \jwater\ a", "jwater: jwater a", "its name"),
    ],
)
def test_an_unknown_command(latex, text, printed):
    found, errors = title(latex)
    assert (found, errors.count("\n"), f"; {printed} is printed" in errors) == (text, 1, True)


def test_it_is_told_once_with_a_count():
    write({"a.bib": r"@misc{a, title={\foo{x} {\foo y}}} @misc{b, title={\foo, \food{z}}}"})
    errors = run("refer-db", "convert", "--to", "refer", "a.bib").errors
    assert re.findall(r"command (.*);", errors) == [r"\foo, used 3 times in this file", r"\food"]


def test_the_preamble_comes_first():
    preamble = r"""\def\emdash{ - } \let\sl=\bf \let\slant = \it \font\logo=logo10
        \def\inenglish #1\endenglish{[#1]}"""
    latex = r"a\emdash b {\slant c} {\sl d} {\logo e} \inenglish f g\endenglish"
    assert title(latex, preamble) == ("a - b <i>c</i> <i>d</i> e [f g]", "")


def test_braces_round_a_letter_protect_nothing():
    item, _ = converted(r"title={A Na{\"\i}ve View of {\'E}tudes by {{\'E}mile} and {\O}st {\TeX}}")
    assert re.sub("<[^>]*>", "", item["title"]) == "A naïve view of études by Émile and øst TeX"


@pytest.mark.parametrize("doi", [r"10.1234/a\\_b", r"10.1234/a{\\_}b"])
def test_mendeleys_doi(doi):
    assert converted(f"doi={{{doi}}}")[0]["DOI"] == "10.1234/a_b"


@pytest.mark.parametrize("tex", [r"\sqrt\sum", r"\frac{a}", r"x\hat", r"\bar\frac12", r"\sqrt^2"])
def test_a_formula_that_lacks_an_argument_is_text(tex):
    write({"a.bib": f"@misc{{k, title={{A ${tex}$ b $\\sqrt\\alpha$}}}}"})
    done = spawn(CURRENT, "-Fpandoc-refer", "-Mbibliography=a.bib", "-so", "a.tex", stdin="[@k]")
    assert (done.errors.count("lacks its argument"), done.errors.count("\n")) == (1, 1)
    assert r"\sqrt\alpha" in Path("a.tex").read_text("utf-8")
    run_latex("a.tex")


@pytest.mark.parametrize(
    ("tex", "text"),
    [
        (r"\sqrt\sum", "√(∑)"),
        (r"\sqrt\alpha x", "√(α) x"),
        (r"\frac\alpha\beta", "(α)/(β)"),
        (r"\frac 1 2", "(1)/(2)"),
        (r"\frac{a} {b}", "(a)/(b)"),
        (r"\sqrt\frac{a}{b}", "√((a)/(b))"),
        (r"\sqrt[3]{x}", "<sup>3</sup>√(x)"),
        (r"\frac{a}", "(a)/()"),
        (r"{\sqrt}x", "√()x"),
    ],
)
def test_the_brackets_in_a_formulas_text_close_in_the_right_place(tex, text):
    assert title(f"A ${tex}$ b")[0] == f"A {text} b"


def test_a_name_in_crossrefs_italics_keeps_its_capital():
    item, _ = converted(r"title={On $\less$i$\greater$Pteris$\less$/i$\greater$ Ferns}")
    assert re.sub("</?span[^>]*>", "", item["title"]) == "On <i>Pteris</i> ferns"


@pytest.mark.parametrize("typed", ['"Wet"', "``Wet''", "“Wet”"])
@pytest.mark.parametrize(
    ("kind", "wanted"), [("article", "On ‘Wet’ Ferns"), ("book", "On “Wet” Ferns")]
)
def test_quotes_inside_a_title(kind, typed, wanted):
    library = f"@{kind}{{k, title={{On {typed} Ferns}}, journal={{J}}, publisher={{P}}}}"
    library = library if kind == "article" else library.replace("journal={J}, ", "")
    assert not systems_that_lack(wanted, in_each_system(library, ["k"], "numeric"))


@pytest.mark.parametrize("name", ["epodd", "texbook1", "texgraph"])
def test_a_bibliography_of_tex_live_builds(name):
    path = spawn(tool("kpsewhich"), f"{name}.bib").text.strip() or lacking(f"{name}.bib")
    options = "-Fpandoc-refer", f"-Mbibliography={path}", "-Mnocite=@*", "-so", "all.tex"
    assert spawn(CURRENT, *options).status == 0
    latex = Path("all.tex").read_text("utf-8")
    assert re.findall(r"(?<!\\)\b(?:emdash|manfnt|spacefactor|penalty\d|kern-)", latex) == []
    run_latex("all.tex")
