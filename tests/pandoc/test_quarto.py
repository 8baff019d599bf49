"""Papers and books, with the real Quarto and our extension."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from lxml import etree, html
from support.builds import pdf_text, poppler, tool
from support.pandocs import CURRENT
from support.programs import run, spawn, write
from support.quarto import QUARTOS, quarto

from refer_core.styles import find_style

LIBRARY = """
@book{Zorn:99, author={Zed Zorn}, title={Dunes}, year=1999, publisher={Pond}}
@book{abel, author={Al Abel}, title={Bogs}, year=2005, publisher={Pond}}
@book{moss1, author={Ann Moss}, title={Reeds}, year=2011, publisher={Pond}}
@book{moss2, author={Ann Moss}, title={Ferns}, year=2011, publisher={Pond}}
@book{nepal, author={Map Maker}, title={A Map of Nepal}, year=2001, publisher={Pond}}
@book{long, author={Lo Long}, title={%s}, year=2003, publisher={Pond}}
""" % ("Very long " * 20)
CROSSREF = "crossref: {custom: [{kind: float, key: map, reference-prefix: Map, latex-env: map}]}\n"
FLOAT = "\n::: {#map-nepal}\nx\n\nHills\n:::\n"
BOOK = {
    "index.qmd": "# Preface {.unnumbered}\n\nA[^n] [@Zorn:99].\n\n[^n]: Note [@moss1].\n",
    "part.qmd": "# Wetlands\n\nP [@long].\n",
    "one.qmd": "# One\n\n{{< include _more.qmd >}}\n\nB [@Zorn:99] [@map-nepal].\n" + FLOAT,
    "_more.qmd": "More [@find:abel-bogs].\n",
    "sub/two.qmd": "---\ntitle: Two\n---\n\nC [@moss2].\n",
    "references.qmd": "# References {.unnumbered}\n\n::: {#refs}\n:::\n",
    "app.qmd": "# Tables\n\nD [@abel].\n",
}
CHAPTERS = """[index.qmd, {part: part.qmd, chapters: [one.qmd]},
    {part: Drylands, chapters: [sub/two.qmd]}, references.qmd]
  appendices: [app.qmd]"""
SHORT_BOOK = "[index.qmd, sub/two.qmd, references.qmd]"


def project(settings, files=BOOK, chapters=CHAPTERS):
    book = f"project: {{type: book}}\nbook:\n  title: T\n  author: A\n  chapters: {chapters}\n"
    start = book if chapters else "project: {type: default}\n"
    write({"_quarto.yml": f"{start}filters: [refer]\n{CROSSREF}{settings}", "lib.bib": LIBRARY})
    write(files)
    for style in ("ieee", "apa"):
        shutil.copy(find_style(style), ".")
    assert spawn("pandoc-refer", "--quarto-extension").status == 0


def render(to, *arguments, **options):
    """Our messages."""
    result = quarto("render", *arguments, "--to", to, **options)
    assert result.status == 0, result.errors
    return [line for line in result.errors.splitlines() if line.startswith("pandoc-refer")]


def words(element):
    return " ".join(element.text_content().split())


class Page:
    def __init__(self, path):
        self.root = html.fromstring(Path(path).read_bytes())
        self.links = self.root.xpath("//a[@role='doc-biblioref']")
        self.marks = [words(each) for each in self.root.xpath("//*[@data-cites]")]
        found = self.root.xpath("//*[@class='csl-entry']")
        self.entries = {each.get("id").removeprefix("ref-"): words(each) for each in found}
        hidden = "ancestor::*[contains(@style, 'display: none')]"
        self.shown = [words(each) for each in found if not each.xpath(hidden)]


def pages(*names):
    return [Page(f"_book/{name}.html") for name in names]


@pytest.mark.slow
def test_an_html_book_has_one_numbering_and_keeps_it_after_an_edit():
    project("bibliography: lib.bib\ncsl: ieee.csl\n")
    for order in (["moss1", "Zorn:99", "long", "abel", "moss2"], ["abel", "moss1", "Zorn:99"]):
        assert render("html") == []
        (references,) = pages("references")
        assert list(references.entries)[: len(order)] == order
        assert len(references.shown) == 5
        chapters = pages("index", "part", "one", "sub/two", "app")
        links = [(page, link) for page in chapters for link in page.links]
        assert len(links) >= 7
        for page, link in links:
            file, key = link.get("href").split("#ref-")
            assert file.lstrip("./") == "references.html"
            assert references.entries[key].startswith(words(link))
            # The hover card is made from this.
            assert key in link.xpath("ancestor::*/@data-cites")[0].split()
            assert (page.entries[key], page.shown) == (references.entries[key], [])
        write({"index.qmd": BOOK["index.qmd"].replace("A[^n]", "A [@abel][^n]")})


@pytest.mark.slow
def test_years_are_told_apart_across_chapters_in_a_library_that_quarto_cannot_read():
    project("bibliography: lib.ref\nrefer-style: author-year\n", chapters=SHORT_BOOK)
    assert run("refer-db", "convert", "--to", "refer", "-o", "lib.ref", "lib.bib").status == 0
    assert render("html") == []
    first, second, references = pages("index", "sub/two", "references")
    assert (first.marks, second.marks) == (["(Zorn 1999)", "(Moss 2011b)"], ["(Moss 2011a)"])
    assert [re.search(r"\d+\w?", x)[0] for x in references.shown] == ["2011a", "2011b", "1999"]


@pytest.mark.slow
def test_margins_messages_and_the_files_of_a_subfolder():
    two = "---\ntitle: Two\nbibliography: own.bib\n---\n\n[@own]\n\n{{< include _in.qmd >}}\n"
    files = BOOK | {"sub/two.qmd": two, "sub/_in.qmd": "\n[@wrong1]\n"}
    files |= {"sub/own.bib": "@book{own, title={Own}}", "house.refer": "include more.refer"}
    files |= {"more.refer": 'bracket-label " <" > ", "'}
    settings = "bibliography: lib.bib\nrefer-commands: include house.refer\n"
    project(settings + "citation-location: margin\n", files, SHORT_BOOK)
    (message,) = render("html")
    assert message.startswith("pandoc-refer:_in.qmd:2: no record has the key 'wrong1'")
    second, references = pages("sub/two", "references")
    assert (second.marks[0], references.shown[2]) == ("<3>", "<3> Own.")
    assert words(second.root.xpath("//*[contains(@class, 'column-margin')]")[0]) == "<3> Own."


@pytest.mark.slow
def test_a_citation_that_code_makes():
    made = 'function Code(code) return pandoc.read("[@" .. code.text .. "]").blocks[1].content end'
    files = BOOK | {"make.lua": made, "sub/two.qmd": "# Two\n\nC [@moss1] `abel`.\n"}
    project("bibliography: lib.bib\n", files, SHORT_BOOK)
    settings = Path("_quarto.yml").read_text().replace("[refer]", "[make.lua, refer]")
    write({"_quarto.yml": settings})
    (message,) = render("html")
    assert "'abel' is cited by code" in message
    (page,) = pages("sub/two")
    assert [link.get("href") for link in page.links] == ["#ref-moss1", "#ref-abel"]
    assert len(page.shown) == 2
    for nocite in ("['@abel']", "'@abel'"):
        write({"_quarto.yml": f"{settings}nocite: {nocite}\n"})
        assert render("html") == []
        assert not pages("references")[0].root.xpath("//*[@id='quarto-appendix']")
        assert [x[:10] for x in pages("references")[0].shown] == [
            "[1] Ann Mo",
            "[2] Zed Zo",
            "[3] Al Abe",
        ]


TABLES = """# Two

