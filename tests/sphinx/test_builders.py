"""Every builder, and docutils alone."""

import re
import sys

import pytest
from support.programs import spawn, write
from support.sites import Html, Site, broken_links, page, toctree
from support.works import DATABASE, HOSTILE

CAPTIONED = ".. code-block:: text\n   :caption: Code :refer:`dams`\n\n   x\n\n"
FILES = {
    "index.rst": page("Top", ":refer:`alpha`" + toctree("part/a", "b")),
    "part/a.rst": page(
        "A :refer:`bridges`", f"{CAPTIONED}:refer:`alpha`\n\n.. refer-list::\n   :local:"
    ),
    "b.rst": page("B", ":refer:`dragon`\n\n.. refer-list::\n\nLast words."),
    "orphan.rst": ":orphan:\n\n" + page("Orphan", ":refer:`dragon`"),
}
EPUB = {"version": "1", "copyright": "none", "suppress_warnings": ["epub.unknown_project_files"]}


@pytest.mark.parametrize("style", ["numeric", "footnote"])
@pytest.mark.parametrize("builder", ["html", "dirhtml", "singlehtml", "epub"])
def test_every_html_link_has_its_target(builder, style):
    pages = Site(FILES, refer_style=style, **EPUB).build(builder).pages()
    assert broken_links(pages) == []
    assert (
        sum(
            "#ref-" in x["href"] or "#cite-" in x["href"]
            for y in pages.values()
            for x in Html(y).links
        )
        >= 8
    )


@pytest.mark.parametrize("style", ["numeric", "footnote"])
@pytest.mark.parametrize(
    ("builder", "suffix"), [("latex", "tex"), ("man", "1"), ("texinfo", "texi"), ("text", "txt")]
)
def test_other_builders_print_the_entries(builder, suffix, style):
    site = Site(FILES, refer_style=style, refer_commands="capitalize J", version="1").build(builder)
    text = "".join(path.read_text("utf-8") for path in site.out.rglob(f"*.{suffix}"))
    assert "Müller" in text
    assert (r"\textsc{\sphinxstyleemphasis{ater}}" if builder == "latex" else "WATER") in text


def test_gettext_keeps_the_markup():
    assert 'msgid ":refer:`alpha`"' in Site(FILES).build("gettext").read("index.pot")


def test_latex_prints_each_list_in_its_place_and_no_fragile_link():
    site = Site(FILES, project="p").build("latex")
    tex = site.read("p.tex")
    order = [r"\chapter{A {[}1{]}}", "Bridges", r"\chapter{B}", "Compilers", "Last words."]
    assert sorted(order, key=tex.index) == order
    assert r"\sphinxSetupCaptionForVerbatim{Code \DUrole{refer-mark}{{[}2{]}}}" in tex
    links = set(re.findall(r"\\hyperref\[\\detokenize\{([^}]*)", tex))
    assert len(links) == 3
    assert links <= set(re.findall(r"\\label\{\\detokenize\{([^}]*)", tex))


def test_markup_in_a_field_stays_text():
    site = Site({"index.rst": page("Top", ":refer:`bell`"), "db": HOSTILE}, project="p")
    site.build()
    html = Html(site.read("index.html").partition('role="main"')[2].partition("sphinxsidebar")[0])
    assert r"<script>x</script> & *y* ‘z‘ $a_b$ \# %{ ]" in html.text
    assert not {"script", "b", "i"} & set(html.tags)
    assert [x["href"] for x in html.links if ":" in x["href"]] == ["https://example.org/%22%3E%3Ci"]
    assert r"\$a\_b\$ \textbackslash{}\# \%\{ {]}" in site.build("latex").read("p.tex")


def docutils(source, *options):
    """Run docutils in a Python that cannot import Sphinx."""
    write({"db": DATABASE, "doc.rst": source})
    program = "import sys; sys.modules['sphinx'] = None; from docutils.__main__ import main; main()"
    return spawn(sys.executable, "-c", program, "--parser=sphinx_refer", *options, "doc.rst")


def test_docutils_alone():
    source = ".. refer-commands::\n\n   database db\n\n" + page(
        "Top", "x :refer:`alpha; bridges`\n.[\ndams\n.]"
    )
    result = docutils(source, "--refer-style=author-year")
    assert result.errors == ""
    assert "x (Bell 1980a, b) (Müller 1999)" in Html(result.text).text
    assert '<span title="Bell, Ann, Bridges, Stone Press (1980b).">' in result.text
    assert '<h1 class="title">Top</h1>' in result.text
    assert broken_links({"doc.html": result.text}) == []


@pytest.mark.parametrize(
    ("writer", "wanted"), [("latex", r"\label{ref-bell1980alpha}"), ("manpage", "Alpha Waves")]
)
def test_other_writers_of_docutils(writer, wanted):
    result = docutils(page("Top", ":refer:`alpha`"), "--refer-databases=db", f"--writer={writer}")
    assert wanted in result.text


def test_docutils_warns_with_the_line():
    result = docutils("a\n\nb :refer:`zzz`", "--refer-databases=db")
    assert "doc.rst:3: (WARNING/2) no record matches 'zzz'" in result.errors


def test_docutils_does_not_blame_the_commands_for_another_option():
    errors = docutils(":refer:`alpha`", "--refer-databases=db", "--refer-style=alfa").errors
    assert "unknown style 'alfa'" in errors
    assert "refer-commands" not in errors


@pytest.mark.parametrize("command", ["database", "include", "bibliography"])
def test_a_document_that_may_not_read_files(command):
    result = docutils(
        f".. refer-commands::\n\n   {command} db\n\n:refer:`alpha`", "--no-file-insertion"
    )
    assert f"doc.rst:3: (WARNING/2) '{command}' is disabled" in result.errors
    assert "Waves" not in result.text + result.errors


@pytest.mark.parametrize("style", ["numeric", "footnote"])
def test_text_that_an_extension_copies_to_another_page(style):
    files = {
        "index.rst": page("Top", ".. todolist::" + toctree("part/a")),
        "part/a.rst": page("A", ".. todo:: Read :refer:`alpha`"),
    }
    site = Site(
        files, extensions=["sphinx.ext.todo"], todo_include_todos=True, refer_style=style
    ).build()
    assert site.marks() == (["[1]"] if style == "numeric" else ["1"])
    assert ('href="part/a.html#ref-part-a-bell1980alpha"' in site.read("index.html")) == (
        style == "numeric"
    )
