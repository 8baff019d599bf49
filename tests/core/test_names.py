"""How names are printed: in their own order, and in bold."""

import re

import pytest
from support.front_ends import in_each_system, systems_that_lack
from support.libraries import cite, entries_of, marks_of
from support.pages import citing
from support.pandocs import CURRENT, Pandoc, every
from support.programs import groff, run, spawn, write
from support.sites import Site, page

from refer_core.hosts.pandoc.tree import stringify


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        ("王, 小明", "王小明"),
        ("小明 王", "王小明"),
        ("山田 太郎", "山田太郎"),
        ("佐々木, さくら", "佐々木さくら"),
        ("김, 민수", "김민수"),
    ],
)
@pytest.mark.parametrize("commands", ["", "style author-year; abbreviate A", "style apa"])
def test_an_east_asian_name_has_its_family_name_first(typed, printed, commands):
    library = f"@book{{k, author={{{typed}}}, translator={{{typed}}}, title={{T}}, year=2001}}"
    (entry,) = entries_of(cite(library, "k", commands=commands))
    assert (entry.startswith(printed), entry.count(printed)) == (True, 2)


def test_an_east_asian_name_in_each_system():
    printed = in_each_system("@book{k, author={王, 小明}, title={T}}", ["k"], "numeric")
    assert systems_that_lack("王小明, T", printed) == {}


def test_an_east_asian_author_is_found_and_marked_by_the_family_name():
    library = "@book{k, author={王, 小明}, year=2001}"
    assert marks_of(cite(library, "王 2001", style="author-year")) == ["(王 2001)"]


def test_a_name_in_refers_format_stays_as_it_was_typed():
    assert entries_of(cite("%A 山田 太郎\n%L k\n", "k")) == ["山田 太郎."]


CV = """@article{k, title={Bell and Oak: A Study}, journal={Water}, year=2001,
    author={Bell, Al and Bell, Ann Mary and van Oak, Jean-Paul and Doe, Jr., Jo}}"""


def bold(style, names, library=CV, commands=""):
    found = cite(library, "k", style=style, commands=f"{commands}; highlight-author {names}")
    assert found.diagnostics == ()
    (entry,) = found.appended[""]
    assert entries_of(found) == entries_of(cite(library, "k", style=style, commands=commands))
    return "".join(f"<{x.text}>" if "bold" in x.styles else x.text for x in entry.runs)


@pytest.mark.parametrize(
    ("style", "start"),
    [
        ("numeric", "Al Bell, <Ann Mary Bell>, <Jean-Paul van Oak>, and <Jo Doe, Jr.>, “Bell"),
        ("apa", "Bell, A., <Bell, A. M.>, <van Oak, J.-P.>, & <Doe, J., Jr.> (2001). Bell and"),
        ("ieee", "A. Bell, <A. M. Bell>, <J.-P. van Oak>, and <J. Doe Jr.>, “Bell and oak"),
        ("nlm-citation-sequence", "Bell A, <Bell AM>, <van Oak JP>, <Doe J Jr>. Bell and oak"),
        ("modern-language-association", "Bell, Al, et al. “Bell and Oak"),
    ],
)
def test_highlight_author_matches_however_the_style_shortens_a_name(style, start):
    assert bold(style, '"Ann Bell" "van Oak, J." Doe').startswith(start)


def test_initials_from_abbreviate_do_not_make_a_namesake_bold():
    assert bold("author-year", '"Al Bell"', commands="abbreviate A").startswith(
        "<Bell, A.>, A. M. Bell,"
    )


@pytest.mark.parametrize("style", ["numeric", "apa"])
@pytest.mark.parametrize(
    ("field", "name"),
    [
        ("author={{Dam Board}}", '"Dam Board"'),
        ("editor={Müller, Di}", "Muller"),
        ("author={王, 小明}", "王小明"),
    ],
)
def test_other_kinds_of_name_are_bold(style, field, name):
    assert re.match(r"<[^<>]+>[^<]*$", bold(style, name, f"@book{{k, {field}, title={{T}}}}"))


def test_a_dash_for_the_authors_leaves_the_title_alone():
    library = "@book{a, author={Bell, Al}, title={A}} @book{k, author={Bell, Al}, title={Bell}}"
    found = cite(
        library, "a", "k", commands="style modern-language-association; highlight-author Bell"
    )
    assert [[x.text for x in each.runs if "bold" in x.styles] for each in found.appended[""]] == [
        ["Bell, Al"],
        [],
    ]


def test_no_highlight_author():
    found = cite(CV, "k", commands="highlight-author Bell; no-highlight-author")
    assert [run for run in found.appended[""][0].runs if "bold" in run.styles] == []


@pytest.mark.parametrize("style", ["style numeric", "style ieee", "accumulate"])
def test_highlight_author_in_each_system(style):
    commands = f'{style}; highlight-author "Al Bell"'
    pandoc = Pandoc(CURRENT)
    write({"db": CV})
    tree = pandoc.tree("[@k]", f"-Mrefer-commands={commands}")
    (name,) = map(stringify, every(tree, "Strong"))
    assert name in ("Al Bell", "A. Bell")
    site = Site({"index.rst": page("Top", ":refer:`k`"), "db": CV}, refer_commands=commands)
    assert f"<strong>{name}</strong>" in site.build().read("index.html")
    troff = run("refer", "-pdb", stdin=f".R1\n{commands}\n.R2\n.LP\nx\n{citing('k')}").output
    printed = spawn(*groff("-ms", "-Tascii"), "-k", "-P-cu", stdin=troff).text
    overstruck = "".join(re.findall(r"(.)\x08\1", printed))
    assert overstruck == "References" + name.replace(" ", "")
