"""`refer-db lint`, and how it finds a project's settings."""

import json
import os
import re

import pytest
import yaml
from support.pandocs import CURRENT
from support.programs import ROOT, run, spawn, write

LIBRARY = """\
@article{knuth84, author={Donald Knuth}, title={Literate Programming}, year=1984}
@book{knuth86, author={Donald Knuth}, title={The Book}, year=1986, crossref={series}}
@book{series, title={A Series}}
@book{Bell:2002, author={Ann Bell}, title={Waves}, year=2002}
"""
CONF = 'extensions = ["sphinxcontrib.bibtex"]\nbibtex_bibfiles = ["../refs.bib"]\n'
FRONT_MATTER = "---\nbibliography: refs.bib\n---\n"
ROLE = '""" :cite:`nope1`"""'
CITING = "[@nope1; @knuth84]"
QUARTO_PROJECTS = [
    (
        "a/b.qmd",
        {"_quarto.yml": "a: b", "a/_metadata.yaml": "bibliography: ../refs.bib", "a/b.qmd": CITING},
    ),
    (
        "b.qmd",
        {"_quarto.yml": "metadata-files: [m.yml]", "m.yml": FRONT_MATTER[4:-4], "b.qmd": CITING},
    ),
    ("b.qmd", {"_quarto.yml": "format:\n  html:\n    bibliography: refs.bib", "b.qmd": CITING}),
    ("_b.qmd", {"a.qmd": FRONT_MATTER + "{{< include _b.qmd >}}", "_b.qmd": CITING}),
]
OURS = {"refer.toml": 'databases = ["refs.bib"]'}


def lint(files, *arguments):
    write({"refs.bib": LIBRARY} | files)
    result = run("refer-db", "lint", *arguments)
    lines = (
        result.text + re.sub(r".* citations?, \d+ faults?\n\Z", "", result.errors)
    ).splitlines()
    assert result.status == bool(lines)
    return lines


@pytest.mark.parametrize(
    ("files", "place"),
    [
        ({"a.ms": ".R1\ndatabase refs.bib\n.R2\n.[\nknuth84\n.]\n.[\n#nope1\n.]\n"}, "a.ms:8:2"),
        ({"a.ms": ".[\nknuth84\n.]\n.[\nnope1\n.]\n", **OURS}, "a.ms:5:1"),
        ({"a.md": FRONT_MATTER + "𝒳 [@knuth84; @nope1]"}, "a.md:4:15"),
        ({"_quarto.yml": "bibliography: refs.bib", "a/b.qmd": "@knuth84 @nope1"}, "a/b.qmd:1:11"),
        ({"index.Rmd": FRONT_MATTER, "b.Rmd": "[@knuth84]\r\n[@nope1]"}, "b.Rmd:2:3"),
        *((files, f"{name}:1:3") for name, files in QUARTO_PROJECTS),
        (
            {
                "a.md": "---\nrefer-databases: own.ref\nbibliography: refs.bib\n"
                "citation-style: apa\n---\n[@nope1; @own; @knuth84]",
                "own.ref": "%A Own\n%L own\n",
            },
            "a.md:6:3",
        ),
        (
            {"docs/conf.py": CONF, "packages/x/pyproject.toml": "", "packages/x/src/x/a.py": ROLE},
            "packages/x/src/x/a.py:1:12",
        ),
        (
            {"docs/conf.py": CONF + "exclude_patterns = ['*.rst']", "docs/a/b.rst": ROLE[3:-3]}
            | {"docs/c.rst": ":cite:`no`"},
            "docs/a/b.rst:1:9",
        ),
        (
            {
                "docs/conf.py": CONF + "exclude_patterns = ['_*']",
                "docs/a.rst": ".. include:: _b.rst",
            }
            | {"docs/_b.rst": ".. include:: /c/d.txt\n\n.. include:: e\n   :literal:"}
            | {"docs/c/d.txt": ":cite:`nope1`", "docs/e": ":cite:`no`"},
            "docs/c/d.txt:1:8",
        ),
        (
            {"docs/conf.py": CONF, "b.txt": "{cite}`no`\nA\n{cite}`nope1`\nZ\n{cite}`no`"}
            | {"docs/a.md": "```{include} ../b.txt\n:start-after: A\n:end-before: Z\n```"},
            "b.txt:3:8",
        ),
        (
            {"a.ms": ".so head\n.so b/c.ms\n.[\nknuth84\n.]\n", "b/c.ms": ".[\nnope1\n.]\n.so a.ms"}
            | {"head": ".R1\ndatabase refs.bib\n.R2\n"},
            "b/c.ms:2:1",
        ),
        ({"docs/conf.py": CONF, "docs/a.rst": ":cite:`knuth84,nope1`"}, "docs/a.rst:1:16"),
        ({"docs/conf.py": CONF, "src/a.py": '"""\n:cite:`knuth84,nope1`"""'}, "src/a.py:2:16"),
        (
            {"_config.yml": "bibtex_bibfiles: [refs.bib]", "a.md": "{cite}`knuth84,nope1`"},
            "a.md:1:16",
        ),
        (
            {
                "pyproject.toml": '[tool.refer]\ndatabases = ["refs.bib"]',
                "a.ipynb": '{"cells": [{"cell_type": "markdown",\n"source": "[@nope1]"}]}',
            },
            "a.ipynb:2:14",
        ),
    ],
)
def test_each_kind_of_project_needs_no_set_up(files, place):
    [line] = lint(files)
    assert line.startswith(f"{place}: no record ")
    assert "'nope1'" in line


