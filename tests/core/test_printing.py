"""An entry shows all that a reader needs to find the work, and a mark names it rightly."""

import re
from html import escape

import pytest
from support.libraries import LIBRARY, cite, entries_of, marks_of
from support.pandocs import CURRENT
from support.programs import corpus_libraries, run, spawn, write

from refer_core import ListRequest, Options, resolve


@pytest.mark.parametrize(
    ("kind", "fields", "shown"),
    [
        ("book", "edition=2, publisher={P}", "T, 2nd ed., P."),
        ("book", "edition={Eleventh}, volume=3", "T, Eleventh ed., vol. 3."),
        ("book", "edition={Third Edition}", "T, 3rd ed."),
        ("book", "edition={Rev. ed.}", "T, Rev. ed."),
        ("book", "translator={Al Tran}, origdate=1900",
         "T, trans. Al Tran. Originally published 1900."),
        ("book", "author={A}, editor={E}, publisher={P}, isbn=12", "A, T, ed. E, P. ISBN 12."),
        ("book", "series={S}, number=7, publisher={P}", "T, S, no. 7, P."),
        ("book", "editora={E}, editoratype={compiler}, maintitle={M}", "M, T, E (compiler)."),
        ("inbook", "booktitle={B}, chapter=3, bookauthor={Z}", "“T” in B, Z, ch. 3."),
        ("article", "journal={J}, eid={e12}, pubstate={inpress}", "“T,” J, article e12. In press."),
        ("article", "journal={J}, pages={1-9}, pmid=5", "“T,” J, pp. 1–9. PMID 5."),
        ("inproceedings", "booktitle={B}, eventtitle={V}, venue={Rome}", "“T” in B, V, Rome."),
        ("software", "version={1.0}", "T, version 1.0."),
        ("techreport", "number=7, series={S}", "“T,” Report 7, S."),
        ("report", "type={resreport}, number=7", "“T,” Research report 7."),
        ("mastersthesis", "school={Bonn}", "“T,” Master’s thesis, Bonn."),
        ("patent", "number={US7}, holder={Dam}", "“T,” Patent US7, Dam."),
        ("misc", "eprint={1.2}, eprinttype={arxiv}, url={http://a.b}", "T. arXiv:1.2. http://a.b"),
        ("misc", "eprint={1.2}, eprinttype={arxiv}", "T. https://arxiv.org/abs/1.2"),
        ("online", "url={www.a.b}, urldate={2020-01-02}", "T. www.a.b (accessed January 2, 2020)"),
        ("book", "date={1984/1986}", "T (1984–1986)."),
        ("book", "date={-0350~}", "T (ca. 351 BC)."),
        ("book", "author={Roe, Al and others}", "Al Roe et al., T."),
    ],
)  # fmt: skip
def test_the_facts_of_an_entry(kind, fields, shown):
    assert entries_of(cite(f"@{kind}{{k, title={{T}}, {fields}}}", "k")) == [shown]


@pytest.mark.parametrize(
    ("title", "shown"),
    [("It ends.", "“It ends,” J."), ("Why?", "“Why?” J."), ("In the U.S.", "“In the U.S.,” J.")],
)
def test_no_doubled_stop(title, shown):
    assert entries_of(cite(f"%T {title}\n%J J\n%K k", "k")) == [shown]


def works(*fields):
    return "".join(f"@book{{k{n}, title={{T{n}}}, {each}}}\n" for n, each in enumerate(fields))


@pytest.mark.parametrize(
    ("authors", "marks"),
    [
        (["Roe, Al and others"], ["Roe et al. 2000"]),
        (["van Oak, Jan"], ["van Oak 2000"]),
        (["Ann Bell", "Bo Bell"], ["A. Bell 2000", "B. Bell 2000"]),
        (["Ann Bell", "Al Bell"], ["Ann Bell 2000", "Al Bell 2000"]),
        (["Ann B. Bell", "A. Bell"], ["Bell 2000a", "Bell 2000b"]),
    ],
)
def test_author_year_marks(authors, marks):
    library = works(*(f"author={{{each}}}, year=2000" for each in authors))
    found = cite(library, *(f"k{n}" for n in range(len(authors))), style="author-year")
    assert marks_of(found) == [f"({mark})" for mark in marks]


