"""Each clause of the rule for one work, on the two sides of its boundary."""

import pytest

from refer_core.diagnostics import Place
from refer_core.library.formats.loading import load_database
from refer_core.sources.source_file import SourceFile
from refer_core.tools.checking import verification
from refer_core.tools.checking.comparison import Comparison, Titles, compare_titles
from refer_core.tools.checking.duplicates import find_duplicates
from refer_core.tools.checking.fingerprint import fingerprint_of
from refer_core.tools.checking.same_work import compare, counted_differences
from refer_core.works.identifiers import DOI, RETRACTION, Identifier, Notice, Registered

WORDS = "Growth rates among small northern pond ferns under heavy shade".split()  # noqa: SIM905
T3, T4, T5, T6, T7, T8, T9 = (" ".join(WORDS[:length]) for length in range(3, 10))
MOSS = "author=Moss, Ann; "
AT = "journal=Water; year=2001; volume=7; "
ID = "doi=10.1000/x; "


def work(text):
    """A BibTeX entry that is typed as `name=value; name=value`. The last of a name counts."""
    fields = dict(each.strip().split("=", 1) for each in text.split(";") if each.strip())
    kind = fields.pop("@", "article")
    body = ", ".join(f"{name}={{{value}}}" for name, value in fields.items() if value)
    source = SourceFile(Place("a.bib", 1), f"@{kind}{{k, {body}}}".encode())
    return next(load_database(source).records()).work


def pairs(shared, first, second):
    one, other = (fingerprint_of(work(f"{shared}; {own}")) for own in (first, second))
    return [(one, other), (other, one)]


def comparisons(*texts):
    return [Comparison(x, y, compare_titles(x, y)) for x, y in pairs(*texts)]


@pytest.mark.parametrize(
    ("first", "second", "likeness"),
    [
        (T4, "", Titles.UNLIKE),
        ("C programs", "C++ programs", Titles.NEAR),
        (T7, f"A long new survey of all several different kinds on {T7}", Titles.NEAR),
        (T4, "Growth rates for mosses", Titles.RELATED),
        (T4, "Growth of tall mosses", Titles.UNLIKE),
        (T8, T8.replace("among", "among the"), Titles.NEAR),
        (T8, T8.replace("among", "among seven"), Titles.NEAR),
        (T8, T8.replace("pond", "lake"), Titles.RELATED),
        (T8, T8.replace("northern", "nothern"), Titles.NEAR),
        (T8, T8.replace("ferns", "farns"), Titles.NEAR),
        ("On wet bogs", "On dry wet bogs", Titles.RELATED),
    ],
)
def test_how_alike_titles_are(first, second, likeness):
    assert {x.titles for x in comparisons("", f"title={first}", f"title={second}")} == {likeness}


@pytest.mark.parametrize(
    ("first", "second", "fact", "agrees"),
    [
        ("title=T", "year=1", "title", None),
        ("journal=J. Water Res.", "journal=Journal of Water Research", "journal", True),
        ("journal=SPS 2018", "journal=Symposium on Plant Sensing, 2018", "journal", True),
        (
            "journal=Symp. on Plant Sensing, Bonn",
            "journal=5th Symp. on Plant Sensing",
            "journal",
            True,
        ),
        ("pages=1--9", "pages=129", "pages", None),
        ("pages=1--9", "pages=129--140", "pages", False),
        ("pages=5--7", "pages=4--7", "pages", True),
        ("pages=6--7", "pages=4--7", "pages", False),
        ("eid=55", "pages=55", "pages", True),
        ("@=techreport; number=55", "@=techreport; number=55", "pages", None),
        ("eid=55", "eid=56", "issue", None),
        ("author={Fern Club}", "author=Moss, Ann", "authors", None),
        ("author=The Big Northern Fern Club", "author=Moss, Ann", "authors", None),
        ("author=Reed, A. B. C.", "author=Moss, Ann", "authors", False),
        ("author=Moss, Ann", "year=1", "list of authors", None),
        ("author={Fern Club}", "author={Moss Club}", "list of authors", False),
        ("author={Moss Club}", "author=Moss, Ann", "list of authors", True),
        ("author={Mueller}", "author=Müller, Ann", "list of authors", True),
        ("author=Moss, Ann", "author=Moss, Amy", "list of authors", False),
        ("author=Moss, Al", "author=Moss, Amy", "list of authors", True),
        ("author=Moss, Ann", "author=Moss, Anne", "list of authors", True),
        ("author=Moss, Mary Ann", "author=Moss, Ann", "list of authors", True),
        ("author=Moss", "author=Moss, Ann", "list of authors", True),
        ("author=Moss, B.", "author=Moss, Ann", "list of authors", False),
        ("author=Moss, Ann", "author=Moss, Ann", "author", None),
        ("editor=Moss, Ann", "author=Ash, A; editor=Reed, Bo", "editor", False),
        ("holder=Stone Inc", "holder=Pond Inc", "holder", False),
        ("holder=Stone Inc", "year=1", "holder", None),
        ("year=2001", "year=2002", "date", True),
        ("origdate=1901", "origdate=1902", "original-date", False),
        ("note=For C", "note=for c.", "note", True),
        ("note=For C", "note=For C++", "note", False),
        ("@=techreport; number=12", "@=techreport; number=TR-12", "number", True),
        ("@=techreport; number=13", "@=techreport; number=TR-12", "number", False),
        ("@=techreport; number=tr 12", "@=techreport; number=TR-12", "number", True),
        ("@=techreport; number=TR-12b", "@=techreport; number=TR-12", "number", False),
    ],
)
def test_whether_a_fact_agrees(first, second, fact, agrees):
    for each in comparisons("", first, second):
        assert (each.agree(fact), fact in each.differing) == (agrees is True, agrees is False)


