"""CSL styles: finding them, what still works under them, and what can go wrong."""

import json
import re
import sys
from pathlib import Path

import pytest
from support.libraries import LIBRARY, cite, entries_of, marks_of, text_of
from support.pages import citing
from support.pandocs import CURRENT, Pandoc
from support.programs import run, spawn, write
from support.sites import Site, broken_links, page, toctree
from support.works import DATABASE

from refer_core import Citation, Commands, Group, ListRequest, Note, Options, Records, Slot, resolve

OWN = """<style xmlns="http://purl.org/net/xbiblio/csl" class="in-text" version="1.0">
<citation><layout prefix="&lt;" suffix="&gt;"><text variable="title"/></layout></citation>
<bibliography><layout prefix=".ab \\n"><text variable="title"/></layout></bibliography></style>"""
DEPENDENT = """<style xmlns="http://purl.org/net/xbiblio/csl" version="1.0" default-locale="de-DE">
<info><link href="http://localhost:9/{}" rel="independent-parent"/></info></style>"""


def marks(groups, style="apa", library=LIBRARY, **options):
    found = resolve([Records(library), *groups], Options(style=style, **options))
    assert found.diagnostics == ()
    return marks_of(found)


@pytest.mark.parametrize(
    ("style", "mark"),
    [
        ("apa", "(Cole, 2003)"), ("mla", "(Cole)"), ("nature-physics", "1"), ("own.csl", "<Third>"),
        ("https://localhost:9/styles/ieee", "[1]"), ("child.csl", "<Third>"),
    ],
)  # fmt: skip
def test_ways_to_name_a_style(style, mark):
    write({"own.csl": OWN, "child.csl": DEPENDENT.format("own")})
    assert marks([Group([Citation("cole")])], style) == [mark]


def test_a_dependent_style_keeps_its_language():
    write({"child.csl": DEPENDENT.format("apa")})
    group = Group([Citation("cole", suffix=Slot(", p. 3"))])
    assert marks([group], "child.csl") == ["(Cole, 2003, S. 3)"]
    assert marks([group], "child.csl", language="en-US") == ["(Cole, 2003, p. 3)"]


def test_uncited_works_are_numbered_in_the_order_asked_for_whatever_their_roles():
    hosted = {"type": "broadcast", "host": [{"family": "Holt"}]}
    items = [{"id": key, "title": key} | (hosted if key in "bd" else {}) for key in "abcde"]
    write({"db.json": json.dumps(items)})
    document = [Group([Citation("c")]), ListRequest(uncited=list(map(Citation, "edab")))]
    found = resolve(document, Options(databases=["db.json"], style="ieee"))
    assert [entry.key for entry in found.lists[1]] == list("cedab")


@pytest.mark.parametrize(
    ("forms", "mark"),
    [
        ("short normal normal", "(Cole; Dunn)"),
        ("normal short normal", "(Ash; Dunn)"),
        ("normal normal short", "(Ash; Cole)"),
        ("short short normal", "(Dunn)"),
        ("short short short", ""),
    ],
)
def test_a_citation_that_prints_nothing_leaves_no_delimiter(forms, mark):
    names = "Ash", "Cole", "Dunn"
    library = "".join(f"%A Al {name}\n%T Ponds\n%D 2001\n\n" for name in names)
    group = Group([Citation(name, form=x) for name, x in zip(names, forms.split(), strict=True)])
    assert marks([group], "mla", library) == [mark]


def test_a_wrong_name_suggests_near_ones():
    assert "'chicago-notes'" in cite(LIBRARY, style="chicago").diagnostics[0].message


def test_listing_the_styles():
    result = run("refer-db", "styles", "chicago", "AUTHOR-date")
    assert re.search(r"(?m)^chicago-author-date +Chicago Manual of Style", result.text)
    assert run("refer-db", "styles", "bibtex-").text.startswith("bibtex-alpha ")
    assert run("refer-db", "styles", "nosuchstyle").status == 1


@pytest.mark.parametrize(
    ("style", "shown"),
    [
        ("apa", ["Cole (2003b)", "Ash and van Oak", "2003a", "Third", "(see 2003b, p. 3)"]),
        ("ieee", ["Cole [1]", "Ash and van Oak", "2003", "Third", "see [1, p. 3]"]),
    ],
)
def test_every_form(style, shown):
    citations = [
        Citation("cole", form="text"),
        Citation("ash", form="author"),
        Citation("cole2", form="year"),
        Citation("cole", form="title"),
        Citation("cole", form="short", prefix=Slot("see "), suffix=Slot(", p. 3")),
    ]
    assert marks([Group([each]) for each in citations], style) == shown


