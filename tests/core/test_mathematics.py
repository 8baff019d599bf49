"""Mathematics keeps its TeX from a library to each host, and stays legible everywhere else."""

import json
import pickle

import pytest
from docutils import nodes
from support.libraries import cite, entries_of
from support.pandocs import CURRENT, Pandoc, every
from support.programs import run, write
from support.sites import Site, page

from refer_core.text.mathematics import portable_tex
from refer_core.text.runs import Run

BIBTEX = r"""@article{k, author={Bell, Ann}, journal={J}, year=2001,
  title={The $\alpha$ Decay of $B_s^0$ at \(\sqrt{s}=13\) \ensuremath{\mu}s}}"""
YAML = r"""references:
- id: k
  type: article-journal
  author: [{family: Bell, given: Ann}]
  title: The $\alpha$ Decay of $B_s^0$ at $\sqrt{s}=13$ $\mu$s
  container-title: J
  issued: 2001
"""
FORMULAS = [r"\alpha", "B_s^0", r"\sqrt{s}=13", r"\mu"]
each_style = pytest.mark.parametrize("style", ["numeric", "footnote", "apa", "chicago-notes"])
each_library = pytest.mark.parametrize("library", [BIBTEX, YAML], ids=["bibtex", "yaml"])


def formulas_in(source, library, *options):
    pandoc = Pandoc(CURRENT)
    write({"db": library})
    return [math["c"][1] for math in every(pandoc.tree(source, *options)["blocks"], "Math")]


@each_style
@each_library
def test_pandoc_gets_math_elements(library, style):
    assert formulas_in("[@k]", library, f"-Mrefer-style={style}") == FORMULAS


@each_style
def test_the_references_of_the_metadata(style):
    assert formulas_in(f"---\n{YAML}---\n[@k]", "%T other", f"-Mrefer-style={style}") == FORMULAS


@each_style
@each_library
def test_sphinx_gets_math_nodes_and_loads_mathjax(library, style):
    site = Site(
        {"index.rst": page("Top", "x :refer:`k`"), "db": library}, refer_style=style
    ).build()
    assert [each.astext() for each in site.trees["index"].findall(nodes.math)] == FORMULAS
    assert "mathjax" in site.read("index.html").lower()


def test_a_text_builder_gets_legible_text():
    site = Site({"index.rst": page("Top", "x :refer:`k`"), "db": BIBTEX}).build("text")
    assert "at √(s)=13 μs" in " ".join(site.read("index.txt").split())


def test_a_title_in_a_sentence_and_in_a_layout():
    source = '```refer-commands\nlayout journal-article "{title}"\n```\n[[@k]]{.refer-title}'
    assert formulas_in(source, BIBTEX) == FORMULAS * 2


@each_library
@pytest.mark.parametrize("style", ["numeric", "nature"])
def test_the_api_and_troff_get_legible_text(library, style):
    found = cite(library, "k", style=style)
    assert "of Bs0 at √(s)=13 μs" in entries_of(found)[0]
    runs = found.appended[""][0].runs
    assert Run("0", ("superscript",), tex="B_s^0") in runs
    assert repr(pickle.loads(pickle.dumps(runs))) == repr(runs)
    write({"db": library})
    troff = run(
        "refer", "-pdb", f"--style={style}", "--encoding=utf-8", stdin="x\n.[\nk\n.]\n"
    ).text
    assert ("√(s)=13" in troff, "[math" in troff) == (True, False)


def test_a_formula_changes_no_label():
    library = r"@misc{a, title={$n$-fold}} @misc{b, title={Moss}} @misc{c, title={Oak}}"
    found = cite(library, "a", "b", "c", commands='label "T+3 T.n"; sort T')
    labels = ["".join(run.text for run in entry.label) for entry in found.appended[""]]
    assert labels == ["[MosMoss]", "[nfon-fold]", "[OakOak]"]


def test_a_formula_that_a_label_cuts_in_half_is_text():
    found = cite("@misc{k, title={On $a + b$}}", "k", commands="label T.n")
    assert (found.marks[1].parts[1].text, found.diagnostics) == ("b", ())


def test_it_goes_back_out_to_bibtex():
    write({"db": YAML})
    written = run("refer-db", "convert", "--to", "bibtex", "db").text
    assert r"title = {The {$\alpha$} {Decay} of {$B_s^0$} at {$\sqrt{s}=13$} {$\mu$}s}" in written
    [item] = json.loads(run("refer-db", "convert", "--to", "csl-json", "db").text)
    assert "√(s)=13" in item["title"]


@pytest.mark.parametrize(
    ("title", "text", "formulas"),
    [
        ("From $5 to $10", "From $5 to $10", []),
        ("$a$ for $5", "a for $5", ["a"]),
        ("$a$$a$ and $$b$$", "aa and b", ["a", "a", "b"]),
        (r"On $\input{secret}$", "On secret", []),
        (r"On $x^a^b$", "On xab", []),
        (r"On \textsuperscript{$\dagger$}", "On †", []),
    ],
)
def test_what_is_a_formula(title, text, formulas):
    library = f"@misc{{k, title={{{title}}}}}"
    assert entries_of(cite(library, "k")) == [f"{text}."]
    pandoc = Pandoc(CURRENT)
    write({"db": library})
    tree = json.loads(pandoc.run("[@k]", to="json").text)
    assert [math["c"][1] for math in every(tree, "Math")] == formulas


@pytest.mark.parametrize(
    "tex",
    [
        "x^", "x_1_2", "x^2'", "x'_1^2", "{x", "x}", r"\frac{1}", r"\left(x", r"x\right)", "50%",
        "a&b", r"x^\hat a", r"\text{\alpha}", r"\text{a_b}", r"\sqrt\frac12", "Ж", "x\\", r"a\\b",
        r"\def\x{}", "^^5cinput", "{" * 30 + "}" * 30, r"\sqrt[3", r"\mathrm{}", r"\mathrm{\mu m}",
        r"x_\mathbb{R}",
    ],
)  # fmt: skip
def test_a_formula_that_could_stop_a_build_is_not_passed_on(tex):
    assert portable_tex(tex) is None


def test_characters_in_a_formula_become_commands():
    assert portable_tex(r"J/ψx \ensuremath{\to} 5°") == r"J/\psi x {\to} 5{}^{\circ}"


def test_old_switches_of_font_become_commands():
    assert portable_tex(r"T_{\rm eff} \cal O") == r"T_{\mathrm{eff}} \mathcal{O}"