@pytest.mark.parametrize(
    ("shared", "first", "second", "counted"),
    [
        # What each catalogue gives in its own way, once the paper is known.
        (f"{MOSS}{AT}title={T4}", "note=a", "note=b", ""),
        (f"{MOSS}{AT}title={T3}", "note=a", "note=b", "note"),
        (f"{MOSS}{AT}", f"note=a; title={T5}", f"note=b; title={T5}s", ""),
        (f"{MOSS}title={T4}", "note=a", "note=b", "note"),
        ("volume=7; pages=3", "note=a", "note=b", ""),
        ("journal=Water; year=2001; pages=3", "note=a", "note=b", ""),
        ("volume=7; pages=3", "@=article", "@=incollection", ""),
        (ID, "@=article", "@=incollection", ""),
        (ID, "@=book", "@=incollection", "type"),
        ("@=inproceedings; volume=7; pages=3; author=A B", "editor=C D", "editor=E F", ""),
        # Dates.
        (f"{AT}number=2", "month=5", "month=6", ""),
        (f"{AT}pages=3", "month=5", "month=6", ""),
        (AT, "month=5", "month=6", "date"),
        ("volume=7", "year=2001", "year=2002", ""),
        ("volume=7", "year=2001", "year=2003", "year"),
        ("", "year=2001", "year=2002", "year"),
        ("year=2001", "edition=2", "", ""),
        (ID, "edition=2", "", ""),
        ("", "edition=2", "", "edition"),
        ("year=2001", "edition=2", "edition=3", "edition"),
        # One slip, and the number of an abstract.
        (f"{AT}title={T4}; pages=3--9", "volume=7", "volume=8", ""),
        (f"{AT}title={T4}; pages=3", "volume=7", "volume=8", "volume"),
        (f"title={T4}; pages=3--9", "volume=7", "volume=8", "volume"),
        (f"{MOSS}{AT}title={T8}", "pages=3--4", "pages=50--51", ""),
        (f"{MOSS}{AT}title={T7}", "pages=3--4", "pages=50--51", "pages"),
        (f"{MOSS}{AT}title={T8}", "pages=3--4", "pages=50--52", "pages"),
        # Titles.
        ("", f"title={T4}: a study", f"title={T4}", ""),
        ("", "title=C programs", "title=C++ programs", "title"),
        ("volume=7; pages=3", "title=C programs", "title=C++ programs", ""),
        ("volume=7", f"title={T6}", f"title={T9}", ""),
        ("volume=7", f"title={T5}", f"title={T9}", "title"),
        ("", f"title={T6}", f"title={T9}", "title"),
        ("volume=7", f"title={T6}", f"title={T9.replace('small', 'great')}", "title"),
        ("volume=7; pages=3", f"title={T8}", f"title={T8.replace('small', 'six small')}", ""),
        ("volume=7; pages=3", f"title={T7}", f"title={T7.replace('small', 'six small')}", "title"),
        ("volume=7; pages=3", f"title={T8}", f"title={T8.replace('small', 'great')}", "title"),
        ("volume=7; pages=3--9", f"title={T8}", f"title={T8.replace('small', 'great')}", ""),
        ("pages=3--9", f"title={T8}", f"title={T8.replace('small', 'great')}", "title"),
        # One identifier, which all the chapters of a book may have.
        (f"{ID}title={T4}", "pages=3", "pages=50", ""),
        (f"{ID}{MOSS}title=Introduction", "pages=3", "pages=50", ""),
        (f"{ID}title=Introduction", "pages=3", "pages=50", "pages"),
        (f"{ID}{MOSS}@=incollection; title=Introduction", "pages=3", "pages=50", "pages"),
        (f"{ID}title=Introduction; pages=3", MOSS, "author=Reed, Bo", ""),
    ],
)
def test_which_differences_count(shared, first, second, counted):
    for each in comparisons(shared, first, second):
        assert each.differing
        assert ", ".join(counted_differences(each)) == counted