def test_years_before_the_common_era():
    library = works("author={A}, year=100", "author={A}, date={-0049}", "author={A}, date={-0350}")
    found = cite(library, "k0", "k1", "k2", style="author-year")
    assert marks_of(found) == ["(A 100)", "(A 50 BC)", "(A 351 BC)"]
    assert [entry.key for entry in found.appended[""]] == ["k2", "k1", "k0"]


def test_an_edited_book_goes_by_its_editors():
    found = cite(LIBRARY, "pond", "eds", "cole", style="author-year")
    assert marks_of(found)[1] == "(One and Two 2004)"
    assert entries_of(found)[1] == "One, Ed and Fay Two, eds., Edited, Stone (2004)."


@pytest.mark.parametrize("library", [LIBRARY, "%T The Book of Ponds\n%I x\n%7 2\n%K pond\n"])
def test_a_layout_can_name_any_field(library):
    commands = '''layout book "{title} ', ' {edition} ({nosuch}|'!') {type}"'''
    assert entries_of(cite(library, "pond", commands=commands)) == ["The Book of Ponds, 2!book"]


def test_a_layout_names_people_dates_and_bibtexs_own_fields():
    commands = """layout book "{translator} ' ' {issued} ' ' {address}"; sort {translator}"""
    assert entries_of(cite(LIBRARY, "pond", commands=commands)) == ["Al Tran 2002 Bonn"]
    assert "the name of a field" in cite(LIBRARY, commands="label {a").diagnostics[0].message


@pytest.mark.parametrize(
    ("style", "marks", "order"),
    [
        ("bibtex-alpha", ["[Pon02]", "[AvO01]", "[Col03b]", "[Col03a]"], "ash cole2 cole pond"),
        ("bibtex-plain", ["[4]", "[1]", "[3]", "[2]"], "ash cole2 cole pond"),
        ("bibtex-unsrt", ["[1]", "[2]", "[3]", "[4]"], "pond ash cole cole2"),
    ],
)
def test_bibtexs_styles(style, marks, order):
    found = cite(LIBRARY, "pond", "ash", "cole", "cole2", style=style)
    assert (marks_of(found), [x.key for x in found.appended[""]]) == (marks, order.split())


def test_bibtexs_labels_for_many_authors_and_for_none():
    library = works("author={A and B and C and D and E}", "author={Al Roe and others}", "key={Zed}")
    found = cite(library, "k0", "k1", "k2", style="bibtex-alpha")
    assert marks_of(found) == ["[ABC+]", "[R+]", "[Zed]"]


#: Words of the other list's style, and not of any work.
ITS_OWN = {"accessed", "edited", "vol", "vols", "no", "in", "by", "ed", "eds", "and", "al", "et"}
ITS_OWN |= {"chap", "nos", "ahead", "print"}


@pytest.mark.parametrize("path", corpus_libraries())
def test_our_list_of_a_real_library_lacks_no_word_of_pandocs(path):
    source = f"---\nbibliography: {path}\nnocite: '@*'\n---\n"
    html = spawn(CURRENT, "--citeproc", "--wrap=none", stdin=source).text
    theirs = dict(re.findall(r'(?s)<div id="ref-([^"]*)"[^>]*>(.*?)</div>', html))
    (ours,) = resolve([ListRequest(everything=True)], Options(databases=[str(path)])).lists.values()

    def words(text):
        return set(re.findall(r"[a-z]{3,}|[0-9]{4}\b", text.lower()))

    lacking = {}
    for entry in ours:
        printed = words(
            re.sub(r"<[^>]*>|&\w+;|\\\S*|https://doi.org/", " ", theirs[escape(entry.key)])
        )
        own = " ".join(run.text + " " + run.url for run in entry.runs).lower()
        lacking[entry.key] = [word for word in printed - ITS_OWN if word not in own]
    # pandoc prints a `type` that repeats the entry's, and takes initials with no stops for a name.
    known = {"droogers2002": ["article"], "holgate_2017": ["ijm"], "noble_1980": ["gav"]}
    assert {key: each for key, each in lacking.items() if each not in ([], known.get(key))} == {}


def test_a_whole_database_is_labelled_and_sorted_by_a_named_field():
    write({"db": "@book{a, title={A}, version=9}\n@book{b, title={B}, version=2}\n"})
    output = run("refer", stdin=".R1\nsort {version}; label {version}; bibliography db\n.R2\n").text
    assert re.findall(r"\[F (.*)", output) == ["2", "9"]
