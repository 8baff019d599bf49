"""On real libraries, in many styles, our marks and entries are citeproc's but for known cases."""

import json
import random
import re
from pathlib import Path

import pytest
from support.front_ends import squeezed
from support.pandocs import CURRENT, every
from support.programs import corpus_libraries, spawn

from refer_core import Citation, Group, Note, Options, resolve
from refer_core.adapting import Formula, with_formulas
from refer_core.styles.catalogue import find_style

USUAL = ["apa", "ieee", "nature", "modern-language-association", "chicago-author-date"]
INDEPENDENT = sorted(path.stem for path in Path(find_style("apa")).parent.glob("*.csl"))
STYLES = USUAL + random.Random(1).sample(INDEPENDENT, 40)


def pinned(library, kind):
    """The keys in differences.txt, whose lines are a library, `entry` or `mark`, and keys."""
    lines = Path(__file__).with_name("differences.txt").read_text("utf-8").splitlines()
    return {key for x in map(str.split, lines) if x[:2] == [library, kind] for key in x[2:]}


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


def from_citeproc(path, keys, style):
    source = "\n\n".join(f"[@{{{key}}}]" for key in keys)
    options = "--citeproc", "--quiet", f"--csl={find_style(style)}", f"--bibliography={path}"
    blocks = json.loads(spawn(CURRENT, *options, "-tjson", stdin=source).text)["blocks"]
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


@pytest.mark.parametrize("path", corpus_libraries())
def test_only_the_pinned_works_differ_and_each_of_those_does(path):
    keys = re.findall(r"(?m)^@\w+\{([^,]+),", path.read_text("utf-8"))
    differences = {"mark": {}, "entry": {}}
    for style in STYLES:
        theirs, ours = from_citeproc(path, keys, style), from_us(path, keys, style)
        for kind, found in differences.items():
            assert ours[kind].keys() == theirs[kind].keys()
            for key, text in theirs[kind].items():
                if squeezed(text) != squeezed(ours[kind][key]):
                    found.setdefault(key, (style, text, ours[kind][key]))
    for kind, found in differences.items():
        known = pinned(path.parent.name, kind)
        assert {key: each for key, each in found.items() if key not in known} == {}
        assert known <= found.keys(), "no longer differs"
