"""What the style guides ask for and CSL cannot say, in pandoc, Sphinx and troff alike."""

import re

import pytest
from support.pandocs import CURRENT, Pandoc
from support.programs import ROOT, run, spawn, write
from support.sites import Site, page
from support.three_systems import LIBRARY, check, classic, printed

from refer_core.styles import find_style

MOVING = ROOT / "docs/moving.rst"


@pytest.mark.parametrize(
    ("style", "commands", "wanted"),
    [
        ("apa", "", "Moss and Reed (2011) say (Moss & Reed, 2011)"),
        ("apa", "language de", "Moss und Reed (2011) say (Moss & Reed, 2011)"),
        ("apa", "no-narrative-and", "Moss & Reed (2011) say"),
        ("the-journal-of-physiology", "", "Moss & Reed (2011) say"),
        ("the-journal-of-physiology", "narrative-and", "Moss and Reed (2011) say (Moss & Reed,"),
        ("author-year", 'join-authors " & "', "Moss & Reed (2011) say"),
        ("author-year", 'join-authors " & "; narrative-and', "and Reed (2011) say (Moss & Reed"),
    ],
)
def test_and_in_the_sentence(style, commands, wanted):
    sources = "@a say [@a]", ":refer-text:`a` say :refer:`a`", "<@ a> say <a>"
    check(wanted, printed(style, *sources, commands))


def test_and_in_the_form_author_but_not_in_the_list():
    texts = printed("apa", "[@a]{.refer-author} say", ":refer-author:`a` say", "<@ a>")
    check("Moss, A., & Reed, B.", texts)
    assert "Moss and Reed say" in texts["pandoc"]
    assert "Moss and Reed say" in texts["sphinx"]


@pytest.mark.parametrize(
    ("style", "key", "ending", "wanted"),
    [
        ("apa", "z", "'s", "Zorn’s (1999) idea"), ("author-year", "z", "'s", "Zorn’s (1999) idea"),
        ("ieee", "z", "'s", "Zorn’s [1] idea"), ("numeric", "z", "’s", "Zorn’s [1] idea"),
        ("apa", "j", "’", "Jones’ (2001) idea"), ("numeric", "z", "’", "Zorn [1]’ idea"),
    ],
)  # fmt: skip
def test_a_possessive_goes_on_the_name(style, key, ending, wanted):
    sources = f"@{key}{ending}", f":refer-text:`{key}`{ending}", f"<|@ {key}|{ending}>"
    check(f"On {wanted}", printed(style, *(f"On {source} idea" for source in sources)))


def test_a_possessive_goes_before_a_note_and_brings_the_name_that_pandoc_leaves_out():
    pandoc = Pandoc(CURRENT)
    write({"db": LIBRARY})
    assert pandoc.text("@z's idea", "-Mcsl=ieee").startswith("Zorn’s [1] idea")
    assert pandoc.text("It is @z's.", "-Mcsl=chicago-notes").startswith("It is Zed Zorn’s.[1]")


@pytest.mark.parametrize("style", ["apa", "author-year"])
@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        ("A <|z|.> B", "A (Zorn 1999). B"), ("A <|z|? And> B", "A (Zorn 1999)? And B"),
        ("A <|@ z|'s *> B", "A Zorn’s (1999) * B"), ("A <b> <|z|,> B", "2005; Zorn 1999), B"),
    ],
)  # fmt: skip
def test_the_sentence_may_go_on_after_a_classic_citation(style, typed, wanted):
    texts = printed(style, classic(typed), classic(typed), typed)
    check(wanted, {name: text.replace(", 1999", " 1999") for name, text in texts.items()})


def test_text_between_two_classic_citations_is_kept():
    typed = "A <|b|, p. 3> <but |z|>"
    write({"db": LIBRARY})
    marked = run("refer", "-pdb", "--style=apa", stdin=classic(typed)).text
    assert "2005, p. 3; but Zorn" in marked.replace(r"\~", " ")


