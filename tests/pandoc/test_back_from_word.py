"""A paper goes to Word, where Zotero refreshes it and a co-author cites, and then comes back."""

import json
import os
import re
import sys
import zipfile
from html import escape
from pathlib import Path

import pytest
from support.builds import tool
from support.pandocs import CURRENT, system_pandoc
from support.programs import run, spawn, write
from support.services import SHARED

LIBRARY = r"""@book{a, author={Ann Moss and Bo Reed}, title={Ferns}, year=2011, publisher={Pond}}
@book{Zorn:99, author={Zed Zorn}, title={Dunes}, year=1999, publisher={Pond}}
@book{c=d, author={Cy Cole and others}, title={Bogs}, year=2003, publisher={Pond}}
@book{e, author={Eve Eng}, title={On $x^2$}, year=2006, publisher={Pond}}
"""
PAPER = """# Start

Smoke kills [@a]. [@Zorn:99]{.refer-author} [-@Zorn:99] agrees.

As @a says, and @Zorn:99 [p. 4] too, it is so [see @e, pp. 3--4, and *more*; @a, chap. 2].

@a, who knew, and @Zorn:99's friend say "it is late" [@{c=d}], do they not [@e]?

It is late, says @a [p. 2; also @Zorn:99].

Here.[^1] And there [*contra* @Zorn:99].

# References

[^1]: As @Zorn:99 says, and others [@a, p. 9] deny.
"""
STYLES = ["apa", "ieee", "nature", "chicago-notes-bibliography"]
NEW_WORK = {
    "id": 512, "type": "book", "title": "Tides", "issued": {"date-parts": [["2020"]]},
    "author": [{"family": "Nash", "given": "Ned"}],
}  # fmt: skip


@pytest.fixture(autouse=True)
def _pandoc_on_path(monkeypatch):
    monkeypatch.setenv("PATH", os.path.dirname(CURRENT) + os.pathsep + os.environ["PATH"])
    write({"l.bib": LIBRARY})


def send(text, *options):
    fields = "-Fpandoc-refer", "--bibliography=l.bib", "-Mrefer-word-fields"
    result = spawn(CURRENT, *fields, *options, "-op.docx", stdin=text)
    assert (result.status, result.errors) == (0, "")


def refresh():
    """What Zotero's Refresh says of p.docx, which it changes."""
    oracle = SHARED / "tools" / "zotero-refresh.py"
    if not oracle.exists():
        pytest.skip("Zotero's Refresh is not here")
    tool("node")
    result = spawn(sys.executable, str(oracle), "p.docx", "q.docx")
    assert result.status == 0, result.errors
    os.replace("q.docx", "p.docx")
    return result.text


