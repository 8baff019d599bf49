"""`refer-db merge`."""

import json
from pathlib import Path

import pytest
from support.libraries import cite, entries_of
from support.programs import run, write

BIBTEX = """% Mine
@string{jw = {Water}}

@article{a,
  author = {Bell, A.},
  title = {Waves},
  pages = {1--9}
}

@misc{between, crossref = {b}}

@article{b,
  title = "WAVES", journal = jw, pages = {1-8}, month = may, year = 1980, ids = {old},
}
% The end
"""
MERGED = """% Mine
@string{jw = {Water}}

@article{a,
  author = {Bell, A.},
  title = {Waves},
  pages = {1--9},
  journal = {Water},
  merged-pages = {1-8},
  month = may,
  year = {1980},
  ids = {b, old}
}

@misc{between, crossref = {a}}

% The end
"""
ITEMS = [
    {"id": "a", "type": "book", "title": "Waves", "volume": "1"},
    {"id": "between"},
    {"id": "old", "citation-key": "b", "volume": "2", "publisher": "Stone", "custom": {"x": 1}},
]
REFER = "%T Waves\n%V 1\n%{0} a\n\n%T Between\n\n"
REFER += "%A Ann Bell\n%A Bo Cole\n%V 2\n%I Stone\n%F old\n%L b\n"


def merge(library, *keys):
    write({"lib": library})
    return run("refer-db", "merge", "lib", *keys), Path("lib").read_bytes().decode()


def works_cited(library, *keys):
    found = cite(library, *keys, commands="keys-only")
    assert found.diagnostics == ()
    return entries_of(found)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_bibtex(line_end):
    result, merged = merge(BIBTEX.replace("\n", line_end), "a", "b")
    assert (result.status, merged) == (0, MERGED.replace("\n", line_end))
    assert result.text.splitlines() == [
        "pages: kept '1--9', not '1-8' of b, which is now in merged-pages",
        "a also answers to b, old",
        "plain BibTeX and pandoc's --citeproc know no aliases, so documents for those must cite a",
    ]
    assert works_cited(merged, "a", "b", "old") == ["A. Bell, “Waves,” Water, pp. 1–9 (May 1980)."]


def test_one_fact_under_two_names_and_what_is_inherited():
    library = """@article{a, journal={Water}, year=1980, ids={c}}
        @article{b, journaltitle={Ponds}, date={1980-05}, crossref={p}} @article{p, volume=3}"""
    assert works_cited(merge(library, "a", "b")[1], "b", "c") == ["Water 3 (May 1980)."]


def test_two_entries_with_one_key():
    result, merged = merge("@book{a, title={T}}\n@book{a, year=1980}\n", "a", "a")
    assert (result.status, works_cited(merged, "a")) == (0, ["T (1980)."])


@pytest.mark.parametrize("indent", [None, 2, "\t"])
@pytest.mark.parametrize("order", [[0, 1, 2], [2, 1, 0], [1, 2, 0]])
def test_csl_json(indent, order):
    result, merged = merge(json.dumps([ITEMS[n] for n in order], indent=indent), "a", "b")
    custom = {"x": 1, "merged-volume": "2", "ids": "b, old"}
    after = [ITEMS[0] | {"publisher": "Stone", "custom": custom}, ITEMS[1]]
    assert (result.status, merged) == (
        0,
        json.dumps([after[n] for n in order if n < 2], indent=indent),
    )
    assert works_cited(merged, "a", "b", "old") == ["Waves 1, Stone."]


@pytest.mark.parametrize("field", "LK")
def test_refers_format(field):
    result, merged = merge(REFER.format(field), "a", "b")
    assert (result.status, "%Z merged: %V 2\n" in merged) == (0, True)
    assert works_cited(merged, "a", "b", "old") == ["Ann Bell and Bo Cole, Waves 1, Stone."]
    assert "repeated" not in run("refer-db", "check", "lib").text
    assert "ids = {b, old}" in run("refer-db", "convert", "--to", "bibtex", "lib").text


@pytest.mark.parametrize(
    ("library", "keys", "reason"),
    [
        (BIBTEX, ["a", "betwen"], "no record has the key 'betwen'; did you mean 'between'?"),
        ("@book{a, year=1}\n@book{b,\n % mine\n year=1}", ["a", "b"], "has a comment"),
        ("@book{a, year=1}\n@book{b, title={open", ["a", "b"], "cannot be read"),
        ("%L a\n\nA remark\n%L b\n", ["a", "b"], "has a remark"),
        ("- id: a\n- id: b\n", ["a", "b"], "only BibTeX"),
    ],
)
def test_a_merge_that_would_lose_something_is_refused(library, keys, reason):
    result, after = merge(library, *keys)
    assert (result.status, after, reason in result.errors) == (1, library, True)