def with_prefixes(style, *cites):
    """What is printed for one mark, whose cites are each a prefix, a key and a suffix."""
    markdown = "; ".join(f"{prefix} @{key}{suffix}" for prefix, key, suffix in cites)
    rst = "; ".join(f"{{{x} }}" * bool(x) + key + f"{{{y}}}" * bool(y) for x, key, y in cites)
    troff = "".join(f"<{x}{' ' * bool(x)}|[] {key}|{y}>" for x, key, y in cites)
    start = "First [@b] [@j] [@z], then", "First :refer:`b` :refer:`j` :refer:`z`, then"
    return printed(
        style,
        f"{start[0]} [{markdown}]",
        f"{start[1]} :refer:`{rst}`",
        f"First <b> and <j> and <z> then {troff}",
    )


@pytest.mark.parametrize(
    "signal", ["see", "See also", "e.g.,", "cf.", "but see", "But cf.", "see, e.g.,"]
)
def test_a_signal_leads_the_sorted_cites(signal):
    texts = with_prefixes("apa", (signal, "z", ""), ("", "b", ""))
    check(f"then ({signal} Abel, 2005; Zorn, 1999)", texts)


@pytest.mark.parametrize(
    ("style", "cites", "wanted"),
    [
        ("apa", "contra z/ b/ a", "(contra Zorn, 1999; Abel, 2005; Moss & Reed, 2011)"),
        ("apa", " j/see z/ b/contra a", "(Jones, 2001; see Abel, 2005; Zorn, 1999; contra Moss"),
        ("apa", "see z , p. 3/ b", "(see Abel, 2005; Zorn, 1999, p. 3)"),
        ("numeric", "see z/ b", "[see 1, 3]"),
        ("numeric", "contra z/ b", "[contra 3, 1]"),
        ("numeric", " b , p. 3/ j", "[1, p. 3; 2]"),
        ("numeric", " z/ b , p. 3", "[3, 1, p. 3]"),
        ("numeric", " b/ j/ z , p. 3", "[1, 2, 3, p. 3]"),
    ],
)
def test_other_words_stay_with_their_work(style, cites, wanted):
    parts = [(*cite.split(" ", 2), "")[:3] for cite in cites.split("/")]
    check(f"then {wanted}", with_prefixes(style, *parts))


@pytest.mark.parametrize(
    ("style", "wanted"),
    [
        ("apa", "Abel, 2005; Zorn, 1999, p. 3"), ("author-year", "Abel 2005; Zorn 1999, p. 3"),
        ("numeric", "1, 2, p. 3"), ("nature", "1,2, p. 3"), ("ieee", "1, 2, p. 3"),
        ("american-medical-association", "1,2(p3)"),
        ("chicago-notes", "Al Abel, Bogs (Pond, 2005); Zed Zorn, Dunes (Pond, 1999), 3"),
    ],
)  # fmt: skip
def test_the_bare_form(style, wanted):
    sources = "[[@b; @z, p. 3]]{.refer-bare}", ":refer-bare:`b; z{, p. 3}`", "<= b> <|=[] z|, p. 3>"
    check(f"See ref. {wanted} here", printed(style, *(f"See ref. {x} here" for x in sources)))


@pytest.mark.parametrize("style", ["nature", "american-chemical-society"])
def test_a_bare_number_is_on_the_line_and_leads_to_its_entry(style):
    pandoc = Pandoc(CURRENT)
    write({"db": LIBRARY})
    markdown = pandoc.text("ref. [@z]{.refer-bare}", f"-Mrefer-style={style}", to="html")
    assert re.search(r'ref\. <span class="refer-bare">.*<a href="#ref-z"[^>]*>1</a>', markdown)
    assert "<sup>" not in markdown