| a | b |
|---|---|
| [@long] | 2 |

: Caption [@nepal] {#tbl-a}

::: {#tbl-b}
| a |
|---|
| [@moss2] |

Caption [@abel]
:::
"""
DIVIDED = """# References {.unnumbered}

## By Moss {.unnumbered}

::: {.refer-list match="moss"}
:::

## By others {.unnumbered}

::: {.refer-list filter='cited and not author % "Moss"'}
:::
"""


@pytest.mark.slow
@pytest.mark.parametrize("program", QUARTOS)
@pytest.mark.parametrize("nocite", ["'@own'", "['@own']"])
def test_a_book_with_a_divided_list_is_the_same_in_each_format(program, nocite):
    tool("lualatex")
    files = BOOK | {"sub/two.qmd": TABLES, "references.qmd": DIVIDED, "app.qmd": "# A\n\n[@late]"}
    files["more.bib"] = "@book{own, title={Own}} @book{late, title={Late}}"
    settings = f"bibliography: [lib.bib, more.bib]\ncsl: ieee.csl\nnocite: {nocite}\n"
    project(settings, files, SHORT_BOOK + "\n  appendices: [app.qmd]")
    assert render("html", program=program) == []
    *chapters, references = pages("index", "sub/two", "app", "references")
    assert [page.marks for page in chapters] == [
        ["[2]", "[1]"],
        ["[3]", "[4]", "[5]", "[6]"],
        ["[7]"],
    ]
    assert [x[:6] for x in references.shown] == [
        "[1] A.", "[6] A.", "[2] Z.", "[3] M.", "[4] L.", "[5] A.", "[7] La", "[8] Ow",
    ]  # fmt: skip
    assert len(references.root.xpath("//*[contains(@class, 'csl-entry')]")) == 8
    for page in chapters:
        assert page.shown == []
        for link in page.links:
            file, key = link.get("href").split("#ref-")
            assert os.path.basename(file) == "references.html"
            assert references.entries[key].startswith(words(link))
    marks = [r"Note \[1]", r"A\d \[2]", r"Caption \[3] a b \[4]", r"Caption \[5] a \[6]", r"A \[7]"]
    for to in ("pdf", "typst") if program == "quarto" else ("pdf",):  # 1.6 has no books in Typst.
        assert render(to, program=program) == []
        text = pdf_text("_book/T.pdf")
        assert [mark for mark in marks if not re.search(mark.replace(" ", r"\s?"), text)] == []
        listed = re.findall(r"\[\d] ..", text[text.rindex("By Moss") :])
        assert listed[:8] == [x[:6] for x in references.shown]


@pytest.mark.slow
def test_a_nocite_that_makes_quarto_read_a_refer_database_is_explained():
    project("bibliography: lib.ref\nnocite: '@abel'\n", chapters=SHORT_BOOK)
    assert run("refer-db", "convert", "--to", "refer", "-o", "lib.ref", "lib.bib").status == 0
    assert 'nocite: ["@abel"]' in quarto("render", "--to", "html").errors


@pytest.mark.slow
def test_a_chapter_that_is_rendered_alone_tells_of_stale_pages():
    project("bibliography: lib.bib\ncsl: ieee.csl\n", chapters=SHORT_BOOK)
    assert render("html") == []
    write({"sub/two.qmd": BOOK["sub/two.qmd"] + "More words [@Zorn:99].\n"})
    assert render("html", "sub/two.qmd") == []
    write({"index.qmd": "# Preface\n\nIt cites nothing now.\n"})
    (message,) = render("html", "index.qmd")
    assert f"(references.qmd, {os.path.join('sub', 'two.qmd')})" in message
    assert render("html") == []


PARTS = """[a [@nepal]]{.content-hidden when-format="html"}
[b [@nepal]]{.content-visible when-meta="x.y"}
[c [@abel]]{.content-visible unless-profile="p"}

::: {.panel-tabset}
## Tab [@long]
Body [@moss1]
:::

::: {#thm-a}
## Name [@moss2]
Body [@Zorn:99]
:::
"""


@pytest.mark.slow
@pytest.mark.parametrize("program", QUARTOS)
def test_only_what_is_shown_is_numbered_and_in_reading_order(program):
    project("bibliography: lib.bib\ncsl: ieee.csl\n", {"p.qmd": PARTS}, "")
    assert render("html", program=program) == []
    page = Page("p.html")
    assert (page.marks, len(page.shown)) == (["[1]", "[2]", "[3]", "[4]", "[5]"], 5)


@pytest.mark.slow
@pytest.mark.parametrize("program", QUARTOS)
def test_a_tables_caption_comes_first_in_typst(program):
    project("bibliography: lib.bib\ncsl: ieee.csl\n", {"p.qmd": TABLES}, "")
    assert render("typst", program=program) == []
    assert re.findall(r"\[(\d)]", pdf_text("p.pdf")) == list("12341234")


@pytest.mark.slow
@pytest.mark.parametrize("to", ["html", "pdf", "docx", "typst"])
def test_a_list_for_each_chapter(to):
    chapters = CHAPTERS.replace(", references.qmd", "")
    project("bibliography: lib.bib\nrefer-list-level: 1\n", chapters=chapters)
    assert render(to) == []
    if to == "html":
        (page,) = pages("one")
        assert (page.marks, len(page.shown)) == (["[1]", "[2]"], 2)
        assert page.links[0].get("href") == "#ref-abel"
        return
    text = (
        spawn(CURRENT, "_book/T.docx", "-tplain").text if to == "docx" else pdf_text("_book/T.pdf")
    )
    # Quarto gives docx no titles of parts, and a PDF's table of contents has them too.
    text = text[text.index("Ann Moss") :]
    order = "Moss Zorn Wetlands Long Abel Zorn Drylands Moss Appendices Abel".split()  # noqa: SIM905
    order = [word for word in order if word in text]
    assert re.findall("|".join(order), text)[-len(order) :] == order
    assert "Drylands" in order or to == "docx"


@pytest.mark.slow
def test_a_pdf_books_last_heading_is_not_numbered():
    tool("lualatex")
    files = BOOK | {"references.qmd": "# References\n", "sub/two.qmd": "# Two\n\n[@wrong1]\n"}
    project("bibliography: lib.bib\ncsl: apa.csl\n", files, SHORT_BOOK)
    (message,) = render("pdf")
    assert message.startswith(f"pandoc-refer:{os.path.join('sub', 'two.qmd')}:3: ")
    text = pdf_text("_book/T.pdf")
    assert re.search(r"1 Two \(wrong1\?\).* \d References Moss, A\. \(2011\)", text)
    assert "2 References" not in text


def paper(settings=""):
    text = f"---\ntitle: P\n{settings}---\n\n# Start\n\nAs @abel's [@long] [@map-nepal].\n{FLOAT}"
    project("bibliography: lib.bib\ncsl: apa.csl\n", {"p.qmd": text}, "")


@pytest.mark.slow
@pytest.mark.parametrize("program", QUARTOS)
def test_a_paper_in_html_jats_docx_and_pdf(program):
    paper()
    for to in ("html", "jats", "docx", "pdf"):
        assert render(to, program=program) == []
    page = Page("p.html")
    assert page.marks == ["Abel’s (2005)", "(Long, 2003)"]
    (listing,) = page.root.xpath("//*[@role='doc-bibliography']")
    assert words(listing).startswith("References")
    assert list(page.entries) == ["abel", "long"]
    assert re.search(r'(?s)<ref-list>.*<ref id="ref-abel">', Path("p.xml").read_text("utf-8"))
    for text in (pdf_text("p.pdf"), spawn(CURRENT, "p.docx", "-tplain").text):
        assert re.search(r"(?s)As Abel’s \(2005\) \(Long, 2003\) Map\s1.*Abel, A\. \(2005\)", text)


@pytest.mark.slow
def test_typsts_list_has_a_hanging_indent_and_its_margin_our_entries():
    paper()
    assert render("typst") == []
    lines = poppler("pdftotext", "-layout", "p.pdf", "-").splitlines()
    start = next(number for number, line in enumerate(lines) if "Long, L." in line)
    first, second = (len(line) - len(line.lstrip()) for line in lines[start : start + 2])
    assert second > first
    paper("citation-location: margin\n")
    for to in ("typst", "pdf"):
        assert render(to) == []
        assert pdf_text("p.pdf").count("Abel, A. (2005). Bogs.") == 1


@pytest.mark.slow
def test_jats_has_a_list_though_quarto_knows_of_no_library():
    project("refer-databases: lib.bib\n", {"p.qmd": "A [@abel]."}, "")
    more = r"title={Bogs}, note={\textsc{co}\textsubscript{2}}, url={https://a.org/?b&c}"
    write({"lib.bib": LIBRARY.replace("title={Bogs}", more)})
    assert render("jats") == []
    (entry,) = etree.parse("p.xml").xpath("//ref-list/ref[@id = //xref/@rid]/mixed-citation")
    assert [(x.tag, x.text, *x.attrib.values()) for x in entry] == [
        ("italic", "Bogs,"),
        ("sc", "co"),
        ("sub", "2"),
        ("ext-link", "https://a.org/?b&c", "uri", "https://a.org/?b&c"),
    ]


def test_the_recipe_with_the_lua_filter_alone():
    paper()
    settings = Path("_quarto.yml").read_text().replace("[refer]", "[refer.lua]\nciteproc: false")
    write({"_quarto.yml": settings})
    write({"refer.lua": spawn("pandoc-refer", "--lua-filter").output})
    assert render("html") == []
    assert list(Page("p.html").entries) == ["abel", "long"]


@pytest.mark.slow
def test_the_program_is_found_when_no_environment_is_active():
    paper()
    scripts = Path(shutil.which("pandoc-refer")).parent
    folders = [x for x in os.get_exec_path() if not shutil.which("pandoc-refer", path=x)]
    inactive = os.environ | {"PATH": os.pathsep.join(folders)}
    assert render("html", env=inactive) == []
    os.remove("_extensions/refer/installed-from.txt")
    failed = quarto("render", "--to", "html", env=inactive)
    assert (failed.status, "Install refer-bridge" in failed.errors) == (1, True)
    os.mkdir(".venv")
    os.symlink(scripts, f".venv/{'Scripts' if sys.platform == 'win32' else 'bin'}")
    assert render("html", env=inactive) == []


def test_another_extension_is_not_written_over():
    write({"_extensions/refer/_extension.yml": "title: Another\n"})
    result = spawn("pandoc-refer", "--quarto-extension")
    assert (result.status, os.listdir("_extensions/refer")) == (1, ["_extension.yml"])
    assert "another extension is there" in result.errors


def test_lint_knows_a_custom_cross_reference():
    paper()
    result = run("refer-db", "lint", "--unused")
    assert "2 citations" in result.errors
    assert "nepal" in result.text


@pytest.mark.slow
def test_a_wrong_nocite_is_reported_and_a_cited_work_cannot_skip_a_numbered_list():
    project("bibliography: lib.bib\ncsl: ieee.csl\nnocite: ['@wrong1']\n", chapters=SHORT_BOOK)
    write({"lib.bib": LIBRARY.replace("title={Reeds}", "title={Reeds}, options={skipbib}")})
    assert all("'wrong1'" in message for message in render("html") or [""])
    second, references = pages("sub/two", "references")
    assert (second.marks, len(references.shown)) == (["[3]"], 3)
