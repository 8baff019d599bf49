"""The roles, the classic citations and the styles, as nodes."""

import pytest
from docutils import nodes
from support.sites import Html, Site, broken_links, of_class, page, toctree
from support.works import ALPHA, BRIDGES, COMPILERS


def built(body, **settings):
    return Site({"index.rst": page("Top", body)}, **settings).build()


@pytest.mark.parametrize(
    ("style", "typed", "shown"),
    [
        ("numeric", "x :refer:`alpha; bridges; dragon; dams`.", "x [1–4]."),
        ("numeric", r"x\ :refer:`alpha` (:refer:`bridges`)", "x [1] ([2])"),
        ("numeric", r":refer:`{see\; \{a\} }alpha{, p. 3; 4}`", "[see; {a} 1, p. 3; 4]"),
        ("numeric", r'"x :refer:`M\(:uller`"', "“x [1]”"),
        ("numeric", "As :refer-text:`dragon` say", "As Aho et al. [1] say"),
        ("numeric", ":refer-author:`dragon`. :refer-year:`dragon`", "Aho et al. 1986"),
        ("numeric", "In :refer-full:`bridges`.", f"In {BRIDGES}"),
        ("numeric", ":refer-title:`alpha; bridges`", "“Alpha Waves”; Bridges"),
        ("author-year", "x :refer:`alpha; bridges; dragon`", "x (Bell 1980a, b; Aho et al. 1986)"),
        (
            "author-year",
            "Bell :refer:`#alpha`, :refer-text:`dams{, p. 3}`",
            "Bell (1980), Müller (1999, p. 3)",
        ),
        ("alpha", "x :refer:`bridges; dams; alpha`", "x [Bel80a, Bel80b, Mül99]"),
    ],
)
def test_roles(style, typed, shown):
    assert built(typed, refer_style=style).paragraphs() == [shown]


def test_author_year_has_an_unlabelled_list():
    assert built(":refer:`bridges; alpha`", refer_style="author-year").entries() == [
        "Bell, Ann, “Alpha Waves,” Water, pp.\xa01–9 (1980a).",
        "Bell, Ann, Bridges, Stone Press (1980b).",
    ]


def test_a_raised_mark_takes_no_space_and_moves_punctuation():
    site = built(
        "text. :refer:`alpha` more",
        refer_commands=[r"bracket-label \*([. \*(.] ,", "move-punctuation"],
    )
    assert site.paragraphs() == ["text1. more"]
    assert site.trees["index"].next_node(nodes.superscript).astext() == "1"
    assert site.entries() == [f"1. {ALPHA}"]


def test_labels_link_to_entries_and_back():
    site = built(":refer:`bridges` and :refer:`bridges; dams`")
    links = [
        (x.get("refid") or x["refuri"], x.get("reftitle"))
        for x in site.trees["index"].findall(nodes.reference)
    ]
    assert links[0] == ("ref-index-bell1980bridges", BRIDGES)
    assert [target for target, _ in links[3:]] == [
        "cite-index-1",
        "cite-index-2",
        "https://example.org/dams?a=1&b=2",
        "cite-index-2",
    ]


def test_a_heading_shows_its_label_everywhere():
    files = {
        "index.rst": page("Top", ":refer:`alpha`" + toctree("a") + ".. refer-list::"),
        "a.rst": page(
            "On :refer:`{see }bridges`", ".. contents::\n\nSub :refer:`dams`\n-----------------"
        ),
    }
    site = Site(files).build()
    assert (
        Html(site.read("index.html")).text.count("On [see 2]") >= 2
    )  # The toctree and the sidebar
    assert "<title>On [see 2]" in site.read("a.html")
    assert Html(site.read("a.html")).text.count("Sub [3]") >= 2
    assert not [x for x in site.trees["a"].findall(nodes.reference) if x.next_node(nodes.reference)]
    assert broken_links(site.pages()) == []


def test_captions_tables_and_footnotes():
    body = (
        ".. table:: Table :refer:`alpha`\n\n   = ================\n   a :refer:`bridges`\n"
        "   = ================\n\nx [#]_\n\n.. [#] :refer:`dragon`"
    )
    assert built(body).marks() == ["[1]", "[2]", "[3]"]


def test_the_footnote_style_numbers_its_notes_among_the_writers():
    body = (
        "a :refer:`{see }alpha{, p. 3}; bridges` b [#]_ c [4]_ :refer:`bridges`\n\n"
        ".. [#] Own :refer:`dragon`.\n.. [4] Fixed."
    )
    site = built(body, refer_style="footnote")
    assert site.paragraphs()[0] == "a1,2 b 3 c 4\xa05"
    assert [
        (x[0].astext(), x[1].astext()) for x in site.trees["index"].findall(nodes.footnote)
    ] == [
        ("1", f"see {ALPHA[:-1]}, p. 3."),
        ("2", BRIDGES),
        ("3", f"Own ({COMPILERS[:-1]})."),
        ("5", BRIDGES),
        ("4", "Fixed."),
    ]
    assert site.entries() == []
    assert broken_links(site.pages()) == []


def test_classic_citations():
    body = (
        "One\n.[\nalpha\n.]\n.[\nbridges\n.]\nand *two*\n.[\n"
        "[]dragon\n%P 7\n.], *passim*\n.[\n$LIST$\n.]\n"
        "Then\n.[ (\n%A Eve \\(oAs\n%T Own\n.]).\n\n::\n\n   .[\n   alpha\n   .]"
    )
    site = built(body)
    assert site.paragraphs() == ["One [1, 2]\nand two [3, passim]", "Then (1)."]
    assert site.entries()[2:] == [
        f"[3] {COMPILERS.replace('Stone', 'p.' + chr(0xA0) + '7, Stone')}",
        "[1] Eve Ås, Own.",
    ]
    assert (
        of_class(site.trees["index"], "refer-mark")[1].next_node(nodes.emphasis).astext()
        == "passim"
    )
    assert site.trees["index"].next_node(nodes.literal_block).astext() == ".[\nalpha\n.]"


def test_a_classic_citation_after_markup_that_spans_lines():
    assert built("*a\nb*\n.[\nalpha\n.]").paragraphs() == ["a\nb [1]"]


def test_myst():
    source = (
        "# Top\n\nx {refer}`{see }alpha` {refer-text}`dragon`\n.[\nbridges\n.]\n\n"
        "```{refer-records}\n%A Eve Own\n```\n\n```{refer-list}\n:local:\n\nown\n```\n"
    )
    site = Site({"index.md": source}, extensions=["myst_parser"]).build()
    assert site.marks() == ["[see 1]", "Aho et al. [2]", "[3]"]
    assert site.entries()[3] == "[4] Eve Own."


def test_beside_sphinxcontrib_bibtex():
    files = {
        "index.rst": page("Top", ":cite:`k` :refer:`alpha`\n\n.. bibliography::"),
        "b.bib": "@book{k, author={Eve Own}, title={T}, publisher={P}, year=2001}",
    }
    site = Site(files, extensions=["sphinxcontrib.bibtex"], bibtex_bibfiles=["b.bib"]).build()
    assert site.paragraphs()[0] == "[Own01] [1]"


def test_punctuation_moves_past_a_classic_citation():
    site = built("text.\n.[\nalpha\n.]\nmore", refer_commands="move-punctuation")
    assert site.paragraphs() == ["text [1].\nmore"]


def test_a_rubric_takes_no_note():
    site = built(".. rubric:: On :refer:`bridges`", refer_style="footnote")
    assert site.marks() == [f"({BRIDGES[:-1]})"]