PREPRINT = "@=misc; eprint=2001.00001; eprinttype=arXiv; "
OTHER = T8.replace("small", "great")


@pytest.mark.parametrize(
    ("shared", "first", "second", "verdict"),
    [
        (f"{MOSS}title={T4}", PREPRINT, AT, "likely: one seems to be a preprint"),
        (MOSS, f"{PREPRINT}title={T5}", f"{AT}title={T5}s", "likely: one seems to be a preprint"),
        (MOSS, f"{PREPRINT}title={T8}", f"{AT}title={OTHER}", ""),
        (f"title={T4}", PREPRINT, AT, ""),
        (f"{PREPRINT}title={T4}", "", "", "certain: the same arXiv id"),
        (
            f"{PREPRINT}title={T4}",
            "",
            "@=article; journal=Water",
            "likely: the same arXiv id, but only",
        ),
        (f"{ID}title={T4}", "journal=bioRxiv", "journal=Water", "certain: the same DOI"),
        (
            f"{ID}{MOSS}",
            "title=Ferns",
            "title=Farne",
            "likely: the same DOI and authors, but not the title",
        ),
        (f"{ID}{MOSS}", "title=Ferns; pages=3", "title=Farne; pages=50", ""),
        (ID, "title=Ferns", "title=Farne", ""),
        (ID, "title=Ferns", "", "certain: the same DOI"),
        (ID, f"title={T5}", f"title={T5}s", "certain: the same DOI"),
        (
            ID,
            f"title={T4}",
            f"title={T4}: part 2",
            "likely: the same DOI, but not the edition or part",
        ),
        (f"title={T4}; volume=7; pages=3", "", "year=2001", "certain"),
        (f"title={T3}; volume=7; pages=3", "", "year=2001", ""),
        (f"{MOSS}volume=7; pages=3--9", f"title={T8}", f"title={OTHER}", "certain: a like title"),
        ("volume=7; pages=3--9", f"title={T8}", f"title={OTHER}", ""),
        (f"{MOSS}journal=Water; year=2001", f"title={T5}", f"title={T5}s", "certain"),
        (f"{MOSS}journal=Water", f"title={T5}", f"title={T5}s", "likely"),
        (f"{MOSS}title={T4}; journal=Water", "", "year=2001", "certain"),
        (f"{MOSS}title={T4}", "", "year=2001", "likely"),
        (f"{MOSS}title={T3}; journal=Water", "", "year=2001", "likely"),
        (f"title={T4}; journal=Water; year=2001", "", MOSS, "certain"),
        (f"title={T3}; journal=Water; year=2001", "", MOSS, ""),
        (f"title={T4}; journal=Water", "", MOSS, "likely"),
        (f"title={T4}", "", MOSS, ""),
        ("title=Ferns", "", "", "certain"),
        (
            f"{MOSS}title={T4}",
            "year=2001",
            "year=2002",
            "likely: the same title, and the same authors, but",
        ),
        (f"{MOSS}title={T3}", "year=2001", "year=2002", ""),
        (f"{MOSS}title={T4}", "year=2001", "year=2003", ""),
        (f"{MOSS}title={T4}; @=book", "year=2001", "year=2002", ""),
        (f"title={T4}; pages=3", MOSS, "author=Reed, Bo", "likely"),
        (f"title={T4}; year=2001", MOSS, "author=Reed, Bo", ""),
        (f"{MOSS}title={T4}; @=book; year=2001", "edition=2", "", "certain"),
        (f"{MOSS}title={T4}; @=book", "edition=2; year=2001", "", ""),
        (f"{MOSS}title={T4}; @=book; year=2001", "volume=1", "volume=2", ""),
        (
            f"{MOSS}title={T4}; year=2001; @=book",
            "",
            "eprint=2001.00001; eprinttype=arXiv",
            "certain",
        ),
        (f"{MOSS}title={T4}; year=2001; @=misc", "", ID, "certain"),
    ],
)
def test_the_verdict(shared, first, second, verdict):
    for pair in pairs(shared, first, second):
        found = compare(*pair)
        said = f"{'certain' if found.is_certain else 'likely'}: {found.reason}" if found else ""
        assert said.startswith(verdict) if verdict else said == ""
        assert not found or found.has_difference == (", but" in said or "preprint" in said)


