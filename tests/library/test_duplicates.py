"""Which entries are one work, and which only look it."""

import json
import random
from unittest import mock

import pytest
from support import labelled_duplicates
from support.programs import run, write

from refer_core.commands.settings import DATES, ROLES, TEXTS
from refer_core.tools.checking import duplicates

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


NOT_COUNTED = """abstract accessed annote call-number container-title-short ISSN keyword
    publisher-place source status title-short""".split()  # noqa: SIM905


@pytest.mark.parametrize("variable", sorted({*DATES, *ROLES, *TEXTS, "made-up"}))
def test_a_difference_in_any_variable_counts_unless_it_is_in_the_table(variable):
    def item(key, word, number):
        value = f"{word} {number}"
        if variable in ROLES:
            value = [{"family": word}]
        elif variable in DATES:
            value = {"date-parts": [[1980, number]]}
        elif variable == "PMID":
            value = number
        book = {"type": "book", "title": "Ponds of the north", "author": [{"family": "Bell"}]}
        return {"id": key, **book, "issued": {"date-parts": [[1980]]}, variable: value}

    assert groups(json.dumps([item("a", "Red", 2), item("b", "Red", 2)])) == [("a b", True)]
    found = groups(json.dumps([item("a", "Red", 2), item("b", "Blue", 5)]))
    assert (("a b", True) in found) == (variable in NOT_COUNTED)


@pytest.mark.parametrize(
    ("first", "second", "is_certain"),
    [
        ({"title": "Programming in C"}, {"title": "Programming in C++"}, False),
        ({"title": "On Programming in C#"}, {"title": "On Programming in C++"}, False),
        ({"title": "What vitamin A does to us"}, {"title": "What vitamin D does to us"}, False),
        ({}, {"author": "Bell, Bob"}, False),
        ({"author": "Bell, A. and Cole, C."}, {"author": "Bell, A. and Dunn, D."}, False),
        ({"author": "Bell, A. and Cole, C."}, {"author": "Ann Bell and others"}, True),
        ({"volume": "I"}, {"volume": "II"}, False),
        ({"volume": "2"}, {"volume": "II"}, True),
        ({"number": "2001-12"}, {"number": "2001-13"}, False),
        ({"publisher": "Springer"}, {"publisher": "Springer-Verlag"}, True),
        ({"publisher": "University of Bonn"}, {"publisher": "University of Bern"}, False),
        ({"isbn": "0-201-13447-0"}, {"isbn": "9780201134476, 9781111111111"}, True),
        ({"url": "http://www.a.org/"}, {"url": "https://a.org"}, True),
        ({"translator": "Al Tran"}, {"translator": "Tran, A."}, True),
    ],
    ids=str,
)
def test_another_spelling_or_another_book(first, second, is_certain):
    found = groups(entry("a", BOOK | first, "book"), entry("b", BOOK | second, "book"))
    assert (("a b", True) in found) == is_certain


def test_a_book_that_names_no_translator_does_not_join_two_translations():
    books = [BOOK | {"translator": name} for name in ("Al Tran", "", "Bo Cole")]
    found = groups(*(entry(key, book, "book") for key, book in zip("abc", books, strict=True)))
    assert found == [("a b", True), ("b c", False)]


def test_a_column_on_the_same_page_of_two_issues():
    column = PAPER | {"title": "From the editor in chief", "pages": "5"}
    assert groups(entry("a", column), entry("b", column | {"number": "3"})) == [("a b", False)]


@pytest.mark.parametrize(("pages", "is_certain"), [("Suppl-61", True), ("Suppl-70", False)])
def test_ovids_pages_of_a_supplement(pages, is_certain):
    ours, ovids = {"pages": "S251--S261"}, {"pages": pages, "number": "12 Suppl"}
    assert groups(entry("a", PAPER | ours), entry("b", PAPER | ovids)) == [("a b", is_certain)]


@pytest.mark.parametrize(
    ("name", "is_same"),
    [
        ("Symposium on Plant Sensing, SPS", True),
        ("Proc. Symp. Plant Sens.", True),
        ("SPS '18: Proceedings of the Fifth ACM Symposium on Plant Sensing", True),
        ("2018 IEEE Symposium on Plant Sensing, Bonn, Germany", True),
        ("SPS 2018 Proceedings", True),
        ("European Symposium on Plant Sensing", False),
        ("6th Symposium on Plant Sensing", False),
        ("Symposium on Plant Sensing, Workshops", False),
        ("Symposium on Soil (SOS 2018)", False),
    ],
)
def test_the_name_of_a_conference(name, is_same):
    talk = PAPER | ELSEWHERE | {"year": "2018"}
    shouted = "PROCEEDINGS OF THE 5TH ANNUAL SYMPOSIUM ON PLANT SENSING (SPS 2018)"
    first = entry("a", talk | {"booktitle": shouted, "publisher": "ACM"}, "inproceedings")
    second = entry("b", talk | {"journal": name, "publisher": "Stone"})
    assert groups(first, second) == [("a b", True)] * is_same


def test_a_chapter_is_not_the_book_whose_doi_and_title_it_has():
    book = BOOK | {"doi": "10.1000/abc"}
    assert groups(entry("a", book, "book"), entry("b", book, "inbook")) == [("a b", False)]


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


@pytest.mark.parametrize(("name", "missed"), [("stroke", 2), ("haematology", 31)])
def test_the_labelled_searches(name, missed):
    """docs/library.rst says which pairs are missed."""
    folder = next((x for x in labelled_duplicates.FOLDERS if x.name.endswith(name)), None)
    if not folder:
        pytest.skip("no corpus beside the checkout")
    labelled, found = labelled_duplicates.labelled_and_found(folder)
    assert (found - labelled, len(labelled - found)) == (set(), missed)
