"""What a project that was written for `--citeproc` relies on."""

import re
from pathlib import Path

import pytest
from support.libraries import LIBRARY
from support.programs import run, spawn, write
from support.sites import Html

from refer_core.styles import find_style

TEXT = "---\nnocite: '@eng'\n---\nOne [@ash; @cole; @cole2]. @dunn says [see @ash, p. 3].\n"
OWN = """<style xmlns="http://purl.org/net/xbiblio/csl" class="in-text" version="1.0">
<citation><layout prefix="own:"><text variable="container-title" form="short"/></layout></citation>
</style>"""
DEPENDENT = """<style xmlns="http://purl.org/net/xbiblio/csl" version="1.0" default-locale="de-DE">
<info><link href="http://localhost:9/{}" rel="independent-parent"/></info></style>"""
ABBREVIATIONS = '{"default": {"container-title": {"Second": "2nd"}}}'


@pytest.fixture(autouse=True)
def _project(monkeypatch, tmp_path):
    write({"refs.bib": LIBRARY, "refer.lua": run("pandoc-refer", "--lua-filter").output})
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.setenv("HOME", str(tmp_path))


def converted(pandoc, source, *options, to="plain"):
    command = pandoc.path, "--wrap=none", "--bibliography=refs.bib", f"--to={to}", *options
    return spawn(*command, stdin=source)


def filtered(pandoc, source, *options, **more):
    result = converted(pandoc, source, "-Fpandoc-refer", *options, **more)
    assert (result.status, result.errors) == (0, "")
    return result.text


@pytest.mark.slow
@pytest.mark.parametrize("style", ["numeric", "author-year", "alpha", "footnote", "ieee"])
def test_citeproc_after_us_changes_nothing_under_any_style(pandoc, style):
    alone = filtered(pandoc, TEXT, f"-Mrefer-style={style}")
    assert filtered(pandoc, TEXT, f"-Mrefer-style={style}", "--citeproc") == alone


@pytest.mark.parametrize("asking", [["-C"], ["-d", "after"], ["--defaults=after.yaml"]])
def test_citeproc_after_us_in_latex(pandoc, asking):
    write({"after.yaml": "filters:\n  - citeproc\n"})
    latex = filtered(pandoc, "[@ash]", *asking, to="latex")
    assert (latex.count("{[}"), "Ash and" in latex.partition("\n")[0]) == (2, False)


@pytest.mark.parametrize(
    "defaults", ["citeproc: false", "# citeproc: true", "title-prefix: my-citeproc"]
)
def test_marks_stay_cites_where_no_citeproc_follows(pandoc, defaults):
    write({"own.yaml": f"wrap: none\n{defaults}\n"})
    write({"show.lua": "function Cite(c) return pandoc.Str(c.citations[1].id) end"})
    assert filtered(pandoc, "[@ash]", "-down", "-Lshow.lua").startswith("ash\n")


def test_a_mark_in_html_keeps_its_class_when_citeproc_follows(pandoc):
    assert 'class="citation" data-cites="ash"' in filtered(pandoc, "[@ash]", "-C", to="html")


def test_citeproc_after_us_keeps_the_language_of_a_dependent_style(pandoc):
    write({"german.csl": DEPENDENT.format("apa")})
    text = filtered(pandoc, "[@ash, 3]", "--csl=german.csl", "--citeproc")
    assert text.startswith("(Ash & van Oak, 2001, S. 3)")


def test_citeproc_after_us_knows_the_works_of_two_files_of_one_name(pandoc):
    write({"other/refs.bib": "@book{z, author={Zed, Al}, year=1999}"})
    options = "--csl=apa", "-Mrefer-databases=other/refs.bib", "--citeproc"
    assert filtered(pandoc, "[@z]", *options).startswith("(Zed, 1999)")


@pytest.mark.slow
@pytest.mark.parametrize("style", ["", "--csl=apa.csl", "--csl=chicago-notes-bibliography.csl"])
def test_citeproc_before_us_leaves_one_list(pandoc, style):
    name = style.removeprefix("--csl=")
    write({name: Path(find_style(name[:-4])).read_bytes()} if style else {})
    write({"before.yaml": "citeproc: true\nfilters: [pandoc-refer]\n"})
    options = "-Mreference-section-title=Works", *filter(None, [style])
    both = converted(pandoc, TEXT, "-dbefore", *options)
    assert (both.text, both.errors) == (filtered(pandoc, TEXT, *options), "")


@pytest.mark.parametrize("name", ["stlyes/apa.csl", "apa.csl"])
def test_a_style_file_that_we_cannot_find_is_a_warning(pandoc, name):
    write({"styles/apa.csl": OWN})
    result = converted(
        pandoc, "[@ash]", "-Fpandoc-refer", "--resource-path=.:styles", "--csl", name
    )
    assert f"cannot find the file '{name}', so the installed style 'apa' is used" in result.errors
    assert "pandoc-refer --lua-filter" in result.errors


