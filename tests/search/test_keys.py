"""A key finds its own work, and never another in silence."""

import json
from pathlib import Path

import pytest
from support.libraries import cite, entries_of
from support.pandocs import CURRENT, Pandoc, entries
from support.programs import corpus_libraries, run, write
from support.sites import Site, page

from refer_core import Citation, Group, Options, resolve
from refer_core.diagnostics import Place
from refer_core.library.formats.loading import load_database
from refer_core.sources.source_file import SourceFile

KEYS = """
@misc{hale2020a, title={Hale}}
@misc{reply, title={A reply to Lund}, pages={2001--2009}}
@misc{tagged, title={Tagged}, keywords={BERT}}
@misc{bert, title={Encoder}}
@misc{Li2020, title={Upper}}
@misc{li2020, title={Lower}}
@misc{new, ids={oldkey, older}, title={Renamed}}
@misc{sec:2020, title={Section}}
@misc{_a/b+c.d, title={Odd}}
@book{tex, author={Knuth, Donald}, title={TeXbook}, year=1984}
"""


def in_troff(query):
    result = run("refer", "-p", "db", stdin=f"x\n.[\n{query}\n.]\n")
    return result.text, result.errors


def in_sphinx(query):
    site = Site({"index.rst": page("Top", f":refer:`{query}`"), "db": KEYS}).build()
    return site.entries()[0], site.warnings


def in_pandoc(query):
    pandoc = Pandoc(CURRENT)
    write({"db": KEYS})
    result = pandoc.run(f"[@{{{query}}}]", to="json")
    return entries(json.loads(result.text))[0], result.errors


@pytest.mark.parametrize(
    ("query", "title"),
    [
        ("bert", "Encoder"),
        ("Li2020", "Upper"),
        ("li2020", "Lower"),
        ("HALE2020A", "Hale"),
        ("oldkey", "Renamed"),
        ("sec:2020", "Section"),
        ("_a/b+c.d", "Odd"),
        ("find:knuth-1984", "TeXbook"),
        ("find:texbook", "TeXbook"),
    ],
)
def test_in_each_front_end(query, title):
    write({"db": KEYS})
    for text, errors in (in_troff(query), in_sphinx(query), in_pandoc(query)):
        assert (title in text, errors) == (True, "")


@pytest.mark.parametrize(("query", "real_key"), [("hale2020", "hale2020a"), ("Lund:2001", "reply")])
def test_a_mistaken_key_in_troff_is_reported_and_fails_a_strict_run(query, real_key):
    write({"db": KEYS})
    result = run("refer", "--strict", "-p", "db", stdin=f"x\n.[\n{query}\n.]\n")
    assert (result.status, f"whose key is '{real_key}'" in result.errors) == (1, True)


def test_a_year_after_a_hyphen_is_a_key_where_keys_look_so():
    assert [x.code for x in cite("%T T\n%L roe-2020-b\n", "roe-2020").diagnostics] == ["key"]


def test_an_alias_and_its_key_are_listed_once():
    found = cite(KEYS, "oldkey", "new", "OLDER")
    assert [entry.key for entry in found.appended[""]] == ["new"]


def test_an_exact_key_beats_an_alias_and_an_alias_beats_another_case():
    library = "@misc{a, ids={k,j}, title={Alias}} @misc{k, title={Exact}} @misc{J, title={Case}}"
    assert entries_of(cite(library, "k", "j")) == ["Exact.", "Alias."]


def test_keys_that_differ_only_in_case_are_not_guessed_between():
    assert [each.code for each in cite(KEYS, "LI2020").diagnostics] == ["missing"]


@pytest.mark.parametrize(("second", "codes"), [("Same", []), ("Other", ["ambiguous"])])
@pytest.mark.parametrize("record", ["@misc{{k1, title={{{}}}}}", "%T {}\n%L k1\n"])
def test_one_key_in_two_files(record, second, codes):
    write({"a": record.format("Same"), "b": record.format(second)})
    found = resolve([Group([Citation("k1")])], Options(databases=["a", "b"]))
    assert (entries_of(found), [each.code for each in found.diagnostics]) == (["Same."], codes)
    troff = run("refer", "-pa", "-pb", stdin="x\n.[\nk1\n.]\n")
    assert (".ds [T Same" in troff.text, bool(troff.errors)) == (True, bool(codes))


@pytest.mark.parametrize("field", "LKF")
def test_each_field_that_holds_a_key_in_refers_format(field):
    library = f"%T Mentions roe80\n\n%T Owns\n%{field} roe80\n"
    assert entries_of(cite(library, "roe80", commands="keys-only")) == ["Owns."]


