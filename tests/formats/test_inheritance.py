"""BibTeX's links between entries, its comments, and which of its mistakes a build hears of."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.libraries import cite, entries_of
from support.programs import run, write

from refer_core import Citation, Group, ListRequest, Options, Place, Records, resolve
from refer_core.commands.settings import Settings
from refer_core.library.formats.bibtex.database import MAX_ANCESTORS
from refer_core.library.formats.bibtex.file import MAX_QUOTED
from refer_core.library.formats.loading import load_database
from refer_core.library.lookups import Lookups
from refer_core.sources.source_file import SourceFile
from refer_core.text.words import loosely


def database_of(text):
    return load_database(SourceFile(Place("db", 1), text.encode()))


def fields_of(library):
    """The fields of the first entry, with those that it inherits."""
    return next(database_of(library).records()).work.source_fields


def messages(found):
    return [problem.message for problem in found.diagnostics]


def test_which_fields_a_child_inherits():
    own = "subtitle titleaddon shorttitle sorttitle abstract keywords doi url urldate pages ids"
    own += " eprint label shorthand options annotation file title"
    shared = "editor publisher address year month series volume isbn note"
    parent = ", ".join(f"{name}={{{name}}}" for name in f"{own} {shared}".split())
    assert fields_of(f"@incollection{{c, crossref={{p}}}} @collection{{p, {parent}}}") == {
        **{name: name for name in shared.split()},
        **{f"book{name}": name for name in ("title", "subtitle", "titleaddon")},
    }


def test_a_child_with_a_title_takes_no_subtitle_of_another():
    library = "@article{c, title={C}, crossref={p}} @article{p, title={P}, subtitle={S}}"
    assert fields_of(library) == {"title": "C"}


@pytest.mark.parametrize(
    ("child", "parent", "fields"),
    [
        ("inproceedings", "proceedings{p, title={P}, booktitle={B}", {"booktitle": "B"}),
        ("article", "periodical{p, title={P}", {"journaltitle": "P"}),
        ("suppperiodical", "periodical{p, title={P}", {"journaltitle": "P"}),
        ("book", "mvbook{p, title={P}, author={A}", {"maintitle": "P", "author": "A"}),
        ("inbook", "book{p, author={A}", {"author": "A", "bookauthor": "A"}),
        ("bookinbook", "mvbook{p, author={A}", {"author": "A", "bookauthor": "A"}),
        ("suppbook", "book{p, author={A}", {"author": "A", "bookauthor": "A"}),
        ("inbook", "collection{p, author={A}", {"author": "A"}),
        ("article", "article{p, title={P}, pages={1}", {"title": "P", "pages": "1"}),
        ("report", "book{p, title={P}", {"title": "P"}),
        ("inbook", "report{p, title={P}", {"title": "P"}),
        ("misc", "xdata{p, title={P}, doi={D}", {"title": "P", "doi": "D"}),
    ],
)
def test_what_the_types_decide(child, parent, fields):
    assert fields_of(f"@{child}{{c, crossref={{p}}}} @{parent}}}") == fields


@pytest.mark.parametrize(("own", "parents"), [("year", "date"), ("date", "year")])
def test_a_childs_own_date_is_not_overridden_in_another_spelling(own, parents):
    library = f"@inbook{{c, {own}=2001, crossref={{p}}}} @book{{p, {parents}=1999}}"
    assert fields_of(library) == {own: "2001"}


def test_the_child_wins_then_each_xdata_in_turn_then_the_crossref():
    library = """@inbook{c, crossref={p}, xdata={x, y}, a={child}}
        @book{p, a={p}, b={p}, c={p}, d={p}}
        @xdata{y, a={y}, b={y}, c={y}} @xdata{x, a={x}, b={x}}"""
    assert fields_of(library) == {"a": "child", "b": "x", "c": "y", "d": "p"}


def test_a_parent_in_the_childs_own_file_wins():
    write({"a.bib": "@book{p, note={A}}", "b.bib": "@misc{c, crossref={p}} @book{p, note={B}}"})
    found = resolve([Group([Citation("c")])], Options(databases=["a.bib", "b.bib"]))
    assert entries_of(found) == ["B."]


@pytest.mark.parametrize(
    ("key", "note"),
    [
        ("li2020", "lower"),
        ("Li2020", "upper"),
        ("old", "upper"),
        ("BELL", "bell"),
        ("LI2020", None),
    ],
)
def test_a_crossref_finds_what_a_citation_would(key, note):
    library = f"""@misc{{c, title={{T}}, crossref={{{key}}}}}
        @book{{Li2020, note={{upper}}, ids={{old}}}}
        @book{{li2020, note={{lower}}}} @book{{Bell, note={{bell}}}}"""
    assert fields_of(library).get("note") == note
    assert entries_of(cite(library, key, commands="keys-only")) == ([f"{note}."] if note else [])
    lacking = [] if note else [f"crossref names '{key}', which is in no database"]
    assert messages(cite(library, "c")) == lacking


@pytest.mark.parametrize("length", [MAX_ANCESTORS, MAX_ANCESTORS + 1])
def test_the_longest_chain(length):
    library = "".join(f"@misc{{k{n}, title={{T}}, xdata={{k{n + 1}}}}}" for n in range(length))
    found = cite(f"{library}@misc{{k{length}, note={{Far}}}}", "k0")
    is_too_long = length > MAX_ANCESTORS
    assert ("Far" not in entries_of(found)[0]) == is_too_long
    assert messages(found) == ["xdata goes deeper than the limit of 10"] * is_too_long


def test_a_circle_ends():
    library = "@misc{a, x={a}, crossref={b}} @misc{b, y={b}, crossref={a}}"
    assert fields_of(library) == {"x": "a", "y": "b"}


def test_keywords_find_a_child_by_the_words_of_its_parent():
    library = "@inbook{c, title={Frogs}, crossref={p}} @book{p, title={Ponds}, editor={Ann Bell}}"
    assert cite(library, "frogs bell ponds").marks[1].keys == ("c",)


@pytest.mark.parametrize("count", [1, MAX_QUOTED + 1, 500])
def test_entries_inside_a_comment_are_dead(count):
    dead = "".join(f"@misc{{k{n}, title={{Dead}}}}\n" for n in range(count))
    library = f"@comment{{\n{dead}}}\n@misc{{k{count - 1}, title={{Live}}}}"
    assert database_of(library).keys == [f"k{count - 1}"]
    assert entries_of(cite(library, f"k{count - 1}")) == ["Live."]


def test_a_comment_that_is_never_closed_hides_nothing():
    library = "@comment{ x\n@misc{a, title={A}}\n@comment{ y\n@comment{@misc{b,}}\n@misc{c,}"
    assert database_of(library).keys == ["a", "c"]


@pytest.mark.parametrize("count", [MAX_QUOTED, MAX_QUOTED + 1])
def test_how_many_entries_one_may_quote(count):
    quoted = " ".join(f"@misc{{q{n}, a={{b}}}}" for n in range(count))
    keys = database_of(f"@misc{{k, note={{{quoted}}}}}").keys
    assert len(keys) == (1 if count == MAX_QUOTED else 1 + count)


FAULTY = r"""@misc{good, title={Small Ponds}}
@misc{odd, title={\odd{Ponds} of Note}, note=nothing, crossref={gone}, year=1, year=2}
@misc{broken, title={\emph{Ponds} that Leak}
"""


@pytest.mark.parametrize("query", ["good", "small ponds"])
def test_a_mistake_in_an_entry_that_is_not_cited_is_no_warning(query):
    write({"db": FAULTY})
    result = run("refer", "--strict", "-pdb", stdin=f"x\n.[\n{query}\n.]\n")
    assert (result.status, result.errors, cite(FAULTY, query).diagnostics) == (0, "", ())


@pytest.mark.parametrize("query", ["odd", "ponds note"])
def test_the_mistakes_of_a_cited_entry_are_warnings(query):
    assert [each.code for each in cite(FAULTY, query).diagnostics] == ["database"] * 3 + ["latex"]


def test_a_miss_names_the_broken_entry_that_has_its_words():
    assert "cannot read the entry '@misc{broken" in messages(cite(FAULTY, "find:leak"))[0]
    assert [each.code for each in cite(FAULTY, "drain").diagnostics] == ["missing"]


def test_a_list_reports_what_it_shows_and_what_it_cannot_read():
    def lines(request):
        found = resolve([Records(FAULTY, place=Place("db", 1)), request])
        return sorted({problem.place.line for problem in found.diagnostics})

    assert lines(ListRequest(everything=True)) == [2, 3]
    assert lines(ListRequest(filter='key == "good"')) == [3]


VALUES = {
    "author": ["Bell, Ann", r"M{\"u}ller, Di and others", "{Dam, Weir and Co}", "J.~van~Oak"],
    "title": ["Ponds", "{B}ayes", "$x^2$ waves", r"\emph{Rana}s", "50% of a--b", "Élan `x'"],
    "date": ["0397", "-0749/-0700", "1984-05-03", "1999-21", "1200/0044", "-1200", "2001~"],
    "year": ["0800", "1980", "44 BC", "in press"],
    "month": ["3", "sept", "Mar."],
    "series": ["2", "newseries", "Notes"],
    "type": ["phdthesis", "patentus"],
    "pages": ["1--9", "e12"],
    "eprint": ["1605.08386"],
    "eprinttype": ["arxiv", "googlebooks"],
    "collaboration": ["Atlas"],
    "doi": ["https://doi.org/10.1000/a_b", r"10.1000/a\_c"],
    "location": ["countryde and Bonn"],
    "crossref": ["k0"],
}


@settings(max_examples=300)
@given(st.randoms())
def test_the_lazy_search_finds_what_a_search_of_every_converted_entry_does(rng):
    entries = []
    for number in range(4):
        names = rng.sample(list(VALUES), rng.randint(1, 3))
        fields = ", ".join(f"{name} = {{{rng.choice(VALUES[name])}}}" for name in names)
        kind = rng.choice(["article", "book", "phdthesis", "patent"])
        entries.append(f"@{kind}{{k{number}, {fields}}}\n")
    converted = "\n".join(record.text for record in database_of("".join(entries)).records())
    options = Settings(default_database=False, search_ignore=rng.choice(["XYZ", ""]))
    lazy, whole = Lookups(lambda _: None), Lookups(lambda _: None)
    lazy.embed(database_of("".join(entries)))
    whole.embed(database_of(converted))
    for word in set(loosely(converted).split()):
        found = [[record.key for record in each.search(word, options)] for each in (lazy, whole)]
        assert found[0] == found[1], (word, entries)


def as_json(**more):
    return json.dumps([{"id": "k", "type": "book", "title": "T", **more}])


@pytest.mark.parametrize(
    ("first", "second", "warns"),
    [
        ("@book{k, title={T}, translator={A}}", "@book{k, title={T}, translator={B}}", True),
        ("@book{k, title={T}, eprint={1}}", "@book{k, title={T}, eprint={2}}", True),
        (r"@book{k, title={$\mathbb{R}$}}", "@book{k, title={$R$}}", True),
        (as_json(version="1"), as_json(version="2"), True),
        ("%T T\n%L k\n%Y book\n", "@book{k, title={T}, translator={A}}", True),
        ("%T T\n%L k\n%Y book\n", "@book{k, title={T}, owner={me}}", False),
        ("@book{k, title={{T}}, timestamp={1}}", "@book{k, title={T}, timestamp={2}}", False),
        (as_json(), "@book{k, title={T}}", False),
    ],
)
def test_one_key_in_two_files(first, second, warns):
    write({"a": first, "b": second})
    options = Options(databases=["a", "b"])
    found = resolve([Group([Citation("k")])], options)
    assert [each.code for each in found.diagnostics] == ["ambiguous"] * warns
    assert len(resolve([ListRequest(everything=True)], options).lists[0]) == 1 + warns