def test_a_library_that_we_cannot_find_leads_to_the_lua_filter(pandoc):
    result = converted(pandoc, "[@ash]", "-Fpandoc-refer", "--bibliography=elsewhere.bib")
    assert (result.status > 0, "pandoc-refer --lua-filter" in result.errors) == (True, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("files", "options", "mark"),
    [
        ({"csl/own.csl": OWN}, ["--csl=own"], "own:Second"),
        ({"csl/own.csl": OWN, "csl/dependent/d.csl": DEPENDENT.format("own")}, ["--csl=d"], "own:"),
        ({"default.csl": OWN}, [], "own:Second"),
        ({"default.csl": OWN}, ["-Mrefer-style=numeric"], "[1]"),
        (
            {"default.csl": OWN, "csl/j.json": ABBREVIATIONS},
            ["-Mcitation-abbreviations=j"],
            "own:2nd",
        ),
    ],
)
def test_the_data_folder(pandoc, files, options, mark):
    write(files, "data/pandoc")
    assert filtered(pandoc, "[@ash]", *options).startswith(mark)
    Path("data/pandoc").rename("elsewhere")
    through_lua = converted(pandoc, "[@ash]", "-Lrefer.lua", "--data-dir=elsewhere", *options)
    assert (through_lua.text.startswith(mark), through_lua.errors) == (True, "")


def test_the_lua_filter_finds_files_on_the_resource_path(pandoc):
    write({"far/apa.csl": OWN, "far/refs.bib": LIBRARY.replace("Second", "Far")})
    result = converted(pandoc, "[@ash]", "-Lrefer.lua", "--resource-path=far:.", "--csl=apa.csl")
    assert (result.text, result.errors) == ("own:Far\n", "")


def test_the_lua_filter_leaves_nothing_of_its_own(pandoc):
    options = "-Mrefer-style=author-year", "--standalone"
    through_lua = converted(pandoc, TEXT, "-Lrefer.lua", *options, to="markdown").text
    assert through_lua == filtered(pandoc, TEXT, *options, to="markdown")


@pytest.mark.parametrize("options", [[], ["--natbib"]])
def test_the_lua_filter_knows_of_natbib(pandoc, options):
    latex = converted(
        pandoc, "[@ash]\n\n::: refer-list\n:::", "-Lrefer.lua", *options, to="latex"
    ).text
    assert ("Ann Ash" in latex) == (not options)


def test_a_heading_can_make_the_next_note_a_full_one(pandoc):
    source = (
        "A [@pond].\n\n# Two\n\nB [@pond].\n\n# Three {.reset-citation-positions}\n\nC [@pond]."
    )
    text = filtered(pandoc, source, "--csl=chicago-notes-bibliography")
    notes = re.findall(r"(?m)^\[\d] (.*)", text)
    assert ["Stone" in note for note in notes] == [True, False, True]


@pytest.mark.parametrize("style", ["numeric", "apa"])
@pytest.mark.parametrize(("ending", "times"), [("", 1), ("# All\n\n::: {#refs}\n:::", 2)])
def test_a_refs_in_each_chapter_is_that_chapters_list(pandoc, style, ending, times):
    source = "".join(f"# {key}\n\n[@{key}]\n\n::: {{#refs}}\n:::\n\n" for key in ("pond", "eds"))
    options = "--quiet", "-Mrefer-list-level=1", f"-Mrefer-style={style}"
    text = filtered(pandoc, source + ending, *options)
    titles = re.findall("book of ponds|edited", text.lower())
    assert (titles[:2], len(titles)) == (["book of ponds", "edited"], 2 * times)


@pytest.mark.parametrize("to", ["html", "latex"])
def test_an_entry_has_pandocs_anchor_and_ours(pandoc, to):
    write({"refs.bib": "@book{Bell:2002, title={T}}"})
    text = filtered(pandoc, "[@Bell:2002] and [a link](#ref-Bell:2002)", to=to)
    anchors = Html(text).ids if to == "html" else re.findall(r"(?:label|target|])\{(.*?)}", text)
    assert {"ref-Bell:2002", "ref-Bell-2002"} <= set(anchors)


@pytest.mark.parametrize("name", ["r.bibtex", "r.biblatex"])
def test_biblatex_keeps_a_library_of_any_ending(pandoc, name):
    write({name: LIBRARY})
    latex = filtered(pandoc, "[@ash]", "--biblatex", "-s", f"--bibliography={name}", to="latex")
    assert f"\\addbibresource{{{name}}}" in latex
