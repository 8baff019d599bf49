"""The default mode: marks, lists and their order."""

import pytest
from support.pandocs import entries, every, marks
from support.sites import broken_links
from support.works import ALPHA, BRIDGES, COMPILERS

from refer_core.hosts.pandoc.tree import stringify


@pytest.mark.parametrize(
    ("style", "pairs"),
    [
        (
            "numeric",
            [
                ("x[@alpha; @bridges; @dragon; @dams].", "x [1–4]."),
                ("([@alpha]) *a* [see @bridges, p. 3]", "([1]) a [see 2, p.\xa03]"),
                (
                    "@aho-1986 [p. 3; @alpha] and @dragon",
                    "Aho et al. [3, p.\xa03; 1] and Aho et al. [3]",
                ),
                ("[@dragon]{.refer-author}. [@dragon]{.refer-year}", "Aho et al. 1986"),
                (
                    "[see @bridges]{.refer-title}: [@bridges]{.refer-full}.",
                    f"see Bridges: {BRIDGES}",
                ),
                (
                    "One\n.[\nalpha\n.]\n.[\nbridges\n.]\ntwo\n.[\n[]dams\n.], *passim*",
                    "One [1, 2] two [4, passim]",
                ),
                ("Own\n.[ (\n%A Eve Own\n.]).", "Own (5)."),
            ],
        ),
        (
            "author-year",
            [
                ("x [@alpha; @bridges; @dragon]", "x (Bell 1980a, b; Aho et al. 1986)"),
                ("Bell [-@alpha], @muller-dams", "Bell (1980a), Müller (1999)"),
            ],
        ),
    ],
)
def test_forms(pandoc, style, pairs):
    typed, shown = zip(*pairs, strict=True)
    text = pandoc.text(
        "\n\n".join(typed), "-M", f"refer-style={style}", "-M", "suppress-bibliography"
    )
    assert text.strip().split("\n\n") == list(shown)


def test_a_cite_has_resolved_ids_markup_and_links(pandoc):
    tree = pandoc.tree("x [*see* @aho-compilers, **ch. 2**]")
    (cite,) = every(tree, "Cite")
    assert [each["citationId"] for each in cite["c"][0]] == ["dragon"]
    assert [stringify(x) for kind in ("Emph", "Strong") for x in every(cite["c"][1], kind)] == [
        "see",
        "ch.\xa02",
    ]
    assert [link["c"][2] for link in every(tree, "Link")] == [
        ["#ref-dragon", COMPILERS],
        ["#cite-1", "Back to citation"],
    ]
    assert [div["c"][0][:2] for div in every(tree, "Div")] == [
        ["refs", ["references", "csl-bib-body"]],
        ["ref-dragon", ["csl-entry"]],
    ]


def test_numbers_follow_reading_order(pandoc):
    records = "".join(f"%T w{number}\n\n" for number in range(1, 9))
    source = (
        f"---\nz: '[@w8]'\nabstract: '[@w1]'\n---\n\n```refer-records\n{records}```\n\n"
        "a^[[@w2]] [@w3]\n\n![cap [@w4]](x.png)\n\n| h |\n|---|\n"
        "| [@w6] |\n\n: cap [@w5]\n\n# Head [@w7]"
    )
    assert entries(pandoc.tree(source)) == [f"[{number}] w{number}." for number in range(1, 9)]
    assert broken_links({"x": pandoc.text(source, "-s", "--toc", "-M", "title=t", to="html")}) == []


def test_lists_per_chapter_and_split_by_match(pandoc):
    source = (
        "[@alpha; @bridges]\n\n::: {.refer-list match=water}\n"
        ":::\n\n::: {.refer-list match=stone}\n:::\n\n"
        "[@bridges]\n.[\n$LIST$\n.]\n\n[@dragon]\n\n::: {#refs}\n:::"
    )
    tree = pandoc.tree(source)
    assert marks(tree) == ["[1, 2]", "[1]", "[1]"]
    assert entries(tree) == [
        f"[1] {ALPHA}",
        f"[2] {BRIDGES}",
        f"[1] {BRIDGES}",
        f"[1] {COMPILERS}",
        f"[2] {ALPHA}",
        f"[3] {BRIDGES}",
    ]
    assert broken_links({"x": pandoc.text(source, to="html")}) == []


def test_the_footnote_style(pandoc):
    tree = pandoc.tree("a [see @alpha, p. 3]. b^[Own [@bridges].]", "-M", "refer-style=footnote")
    notes = [stringify(note["c"]) for note in every(tree, "Note")]
    assert notes == [f"see {ALPHA[:-1]}, p.\xa03.", f"Own ({BRIDGES[:-1]})."]
    assert stringify(tree["blocks"]) == "a. b"


@pytest.mark.parametrize(
    ("source", "count"),
    [
        ("---\nnocite: '@bridges'\n---\n[@alpha]", 2),
        ("---\nnocite: '@*'\n---\n::: {#refs}\n:::", 4),
    ],
)
def test_nocite(pandoc, source, count):
    found = entries(pandoc.tree(source))
    assert (found[:2], len(found)) == ([f"[1] {ALPHA}", f"[2] {BRIDGES}"], count)


def test_nocite_on_the_command_line(current):
    assert entries(current.tree("x", "-M", "nocite=@bridges")) == [f"[1] {BRIDGES}"]


def test_link_citations_off(pandoc):
    assert list(every(pandoc.tree("[@alpha]", "-M", "link-citations=false"), "Link")) == []


def test_a_citation_inside_a_link_adds_no_link(current):
    assert len(list(every(current.tree("[a [@alpha] b](x)")["blocks"][0], "Link"))) == 1


@pytest.mark.parametrize(
    ("source", "options"),
    [("[@alpha]", ["-M", "reference-section-title=Works"]), ("[@alpha]\n\n# Works", [])],
)
def test_the_heading_of_an_appended_list(pandoc, source, options):
    heading = pandoc.tree(source, *options)["blocks"][1]
    assert (stringify(heading), heading["c"][1][1]) == ("Works", ["unnumbered"])


def test_other_peoples_keys_are_left_alone(pandoc):
    source = (
        "---\nreferences:\n- id: alpha\n---\n"
        "@fig:a, [@Tbl:b] @eq:c @sec:d @lst:e, [@alpha] [@fig:f; @bridges]"
    )
    assert marks(pandoc.tree(source)["blocks"]) == [
        "@fig:a",
        "[@Tbl:b]",
        "@eq:c",
        "@sec:d",
        "@lst:e",
        "[1]",
        "[@fig:f]",
        "[2]",
    ]


def test_commands_and_annotations_in_the_document(pandoc):
    source = "```refer-commands\nlabel T; annotate I\n```\n\n[@bridges]"
    assert (
        pandoc.text(source) == "[Bridges]\n\n[Bridges] Ann Bell, Bridges (1980).\n\nStone Press\n"
    )


def test_a_citation_in_the_text_of_another(current):
    assert current.text("x\n.[\n[]alpha\n.], after [@bridges]").startswith("x [1, after [2]]\n")


def test_punctuation_moves_past_a_classic_citation(current):
    text = current.text("text.\n.[\nalpha\n.]\nmore", "-M", "refer-commands=move-punctuation")
    assert text.startswith("text [1]. more\n")


@pytest.mark.parametrize("style", ["numeric", "apa", "ieee"])
def test_what_has_no_text_stays_beside_a_citation(current, style):
    source = "x [![](a.png) @dragon, p. 3^[A remark.]]"
    html = current.text(source, f"-Mrefer-style={style}", to="html")
    assert 'src="a.png"' in html
    assert "A remark." in html
