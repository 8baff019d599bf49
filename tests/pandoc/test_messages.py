"""Bad input and settings."""

import os
import pty
import subprocess

import pytest
from support.programs import run, write
from support.works import DATABASE


def test_misses_are_reported_and_stay_visible(pandoc):
    result = pandoc.run("[@bell-zzz] [@bell] [@zzz]{.refer-year} @zzz [p. 3]")
    assert (result.status, result.text) == (0, "[bell-zzz?] [bell?] [zzz?] [zzz?, p.\xa03]\n")
    assert "pandoc-refer: no record matches 'bell-zzz': the nearest lacks 'zzz'" in result.errors
    assert "pandoc-refer:db:7: candidate: Bell 1980, 'Bridges'; add 'bridges'" in result.errors


def test_strict(pandoc):
    assert pandoc.run("[@alpha]", "-M", "refer-strict=true").status == 0
    result = pandoc.run("[@zzz]", "-M", "refer-strict=true")
    assert result.status != 0
    assert "refer-strict" in result.errors


@pytest.mark.parametrize("name", ["@water", "@muller", "@stone-compilers", "@nobody"])
def test_a_stray_name_is_no_citation(current, name):
    result = current.run(f"Ask {name} today", to="html")
    assert result.text == f"<p>Ask {name} today</p>\n"
    assert f"'{name[1:]}'" in result.errors


def test_a_missing_database(pandoc):
    result = pandoc.run("[@alpha]", "-M", "resource-path=lib", database="none")
    assert result.status != 0
    assert f"cannot find 'none' (looked in {os.getcwd()}, {os.getcwd()}/lib)" in result.errors
    assert "resource-path" in result.errors


def test_file_names_with_smart_punctuation_and_other_folders(pandoc):
    write({"lib/Ann's a--b.ref": DATABASE})
    source = "---\nresource-path: [lib]\nbibliography: Ann's a--b.ref\n---\n[@alpha]"
    assert pandoc.text(source, database=None).startswith("[1]\n")


@pytest.mark.parametrize("value", ['label "A.n"', "label A*D*", "|\n  - sort"])
def test_mangled_commands(pandoc, value):
    result = pandoc.run(f"---\nrefer-commands: {value}\n---\n[@alpha]")
    assert "write it as\nrefer-commands: |\n  ```\n" in result.errors


@pytest.mark.parametrize(
    "value", ['|\n  ```\n  label "T"\n  ```', "'`label \"T\"`'", "[sort, label T]"]
)
def test_safe_commands(pandoc, value):
    assert pandoc.text(f"---\nrefer-commands: {value}\n---\n[@bridges]").startswith("[Bridges]\n")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("refer-database=db", "unknown setting 'refer-database'; did you mean 'refer-databases'?"),
        ("refer-style=numerc", "pandoc-refer: unknown style 'numerc'; did you mean 'numeric'?"),
        ("refer-databases=none.bib", "pandoc-refer: cannot find 'none.bib'"),
        ("refer-database-encoding=zz", "pandoc-refer: unknown encoding 'zz'"),
        ("refer-mode=citproc", "unknown refer-mode 'citproc'; did you mean 'citeproc'?"),
        ("refer-commands=label (A", "pandoc-refer:refer-commands:1: bad expression '(A', column 3"),
    ],
)
def test_settings(current, setting, message):
    assert message in current.run("[@alpha]", "-M", setting).errors


def test_with_no_database(current):
    assert "name databases with refer-databases" in current.run("[@alpha]", database=None).errors


def test_on_a_terminal_it_does_not_wait():
    ours, terminal = pty.openpty()
    done = subprocess.run(
        ["pandoc-refer"], stdin=terminal, capture_output=True, timeout=60, check=False
    )
    os.close(ours), os.close(terminal)
    assert done.returncode == 2
    assert done.stderr.startswith(b"usage: pandoc --filter pandoc-refer")


@pytest.mark.parametrize(
    "stdin", ["# Markdown", "[]", "{}", '{"meta": [], "blocks": []}', '{"meta": {}, "blocks": 1}']
)
def test_input_that_is_not_from_pandoc(stdin):
    result = run("pandoc-refer", stdin=stdin)
    assert result.status == 2
    assert "the input is not from pandoc" in result.errors


@pytest.mark.parametrize(
    "raw",
    [
        "\\begin{tabular}{@{}l@{}}\nx [see @dragon, 3] \\\\\n\\end{tabular}",
        "x \\textbf{@dragon}",
        "x \\citep[3]{dragon}",
        "```{=html}\n<td>[@dragon]</td>\n```",
    ],
)
def test_a_citation_in_a_raw_element_is_reported(pandoc, raw):
    result = pandoc.run(raw, "-Mrefer-strict", to="latex")
    assert (result.status != 0, "'dragon' is cited inside raw" in result.errors) == (True, True)


def test_what_only_looks_like_a_citation_in_a_raw_element(pandoc):
    source = (
        "\\begin{verbatim}\n[@dragon]\n\\end{verbatim}\n\n<!-- [@dragon] -->\n\n"
        "\\begin{tabular}{l}\nme@dragon \\@dragon @other % [@dragon]\n\\end{tabular}"
    )
    assert "tabular" in pandoc.text(source, to="latex")
    assert r"\citep{dragon}" in pandoc.text(r"\citep{dragon}", "--natbib", to="latex")