def edit(part, old, new):
    with zipfile.ZipFile("p.docx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    text, count = re.subn(old, lambda _: new, parts[f"word/{part}.xml"].decode())
    assert count == 1
    with zipfile.ZipFile("p.docx", "w") as archive:
        for name, data in (parts | {f"word/{part}.xml": text.encode()}).items():
            archive.writestr(name, data)


def field(*items, text="(x)"):
    """A field as Word saves it, with its instruction in several runs."""
    code = " ADDIN ZOTERO_ITEM CSL_CITATION " + json.dumps(
        {"citationID": "x7", "properties": {}, "citationItems": items}
    )
    sign = '<w:r><w:fldChar w:fldCharType="{}"/></w:r>'.format
    runs = (f"<w:r><w:instrText>{escape(x)}</w:instrText></w:r>" for x in (code[:50], code[50:]))
    return (
        f"{sign('begin')}{''.join(runs)}{sign('separate')}<w:r><w:t>{text}</w:t></w:r>{sign('end')}"
    )


def item(work, **more):
    return {"uris": [f"http://zotero.org/users/1/items/{work['title']}"], "itemData": work, **more}


def cite_at(word, xml, part="document"):
    edit(part, word, f'</w:t></w:r>{xml}<w:r><w:t xml:space="preserve">')


def take_back(*options):
    return run("refer-db", "from-word", *options, "l.bib", "p.docx")


def as_typed(markdown):
    """pandoc writes a space that it has read after `p.` as it is, and that is no-break."""
    return markdown.replace("\xa0", " ").replace(" {#references .unnumbered}", "")


@pytest.mark.parametrize("has_refresh", [False, True])
@pytest.mark.parametrize("style", STYLES)
def test_the_same_sentences_come_back(style, has_refresh):
    has_notes = "notes" in style
    more = "\nTides turn.^[HERE]\n" if has_notes else "\nTides turn HERE.\n"
    send(PAPER.replace("\n# Ref", more + "\n# Ref"), f"--csl={style}")
    if has_refresh:
        assert "ALERT" not in refresh()
    cite_at("HERE", field(item(NEW_WORK, locator="7")), "footnotes" if has_notes else "document")
    result = take_back()
    assert (result.status, result.errors) == (0, "refer-db: p.docx: added 'Nash:20'\n")
    assert as_typed(result.text) == PAPER.replace(
        "\n# Ref", "\nTides turn [@Nash:20, p. 7].\n\n# Ref"
    )
    library = Path("l.bib").read_text()
    assert (library.startswith(LIBRARY), library.count("@book"), "512" in library) == (
        True,
        5,
        False,
    )
    assert (take_back().errors, Path("l.bib").read_text()) == ("", library)


@pytest.mark.parametrize("style", ["numeric", "author-year", "footnote"])
def test_a_bundled_style_and_the_oldest_pandoc(style, monkeypatch):
    text = "As @a says, smoke kills [@Zorn:99, p. 3]. So does fire [@e].\n"
    send(text, f"-Mrefer-style={style}")
    monkeypatch.setenv("PATH", os.environ["PATH"].partition(os.pathsep)[2])
    assert system_pandoc() != CURRENT
    assert as_typed(take_back().text) == text


@pytest.mark.parametrize(
    ("style", "text"),
    [
        ("apa", "A [@{c=d}] and @{c=d} [@a, {Preface}] [@e]. @Zorn:99 [p. 2; also @a]"),
        (
            "chicago-notes-bibliography",
            "A.^[As @Zorn:99 says, or [@a] too.] B [see @e].^[[@{c=d}]]",
        ),
        ("ieee", "As @a says [@e] [@Zorn:99, p. 3]."),
    ],
)
def test_refresh_changes_no_mark(style, text):
    send(text, f"--csl={style}")
    report = refresh()
    assert not re.search("=>|ALERT|others", report), report


def test_refresh_keeps_a_page_that_the_style_has_no_place_for():
    text = "*A [@a, p. 4; @e, {Preface}] in italics*.\n"
    send(text, "--csl=nature")
    assert re.search(r"'1 ?\(p\.(\\xa0| )4\),2 ?\(Preface\)'( same)?$", refresh(), re.MULTILINE)
    assert as_typed(take_back().text) == text


def test_a_co_authors_works_are_matched_and_a_key_is_not_trusted_alone():
    send("Start [@a]. Nash HERE says, as do THERE.", "--csl=apa")
    other = NEW_WORK | {"citation-key": "e"}
    known = {"type": "book", "title": "Dunes", "author": [{"family": "Zorn", "given": "Z."}],
             "issued": {"date-parts": [[1999]]}, "citation-key": "zornDunes1999"}  # fmt: skip
    cite_at("THERE", field(item(known, prefix="<i>cf.</i>", suffix="a; b [c]"), item(other)))
    cite_at("HERE", field(item(other, **{"suppress-author": True})))
    expected = r"Start [@a]. @Nash:20 says, as do [*cf.* @Zorn:99 a\; b \[c\]; @Nash:20]."
    assert take_back().text.strip() == expected
    assert "zornDunes" not in Path("l.bib").read_text()


def test_a_list_in_the_middle_keeps_its_place():
    send("A [@a].\n\n::: {#refs}\n:::\n\nAppendix.", "--csl=apa")
    assert take_back().text == "A [@a].\n\n::: {#refs}\n:::\n\nAppendix.\n"


def test_a_dry_run_and_a_file_that_exists_change_nothing():
    send("A [@a] HERE.", "--csl=apa")
    cite_at("HERE", field(item(NEW_WORK)))
    write({"mine.md": "Mine"})
    dry = take_back("--dry-run", "-o", "new.md")
    assert (dry.status, dry.text, "+@book{Nash:20" in dry.errors) == (
        0,
        "A [@a] [@Nash:20].\n",
        True,
    )
    for options in (["-omine.md"], ["-op.docx", "--force"], ["-ol.bib", "--force"]):
        refused = take_back(*options)
        assert (refused.status, "give -o another name" in refused.errors) == (1, True)
    assert (Path("l.bib").read_text(), Path("mine.md").read_text()) == (LIBRARY, "Mine")
    assert not os.path.exists("new.md")
    assert take_back("-omine.md", "--force").text == ""
    assert Path("mine.md").read_text() == dry.text


def test_a_field_with_no_work_stays_text_and_is_named():
    send("A [@a] HERE.", "--csl=apa")
    cite_at("HERE", field({"uris": ["x"]}, text="(Lost, 2000)"))
    result = take_back()
    assert (result.status, result.text) == (1, "A [@a] (Lost, 2000).\n")
    assert "'(Lost, 2000)' stays text" in result.errors


def test_what_it_cannot_read_is_said(monkeypatch):
    write({"p.docx": "Not a zip"})
    assert "it is no docx" in take_back().errors
    assert spawn(CURRENT, "-op.docx", stdin="Text").status == 0
    assert "no citations that are Zotero's fields" in take_back().errors
    send("A [@a].")
    monkeypatch.setenv("PATH", "")
    result = take_back()
    assert (result.status, "pandoc, which is not on PATH" in result.errors) == (1, True)
