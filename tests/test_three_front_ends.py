"""The same database, commands and citations give the same marks and order in all three."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import generators
from support.pandocs import CURRENT, Pandoc, every
from support.programs import run, scratch, write
from support.sites import Site, of_class, page

from refer_core.hosts.pandoc.tree import stringify
from refer_core.text.decode import plain_text

LOOKS = [
    lambda r: f"label {generators.word(generators.label(r))}",
    lambda r: f"short-label {generators.word(generators.label(r))}",
    lambda r: "sort " + r.choice(["A+", "A+D", ".", "T", "D."]),
    lambda r: f"bracket-label {generators.strings(r, 3, 3)}",
    lambda r: r.choice(
        ["abbreviate-label-ranges", "no-abbreviate-label-ranges", "no-sort-adjacent-labels"]
    ),
    lambda r: r.choice(["move-punctuation", "abbreviate A", "no-et-al", "date-as-label"]),
]


def plain(text):
    """Hosts differ in how they keep a run of spaces, and in the curl of a quote."""
    return " ".join(text.translate(str.maketrans("‘’“”", "''\"\"")).upper().split())


def from_troff(commands, groups):
    cited = "".join("text.\n" + "".join(f".[\n{key}\n.]\n" for key in group) for group in groups)
    output = run("refer", "-p", "db", stdin=f".R1\n{commands}\n.R2\n{cited}").text
    lines = [line for line in output.partition(".]<")[0].split("\n") if line.startswith("text")]
    return [plain(plain_text(line)) for line in lines], re.findall(r"(?m)^\.ds \[L (.*)", output)


def from_sphinx(database, commands, groups):
    body = "\n\n".join(f"text. :refer:`{'; '.join(group)}`" for group in groups)
    site = Site(
        {"index.rst": page("Top", body), "db": database},
        refer_commands=commands,
        suppress_warnings=["refer.escape", "refer.database"],
    )
    keys = [
        x["ids"][0].removeprefix("ref-index-")
        for x in of_class(site.build("text").trees["index"], "refer-entry")
    ]
    return list(map(plain, site.paragraphs()[: len(groups)])), keys


def from_pandoc(commands, groups):
    body = "\n\n".join(
        "text. [" + "; ".join(("@" + key).replace("@#", "-@") for key in group) + "]"
        for group in groups
    )
    source = f"```refer-commands\n{commands}\n```\n\n{body}"
    tree = json.loads(Pandoc(CURRENT).run(source, to="json", database="source/db").text)
    keys = [div["c"][0][0].removeprefix("ref-") for div in every(tree, "Div")][1:]
    return [plain(stringify(block)) for block in tree["blocks"][:-1]], keys


@settings(max_examples=25)
@given(st.randoms())
def test_they_agree(rng):
    keys = [f"k{number}" for number in range(rng.randint(2, 7))]
    database = "".join(f"{generators.fields(rng)}%L {key}\n\n" for key in keys)
    style = rng.choice(["numeric", "author-year", "alpha"])
    commands = "\n".join(
        [f"style {style}", *generators.some(rng, lambda r: r.choice(LOOKS)(r), 0, 3)]
    )
    groups = generators.some(
        rng,
        lambda r: generators.some(r, lambda r: r.choice(["", "", "#"]) + r.choice(keys), 1, 5),
        1,
        4,
    )
    with scratch({"db": database}):
        expected = from_troff(commands, groups)
        assert from_sphinx(database, commands, groups) == expected
        assert from_pandoc(commands, groups) == expected


BAKERS = "%A Ann Baker\n%T X\n%L a\n\n%A Bo Baker\n%T Y\n%L b\n\n%A Cy van Cole\n%L c\n"


@pytest.mark.parametrize(
    ("commands", "mark"),
    [
        ('label "@"', "Ann Baker, Bo Baker, Cy van Cole"),
        ('label "@"; sort A+', "Ann Baker, Bo Baker, Cole"),
        ('style author-year; label "@"', "Ann Baker, Bo Baker, van Cole"),
        ("style author-year", "A. Baker n.d., B. Baker n.d., van Cole n.d."),
    ],
)
def test_only_the_author_year_style_tells_namesakes_by_initials(commands, mark):
    commands += '; accumulate; no-abbreviate-label-ranges; bracket-label " <" > ", "'
    groups = [["a", "b", "c"]]
    write({"db": BAKERS})
    expected = [plain(f"text. <{mark}>")], ["a", "b", "c"]
    assert from_troff(commands, groups) == expected
    assert from_sphinx(BAKERS, commands, groups) == expected
    assert from_pandoc(commands, groups) == expected
