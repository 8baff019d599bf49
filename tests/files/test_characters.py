"""Every character and formula that we pass to LaTeX and Typst is one that they can set."""

import pytest
from support.builds import ENGINES, pdf_text, run_latex, run_typst
from support.pandocs import CURRENT, Pandoc
from support.programs import write

from refer_core import Formula, Run
from refer_core.hosts.latex import RawLatex, for_latex
from refer_core.text import mathematics as math_symbols
from refer_core.text.mathematics import portable_tex

FORMULAS = [
    *(rf"\{name} x" for name in (*math_symbols.MATH_SYMBOLS, *math_symbols.FUNCTIONS)),
    *(rf"a\{name} x" for name in math_symbols.OTHER_COMMANDS),
    *(rf"x^\{name}" for name in math_symbols.SIMPLE_SYMBOLS),
    *(rf"x_\{name}{{A}}" for name in math_symbols.SCRIPT_COMMANDS),
    *(rf"\{name}{{A}}" for name in math_symbols.ALPHABETS | math_symbols.TEXT_COMMANDS),
    *(rf"\{name}" + "{A}" * count for name, count in math_symbols.ARGUMENT_COUNTS.items()),
    *(rf"\left{a} x\right{b}" for a, closers in math_symbols.DELIMITERS.items() for b in closers),
    "x'^2", "^{13}", r"\sqrt[3]{x}", r"\text{é--}", r"x_{\rm e}",
]  # fmt: skip
LETTERS = [chr(code) for code in (*range(0xC0, 0x180), *range(0x1EA0, 0x1EFA))]
SIGNS = [
    *"αβγδεζηθικλμνξοπρςστυφχψωΑΒΓΔΩℓℝℏℒ𝐽𝒪𝜓𝐯⁻¹⁴₂ᵉᵒⅣ℃Å−∼≤→′″‐‑‒ʼʿ☆☉ﬁ½µḥṇḏǎ",
    *"\u2009\u202f\u2003\u200b\ufeff\ufffd",
    "p\u0304", "ı\u0308", "ν\u0304", "x\u20d7",
]  # fmt: skip


def library_of(titles):
    return "".join(f"@misc{{k{n}, title={{x {title} x}}}}\n" for n, title in enumerate(titles))


def convert(titles, output, *options):
    pandoc = Pandoc(CURRENT)
    write({"db": library_of(titles)})
    return pandoc.text("---\nnocite: '@*'\n---", "-s", *options, to=output)


def test_the_formulas_of_these_tests_are_portable():
    assert [tex for tex in FORMULAS if not portable_tex(tex)] == []


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
def test_latex_sets_them(engine):
    titles = [*(f"${tex}$" for tex in FORMULAS), *LETTERS, *SIGNS]
    write({"all.tex": convert(titles, "latex")})
    text = pdf_text(run_latex("all.tex", engine))
    assert (f"[{len(titles)}]" in text, "U+" in text) == (True, False)


def test_typst_sets_the_formulas():
    write({"all.typ": convert([f"${tex}$" for tex in FORMULAS], "typst")})
    text = pdf_text(run_typst("all.typ"))
    assert (f"[{len(FORMULAS)}]" in text, "sqrt" in text) == (True, False)


def test_pdflatex_shows_the_code_of_a_sign_that_it_cannot_set():
    write({"all.tex": convert(["♂ ₩"], "latex")})
    assert "x [U+2642] ₩ x" in pdf_text(run_latex("all.tex"))


@pytest.mark.parametrize(
    ("text", "pieces"),
    [
        ("J/ψ", [Run("J/"), Formula(r"\psi")]),
        ("ℝ𝐽", [Formula(r"\mathbb{R}"), Formula("J")]),
        ("2ᵉ", [Run("2"), Run("e", ("superscript",))]),
        ("s⁻¹", [Run("s"), Formula("-", ("superscript",)), Run("1", ("superscript",))]),
        ("5\u2009m", [Run("5"), RawLatex(r"\,"), Run("m")]),
        ("ṇ", [RawLatex(r"\d{n}")]),
        ("ν\u0304", [Formula(r"\bar{\nu}")]),
        ("Dvořák’s “été”", [Run("Dvořák’s “été”")]),
    ],
)
def test_substitutes(text, pieces):
    assert [(type(x), x) for x in for_latex([Run(text)])] == [(type(x), x) for x in pieces]


@pytest.mark.parametrize("text", ["η ζωή του", "Война и мир", "日本語の本", "می\u200cخواهم"])
def test_words_in_another_script_are_left_for_the_writers_font(text):
    assert list(for_latex([Run(text)])) == [Run(text)]


@pytest.mark.parametrize(
    ("character", "latex"),
    [
        ("ℝ", r"\mathbb{R}"),
        ("𝕩", "x"),
        ("𝐱", r"\mathbf{x}"),
        ("ơ", r"o\kern-.1em"),
        ("ơ", r"\ifdefined"),
        ("ả", r"\raisebox{0.25ex}"),
        ("Ả", r"\raisebox{0.7ex}"),
        ("ẩ", r"\raisebox{0.7ex}"),
    ],
)
def test_what_stands_for_a_character(character, latex):
    (piece,) = for_latex([Run(character)])
    assert piece.tex == latex if isinstance(piece, Formula) else latex in piece.latex
