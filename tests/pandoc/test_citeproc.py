"""The citeproc mode."""

import json

import pytest
from support.pandocs import every
from support.programs import spawn, write

from pandoc_refer.tree import text_of

CITEPROC = ("-M", "refer-mode=citeproc", "--citeproc")


def paragraphs(pandoc, source, *options, **more):
    return pandoc.text(source, *CITEPROC, *options, **more).strip().split("\n\n")


def test_citeproc_formats_our_works(pandoc):
    source = (
        "x [see @bell-alpha, p. 3] @aho-1986\n.[\nmuller\n.].\n\n"
        "[@bridges]{.refer-title}\n.[\n$LIST$\n.]"
    )
    text, title, *works = paragraphs(pandoc, source)
    assert text.startswith("x (see Bell 1980a, 3) Aho")
    assert text.endswith("(1986) (Müller 1999).")
    assert title == "Bridges"
    assert len(works) == 4
    assert "“Alpha Waves.” Water, 1–9." in works[1]


def test_a_style_that_we_cannot_run_is_handed_over(pandoc):
    options = "-M", "csl=nosuch.csl", "-M", "bibliography=db"
    result = pandoc.run("[@dragon]", *options, to="json", database=None)
    meta = json.loads(result.text)["meta"]
    assert "the citations are left for --citeproc" in result.errors
    assert "bibliography" not in meta
    assert [text_of(each["c"]["id"]) for each in meta["references"]["c"]] == ["dragon"]


@pytest.mark.parametrize("typed", ["alpha", "alpha.csl", "https://example.org/styles/alpha"])
def test_a_bundled_style_as_csl_is_pointed_to_its_setting(pandoc, typed):
    result = pandoc.run("[@dragon]", "-M", f"csl={typed}", to="json")
    assert "'alpha' is a bundled style, not a CSL style" in result.errors
    assert result.errors.endswith("in pandoc as refer-style\n")


def test_italics_reach_citeproc_as_inlines(pandoc):
    write({"db": "%A Bell, Ann\n%T On \\fIApis\\fP\n%J Water\n%D 1980\n"})
    tree = pandoc.tree("[@bell]", *CITEPROC)
    assert [text_of(each) for each in every(tree["blocks"], "Emph")] == ["Apis", "Water"]


def test_pandocs_own_files_stay_and_ours_go(pandoc):
    write(
        {
            "real.bib": (
                "@book{Own:01, author={Eve Own}, translator={Al Tran}, title={Mine}, year=2001}"
            ),
            "refer.bib": "%A Ann Bell\n%D 1980\n",
            "more.yaml": "references:\n- {id: yam, type: book, title: Yam}\n",
        }
    )
    source = (
        "---\nbibliography: [real.bib, refer.bib, more.yaml]\n"
        "---\n[@Own:01] [@own-mine] [@bell] [@yam]"
    )
    text, *works = paragraphs(pandoc, source, database=None)
    assert text.startswith("(Own 2001) (Own 2001) (Bell 1980) (Yam")
    assert "Al Tran" in works[1]


def test_nocite_and_references_of_the_writers(pandoc):
    front = "---\nnocite: '{}'\nreferences:\n- {{id: own, type: book, title: Own}}\n---\n"
    assert len(paragraphs(pandoc, front.format("@muller-dams, @own"))) == 2
    assert len(paragraphs(pandoc, front.format("@*"))) == 5


def test_a_miss_is_reported_and_stays_visible(pandoc):
    result = pandoc.run("x\n.[ (\nzzz yyy\n.])", *CITEPROC)
    assert "pandoc-refer: no record matches 'zzz yyy'" in result.errors
    assert "zzz-yyy?" in result.text


def test_without_citeproc_the_keys_are_resolved(current):
    text = current.text("[@aho-1986]", "-M", "refer-mode=citeproc", to="markdown")
    assert text == "[@dragon]\n"
    assert spawn(current.path, "-t", "markdown", stdin="[@aho-1986]").text != text
