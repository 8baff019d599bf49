"""On real libraries, we read and format as pandoc does, but for the cases that two files name."""

import json
import random
import re
from functools import cache
from pathlib import Path

import pytest
from csl.compare import as_in_zotero
from support.front_ends import squeezed
from support.pandocs import CURRENT, every
from support.programs import corpus_libraries, spawn, write

from refer_core import Citation, Formula, Group, Note, Options, resolve, with_formulas
from refer_core.csl.styles import read_style
from refer_core.styles import find_style

USUAL = ["apa", "ieee", "nature", "modern-language-association", "chicago-author-date"]
INDEPENDENT = sorted(path.stem for path in Path(find_style("apa")).parent.glob("*.csl"))
FORMATTED = ["apa", "nature", "chicago-author-date", "elsevier-harvard"]
STYLES = USUAL + random.Random(1).sample(INDEPENDENT, 40)


def pinned(file, *place):
    """The keys in a file of differences, whose lines are the words of a place, and then keys."""
    lines = map(str.split, Path(__file__).with_name(file).read_text("utf-8").splitlines())
    return {key for x in lines if tuple(x[: len(place)]) == place for key in x[len(place) :]}


def printed(value):
    """The text of pandoc's elements, with that of any note, and with mathematics as its TeX."""
    if isinstance(value, list):
        return "".join(map(printed, value))
    kind, content = value["t"], value.get("c", [])
    if kind == "Quoted":
        return printed(content[1]).join("“”" if content[0]["t"] == "DoubleQuote" else "‘’")
    if kind in ("Math", "Code", "RawInline"):
        return content[1]
    if kind in ("Span", "Link", "Div", "Cite"):
        return printed(content[1])
    return content if kind == "Str" else printed(content)


def document_that_cites(keys, *options):
    source = "\n\n".join(f"[@{{{key}}}]" for key in keys)
    return spawn(CURRENT, "-tjson", *options, stdin=source).text


def from_citeproc(document, keys, style):
    options = "--citeproc", "--quiet", f"--csl={find_style(style)}", "-fjson", "-tjson"
    blocks = json.loads(spawn(CURRENT, *options, stdin=document).text)["blocks"]
    divisions = (div["c"] for div in every(blocks, "Div") if "csl-entry" in div["c"][0][1])
    return {
        "mark": dict(zip(keys, map(printed, blocks), strict=False)),
        "entry": {name.removeprefix("ref-"): printed(text) for (name, *_), text in divisions},
    }


def plain(parts):
    runs = []
    for part in parts:
        if isinstance(part, Note):
            return plain(part.parts)
        runs += getattr(part, "runs", [part])
    return "".join(x.tex if isinstance(x, Formula) else x.text for x in with_formulas(runs))


def from_us(path, keys, style):
    groups = [Group([Citation(key)]) for key in keys]
    found = resolve(groups, Options(databases=[str(path)], style=style))
    return {
        "mark": {key: plain(x.parts) for key, x in zip(keys, found.marks.values(), strict=True)},
        "entry": {x.key: plain([*x.label, *x.runs]) for x in found.appended.get("", ())},
    }


def differences(ours, theirs):
    """The text of each side, by the key of each work for which they differ."""
    assert ours.keys() == theirs.keys()
    return {x: (ours[x], text) for x, text in theirs.items() if squeezed(text) != squeezed(ours[x])}


def in_lower_case(texts):
    """Capitals are compared with BibTeX's, since pandoc loses some."""
    return {key: text.lower() for key, text in texts.items()}


def check(found, known):
    assert {key: each for key, each in found.items() if key not in known} == {}
    assert known <= found.keys(), "no longer differs"


@pytest.mark.slow
@pytest.mark.parametrize("path", corpus_libraries())
def test_our_reading_of_bibtex(path):
    """pandoc formats both: the library as it reads it, and the works that we hand over."""
    keys = re.findall(r"(?m)^@\w+\{([^,]+),", path.read_text("utf-8"))
    pandocs = document_that_cites(keys, f"--bibliography={path}")
    options = "-Fpandoc-refer", "-Mrefer-mode=citeproc", f"-Mrefer-databases={path}"
    found = {"mark": {}, "entry": {}}
    handed_over = cache(lambda language: document_that_cites(keys, f"-Mlang={language}", *options))
    for style in STYLES:
        ours = from_citeproc(handed_over(read_style(find_style(style)).language), keys, style)
        theirs = from_citeproc(pandocs, keys, style)
        for kind in found:
            found[kind] |= differences(in_lower_case(ours[kind]), in_lower_case(theirs[kind]))
    for kind, works in found.items():
        check(works, pinned("reading_differences.txt", path.parent.name, kind))


@pytest.mark.slow
@pytest.mark.parametrize("style", FORMATTED)
@pytest.mark.parametrize("path", corpus_libraries())
def test_our_formatting(path, style):
    """Both processors get the same CSL-JSON."""
    items = json.loads(spawn(CURRENT, str(path), "-tcsljson").text)
    write({"db.json": json.dumps(list(map(as_in_zotero, items)))})
    keys = [item["id"] for item in items]
    theirs = from_citeproc(document_that_cites(keys, "--bibliography=db.json"), keys, style)
    ours = from_us("db.json", keys, style)
    found = differences(ours["mark"], theirs["mark"]) | differences(ours["entry"], theirs["entry"])
    check(found, pinned("formatting_differences.txt", path.parent.name, style))
