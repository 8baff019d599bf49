"""The page that real groff prints, under each style and in each macro package."""

import re

import pytest
from support.libraries import LIBRARY
from support.pages import PACKAGES, citing, document, page_text, poppler, to_pdf
from support.pandocs import CURRENT, Pandoc, entries
from support.programs import groff, run, spawn, write

each_package = pytest.mark.parametrize("package", PACKAGES)
BODY = "".join(f"Words\n{citing(key)}" for key in ("ash", "pond", "cole", "eds", "dunn"))
ONCE = [
    "77", "1–9", "10.1000/", "Bonn", "2nd ed.", "Tran", "https://example.org/", "~cole/", "3–4",
    "Ponds", "Third", "Edited", "Whole",
]  # fmt: skip
LABELS = {"numeric": "1 2 3 4 5", "alpha": "Ash01 Col03 Dun05 One04 Pon02"}


@pytest.fixture(autouse=True)
def _library():
    write({"db": LIBRARY})


@pytest.mark.slow
@each_package
@pytest.mark.parametrize(
    "style",
    ["numeric", "author-year", "alpha", "footnote",
     "bibtex-alpha", "bibtex-plain", "bibtex-unsrt", "apa"],
)  # fmt: skip
def test_each_fact_is_printed_once(style, package):
    text = page_text(package, document(package, f"style {style}", BODY, listed=style != "footnote"))
    if style == "apa":  # It has no place of publication, and writes titles in sentence case.
        text = text.replace("ponds", "Ponds").replace("whole", "Whole").replace("Trans.", "")
    wanted = [x for x in ONCE if style != "apa" or x != "Bonn"]
    unbroken = re.sub(r"(?<=[/.]) (?=[a-z0-9~])", "", text)
    assert {fact: max(text.count(fact), unbroken.count(fact)) for fact in wanted} == dict.fromkeys(
        wanted, 1
    )
    assert re.search(r"One\b[^0-9]*Two\b[^0-9]*[eE]ds\..*Edited", text)
    assert "2005" in text.partition("Dunn, D")[2] + text.partition("Di Dunn")[2]
    for label in LABELS.get(style, "").split():
        assert re.search(rf"(\[{label}]|\b{label}\.) [A-Z]", text)


@each_package
def test_finished_entries_have_the_words_of_the_other_front_ends(package):
    commands = """style numeric; layout book "T ' (' {edition} ')'" """
    text = page_text(package, document(package, f"{commands}; finish-entries", BODY))
    pandoc = Pandoc(CURRENT)
    write({"db": LIBRARY})
    tree = pandoc.tree(f"```refer-commands\n{commands}\n```\n[@ash; @pond; @cole; @eds; @dunn]")
    assert re.sub(r"\s", "", "".join(entries(tree))) in re.sub(r"\s", "", text)


@each_package
def test_another_language_has_its_own_heading_and_words(package):
    text = page_text(package, document(package, "style author-year; language de", BODY))
    assert ("Literatur" in text, "S. 1–9" in text, "pp." in text) == (True, True, False)
    assert not re.search("(?i)references|bibliography", text)


@each_package
@pytest.mark.parametrize("commands", ["style chicago-notes", "style footnote; finish-entries"])
def test_finished_notes(commands, package):
    text = page_text(
        package, document(package, commands, f"So.\n{citing('pond')}End", listed=False)
    )
    assert re.search(r"So\.\[?[1*]]? End (1\.?|\*) ?Pond Board, The Book of Ponds, 2nd ed", text)


def test_a_note_style_counts_the_writers_own_notes():
    body = f"a\n{citing('pond')}b\n{citing('pond')}c\\**\n.FS\nSee\n{citing('cole')}.FE\n"
    text = page_text("ms", document("ms", "style chicago-notes-bibliography-subsequent-ibid", body))
    assert text.startswith("a1 b2 c3 ")
    assert "2 Ibid. 3 See (Cy Cole" in text


@pytest.mark.parametrize(
    "commands", ["style footnote", "style footnote; finish-entries", "style chicago-notes"]
)
def test_moms_own_notes(commands):
    body = f".FOOTNOTE_REFS\nText\\c\n.REF\n{citing('pond')}.REF\n"
    text = page_text("mom", document("mom", commands, body, listed=False))
    assert re.match(r"Text\* \*Pond Board[.,] The Book of Ponds", text)


