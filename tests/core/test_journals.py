"""What journals ask for and their styles do not say: abbreviations, and less in the list."""

import json

import pytest
from support.libraries import cite, entries_of
from support.pandocs import CURRENT, Pandoc
from support.programs import run, write
from support.three_systems import check, printed

VANCOUVER = "nlm-citation-sequence"
LIST = """\ufeff# Medicine
"The New England Journal of Medicine","N Engl J Med","",""\r
"Salt and Sand","Salt Sand"

"Lancet (London, England)","Lancet"
"Journal of Physics","J Phys"
"Journal of Physiology","J Phys"
"""
MANY = """@article{m, author={A. Ash and B. Bell and C. Cole and D. Dunn}, title={T}, year=2001,
  journal={Water}, volume=3, doi={10.1234/a}, url={https://example.org/a}}"""


def article(journal, key="k", more=""):
    fields = f"author={{Al Lee}}, title={{T}}, year=2001, journal={{{journal}}}{more}"
    return f"@article{{{key}, {fields}}}\n"


def journal_in(library, style=VANCOUVER, commands="journal-abbreviations j.csv"):
    write({"j.csv": LIST})
    found = cite(library, "k", style=style, commands=commands)
    assert found.diagnostics == ()
    return entries_of(found)[0].partition(" T. ")[2].removesuffix(" 2001.").removesuffix(".")


@pytest.mark.parametrize(
    ("typed", "short", "full"),
    [
        ("new england journal of MEDICINE", "N Engl J Med", "New England Journal of MEDICINE"),
        ("N. Engl. J. Med.", "N Engl J Med", "The New England Journal of Medicine"),
        (r"The Salt \& Sand", "Salt Sand", "The Salt & Sand"),
        ("The Lancet", "Lancet", "The Lancet"),
        ("J Phys", "J Phys", "J Phys"),
        ("Journal of Nothing Listed", "Journal of Nothing Listed", "Journal of Nothing Listed"),
    ],
)
def test_a_list_gives_the_form_that_the_style_wants(typed, short, full):
    assert (journal_in(article(typed)), journal_in(article(typed), "apa")) == (short, full)


@pytest.mark.parametrize("delimiter", ";\t")
def test_a_spreadsheets_delimiters(delimiter):
    write({"k.csv": f"Salt, Sand and Sea{delimiter}SSS\n"})
    assert (
        journal_in(article("Salt, Sand and Sea"), commands="journal-abbreviations k.csv") == "SSS"
    )


def test_a_list_overrules_an_entry():
    assert journal_in(article("Salt and Sand", more=", shortjournal={SaS}")) == "Salt Sand"


def test_the_command_in_all_three_systems():
    sources = "[@k]", ":refer:`k`", "A <k>"
    commands, library = "journal-abbreviations j.csv", article("Salt and Sand")
    check("T. Salt Sand.", printed(VANCOUVER, *sources, commands, library, {"j.csv": LIST}))


@pytest.mark.parametrize(
    "setting", ["citation-abbreviations=", "refer-commands=journal-abbreviations "]
)
@pytest.mark.parametrize("name", ["j.csv", "j.json"])
def test_either_setting_takes_either_format(setting, name):
    pandoc = Pandoc(CURRENT)
    table = {"default": {"container-title": {"Salt and Sand": "Salt Sand"}}}
    write({"db": article(r"salt \& sand"), "j.csv": LIST, "j.json": json.dumps(table)})
    assert "T. Salt Sand." in pandoc.text("[@k]", f"-Mcsl={VANCOUVER}", f"-M{setting}{name}")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ('"A","B"\nJournal of C;J C\n', "line 2 of 'j.csv' is not"),
        ('"A","B"\n"C,"D"\n', "line 2 of 'j.csv' is not"),
        ("J Phys,Journal of Physics\n", "has no column of names, followed by"),
        ("", "has no column of names"),
        ("Für,F\n".encode("cp1252"), "is not UTF-8"),
    ],
)
def test_a_bad_list_is_an_error(data, message):
    write({"j.csv": data})
    found = cite(article("A"), "k", style=VANCOUVER, commands="journal-abbreviations j.csv")
    assert [(x.code, message in x.message) for x in found.diagnostics] == [("unreadable", True)]


