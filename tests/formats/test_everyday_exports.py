"""What Scopus, Zotero, EndNote and PubMed write, which their formats do not promise."""

import json

import pytest
from support.front_ends import in_each_system, systems_that_lack
from support.libraries import cite, entries_of
from support.pandocs import CURRENT, Pandoc
from support.programs import ROOT, run, write
from support.releases import RELEASES, run_released

SCOPUS = "@ARTICLE{da Costa2021123,\nauthor={da Costa, A.},\ntitle={Ponds},\nyear={2021},\n}\n"
EXTRA = (
    "original-date: 1950\nDOI: 10.1000/x\nTranslator: Hall || W.\ntranslator: Dam Board\n"
    "tex.ids: other\n_eprint: https://example.org/k.pdf\nReprinted: twice {:edition: 2}"
)


def zotero(**variables):
    return json.dumps([{"id": "k", "type": "book", "title": "Ponds", **variables}])


def as_csl(library):
    return json.loads(run("refer-db", "convert", "--to", "csl-json", "-", stdin=library).text)[0]


@pytest.mark.parametrize("key", ["daCosta2021123", "da-Costa2021123", "da_Costa2021123"])
@pytest.mark.parametrize("style", ["numeric", "apa"])
def test_a_key_with_a_space_can_be_cited_in_each_system(key, style):
    assert systems_that_lack("Ponds", in_each_system(SCOPUS, [key], style)) == {}


def test_a_key_with_a_space_is_still_a_key():
    found = cite(SCOPUS, "da Costa2021123", commands="keys-only")
    assert (found.marks[1].keys, found.diagnostics) == (("da Costa2021123",), ())


@pytest.mark.parametrize(
    ("style", "words"),
    [
        ("apa", "(W. Hall & Dam Board, Trans.; 2nd ed.). (2001). https://doi.org/10.1000/x"),
        ("apa", "(Original work published 1950)"),
        ("numeric", "2nd ed., trans. W. Hall and Dam Board (2001). Reprinted: twice. Originally"),
    ],
)
def test_the_lines_of_zoteros_extra_are_fields(style, words):
    printed = in_each_system(zotero(note=EXTRA, issued="2001"), ["other"], style)
    assert systems_that_lack(words, printed).keys() <= ({"troff"} if style == "numeric" else set())
    assert systems_that_lack("W. Hall", printed) == {}
    assert [text for text in printed.values() if "tex.ids" in text or "k.pdf" in text] == []


def test_in_extra_a_date_wins_and_anything_else_only_fills_a_gap():
    library = zotero(note="Issued: 1800\nTitle: Other\narXiv: 1234.5678 [cs]", issued="2001")
    assert entries_of(cite(library, "k")) == ["Ponds (1800). arXiv:1234.5678."]


@pytest.mark.parametrize("note", ["Number: 4\nPublisher: Stone", "Number: 4 Publisher: Stone"])
def test_a_catalogues_lines_in_extra_do_not_take_the_place_of_the_pages(note):
    library = zotero(type="article-journal", volume="3", issue="4", page="11-19", note=note)
    (entry,) = entries_of(cite(library, "k", style="nlm-citation-sequence"))
    assert "3(4):11–9" in entry


def test_extra_in_pandocs_references():
    source = "---\nreferences:\n- id: k\n  note: |\n    issued: 1950\n    title: Ponds\n---\n[@k]"
    assert Pandoc(CURRENT).text(source).endswith("Ponds (1950).\n")


@pytest.mark.parametrize(
    ("variables", "keys"),
    [
        ({"id": "http://zotero.org/users/1/items/AB"}, ["http://zotero.org/users/1/items/AB"]),
        ({"id": "first", "citation-key": "second"}, ["first", "second"]),
        ({"id": "http://zotero.org/1", "note": "Citation Key: pinned"}, ["pinned"]),
    ],
)
@pytest.mark.parametrize("style", ["numeric", "apa"])
def test_every_key_of_an_item_finds_it(variables, keys, style):
    printed = in_each_system(zotero(**variables, publisher="Stone"), keys, style)
    assert [text.count("Stone") for text in printed.values()] == [1] * 4


def ris(kind, **tags):
    return "".join(
        f"{tag}  - {x}\n" for tag, x in {"TY": kind, "ID": "k", **tags, "ER": ""}.items()
    )