@each_package
@pytest.mark.parametrize("style", ["numeric", "apa"])
def test_links(style, package):
    plain, linked = (document(package, f"style {style}{x}", BODY) for x in ("", "; links"))
    assert to_pdf(package, linked) == ""
    assert set(re.findall(r"https\S*", poppler("pdfinfo", "-url", "page.pdf"))) == {
        "https://doi.org/10.1000/a_b",
        "https://example.org/~cole/a-b",
    }
    pages = re.findall(r'(?m)^ *(\d+) .*"(ref.*)"', poppler("pdfinfo", "-dests", "page.pdf"))
    targets = re.findall(r"refer-link (ref[\w-]+)]", run("refer", stdin=linked).text)
    assert sorted(name for _, name in pages) == sorted(targets) != []
    for number, _ in pages:
        assert "Stone" in poppler("pdftotext", "-f", number, "-l", number, "page.pdf", "-")
    on_terminal = [
        spawn(*groff(f"-{package}", "-Tutf8"), "-k", stdin=run("refer", stdin=each).output)
        for each in (plain, linked)
    ]
    assert on_terminal[0] == on_terminal[1]


@pytest.mark.parametrize(
    ("style", "shown"),
    [
        ("author-year", "As Cole (2003) says. Ash and van Oak (2001, p. 3; Eng 2006) too."),
        ("numeric", "As Cole [1] says. Ash and van Oak [2, p. 3; 3] too."),
        ("apa", "As Cole (2003) says. Ash and van Oak (2001, p. 3; Eng, 2006) too."),
    ],
)
def test_the_narrative_flag(style, shown):
    body = f"As\n{citing('@cole')}says.\n.LP\n.[\n@[] ash\n.], p.\\~3\n{citing('eng')}too.\n"
    assert page_text("ms", document("ms", f"style {style}", body)).startswith(shown)


def test_with_no_style_the_flag_means_nothing():
    assert "As\\*([.1\\*(.]\n" in run("refer", "-pdb", stdin=f"As\n{citing('@cole')}").text


@pytest.mark.parametrize("style", ["numeric", "ieee"])
def test_moving_punctuation_survives_a_style(style):
    source = f".R1\nstyle {style}\n.R2\nText.\n{citing('cole')}"
    assert "Text [1].\n" in run("refer", "-P", "-pdb", stdin=source).text


@pytest.mark.parametrize(
    ("style", "line"), [("numeric", "Text1, p. 3"), ("ieee", "Text [1], p. 3")]
)
def test_closing_text_with_no_flags_is_warned_of(style, line):
    source = "Text\n.[\ncole\n.], p. 3\n"
    result = run("refer", "-pdb", f"--style={style}", stdin=source)
    assert (f"{line}\n" in result.text, "put [] before the keywords" in result.errors) == (
        True,
        True,
    )
    assert run("refer", "-pdb", stdin=source).errors == ""


@each_package
def test_a_font_ends_with_its_field_and_scripts_are_small(package):
    write({"db": "%A Ann Bell\n%T Open \\fBx\\u7\\d\n%I Stone\n%D 1980\n"})
    troff = run("refer", stdin=document(package, "style numeric", f"x\n{citing('bell')}")).output
    output = spawn(*groff(f"-{package}", "-Tps"), "-Z", stdin=troff).text
    fonts = dict(re.findall(r"x font (\d+) (\w+)", output))

    def state_at(word):
        before = output[: output.rindex(f"\nt{word}")]
        return fonts[re.findall(r"\nw?f(\d+)", before)[-1]], int(
            re.findall(r"\nw?s(\d+)", before)[-1]
        )

    assert state_at("Stone")[0] == "TR"
    assert state_at("7\n")[1] < state_at("Stone")[1]


@each_package
def test_a_long_url_breaks_with_no_hyphen_and_no_warning(package):
    url = "https://example.org/" + "information" * 12
    write({"db": f"@misc{{k, title={{T}}, url={{{url}}}}}"})
    assert to_pdf(package, document(package, "style numeric", f"x\n{citing('k')}")) == ""
    text = poppler("pdftotext", "-layout", "page.pdf", "-")
    assert (url in text, url in re.sub(r"\s", "", text)) == (False, True)


@each_package
def test_a_documents_own_macro_still_lays_out_the_entries(package):
    body = ".de ][\n.br\nOwn \\\\*([F: \\\\*([A.\n..\n" + f"x\n{citing('cole')}"
    source = document(package, "style alpha", ".de ]<\n..\n.de ]>\n..\n.de ]-\n..\n" + body)
    assert "Own Col03: Cy Cole." in page_text(package, source)


def test_a_note_that_is_used_twice():
    source = f".R1\nstyle footnote; reuse-notes\n.R2\na\n{citing('cole')}b\n{citing('cole')}"
    text = run("refer", "-pdb", stdin=source).text
    assert (text.count(".][ "), "b\\*([.1\\*(.]" in text) == (1, True)


def test_listing_a_database_in_a_csl_style():
    assert "Eng, E. (2006)." in run("refer", "-B", "--style=apa", "db").text


