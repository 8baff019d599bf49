"""A sentence survives a change of style, in pandoc, Sphinx and troff alike."""

import json
import re
from pathlib import Path

import pytest
from csl import survival
from support.libraries import cite, entries_of, marks_of
from support.pages import PACKAGES, citing, document, page_text
from support.pandocs import CURRENT, Pandoc
from support.programs import run, spawn, write
from support.three_systems import LIBRARY, check, classic, printed

from refer_core.styles import find_style

VANCOUVER, AMA, NOTES = "nlm-citation-sequence", "american-medical-association", "chicago-notes"
MORE = LIBRARY + """
@book{t, author={Al Tern and Bo Gull and Cy Skua}, title={Birds}, year=2010, publisher={Pond}}
@book{z2, author={Zed Zorn}, title={Piers}, year=2004, publisher={Pond}}
@book{g, author={{de Groot}, Sanne}, title={Dykes}, year=2010, publisher={Pond}}
"""  # fmt: skip


def first_line(source, style, *options):
    """The first paragraph, in which each raised stretch stands between one pair of carets."""
    pandoc = Pandoc(CURRENT)
    write({"db": MORE})
    page = pandoc.text(source, f"-Mcsl={style}", *options, to="html").partition("\n")[0]
    line = re.sub("<[^>]*>", "", re.sub("</?sup>", "^", page))
    return line.replace("^^", "").replace("\xa0", " ")


@pytest.mark.parametrize(
    ("style", "key", "wanted"),
    [
        (VANCOUVER, "z", "Zorn (1) saw"),
        ("ieee", "t", "Tern et al. [1] saw"),
        (VANCOUVER, "a", "Moss and Reed (1) saw"),
    ],
)
def test_a_narrative_citation_names_its_authors(style, key, wanted):
    sources = f"@{key} saw", f":refer-text:`{key}` saw", f"<@ {key}> saw"
    check(wanted, printed(style, *sources, library=MORE))
    assert first_line(sources[0], style) == wanted


def test_a_typed_page_is_printed_in_all_three():
    sources = "A [@z, p. 4] b", "A :refer:`z{, p. 4}` b", "A <|[] z|, p. 4> b"
    check("A (1, p. 4) b", printed(VANCOUVER, *sources))


@pytest.mark.parametrize("style", ["apa", "chicago-author-date"])
@pytest.mark.parametrize(
    ("before", "after", "wanted"),
    [
        ("It kills.", "So", "It kills (Zorn 1999). So"),
        ("It kills,", "and", "It kills (Zorn 1999), and"),
        ("It “kills.”", "So", "It “kills” (Zorn 1999). So"),
        ("It “kills?”", "So", "It “kills?” (Zorn 1999) So"),
        ("So Lee et al.", "say", "So Lee et al. (Zorn 1999) say"),
        ("In the U.S.", "So", "In the U.S. (Zorn 1999). So"),
        ("It kills. ", "So", "It kills. (Zorn 1999) So"),
        ("And so...", "So", "And so... (Zorn 1999) So"),
    ],
)
def test_the_style_decides_the_stop(style, before, after, wanted):
    sources = f"{before}[@z] {after}", f"{before}\\ :refer:`z` {after}", f"{before} <z> {after}"
    texts = printed(style, *sources)
    check(wanted, {x: y.replace(", 1999", " 1999").replace("…", "...") for x, y in texts.items()})


@pytest.mark.parametrize(
    ("style", "source", "wanted"),
    [
        (AMA, "Known.[@z; @b] @j saw", "Known.^1,2^ Jones^3^ saw"),
        ("nature", "A [@z, p. 4; @b; @j, 5-6].", "A^1(p. 4),2,3(pp. 5–6)^."),
        (VANCOUVER, "A [@z, p. 4; @b; @j].", "A (1, p. 4; 2; 3)."),
        (VANCOUVER, "A [@z, p. 4]. B [@z, p. 4].", "A (1, p. 4). B (1, p. 4)."),
        ("nature", "A [@z] [@b].", "A^1,2^."),
        ("nature", "In m^2^[@z].", "In m^2^ ^1^."),
        (NOTES, "A [@z] [@b]. B", "A.^1,2^ B"),
        (NOTES, "A[@z]^[Mine.] b", "A^1^ ^2^ b"),
        ("apa", "kills[@z].", "kills (Zorn, 1999)."),
        ("apa", "kills.[@z] [@b] So", "kills (Zorn, 1999) (Abel, 2005). So"),
        ("apa", 'It "kills."[@z] So', "It “kills” (Zorn, 1999). So"),
        ("apa", "*E. coli*.[@z]", "E. coli (Zorn, 1999)."),
        ("apa", "See ref.[@z]", "See ref. (Zorn, 1999)"),
        ("ieee", "In [@z]--[@b] --- [@j]", "In [1]–[2] — [3]"),
        ("ieee", "中文[@z]。", "中文[1]。"),
        ("nature", "kills.[@z] So", "kills.^1^ So"),
        ("chicago-author-date", "[@z; @z2, 5]", "(Zorn 1999; 2004, 5)"),
        ("modern-language-association", "@z [@z2]", "Zorn (Dunes; Piers)"),
    ],
)  # fmt: skip
def test_marks(style, source, wanted):
    assert first_line(source, style) == wanted


