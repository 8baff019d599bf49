"""Outside refer's own format, one word is a key, unless the writer asks for a search."""

from pathlib import Path

import pytest
from support.pandocs import CURRENT, Pandoc, entries, marks
from support.programs import corpus_libraries, run, write
from support.sites import Site, page

from refer_core import Citation, Group, Options, resolve

BIB = """\
@article{harris20, author = {Harris, Cy}, title = {Arrays with NumPy}, year=2020, pages={187--202}}
@article{smith-2019, author = {Smith, Jo}, title = {Sleep and memory in 2020}, year = 2019}
"""
RIS = "TY  - JOUR\nAU  - Harris, Cy\nTI  - Arrays with NumPy\nPY  - 2020\nSP  - 187\nER  - \n"
JSON = '[{"id": "h", "title": "Arrays with NumPy", "page": "187-202"}]'


@pytest.fixture(autouse=True)
def _libraries():
    write({"a.bib": BIB, "a.ris": RIS, "a.json": JSON, "a.ref": "%A Di Moss\n%T Dams\n"})


def found(query, *databases, commands="", **choices):
    options = Options(databases=databases, commands=commands)
    resolution = resolve([Group([Citation(query, **choices)])], options)
    return resolution.marks[0].keys[0], [each.with_notes() for each in resolution.diagnostics]


@pytest.mark.parametrize("library", ["a.bib", "a.ris", "a.json"])
@pytest.mark.parametrize("word", ["numpy", "187", "arrays-numpy"])
def test_one_word_finds_nothing_but_a_key(library, word):
    key, [message] = found(word, library)
    assert (key, message.startswith(f"no record has the key '{word}'")) == ("", True)
    key, messages = found(f"find:{word}", library)
    assert (bool(key), messages) == (True, [])


def test_a_miss_names_the_nearest_keys_and_what_a_search_would_cite():
    assert found("smith-2020", "a.bib")[1] == [
        "no record has the key 'smith-2020'; did you mean 'smith-2019'?\n"
        "a.bib:2: 'find:smith-2020' would cite Smith 2019, 'Sleep and memory in 2020', "
        "whose key is 'smith-2019'"
    ]
    assert found("2020", "a.bib")[1][0].endswith("\n'find:2020' would match 2 records")
    assert found("find:numpy-zzz", "a.bib")[1][0].startswith("no record matches 'numpy-zzz'")


def test_what_asks_for_a_search():
    assert found("harris numpy", "a.bib") == ("harris20", [])
    assert found("numpy", "a.bib", search="always") == ("harris20", [])
    assert found("find:numpy", "a.bib", search="never", commands="keys-only") == ("harris20", [])
    assert found("find:numpy", "a.bib", doubtful=True) == ("harris20", [])


def test_among_several_libraries_only_those_in_refers_format_are_searched():
    assert found("dams", "a.bib", "a.ref") == ("mossdams", [])
    assert found("numpy", "a.ref", "a.bib")[0] == ""


def test_a_key_that_is_spelt_like_a_search_wins():
    write({"b.bib": "@book{find:numpy, title = {Odd}}"})
    assert found("find:numpy", "a.bib", "b.bib") == ("find:numpy", [])


def test_in_pandoc():
    pandoc = Pandoc(CURRENT)
    assert pandoc.run("[@numpy]", "-Mrefer-strict", database="a.bib").status != 0
    assert pandoc.run("[@numpy]", database="a.bib").text == "[numpy?]\n"
    tree = pandoc.tree("[@find:numpy] @find:smith-sleep\n.[\nnumpy\n.]", database="a.bib")
    assert (marks(tree), len(entries(tree))) == (["[1]", "Smith [2]", "[1]"], 2)


def test_in_sphinx():
    body = ":refer:`numpy` :refer:`find:numpy` :refer:`smith sleep`\n\nx\n.[\nnumpy\n.]"
    site = Site({"index.rst": page("Top", body), "db": BIB}).build(warns=True)
    assert site.marks() == ["[numpy?]", "[1]", "[2]", "[1]"]
    assert site.warnings.count("WARNING") == 1


@pytest.mark.parametrize("style", [[], ["--style=numeric"], ["--style=apa"]])
@pytest.mark.parametrize("query", ["numpy", "find:numpy"])
def test_troff_always_searches(style, query):
    result = run("refer", "-p", "a.bib", *style, stdin=f"x\n.[\n{query}\n.]\n")
    assert ("Arrays" in result.text, result.errors) == (True, "")


def test_lint_reports_a_missing_key_and_fixes_only_a_search():
    top = "---\nbibliography: a.bib\n---\n"
    write({"p.md": top + "[@numpy] [@187] [@find:numpy] @find:smith-sleep\n"})
    result = run("refer-db", "lint", "--fix", "p.md")
    assert Path("p.md").read_text() == top + "[@numpy] [@187] [@harris20] @smith-2019\n"
    assert (result.status, result.text.count("no record has the key")) == (1, 2)


@pytest.mark.parametrize("library", corpus_libraries())
def test_no_number_finds_a_work_of_a_real_library(library):
    groups = [Group([Citation(str(number))]) for number in range(1, 300)]
    resolution = resolve(groups, Options(databases=[str(library)]))
    assert list(resolution.records) == []
