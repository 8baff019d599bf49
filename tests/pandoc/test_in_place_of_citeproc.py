"""The conventions of `--citeproc`, and what goes beyond them."""

import json
import re
import zipfile

import pytest
from support.libraries import LIBRARY
from support.pandocs import entries, every, marks
from support.programs import spawn, write

from refer_core.hosts.pandoc.tree import stringify
from refer_core.styles import find_style

REFERENCES = """---
references:
- id: m--1
  type: book
  title: "On *Rana* and [p53]{.nocase}: 'x'"
  author: [{family: Moss, given: Al}]
  issued: {date-parts: [[1999]]}
---
"""


@pytest.fixture(autouse=True)
def _library():
    write({"refs.bib": LIBRARY})


def plain(pandoc, source, *options, **more):
    text = pandoc.text(source, "-Mbibliography=refs.bib", *options, database=None, **more)
    return text.replace("\xa0", " ")


def test_works_in_the_metadata(pandoc):
    tree = pandoc.tree(REFERENCES + "[@{m--1}]", database=None)
    assert entries(tree) == ["[1] Al Moss, On Rana and p53: ‘x’ (1999)."]


@pytest.mark.parametrize(
    "setting", ["csl=apa", "citation-style=apa.csl", "csl=http://localhost:9/apa"]
)
@pytest.mark.parametrize("after", [[], ["--citeproc"]])
def test_a_csl_style_with_and_without_citeproc(pandoc, setting, after):
    write({"apa.csl": open(find_style("apa"), "rb").read()} if "style" in setting else {})  # noqa: SIM115
    text = plain(pandoc, "---\nnocite: '@eds'\n---\nx [@cole, 3].", f"-M{setting}", *after)
    assert text.startswith("x (Cole, 2003, p. 3).\n\nCole, C. (2003). Third.")
    assert (text.count("Cole, C."), text.count("Edited")) == (1, 1)


@pytest.mark.parametrize("style", ["chicago-notes-bibliography", "nature"])
def test_citeproc_after_us_changes_no_word(current, style):
    source = "One [@ash], two @cole. Three [@ash, 3].^[See @eng.]"
    assert plain(current, source, f"-Mcsl={style}", "--citeproc") == plain(
        current, source, f"-Mcsl={style}"
    )


def test_a_yaml_bibliography(pandoc):
    write({"refs.yaml": REFERENCES})
    assert "Al Moss" in pandoc.text("[@{m--1}]", "-Mbibliography=refs.yaml", database=None)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        (", 2", ", p. 2"), (", 2-4, 7", ", pp. 2–4, 7"), (" p. 4", ", p. 4"),
        (", pp. 2-4", ", pp. 2–4"),
        (", chap. 3", ", chap. 3"), (" § 3", ", § 3"), ("{iv}, and *more*", ", p. iv, and more"),
        (", {chap. 2}", ", chap. 2"), ("{}, 99 years on", ", 99 years on"), (", civil", ", civil"),
        (" and others", " and others"),
    ],
)  # fmt: skip
def test_locators(pandoc, typed, shown):
    assert plain(pandoc, f"[@ash{typed}]").startswith(f"[1{shown}]\n")


def test_cross_references_are_left_alone_unless_they_are_keys(pandoc):
    source = "```refer-records\n%T S\n%L sec-key\n```\n\n@fig-a, [@tbl-b], @Sec-c, [@ash; @sec-key]"
    assert marks(pandoc.tree(source, database="refs.bib")) == [
        "@fig-a",
        "[@tbl-b]",
        "@Sec-c",
        "[1, 2]",
    ]


def test_a_cross_reference_keeps_its_place(pandoc):
    assert plain(pandoc, "[@ash; @fig:x; @cole]").startswith("[1] [@fig:x] [2]\n")


@pytest.mark.parametrize(
    ("reader", "source"), [("latex", r"\citet{nobody}"), ("org", "[cite/t:@nobody]")]
)
def test_a_miss_stays_visible_from_every_reader(pandoc, reader, source):
    result = pandoc.run(source, "-f", reader)
    assert (result.text, "nobody" in result.errors) == ("[nobody?]\n", True)


@pytest.mark.parametrize(
    ("option", "command", "listing"),
    [
        ("--natbib", "citep", r"\bibliography{refs"),
        ("--biblatex", "autocite", r"\addbibresource{refs.bib}"),
    ],
)
def test_latex_can_resolve_the_citations_itself(pandoc, option, command, listing):
    latex = plain(pandoc, "[@find:ash-using, 3]", "-s", option, to="latex")
    assert (f"\\{command}[3]{{ash}}" in latex, listing in latex) == (True, True)
    assert "Second" not in latex
    assert "Second" in plain(pandoc, "[@ash]", to="latex")


def test_file_scope(pandoc):
    write({"a.md": "[@ash]\n\n::: {#refs}\n:::\n", "b.md": "Last [@cole]"})
    assert plain(pandoc, "", "--file-scope", "a.md", "b.md").endswith("Last [2]\n")


