"""Under a style, groff's base fonts print every Latin letter and the usual signs."""

import unicodedata

import pytest
from support.pages import PACKAGES, citing, document, page_text, to_pdf
from support.programs import groff, run, spawn, write

NAMES = "Dvořák Erdős Jeleń Şahin Čapek"
LIBRARY = f"""@article{{k, author={{{NAMES.replace(" ", ", A. and ")}, A.}}, title={{T}}, year=2001,
  journal={{J}}, volume=2, number=1, pages={{3--53}}, edition=2}}
@book{{b, author={{Bell, Ann}}, title={{B}}, edition=2, publisher={{P}}, year=2002}}"""
LETTERS = [
    chr(code) for code in (*range(0xC0, 0x180), *range(0x218, 0x21C), *range(0x1E00, 0x1E9A))
]
LETTERS += map(chr, range(0x1EA0, 0x1EFA))
SIGNS = [
    *"αεφψΔΩάℓℝℏ𝐽𝜓⁻⁴₂ᵉᵒⅣ℃−∼≃≲≪∓⊙≤→′″‐‑‒ʼʿ☆ﬁﬀ½ϵ∘",
    *"\u2009\u202f\u2003\u200b\ufeff\ufffd",
    "p\u0304", "ı\u0308", "ν\u0304", "x\u20d7",
]  # fmt: skip


@pytest.mark.parametrize("package", PACKAGES)
@pytest.mark.parametrize("style", ["numeric", "author-year", "footnote", "apa", "chicago-notes"])
def test_accented_names_are_whole(style, package):
    write({"db": LIBRARY})
    source = document(package, f"style {style}", f"x\n{citing('k')}", listed="note" not in style)
    text = page_text(package, source)
    assert [
        name for name in NAMES.split()[: 1 if "chicago" in style else 5] if name not in text
    ] == []


def test_the_french_locale():
    write({"db": LIBRARY})
    commands = "style chicago-notes-bibliography; language fr"
    text = page_text("ms", document("ms", commands, f"x\n{citing('k')}y\n{citing('b')}"))
    assert [x for x in ("3-53", "no 1", "2e éd") if x not in text] == []


@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
def test_groff_drops_no_letter_and_no_sign(encoding):
    write({"db": "".join(f"%T x {each} x\n\n" for each in LETTERS + SIGNS)})
    commands = f"style numeric; output-encoding {encoding}; bibliography db"
    assert to_pdf("ms", f".LP\n.R1\n{commands}\n.R2\n") == ""


def test_letters_that_are_typed_as_escapes():
    write({"db": "%A Dvo\\[u0159]\\('ak\n%T Kova\\[u0063_030C]i\\('c\n%K k\n"})
    assert "Dvořák, Kovačić" in page_text(
        "ms", document("ms", "style numeric", f"x\n{citing('k')}")
    )


def test_a_terminal_gets_the_letter_itself():
    write({"db": LIBRARY})
    troff = run("refer", stdin=document("ms", "style apa", f"x\n{citing('k')}")).output
    text = spawn(*groff("-ms", "-Tutf8"), "-k", stdin=troff).text
    assert "(Dvořák et al., 2001)" in unicodedata.normalize("NFC", " ".join(text.split()))


def test_with_no_style_nothing_is_defined():
    write({"db": LIBRARY})
    assert ".fchar" not in run("refer", "-pdb", stdin=f"x\n{citing('k')}").text
