"""`sphinx_refer.bibtex`, with sphinxcontrib-bibtex as a live oracle."""

import json
import re
import sys
from pathlib import Path

import pytest
from docutils import nodes
from hypothesis import given, settings
from hypothesis import strategies as st
from support.libraries import LIBRARY, random_library
from support.programs import corpus_libraries, scratch, spawn, write
from support.sites import Html, Site, broken_links, of_class, page, toctree

from refer_core.hosts.sphinx.markup import MEANINGS

OURS, PEER = "sphinx_refer.bibtex", "sphinxcontrib.bibtex"
ROLES = ["cite", "footcite", *MEANINGS]


def site_with(files, extension=OURS, *, extensions=(), library=LIBRARY, **config):
    site = Site(files | {"refs.bib": library})
    site.settings = {}
    site.edit(extensions=[extension, *extensions], bibtex_bibfiles=["refs.bib"], **config)
    return site


def observed(files, library, extension, **config):
    """For each page: its paragraphs, the label and key of each entry, and each note's."""
    config |= {"bibtex_cite_id": "c{bibliography_count}-{key}", "suppress_warnings": ["bibtex"]}
    site = site_with(files, extension, library=library, **config).build(out=extension)
    pages = {}
    for name, tree in site.trees.items():
        texts = [x.astext() for x in tree.findall(nodes.paragraph) if x.astext().startswith("Say")]
        notes = [
            (x[0].astext(), re.sub("^id.*", "", x["ids"][0])) for x in tree.findall(nodes.footnote)
        ]
        if extension == PEER:
            listed = [(x[0].astext(), x["ids"][0]) for x in tree.findall(nodes.citation)]
        else:
            listed = [(x[0].astext()[1:-1], x["ids"][0]) for x in of_class(tree, "refer-entry")]
        pages[name] = [text.replace("’", "'").replace("\xa0", " ") for text in texts], listed, notes
    return pages


def random_paragraph(rng, keys, prefix=""):
    role = rng.choice(ROLES)
    cited = rng.sample(keys, rng.choice([1, 1, 2, 3]))
    if not role.startswith("foot"):
        cited = [
            rng.choice(["{}", "{}", "{{see}}{}", "{}{{p. 3}}"]).format(prefix + x) for x in cited
        ]
    return f"Say :{role}:`{','.join(cited)}` here.\n\n"


@pytest.mark.slow
@settings(max_examples=20)
@given(st.randoms())
def test_random_sites(rng):
    library, keys = random_library(rng, 9)
    styles = ["alpha", "plain", "unsrt", "unsrtalpha"]
    shape = rng.choice(["one list", "a list for each page", "prefixes"])
    files = {}
    for name in ("index", "z", "a"):
        prefix = f"{name}-" if shape == "prefixes" else ""
        body = "".join(random_paragraph(rng, keys, prefix) for _ in range(5))
        body += ".. footbibliography::\n\n"
        if shape != "one list":
            body += f".. bibliography::\n   :style: {rng.choice(styles)}\n"
            body += f"   :labelprefix: {name.upper()}\n   :keyprefix: {prefix}\n"
            body += "" if prefix else "   :filter: docname in docnames\n"
        elif name == "z":
            body += ".. bibliography::\n" + rng.choice(["", "   :all:\n", "\n   k0\n   k5\n"])
        files[f"{name}.rst"] = page(name, toctree("z", "a") * (name == "index") + body)
    config = {
        "bibtex_default_style": rng.choice(styles),
        "bibtex_reference_style": rng.choice(["label", "author_year", "super"]),
    }
    with scratch({}):
        assert observed(files, library, OURS, **config) == observed(files, library, PEER, **config)


@pytest.mark.slow
@pytest.mark.parametrize("style", ["alpha", "plain"])
@pytest.mark.parametrize("path", corpus_libraries())
def test_real_libraries(path, style):
    library = Path(path).read_text("utf-8")
    keys = re.findall(r"(?m)^@\w+\{([^,]+),", library)
    body = "".join(f"Say :cite:t:`{key}`\n\n" for key in keys) + ".. bibliography::"
    look = "label" if style == "alpha" else "author_year"
    config = {"bibtex_default_style": style, "bibtex_reference_style": look}
    ours, theirs = (
        observed({"index.rst": page("Top", body)}, library, each, **config)["index"]
        for each in (OURS, PEER)
    )
    assert [key for _, key in ours[1]] == [key for _, key in theirs[1]]
    # The peer cuts a name at a combining accent, and so makes `SHarm53` of Spitzer and Härm.
    assert sum(a == b for a, b in zip(ours[1], theirs[1], strict=True)) >= 0.97 * len(keys)
    assert sum(a == b for a, b in zip(ours[0], theirs[0], strict=True)) >= 0.97 * len(keys)


