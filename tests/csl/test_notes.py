"""Note styles: what a note refers back to, and what in it is a link."""

import re

from docutils import nodes
from support.libraries import LIBRARY
from support.pages import citing, document, page_text
from support.pandocs import CURRENT, Pandoc, every
from support.programs import write
from support.sites import Site, page, toctree

from refer_core.hosts.pandoc.tree import stringify

POND = "Pond Board, The Book of Ponds (Al Tran tr, 2nd edn, Stone 2002)."
OWN_NOTES = "\n\n.. [*] A star.\n.. [1] By hand.\n.. [#own] See :refer:`eds`.\n"
FILES = {
    "db": LIBRARY,
    "index.rst": page("Top", ":refer:`eng` :refer:`pond`" + toctree("a") + "Then :refer:`eng`"),
    "a.rst": page(
        "A",
        "a [*]_ b :refer:`pond` c [#own]_ d :refer:`eng` e :refer:`pond` f :refer:`eds` g [1]_"
        + OWN_NOTES
        + "\n.. refer-list::",
    ),
}


def notes_of(tree):
    notes = tree.findall(nodes.footnote)
    return {note[0].astext(): note[1].astext().replace("\xa0", " ") for note in notes}


def test_sphinx_starts_afresh_on_each_page_and_refers_to_the_printed_number():
    site = Site(FILES, refer_style="oscola").build()
    assert notes_of(site.trees["index"])["3"] == "Eng (n 1)."
    notes = notes_of(site.trees["a"])
    assert (notes["5"], notes["6"]) == ("Pond Board (n 2).", "One and Two (n 3).")
    assert notes["2"].startswith("Pond Board, The Book of Ponds (Al Tran tr")
    assert notes["4"].startswith("Eve Eng, ")
    assert len(site.entries("a")) == 3


def test_sphinxs_latex_refers_to_the_printed_number_too():
    settings = {"refer_style": "oscola", "project": "p", "latex_show_urls": "footnote"}
    files = FILES | {"a.rst": FILES["a.rst"].replace("a [*]_", "`a <https://example.org>`_ [*]_")}
    tex = Site(files, **settings).build("latex").read("p.tex")
    number = re.findall(r"\\begin\{footnote}\[(\d+)](?:(?!\\end).)*Ponds", tex, re.DOTALL)[-1]
    assert f"Pond Board (n {number})" in tex.replace("~", " ")
    assert number != "2"


def test_pandocs_notes_run_on_from_one_list_to_the_next():
    source = "a [@eng]^[b]\n\n::: refer-list\n:::\n\nc [@pond] d [@eng] e [@pond]"
    pandoc = Pandoc(CURRENT)
    write({"db": LIBRARY})
    notes = [stringify(x["c"]) for x in every(pandoc.tree(source, "--csl=oscola"), "Note")]
    assert (notes[2], notes[4]) == (POND, "Pond Board (n 3).")


def test_troffs_notes_run_on_from_one_list_to_the_next():
    write({"db": LIBRARY})
    body = f"a\n{citing('eng')}{citing('$LIST$')}.LP\n"
    body += "".join(f"b\n{citing(key)}" for key in ("pond", "eng", "pond"))
    assert "4 Pond Board (n 2)." in page_text("ms", document("ms", "style oscola", body))


def test_a_citation_in_a_note_is_one_link_unless_it_shows_an_address():
    pandoc = Pandoc(CURRENT)
    write({"db": LIBRARY})
    book, article = every(pandoc.tree("a [@pond] b [@ash]", "--csl=oscola"), "Note")
    assert [stringify(link["c"][1]) for link in every(book, "Link")] == [POND.removesuffix(".")]
    assert [stringify(x["c"][1]) for x in every(article, "Link")] == ["https://doi.org/10.1000/a_b"]
