"""mom, man and mdoc under a style, and groff's HTML."""

import pytest
from support.programs import groff, run, spawn, write

URL = "https://example.org/" + "a-long/path_that/goes/on/" * 5 + "end"
LIBRARY = f"""
@article{{wet, author={{Ann Moss}}, title={{Is it wet?}}, journal={{Notes}}, volume=3, number=2,
  year=2001, doi={{10.1234/abc}}}}
@misc{{anon, title={{Anon thing}}, url={{{URL}}}}}
"""
STARTS = {
    "-mom": '.TITLE "T"\n.PRINTSTYLE TYPESET\n.START\n.PP\n',
    "-man": ".TH X 1\n.SH NAME\n",
    "-mdoc": ".Dd May 1, 2020\n.Dt X 1\n.Os\n.Sh NAME\n",
    "-ms": ".LP\n",
}
ENTRY = "Ann Moss, “Is it wet?” Notes 3(2) (2001). doi:10.1234/abc"


def marked(package, style, before=""):
    write({"db": LIBRARY})
    source = f"{before}{STARTS[package]}A\n.[\nwet\n.]\nand\n.[\nanon\n.].\n"
    result = run("refer", "-pdb", f"--style={style}", stdin=source)
    assert result.errors == ""
    return result.output


def printed(package, style):
    done = spawn(*groff(package, "-Tutf8"), "-k", "-P-cbou", stdin=marked(package, style))
    return " ".join(done.text.split())


@pytest.mark.parametrize("package", ["-mom", "-man", "-mdoc"])
def test_the_list_has_sphinxs_words(package):
    text = printed(package, "numeric")
    assert "A [1] and [2]." in text
    assert f"references [1] {ENTRY} [2] Anon thing. https".lower() in text.lower()


@pytest.mark.parametrize("package", ["-man", "-mdoc"])
def test_a_manual_page_has_its_notes_in_brackets_and_a_csl_list_its_heading(package):
    assert f"[{ENTRY}] and" in printed(package, "footnote")
    assert "REFERENCES Anon thing. (n.d.)." in printed(package, "apa")


@pytest.mark.parametrize("before", [".R1\nno-finish-entries\n.R2\n", ".de ][\n..\n"])
def test_a_writer_can_keep_moms_layout_or_their_own(before):
    assert b".ds [T Is it wet?" in marked("-mom", "numeric", before)
    assert b".ds [T" not in marked("-mom", "numeric")


@pytest.mark.parametrize("style", ["numeric", "footnote", "apa", "chicago-notes-bibliography"])
def test_an_address_is_whole_in_html_and_wraps_elsewhere(style):
    assert URL in spawn(*groff("-ms", "-Thtml"), "-k", stdin=marked("-ms", style)).text
    assert URL not in printed("-ms", style)
    assert URL in printed("-ms", style).replace(" ", "")