def test_a_bare_citation_in_the_footnote_style_is_the_reference():
    pandoc = Pandoc(CURRENT)
    write({"db": LIBRARY})
    text = pandoc.text("(see [@z]{.refer-bare}).", "-Mrefer-style=footnote")
    assert text == "(see Zed Zorn, Dunes, Pond (1999)).\n"


def test_with_no_style_the_flag_means_nothing():
    write({"db": LIBRARY})
    flagged, plain = (run("refer", "-pdb", stdin=classic(x)).text for x in ("A <= z>", "A <z>"))
    assert flagged == plain


@pytest.mark.parametrize("role", ["alp", "alps", "label"])
def test_sphinxcontrib_bibtexs_roles_with_no_brackets(role):
    files = {"index.rst": page("Top", f"(see :cite:{role}:`b,z`)\n\n.. bibliography::")}
    settings = {"bibtex_bibfiles": ["db.bib"], "bibtex_default_style": "apa"}
    site = Site(files | {"db.bib": LIBRARY}, extensions=["sphinx_refer.bibtex"], **settings)
    assert site.build().paragraphs()[0] == "(see Abel, 2005; Zorn, 1999)"


def in_pandoc(source, *options):
    pandoc = Pandoc(CURRENT)
    write({"db": LIBRARY})
    return " ".join(pandoc.text(source, *options).split())


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        ("[see @b, @z]", "(see Abel, 2005; Zorn, 1999)"),
        ("[@z,@j, @b, p. 3]", "(Abel, 2005, p. 3; Jones, 2001; Zorn, 1999)"),
        ("[@b, -@z; @j]", "(Abel, 2005; Jones, 2001; 1999)"),
        ("[@b, and @z]", "(Abel, 2005, and Zorn (1999))"),
        ("[@b, @z's idea]", "(Abel, 2005, Zorn (1999)’s idea)"),
        ("[@b,]", "(Abel, 2005,)"),
    ],
)
def test_a_comma_alone_between_two_keys_makes_two_cites(typed, wanted):
    assert in_pandoc(typed, "-Mcsl=apa").startswith(wanted)


@pytest.mark.parametrize(
    ("command", "apa", "numeric"),
    [
        ("citeauthor{a}", "Moss and Reed", "Moss and Reed"), ("citeyear{z}", "1999", "1999"),
        ("citealp{b}", "Abel, 2005", "1"), ("citealt[3]{z}", "Zorn 1999, p. 3", "Zorn 1, p. 3"),
        ("citealp[see][3]{b,z}", "see Abel, 2005; Zorn, 1999, p. 3", "see 1, 2, p. 3"),
        ("citet{z,b}", "Zorn (1999); Abel (2005)", "Zorn [1]; Abel [2]"),
        ("Textcite{z}", "Zorn (1999)", "Zorn [1]"), ("cite*{z}", "1999", "1999"),
        ("citeyearpar{z}", "(1999)", "[1]"), ("citep{z}", "(Zorn, 1999)", "[1]"),
    ],
)  # fmt: skip
def test_latexs_commands(command, apa, numeric):
    for style, wanted in (("-Mcsl=apa", apa), ("-Mrefer-style=numeric", numeric)):
        assert in_pandoc(f"A \\{command} B", "-flatex", style).startswith(f"A {wanted} B")


def test_a_footcite_has_no_brackets():
    assert "[1] Zorn, 1999, p. 3." in in_pandoc(r"A\footcite[3]{z}", "-flatex", "-Mcsl=apa")


def test_a_possessive_outlasts_natbib_and_citeproc():
    pandoc = Pandoc(CURRENT)
    write({"db.bib": LIBRARY})
    options = "-Mcsl=apa", "-Mbibliography=db.bib"
    latex = pandoc.text("@z's idea", *options, "--natbib", to="latex", database="")
    assert re.match(r"\S*Zorn\S*'s \\citeyearpar{z} idea", latex)
    assert pandoc.text("@z's idea", *options, "-C", database="").startswith("Zorn’s (1999) idea")


