"""What is made out of a project's settings and directives, with no build."""

import json
import os

import pytest
from support.programs import write

from refer_core.diagnostics import InputError, Place
from refer_core.hosts import setup, syntaxes
from refer_core.hosts.sphinx import markup, project
from refer_core.hosts.sphinx.settings import SphinxSettings
from refer_core.sources.files import Syntax
from refer_core.styles import find_style
from refer_core.tools.projects.workspace import Workspace


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("x = ['a'] + ['b']", ["a", "b"]),
        ("x = 'a'\nx += 'b'", "ab"),
        ("x = ['a']\nx.append('b')\nx.extend(['c'])", ["a", "b", "c"]),
        ("x = 'a'\nif y:\n  print(x)", "a"),
        ("x = 'a'\nif y:\n  x = 'b'", project.UNKNOWN),
        ("x = ['a']\nx.clear()", project.UNKNOWN),
        ("x = 'a'\nfrom y import z as x", project.UNKNOWN),
        ("x = ['a'] + 'b'", project.UNKNOWN),
        ("x = ['a']" + "\nx += x" * 14, project.UNKNOWN),
        ("x = 'a'" + "\nx += x" * 17, project.UNKNOWN),
        ("x = " + "[" * 90 + "]" * 90, project.UNKNOWN),
        ("x = 'a'" + " + 'a'" * 150, project.UNKNOWN),
        ("x = " + "'a' + (" * 90 + "'a'" + ")" * 90, project.UNKNOWN),
    ],
    ids=range(13),
)
def test_a_value_in_conf_py(source, value):
    assert project.literal_settings(source)["x"] == value


def setup_of(name, files):
    write(files | {name: ""})
    return Workspace().document(os.path.abspath(name)).setup


@pytest.mark.parametrize(
    ("config", "style"),
    [
        ("bibtex_bibfiles: [a.bib]", "bibtex-alpha"),
        ("sphinx: {config: {refer_databases: [a.bib]}}", "numeric"),
        ("bibtex_bibfiles: [a.bib]\nsphinx: {config: {refer_style: numeric}}", "numeric"),
    ],
)
def test_jupyter_books_settings(config, style):
    found = setup_of("a.md", {"_config.yml": config})
    assert (found.databases, found.style) == ((os.path.abspath("a.bib"),), style)


def test_documentation_is_looked_for_all_the_way_up_only_in_a_repository():
    files = {"docs/conf.py": "refer_databases = ['a.bib']"}
    assert setup_of("a/b/c/d/e/f/g/h.py", files).databases == ()
    assert setup_of("a/b/c/d/e/f/g/h.py", {".git/HEAD": ""}).databases != ()


def sphinx_settings(*, is_bibtex=False, **values):
    return SphinxSettings(values, ".", lambda name: Place("c", name in values), is_bibtex=is_bibtex)


def test_sphinxs_settings():
    languages = [sphinx_settings(language=x).options.language for x in ("de", "en", "no tag")]
    assert languages == ["de", "", ""]
    assert sphinx_settings().options.shares_notes
    looks = [sphinx_settings(bibtex_reference_style="super", is_bibtex=x).look for x in (0, 1)]
    assert looks == ["label", "super"]
    odd = sphinx_settings(bibtex_reference_style="round_author_year", is_bibtex=True)
    assert "is taken to be 'author_year'" in odd.problems[0].message
    assert odd.list_style("apa", Place()) == (find_style("apa"), "")


def test_names_of_files_and_styles():
    write({"own.csl": "", "a.docx": b"PK\x03\x04"})
    here = os.getcwd()
    assert setup.strings(["a", "", "b\0", 3]) == ["a"]
    assert setup.paths_in(here, ["a/../b", "https://x/y"]) == (os.path.abspath("b"), "https://x/y")
    styles = [setup.style_in(here, name) for name in ("own.csl", "far/apa.csl")]
    assert styles == [os.path.abspath("own.csl"), "apa"]
    assert {setup.find_csl_style(x, [here])[0] for x in ("own", "own.csl")} == {styles[0]}
    assert setup.yaml_mapping("a: b\nc: " + "[" * 101 + "]" * 101) == {}
    assert not setup.Setup(folder=here, exclude=(".*",)).excludes(os.path.abspath("../other/a/b"))
    with pytest.raises(InputError, match="a Word file"):
        setup.read_text("a.docx")


@pytest.mark.parametrize(
    ("role", "parts"),
    [
        ("#{see}a{p. 3}", [("a", "see", "p. 3", True)]),
        ("{see}#a", [("a", "see", "", True)]),
        ("a{x}b; ; c", [("a{x}b", "", "", False), ("c", "", "", False)]),
    ],
)
def test_the_parts_of_a_role(role, parts):
    assert [(role[slice(*x[0])], *x[1:]) for x in markup.split_refer_role(role)] == parts


