"""Where no filter follows, text goes back to pandoc in phrases, and not word by word."""

import json
import zipfile
from pathlib import Path

import pytest
from support.libraries import LIBRARY
from support.pandocs import every
from support.programs import spawn, write

PAPER = """---
title: A paper [@ash]
lang: en
---
A first line that is long enough to be wrapped by pandoc, with a mark [see @ash, p. 3] and
a second line, 中文 too, that *stresses [@cole] some words* before "a quotation" [@dunn].^[So @eng
says, at length.]
"""
#: A filter of the usual kind, which looks for one word.
SHOUT = "function Str(word) if word.text == 'Cole,' then return pandoc.Str('COLE,') end end"


@pytest.fixture(autouse=True)
def _project(monkeypatch):
    write({"refs.bib": LIBRARY, "shout.lua": SHOUT, "nothing.lua": "return {}"})
    write({"shout.yaml": "filters: [shout.lua]"})
    for name in ("spy/pandoc-refer", "spy/another"):
        write({name: '#!/bin/sh\npandoc-refer "$@" | tee seen.json\n'})
        Path(name).chmod(0o755)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")


def converted(pandoc, *options):
    result = spawn(pandoc.path, "--bibliography=refs.bib", *options, stdin=PAPER)
    assert (result.status, result.errors) == (0, "")
    return result.text


def gave_phrases():
    seen = json.loads(Path("seen.json").read_text())
    return any(" " in each["c"] for each in every(seen["blocks"], "Str"))


def contents(name):
    if not zipfile.is_zipfile(name):
        return Path(name).read_text("utf-8")
    with zipfile.ZipFile(name) as archive:
        return {each: archive.read(each) for each in archive.namelist()}


@pytest.mark.parametrize("style", ["numeric", "apa", "chicago-notes-bibliography"])
@pytest.mark.parametrize("ending", ["html", "docx", "epub"])
def test_the_finished_file_is_the_same_whether_or_not_a_filter_follows(pandoc, ending, style):
    options = "-s", "-Fspy/pandoc-refer", f"-Mrefer-style={style}", "-Midentifier=urn:x"
    converted(pandoc, *options, "-o", f"alone.{ending}")
    assert gave_phrases() == (ending != "docx")  # There, they would move the ends of runs.
    converted(pandoc, *options, "-o", f"followed.{ending}", "-Lnothing.lua")
    assert not gave_phrases()
    assert contents(f"alone.{ending}") == contents(f"followed.{ending}")


@pytest.mark.parametrize(
    "after",
    ["-L shout.lua", "-sLshout.lua", "--lua-filter=shout.lua", "--lua shout.lua", "-d shout"],
)
def test_a_later_filter_finds_each_word_of_an_entry(pandoc, after):
    assert "COLE," in converted(pandoc, "-Fpandoc-refer", "-Mrefer-style=apa", *after.split())


@pytest.mark.parametrize(
    ("options", "has_phrases"),
    [
        ("--filter spy/pandoc-refer", True),
        ("-L nothing.lua -F spy/pandoc-refer -t html5", True),
        ("--filter spy/pandoc-refer --citeproc", False),
        ("--filter spy/pandoc-refer -t markdown", False),
        ("--filter spy/another", False),
    ],
)
def test_phrases_are_used_only_where_nothing_reads_words(current, options, has_phrases):
    converted(current, *options.split())
    assert gave_phrases() == has_phrases
