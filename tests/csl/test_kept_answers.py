"""A filter keeps citeproc's answers in the user's cache, and never prints a stale one."""

import os
import tempfile
from pathlib import Path

import pytest
from support.pandocs import CURRENT
from support.programs import run, spawn, write

from refer_core.csl.process import PandocProcess
from refer_core.styles.catalogue import find_style

LIBRARY = "@book{a, author={Ann Ash}, title={Ponds}, edition=2, year=2001}"


@pytest.fixture
def questions(monkeypatch):
    """Each question that pandoc is asked."""
    asked, ask = [], PandocProcess.run
    monkeypatch.setattr(PandocProcess, "run", lambda *given: asked.append(given) or ask(*given))
    write({"db": LIBRARY, "own.csl": Path(find_style("apa")).read_bytes()})
    return asked


def build(prose="Words", commands=""):
    text = f".R1\ndatabase db; style own.csl; {commands}\n.R2\n{prose}\n.[\na\n.]\n"
    result = run("refer", stdin=text)
    assert (result.status, result.errors) == (0, "")
    return result.text


def kept_files():
    return list(Path(os.environ["XDG_CACHE_HOME"]).glob("refer-bridge/citeproc/*"))


def test_an_edit_to_the_prose_needs_no_answer_from_pandoc(questions):
    assert build("Old").replace("Old", "New") == build("New")
    assert len(questions) == len(kept_files()) == 1


def test_each_other_change_is_seen(questions):
    assert "(Ash, 2001)" in build()
    write({"db": LIBRARY.replace("Ponds", "Lakes")})
    assert "Lakes" in build()
    assert "Aufl." in build(commands="language de")
    write({"own.csl": Path(find_style("ieee")).read_bytes()})
    assert "[1]" in build()
    assert len(questions) == 4


def test_a_damaged_or_unwritable_cache_costs_only_time(questions, monkeypatch):
    first = build()
    [kept] = kept_files()
    kept.write_bytes(kept.read_bytes().replace(b"Ponds", b"Pools"))
    assert build() == first
    monkeypatch.setenv("XDG_CACHE_HOME", os.path.abspath("db"))
    assert build() == first
    assert len(questions) == 3


def test_nothing_is_kept_for_a_script_that_stands_in_for_pandoc(questions, monkeypatch):
    write({"pandoc": f'#!/bin/sh\nexec "{CURRENT}" "$@"\n'})
    os.chmod("pandoc", 0o755)
    monkeypatch.setenv("REFER_PANDOC", "./pandoc")
    assert build() == build()
    assert (len(questions), kept_files()) == (2, [])


def test_a_pandoc_that_was_not_needed_leaves_nothing_behind(questions, monkeypatch):
    os.mkdir("temporary")
    monkeypatch.setattr(tempfile, "tempdir", os.path.abspath("temporary"))
    assert build() == build()
    assert (len(questions), os.listdir("temporary")) == (1, [])


@pytest.fixture
def events(monkeypatch):
    """When pandoc is started, and when it is asked."""
    events = []

    def record(method, event):
        real = getattr(PandocProcess, method)
        monkeypatch.setattr(PandocProcess, method, lambda *x: events.append(event) or real(*x))

    record("_start", "start")
    record("run", "ask")
    write({"db.bib": LIBRARY})
    return events


def filtered(markdown, style="refer-style=apa"):
    document = spawn(CURRENT, "-tjson", "-Mbibliography=db.bib", f"-M{style}", stdin=markdown)
    result = run("pandoc-refer", "html", stdin=document.output)
    assert (result.status, result.errors) == (0, "")
    return result.text


@pytest.mark.parametrize(
    "style", ["refer-style=apa", f"csl={find_style('apa')}"], ids=["own", "csl"]
)
def test_no_pandoc_starts_for_the_same_citations_and_one_starts_early_for_others(events, style):
    assert filtered("Old [@a]", style).replace("Old", "New") == filtered("New [@a]", style)
    assert events == ["start", "ask"]
    filtered("New [@a, p. 3]", style)
    filtered("New [@a]", "refer-style=ieee")
    assert events == ["start", "ask"] * 3


def test_after_an_edit_to_the_library_pandoc_starts_late_and_the_edit_is_seen(events):
    assert "Ponds" in filtered("[@a]")
    write({"db.bib": LIBRARY.replace("Ponds", "Lakes")})
    assert "Lakes" in filtered("[@a]")
    assert events == ["start", "ask", "ask", "start"]