def test_link_bibliography(pandoc):
    def addresses(*options):
        tree = pandoc.tree("[@cole]", *options, database="refs.bib")
        return [x["c"][2][0] for x in every(tree, "Link") if x["c"][2][0].startswith("http")]

    assert (addresses(), addresses("-Mlink-bibliography=false")) == (
        ["https://example.org/~cole/a-b"],
        [],
    )


@pytest.mark.parametrize(
    ("style", "setting", "shown"),
    [
        ("refer-style=footnote", [], "x[1]."),
        ("refer-style=footnote", ["-Mnotes-after-punctuation"], "x.[1]"),
        ("csl=chicago-notes", [], "x.[1]"),
        ("csl=chicago-notes", ["-Mnotes-after-punctuation=false"], "x[1]."),
    ],
)
def test_notes_after_punctuation(pandoc, style, setting, shown):
    assert plain(pandoc, "x [@ash].", f"-M{style}", *setting).startswith(shown + "\n")


def test_citation_abbreviations(pandoc):
    write(
        {"short.json": json.dumps({"default": {"container-title": {"Second": "2nd"}}}), "bad": "{"}
    )
    assert "2nd" in plain(pandoc, "[@ash]", "-Mcsl=nature", "-Mcitation-abbreviations=short.json")
    assert "as JSON" in pandoc.run("[@alpha]", "-Mcitation-abbreviations=bad").errors


def test_no_arrows_on_paper(pandoc):
    plain(pandoc, "[@ash]", "-o", "out.docx", to="docx")
    assert "↑" not in zipfile.ZipFile("out.docx").read("word/document.xml").decode()


def test_the_citeproc_mode_passes_a_document_through(pandoc):
    source = (
        REFERENCES.replace("---\n", "---\nnocite: '@eds'\ncsl: apa\n", 1)
        + "[@{m--1}; @ash, 3] @fig-a"
    )
    options = "-Mbibliography=refs.bib", "-Mrefer-mode=citeproc"
    unfiltered = spawn(pandoc.path, *options, "-tjson", stdin=source).text
    assert pandoc.text(source, *options, to="json", database=None) == unfiltered


CHAPTERS = "# One\n\n[@ash] [@cole]\n\n## Part\n\n[@eng]\n\n# Empty\n\n# Two\n\n[@cole]\n"


@pytest.mark.parametrize("after", [[], ["--citeproc"]])
def test_a_list_for_each_section_in_a_csl_style(current, after):
    options = "-Mcsl=ieee", "-Mrefer-list-level=1", "-Mreference-section-title=Works"
    tree = current.tree(CHAPTERS, *options, *after, database="refs.bib")
    outline = [stringify(x)[:7] for x in tree["blocks"]]
    assert outline == [
        "One", "[1] [2]", "Part", "[3]", "Works", "[1] A. ", "Empty",
        "Two", "[1]", "Works", "[1] C. ",
    ]  # fmt: skip
    assert tree["blocks"][4]["c"][0] == 2


def test_a_bad_level(current):
    assert "give 1 to 6" in current.run("[@alpha]", "-Mrefer-list-level=x").errors


def test_uncited_works_for_one_chapter(pandoc):
    source = '[@ash]\n\n::: {.refer-list nocite="@eng"}\n:::\n\n[@cole]\n\n::: refer-list\n:::'
    found = entries(pandoc.tree(source, "-Mcsl=ieee", database="refs.bib"))
    assert [each[:10] for each in found] == ["[1] A. Ash", "[2] E. Eng", "[1] C. Col"]


def test_lists_by_type(pandoc):
    lists = "".join(
        f"::: {{.refer-list filter=\"cited and type {test} 'book'\"}}\n:::\n\n"
        for test in ("==", "!=")
    )
    tree = pandoc.tree(f"[@ash; @pond]\n\n{lists}", database="refs.bib")
    assert [each[:7] for each in entries(tree)] == ["[2] Pon", "[1] Ann"]
    assert "filter" not in json.dumps(tree["blocks"])


def test_a_list_in_a_document_with_no_citations(current):
    source = "::: {.refer-list filter=\"author % 'cole'\" order=title refer-style=author-year}\n:::"
    assert re.findall("Fourth|Third", plain(current, source)) == ["Fourth", "Third"]


def test_a_note_that_is_used_twice(current):
    source = "a^[Own.] b [@ash] c [@ash]"
    text = plain(current, source, "-Mrefer-style=footnote", "-Mrefer-commands=reuse-notes")
    assert text.startswith("a[1] b[2] c²\n")


@pytest.mark.parametrize(
    ("language", "shown"), [("en-US", "“words.”[1]"), ("en-GB", "“words”.[1]")]
)
def test_a_stop_that_moves_up_to_a_quotation(current, language, shown):
    options = "-Mrefer-style=footnote", "-Mnotes-after-punctuation", f"-Mlang={language}"
    assert current.text('Some "words" [@dams].', *options).startswith(f"Some {shown}")
