"""A build says what spoils an entry or a mark, and no text of a library breaks its output."""

import json
from xml.etree import ElementTree as ET

import pytest
from support.builds import pdf_text, run_latex
from support.libraries import LIBRARY, cite, entries_of
from support.programs import run, write
from support.sites import Site, page


def messages(found):
    return [(each.code, each.message) for each in found.diagnostics]


def mark_of(found):
    return "".join(part.text for part in found.marks[1].parts)


@pytest.mark.parametrize(
    "library",
    [
        "@book{k, author = {Smith, J., Jones, K., Brown, L.}}",
        "@book{k, editor = {Smith J, Jones K, Brown L}}",
        "TY  - BOOK\nID  - k\nAU  - Smith, J., Jones, K.\nER  - \n",
        "TY  - BOOK\nID  - k\nAU  - Smith J, Jones K, Brown L\nER  - \n",
        "%A J. Smith and K. Jones\n%L k\n",
    ],
)
def test_names_that_have_run_together(library):
    [(code, message)] = messages(cite(library, "k", "k", style="apa"))
    assert (code, "several names" in message) == ("database", True)
    write({"db": library})
    assert "several names" in run("refer", "-pdb", "--style=alpha", stdin="x\n.[\nk\n.]\n").errors
    assert run("refer-db", "check", "db").text.count("several names") == 1


def test_what_is_one_name_or_is_not_printed():
    names = "King, Jr., Martin Luther and García Márquez, Gabriel José and {Dam, Weir and Co}"
    names += " and Canada, Environment {and} Climate Change"
    library = f"@book{{k, author = {{{names}}}}} @book{{other, author = {{A, B, C, D}}}}"
    assert messages(cite(library, "k", style="apa")) == []


def test_two_records_with_no_blank_line_between_them():
    write({"db": "%A Ann Ash\n%T One\n%D 1980\n%A Bo Bay\n%T Two\n%D 1990\n"})
    found = cite("", "ash", databases=["db"])
    assert [(x.place.line, x.message[:33]) for x in found.diagnostics] == [
        (4, "a new record seems to start here;")
    ]


def test_a_string_that_spoils_the_entries_which_use_it():
    strings = f"@string{{a = {{{'x' * 60_000}}}}}\n@string{{b = a # a}}\n@string{{c = b}}\n"
    library = strings + "@book{k, title = c} @book{sound, title = {T}}"
    write({"db": library})
    [problem] = cite("", "k", databases=["db"]).diagnostics
    assert (problem.place.line, "the limit of 100000" in problem.message) == (2, True)
    assert cite(library, "sound").diagnostics == ()


def style_of(citation, entry, kind="author-date"):
    write(
        {
            "s.csl": f'<style class="in-text"><info><category citation-format="{kind}"/></info>'
            f'<citation><layout prefix="(" suffix=")">{citation}</layout></citation>'
            f"<bibliography><layout>{entry}</layout></bibliography></style>"
        }
    )
    return "s.csl"


AUTHOR, NUMBER = '<names variable="author"/>', '<text variable="citation-number"/>'
SEAS = '[{"id": "k", "type": "report", "title": "Seas"}]'


def test_a_work_that_the_style_prints_as_nothing_is_shown_by_its_title():
    found = cite(SEAS, "k", style=style_of(AUTHOR, AUTHOR))
    assert (mark_of(found), entries_of(found)) == ("(Seas)", ["Seas"])
    [(code, message)] = messages(found)
    assert (code, message.startswith("the style prints nothing for 'k'")) == ("blank", True)


@pytest.mark.parametrize(
    "entry", [NUMBER + AUTHOR, f"<choose><if type='book'>{NUMBER}</if></choose>"]
)
def test_a_numbered_list_has_no_gap(entry):
    found = cite(SEAS, "k", style=style_of(NUMBER, entry, "numeric"))
    assert (entries_of(found)[0].replace(".", ""), len(found.diagnostics)) == ("1 Seas", 1)


def test_a_type_that_the_style_leaves_out_on_purpose_has_no_empty_entry():
    letter = {"id": "k", "type": "personal_communication", "author": [{"family": "Ash"}]}
    found = cite(json.dumps([letter]), "k", style="apa")
    assert ("personal communication" in mark_of(found), found.appended, found.diagnostics) == (
        True,
        {},
        (),
    )


@pytest.mark.parametrize("commands", ["style apa; discard U", "discard U; style apa"])
def test_discard_says_that_it_does_nothing_under_a_csl_style(commands):
    assert messages(cite(LIBRARY, "cole", commands=commands)) == [
        ("command", "'discard' has no meaning under a CSL style, and is ignored")
    ]


def test_an_unknown_style_fails_sphinx_and_troff():
    site = Site({"index.rst": page("Top", ":refer:`dragon`")}, refer_style="appa")
    assert "unknown style 'appa'; did you mean 'apa'" in site.build(warns=True, status=1).warnings
    assert run("refer", stdin=".R1\nstyle appa\n.R2\n").status == 1


@pytest.mark.parametrize(
    ("original", "translation", "warns"),
    [
        ("Text :cite:p:`dragon`.", "Text ohne.", True),
        ("Text :refer:`dragon`.", "Text :refer:`dams`.", True),
        ("Text\n.[\ndragon\n.]", "Text ohne.", True),
        ("Text :cite:p:`dragon`.", "Wort :cite:p:`dragon`.", False),
    ],
)
def test_a_translation_that_drops_a_citation(original, translation, warns):
    catalogue = f'msgid "{original.replace(chr(10), " ")}"\nmsgstr "{translation}"\n'
    files = {"index.rst": page("Top", original), "locales/de/LC_MESSAGES/index.po": catalogue}
    site = Site(files, extensions=["sphinx_refer.bibtex"], language="de").build(warns=warns)
    assert ("index.rst:4: WARNING: inconsistent citations" in site.warnings) == warns


ODD = json.dumps(
    [
        {
            "id": "k",
            "type": "webpage",
            "title": "A\ufffeb\uffff",
            "URL": "https://example.org/a`b\\fBc'd{e}^",
        }
    ]
)


@pytest.mark.parametrize("style", ["numeric", "apa", "ieee"])
def test_odd_characters_break_no_builder(style):
    files = {"index.rst": page("Top", ":refer:`k`"), "db": ODD}
    site = Site(files, refer_style=style, project="p", version="1")
    assert "Ab" in "".join(ET.fromstring(site.build("xml").read("index.xml").encode()).itertext())
    assert "\\fBc" not in site.build("man").read("p.1").replace("\\efBc", "")
    assert "example.org" in pdf_text(run_latex(site.build("latex").out / "p.tex"))