@pytest.mark.parametrize(
    ("style", "before", "prefix", "wanted"),
    [
        ("chicago-notes", "", "", " Zed Zorn, Dunes (Pond, 1999), 3. More"),
        ("chicago-notes", "", "see ", " See Zed Zorn, Dunes (Pond, 1999), 3. More"),
        ("chicago-notes", "As in ", "", "As in (Zed Zorn, Dunes (Pond, 1999), 3). More"),
        ("apa", "", "", " (Zorn, 1999, p. 3). More"),
    ],
)
def test_a_note_that_starts_with_a_citation(style, before, prefix, wanted):
    stop = r"\&. " if "(" in wanted[:7] else ""
    texts = printed(
        style,
        f"A^[{before}[{prefix}@z, 3]. More]",
        f"A [#]_\n\n.. [#] {before}:refer:`{{{prefix}}}z{{, 3}}`. More",
        f"A\\**\n.FS\n{before}<{prefix}|[] z|, 3>{stop}More\n.FE",
    )
    check(wanted, {name: text.replace(" .", ".") for name, text in texts.items()})


@pytest.mark.parametrize(
    ("after", "end"),
    [("", "1999)."), (", who", "1999), who"), (" is", "1999) is"), (" So", "). So")],
)
def test_its_full_stop_gives_way_to_the_writers_sentence(after, end):
    assert in_pandoc(f"A^[[@z]{after}]", "-Mcsl=chicago-notes").endswith(end)


def test_so_does_one_in_the_footnote_style():
    text = in_pandoc("A^[[@z, 3]. More]", "-Mrefer-style=footnote")
    assert text.endswith("[1] Zed Zorn, Dunes, Pond (1999), p. 3. More")


BODIES = """
@report{w1, author={{World Health Organization}}, shortauthor={{WHO}}, title={Ticks}, year=2020}
@report{w2, author={{World Health Organization}}, title={Fleas}, year=2021}
@report{u, author={{United Nations} and {Fern Club}}, shortauthor={UN and FC}, title={U}, year=2019}
@report{f, author={{Film Club}}, shortauthor={FC}, title={Reels}, year=2018}
@book{p, author={Ann Moss}, shortauthor={AM}, title={Ferns}, year=2011}
"""


def of_bodies(style, *marks):
    """Each mark is its keys, after a `@` if it is narrative."""
    markdown = [x if "@" in x else f"[@{x.replace(' ', '; @')}]" for x in marks]
    rst = [f":refer{'-text' * ('@' in x)}:`{x.strip('@').replace(' ', '; ')}`" for x in marks]
    troff = ["".join(f"<{key}>" for key in x.split()) for x in marks]
    sources = ("So " + " so ".join(each) for each in (markdown, rst, troff))
    return printed(style, *sources, library=BODIES)


@pytest.mark.parametrize(
    ("marks", "wanted"),
    [
        (["w1", "w2", "@w1"], "Health Organization [WHO], 2020) so (WHO, 2021) so WHO (2020)"),
        (["@w1", "w1"], "World Health Organization (WHO, 2020) so (WHO, 2020)"),
        (["w2 w1"], "(World Health Organization [WHO], 2020, 2021)"),
        (["u", "u"], "(United Nations [UN] & Fern Club [FC], 2019) so (UN & FC, 2019)"),
        (["u", "f", "u"], "[UN] & Fern Club, 2019) so (Film Club, 2018) so (UN & Fern Club, 2019)"),
        (["p", "p"], "(Moss, 2011) so (Moss, 2011)"),
    ],
)  # fmt: skip
def test_apa_abbreviates_an_organisation(marks, wanted):
    check(wanted, of_bodies("apa", *marks))


def test_the_list_and_other_styles_have_its_full_name():
    check("World Health Organization. (2020).", of_bodies("apa", "w1", "w1"))
    check("so (World Health Organization 2020)", of_bodies("chicago-author-date", "w1", "w1"))


