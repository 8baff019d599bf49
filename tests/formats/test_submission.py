"""`refer-db convert --for-submission`, and what BibTeX itself prints from it."""

import json
import re
from pathlib import Path

import pytest
from support.builds import pdf_text, run_latex, tool
from support.programs import corpus_libraries, run, spawn, write

BIBLATEX = r"""
@string{jw = "Journal of Water"}
@preamble{"\providecommand{\pond}{Pond}"}
@article{ferns, ids={old}, author={Émile Moss and Reed, Bo}, title={DNA of {Bonn} Ferns},
  subtitle={A Study}, journaltitle=jw, date={2011-05-03}, number=2, volume=7, eid={e12},
  doi={10.1/a_b}, file={/me/secret.pdf}, annotation={secret}, abstract={secret}, groups={secret}}
@proceedings{all, title={Wet Things}, editor={Cy Cole}, date=2001, location={Bonn}, publisher=jw}
@inproceedings{part, author={Al Abel}, title={On \pond{} mRNA in $N$ Bogs}, crossref={all},
  pages={1--9}}
@thesis{zorn, author={Zed Zorn}, title={Über Dünen}, type={mathesis}, institution={Bonn U},
  date={1998/1999}, langid={german}}
@online{web, author={{Fern Club}}, title={Home}, url={https://a.org/x_y%20z#top}, date=2020}
@book{uncited, title={Secret}}
"""
ZOTERO = json.dumps(
    [
        {
            "id": "j", "type": "article-journal", "title": "Ferns near Bonn & 5% of <i>Rana</i>",
            "author": [{"family": "Čapek", "given": "Łukasz"}], "container-title": "Water",
            "issued": {"date-parts": [[2011]]}, "page": "3-9", "abstract": "secret",
        }
    ]
)  # fmt: skip


def submitted(keys, *libraries):
    paper = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern}"
    paper += rf"\begin{{document}}\nocite{{{keys}}}"
    write({"paper.tex": paper + r"\bibliographystyle{abbrv}\bibliography{sent}\end{document}"})
    options = "--to", "bibtex", "--cited-in", "paper.tex", "--for-submission", "-o", "sent.bib"
    return run("refer-db", "convert", *options, *libraries)


def printed_by_bibtex():
    run_latex("paper.tex")
    result = spawn(tool("bibtex"), "paper")
    assert result.status == 0, result.text
    return pdf_text(run_latex("paper.tex", passes=2)), re.findall("Warning--.*", result.text)


def test_bibtex_prints_it():
    write({"a.bib": BIBLATEX, "b.json": ZOTERO})
    result = submitted("old,PART,zorn,web,j", "a.bib", "b.json")
    assert result.status == 0
    left_out = re.findall(r"the field '(\w+)' is not carried over", result.errors)
    assert left_out == ["abstract", "annotation", "day", "file", "groups", "langid"]
    assert "ecret" not in Path("sent.bib").read_text("ascii")
    text, warnings = printed_by_bibtex()
    assert warnings == []
    for entry in (
        "A. Abel. On Pond mRNA in N bogs. In C. Cole, editor, Wet Things, pages 1–9, Bonn, 2001.",
        "Ł. Čapek. Ferns near Bonn & 5% of Rana. Water, pages 3–9, 2011.",
        "Fern Club. Home. https://a.org/x_y%20z#top, 2020.",
        "É. Moss and B. Reed. DNA of Bonn ferns: A study. Journal of Water, 7(2):e12, May 2011.",
        "Z. Zorn. Über Dünen. Master’s thesis, Bonn U, 1998–1999.",
    ):
        assert entry in text


def test_a_work_that_is_cited_by_two_keys():
    write({"a.bib": BIBLATEX})
    result = submitted("old,ferns", "a.bib")
    assert "cited as 'old' and 'ferns', so LaTeX will list it for each" in result.errors
    assert re.findall(r"@article{(\w+)", Path("sent.bib").read_text()) == ["old", "ferns"]


def test_it_never_replaces_the_library_and_needs_bibtex():
    write({"a.bib": "@book{a, title={T}}"})
    assert (
        run("refer-db", "convert", "--to=bibtex", "--for-submission", "-oa.bib", "a.bib").status
        == 1
    )
    assert run("refer-db", "convert", "--to=refer", "--for-submission", "a.bib").status == 2
    assert Path("a.bib").read_text() == "@book{a, title={T}}"


@pytest.mark.parametrize("path", corpus_libraries())
def test_a_real_library_builds(path):
    assert submitted("*", str(path)).status == 0
    count = len(re.findall(r"(?m)^@(?!preamble)", Path("sent.bib").read_text("utf-8")))
    assert f"[{count}]" in printed_by_bibtex()[0]
