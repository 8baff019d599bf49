"""What a screen reader is told, and what axe-core finds in real Chromium."""

import re
import unicodedata
from pathlib import Path

import pytest
from docutils.core import publish_string
from docutils.writers.html5_polyglot import Writer
from sphinx.util.docutils import docutils_namespace
from support.browser import axe_core, result_in_chromium
from support.libraries import LIBRARY
from support.pandocs import CURRENT, Pandoc
from support.programs import write
from support.sites import Html, Site, page, toctree

from sphinx_refer.parser import Parser

WORKS = rf"""{LIBRARY}
@book{{math, author={{Max Moss}}, year=2020, annote={{See \url{{https://example.org/more}}}},
  title={{{"$x^2 + y^2$ and " * 20}}}}}"""
TWO_LISTS = """.. refer-commands::

   annotate

x :refer:`ash; math` :refer:`ash`

.. refer-list::
   :local:

:refer:`cole`

.. refer-list::
   :local:
"""
THEMES = ["alabaster", "furo", "sphinx_book_theme", "pydata_sphinx_theme"]
#: The colours of links are the theme's choice.
AXE = """<pre id="result"></pre><script>onload = async () => {
  const ours = ".refer-mark, .citation, [role=doc-bibliography], .csl-bib-body";
  const found = await axe.run(ours, {preload: false, rules: {"color-contrast": {enabled: false}}});
  const formulas = [...document.querySelectorAll(".refer-entry .math")];
  result.textContent = JSON.stringify({
    faults: found.violations.map((each) => [each.id, each.nodes[0].html]),
    passed: found.passes.map((each) => each.id),
    indents: formulas.map((each) => getComputedStyle(each).textIndent),
  });
};</script>"""


def audit(path):
    with Path(path).open("a", encoding="utf-8") as file:
        file.write(f'<script src="{axe_core().as_uri()}"></script>{AXE}')
    found = result_in_chromium(path)
    assert found["faults"] == []
    assert {"aria-required-children", "aria-roles", "link-name"} <= set(found["passed"])
    return found


def roles(source):
    return re.findall(r'role="(doc-bibl\w+|doc-backlink|list\w*)"', source)


def backlinks(source):
    return [x["aria-label"] for x in Html(source).links if x.get("role") == "doc-backlink"]


@pytest.mark.slow
@pytest.mark.parametrize("theme", THEMES)
def test_axe_finds_nothing_in_sphinxs_pages_and_no_formula_is_cut(theme):
    Site({"db": WORKS, "index.rst": page("Top", TWO_LISTS)}, html_theme=theme).build()
    found = audit("out/html/index.html")
    assert 'aria-label="References 2"' in Path("out/html/index.html").read_text("utf-8")
    assert set(found["indents"]) == {"0px"}


def test_axe_finds_nothing_in_pandocs_page():
    write({"works": WORKS})
    Pandoc(CURRENT).run(
        "x [@ash; @math] [@ash]", "-s", "-Mtitle=T", "-opage.html", to="html", database="works"
    )
    audit("page.html")


ONE_CITATION = ["doc-biblioref", "doc-bibliography", "list", "listitem", "doc-backlink"]


@pytest.mark.parametrize("builder", ["html", "singlehtml", "epub"])
@pytest.mark.parametrize("listing", ["", ".. refer-list::"])
def test_the_roles_in_sphinx(builder, listing):
    files = {"db": WORKS, "index.rst": page("Top", f":refer:`ash`\n\n{listing}")}
    site = Site(files, version="1", copyright="x").build(builder)
    assert roles(site.read("index.xhtml" if builder == "epub" else "index.html")) == ONE_CITATION


def test_the_roles_in_docutils_alone():
    write({"works": WORKS})
    settings = {"refer_databases": ["works"], "output_encoding": "unicode"}
    with docutils_namespace():
        made = publish_string(
            ":refer:`ash`", parser=Parser(), writer=Writer(), settings_overrides=settings
        )
    assert roles(made) == ONE_CITATION


def test_a_formula_in_an_e_book_is_legible():
    files = {"db": WORKS, "index.rst": page("Top", ":refer:`math`")}
    site = Site(files, version="1", copyright="x", refer_commands="no-hover-text")
    assert r"\(x^2" in site.build().read("index.html")
    book = site.build("epub").read("index.xhtml")
    assert r"\(" not in book
    assert "x2 + y2 and" in unicodedata.normalize("NFKC", Html(book).text)


@pytest.mark.parametrize(
    ("language", "name"), [("de", "Zurück zum Zitat"), ("ja", "引用箇所に戻る")]
)
def test_a_back_link_is_named_in_the_pages_language(language, name):
    site = Site({"db": WORKS, "index.rst": page("Top", ":refer:`ash`")}, language=language)
    assert backlinks(site.build().read("index.html")) == [name]
    write({"works": WORKS})
    made = (
        Pandoc(CURRENT).run("[@ash] [@ash]", f"-Mlang={language}", to="html", database="works").text
    )
    assert backlinks(made) == [f"{name} 1", f"{name} 2"]


def test_of_many_back_links_there_are_five_and_each_page_comes_first():
    pages = {f"{name}.rst": page(name, ":refer:`ash` and " * 20) for name in "ab"}
    site = Site(pages | {"db": WORKS, "index.rst": page("Top", toctree(*"ab") + ".. refer-list::")})
    names = [f"Back to citation {number}" for number in (1, 2, 3, 4, 21)]
    assert backlinks(site.build().read("index.html")) == names
    write({"works": WORKS})
    assert (
        len(backlinks(Pandoc(CURRENT).run("[@ash] and " * 40, to="html", database="works").text))
        == 5
    )


@pytest.mark.parametrize("style", ["numeric", "apa"])
def test_no_backlinks(style):
    site = Site({"db": WORKS, "index.rst": page("Top", ":refer:`ash`")}, refer_style=style)
    assert "↑" in site.build().read("index.html")
    site.edit(refer_commands="no-backlinks")
    assert "↑" not in site.build().read("index.html")
    write({"works": WORKS})
    options = f"-Mrefer-style={style}", "-Mrefer-commands=no-backlinks"
    made = Pandoc(CURRENT).run("[@ash]", *options, to="html", database="works").text
    assert ("csl-entry" in made, "↑" in made) == (True, False)