def one_page(body, **config):
    return site_with({"index.rst": page("Top", body)}, **config)


def test_notes_are_numbered_with_the_pages_own_as_the_peer_does():
    body = (
        "Say :footcite:`ash` [#]_ :footcite:t:`cole,ash`.\n\n.. [#] Own.\n\n"
        ".. footbibliography::\n\n"
        "Say :footcite:`eng,ash`.\n\n.. footbibliography::"
    )
    files = {"index.rst": page("Top", body)}
    assert observed(files, LIBRARY, OURS) == observed(files, LIBRARY, PEER)


def test_a_note_with_no_directive_is_still_printed():
    text = one_page("Say :footcite:`cole`.").build("text").read("index.txt")
    assert "[1] Cy Cole, *Third*" in text


def test_ordinary_lists_headers_and_anchors():
    body = "".join(
        f".. bibliography:: refs.bib\n   :list: {options}\n   :filter: {expression}\n\n"
        for options, expression in [
            ("enumerated\n   :start: 3\n   :enumtype: upperroman", "type == 'book'"),
            ("enumerated\n   :start: continue", "key == 'eng'"),
            ("bullet", "key == 'ash'"),
        ]
    )
    site = one_page(
        body + ":footcite:`cole`\n\n.. footbibliography::\n\n.. footbibliography::",
        bibtex_bibliography_header=".. rubric:: Works",
        bibtex_footbibliography_header=".. rubric:: Notes",
        bibtex_bibliography_id="list-{bibliography_count}",
        bibtex_footcite_id="n{footbibliography_count}_{key}",
    ).build()
    tree, html = site.trees["index"], Html(site.read("index.html"))
    lists = [(x["enumtype"], x["start"], len(x)) for x in tree.findall(nodes.enumerated_list)]
    assert lists == [("upperroman", 3, 2), ("arabic", 5, 1)]
    assert [x.astext() for x in tree.findall(nodes.rubric)] == ["Works"] * 3 + ["Notes"]
    assert {"list-1", "list-3", "n1-cole"} <= set(html.ids)
    assert (len(list(tree.findall(nodes.bullet_list))), of_class(tree, "refer-label")) == (1, [])


def test_both_sets_of_roles_share_one_list():
    site = one_page(":cite:`ASH` :refer:`cole third`\n\n.. bibliography::").build()
    assert (site.marks(), len(site.entries())) == (["[AvO01]", "[Col03]"], 2)
    site = one_page(":cite:`ash` :refer:`cole`\n\n.. refer-list::", refer_style="numeric").build()
    assert (site.marks(), len(site.entries())) == (["[1]", "[2]"], 2)


def test_a_csl_style():
    body = ":cite:t:`cole` :cite:p:`{see}ash{p. 3}` :cite:empty:`eng` :footcite:`eds`"
    site = one_page(body + "\n\n.. bibliography::", bibtex_default_style="apa").build()
    assert site.marks() == ["Cole (2003)", "(see Ash & van Oak, 2001, p. 3)", "", "1"]
    assert [each[:4] for each in site.entries()] == ["Ash,", "Cole", "Eng,"]
    assert "One, E., &amp; Two, F. (Eds.)" in site.read("index.html")


