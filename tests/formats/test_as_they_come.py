"""Every capital, name and fact of a library reaches the page."""

import pytest
from support.libraries import cite, entries_of, marks_of
from support.programs import run, write

CHICAGO, VANCOUVER = "chicago-author-date", "nlm-citation-sequence"


def entry(fields, kind="book", style="apa", more=""):
    found = cite(f"@{kind}{{k, {fields}}}\n{more}", "k", style=style)
    assert found.diagnostics == ()
    return entries_of(found)[0]


@pytest.mark.parametrize(
    ("typed", "sentence", "title"),
    [
        ("Tides. Part I. Model Formulation", "Tides. Part I. Model formulation", None),
        ("Print after Elizabeth L. Eisenstein", None, None),
        ("Fugue in D Minor", "Fugue in D minor", None),
        (r"Growth of \emph{E. coli} in \emph{Drosophila}", None, None),
        ("Growth of E. coli", None, None),
        ("β-Blockers in U.S. Ports", "β-blockers in U.S. ports", None),
        ("Sand vs. silt", None, "Sand vs. Silt"),
        ("Trade Between Nations", "Trade between nations", None),
        ("Ends Of A Vitamin A Lack", "Ends of a vitamin A lack", "Ends of A Vitamin A Lack"),
        ("Floods in St. Louis", None, None),
        ("Future snowfall changes in the Alps", None, "Future Snowfall Changes in the Alps"),
    ],
)  # fmt: skip
def test_a_title_changes_case_once(typed, sentence, title):
    plain = typed.replace(r"\emph{", "").replace("}", "")
    fields = f"author={{Lee}}, title={{{typed}}}, year=2001"
    assert entry(fields) == f"Lee. (2001). {sentence or plain}."
    assert entry(fields, style=CHICAGO) == f"Lee. 2001. {title or plain}."


@pytest.mark.parametrize(
    ("kind", "fields", "wanted"),
    [
        ("jurisdiction", "title={Marsh v Harbour Board}", "Marsh v Harbour Board"),
        ("legislation", "title={Clean Air Act}, titleaddon={of 1990}", "Clean Air Act of 1990"),
        ("unpublished", "eventtitle={Pond Society Meeting}", "Pond Society Meeting"),
        ("inproceedings", "booktitle={Workshop on Ponds}, editor={Al Roe}", "Workshop on Ponds"),
        ("book", "publisher={Chapman and Hall}", "T. Chapman and Hall."),
        ("techreport", "institution={Standards and Technology}", "Standards and Technology."),
        ("phdthesis", "school={Arts and Sciences}", "Arts and Sciences"),
        ("book", "pages=207, publisher={P}", "T. P."),
        ("book", "pages={p. 207}, publisher={P}", "T (p. 207). P."),
        ("book", "year={1820/1990}", "(1990). T. (Original work published 1820)"),
        ("book", "year={1989/1990}", "(1989–1990)"),
        ("book", "date={../1997}", "(–1997)"),
        ("online", "date={1999-01-XX}", "(1999, January)"),
        ("book", "date={199X}", "(1990–1999)"),
        ("article", r"journal={J}, pages={3\bibrangedash 5}", "J, 3–5."),
        ("incollection", "booktitle={B}, pages={pp. 3--5}", "B (pp. 3–5)."),
        ("presentation", "eventdate={2017-07-12}, titleaddon={Poster}", "July 12). T [Poster]."),
        ("book", "titleaddon={With a Preface}", "T. With a preface."),
        ("periodical", "journal={J}, issuetitle={Special section}", "T [Special section]. J."),
        ("article", "journal={J}, howpublished={Online first}, year=2001", "J. Online first."),
        ("article", "journal={J}, entrysubtype={nonacademic}, date={2001-05}", "(2001, May)"),
        ("dataset", "entrysubtype={Raw data}, number=7", "[Raw data]"),
        ("book", "origtitle={Die Teiche}", "Die Teiche [T]."),
        ("book", "origtitle={Teiche}, translator={Al Roe}", "(Original work published as Teiche)"),
        ("online", "eprint={Pond News}", "T. Pond News."),
        ("misc", "eprint={hal-0123}, eprinttype={HAL}", "HAL (hal-0123)"),
        ("misc", "eprint={2001.00001}", "https://arxiv.org/abs/2001.00001"),
        ("book", "editor={Al Roe}, editortype={continuator}", "(A. Roe, Ed.)"),
        ("book", "related={r}, relatedtype={reprintof}", "published as Bogs, 1950, Old Press)"),
        ("book", "related={r}, relatedtype={translationof}", "published as Bogs, 1950"),
        ("article", "related={r}, relatedtype={reviewof}", "T [Review of Bogs, by B. Ash]"),
        ("jurisdiction", "reporter={F.2d}, volume=9, court={9th Cir.}", "9 F.2d ___ (9th Cir."),
        ("jurisdiction", "institution={High Court}, year=2001", "(High Court 2001)"),
    ],
)  # fmt: skip
def test_a_field_reaches_the_page(kind, fields, wanted):
    title = "" if fields.startswith("title=") else "title={T}, author={Al Lee}, "
    related = "@book{r, author={Bo Ash}, title={Bogs}, year=1950, publisher={Old Press}}"
    assert wanted in entry(title + fields, kind, more=related)


def test_a_fact_that_a_style_never_asks_for_fills_the_gap_of_another():
    fields = "title={T}, editor={Al Roe}, editortype={compiler}, pubstate={inpress}"
    assert entry(fields, style="elsevier-harvard") == "Roe, A. (Ed.), in press. T."