def test_a_refer_database_keywords_overrides_annotations_and_hover_text():
    library = DATABASE.replace("%K dragon", "%X A classic.")
    group = Group([Citation("aho compilers", fields="%D 2006\n", form="full"), Citation("dams")])
    found = resolve([Records(library), group], Options(style="apa", commands="annotate"))
    entry = "Aho, A., Cole, B., & Dunn, C. (2006). Compilers. Stone Press."
    assert marks_of(found) == [f"{entry}; (Müller, 1999)"]
    first = found.appended[""][0]
    assert (text_of(first.runs), text_of(first.annotation)) == (entry, "A classic.")
    assert found.marks[1].parts[-2].hover.startswith("Müller, D. (1999). Dams")


def test_an_override_replaces_one_fact_of_an_imported_work():
    group = Group([Citation("pond", fields="%T The New Title\n", form="full")])
    assert marks([group]) == [
        "Pond Board. (2002). The New Title (A. Tran, Trans.; 2nd ed.). Stone."
    ]


def test_the_writers_own_content_passes_through():
    slot = Slot("so ", content=object())
    found = resolve(
        [Records(LIBRARY), Group([Citation("cole", prefix=slot)])], Options(style="apa")
    )
    assert slot in found.marks[1].parts


def test_a_dash_for_authors_never_stands_without_them():
    lists = [ListRequest(), ListRequest(filter="key == 'cole'")]
    groups = [Group([Citation(key)]) for key in ("cole", "cole2")]
    found = resolve([Records(LIBRARY), *groups, *lists], Options(style="mla"))
    assert [text[:4] for text in entries_of(found)] == ["Cole", "———.", "Cole"]
    assert found.marks[1].parts[1].hover.startswith("Cole, Cy")


def test_notes_have_short_forms_and_ibid():
    places = [("a", 0), ("a", 0), ("a", 1), ("b", 0)]
    groups = [Group([Citation("pond")], page=name, notes_before=n) for name, n in places]
    style = "chicago-notes-bibliography-subsequent-ibid"
    found = resolve([Records(LIBRARY), *groups, ListRequest()], Options(style=style))
    assert all(isinstance(mark.parts[0], Note) for mark in found.marks.values())
    full, *later = marks_of(found)
    assert "(Stone, 2002)" in full
    assert later == [" (Ibid.)", " (Pond Board, The Book of Ponds.)", full]


def test_a_style_with_no_list_makes_none():
    found = cite(LIBRARY, "pond", style="chicago-notes")
    assert (found.appended, found.diagnostics) == ({}, ())


def test_a_command_with_no_meaning_gets_one_warning():
    (problem,) = cite(LIBRARY, "ash", style="apa", commands="label A; label T").diagnostics
    assert problem.message == "'label' has no meaning under a CSL style, and is ignored"


def test_each_list_can_have_its_style_and_a_bundled_one_loads_no_processor():
    write({"db": LIBRARY})
    chapter = f"x\n{citing('ash', '$LIST$')}"
    source = f"{chapter}.R1\nstyle apa\n.R2\n{chapter}.R1\nstyle alpha\n.R2\n{chapter}"
    result = run("refer", "-pdb", "--style=ieee", stdin=source)
    assert re.findall("(?m)^x.*", result.text) == ["x [1]", "x (Ash & van Oak, 2001)", "x [Ash01]"]
    program = (
        "import sys; from refer_core import *; resolve([Group([Citation('ash')])], "
        "Options(databases=['db'], style='alpha')); print(*sys.modules)"
    )
    assert "refer_core.csl" not in spawn(sys.executable, "-c", program).text


def test_sphinx_links_both_ways_and_writes_only_what_has_changed():
    files = {
        "index.rst": page("Top", toctree("a", "b") + ".. refer-list::"),
        "a.rst": page("A", "x :refer:`{see}ash{p. 3}`\n\n.. refer-list::\n   :local:"),
        "b.rst": page("B", "x :refer:`cole`"),
        "db": LIBRARY,
    }
    site = Site(files, refer_style="apa").build()
    assert site.marks("a") == ["(see Ash & van Oak, 2001, p. 3)"]
    assert broken_links(site.pages()) == []
    site.edit({"b.rst": page("B", "More words.\n\nx :refer:`cole`")})
    assert set(site.build().trees) == {"b", "index"}
    site.edit({"b.rst": page("B", "x :refer:`cole; cole2`")})
    assert site.build().pages() == site.build(out="clean").pages()
    assert spawn("sphinx-build", "-qW", "-j2", "source", "parallel").errors == ""
    assert Path("parallel/b.html").read_text() == site.read("b.html")


