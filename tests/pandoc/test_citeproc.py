"""The citeproc mode."""

import pytest
from support.pandocs import every
from support.programs import spawn, write

from refer_core.hosts.pandoc.tree import stringify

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


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("csl=appa", "unknown style 'appa'; did you mean 'apa'"),
        ("refer-style=appa", "unknown style 'appa'; did you mean 'apa'"),
        ("csl=nosuch.csl", "cannot find the file 'nosuch.csl'"),
        ("csl=apa refer-style=numeric", "csl names 'apa', but refer-style names 'numeric'"),
        ("csl=apa bibliography=https://example.org/a.bib", "we do not fetch"),
        ("refer-mode=citeproc", "no --citeproc follows"),
    ],
)
def test_settings_that_cannot_be_followed_fail_the_run(pandoc, settings, message):
    result = pandoc.run("[@dragon]", *(f"-M{each}" for each in settings.split()))
    assert (result.status != 0, result.text, message in result.errors) == (True, "", True)


@pytest.mark.parametrize("other", ["refer-style=apa", "refer-mode=refer"])
def test_csl_counts_beside_settings_that_agree_with_it(current, other):
    assert current.text("[@dragon]", "-Mcsl=apa", f"-M{other}").startswith("(Aho et al., 1986)")


def test_another_filter_may_run_citeproc_in_the_citeproc_mode(current):
    write({"cite.lua": "function Pandoc(x) return pandoc.utils.citeproc(x) end"})
    result = current.run("[@dragon]", "-Mrefer-mode=citeproc", "-Lcite.lua")
    assert (result.text[:4], "no --citeproc follows" in result.errors) == ("(Aho", True)


def test_citeproc_does_not_read_refer_style(current):
    assert "not read refer-style" in current.run("[@dragon]", *CITEPROC, "-Mrefer-style=apa").errors


@pytest.mark.parametrize("typed", ["alpha", "alpha.csl", "https://example.org/styles/alpha"])
def test_a_bundled_style_as_csl_is_pointed_to_its_setting(pandoc, typed):
    result = pandoc.run("[@dragon]", "-M", f"csl={typed}", to="json")
    assert "'alpha' is a bundled style, not a CSL style" in result.errors
    assert "in pandoc as refer-style\n" in result.errors


def test_italics_reach_citeproc_as_inlines(pandoc):
    write({"db": "%A Bell, Ann\n%T On \\fIApis\\fP\n%J Water\n%D 1980\n"})
    tree = pandoc.tree("[@bell]", *CITEPROC)
    assert [stringify(each) for each in every(tree["blocks"], "Emph")] == ["Apis", "Water"]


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
        "---\n[@Own:01] [@find:own-mine] [@bell] [@yam]"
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
