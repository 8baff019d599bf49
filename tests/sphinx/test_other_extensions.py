"""Themes and extensions that move or copy what we make."""

import re

import pytest
from support.libraries import LIBRARY
from support.sites import Html, Site, broken_links, page, toctree

DROP_IN = {"extensions": ["sphinx_refer.bibtex"], "bibtex_bibfiles": ["db"]}


@pytest.mark.parametrize(("role", "style"), [("footcite", "numeric"), ("refer", "footnote")])
def test_notes_become_the_book_themes_sidenotes(role, style):
    body = f"a :{role}:`cole` b [#own]_ c :footcite:`eng` d :footcite:`eng`\n\n"
    body += ".. only:: latex\n\n   :footcite:`ash`\n\n.. [#own] Mine.\n\n.. footbibliography::"
    site = Site(
        {"db": LIBRARY, "index.rst": page("Top", body)},
        html_theme="sphinx_book_theme",
        html_theme_options={"use_sidenotes": True},
        refer_style=style,
        **DROP_IN,
    ).build()
    html = site.read("index.html")
    sidenotes = re.findall(r'class="[^"]*sidenote[^"]*"><sup>(\d)</sup>(\w+)', html)
    assert sorted(sidenotes) == [("1", "Cy"), ("2", "Eve"), ("3", "Mine")]
    assert 'role="doc-footnote"' not in html
    assert broken_links({"index.html": html}) == []


def test_neighbouring_notes_have_a_comma_between_them_in_latex():
    body = (
        "a :footcite:`cole,eng` b :footcite:`ash`\\ :footcite:`pond`\\ [#own]_\n\n.. [#own] Mine."
    )
    site = Site({"db": LIBRARY, "index.rst": page("Top", body)}, **DROP_IN)
    calls = site.build("latex").read(next(site.out.glob("*.tex")).name)
    found = re.findall(r"\\begin\{footnote}\[(\d)]|\\text\{(,)}", calls)
    assert "".join(map("".join, found)) == "1,23,4,5"
    assert "<sup>" not in site.build().read("index.html")


def test_a_solution_repeats_the_mark_in_the_title_of_its_exercise():
    def solution(label):
        return f".. solution:: task\n   :label: {label}\n\n   Done, as :ref:`{label}` says.\n\n"

    task = ".. exercise:: From :refer:`dams`\n   :label: task\n\n   Do it.\n\n"
    files = {
        "index.rst": page("Top", task + solution("one") + toctree("a")),
        "a.rst": page("A", solution("two")),
    }
    site = Site(files, extensions=["sphinx_exercise"], project="p").build()
    assert Html(site.read("a.html")).text.count("Solution to Exercise 1 (From [1])") == 2
    assert site.build("latex").read("p.tex").count("(From {[}1{]})") == 5
    site.edit(
        {"index.rst": files["index.rst"].replace(".. exercise", ":refer:`alpha`\n\n.. exercise")}
    )
    assert Html(site.build().read("a.html")).text.count("(From [2])") == 2