@pytest.mark.parametrize("key", ["AB+", "C++", "AB+:x:09"])
def test_a_key_that_pandoc_cuts_short_is_joined_up_as_in_a_build(key):
    library = f"@book{{{key}, title={{Waves}}}}"
    assert lint({"refs.bib": library, "a.md": FRONT_MATTER + f"@{key} says [@{key}]."}) == []


def test_the_advice_is_that_of_a_build():
    citations = (f"x\n.[\n{each}\n.]\n" for each in ("knuth", "knuht literate", "bell_2002_waves"))
    text = ".R1\ndatabase refs.bib\n.R2\n" + "".join(citations)
    lines = lint({"a.ms": text})
    built = run("refer", "a.ms").errors.splitlines()
    assert len(lines) == len(built) == 7
    assert [x.split(": ", 1)[1] for x in lines] == [x.split(": ", 1)[1] for x in built]


def test_a_sound_project_raises_no_alarm():
    files = {
        "docs/conf.py": CONF + 'exclude_patterns = ["drafts"]\n',
        "docs/a.rst": ":cite:`a-knuth84,KNUTH86` :refer:`own1; bell waves`",
        "docs/b.rst": ".. bibliography::\n   :keyprefix: a-\n\n.. refer-records::\n\n   %L own1\n",
        "docs/drafts/c.rst": ":cite:`nope`",
        "paper/a.md": "---\nbibliography: ../refs.bib\nreferences:\n- id: own2\n  title: T\n---\n"
        "@own2 [@fig:one; @Bell:2002] @sec-two",
        "CHANGES.md": "Thanks to @someone99, and to @other.",
        "notes.md": "Ask @someone.",
    }
    assert lint(files) == []


def test_unused_works():
    files = {"a.md": FRONT_MATTER + "[@knuth86]"}
    assert lint(files) == []
    assert lint(files, "--unused") == [
        "refs.bib:1:1: 'knuth84' is never cited",
        "refs.bib:4:1: 'Bell:2002' is never cited",
    ]
    assert lint({"a.md": "---\nbibliography: refs.bib\nnocite: '@*'\n---\n"}, "--unused") == []


def test_what_git_ignores_and_what_a_setting_excludes_are_left_out():
    spawn("git", "init", "--quiet")
    files = dict.fromkeys(("a.md", "made/b.md", "old/c.md"), "[@nope]")
    files |= {".gitignore": "made", "refer.toml": 'databases = ["refs.bib"]\nexclude = ["old"]'}
    assert [line.partition(":")[0] for line in lint(files)] == ["a.md"]
    assert [line.partition(":")[0] for line in lint(files, "made/b.md")] == ["made/b.md"]