def test_sphinx_makes_real_footnotes():
    body = "So :refer:`pond`, says :refer-text:`cole`. Own [#]_.\n\n.. [#] See :refer:`eng`."
    files = {"index.rst": page("Top", body), "db": LIBRARY}
    text = Site(files, refer_style="chicago-notes-bibliography").build("text").read("index.txt")
    assert "So,[1] says Cy Cole.[2] Own [3]." in text
    assert "[3] See (Eve Eng" in text


def test_text_from_a_style_or_a_database_is_no_request():
    write({"own.csl": OWN, "db": '[{"id": "k", "title": "\\n.ab \\\\n(nl"}]'})
    troff = run("refer", "-pdb", "--style=own.csl", stdin=f".LP\n{citing('k')}").output
    result = spawn("groff", "-ms", "-Tascii", "-P-cbou", stdin=troff)
    assert (result.errors, result.text.count(r".ab \n(nl")) == ("", 2)


def test_no_pandoc_is_needed(monkeypatch):
    write({"db": LIBRARY})
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("REFER_PANDOC", "no/such/program")  # It once named the pandoc to run.
    result = run("refer", "-pdb", "--style=apa", stdin=f"Words\n{citing('ash')}")
    assert (result.errors, "Words (Ash & van Oak, 2001)\n" in result.text) == ("", True)


@pytest.mark.parametrize(
    ("style", "message"),
    [
        ("<style>", "bad.csl:1: the style is not well-formed XML: no element found"),
        (OWN.replace('variable="title"', 'macro="m"'), "bad.csl:2: there is no macro 'm'"),
        (DEPENDENT.format("nosuch"), "bad.csl:2: the style depends on 'nosuch', which we"),
    ],
    ids=range(3),
)
def test_a_fault_fails_the_run_and_keeps_the_text(style, message):
    write({"bad.csl": style, "db": LIBRARY})
    result = run("refer", "-pdb", "--style=bad.csl", stdin=f"Words\n{citing('ash')}More\n")
    assert (result.status, result.errors.count("\n")) == (1, 1)
    assert message in result.errors
    assert "Words [1]\n" in result.text
    assert "Ann Ash" in result.text


def test_a_fault_fails_sphinx_and_pandoc_too():
    files = {"index.rst": page("Top", "Words :refer:`alpha`"), "bad.csl": "<style>"}
    site = Site(files, refer_style="bad.csl").build(warns=True, status=1)
    assert site.paragraphs()[0] == "Words [1]"
    result = Pandoc(CURRENT).run("[@alpha]", "-Mrefer-style=source/bad.csl")
    assert (result.status != 0, "not well-formed" in result.errors) == (True, True)


def test_a_document_that_may_not_read_files_names_no_styles_file():
    write({"own.csl": OWN})
    (problem,) = resolve([Commands("style own.csl", read_files=False)]).diagnostics
    assert "may not read files" in problem.message


def test_only_a_safe_address_becomes_a_link():
    library = """[{"id": "a", "type": "webpage", "title": "A", "URL": "javascript://%0Aalert(1)"},
        {"id": "b", "type": "webpage", "title": "B", "URL": "https://example.org/b"}]"""
    entries = cite(library, "a", "b", style="apa").appended[""]
    assert "javascript://%0Aalert(1)" in text_of(entries[0].runs)
    assert [run.url for entry in entries for run in entry.runs if run.url] == [
        "https://example.org/b"
    ]


def test_an_address_cannot_end_its_link_in_troff():
    write({"db": """[{"id": "k", "type": "webpage", "URL": "https://example.org/a](b)'c"}]"""})
    troff = run("refer", "-pdb", stdin=f".R1\nstyle apa; links\n.R2\nx\n{citing('k')}").text
    assert r"\*[refer-url https://example.org/a%5D%28b%29%27c]" in troff


def test_no_hyphen_comes_between_doi_and_its_number_in_troff():
    write(
        {"db": '[{"id": "k", "type": "article-journal", "title": "T", "DOI": "10.1234/abcdefg"}]'}
    )
    source = f".LP\n{citing('k')}"
    troff = run("refer", "-pdb", "--style=nlm-citation-sequence", stdin=source).output
    for width in range(12, 24):
        page = spawn("groff", "-ms", "-Tascii", "-P-cbou", f"-rLL={width}n", stdin=troff).text
        assert "doi:10.1234/abcdefg" in "".join(page.split())
