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

@misc{between, crossref = {a}}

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
        ("@inbook{a, crossref={b}}\n@book{b, year=1}", ["a", "b"], "is a parent of"),
        (
            "@book{a, year=1}\n@inbook{b, xdata={c}}\n@xdata{c, crossref={a}}",
            ["a", "b"],
            "a parent",
        ),
        (
            "@book{a,}\n@book{b, title={Waves}}\n@book{b, title={Dams}}",
            ["a", "b"],
            "lib:2 and lib:3",
        ),
        ("@book{a,}\n@book{b, title={Waves}}\n@book{c, ids={b}}", ["a", "b"], "lib:2 and lib:3"),
        ("%L a\n\n%T Waves\n%L b\n\n%T Dams\n%L b\n", ["a", "b"], "lib:3 and lib:6"),
        (
            "@string{s={1}}\n@book{a, title=s}\n@inbook{c, crossref={b}}\n"
            "@string{s={2}}\n@book{b,}",
            ["a", "b"],
            "no place",
        ),
        ("- id: a\n- id: b\n", ["a", "b"], "only BibTeX"),
    ],
)
def test_a_merge_that_would_lose_something_is_refused(library, keys, reason):
    result, after = merge(library, *keys)
    assert (result.status, after, reason in result.errors) == (1, library, True)


def test_a_key_that_would_come_to_mean_the_work_of_another_library():
    write({"refer.toml": 'databases = ["lib", "other"]', "other": "@book{b, title={Dams}}"})
    result, after = merge(BIBTEX, "a", "b")
    assert (result.status, after, "lib:12 and other:1" in result.errors) == (1, BIBTEX, True)


def test_a_second_copy_under_one_key_is_merged_too():
    result, merged = merge("@book{a,}\n" + "@book{b, title={Waves}}\n" * 2, "a", "b")
    assert (result.status, merged.count("@book")) == (0, 1)


@pytest.mark.parametrize(
    ("kept", "other", "fields", "reported"),
    [
        ("", "journal=jw # { 2}, crossref={p}", "journal=jw # { 2}, crossref={p}", []),
        ("", "journal=own", "journal=own", []),
        ("journal={W}", "journal=jw", "journal={W}, merged-journal=jw", ["journal"]),
        ("crossref={q}", "crossref={p}", "crossref={q}, merged-crossref={p}", ["crossref"]),
        ("date={2011-03}", "month=jul", "date={2011-03}, merged-month=jul", ["month"]),
        ("month=jul", "date={2011-03}", "month=jul, year={2011}, merged-date={2011-03}", ["date"]),
        ("date={2011-03}", "year=2011, month={3}", "date={2011-03}", []),
        ("date={2011}", "year=2011, month=jul", "date={2011-07}", []),
        ("year=2011", "month=jul, year=2011", "year=2011, month=jul", []),
        (
            "year=2010",
            "year=2011, month=jul",
            "year=2010, merged-year={2011}, merged-month=jul",
            ["year", "month"],
        ),
        (
            "url={http://a/B}",
            "url={http://a/b}",
            "url={http://a/B}, merged-url={http://a/b}",
            ["url"],
        ),
        ("doi={10.1/A}", "doi={10.1/a}", "doi={10.1/A}", []),
        ("doi={}, year=1", "doi={10.1/a}", "doi={10.1/a}, year=1", []),
        ("keywords={a, B}", "keywords={b;c}", "keywords={a, B, c}", []),
        ("keywords={a}, keywords={b}", "keywords={a,c}", "keywords={a}, keywords={b, c}", []),
        ("groups={A}", "groups={B, A}", "groups={A, B}", []),
        ("file={:a.pdf:PDF}", r"file={:A\;.pdf:PDF}", r"file={:a.pdf:PDF;:A\;.pdf:PDF}", []),
    ],
)
def test_what_becomes_of_a_field(kept, other, fields, reported):
    start = "@string{own = jw # {!}}\n@misc{a, note={N}"
    result, merged = merge(f"{start}{kept and ', '}{kept}}}\n@misc{{b, {other}}}\n", "a", "b")
    assert merged.replace(",\n  ", ", ").replace("\n", "") == (
        f"{start}, {fields}, ids={{b}}}}".replace("\n", "")
    )
    assert [line.split(":")[0] for line in result.text.splitlines()[:-2]] == reported


def test_what_another_file_defines_is_still_printed():
    library = "@article{a, title={T}}\n@article{b, journal=jw, crossref={p}}\n"
    elsewhere = "@string{jw = {Water}}\n@misc{p, year=1980}\n"
    assert works_cited(merge(library, "a", "b")[1] + elsewhere, "b") == ["“T,” Water (1980)."]


def test_a_parent_stays_after_its_children():
    library = "@book{a,\r\n  title={T}}\r\n\r\n@inbook{c, crossref={b}}\r\n\r\n@book{b, year=1}\r\n"
    assert merge(library, "a", "b")[1] == (
        "@inbook{c, crossref={a}}\n\n@book{a,\n  title={T},\n  year={1},\n  ids={b}}\n"
    ).replace("\n", "\r\n")


def test_empty_fields_and_keywords_in_the_other_formats():
    items = [
        {"id": "a", "DOI": "", "keyword": "x"},
        {"id": "b", "DOI": "10.1/a", "keyword": "y", "title": ""},
    ]
    assert json.loads(merge(json.dumps(items), "a", "b")[1]) == [
        {"id": "a", "DOI": "10.1/a", "keyword": "x, y", "custom": {"ids": "b"}}
    ]
    assert merge("%V\n%K a1\n\n%V 2\n%K x, y\n%L b\n", "a1", "b")[1] == (
        "%V 2\n%K a1, x, y\n%L b\n%L a1\n\n"
    )