@pytest.mark.parametrize(
    "library",
    [
        article("The Journal of Salt") + article("Journal of Sand", "x", ", shortjournal={JS}")
        + article("Journal of salt", "y", ",\n  SHORTJOURNAL = {{J} Salt},\n  volume = 1"),
        json.dumps([
            {"id": "k", "type": "article-journal", "container-title": "Journal of Salt",
             "title": "T", "author": [{"family": "Lee"}], "issued": {"date-parts": [[2001]]}},
            {"id": "y", "type": "article-journal", "container-title": "Journal of Salt",
             "journalAbbreviation": "J Salt", "title": "U"},
        ]),
        "TY  - JOUR\nID  - k\nAU  - Lee, Al\nTI  - T\nPY  - 2001\nJF  - Journal of Salt\nER  - \n\n"
        "TY  - JOUR\nTI  - U\nJF  - Journal of Salt\nJ2  - J Salt\nER  - \n",
    ],
    ids=["bibtex", "csl-json", "ris"],
)  # fmt: skip
def test_with_no_list_an_uncited_entry_lends_its_abbreviation(library):
    assert journal_in(library, commands="") == "J Salt"


@pytest.mark.parametrize("style", ["apa", "ieee", "numeric", "author-year"])
def test_omit_and_max_authors(style):
    texts = printed(style, "[@m]", ":refer:`m`", "A <m>", "omit url DOI; max-authors 3 2", MANY)
    check("et al.", texts)
    for text in texts.values():
        assert [x in text for x in ("Bell", "Cole", "Dunn", "10.1234", "example")] == [
            True,
            *[False] * 4,
        ]
    (whole,) = entries_of(cite(MANY, "m", style=style, commands="omit URL; max-authors 4 1"))
    assert [x in whole for x in ("Dunn", "10.1234", "example")] == [True, True, False]


def test_an_omitted_address_is_no_link_either():
    (entry,) = cite(MANY, "m", style="nature", commands="omit URL DOI").appended[""]
    assert [run.url for run in entry.runs if run.url] == []


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("omit DOIs", "did you mean 'doi'"),
        ("max-authors 3 6", "as in: max-authors 6 3"),
        ("max-authors 0", "as in"),
    ],
)
def test_mistakes_in_the_commands(command, message):
    (problem,) = cite(MANY, "m", style="apa", commands=command).diagnostics
    assert message in problem.message


@pytest.mark.parametrize(
    ("first", "second", "is_one"),
    [
        ("Salt and Sand", r"The salt \& sand", True),
        ("Physical Review Letters", "Phys. Rev. Lett.", True),
        ("Journal of Hydrometeorology", "Journal of Hydrology", False),
        ("Physical Review A", "Physical Review B", False), ("Naturwissenschaften", "Nature", False),
    ],
)  # fmt: skip
def test_check_reports_a_journal_in_two_spellings(first, second, is_one):
    write(
        {
            "a.bib": article(first)
            + article(second, "y").replace("2001", "2009").replace("{T}", "{U}")
        }
    )
    assert ("a.bib:2: y: the journal" in run("refer-db", "check", "a.bib").text) == is_one


@pytest.mark.parametrize(
    ("names", "reports"),
    [
        (["Jean P.", "Jean"], 1),
        (["Jean", "J."], 1),
        (["J. P.", "J.P."], 0),
        (["Jean", "John", "J."], 0),
    ],
)
def test_check_reports_a_person_in_two_spellings(names, reports):
    entry = "@book{{k{0}, author={{Marlow, {1}}}, title={{Part {0}}}, year=200{0}}}\n"
    write({"a.bib": "".join(entry.format(*each) for each in enumerate(names))})
    assert run("refer-db", "check", "a.bib").text.count("spell them alike") == reports
