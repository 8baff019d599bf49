"""`refer-db verify`."""

import json
from pathlib import Path

import pytest
from support.programs import run, write
from support.services import PONDS

pytestmark = pytest.mark.usefixtures("services")
TYPED = {
    "author": r"M{\"u}ller, Di and van Oak, Jan",
    "title": r"Growth of \emph{Rana} {DNA} in Small Ponds near {B}onn: A Field Study",
    "journal": "Journal of Water Research",
    "year": "2001",
    "volume": "7",
    "pages": "123--129",
    "doi": "10.1000/ponds",
}


def verify(*options, **changes):
    body = ", ".join(f"{name} = {{{value}}}" for name, value in (TYPED | changes).items() if value)
    write({"lib.bib": f"\n@article{{k, {body}}}\n"})
    return run("refer-db", "verify", *options, "lib.bib")


def kinds(*options, **changes):
    return [each["kind"] for each in json.loads(verify("--json", *options, **changes).text)]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"author": "D. Mueller and others"},
        {"author": "MULLER D"},
        {"author": "{The Pond Collaboration}"},
        {"title": "GROWTH OF RANA DNA IN SMALL PONDS NEAR BONN."},
        {"title": "The growth of Rana-DNA in smal ponds near Bonn -- a field study"},
        {"journal": "J. Water Res."},
        {"journal": "JWR"},
        {"journal": "The Journal of Water Research (London)"},
        {"year": "2002"},
        {"volume": "07", "pages": "123-9"},
        {"pages": "123"},
        {"doi": "https://doi.org/10.1000/PONDS"},
        dict.fromkeys(("author", "title", "journal", "year", "volume", "pages"), ""),
    ],
    ids=str,
)
def test_what_is_no_mistake(changes):
    assert verify(**changes) == (0, b"1 checked, 0 with findings; 0 not checked\n", "")


@pytest.mark.parametrize(
    ("field", "typed", "registered"),
    [
        ("author", "van Oak, Jan and Müller, Di", "Müller"),
        ("title", "Growth of Rana RNA in small ponds near Bonn", "Growth of Rana DNA in small"),
        ("title", "Growth of Rana DNA in ponds near Bonn", "Growth of Rana DNA in small"),
        ("title", "Growth of Rana DNA in small ponds near Bonn: a review", "a field study"),
        ("journal", "Water Research", "Journal of Water Research"),
        ("journal", "Journal of Water Research Letters", "Journal of Water Research"),
        ("year", "2003", "2001"),
        ("volume", "17", "7"),
        ("pages", "124--129", "123-129"),
        ("pages", "123--139", "123-129"),
    ],
)
def test_a_wrong_fact(field, typed, registered):
    (finding,) = json.loads(verify("--json", **{field: typed}).text)
    assert (finding["kind"], finding["file"], finding["line"]) == (field, "lib.bib", 2)
    assert registered in finding["registered"]


def test_the_lines_that_are_printed():
    write({"more.ref": "%T No identifier\n\n%T Gone\n%W 10.1000/none\n%L gone\n"})
    result = verify("more.ref", year="1990")
    assert (result.status, result.text.splitlines()) == (
        1,
        [
            "more.ref:3: gone: doi:10.1000/none does not exist, says doi.org",
            "lib.bib:2: k: the year is '1990', but '2001' is registered",
            "2 checked, 2 with findings; 1 not checked (1 with no identifier)",
        ],
    )
    assert sorted(path.name for path in Path().iterdir()) == ["lib.bib", "more.ref"]


def test_another_works_doi():
    assert "doi:10.1000/lakes is another work's: MCBELL 1980" in verify(doi="10.1000/lakes").text
    assert kinds(doi="10.1000/lakes") == ["other-work"]


@pytest.mark.parametrize(
    ("record", "found"),
    [
        ({"updated-by": [{"type": "retraction", "DOI": "10.1/r"}] * 2}, ["retracted"]),
        ({"title": ["RETRACTED: " + PONDS["title"][0]]}, ["retracted"]),
        ({"updated-by": [{"type": "expression_of_concern"}]}, ["concern"]),
        ({"updated-by": [{"type": "correction"}], "update-to": [{"type": "retraction"}]}, []),
        ({"relation": {"is-preprint-of": [{"id-type": "doi", "id": "10.1/p"}]}}, ["preprint"]),
        ({"published-online": {"date-parts": [[2001]]}, "issued": {"date-parts": [[2004]]}}, []),
        ({"page": "", "article-number": "e123"}, []),
    ],
)
def test_what_the_record_adds(services, record, found):
    services.works[PONDS["DOI"]] = PONDS | record
    assert kinds() == found


PREPRINT = {
    "doi": "",
    "author": "de Cole, C.",
    "title": r"On $\alpha$ Waves, 100\% of /etc/passwd write18x",
}