@pytest.mark.parametrize(
    ("library", "wanted"),
    [
        ("@movie{k, director={Lee, Ang}}", {"director": [{"family": "Lee", "given": "Ang"}]}),
        ("@book{k, year=1999, endyear=2001}", {"issued": {"date-parts": [[1999], [2001]]}}),
        ("@newsarticle{k, journal={Times}}", {"type": "article-newspaper"}),
        (
            "@article{k, title={C}, journal={Own}, crossref={p}} @article{p, title={P}, volume=3}",
            {"title": "C", "container-title": "Own", "volume": "3"},
        ),
        ("@report{k, title={C}, crossref={p}} @report{p, title={P}}", {"container-title": None}),
        ("@report{k, crossref={p}} @report{p, title={P}}", {"title": "P"}),
        (ris("CONF", C3="Proc", T2="Meet"), {"container-title": "Proc", "event-title": "Meet"}),
        (ris("CPAPER", C3="Univ", T2="Proc", AN="WOS:1"), {"container-title": "Proc"}),
        (
            ris("JOUR", J2="W", T2="Water"),
            {"container-title": "Water", "container-title-short": "W"},
        ),
        (ris("JOUR", J2="W"), {"container-title": "W", "container-title-short": None}),
        (ris("JOUR", ET="2002/01/15"), {"edition": None, "custom": {"ET": "2002/01/15"}}),
        (ris("BOOK", ET="2"), {"edition": "2"}),
        ("PMID- 1\nDP  - 2018 Dec-2019 Jan", {"issued": {"date-parts": [[2018, 12], [2019, 1]]}}),
        ("PMID- 1\nDP  - 2018 Nov-Dec", {"issued": {"date-parts": [[2018, 11], [2018, 12]]}}),
    ],
)
def test_reading(library, wanted):
    item = as_csl(library)
    assert {name: item.get(name) for name in wanted} == wanted


@pytest.mark.parametrize("name", ["FAU - Cole, J R 3rd", "AU  - Cole JR 3rd"])
def test_a_suffix_in_pubmed(name):
    printed = in_each_system(f"PMID- 1\n{name}\nTI  - Ponds\n", ["1"], "nlm-citation-sequence")
    assert "Cole JR 3rd" in printed["pandoc"]


ODD_KEYS = "@book{AB, title={Wrong}} @book{AB+:x:09, title={Right}} @book{O'Neil, title={Right}}"


@pytest.mark.parametrize(
    ("typed", "mark"),
    [
        ("[@AB+:x:09]", "[1]"),
        ("[see @AB+:x:09, p. 3]", "[see 1, p.\xa03]"),
        ("@AB+:x:09.", "Right [1]."),
        ("[@O'Neil]", "[1]"),
    ],
)
def test_a_key_that_pandoc_cuts_short(typed, mark):
    pandoc = Pandoc(CURRENT)
    write({"db": ODD_KEYS})
    assert pandoc.text(typed) == f"{mark}\n\n[1] Right.\n"


def test_a_cut_key_that_no_work_has_is_a_warning():
    pandoc = Pandoc(CURRENT)
    write({"db": ODD_KEYS})
    assert "put a key with such signs in braces" in pandoc.run("[@AB+:y]").errors
    assert pandoc.run("[@{AB}+:y]").errors == ""


ODD_BIBTEX = """
@misc{two words, title={Spaces}}
@misc(round, title="Parentheses")
@misc{a=b, title={Equals}}
@misc{, title={No key}}
@misc{title={Nor a comma}}
@ misc {Müller & Co. (2001), title = {Signs},,}
@misc{ spaced
  , title = {Comma on the next line}}
"""


@pytest.mark.parametrize("release", RELEASES)
def test_no_release_reads_a_work_that_we_do_not(release):
    write({"odd.bib": ODD_BIBTEX, "scopus.bib": SCOPUS, "extra.json": zotero(note=EXTRA)})
    paths = ["odd.bib", "scopus.bib", "extra.json", ROOT / "tests/files/hard.bib"]
    paths += [*ROOT.glob("tests/formats/samples/*"), *ROOT.parent.glob("shared/corpus/bib-*/*.bib")]
    program = (
        "import sys; from refer_core.programs.refer_db import main\n"
        "for path in sys.argv[1:]:\n"
        "    main(['convert', '--to', 'refer', path]); print('\\f', flush=True)"
    )
    released = run_released(release, "-c", program, *paths).text.split("\f")
    for path, theirs in zip(paths, released[:-1], strict=True):
        ours = run("refer-db", "convert", "--to", "refer", path).text
        assert ours.count("%T ") >= theirs.count("%T "), path
    assert released[0].count("%T ") > 3