@pytest.mark.parametrize(
    ("body", "config", "message", "subtype"),
    [
        (":cite:`third`", {}, "index.rst:4: WARNING: no record has the key 'third'",
         "key_not_found"),
        (".. bibliography::\n   :filter: a(", {}, "index.rst:4: WARNING: bad filter",
         "filter_syntax_error"),
        (".. bibliography::\n   :filter: cited\n   :all:", {}, ":all: is ignored",
         "filter_overrides"),
        (".. bibliography::\n   :list: odd", {}, "unknown :list: 'odd'", "list_type_error"),
        (".. bibliography:: no.bib", {}, "cannot read", "bibfile_error"),
        (":cite:`ash`\n\n.. bibliography::\n.. bibliography::", {}, "in another list",
         "duplicate_citation"),
        (
            ".. bibliography::\n\n   ash\n\n.. bibliography::\n\n   eng",
            {"bibtex_default_style": "plain"},
            "'eng' has the label [1], and so has 'ash'",
            "duplicate_label",
        ),
        (".. bibliography::\n\n   ash\n   eng", {"bibtex_cite_id": "same"}, "is taken",
         "duplicate_id"),
    ],
)  # fmt: skip
def test_warnings(body, config, message, subtype):
    site = one_page(body, **config).build(warns=True)
    assert (message in site.warnings, f"[bibtex.{subtype}]" in site.warnings) == (True, True)
    site.edit(suppress_warnings=[f"bibtex.{subtype}"])
    site.build(out="quiet")


def test_a_style_in_python_gets_one_warning_and_a_near_style():
    body = ":cite:`eng` :cite:`ash`\n\n.. bibliography::\n   :style: my_unsrt"
    site = one_page(body, bibtex_default_style="my_unsrt").build(warns=True)
    assert (site.warnings.count("WARNING"), site.marks()) == (1, ["[1]", "[2]"])
    assert "is printed as 'unsrt'; name one of" in site.warnings
    site.edit(bibtex_default_style="alpha", bibtex_reference_style="author_year_round")
    assert site.build(warns=True).marks() == ["[Eng, 2006]", "[Ash and van Oak, 2001]"]


def test_tooltips_and_encoding():
    library = "@misc{k, author={Šťastný}, title={\\proglang{R}}}".encode("latin2")
    config = {"bibtex_tooltips": False, "bibtex_encoding": "latin2"}
    site = one_page(":cite:t:`k`\n\n.. bibliography::", library=library, **config).build()
    assert site.marks()[0].startswith("Šťastný [")
    assert [
        x for x in Html(site.read("index.html")).links if "ref-" in x["href"] and "title" in x
    ] == []


DOCSTRING = '''
def wave():
    """Make a wave :footcite:p:`ash`, as :cite:t:`cole` does.

    Parameters
    ----------
    height : int
        See :footcite:t:`ash`.

    References
    ----------
    .. footbibliography::
    """
'''


@pytest.mark.parametrize("reader", ["sphinx.ext.napoleon", "numpydoc"])
def test_docstrings(reader, monkeypatch):
    monkeypatch.syspath_prepend("source")
    body = ".. autofunction:: ponds.wave\n\n.. bibliography::"
    files = {"index.rst": page("Top", body), "ponds.py": DOCSTRING}
    site = site_with(files, extensions=["sphinx.ext.autodoc", reader]).build()
    assert site.marks() == ["1", "Cole [Col03]", "Ash and van Oak1"]
    assert len(list(site.trees["index"].findall(nodes.footnote))) == 1
    assert broken_links(site.pages()) == []
    tex = next(site.build("latex").out.glob("*.tex")).read_text("utf-8")
    assert (tex.count("\\begin{footnote}"), tex.count("\\sphinxfootnotemark")) == (1, 1)


def test_myst_and_notebooks():
    cell = {
        "cell_type": "markdown",
        "metadata": {},
        "source": '# N\n\n<cite data-cite-t="eng">x</cite>',
    }
    notebook = {"cells": [cell], "metadata": {}, "nbformat": 4, "nbformat_minor": 4}
    files = {
        "index.md": "# Top\n\n{cite:p}`{see}ash{p. 3},cole` {footcite}`eds`\n\n"
        "```{toctree}\nn\n```\n\n"
        "```{bibliography}\n:style: unsrt\n```\n",
        "n.ipynb": json.dumps(notebook),
    }
    config = {"nbsphinx_execute": "never", "bibtex_bibliography_header": ".. rubric:: Works"}
    site = site_with(files, extensions=["myst_parser", "nbsphinx"], **config).build()
    assert (site.marks(), site.marks("n")) == (["[see 1, p. 3, 2]", "1"], ["Eng [3]"])


