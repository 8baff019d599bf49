"""Entries, through the public API."""

import re

import pytest
from support.front_ends import in_each_system, systems_that_lack
from support.programs import groff, run, spawn

from refer_core import Citation, Group, Options, Run, resolve


def entry(record, commands=""):
    resolution = resolve([Group([Citation("", fields=record + "\n")])], Options(commands=commands))
    assert resolution.diagnostics == ()
    return resolution.appended[""][0]


def text(record, commands=""):
    return "".join(each.text for each in entry(record, commands).runs)


@pytest.mark.parametrize(
    "letters",
    [
        "QATJSVNPICDO",
        "QATBESVPICDO",
        "QATRGPICDO",
        "QATSVPICDO",
        "QATMSVNPCDO",
        "QATSVNPCDO",
        "TJN",
        "ATG",
        "TB",
        "T",
    ],
)
def test_the_default_layout_is_that_of_ms(letters):
    record = "".join(f"%{letter} {letter * 2}\n" for letter in letters)
    troff = run("refer", "-eb", stdin=f".LP\nx\n.[\n{record}.]\n").output
    page = (
        spawn(*groff("-ms", "-Tutf8", "-P-c", "-rLL=200n"), stdin=troff)
        .text.strip()
        .split("\n")[-1]
    )
    # A terminal's italics are underlined, and its bold is struck twice.
    theirs = [
        (y or w or z, ("italic",) if y else ("bold",) if w else ())
        for y, _, w, z in re.findall(r"_\x08(.)|(.)\x08(.)|(\S)", page)
    ]
    assert [
        (x, each.styles) for each in entry(record).runs for x in each.text if not x.isspace()
    ] == theirs


@pytest.mark.parametrize(
    ("record", "shown"),
    [
        ("%A Al King, Jr.\n%T Why?\n%J Water Res.", "Al King, Jr., “Why?” Water Res."),
        ("%T \\fIOpen\n%J j\n%O A note.", "“Open,” j. A note."),
        (
            "%E Ann Bell\n%E Bo Cole\n%T Essays\n%I Stone, Inc.",
            "Ann Bell and Bo Cole, eds., Essays, Stone, Inc.",
        ),
        ('%T One \\" unsure\n%I Stone', "One, Stone."),
        ("%K only a key", "only a key."),
        ("%U http://a.b", "http://a.b"),
    ],
)
def test_thin_records_and_punctuation(record, shown):
    assert text(record) == shown


def test_the_layout_command():
    commands = """layout book "A ': ' '\\fB' T '\\fP' '.' (P&' ' (P.s?'pp':'p') P)"; reverse A"""
    assert entry("%A Ann Bell\n%T Why?\n%I i\n%P 1-2", commands).runs == (
        Run("Bell, Ann: "),
        Run("Why?", ("bold",)),
        Run(" pp1-2"),
    )
    assert text("%T t\n%J j", commands) == "“t,” j."


@pytest.mark.parametrize(
    ("field", "links"),
    [
        ("%O See (http://a.b/c_(d)), or ftp://e.", ["http://a.b/c_(d)", "ftp://e"]),
        ("%O mailto:a@b.c, doi: 10.1000/a#b", ["mailto:a@b.c", "https://doi.org/10.1000/a%23b"]),
        ("%R 10.1000/x\n%W 10.1000/x", ["https://doi.org/10.1000/x"]),
        ("%U https://a.b/\\:c\\-d'é", ["https://a.b/c-d'%C3%A9"]),
        ("%X http://x\n%Z An abstract with http://z", ["http://x"]),
        ("%U javascript:alert(1)\n%W file:///etc\n%O data:text/html,x http://.", []),
    ],
)
def test_links(field, links):
    assert [each.url for each in entry("%T t\n" + field).runs if each.url] == links


def test_a_discarded_url_is_not_linked():
    assert text("%T t\n%U http://a.b", "discard U") == "t."


def test_an_annotation_loses_its_requests():
    assert entry("%T t\n%X One\n.br\ntwo", "annotate").annotation == (Run("One  two"),)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ("author={Al Ash}, editor={Ed One}, volume=3", "ed. Ed One, vol. 3"),
        ("venue={Oslo}, address={Oslo}, publisher={Quay}", "Book, Quay, Oslo"),
        ("venue={Bonn}, address={Oslo}, publisher={Quay}", "Bonn"),
    ],
)
def test_a_chapters_volume_and_a_papers_venue(fields, words):
    library = f"@inproceedings{{k, title={{T}}, booktitle={{Book}}, {fields}}}"
    printed = in_each_system(library, ["k"], "numeric")
    assert systems_that_lack(words, printed) == {}
    assert max(text.count("Oslo") for text in printed.values()) <= 1
