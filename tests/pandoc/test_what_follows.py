"""Whatever follows the filter, the page is the one that it alone would give."""

import json
from pathlib import Path

import pytest
from support.builds import pdf_text, run_latex
from support.libraries import LIBRARY
from support.pandocs import CURRENT, every, marks
from support.programs import corpus_libraries, run, spawn, write

from refer_core.diagnostics import Place
from refer_core.hosts.pandoc.tree import stringify
from refer_core.library.formats.loading import load_database
from refer_core.sources.source_file import SourceFile
from refer_core.styles import find_style

ACM = "association-for-computing-machinery"
PAPER = """---
nocite: '@eds'
reference-section-title: Works
---
One [see @eng; @ash], two @dunn in [@cole]{.refer-year}. "Three" [@cole, 3].^[See @eng.]
"""


@pytest.fixture(autouse=True)
def _project(monkeypatch):
    write({"refs.bib": LIBRARY, "on.yaml": "citeproc: true", "more.yaml": "defaults: on.yaml"})
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")


def converted(program, *options, source=PAPER, library="refs.bib"):
    result = spawn(program, f"--bibliography={library}", "-Fpandoc-refer", *options, stdin=source)
    assert (result.status, result.errors) == (0, "")
    return result.text


@pytest.mark.slow
@pytest.mark.parametrize("style", [ACM, "apa", "chicago-notes-bibliography"])
@pytest.mark.parametrize("output", ["html", "plain"])
def test_a_leftover_citeproc_changes_nothing(pandoc, style, output):
    options = f"--csl={find_style(style)}", f"-t{output}", "--wrap=none"
    alone, followed = (converted(pandoc.path, *options, *x) for x in ([], ["--citeproc"]))
    role = ' role="doc-biblioref"' * (not pandoc.is_current)  # It adds one to any link in a Cite.
    assert followed.replace(role, "") == alone.replace(role, "")


@pytest.mark.parametrize("asked", ["-C", "-Cs", "--cite", "-d on", "--defaults=more.yaml"])
def test_every_way_to_ask_for_citeproc(asked):
    options = f"--csl={find_style(ACM)}", "-tplain", "-s"
    assert converted(CURRENT, *options, *asked.split()) == converted(CURRENT, *options)


@pytest.mark.parametrize("library", corpus_libraries())
def test_the_marks_of_a_real_library(library):
    keys = load_database(SourceFile(Place("db", 1), library.read_bytes())).keys
    paper = "\n\n".join(f"x [@{{{key}}}]" for key in keys)
    options = "-Fpandoc-refer", f"-Mbibliography={library}", f"--csl={find_style(ACM)}", "-tplain"
    alone, followed = (spawn(CURRENT, *options, *x, stdin=paper) for x in ([], ["-C"]))
    assert (followed, alone.text.count("x [")) == (alone, len(keys))


def test_word_has_the_same_text():
    def document(*more):
        converted(CURRENT, f"-Mcsl={ACM}", "-oout.docx", *more)
        return spawn(CURRENT, "out.docx", "-tmarkdown").text

    assert document("--citeproc") == document()


def test_in_a_pdf_each_mark_still_leads_to_its_entry():
    converted(CURRENT, f"-Mcsl={ACM}", "-s", "-oalone.tex")
    converted(CURRENT, f"-Mcsl={ACM}", "-s", "-ofollowed.tex", "--citeproc")
    alone, followed = (pdf_text(run_latex(f"{x}.tex", passes=2)) for x in ("alone", "followed"))
    assert (followed, "undefined" in Path("followed.log").read_text("latin-1")) == (alone, False)


@pytest.mark.parametrize("style", [ACM, "apa", "chicago-notes-bibliography"])
def test_the_tree_always_has_cites_with_our_marks(pandoc, style):
    alone, followed = (
        json.loads(converted(pandoc.path, f"-Mcsl={style}", "-tjson", *more))
        for more in ([], ["--citeproc"])
    )
    assert len(marks(alone)) == 5
    assert stringify(followed["blocks"]) == stringify(alone["blocks"])
    keys = [[x["citationId"] for x in cite["c"][0]] for cite in every(followed["blocks"], "Cite")]
    assert keys[0] == ["eng", "ash"]


@pytest.mark.parametrize(
    ("before", "after", "count"), [([], [], "5"), (["-C"], [], "5"), ([], ["-C"], "0")]
)
def test_a_later_filter_gets_cites_where_that_is_safe(before, after, count):
    lua = (
        "n = 0; function Cite() n = n + 1 end; function Pandoc() return pandoc.Pandoc(n .. '') end"
    )
    write({"count.lua": lua})
    options = *before, "-Fpandoc-refer", "-Lcount.lua", *after, "--bibliography=refs.bib"
    assert spawn(CURRENT, *options, "-tplain", stdin=PAPER).text.strip() == count


@pytest.mark.parametrize("output", ["html", "latex"])
def test_where_pandocs_command_line_cannot_be_seen_no_cite_is_left(output):
    document = spawn(CURRENT, "-Mbibliography=refs.bib", f"-Mcsl={ACM}", "-tjson", stdin=PAPER).text
    filtered = run("pandoc-refer", output, stdin=document).text
    alone, followed, natbib = (
        spawn(CURRENT, "-fjson", f"-t{output}", *more, stdin=filtered)
        for more in ([], ["--citeproc"], ["--natbib"])
    )
    assert (followed, natbib, "Second" in alone.text) == (alone, alone, True)


def test_jats_has_one_list():
    for output in ("jats", "jats+element_citations"):
        options = "-Mcsl=apa", "-s", f"-t{output}"
        assert converted(CURRENT, *options, "--citeproc") == converted(CURRENT, *options)


@pytest.mark.parametrize("output", ["html", "plain"])
def test_a_later_filter_finds_each_word_of_an_entry(output):
    shout = "function Str(word) if word.text == 'Cole,' then return pandoc.Str('COLE,') end end"
    write({"shout.lua": shout, "a.bib": "@book{k, author = {Bo Cole}, title = {Weirs}}"})
    options = "-Fpandoc-refer", "-Lshout.lua", "--bibliography=a.bib", "-Mcsl=apa", f"-t{output}"
    assert "COLE, B." in spawn(CURRENT, *options, stdin="[@k]").text