@pytest.mark.parametrize(
    ("texts", "groups"),
    [
        (
            [
                f"{MOSS}volume=7; pages=3--9; year={y}; title={x}"
                for x, y in ((T8, 2001), (f"How {T8} grow", 2002))
            ],
            [([0, 1], True)],
        ),
        ([f"{MOSS}{AT}title={T4}"] * 3, [([0, 1, 2], True)]),
        (
            [f"{ID}{MOSS}title=Ferns", f"{MOSS}{AT}title=Ferns", f"{ID}{MOSS}{AT}title=Ferns"],
            [([0, 1, 2], True)],
        ),
        ([f"{MOSS}{AT}pages=3--9; title={x}" for x in (T8, f"How {T8} grow")], [([0, 1], True)]),
    ],
)
def test_groups(texts, groups):
    found = find_duplicates(fingerprint_of(work(text)) for text in texts)
    assert [(sorted(each.numbers), each.is_certain) for each in found] == groups


def findings(shared, typed, registered, **more):
    record = Registered(work(f"{shared}; {registered}"), **more)
    return list(
        verification.findings(work(f"{shared}; {typed}"), Identifier(DOI, "10.1/x"), record)
    )


@pytest.mark.parametrize(
    ("shared", "typed", "registered", "kinds"),
    [
        ("", f"title={T4}: a study", f"title={T4}", ""),
        ("@=book", MOSS, "editor=Reed, Bo", "author"),
        ("@=incollection", MOSS, "editor=Reed, Bo", ""),
        ("@=book", MOSS, "author=Reed, Bo; editor=Moss, Ann", ""),
        ("@=incollection", MOSS, "author=Reed, Bo; editor=Moss, Ann", "author"),
        ("", MOSS, "author={Fern Club} and Moss, Ann", ""),
        ("", "author={Fern Club}", "author=Moss, Ann and {Fern Club}", ""),
        ("", "pages=1--9", "pages=129", ""),
        ("", "pages=2--9", "pages=129", "pages"),
        ("", "pages=1--9", "pages=129--140", "pages"),
        ("", f"{MOSS}title={T4}", "author=Reed, Bo; title=Growth of mosses", "other-work"),
        ("", f"{MOSS}title={T4}", "author=Reed, Bo; title=Growth rates of mosses", "author title"),
        (MOSS, f"title={T4}", "title=Mosses", "title"),
        ("", f"title={T4}", "title=Mosses", "other-work"),
        ("year=2001; pages=3", f"title={T4}", "title=Mosses", "title"),
        ("year=2001", f"title={T4}", "title=Mosses", "other-work"),
    ],
)
def test_what_verify_finds(shared, typed, registered, kinds):
    assert " ".join(each.kind for each in findings(shared, typed, registered)) == kinds


def test_the_words_of_findings():
    notices = Notice(RETRACTION, "doi:10.1/n"), Notice(RETRACTION, "")
    assert [each.message for each in findings("", "eid=5", "eid=6", notices=notices)] == [
        "the pages are '5', but '6' is registered",
        "this work has been retracted; see doi:10.1/n",
        "this work has been retracted",
    ]


@pytest.mark.parametrize(
    ("typed", "found", "is_same"),
    [
        ("edition=2", "edition=2", True),
        ("edition=2", "", True),
        ("edition=2", "edition=3", False),
        ("journal=Water", "journal=Fire", False),
    ],
)
def test_whether_a_search_has_found_the_work(typed, found, is_same):
    ours, theirs = (work(f"{MOSS}title={T4}; year=2001; {own}") for own in (typed, found))
    assert verification.is_same_work(ours, Registered(theirs)) is is_same
