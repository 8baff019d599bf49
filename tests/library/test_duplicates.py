"""Which entries are one work, and which only look it."""

import json
import random
from unittest import mock

import pytest
from support import labelled_duplicates
from support.programs import run, write

from refer_core.checking import duplicates

PAPER = {
    "author": r"M{\"u}ller, Di and van Oak, Jan",
    "title": r"Growth of $\alpha$ cells in small ponds: a field study",
    "journal": "Journal of Water Research",
    "year": "2001",
    "volume": "7",
    "number": "2",
    "pages": "123--129",
}
BOOK = {"author": "Bell, Ann", "title": "Ponds", "publisher": "Stone", "year": "1980"}
ELSEWHERE = {"journal": "", "volume": "", "number": "", "pages": ""}


def entry(key, fields, kind="article"):
    body = ", ".join(f"{name} = {{{value}}}" for name, value in fields.items() if value)
    return f"@{kind}{{{key}, {body}}}\n"


def groups(*entries):
    found = json.loads(run("refer-db", "duplicates", "--json", "-", stdin="".join(entries)).text)
    return [(" ".join(group["keys"]), group["certain"]) for group in found]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"author": "Mueller, D. and others", "journal": "J. Water Res.", "pages": "123-9"},
        {"title": "GROWTH OF ALPHA CELLS IN SMALL PONDS"},
        {"title": "[Growth of α cells in smal ponds: a field study]. [German]"},
        {"title": "How alpha cells grow in small ponds: a field study"},
        {"author": "Di, Müller"},
        {"author": ""},
        {"year": "2002"},
        {"journal": "Wasserforschung"},
        {"pages": "133--129"},
        {"volume": "2", "number": "7"},
        ELSEWHERE,
    ],
    ids=str,
)
def test_a_certain_duplicate(changes):
    assert groups(entry("a", PAPER), entry("b", PAPER | changes)) == [("a b", True)]


@pytest.mark.parametrize(
    ("changes", "kind"),
    [
        ({"pages": "45--60"}, "article"),
        (ELSEWHERE | {"year": "2000", "eprint": "1234.5678", "archiveprefix": "arXiv"}, "misc"),
        (ELSEWHERE | {"year": "2002"}, "article"),
    ],
)
def test_a_likely_duplicate(changes, kind):
    assert groups(entry("a", PAPER), entry("b", PAPER | changes, kind)) == [("a b", False)]


@pytest.mark.parametrize(
    ("changes", "kind"),
    [
        ({"title": "Erratum: " + PAPER["title"], "pages": "300"}, "article"),
        ({"title": "Correction to " + PAPER["title"], "pages": ""}, "article"),
        ({"title": PAPER["title"] + " (vol 7, pg 123, 2001)", "pages": ""}, "article"),
        ({"title": PAPER["title"] + ". Reply", "pages": "123"}, "article"),
        ({"title": PAPER["title"] + ", part II", "pages": ""}, "article"),
        ({"title": "Growth of beta cells in large lakes: a field study", "pages": ""}, "article"),
        (ELSEWHERE | {"booktitle": "Proceedings of Water"}, "inproceedings"),
        (ELSEWHERE | {"school": "Bonn"}, "phdthesis"),
        ({"journal": "Ponds", "volume": "3", "pages": "S12"}, "article"),
        ({"author": "Cole, Cy", "pages": "40--41"}, "article"),
    ],
    ids=range(10),
)
def test_another_work(changes, kind):
    assert groups(entry("a", PAPER), entry("b", PAPER | changes, kind)) == []


@pytest.mark.parametrize(
    ("first", "second", "found"),
    [
        ({}, {"edition": "First"}, [("a b", True)]),
        ({"edition": "2"}, {"edition": "Second"}, [("a b", True)]),
        ({"edition": "2"}, {"edition": "3"}, []),
        ({}, {"edition": "2", "year": "1981"}, []),
        ({"title": "Ponds, Part I"}, {"title": "Ponds, Part 2"}, []),
        ({"volume": "1"}, {"volume": "2"}, []),
    ],
)
def test_editions_and_parts(first, second, found):
    assert groups(entry("a", BOOK | first, "book"), entry("b", BOOK | second, "book")) == found


@pytest.mark.parametrize(
    ("changes", "found"),
    [
        ({"doi": "https://doi.org/10.1000/ABC", "year": "1990", "author": ""}, [("a b", True)]),
        ({"doi": "10.1000/abc", "title": "Lakes", "author": "Cole, Cy"}, []),
        ({"doi": "10.1000/other"}, [("a b", False)]),
    ],
)
def test_dois(changes, found):
    assert groups(entry("a", PAPER | {"doi": "10.1000/abc"}), entry("b", PAPER | changes)) == found


def test_an_entry_with_few_facts_does_not_join_two_works():
    talk = PAPER | {"journal": "Ponds", "volume": "3", "pages": "S12"}
    found = groups(entry("paper", PAPER), entry("talk", talk), entry("few", PAPER | ELSEWHERE))
    assert found == [("paper few", True), ("talk few", False)]


def test_across_files_and_formats():
    write({"a.bib": entry("a", BOOK, "book"), "b.ref": "%A A. Bell\n%T PONDS\n%D 1980\n"})
    assert run("refer-db", "duplicates", "a.bib", "b.ref") == (
        1,
        b"certain: the same title, and the same authors, year\n"
        b"a.bib:1: a: Bell 1980, 'Ponds'\n"
        b"b.ref:1: bell1980ponds: Bell 1980, 'PONDS'\n\n"
        b"1 certain and 0 likely, among 2 works\n",
        "",
    )
    assert run("refer-db", "duplicates", "a.bib").status == 0
    assert "b.ref:1: this is a duplicate" in run("refer-db", "check", "a.bib", "b.ref").text


def test_the_comparisons_grow_with_the_works_even_if_all_have_one_title():
    rng = random.Random(1)
    library = [
        entry(f"k{n}", PAPER | {"title": "Editorial", "volume": str(n), "pages": str(rng.random())})
        for n in range(500)
    ]
    with mock.patch.object(duplicates, "compare", wraps=duplicates.compare) as compare:
        assert [keys for keys, is_certain in groups(*library) if is_certain] == []
    assert compare.call_count < 20 * len(library)


@pytest.mark.parametrize(("name", "missed"), [("stroke", 2), ("haematology", 32)])
def test_the_labelled_searches(name, missed):
    """docs/library.rst says which pairs are missed."""
    folder = next((x for x in labelled_duplicates.FOLDERS if x.name.endswith(name)), None)
    if not folder:
        pytest.skip("no corpus beside the checkout")
    labelled, found = labelled_duplicates.labelled_and_found(folder)
    assert (found - labelled, len(labelled - found)) == (set(), missed)