@pytest.mark.slow
@each_package
@pytest.mark.parametrize(
    "commands",
    [
        "numeric",
        "numeric; links",
        "numeric; finish-entries",
        "footnote",
        "footnote; finish-entries",
    ],
)
@pytest.mark.parametrize("name", ["O'Neil", r'.N"e\textbackslash{}i]l'])
def test_a_label_is_text(name, commands, package):
    write({"db": f"@book{{k, author={{{name}, Pat}}, title={{Ponds}}, publisher={{Stone}}}}"})
    source = document(
        package, f"style {commands}; label A.n", f"x\n{citing('k')}", listed="note" not in commands
    )
    text = page_text(package, source).translate(str.maketrans("’“”", '\'""'))
    printed = re.escape(name.replace(r"\textbackslash{}", "\\"))
    assert re.fullmatch(rf".*x ?\[?{printed}.*{printed}[].]? ?Pat {printed}[.,] Ponds.*", text)


def test_one_long_label_does_not_widen_the_column():
    write({"db": LIBRARY + "@book{long, author={Featherstonehaughington, Al}, title={Long}}"})
    body = BODY + citing("long")
    to_pdf("ms", document("ms", "style numeric; label A.n; finish-entries", body))
    words = re.findall(r'xMin="(\d+)[^>]*>([^<]+)', poppler("pdftotext", "-bbox", "page.pdf", "-"))
    starts = {word: int(left) for left, word in reversed(words)}
    assert starts["Ann"] == starts["Cy"] < 120


@pytest.mark.slow
@each_package
@pytest.mark.parametrize("style", ["numeric", "apa", "ieee", "chicago-notes-bibliography"])
def test_links_change_no_text_wherever_an_address_falls(style, package):
    works = [
        f"@misc{{k{n}, author={{Cole, Cy}}, title={{T{' in' * n}}}, url={{https://example.org/{n}}}}}"
        for n in range(36)
    ]
    write({"db": "\n".join(works)})
    body = "".join(f"Words\n{citing(f'k{n}')}" for n in range(36))
    pages = []
    for links in ("", "; links"):
        to_pdf(package, document(package, f"style {style}{links}", body))
        words = poppler("pdftotext", "-layout", "page.pdf", "-").split()
        # An anchor keeps with its entry, so a page may end earlier.
        pages.append([word for word in words if not re.fullmatch(r"-\d-", word)])
    assert pages[0] == pages[1]


@pytest.mark.parametrize("style", ["numeric", "numeric; finish-entries", "apa"])
@pytest.mark.parametrize(
    ("ending", "heading"),
    [
        ("", "References"),
        (citing("$LIST$"), "References"),
        (f'.HEADING 1 "Sources"\n.PP\n{citing("$LIST$")}', "Sources"),
        (f".BIBLIOGRAPHY\n{citing('$LIST$')}.BIBLIOGRAPHY OFF\n", "Bibliography"),
    ],
)
def test_a_list_in_mom_has_one_heading_and_one_last_stop(style, ending, heading):
    body = f"x\n{citing('pond')}y\n{ending}"
    text = page_text("mom", document("mom", f"style {style}", body, listed=False))
    assert re.findall("References|Sources|Bibliography", text) == [heading]
    assert ".." not in text


@pytest.mark.parametrize(
    ("setting", "marks"), [("", "a1 b2 c3"), (".FOOTNOTE_MARKER_STYLE STAR\n", "a* b† c‡")]
)
def test_mom_numbers_the_notes_of_a_style_unless_told_otherwise(setting, marks):
    own = "a\\c\n.FOOTNOTE\nMine.\n.FOOTNOTE OFF\n\\&\n"
    body = f"{setting}{own}b\n{citing('pond')}c\n{citing('eng')}"
    text = page_text("mom", document("mom", "style chicago-notes", body, listed=False))
    assert text.startswith(marks)


@pytest.mark.parametrize("package", ["ms", "mm"])
def test_in_html_each_entry_is_a_paragraph(package):
    troff = run("refer", stdin=document(package, "style apa", BODY)).output
    page = spawn(*groff(f"-{package}", "-Thtml"), "-k", stdin=troff).text
    assert len(re.findall(r"(?s)<p[ >](?:(?!</p>).)*\(200\d\)\.", page)) == 5


def test_a_tab_may_follow_so():
    write({"one.ms": BODY})
    assert "'one.ms' are not resolved" in run("refer", "-pdb", stdin=".so\tone.ms\n").errors


def test_a_chapter_that_troff_reads_later_is_reported():
    write({"macros": ".de [\n..\n.so macros\n", "part": ".so one.ms\n", "one.ms": BODY})
    result = run("refer", "-pdb", stdin=".so macros\n.so missing\n.so part\n")
    (message,) = result.errors.splitlines()
    assert re.fullmatch("refer:-:3: the citations of 'part' are not resolved.*soelim.*", message)