@pytest.mark.parametrize("source", ["Il tue [@z]. Et", "Il tue.[@z] Et"])
def test_in_french_a_note_is_called_before_the_stop(source):
    assert first_line(source, NOTES, "-Mlang=fr") == "Il tue^1^. Et"
    assert first_line(source, NOTES, "-Mlang=de") == "Il tue.^1^ Et"


@pytest.mark.parametrize("package", PACKAGES)
def test_so_it_is_in_troff(package):
    write({"db": LIBRARY})
    body = f"Il tue.\n{citing('z')}Et\n{citing('b')}puis\n"
    page = page_text(package, document(package, f"style {NOTES}; language fr", body, listed=False))
    assert re.search(r"tue ?1 ?\. Et ?2 puis", page), page


@pytest.mark.parametrize(
    ("source", "wanted"),
    [
        ("A.^[@z Some words.]", "(Pond, 1999). Some words."),
        ("A.^[@z says so.]", "(Pond, 1999) says so."),
        ("A.^[@z *says* so.]", "(Pond, 1999) says so."),
        ('A [@z, s.v. "tide"].', "s.v. “tide.”"),
        ("A [@z, 2:45-47].", "2:45–47."),
    ],
)
def test_notes(source, wanted):
    pandoc = Pandoc(CURRENT)
    write({"db": LIBRARY})
    assert pandoc.text(source, f"-Mcsl={NOTES}").replace("\xa0", " ").endswith(wanted + "\n")


@pytest.mark.parametrize(
    ("style", "language", "typed", "wanted"),
    [
        ("apa", "es", "para. 2", "párr. 2)"), ("apa", "de", "page 3", "S. 3)"),
        ("numeric", "es", "para. 2", "párr. 2]"), ("numeric", "de", "page 3", "S. 3]"),
    ],
)  # fmt: skip
def test_an_english_label_becomes_the_languages_own(style, language, typed, wanted):
    pandoc = Pandoc(CURRENT)
    write({"db": LIBRARY})
    page = pandoc.text(f"[@z, {typed}]", f"-Mrefer-style={style}", f"-Mlang={language}")
    assert page.partition("\n")[0].replace("\xa0", " ").endswith(wanted)


def test_latexs_commands_that_pandoc_does_not_know():
    source = r"\Citet{g} saw it in ref.~\citenum{z} \Citep[see][p.~3]{b}."
    assert first_line(source, "ieee", "-flatex+raw_tex") == (
        "De Groot [1] saw it in ref. 2 see [3, p. 3]."
    )
    write({"paper.tex": f"% \\citenum{{a}}\n{source}"})
    result = spawn(CURRENT, "-Fpandoc-refer", "-Mbibliography=db", "paper.tex")
    assert result.errors == (
        "pandoc-refer:paper.tex:2: pandoc drops \\Citet, unless you give it: -f latex+raw_tex\n"
    )


WEB = "@online{a, author={Al Lee}, title={T}, url={https://example.org}"
BOOKS = "@book{{a, author={{{}}}, title={{A}}, {}}}\n@book{{b, author={{{}}}, title={{B}}, {}}}"


