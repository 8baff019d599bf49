"""The options of `refer-list`, and marks in Sphinx's less usual corners."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from docutils import nodes
from support.libraries import LIBRARY
from support.programs import ROOT, spawn, write
from support.sites import Html, Site, broken_links, page, toctree
from support.works import ALPHA, BRIDGES

from sphinx_refer.building import Signatures


def one_page(body, **settings):
    return Site({"index.rst": page("Top", body)}, **settings)


def test_a_list_with_options_of_its_own():
    body = (
        ".. refer-list::\n   :filter: type == 'article'\n   :files: more.bib\n"
        "   :style: bibtex-unsrt\n"
        "   :order: newest\n   :label-prefix: P"
    )
    site = Site({"index.rst": page("Top", body), "more.bib": LIBRARY}).build()
    assert [each[:12] for each in site.entries()] == ["[P1] Cy Cole", "[P2] Ann Ash"]


def test_only_the_page_that_asks_for_all_lists_all():
    files = {
        "index.rst": page("Top", ":refer:`alpha`" + toctree("a", "b")),
        "a.rst": page("A", ".. refer-list::"),
        "b.rst": page("B", ".. refer-list::\n   :all:"),
    }
    site = Site(files).build()
    assert (len(site.entries("a")), len(site.entries("b"))) == (1, 4)


def test_a_local_list_above_the_citations():
    site = one_page(".. refer-list::\n   :local:\n\n:refer:`alpha`").build()
    assert (site.entries(), list(site.trees["index"].findall(nodes.rubric))) == (
        [f"[1] {ALPHA}"],
        [],
    )


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("{see}alpha{p. 3}", "[see 1, p.\xa03]"), ("{see }alpha{, 3}", "[see 1, 3]"),
        ("{(}alpha{ etc.}", "[(1 etc.]"), ("alpha{3-4}", "[1, pp.\xa03–4]"),
        (r"{\{a\}}alpha{b\;c}", "[{a} 1, b;c]"),
    ],
)  # fmt: skip
def test_text_in_braces_in_both_syntaxes(typed, shown):
    files = {
        "index.rst": page("Top", f":refer:`{typed}`" + toctree("m")),
        "m.md": f"# M\n{{refer}}`{typed}`",
    }
    site = Site(files, extensions=["myst_parser"]).build()
    assert site.marks() == site.marks("m") == [shown]


def test_hover_text_can_be_turned_off():
    site = one_page(":refer:`alpha`", refer_commands="no-hover-text").build()
    assert "Alpha Waves" not in str(Html(site.read("index.html")).links)


def test_hover_text_is_escaped_without_sphinx():
    write({"db": '%T a"><script>\n', "page.rst": ":refer:`script`"})
    html = spawn("docutils", "--parser=sphinx_refer", "--refer-databases=db", "page.rst").text
    assert 'title="a&quot;&gt;&lt;script&gt;."' in html


def test_a_work_cited_twice_can_share_a_note():
    body = "a :refer:`alpha` b :refer:`alpha` c :refer:`alpha{p. 3}`"
    site = one_page(body, refer_style="footnote", refer_commands="reuse-notes").build()
    assert (site.marks(), broken_links(site.pages())) == (["1", "1", "2"], [])


def test_a_link_to_a_rubric_a_term_or_a_myst_heading_shows_the_mark():
    files = {
        "index.rst": page(
            "Top",
            ".. _r:\n\n.. rubric:: On :refer:`alpha`\n\n.. _t:\n\nOf :refer:`bridges`\n   text\n\n"
            ":ref:`r`, :ref:`t`" + toctree("m", "n") + ".. refer-list::",
        ),
        "m.md": "# M\n\n(l)=\n## By {refer}`dams`\n\n[](#l), [](#by), {ref}`l`",
        "n.md": "# N\n\n[](#l), [](m.md#by)",
    }
    site = Site(files, extensions=["myst_parser"], myst_heading_anchors=2).build()
    assert "On [1], Of [2]" in site.paragraphs()
    assert (site.paragraphs("m"), site.paragraphs("n")) == (
        ["By [3], By [3], By [3]"],
        ["By [3], By [3]"],
    )


def test_a_false_ifconfig_takes_no_number():
    body = "".join(
        f".. ifconfig:: release == '{release}'\n\n   :refer:`{key}`\n\n"
        for release, key in (("1", "alpha"), ("2", "bridges"))
    )
    site = one_page(body, extensions=["sphinx.ext.ifconfig"], release="2").build()
    assert site.entries() == [f"[1] {BRIDGES}"]


def test_each_latex_document_lists_what_it_cites():
    files = {
        "index.rst": page("Top", toctree("a", "b")),
        "a.rst": page("A", ":refer:`alpha`"),
        "b.rst": page("B", ":refer:`bridges`\n\n.. refer-list::"),
    }
    documents = [(name, f"{name}.tex", name, "", "howto") for name in "ab"]
    site = Site(files, latex_documents=documents).build("latex")
    assert [
        ("Alpha Waves" in x, "Bridges" in x) for x in (site.read("a.tex"), site.read("b.tex"))
    ] == [
        (True, False),
        (False, True),
    ]


def test_a_title_that_is_a_link_breaks_only_between_its_words_in_latex():
    bib = "@book{t, author={Bo Cole}, title={Weirs and magnetohydrodynamics}, doi={10.1234/x}}"
    site = Site(
        {"index.rst": page("Top", ":refer:`t`"), "db": bib}, refer_style="american-physics-society"
    )
    tex = next(site.build("latex").out.glob("*.tex")).read_text("utf-8")
    assert (
        "{https://doi.org/10.1234/x}{\\sphinxstyleemphasis{Weirs and Magnetohydrodynamics}}" in tex
    )


def test_a_long_url_may_break_in_latex():
    site = Site({"index.rst": page("Top", ":refer:`t`"), "db": "%T t\n%U http://a.b/" + "x" * 30})
    tex = next(site.build("latex").out.glob("*.tex")).read_text("utf-8")
    assert "x" * 12 + r"\allowbreak{}" + "x" * 12 in tex


def test_a_classic_citation_in_a_translated_page():
    site = one_page(
        "Waves\n.[\nalpha\n%P 3\n.]\n.[\nbridges\n.]\nrise.", language="de", locale_dirs=["l"]
    )
    catalog = Catalog(locale="de")
    catalog.add(
        "Waves .[ alpha %P 3 .] .[ bridges .] rise.",
        "Wellen .[ alpha %P 3 .] .[ bridges .] steigen.",
    )
    Path("source/l/de/LC_MESSAGES").mkdir(parents=True)
    with open("source/l/de/LC_MESSAGES/index.mo", "wb") as file:
        write_mo(file, catalog)
    assert " ".join(site.build().paragraphs()[0].split()) == "Wellen [1, 2] steigen."
    assert "S.\xa03" in site.entries()[0]


def test_an_include_when_sphinx_runs_from_another_folder(monkeypatch):
    files = {
        "index.rst": page("Top", ".. include:: parts/a.txt\n\n:refer:`own`"),
        "parts/a.txt": ".. refer-commands::\n\n   database near\n",
        "parts/near": "%T Own\n",
    }
    Site(files)
    source, out = os.path.abspath("source"), os.path.abspath("out")
    for folder in (".", "source/parts", "/"):
        assert spawn("sphinx-build", "-qWa", source, out, cwd=folder).errors == ""
    monkeypatch.chdir(out)
    assert "Own" in Path("index.html").read_text("utf-8")


def test_a_subclass_of_the_singlehtml_builder(monkeypatch):
    monkeypatch.syspath_prepend(".")
    write(
        {
            "own_builder.py": "from sphinx.builders.singlehtml import SingleFileHTMLBuilder\n"
            "class Own(SingleFileHTMLBuilder):\n    name = 'own'\n"
            "def setup(app):\n    app.add_builder(Own)\n"
        }
    )
    files = {
        "index.rst": page("Top", toctree("a") + ".. refer-list::"),
        "a.rst": page("A", ":refer:`alpha`"),
    }
    site = Site(files, extensions=["own_builder"]).build("own")
    assert re.findall('href="([^"]*(?:ref|cite)-[^"]*)"', site.read("index.html")) == [
        "#ref-index-bell1980alpha",
        "#cite-a-1",
    ]


def test_a_build_that_fails_leaves_its_pages_outdated():
    def signatures(content):
        return Signatures(Path(), "html", {"page": content}, shared=())

    signatures("old").finish(["page"])
    signatures("new").begin()  # The page may have been written, and then the build fails.
    assert signatures("old").outdated() == ["page"]


def test_the_environment_of_the_first_release_opens():
    command = ["git", "-C", ROOT, "archive", "-o", os.path.abspath("old.tar"), "cfda1f0"]
    if subprocess.run(command, check=False).returncode:
        pytest.skip("needs the project's history")
    os.mkdir("old")
    assert spawn("tar", "-xf", "old.tar", "-C", "old").status == 0
    files = {
        "index.rst": page("Top :refer:`{see }alpha`", toctree("a")),
        "a.rst": page("A", ":refer:`dams`"),
    }
    site = Site(files)
    build = [sys.executable, "-m", "sphinx", "-W", "source", "out"]
    # The old code must not count towards coverage.
    unmeasured = {name: x for name, x in os.environ.items() if not name.startswith("COV")}
    assert spawn(*build, env=unmeasured | {"PYTHONPATH": "old"}).status == 0
    assert b"notes_before" not in Path("out/.doctrees/environment.pickle").read_bytes()
    result = spawn(*build)
    assert (result.status, result.errors) == (0, "")
    assert "0 added, 2 changed" in result.text
    assert Path("out/a.html").read_text("utf-8") == site.build(out="clean").read("a.html")