def test_tied_keys_the_whole_field_beats_an_item_which_beats_the_same_words():
    records = ["%T Words\n%K roe:80\n", "%T Item\n%K roe-80, waves\n", "%T Whole\n%K roe-80\n"]
    library = ["%T Plain roe 80\n"]
    for record in records:
        library.append(record)
        assert entries_of(cite("\n".join(library), "roe-80")) == [record.split()[1] + "."]


@pytest.mark.parametrize(
    "library",
    [
        "@misc{k, keywords={bert}}",
        "TY  - GEN\nKW  - bert\nER  - \n",
        "%K bert\n%L k\n",
        "%K a, bert\n",
    ],
)
def test_a_subject_is_never_a_key(library):
    assert [x.code for x in cite(library, "bert", commands="keys-only").diagnostics] == ["missing"]


def test_keys_only_suggests_the_nearest_keys():
    (problem,) = cite(KEYS, "hale2020", commands="keys-only").diagnostics
    assert problem.message.startswith("no record has the key 'hale2020'; did you mean 'hale2020a'")
    assert entries_of(cite(KEYS, "knuth texbook", commands="keys-only; no-keys-only")) != []
    assert entries_of(cite(KEYS, "knuth texbook", commands="keys-only")) == []


def test_the_key_of_a_broken_entry_finds_no_other_work():
    found = cite("@misc{roe, title={open\n\n@misc{other, author={Roe}}\n", "roe")
    assert (entries_of(found), {x.code for x in found.diagnostics}) == ([], {"database", "missing"})


def test_only_the_cited_entries_are_read():
    library = "".join(f"@misc{{zhang2020w{n}x, title={{T{n}}}}}\n" for n in range(600))
    database = load_database(SourceFile(Place("db", 1), (library + "@misc{x, a={\n").encode()))
    assert (len(database.keys), database.problems, database._converted) == (601, [], {})
    assert cite(library + "@misc{x, a={\n", "zhang2020w17x").diagnostics == ()


def test_a_key_in_a_yaml_file_is_left_for_citeproc():
    pandoc = Pandoc(CURRENT)
    write({"a.yaml": "references:\n- {id: k1, title: Y}\n", "b.bib": "@misc{k1b, title={k1}}"})
    source = "---\nbibliography: [a.yaml, b.bib]\nrefer-mode: citeproc\n---\n[@k1]"
    assert pandoc.text(source, to="markdown", database=None) == "[@k1]\n"


def test_a_word_that_gnu_cuts_at_an_accent_is_found_last():
    library = "%A Jan Jeleń\n%T Cut\n"
    assert entries_of(cite(library, "Jele")) == ["Jan Jeleń, Cut."]
    assert entries_of(cite(library + "\n%T Jele\n", "Jele")) == ["Jele."]
    assert entries_of(cite("@misc{k, author={Jeleń, Jan}}", "find:Jele")) == ["Jan Jeleń."]


@pytest.mark.parametrize(
    ("query", "wanted"),
    [
        ("muller", "latex"), ("bayesian", "braces"), ("water", "string"), ("march", "month"),
        ("inherited", "child"), ("phd thesis", "degree"), ("astrophysical", "journal"),
    ],
)  # fmt: skip
def test_keywords_find_words_that_the_source_hides(query, wanted):
    library = r"""@string{w = "Water"} @xdata{x, note={Inherited}}
        @misc{latex, author={M{\"u}ller}} @misc{braces, title={{B}ayesian}} @misc{string, note=w}
        @misc{month, year=1980, month=3} @misc{child, xdata={x}} @phdthesis{degree, title={T}}
        @article{journal, journal={\apj}}"""
    assert cite(library, f"find:{query}").marks[1].keys == (wanted,)


@pytest.mark.parametrize("path", corpus_libraries())
def test_the_keys_of_a_real_library(path):
    text = Path(path).read_text("utf-8")
    database = load_database(SourceFile(Place("db", 1), text.encode()))
    keys = database.keys
    assert [mark.keys[0] for mark in cite(text, *keys).marks.values()] == keys
    starts = [record.place.line - 1 for record in database.records()]
    lines = text.split("\n")
    # Taking out every tenth entry at once is as hard as one at a time, and ten runs are enough.
    for offset in range(10):
        gone = range(offset, len(keys), 10)
        dropped = {n for x in gone for n in range(starts[x], [*starts, len(lines)][x + 1])}
        rest = "\n".join(line for n, line in enumerate(lines) if n not in dropped)
        missing = [keys[number] for number in gone]
        assert [mark.keys for mark in cite(rest, *missing).marks.values()] == [("",)] * len(missing)