@pytest.mark.parametrize(
    ("library", "wanted"),
    [
        (WEB + "}", ["(n.d.). T. https://example.org"]),
        (WEB + ", urldate={2020-01-02}}", ["Retrieved January 2, 2020, from https://example.org"]),
        (BOOKS.format(*["Lee", "year={in press}"] * 2), ["(in press-a). A.", "(in press-b). B."]),
        (BOOKS.format("Villa-Real, A.", "year=1999", "Villafranca, A.", "year=1999"), ["B.", "A."]),
        ("@techreport{a, author={Lee}, title={T}, number={18-2424}}", ["(No. 18-2424)."]),
        ('[{"id": "a", "type": "book", "title": "Salt: a guide: p53"}]', ["A guide: p53. (n.d.)."]),
    ],
)
def test_entries_in_apa(library, wanted):
    entries = entries_of(cite(library, *"ab"[: len(wanted)], style="apa"))
    assert [x[-len(y) :] for x, y in zip(entries, wanted, strict=True)] == wanted


BODIES = """@book{w, author={{World Office} and {Pond Board}}, shortauthor={WO and PB}, year=2020,
  title={Ponds{:} a guide}}"""


@pytest.mark.parametrize(
    ("style", "commands", "is_like_apa"),
    [
        ("apa", "", True),
        ("copy.csl", "", True),
        ("other.csl", "", False),
        ("apa", "no-short-authors; comma-between-bodies; no-capitalize-subtitles", False),
        ("other.csl", "short-authors; no-comma-between-bodies; capitalize-subtitles", True),
    ],
)
def test_apas_rules_go_by_the_template_or_by_commands(style, commands, is_like_apa):
    other = re.sub(r"styles/apa\b", "styles/other", Path(find_style("apa")).read_text("utf-8"))
    other = re.sub('<link [^>]*rel="template"/>', "", other)
    template = '<link href="http://www.zotero.org/styles/apa" rel="template"/></info>'
    write({"other.csl": other, "copy.csl": other.replace("</info>", template)})
    found = cite(BODIES, "w", style=style, commands=commands)
    (mark,), (entry,) = marks_of(found), entries_of(found)
    assert ["[WO]" in mark, "Office &" in entry, "A guide" in entry] == [is_like_apa] * 3


#: The styles in which a rule does not hold.
EXCEPTIONS = {"wikipedia-templates": ["subject"]}  # It writes markup for a wiki, and no prose.


def broken_in(styles):
    """The rules of `survival` that are broken in each of some styles, if any are."""
    write({"db.bib": survival.LIBRARY})
    source = spawn(CURRENT, "-Mbibliography=db.bib", "-Mcsl=STYLE", "-tjson", stdin=survival.PAPER)
    outputs = (run("pandoc-refer", "json", stdin=source.text.replace("STYLE", x)) for x in styles)
    broken = (survival.broken_rules(json.loads(output.text)) for output in outputs)
    return {style: rules for style, rules in zip(styles, broken, strict=True) if rules}


def test_every_rule_holds_in_the_usual_styles():
    assert broken_in([VANCOUVER, AMA, NOTES, "apa", "nature", "ieee"]) == {}


@pytest.mark.slow
@pytest.mark.parametrize("share", range(4))
def test_every_rule_holds_in_every_style(share):
    styles = survival.STYLES[share::4]
    assert len(survival.STYLES) > 2800 > 100 * len(EXCEPTIONS)
    assert broken_in(styles) == {x: rules for x, rules in EXCEPTIONS.items() if x in styles}


@pytest.mark.parametrize(
    ("style", "typed", "wanted"),
    [
        ("apa", "Kills <|[] b|, p. 7.> More", "Kills (Abel, 2005, p. 7). More"),
        ("apa", "Kills <|[] b|, p. iv.> More", "Kills (Abel, 2005, p. iv). More"),
        ("apa", "Kills <|[] b|, p. 7,> more", "Kills (Abel, 2005, p. 7), more"),
        ("apa", "Kills <|[] b|, p. 7 ff.> more", "Kills (Abel, 2005, p. 7 ff.) more"),
        ("numeric", "Kills <|[] b|, p. 7.> More", "Kills [1, p. 7]. More"),
        ("chicago-notes-bibliography", "Kills <|[] b|, p. 7.> More", r"Kills.\S{1,3} More"),
        ("chicago-notes-bibliography", "Kills. <|[] b|, p. 7.> More", r"Kills.\S{1,3} More"),
        ("chicago-notes-bibliography", "Kills <|b|.> More", r"Kills.\S{1,3} More"),
    ],
)
def test_the_stop_after_a_classic_citations_page_is_the_sentences(style, typed, wanted):
    pattern = re.escape(wanted).replace(r"\\S\{1,3\}", r"[^\s.]{1,3}")
    texts = printed(style, classic(typed), classic(typed), typed)
    assert {name: text for name, text in texts.items() if not re.search(pattern, text)} == {}
