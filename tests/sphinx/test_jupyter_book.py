"""Jupyter Book 1, which pins Sphinx 7, in the environment that `make test-all` makes for it."""

import json
import sys
from pathlib import Path

import pytest
from support.libraries import LIBRARY
from support.programs import ROOT, lacking, spawn, write
from support.sites import Html, broken_links

BIN = Path(sys.prefix, "jupyter-book", "bin")
NO_KERNEL = "execute: {execute_notebooks: 'off'}"
NOTEBOOK = {
    "cells": [{"cell_type": "markdown", "metadata": {}, "source": "# Cells\n\n{cite:t}`cole`"}],
    "metadata": {"kernelspec": {"name": "python3", "display_name": "Python"}},
    "nbformat": 4,
    "nbformat_minor": 4,
}


@pytest.fixture(autouse=True)
def _environment():
    if not (BIN / "jupyter-book").exists():
        lacking("Jupyter Book, which `make test-all` installs")


@pytest.mark.slow
def test_a_book_moves_by_the_manuals_one_line():
    line = "sphinx: {extra_extensions: [sphinx_refer.bibtex]}"
    assert line in (ROOT / "docs/moving.rst").read_text("utf-8")
    book = {
        "_config.yml": f"bibtex_bibfiles: [refs.bib]\n{line}\n{NO_KERNEL}",
        "_toc.yml": "format: jb-book\nroot: intro\nchapters: [{file: cells}, {file: works}]",
        "intro.md": "# Intro\n\nSee {cite:p}`ash`, {any}`cole` and a note{footcite}`eng`.\n",
        "cells.ipynb": json.dumps(NOTEBOOK),
        "works.md": "# Works\n\n```{bibliography}\n```\n",
        "refs.bib": LIBRARY,
    }
    write(book, "book")
    result = spawn(BIN / "jupyter-book", "build", "-W", "book")
    assert (result.status, "Sphinx v7." in result.text) == (0, True), result.errors
    pages = {x.name: x.read_text("utf-8") for x in Path("book/_build/html").glob("*.html")}
    assert "See [AvO01], [Col03] and a note" in Html(pages["intro.html"]).text
    assert "Cole [Col03]" in Html(pages["cells.html"]).text
    assert pages["works.html"].count('class="refer-entry"') == 2
    assert [link for link in broken_links(pages) if "ref-" in link or "cite-" in link] == []


@pytest.mark.slow
def test_our_own_roles_on_sphinx_7():
    files = "tests/sphinx/test_marks.py", "tests/sphinx/test_order.py"
    result = spawn(BIN / "python", "-m", "pytest", "-q", "-p", "no:cacheprovider", *files, cwd=ROOT)
    assert result.status == 0, result.text