@pytest.mark.parametrize(
    ("changes", "found"),
    [
        ({"journal": "arXiv preprint arXiv:2001.00001", "year": "2023"}, ["preprint"]),
        ({"journal": "", "url": "https://arxiv.org/abs/2001.00001v1"}, ["year", "preprint"]),
        ({"journal": "", "eprint": "2001.00001", "year": "", "note": "10.1000/published"}, []),
        ({"eprint": "2001.00001", "title": "On waves"}, []),
        ({"eprint": "2001.00002"}, ["no-such-identifier"]),
        ({"pmid": "77"}, ["other-work"]),
        (
            {
                "pmid": "77",
                "title": "Frogs of the North",
                "author": "",
                "year": "2002",
                "journal": "",
            },
            ["retracted"],
        ),
    ],
)
def test_arxiv_and_pubmed(changes, found):
    assert kinds(**PREPRINT | changes) == found


def test_a_registered_value_cannot_command_the_terminal(services):
    services.works[PONDS["DOI"]] = PONDS | {"title": ["Growth \x1b[2J of ponds\x07\nlib.bib:1: x"]}
    printed = verify().text
    assert (printed.replace("\n", "").isprintable(), printed.count("\n")) == (True, 2)


def test_cited_in(services):
    write({"doc.ms": "Text\n.[\nk\n.]\n", "more.bib": "@misc{other, doi={10.1000/none}}"})
    assert verify("--cited-in", "doc.ms", "more.bib").text.startswith("1 checked, 0 with")
    assert len(services.requests) == 1


def test_with_no_search_no_words_are_sent(services):
    result = verify(doi="")
    assert (result.status, services.requests) == (0, [])
    assert result.text == "0 checked, 0 with findings; 1 not checked (1 with no identifier)\n"


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({}, 0, "its DOI seems to be 10.1000/ponds"),
        ({"volume": "9"}, 1, "the volume is '9'"),
        ({"title": "Growth of Rana in large lakes"}, 3, "not found"),
        ({"author": "Cole, Cy"}, 3, "not found"),
        ({"author": ""}, 3, "not found"),
        ({"year": "1990"}, 3, "not found"),
    ],
)
def test_search(changes, status, words):
    result = verify("--search", doi="", **changes)
    assert (result.status, words in result.text) == (status, True)
    assert ("10.1000" in result.text) == (status != 3)


UNIDENTIFIED = {
    "lib.bib": (
        "@article{k,\n  author = {Di Müller},\n  title = {TITLE},\n  year = 2001@\n}\n",
        ",\n  doi = {10.1000/ponds}",
    ),
    "lib.json": (
        '[{"id": "k", "author": [{"family": "Müller"}], "title": "TITLE", "issued": "2001"@}]',
        ', "DOI": "10.1000/ponds"',
    ),
    "lib.ref": ("%A Di Müller\n%T TITLE\n%D 2001@\n", "\n%W 10.1000/ponds"),
}


def unidentified(name="lib.bib", more=""):
    start, _, end = UNIDENTIFIED[name][0].rpartition("@")
    return (start + more + end).replace("TITLE", "Growth of Rana DNA in small ponds near Bonn")


@pytest.mark.parametrize("name", UNIDENTIFIED)
def test_fix_writes_the_doi_that_a_search_finds(name):
    write({name: unidentified(name)})
    shown = run("refer-db", "verify", "--search", "--fix", "--dry-run", name)
    assert (shown.text[:4], Path(name).read_text("utf-8")) == ("--- ", unidentified(name))
    done = run("refer-db", "verify", "--search", "--fix", name)
    assert (done.status, done.errors) == (0, f"refer-db: {name} has got 1 DOI\n")
    assert Path(name).read_text("utf-8") == unidentified(name, UNIDENTIFIED[name][1])
    assert run("refer-db", "verify", name).text.startswith("1 checked, 0 with")


@pytest.mark.parametrize(
    ("name", "more", "has_twin"),
    [
        ("lib.bib", ", volume = 8", False),
        ("lib.bib", ", doi = {ask Di}", False),
        ("lib.json", ', "DOI": "ask Di"', False),
        ("lib.ref", "\n%W Shelf 3", False),
        ("lib.bib", "", True),
    ],
)
def test_in_doubt_fix_writes_nothing(services, name, more, has_twin):
    services.works |= {"10.1000/twin": PONDS | {"DOI": "10.1000/twin"}} if has_twin else {}
    write({name: unidentified(name, more)})
    result = run("refer-db", "verify", "--search", "--fix", name)
    assert Path(name).read_text("utf-8") == unidentified(name, more)
    assert result.text.count("seems to be") == 2 if has_twin else result.status == 1


@pytest.mark.parametrize(
    ("changes", "added"),
    [
        ({}, "{J. Water Res.}"),
        ({"shortjournal": "JWR"}, ""),
        ({"journal": "J Water Res"}, ""),
        ({"journal": "Fire Letters"}, ""),
    ],
)
def test_fix_writes_the_registered_abbreviation_if_the_entry_lacks_one(services, changes, added):
    services.works["10.1000/ponds"] = PONDS | {"short-container-title": ["J. Water Res."]}
    verify(**changes)
    before = Path("lib.bib").read_text("utf-8")
    run("refer-db", "verify", "--fix", "lib.bib")
    after = Path("lib.bib").read_text("utf-8")
    assert (added in after, after == before) == (True, not added)