def test_conf_py_is_never_run_and_the_message_says_what_to_do():
    conf = 'open("ran", "w")\nimport glob\nbibtex_bibfiles = glob.glob("*.bib")\n'
    files = {"conf.py": conf, "a.rst": ":cite:`knuth84` :cite:`knuth86`", "b.rst": ":cite:`x`"}
    [line] = lint(files)
    assert line.startswith("a.rst:1:8: its citations are not checked: only running 'conf.py'")
    assert "[tool.refer]" in line
    assert [line.partition(": ")[0] for line in lint(OURS)] == ["b.rst:1:8"]
    assert not os.path.exists("ran")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_only_regular_files_are_opened():
    for name in ("pipe.bib", "pipe.md", "conf.py", "commands"):
        os.mkfifo(name)
    files = {
        "a.md": "---\nbibliography: pipe.bib\n---\n[@x]",
        "b.ms": ".R1\ninclude commands\n.R2\n.[\nx\n.]\n",
        "c.rst": "text",
    }
    lines = lint(files)
    assert [line.partition(":")[0] for line in lines] == ["a.md", "b.ms"]
    assert all("regular file" in line for line in [*lines, *lint({}, "pipe.md")])


def test_a_mistake_in_our_settings():
    assert lint({"refer.toml": 'database = ["refs.bib"]', "a.md": "[@x]"}) == [
        "refer-db: in 'refer.toml': unknown setting 'database'; did you mean 'databases'?"
    ]


def test_cited_in_takes_any_kind_of_document():
    write({"refs.bib": LIBRARY, "a.md": "@knuth84 `@knuth86`", "b.rst": ":cite:`Bell:2002`"})
    documents = ("--cited-in", "a.md", "--cited-in", "b.rst")
    result = run("refer-db", "convert", "--to", "csl-json", *documents, "refs.bib")
    assert [item["id"] for item in json.loads(result.output)] == ["knuth84", "Bell:2002"]


def test_the_command_of_the_pre_commit_hook():
    [hook] = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    write({"refs.bib": LIBRARY, "a.md": FRONT_MATTER + "[@nope]"})
    assert spawn(*hook["entry"].split()).text.startswith("a.md:4:3: ")
    spawn("git", "init", "-q")
    assert spawn(*hook["entry"].split()).status == 0
    assert run("refer-db", "lint").status == 1
    spawn("git", "add", "a.md")
    assert spawn(*hook["entry"].split()).status == 1


def test_under_the_lua_filter_a_message_of_pandocs_has_its_line():
    files = {
        "a.md": "---\nbibliography: refs.bib\nnocite: '@gone'\n---\n`@nope`\n\n[@knuth84;\n@nope]",
        "b.md": "\n[@nope]",
    }
    write({"refs.bib": LIBRARY, "refer.lua": run("pandoc-refer", "--lua-filter").output, **files})
    errors = spawn(CURRENT, "-L", "refer.lua", "a.md", "b.md").errors
    assert re.findall(r"(?m)^pandoc-refer:(\S+): no record", errors) == [
        "a.md:8",
        "b.md:2",
        "a.md:3",
    ]


def test_what_latex_cites_is_used_and_is_checked_on_request():
    files = {
        "a.tex": r"\input{b} \cite{nope1} \bibliography{refs}",
        "b.tex": r"\citet{knuth86}",
        "loose.tex": r"\cite{knuth84}",
    }
    assert lint(files, "--unused") == ["refs.bib:4:1: 'Bell:2002' is never cited"]
    assert [line[:26] for line in lint(files, "a.tex")] == ["a.tex:1:17: no record has "]
    cited = run("refer-db", "convert", "--to=refer", "--cited-in=a.tex", "refs.bib").text
    assert re.findall("%L (.*)", cited) == ["knuth86"]


def test_every_file_that_a_document_includes_is_read():
    parts = {f"{number}.txt": "Text.\n" for number in range(450)} | {"last.txt": ":cite:`knuth84`"}
    write({"refs.bib": LIBRARY, "all.rst": "".join(f".. include:: {x}\n" for x in parts), **parts})
    result = run("refer-db", "convert", "--to", "bibtex", "--cited-in", "all.rst", "refs.bib")
    assert (result.status, result.text.partition(",")[0]) == (0, "@article{knuth84")


def test_includes_that_are_nested_too_deep_are_reported():
    chain = {f"{number}.txt": f".. include:: {number + 1}.txt\n" for number in range(450)}
    write({"refs.bib": LIBRARY, "all.rst": ".. include:: 0.txt\n", **chain})
    result = run("refer-db", "lint", "all.rst")
    assert result.status == 1
    assert "400.txt': includes are nested more than 400 deep" in result.errors
