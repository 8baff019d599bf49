"""The words and the alphabet of each language."""

import json
import random
import shutil

import pytest
from support.libraries import LIBRARY, cite, entries_of, marks_of
from support.pandocs import CURRENT, Pandoc
from support.programs import lacking, run, spawn, write
from support.sites import Site, page

from refer_core.languages import ENGLISH, date_terms_for, edition_of, terms_for

TAGS = ["de", "fr", "es", "it", "pt", "nl", "sv", "da", "nb", "fi", "pl", "cs", "hu", "tr", "ru"]
GERMAN = """@incollection{k, author={Moos, A and Ried, B}, title={Teiche}, booktitle={Wasser},
    editor={Hof, C}, edition=2, pages={3--9}, year=1980, month=oct}
    @book{u, author={A and B and C}, title={Ohne}, url={http://a.b}, urldate={2020-01-02}}"""


@pytest.mark.parametrize(
    "commands", ["language de; style author-year", "style author-year; language de-AT"]
)
def test_german(commands):
    found = cite(GERMAN, "k", "u", commands=commands)
    assert marks_of(found) == ["(Moos und Ried 1980)", "(A u. a. o. J.)"]
    assert entries_of(found) == [
        "A, B und C, Ohne. http://a.b (abgerufen am 2. Januar 2020)",
        "Moos, A und B Ried, „Teiche“ in Wasser, 2. Aufl., hrsg. von C Hof, S. 3–9 (Oktober 1980).",
    ]


@pytest.mark.parametrize("commands", ["language de; no-language", "language en-GB", "language ja"])
def test_english_is_as_with_no_language(commands):
    found, plain = (cite(GERMAN, "k", "u", style="author-year", commands=x) for x in (commands, ""))
    assert (marks_of(found), entries_of(found)) == (marks_of(plain), entries_of(plain))


def test_the_writers_own_words_stay():
    found = cite(GERMAN, "k", style="author-year", commands='join-authors " & "; language de')
    assert marks_of(found) == ["(Moos & Ried 1980)"]


@pytest.mark.parametrize("tag", TAGS)
def test_each_table_is_whole(tag):
    terms = terms_for(tag)
    assert terms.heading != ENGLISH.heading
    assert [len(names) for names in date_terms_for(tag)[-2:]] == [4, 12]
    assert [x.count("{}") for x in terms[1:]] == [x.count("{}") for x in ENGLISH[1:]]
    found = cite(LIBRARY, "cole", "pond", language=tag)
    assert terms.accessed.partition("{")[0] in entries_of(found)[0]
    assert edition_of("2", tag) in entries_of(found)[1]


def test_ordinals():
    asked = [("1", "fr"), ("2", "sv"), ("3", "sv"), ("12", "")]
    assert [edition_of(*each) for each in asked] == [
        "1re éd.",
        "2:a uppl.",
        "3:e uppl.",
        "12th ed.",
    ]


def test_a_bad_tag():
    assert (
        "is not a language's tag"
        in cite(GERMAN, commands="language german!").diagnostics[0].message
    )


def in_order(names, tag):
    library = "".join(f"%A X {name}\n%L k{n}\n\n" for n, name in enumerate(names))
    found = cite(library, *(f"k{n}" for n in range(len(names))), style="author-year", language=tag)
    return [names[int(entry.key[1:])] for entry in found.appended[""]]


@pytest.mark.parametrize(
    ("tag", "names"),
    [
        ("", "Åberg Čert Chata Hora Zorn"),
        ("sv", r"Zorn Åberg \(:Arla Öst"),
        ("da", "Zorn Ærø Øst Aalto"),
        ("cs", "Cyril Čapek Dvořák Hora Chata Ivan"),
        ("es", "Nuñez Ñandú Ortiz"),
        ("pl", "Lwów Łada Mak Zyta Źrenica Żak"),
        ("tr", "Hakan Işık İnan"),
    ],
)
def test_alphabets(tag, names):
    assert in_order(names.split()[::-1], tag) == names.split()


@pytest.mark.parametrize(
    ("tag", "letters"),
    [
        ("sv", "azåäöoe"), ("fi", "azåäöo"), ("da", "bzæøåo"), ("nb", "bzæøåo"), ("es", "mnñoaz"),
        ("pl", "aąbcćeęlłnńoósśzźż"), ("cs", "cčdhirřsštzž"), ("tr", "cçdgğhıioösşuüz"),
        ("hu", "acdeoöpuüv"), ("ru", "абежзийкя"), ("de", "abz"),
    ],
)  # fmt: skip
def test_alphabets_against_icu(tag, letters):
    rng = random.Random(tag)
    names = sorted({"".join(rng.choices(letters, k=4)) for _ in range(150)})
    program = (
        f"console.log(JSON.stringify({json.dumps(names)}.sort(Intl.Collator('{tag}').compare)))"
    )
    node = shutil.which("node") or lacking("node, for its ICU")
    assert in_order(names, tag) == json.loads(spawn(node, "-e", program).text)


def test_each_hosts_language_is_the_default():
    site = Site({"index.rst": page("Top", ":refer:`k`"), "db": GERMAN}, language="de")
    assert "Literatur" in site.build("text").read("index.txt")
    assert "Moos und B Ried" in site.entries()[0]
    pandoc = Pandoc(CURRENT)
    write({"db": GERMAN})
    assert pandoc.text("[@k, 3-4; @u, p. 2]", "-Mlang=de").startswith("[1, S.\xa03–4; 2, S.\xa02]")
    troff = run("refer", "-pdb", stdin=".R1\nlanguage de; accumulate\n.R2\nx\n.[\nk\n.]\n").text
    assert "Moos und B Ried" in troff
    assert ".][" not in troff