def test_incremental_and_parallel_builds_equal_a_clean_one():
    names = [f"p{number}" for number in range(8)]
    files = {
        f"{x}.rst": page(x, ":cite:`ash` :footcite:`eng`\n\n.. footbibliography::") for x in names
    }
    files["index.rst"] = page("Top", toctree(*names) + ".. bibliography::")
    site = site_with(files, bibtex_default_style="unsrt").build()
    site.edit({"p0.rst": page("p0", ":cite:`cole`")})
    edited = site.build().pages()
    assert (site.marks("p3")[0], edited) == ("[2]", site.build(out="clean").pages())
    assert spawn("sphinx-build", "-qW", "-j2", "source", "parallel").errors == ""
    site.out = Path("parallel")
    assert site.pages() == edited


def test_it_imports_no_pybtex():
    one_page(":cite:`ash`\n\n.. bibliography::")
    program = (
        "from sphinx.cmd.build import main; import sys; "
        "main(['-q', 'source', 'o']); print(*sys.modules)"
    )
    assert "pybtex" not in spawn("python", "-c", program).text


@pytest.mark.parametrize("extensions", [[OURS, PEER], [PEER, OURS]])
def test_where_both_are_named_we_take_the_peers_place(extensions):
    body = ":cite:`ash` :footcite:`eng`\n\n.. bibliography::\n\n.. footbibliography::"
    site_with({"index.rst": page("Top", body)}, extensions[0], extensions=extensions[1:])
    assert spawn("sphinx-build", "-qW", "source", "out") == (0, b"", "")
    html = Path("out/index.html").read_text("utf-8")
    assert (html.count("refer-entry"), html.count("Eve Eng"), "bibtex-" in html) == (1, 1, False)


def test_the_role_any_finds_a_listed_work_and_follows_its_label():
    files = {
        "index.rst": page("Top", ":cite:`ash`" + toctree("a") + ".. bibliography::"),
        "a.rst": page("A", "See :any:`ash`."),
    }
    site = site_with(files, bibtex_default_style="unsrt").build()
    assert ("See [1]." in Html(site.read("a.html")).text, broken_links(site.pages())) == (True, [])
    assert 'href="index.html#ref-index-ash"' in site.read("a.html")
    site.edit({"index.rst": files["index.rst"].replace(":cite:", ":cite:`eng` :cite:")})
    assert "See [2]." in Html(site.build().read("a.html")).text
    site.edit({"a.rst": page("A", ":any:`pond`")})
    assert "target not found: pond" in site.build(warns=True).warnings


def test_a_footcite_that_autosummary_copies_shows_the_author_and_year(monkeypatch):
    write({"noted.py": 'def f():\n    """As :footcite:t:`cole` says; see :footcite:`cole`."""'})
    monkeypatch.syspath_prepend(".")
    monkeypatch.delitem(sys.modules, "noted", raising=False)
    files = {"index.rst": page("Top", ".. autosummary::\n\n   noted.f")}
    site = site_with(files, extensions=["sphinx.ext.autosummary"]).build()
    assert site.paragraphs()[-1] == "As Cole [2003] says; see [Cole, 2003]."


NAMESAKES = """
@book{three, author={de Ash, A and Bell, B and Cole, C}, title={T}, year=2001}
@book{cut, author={van Oak, D and others}, title={U}, year=2002}
"""


@pytest.mark.parametrize(
    ("role", "config", "mark"),
    [
        (":cite:ct:`cut,three`", {}, "De Ash et al. [dABC01], van Oak and others [vO+02]"),
        (":cite:ts:`three`", {}, "de Ash, Bell, and Cole [dABC01]"),
        (":cite:authors:`cut,three`", {"language": "de"}, "de Ash, Bell und Cole, van Oak u. a."),
        (":cite:yearpar:`three,THREE`", {}, "[2001]"),
        (":cite:alp:`three,cut`", {}, "dABC01, vO+02"),
        (":cite:p:`three,cut`", {"bibtex_reference_style": "super"}, "^dABC01^,^vO+02"),
    ],
)
def test_the_words_of_some_roles(role, config, mark):
    files = {"index.rst": page("Top", f"{role}\n\n.. bibliography::")}
    (found,) = of_class(
        site_with(files, library=NAMESAKES, **config).build().trees["index"], "refer-mark"
    )
    raised = [isinstance(text.parent, nodes.superscript) for text in found.findall(nodes.Text)]
    assert (
        "".join("^" * x + y for x, y in zip(raised, found.findall(nodes.Text), strict=True)) == mark
    )