def test_a_journals_file_keeps_the_and_of_a_publisher():
    write({"a.bib": "@book{k, title={T}, publisher={Chapman and Hall}, year=2001}"})
    written = run("refer-db", "convert", "--to=bibtex", "--for-submission", "a.bib").text
    assert "publisher = {Chapman and Hall}" in written.replace("{and}", "and")


@pytest.mark.parametrize(
    ("library", "mark"),
    [
        ("@book{k, author={de Groot, Sanne}, year=2010}", "(de Groot, 2010)"),
        ("@book{k, author={Sanne de Groot}, year=2010}", "(de Groot, 2010)"),
        ("@book{k, author={Groot, Sanne de}, year=2010}", "(Groot, 2010)"),
        ("@book{k, author={de Groot, S.}, year=2010, options={useprefix=false}}", "(Groot, 2010)"),
        ("TY  - BOOK\nID  - k\nAU  - de Groot, Sanne\nPY  - 2010\nER  - \n", "(de Groot, 2010)"),
        ("%A Sanne de Groot\n%D 2010\n%L k\n", "(de Groot, 2010)"),
    ],
)
def test_a_particle_before_the_surname_belongs_to_it(library, mark):
    write({"db": library})
    converted = [run("refer-db", "convert", f"--to={x}", "db").text for x in ("csl-json", "bibtex")]
    assert [marks_of(cite(x, "k", style="apa")) for x in (library, *converted)] == [[mark]] * 3


def test_check_asks_no_author_of_a_case_and_names_a_field_that_no_style_prints():
    write({"a.bib": "@jurisdiction{k, title={A v B}, year=2001, nameaddon={Pseud.}}"})
    assert run("refer-db", "check", "a.bib").text == (
        "a.bib:1: k: BibLaTeX prints the field nameaddon, but no style of ours can; "
        "say that in note\n"
    )


def test_a_set_is_called_one():
    (problem,) = cite("@set{k, entryset={a, b}}\n@book{a, title={T}}", "k").diagnostics
    assert problem.message.endswith(
        "a @set, which no style can show as one entry; cite its works: a, b"
    )


WEB_OF_SCIENCE = """Author = {Hale, IM and Voss, Paul RS}, Title = {{Salt in marshes}},
  Journal = {{JOURNAL OF MARSH RESEARCH}}, Year = {{2005}}, Volume = {{3}}, Type = {{Review}},
  Publisher = {{STONE}}, Address = {{1 POND ST, BONN}}, Journal-ISO = {{J. Marsh Res.}}"""


def test_web_of_science():
    assert [entry(WEB_OF_SCIENCE, "article", x) for x in ("apa", CHICAGO, VANCOUVER)] == [
        "Hale, I. M., & Voss, P. R. S. (2005). Salt in marshes. Journal of Marsh Research, 3.",
        "Hale, I. M., and Paul R. S. Voss. 2005. “Salt in marshes.” Journal of Marsh Research 3.",
        "Hale IM, Voss PRS. Salt in marshes. J Marsh Res. 2005;3.",
    ]


@pytest.mark.parametrize(
    ("names", "wanted"),
    [
        ("Hale, I.a and Voss, P.b c and Ash, J.-P.a , d", "Hale, I., Voss, P., & Ash, J.-P."),
        ("Kim, J.h and Lee, S.y", "Kim, J. h, & Lee, S. y."),
        ("LEE, IAN and Roe, Al III", "LEE, I., & Roe, A. I."),
    ],
)
def test_only_what_is_a_name_is_printed(names, wanted):
    assert entry(f"author={{{names}}}, title={{T}}").startswith(f"{wanted} (")


@pytest.mark.parametrize(
    ("kind", "lines", "wanted"),
    [
        ("JOUR", ["L3 10.1234/a"], "https://doi.org/10.1234/a"),
        ("JOUR", ["L1 http://dx.doi.org/10.1234/a"], "https://doi.org/10.1234/a"),
        ("JOUR", ["UR https://search.ebscohost.com/login.aspx?AN=1", "UR al@example.org"], "T."),
        ("JOUR", ["JF J", "VL v. 9", "SP N.PAG", "EP N.PAG"], "T. J, 9."),
        ("CASE", ["A2 F.2d", "VL 9", "SP 11", "PB 9th Cir."], "T, 9 F.2d 11 (9th Cir. 1998)."),
        ("CHAP", ["T2 B", "IS 3", "SV 7"], "In B (Vols. 1–3)."),
        ("GEN", ["PY 2007/08//2014 Sep"], "(2014). T."),
        ("CONF", ["A4 Pond Fund"], "(1998). T."),
        ("SLIDE", ["A2 Roe, Al", "M3 Talk", "T2 Days"], "Roe, A. (1998). T [Talk]. Days."),
    ],
)  # fmt: skip
def test_the_tags_of_ris_depend_on_the_type_and_the_database(kind, lines, wanted):
    author = [] if kind in ("CASE", "SLIDE") else ["AU Lee, Al"]
    tags = [f"TY {kind}", "ID k", "TI T", *lines, "Y1 1998///Fal 1998", *author, "ER "]
    library = "".join(f"{tag[:2]}  - {tag[3:]}\n" for tag in tags)
    assert entries_of(cite(library, "k", style="apa"))[0].endswith(wanted)


def test_hayagrivas_yaml_is_called_that():
    write({"a.yml": "ponds:\n  title: Ponds\n  type: Book\n  author:\n    - Lee, Al\n"})
    assert "Hayagriva's YAML, which we cannot read" in run("refer-db", "check", "a.yml").text