@pytest.mark.parametrize(
    ("limits", "part"),
    [
        ({"start-line": "1", "end-line": "99"}, "two\nthree"),
        ({"start-line": "99"}, ""),
        ({"start-after": "one", "end-before": "three"}, "\ntwo\n"),
        ({"start-after": "four", "end-before": "five"}, "one\ntwo\nthree"),
    ],
)
def test_the_part_that_is_included(limits, part):
    assert "one\ntwo\nthree"[slice(*markup.included_part("one\ntwo\nthree", limits))] == part


def notebook(*cells):
    return json.dumps(
        {"cells": [{"cell_type": x, "source": y, "metadata": z} for x, y, z in cells]}
    )


RAW_RST = {"raw_mimetype": "text/restructuredtext"}
MYST = "MyST"


@pytest.mark.parametrize(
    ("syntax", "text", "queries"),
    [
        (Syntax.RST, r":cite:`a\_b` :refer:`c\;d`", ["a_b", r"c\;d"]),
        (Syntax.RST, ".. bibliography::\n\n   a,b\n\n.. refer-list::\n\n   c,d", ["a", "b", "c,d"]),
        (Syntax.RST, ".. refer-list::\n   :local:\n   a", ["a"]),
        (Syntax.RST, "x\n.]\n.[\na\n.[\n.]\n.]\n", ["a\n.["]),
        (Syntax.RST, ".. note:: A::\n\n      :cite:`no`\n\n:cite:`a`", ["a"]),
        (Syntax.RST, ".. note:: A\nB::\n\n :cite:`no`\n\n:cite:`a`", ["a"]),
        (Syntax.RST, "..\n   :cite:`no`\n\n..\n\n   :cite:`a`", ["a"]),
        (Syntax.RST, "Text\n.. goes on :cite:`a`", ["a"]),
        (Syntax.RST, '"*" :cite:`a` b*', ["a"]),
        (Syntax.PYTHON, 'x = f(\n""":cite:`no`"""\n)\n# :cite:`no`', []),
        (
            Syntax.PYTHON,
            '# :cite:`no`\n\ndef f():\n    """:cite:`a`"""\n    x = ":cite:`no`"',
            ["a"],
        ),
        (MYST, ".[\na\n.]\n", ["a"]),
        (MYST, "A <!-- {cite}`no` --> {cite}`a`", ["a"]),
        (MYST, "```{note} {cite}`a`\n```", ["a"]),
        (MYST, ":::{code-block}\n{cite}`no`\n:::", []),
        (MYST, "```{bibliography}\n---\nstyle: plain\n---\na\n```", ["a"]),
        (Syntax.MARKDOWN, "---\r\nnocite: '@a'\r\n---\r\n```\r\n@no\r\n```\r\n[@b]", ["a", "b"]),
        (Syntax.MARKDOWN, "```\r@no\r```\r[@b]", ["b"]),
        (Syntax.MARKDOWN, "---\n[@a]", ["a"]),
        (Syntax.METADATA, "nocite: '@a'", ["a"]),
        (
            Syntax.NOTEBOOK,
            notebook(("raw", ":cite:`a`", RAW_RST), ("raw", ":cite:`no`", {"a": "b"})),
            ["a"],
        ),
        (Syntax.TROFF, ".R1x\n.[\na\n.]\n.R1\ncompatible\n.R2\n.R1x\n.[\nno\n.]\n.R2\n", ["a"]),
    ],
)
def test_what_is_cited(syntax, text, queries):
    is_myst = syntax == MYST
    scan = syntaxes.scan_text(text, Syntax.MARKDOWN if is_myst else syntax, is_myst=is_myst)
    assert [each.query for each in scan.citations] == queries


def test_a_citation_at_the_very_end_of_a_cell_has_its_place():
    text = notebook(("markdown", ["A\n", "@ab"], {}))
    (cited,) = syntaxes.scan_text(text, Syntax.NOTEBOOK).citations
    assert text[slice(*cited.span)] == "ab"


def test_other_things_that_a_scan_finds():
    assert syntaxes.scan_text(".. bibliography::\n   :all:", Syntax.RST).lists_everything
    latex = syntaxes.scan_text(r"\addbibresource{a.json}\bibliography{b.bib,c}", Syntax.LATEX)
    assert [x.text for x in latex.commands] == [
        f'database "{x}"' for x in ("a.json", "b.bib", "c.bib")
    ]
    kinds = [syntaxes.syntax_by_content(text) for text in (":cite:`a`", "{cite}`a`")]
    assert kinds == [Syntax.RST, Syntax.MARKDOWN]
    cells = [notebook((kind, "---\na: b\n---\n", {})) for kind in ("raw", "code")]
    found = [syntaxes.metadata_of(each, Syntax.NOTEBOOK).strip() for each in (*cells, "{}")]
    assert found == ["a: b", "", ""]
