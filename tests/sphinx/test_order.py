"""Which number a citation gets, and which list it joins."""

import sys

from support.programs import write
from support.sites import Site, broken_links, of_class, page, toctree
from support.works import ALPHA, BRIDGES, COMPILERS

LIST, LOCAL = "\n\n.. refer-list::\n\n", "\n\n.. refer-list::\n   :local:\n\n"


def test_numbers_follow_the_toctree():
    index = page("Top", f":refer:`alpha`{toctree('a')}:refer:`compilers`{LIST}")
    site = Site({"index.rst": index, "a.rst": page("A", ":refer:`bridges`")}).build()
    assert (site.marks(), site.marks("a")) == (["[1]", "[3]"], ["[2]"])
    assert site.entries() == [f"[1] {ALPHA}", f"[2] {BRIDGES}", f"[3] {COMPILERS}"]
    assert site.entries("a") == []


def test_hidden_text_takes_no_number():
    site = Site(
        {"index.rst": page("Top", ".. only:: latex\n\n   :refer:`alpha`\n\n:refer:`bridges`")}
    )
    assert site.build().marks() == ["[1]"]
    assert site.build("latex").marks() == ["[1]", "[2]"]


def test_a_bad_condition_hides_nothing():
    site = Site({"index.rst": page("Top", ".. only:: a and\n\n   :refer:`alpha`")})
    assert site.build(warns=True).marks() == ["[1]"]


def test_a_footnote_is_read_where_it_is_called():
    site = Site({"index.rst": page("Top", "x [#]_ :refer:`alpha`\n\n.. [#] :refer:`bridges`")})
    assert site.build().marks() == ["[2]", "[1]"]


def test_a_substitution_counts_where_it_is_used():
    body = (
        ".. |a| replace:: a :refer:`alpha`\n"
        ".. |d| replace:: :refer:`dams`\n\n:refer:`bridges` |a| |a|"
    )
    site = Site({"index.rst": page("Top", body)}).build()
    assert site.paragraphs() == ["[1] a [2] a [2]"]
    assert len(site.entries()) == 2


def test_local_lists_count_from_one_and_keep_their_links():
    files = {
        "index.rst": page("Top", toctree("a", "b")),
        "a.rst": page("A", f":refer:`alpha` :refer:`bridges`{LOCAL}"),
        "b.rst": page("B", f":refer:`bridges`{LOCAL}:refer:`compilers`{LOCAL}"),
    }
    site = Site(files).build()
    assert (site.marks("a"), site.marks("b")) == (["[1]", "[2]"], ["[1]", "[1]"])
    assert site.entries("b") == [f"[1] {BRIDGES}", f"[1] {COMPILERS}"]
    assert 'href="#ref-a-bell1980bridges"' in site.read("a.html")
    assert 'href="#ref-b-bell1980bridges"' in site.read("b.html")
    assert broken_links(site.pages()) == []


def test_the_global_list_has_locally_listed_works_too():
    site = Site({"index.rst": page("Top", f":refer:`alpha`{LOCAL}:refer:`bridges`{LIST}")}).build()
    assert site.entries() == [f"[1] {ALPHA}", f"[1] {BRIDGES}", f"[2] {ALPHA}"]


def test_with_no_list_each_page_gets_one():
    files = {"index.rst": page("Top", toctree("a", "b")), "a.rst": page("A", ":refer:`alpha`")}
    site = Site(files | {"b.rst": page("B", ":refer:`bridges`")}).build()
    assert [site.entries(x) for x in ("index", "a", "b")] == [
        [],
        [f"[1] {ALPHA}"],
        [f"[1] {BRIDGES}"],
    ]


def test_docstrings_and_their_summaries(monkeypatch):
    docstring = '    """Uses :refer:`{}` well.\n\n    .. refer-list::\n       :local:\n    """\n'
    write(
        {
            "cited.py": (
                f"def f():\n{docstring.format('bridges')}def g():\n"
                f"{docstring.format('alpha; bridges')}"
            )
        }
    )
    monkeypatch.syspath_prepend(".")
    monkeypatch.delitem(sys.modules, "cited", raising=False)
    body = ".. autosummary::\n\n   cited.g\n\n.. autofunction:: cited.f\n.. autofunction:: cited.g"
    site = Site(
        {"index.rst": page("Top", body)},
        extensions=["sphinx.ext.autodoc", "sphinx.ext.autosummary"],
    )
    assert site.build().marks() == ["(Bell 1980a, b)", "[1]", "[1, 2]"]
    assert site.entries() == [f"[1] {BRIDGES}", f"[1] {ALPHA}", f"[2] {BRIDGES}"]
    assert broken_links(site.pages()) == []


def test_uncited_works_and_match():
    lists = (
        ".. refer-list::\n   :match: stone\n\n   dragon\n\n"
        ".. refer-list::\n   :match: water\n   :all:"
    )
    site = Site({"index.rst": page("Top", f":refer:`bridges`\n\n{lists}")}).build()
    assert [len(each.children) for each in of_class(site.trees["index"], "refer-list")] == [2, 1]
    assert site.entries() == [f"[1] {BRIDGES}", f"[2] {COMPILERS}", f"[3] {ALPHA}"]


def test_a_page_with_its_own_commands_and_records():
    own = (
        ".. refer-commands::\n\n   style alpha\n\n"
        ".. refer-records::\n\n   %A Eve Own\n   %D 2001\n\n"
    )
    files = {
        "index.rst": page("Top", f":refer:`alpha`{toctree('a')}{LIST}"),
        "a.rst": own + page("A", ":refer:`own`"),
    }
    site = Site(files).build()
    assert (site.marks(), site.marks("a")) == (["[1]"], ["[Own01]"])
    assert site.entries("a") == ["[Own01] Eve Own (2001)."]
