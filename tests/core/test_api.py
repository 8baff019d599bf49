"""What `resolve` does and the other public names do that no front end's tests reach."""

import pytest
from support.front_ends import through_the_example
from support.programs import write
from support.works import DATABASE

import refer_core
from refer_core import (
    Citation,
    Commands,
    Engine,
    Group,
    ListRequest,
    Options,
    Records,
    Slot,
    resolve,
)


def marks(groups, commands="", style="numeric", database=DATABASE):
    resolution = resolve(
        [Records(database), *map(Group, groups)], Options(style=style, commands=commands)
    )
    return ["".join(part.text for part in mark.parts) for mark in resolution.marks.values()]


def test_only_the_listed_names_are_offered():
    assert all(getattr(refer_core, name) for name in refer_core.__all__)
    with pytest.raises(AttributeError):
        _ = refer_core.printable


@pytest.mark.parametrize(
    ("record", "shown"),
    [
        ("%Q Dam Society\n%D in press", "Dam Society (in press)"),
        ("%E Ann Bell\n%D 1980", "Bell (1980)"),
        ("%T Waves", "Waves (n.d.)"),
        ("%O note", "Untitled (n.d.)"),
    ],
)
def test_narrative_citations_of_thin_records(record, shown):
    assert marks([[Citation("", fields=record, form="text")]], style="author-year") == [shown]


def test_undated_works_of_one_author_are_told_apart():
    group = [Citation("", fields=f"%A Ann Bell\n%T {title}\n") for title in "ab"]
    assert marks([group], style="author-year") == ["(Bell n.d.-a, b)"]


def test_no_label_in_text():
    assert marks([[Citation("dams")], [Citation("dams", form="text")]], "no-label-in-text") == [
        "",
        "Müller",
    ]


def test_notes_keep_outside_text_outside():
    outside = Citation("bridges", prefix=Slot("<"), suffix=Slot(">"), opens=False, closes=False)
    assert marks([[outside], [Citation("zzz")]], style="footnote") == [
        "< (Ann Bell, Bridges, Stone Press (1980).)>",
        "[zzz?]",
    ]


@pytest.mark.parametrize(
    ("items", "commands"), [([Commands("bibliography db")], ""), ([], "bibliography db")]
)
def test_the_bibliography_command_lists_every_record(items, commands):
    write({"db": DATABASE})
    found = resolve(
        [Group([Citation("dams")]), *items, ListRequest()],
        Options(databases=["db"], commands=commands),
    )
    (listed,) = found.lists.values()
    assert [each.key for each in listed] == [
        "muller1999dams",
        "bell1980alpha",
        "bell1980bridges",
        "dragon",
    ]


def test_records_that_are_no_text():
    (problem,) = resolve([Records("%PDF-1.4")]).diagnostics
    assert "it is a PDF file" in problem.message


@pytest.mark.parametrize(
    ("style", "mark"), [("numeric", "[1, p. 3]"), ("apa", "(Müller, 1999, p. 3)")]
)
@pytest.mark.parametrize(
    "suffix",
    [
        Slot(", p. 3"),
        Slot(", p. 3", content=object()),
        Slot("3", is_loose=True),
        Slot("p. 3", content=object(), is_loose=True),
        Slot("3", content=object(), pieces=("3",), is_loose=True),
    ],
)
def test_a_suffix_has_one_comma(suffix, style, mark):
    (text,) = marks([[Citation("dams", suffix=suffix)]], style=style)
    assert text.replace("\xa0", " ") == mark


def test_an_engine_lasts_and_sees_changes():
    write({"db": "%A Ann Bell\n%T Old\n"})
    engine, document = Engine(Options(databases=["db"])), [Group([Citation("bell")])]
    assert "Old" in engine.resolve(document).marks[0].parts[1].hover
    write({"db": "%A Ann Bell\n%T Newer\n"})
    assert "Newer" in engine.resolve(document).marks[0].parts[1].hover


def test_the_manuals_plugin_sets_formulas_notes_and_text():
    write({"db": r"@book{k, author={Ash, A}, title={On $x^2$ and <b>}, year=2001}"})
    page = through_the_example("`@k` So [see @k, 3].", "chicago-notes-bibliography")
    assert page.startswith("@k So.1\n1 See A. Ash, On \\(x^2\\) and <B> (2001), 3.")
