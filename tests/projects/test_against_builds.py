"""On random projects, with settings in every place, lint misses just the keys that the build does.

There are four libraries, and each has its own keys. So a key is found only if its library is named
in a place that counts.
"""

import itertools
import random
import re
import shutil

import pytest
import yaml
from support.pandocs import CURRENT
from support.programs import lacking, run, spawn, write
from support.quarto import quarto

NAMES = ["p", "q", "r", "s"]
KEYS_EACH = 40


class Project:
    def __init__(self, seed):
        self.rng, self._numbers = random.Random(seed), itertools.count(10)
        self._unused = self.rng.sample(NAMES, len(NAMES))
        for name in NAMES:
            entries = (f"@book{{{name}{n}x, title={{T}}}}\n" for n in range(10, 10 + KEYS_EACH))
            write({f"{name}.bib": "".join(entries)})
        write({".git/HEAD": ""})

    def library(self, folder=""):
        return f"{folder}{self._unused.pop() if self._unused else 'p'}.bib"

    def maybe(self, *choices):
        return [each for each in choices if self.rng.random() < 0.5]

    def text(self, template):
        """`template`, with a new key of any library for each KEY, and one of each for ALL."""
        number = next(self._numbers)
        template = template.replace("ALL", "; @".join(f"{x}{number}x" for x in (*NAMES, "z")))
        return re.sub(
            "KEY", lambda _: f"{self.rng.choice([*NAMES, 'z'])}{next(self._numbers)}x", template
        )


def missing(messages):
    return set(re.findall(r"no record (?:matches|has the key) '(\w+)'", messages))


def check(build):
    assert build.status == 0, build.errors
    assert missing(run("refer-db", "lint").text) == missing(build.errors) != set()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_sphinx(seed):
    project = Project(seed)
    conf = [
        "import sys; sys.path.insert(0, '../packages/x/src')",
        "extensions = ['sphinx_refer.bibtex', 'myst_parser', 'sphinx.ext.autodoc']",
        f"bibtex_bibfiles = ['{project.library('../')}']",
        "exclude_patterns = ['_*', 'old*.rst']",
        *project.maybe(
            f"refer_databases = '{project.library('../')}'",
            f"refer_commands = 'database {project.library('../')}'",
            project.text("rst_epilog = '\\nBy :cite:`KEY`.'"),
        ),
    ]
    files = {
        "docs/index.rst": "T\n=\n\n:cite:`z10x,KEY,KEY,KEY`\n\n.. include:: _part.rst\n\n"
        ".. include:: notes.txt\n\n.. automodule:: x\n\n.. bibliography::\n",
        "docs/_part.rst": ":refer:`KEY; KEY; KEY`\n",
        "docs/notes.txt": ":cite:t:`KEY,KEY`\n",
        "docs/old.rst": ":cite:`KEY,z11x`\n",
        "docs/older/a.rst": ":cite:`KEY,KEY,z12x`\n",
        "docs/b.md": "```{code-block}\n:caption: {cite}`KEY,KEY`\n\n{cite}`KEY`\n```\n",
        "packages/x/pyproject.toml": "",
        "packages/x/src/x.py": '"""See :cite:`KEY,KEY,z13x`."""\n',
    }
    write(
        {name: project.text(text) for name, text in files.items()}
        | {"docs/conf.py": "\n".join(conf)}
    )
    check(spawn("sphinx-build", "-q", "-bdummy", ".", "_build", cwd="docs"))


def front_matter(settings):
    return f"---\n{yaml.safe_dump(settings)}---\n\n" if settings else ""


@pytest.mark.parametrize("seed", range(12))
def test_pandoc(seed):
    project = Project(seed)
    write({"libraries/own.bib": "@book{z10x, title={T}}"})
    settings = {"bibliography": project.library()} | dict(
        project.maybe(
            ("refer-databases", [project.library(), "own.bib"]),
            (project.rng.choice(["csl", "citation-style", "refer-style"]), "apa"),
            ("refer-commands", f"`database {project.library()}`"),
            ("references", [{"id": "z11x", "title": "T"}]),
        )
    )
    body = "[@ALL] [@ALL]\n\nAs shown in\n@KEY. So <five [@KEY] or>.\n\n```\n[@KEY; @z99x]\n"
    write({"a.md": front_matter(settings | {"resource-path": "libraries"}) + project.text(body)})
    check(spawn(CURRENT, "-Fpandoc-refer", "a.md"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_quarto(seed):
    project = Project(seed)
    places = project.rng.sample(["project", "file", "format", "folder", "document"], 3)
    named = {
        x: {"bibliography": project.library("../" * (x in ("folder", "document")))} for x in places
    }
    top = {"project": {"type": "default"}, "citeproc": False, "filters": ["refer.lua"]}
    top |= named.get("project", {}) | {"format": {"html": named.get("format", {"toc": False})}}
    body = "[@ALL]\n\n{{< include _part.qmd >}}\n\n![By [@KEY]](a.png){#fig-a}\n"
    files = {
        "_quarto.yml": yaml.safe_dump(top | {"metadata-files": ["more.yml"]}),
        "more.yml": yaml.safe_dump(named.get("file", {"toc": False})),
        f"a/_metadata.{project.rng.choice(['yml', 'yaml'])}": yaml.safe_dump(
            named.get("folder", {"toc": False})
        ),
        "a/b.qmd": front_matter(named.get("document")) + project.text(body),
        "a/_part.qmd": project.text("[@ALL]\n"),
        "refer.lua": run("pandoc-refer", "--lua-filter").output,
    }
    write(files)
    check(quarto("render", "--output-dir", "_site"))


@pytest.mark.parametrize("seed", range(12))
def test_refer(seed):
    project = Project(seed)

    def lines(*others):
        blocks = [".[\nKEY\n.]"] * 6 + [f".R1\ndatabase {project.library()}\n.R2", *others]
        return project.text("x\n" + "\n".join(project.rng.sample(blocks, len(blocks))) + "\n")

    start = f".R1\ndatabase {project.library()}\n.R2\nx\n.[\nz99x\n.]\n"
    write({"a.ms": start + lines(".so b/one.ms"), "b/one.ms": lines(".so two"), "two": lines()})
    check(run("refer", stdin=spawn(shutil.which("soelim") or lacking("soelim"), "a.ms").output))
