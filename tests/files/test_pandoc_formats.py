"""What each of pandoc's writers needs from us, if its file is to build."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support.builds import pdf_text, poppler, run_latex, run_typst, tool
from support.libraries import LIBRARY
from support.pandocs import CURRENT, Pandoc
from support.programs import spawn, write

from refer_core.styles import find_style

ONE_LIST = "# Talk\n\nSee [@cole].\n"
LISTS = "# One\n\n[@cole]\n\n::: refer-list\n:::\n\n# Two\n\n[@eng]\n\n::: refer-list\n:::\n"


def convert(source, output, *options, library=LIBRARY):
    pandoc = Pandoc(CURRENT)
    write({"r.bib": library})
    return pandoc.text(source, "-s", "--bibliography=r.bib", *options, to=output, database=None)


@pytest.mark.slow
@pytest.mark.parametrize("source", [ONE_LIST, LISTS], ids=["one list", "two lists"])
@pytest.mark.parametrize("output", ["latex", "beamer"])
@pytest.mark.parametrize(
    ("option", "program"), [("--toc=false", None), ("--natbib", "bibtex"), ("--biblatex", "biber")]
)
def test_each_work_is_listed_once_by_us_or_else_by_latex(source, output, option, program):
    write({"a.tex": convert(source, output, option, library=LIBRARY.replace("@online", "@misc"))})
    run_latex("a.tex")
    if program:
        spawn(tool(program), "a")
    assert pdf_text(run_latex("a.tex")).count("Third") == 1


@pytest.mark.parametrize(
    "source",
    [
        "Only text",
        "# Slide\n\nText",
        "# Part\n\n## Slide\n\nText\n\n# References",
        "# Slide\n\nText\n\n# References\n\n::: {#refs}\n:::",
    ],
)
def test_a_long_list_goes_on_over_several_slides(source):
    library = "".join(f"@book{{k{n}, title={{Work {n}.}}}}\n" for n in range(40))
    write({"a.tex": convert(f"---\nnocite: '@*'\n---\n{source}", "beamer", library=library)})
    text = pdf_text(run_latex("a.tex"))
    assert re.findall(r"Work (\d+)", text) == list(map(str, range(40)))
    assert "Overfull \\vbox" not in Path("a.log").read_text("utf-8", "replace")
    assert ("\\section{Part}" in Path("a.tex").read_text("utf-8")) == ("Part" in source)


def test_a_list_that_is_taller_than_tex_can_measure():
    library = "".join(f"@book{{k{n}, title={{Work {n} {'is long ' * 30}}}}}\n" for n in range(300))
    write({"a.tex": convert("---\nnocite: '@*'\n---\n`x`", "beamer", library=library)})
    assert re.findall(r"Work (\d+)", pdf_text(run_latex("a.tex"))) == list(map(str, range(300)))


@pytest.mark.parametrize("style", ["--csl=apa", "-Mrefer-style=alpha"])
def test_typst_compiles(style):
    write({"a.typ": convert(f"---\nnocite: '@eng'\n---\n{ONE_LIST}", "typst", style)})
    text = pdf_text(run_typst("a.typ"))
    assert (text.count("Third"), text.count("p53")) == (1, 1)


def test_texinfo_builds_and_keeps_the_words_of_a_mark():
    write({"a.texi": convert(ONE_LIST, "texinfo", "--csl=apa")})
    built = spawn(tool("makeinfo"), "--plaintext", "a.texi")
    assert (built.status, built.errors) == (0, "")
    assert "See (Cole, 2003)." in built.text


@pytest.mark.parametrize("style", ["--csl=apa", "-Mrefer-style=numeric"])
@pytest.mark.parametrize("output", ["jats", "jats+element_citations"])
def test_each_jats_link_has_its_reference(output, style):
    library = LIBRARY.replace("{ash,", "{Bell:2002,")
    source = "---\nnocite: '@eds'\n---\n[@Bell:2002; @find:pond-board]"
    article = ElementTree.fromstring(convert(source, output, style, library=library))
    links = {each.get("rid") for each in article.iter("xref")}
    references = {each.get("id") for each in article.iter("ref")}
    assert (len(links), references - links) == (2, {"ref-eds"})
    assert links < references
    assert bool(list(article.iter("element-citation"))) == ("+" in output)


@pytest.mark.parametrize("style", ["apa", "ieee", "chicago-author-date", "oscola"])
def test_a_list_is_spaced_and_indented_as_by_citeproc(style):
    def list_attributes(document):
        [listing] = [x for x in json.loads(document)["blocks"] if x["t"] == "Div"]
        _, classes, attributes = listing["c"][0]
        return sorted(classes), sorted(attributes)

    option = f"--csl={find_style(style)}"
    ours = convert("[@cole]", "json", option)
    peers = spawn(CURRENT, "-C", "--bibliography=r.bib", option, "-tjson", stdin="[@cole]").text
    assert list_attributes(ours) == list_attributes(peers)


def build_thesis(source, *options):
    write({"a.tex": convert(source, "latex", "-Vdocumentclass=report", *options)})
    pdf = run_latex("a.tex", passes=2)
    assert "undefined" not in Path("a.log").read_text("utf-8", "replace")
    return pdf


@pytest.mark.parametrize("options", [[], ["--citeproc"]])
def test_each_mark_links_to_the_list_of_its_chapter(options):
    source = "# One\n\n[@cole]\n\n\\newpage\n\n# Two\n\n[@cole]\n\n\\newpage"
    pdf = build_thesis(source, "--csl=ieee", "-Mrefer-list-level=1", *options)
    page = poppler("pdftohtml", "-xml", "-stdout", str(pdf))
    assert re.findall(r'href="a.html#(\d)">\[1', page) == ["2", "4"]


@pytest.mark.parametrize(
    ("style", "repeated"),
    [
        (["--csl=oscola"], r"Cole \(n (\d+)\)"),
        (["-Mrefer-style=footnote", "-Mrefer-commands=reuse-notes"], r"D\.(\d+)"),
    ],
)
def test_a_note_that_is_referred_to_has_the_number_that_latex_gives_it(style, repeated):
    chapter = "A.[@cole] B.[@eng] C.^[Own.] D.[@cole]\n\n"
    source = f"# One\n\n{chapter}# Two\n\n\\setcounter{{footnote}}{{40}}\n\n{chapter}"
    assert re.findall(repeated, pdf_text(build_thesis(source, *style))) == ["1", "41"]


def test_the_writers_own_note_is_referred_to_by_latexs_number():
    source = "# One\n\n\\setcounter{footnote}{40}\n\nA.^[See @cole.] B.[@eng] C.[@cole]"
    assert "Cole (n 41)" in pdf_text(build_thesis(source, "--csl=oscola"))


@pytest.mark.slow
@pytest.mark.parametrize("output", ["latex", "beamer"])
@pytest.mark.parametrize("start", ["journal_", "(SICI)61:1<10::AID>3.0.CO;2-#%&~+"])
def test_latex_adds_no_hyphen_to_a_doi(output, start):
    doi = f"10.1371/{start}" + ".information" * 12
    library = f"@article{{k, author={{Bo Cole}}, title={{Weirs}}, journal={{J}}, doi={{{doi}}}}}"
    write({"a.tex": convert("[@k]", output, "--csl=ieee", library=library)})
    page = poppler("pdftotext", "-layout", str(run_latex("a.tex")), "-")
    assert doi in "".join(page.split())
