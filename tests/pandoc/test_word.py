"""Files for a word processor: Zotero's fields, and links that have no colour."""

import json
import re
import zipfile

import pytest
from lxml import etree
from support.builds import pdf_text, poppler, tool
from support.pandocs import CURRENT, Pandoc, every
from support.programs import spawn, write

from refer_core.hosts.pandoc.tree import stringify

LIBRARY = r"""
@book{a, author={Ann Moss and Bo Reed}, title={Ferns \& <Bogs>}, year=2011, abstract={Private},
  file={/private.pdf}}
@book{Zorn:99, author={Zed Zorn}, title={Dunes of {Mars}}, year=1999}
"""
TEXT = "As @a's [see @Zorn:99, p. 3-4, and more; @a] [-@a] [@a]{.refer-year}.^[In [@a, chap. 2].]"
WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
STYLES = ["-Mcsl=apa", "-Mcsl=nature", "-Mcsl=chicago-notes-bibliography", "-Mrefer-style=numeric",
          "-Mrefer-style=footnote"]  # fmt: skip


def docx(source, *options, name="p.docx", has_fields=True):
    pandoc = Pandoc(CURRENT)
    write({"db": LIBRARY})
    fields = ["-Mrefer-word-fields"] * has_fields
    return pandoc.run(source, *options, *fields, "-o", name, to=name.partition(".")[2])


def part(name, file="p.docx"):
    with zipfile.ZipFile(file) as archive:
        return etree.fromstring(archive.read(name))


def fields_in(name):
    """The instruction and the text of each field."""
    found, is_open = [], False
    for element in part(f"word/{name}.xml").iter():
        if element.tag == f"{WORD}instrText":
            found.append([element.text.strip(), ""])
        elif element.tag == f"{WORD}fldChar":
            kind = element.get(f"{WORD}fldCharType")
            assert is_open == (kind == "end")
            is_open = kind == "separate"
        elif element.tag == f"{WORD}t" and is_open:
            found[-1][1] += element.text
    assert not is_open
    return found


def citations_in(name):
    start = "ADDIN ZOTERO_ITEM CSL_CITATION "
    return [(json.loads(x.removeprefix(start)), y) for x, y in fields_in(name) if start in x]


@pytest.mark.parametrize("style", STYLES)
def test_the_words_are_the_same_and_each_field_knows_its_text(style):
    assert (
        docx(TEXT, style).errors == docx(TEXT, style, name="q.docx", has_fields=False).errors == ""
    )
    for name in ("word/document.xml", "word/footnotes.xml"):
        ours, plain = (part(name, file).iter(f"{WORD}t") for file in ("p.docx", "q.docx"))
        assert "".join(x.text for x in ours) == "".join(x.text for x in plain)
    found = citations_in("document") + citations_in("footnotes")
    assert sum(len(data["citationItems"]) for data, _ in found) == 6
    assert [data["properties"]["plainCitation"] for data, _ in found] == [x for _, x in found]
    assert len({data["citationID"] for data, _ in found}) == len(found)


def test_what_the_fields_hold():
    docx(TEXT, "-Mcsl=apa")
    (narrative, text), (group, _), _, (year, _) = citations_in("document")
    assert (text, narrative["citationItems"][0]["suppress-author"]) == ("(2011)", True)
    assert (year["properties"].get("dontUpdate"), group["properties"].get("dontUpdate")) == (
        True,
        None,
    )
    zorn, moss = group["citationItems"]
    assert [zorn[x] for x in ("prefix", "label", "locator", "suffix")] == [
        "see", "page", "3-4", ", and more",
    ]  # fmt: skip
    assert zorn["itemData"]["title"] == 'Dunes of <span class="nocase">Mars</span>'
    assert moss["uris"] == narrative["citationItems"][0]["uris"] != zorn["uris"]
    assert "rivate" not in json.dumps(moss)
    instruction, listed = fields_in("document")[-1]
    assert instruction.startswith("ADDIN ZOTERO_BIBL ")
    assert re.fullmatch(r"Moss, A\..*<Bogs>.*Dunes of Mars\.", listed, re.IGNORECASE)
    assert citations_in("footnotes")[0][0]["properties"]["noteIndex"] == 1


@pytest.mark.parametrize(
    ("style", "name", "has_notes"),
    [
        ("-Mcsl=apa", "apa", False), ("-Mrefer-style=author-year", "chicago-author-date", False),
        ("-Mcsl=chicago-notes-bibliography", "chicago-notes-bibliography", True),
    ],
)  # fmt: skip
def test_zotero_is_told_the_style(style, name, has_notes):
    docx(TEXT, style)
    properties = {each.get("name"): each[0].text for each in part("docProps/custom.xml")}
    parts = [properties[x] for x in sorted(properties) if x.startswith("ZOTERO_PREF_")]
    data = etree.fromstring("".join(parts))
    assert data.find("style").get("id") == f"http://www.zotero.org/styles/{name}"
    assert bool(data.xpath("//pref[@name='noteType']")) == has_notes
    assert max(map(len, parts)) <= 255
    assert "csl" not in properties


def test_the_round_trip_needs_no_library():
    source = "A [see @Zorn:99, p. 3-4, and more; @a, chap. 2] and [-@a]."
    docx(source, "-Mcsl=apa")
    read = CURRENT, "-fdocx+citations", "p.docx", "--wrap=none"
    cites = every(json.loads(spawn(*read, "-tjson").text)["blocks"], "Cite")
    found = [
        (x["citationId"], stringify(x["citationPrefix"]).strip()) for y in cites for x in y["c"][0]
    ]
    assert found == [("Zorn:99", "see"), ("a", ""), ("a", "")]
    again = spawn(*read, "-Fpandoc-refer", "-Mcsl=apa", "-tplain")
    direct = spawn(
        CURRENT,
        "-Fpandoc-refer",
        "-Mcsl=apa",
        "-Mbibliography=db",
        *read[3:],
        "-tplain",
        stdin=source,
    )
    assert again.text == direct.text != ""


def test_a_wrong_key_and_several_lists_stay_text():
    result = docx("# A\n\n[@nobody9] [@a]\n\n# B\n\n[@a]", "-Mrefer-list-level=1")
    assert "the lists of this one stay text" in result.errors
    assert [text for _, text in fields_in("document")] == ["[1]", "[1]"]


@pytest.mark.parametrize("name", ["p.docx", "p.odt"])
def test_in_libreoffice_a_citation_is_a_link_in_black(name, tmp_path):
    docx("A [@a].", "-Mcsl=chicago-notes-bibliography", name=name)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    assert spawn(tool("soffice"), profile, "--headless", "--convert-to", "pdf", name).status == 0
    assert "Ann Moss and Bo Reed, Ferns" in pdf_text("p.pdf")
    page = poppler("pdftohtml", "-xml", "-stdout", "p.pdf")
    assert set(re.findall(r'color="(#\w+)"', page)) == {"#000000"}
    assert "<a href=" in page
