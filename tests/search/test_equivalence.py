"""Every way of searching gives what the definition of a match gives."""

from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st
from support import generators
from support.programs import gnu, run, scratch, spawn

from refer_core.commands.settings import FileName, Settings
from refer_core.diagnostics import NOWHERE
from refer_core.library.lookups import Lookups
from refer_core.text.words import make_query, readings

MORE = (
    "%A Émile Müller\n%T Толстой ½ the U\\s-2NIX\\s0 2020 1999x\n\n%T " + "long " * 110 + "tail\n"
)
KEYWORDS = [
    *generators.KEYWORDS,
    "müller",
    "muller",
    r"M\(:uller",
    "ТОЛСТОЙ",
    "толсто",
    "unix",
    "the",
    "2020",
    "tail",
    "long",  # A record that has a word many times is found once.
    "emile",
]
INDEX_OPTIONS = ["-t3", "-t9", "-l1", "-l5", "-iT", "-h1", "-h7", "-ccommon", "-k200"]


def by_definition(lookups, keywords, options):
    records = [x for searcher in lookups.searchers(options) for x in searcher.database.records()]
    for reading in readings(keywords):
        query = make_query(keywords, reading, options.search_truncate, options.search_ignore)
        if found := [x for x in records if not query.missing(query.words(x.text))]:
            return found
    return []


def check(rng, index):
    database = generators.database(rng, range(rng.randint(1, 12))) + MORE
    queries = [
        " ".join(rng.sample(KEYWORDS, rng.choice([1, 1, 2]))) for _ in range(rng.choice([3, 30]))
    ]
    options = Settings(
        databases=(FileName("db", NOWHERE),),
        search_truncate=rng.choice([6, 6, 0, 3, 9]),
        search_ignore=rng.choice(["XYZ", "XYZ", "", "TXYZ"]),
    )
    with scratch({"db": database, "common": "the of art"}):
        index([*rng.sample(INDEX_OPTIONS, rng.randint(0, 3)), "db"])
        problems = []
        lookups = Lookups(problems.append)
        lookups.expect(rng.choice([[], queries, queries[:-2]]))
        for keywords in queries:
            assert lookups.search(keywords, options, prose=True) == by_definition(
                lookups, keywords, options
            )
        assert problems == []


@settings(max_examples=150)
@given(st.randoms())
def test_with_no_index(rng):
    check(rng, lambda _: None)


@settings(max_examples=150)
@given(st.randoms())
def test_with_our_index(rng):
    def index(arguments):
        assert run("indxbib", *[x for x in arguments if x != "-k200"]).status == 0
        assert Path("db.i").exists()

    check(rng, index)


@settings(max_examples=150)
@given(st.randoms())
def test_with_gnus_index(rng):
    check(rng, lambda arguments: spawn(gnu("indxbib"), *arguments))
