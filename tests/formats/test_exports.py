"""Files in the shapes that reference managers and sites export."""

import json
from pathlib import Path

import pytest
from support.pandocs import CURRENT, Pandoc, entries
from support.programs import run, spawn, write
from support.sites import Site, page

SAMPLES = sorted(Path(__file__).with_name("samples").iterdir())
each_sample = pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)


def as_refer(path):
    return run("refer-db", "convert", "--to", "refer", path).text


@each_sample
def test_the_records(sample):
    expected = Path(__file__).with_name("converted") / f"{sample.name}.ref"
    assert as_refer(sample) == expected.read_text("utf-8")


@each_sample
@pytest.mark.parametrize(
    ("encoding", "end"),
    [("utf-8-sig", "\n"), ("utf-8", "\r\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")],
)
def test_however_it_is_saved(sample, encoding, end):
    write({sample.name: sample.read_text("utf-8").rstrip("\n").replace("\n", end).encode(encoding)})
    assert as_refer(sample.name) == as_refer(sample)


@each_sample
def test_cited_in_all_three_front_ends(sample):
    troff = run("refer", "--strict", "-p", sample, stdin="x\n.[\nbell waves 1980\n.]\n")
    assert (troff.status, ".ds [T Waves in" in troff.text) == (0, True)
    site = Site(
        {"index.rst": page("Top", ":refer:`bell waves 1980`")}, refer_databases=[str(sample)]
    ).build()
    assert (
        entries(Pandoc(CURRENT).tree("[@find:bell-waves-1980]", database=sample)) == site.entries()
    )
    assert "Bell" in site.entries()[0]


@each_sample
def test_every_other_place_that_takes_a_database(sample):
    assert run("refer", "-B", sample).text.count(".]-\n") == 2
    assert run("refer", stdin=f'.R1\nbibliography "{sample}"\n.R2\n').text.count(".]-\n") == 2
    assert (
        run("lkbib", "-p", sample, "waves").output
        == run("lookbib", sample, stdin="waves").output
        != b""
    )


def facts(item):
    """Names, title, year and type. pandoc puts titles in sentence case, and accents a dotless i."""
    names = [
        [
            name.get(part, "").replace("ı\u0301", "í")
            for part in ("family", "given", "suffix", "literal")
        ]
        + [name.get("dropping-particle") or name.get("non-dropping-particle")]
        for role in ("author", "editor")
        for name in item.get(role, ())
    ]
    title = item["title"].lower().replace('<span class="nocase">', "").replace("</span>", "")
    return (
        item["id"],
        names,
        title.partition(":")[0],
        int(item["issued"]["date-parts"][0][0]),
        item["type"],
    )


def read_by_pandoc(data, reader):
    return list(
        map(facts, json.loads(spawn(CURRENT, "-f", reader, "-t", "csljson", stdin=data).text))
    )


@pytest.mark.parametrize(
    "sample", [x for x in SAMPLES if x.suffix == ".bib"], ids=lambda path: path.name
)
def test_we_read_what_pandoc_reads(sample):
    ours = json.loads(run("refer-db", "convert", "--to", "csl-json", sample).text)
    assert list(map(facts, ours)) == read_by_pandoc(sample.read_bytes(), "biblatex")


@each_sample
def test_pandoc_reads_what_we_write(sample):
    csl, bibtex = (
        run("refer-db", "convert", "--to", to, sample).text for to in ("csl-json", "bibtex")
    )
    expected = list(map(facts, json.loads(csl)))
    assert read_by_pandoc(csl, "csljson") == expected
    assert [x[2:] for x in read_by_pandoc(bibtex, "biblatex")] == [x[2:] for x in expected]