def with_one_more(style, fields, keys="b x j z"):
    """What is printed after the marks, for Abel, Jones, Zorn and a work that has `fields`."""
    library = f"{LIBRARY}@book{{x, title={{Extra}}, year=2000, {fields}}}"
    sources = (
        "So " + "".join(form.format(key) for key in keys.split()) + " end"
        for form in ("[@{}] ", ":refer:`{}` ", "<{}> and ")
    )
    return printed(style, *sources, library=library)


@pytest.mark.slow
@pytest.mark.parametrize("style", ["apa", "author-year"])
@pytest.mark.parametrize(
    ("fields", "order"),
    [
        ("author={Vi Vale}", "Bogs Heaths Extra Dunes"),
        ("author={Vi Vale}, sortkey={Aa}", "Extra Bogs Heaths Dunes"),
        ("author={Vi Vale}, sortname={Al Zz}", "Bogs Heaths Dunes Extra"),
        ("editor={Vi Vale}, sortname={Jones, A.}", "Bogs Extra Heaths Dunes"),
        (r"author={{\noopsort{Berg}}{van den Berg}, Jan}", "Bogs Extra Heaths Dunes"),
        (r"author={Jan {\noopsort{Berg}van den Berg}}", "Bogs Extra Heaths Dunes"),
        ("author={Jo Jones}, sortyear=2002", "Bogs Heaths Extra Dunes"),
        ("author={Vi Vale}, options={skipbib}", "Bogs Heaths Dunes"),
        ("author={Vi Vale}, options={skipbib=false}", "Bogs Heaths Extra Dunes"),
    ],
)
def test_biblatex_may_say_where_a_work_is_listed(style, fields, order):
    texts = with_one_more(style, fields)
    found = {x: " ".join(re.findall("Bogs|Heaths|Extra|Dunes", text)) for x, text in texts.items()}
    assert found == dict.fromkeys(texts, order)
    check("2000)", texts)


@pytest.mark.parametrize("style", ["ieee", "numeric", "alpha"])
def test_a_label_keeps_its_entry_in_spite_of_skipbib(style):
    check("Extra", with_one_more(style, "author={Vi Vale}, options={skipbib}"))


@pytest.mark.parametrize("style", ["ieee", "numeric"])
def test_an_uncited_work_with_skipbib_takes_no_number(style):
    pandoc = Pandoc(CURRENT)
    write({"db": "@book{x, title={Extra}, options={skipbib}}" + LIBRARY})
    text = pandoc.text("---\nnocite: '@*'\n---", f"-Mrefer-style={style}")
    assert re.findall(r"\[\d]|Extra", text) == ["[1]", "[2]", "[3]", "[4]"]
    listed = run("refer", f"--style={style}", stdin=".R1\nbibliography db\n.R2\n").text
    assert "Dunes" in listed
    assert "Extra" not in listed


def test_the_manuals_table_of_defaults_that_differ_from_citeproc():
    pandoc = Pandoc(CURRENT)
    write({"db.bib": LIBRARY + BODIES.replace("{w1,", "{who,")})
    options = f"-Mcsl={find_style('apa')}", "-Mbibliography=db.bib"
    table = re.findall(r"(?m)^   ``(.*?)`` \| (.*) \| (.*) \| (.*)", MOVING.read_text("utf-8"))
    assert len(table) == 5
    for typed, ours, theirs, way in table:
        assert pandoc.text(typed, *options, database="").startswith(ours + "\n")
        assert spawn(CURRENT, "-C", "-tplain", *options, stdin=typed).text.startswith(theirs)
        if way.startswith("``refer-"):
            setting = "-M" + way.strip("`").replace(": ", "=")
            more = [setting, "-C"] if "citeproc" in way else [setting]
            assert pandoc.text(typed, *options, *more, database="").startswith(theirs)
        elif way.startswith("``"):
            assert pandoc.text(way.strip("`"), *options, database="").startswith(theirs)
