"""The examples in the manual and the README do what they show."""

import os
import re
import shutil
import textwrap
from pathlib import Path

import pytest
from support.pandocs import CURRENT, Pandoc
from support.programs import ROOT, groff, lacking, run, spawn, write
from support.sites import Site, page

from refer_core.styles import find_style

DOCS = ROOT / "docs"
PAPERS = (DOCS / "examples/paper/papers.ref").read_text("utf-8")


def blocks(path):
    """The language, caption and text of each block of code."""
    text = path.read_text("utf-8")
    if path.suffix == ".md":
        return re.findall(r'(?ms)^```(\w*)(?: title="(.*?)")?\n(.*?)^```$', text)
    found = re.findall(
        r"(?m)^\.\. code-block:: ?(\w*)\n(?:   :caption: (.*)\n)?((?:   .*\n|\n)*)", text
    )
    return [
        (language, caption, textwrap.dedent(body).strip("\n") + "\n")
        for language, caption, body in found
    ]


def rows(name, number=0):
    """The cells of one CSV table of a page, without their markup."""
    tables = re.findall(r":delim: (.)\n\n((?:   .*\n)+)", (DOCS / name).read_text("utf-8"))
    delimiter, table = tables[number]
    return [
        [re.sub(r"^``(.*)``$|^\\", r"\1", cell.strip()) for cell in line.split(f" {delimiter} ")]
        for line in table.splitlines()
    ]


PAGES = [path for path in [ROOT / "README.md", *sorted(DOCS.glob("*.rst"))] if blocks(path)]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_the_commands_print_what_is_shown(path, monkeypatch):
    monkeypatch.setenv("PATH", os.path.dirname(CURRENT), prepend=os.pathsep)
    write({"papers.ref": PAPERS})
    for name in ("markdown_refer.py", "wide-fonts.sh", "paper/library.bib"):
        shutil.copy(DOCS / "examples" / name, ".")
    for language, caption, text in blocks(path):
        assert caption or language in ("console", "sh"), "an example that nothing runs"
        write({caption: text} if caption else {})
        for command, shown in re.findall(
            r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", text * (language == "console")
        ):
            if "groff" in command:
                groff("-ms", "-Tpdf")
            if "wide-fonts" in command and not os.path.isdir("/usr/share/fonts/type1/urw-base35"):
                lacking("Debian's fonts-urw-base35")
            if "pdftotext" in command and not shutil.which("pdftotext"):
                lacking("pdftotext")
            result = spawn("sh", "-c", f"exec 2>&1; {command}")
            # Where a line breaks, and which hyphen it has, changes with the release of each tool.
            assert result.text.replace("‐", "-").split() == shown.split()
            assert result.status == 0


@pytest.mark.parametrize(("expression", "result"), [row[2:] for row in rows("labels.rst")])
def test_the_table_of_label_operators(expression, result):
    ((_, _, record),) = blocks(DOCS / "labels.rst")
    write({"db": f"{record}\n{record}"})
    output = run("refer", stdin=f'.R1\nsort A+; label "{expression}"; bibliography db\n.R2\n').text
    assert re.findall(r"\.ds \[F (.*)", output)[1] == result


def test_the_table_of_forms():
    sphinx, pandoc, shown = zip(*rows("citations.rst"), strict=True)
    library = (DOCS / "examples/paper/library.bib").read_text("utf-8")
    site = Site({"index.rst": page("Top", "\n\n".join(sphinx)), "db": library}, refer_style="apa")
    assert [x.replace("\xa0", " ") for x in site.build().paragraphs()] == list(shown)
    text = Pandoc(CURRENT).text("\n\n".join(pandoc), "-Mrefer-style=apa", database="source/db")
    assert text.replace("\xa0", " ").split("\n\n")[: len(shown)] == list(shown)


@pytest.mark.parametrize(
    ("style", "shown"), [(row[0], row[1]) for row in rows("styles.rst", 1)[:6]]
)
def test_the_table_of_styles(style, shown):
    site = Site(
        {"index.rst": page("Top", ":refer:`knuth84; texbook; aho`"), "db": PAPERS},
        refer_style=style,
    )
    assert site.build("text").read("index.txt").split("\n")[3] == shown


#: The style of each case that does not use Chicago's notes, by a word of the case's name.
OTHER_STYLES = {
    "ibid": "chicago-notes-bibliography-subsequent-ibid",
    "Nature": "nature",
    "MLA": "modern-language-association",
}


@pytest.mark.parametrize(("case", "typed", "theirs", "ours"), rows("pandoc.rst", 1))
def test_the_table_of_differences_from_citeproc(case, typed, theirs, ours):
    styles = [style for word, style in OTHER_STYLES.items() if word in case]
    options = [
        f"--csl={find_style(styles[0] if styles else 'chicago-notes-bibliography')}",
        f"--bibliography={DOCS / 'examples/paper/library.bib'}",
        *(f"-M{setting}" for setting in re.findall("``(.*)``", case)),
        "--wrap=none",
        "-tplain",
    ]
    their_text, our_text = (
        spawn(CURRENT, how, *options, stdin=typed).text for how in ("--citeproc", "-Fpandoc-refer")
    )
    assert theirs in their_text
    assert our_text == their_text.replace(theirs, ours)


def test_the_demo(monkeypatch):
    monkeypatch.setenv("PATH", os.path.dirname(CURRENT), prepend=os.pathsep)
    result = spawn("sh", DOCS / "examples/demo.sh", "demo")
    assert (result.status, result.errors) == (0, "")
    for name in ("paper.troff", "sphinx/index.html", "pandoc.html"):
        text = " ".join(re.sub("<[^>]*>", "", Path("demo", name).read_text("utf-8")).split())
        assert "(Knuth, 1984a, 1984b)" in text
        assert "Kernighan, B. W., &" in text


@pytest.mark.parametrize(("line", "shown"), [row[1:] for row in rows("recipes.rst")])
def test_the_table_in_place_of_a_pybtex_style(line, shown):
    names = "One Two Three Four Five Six Seven".split()  # noqa: SIM905
    authors = " and ".join(f"{name}, {'ABCDEFG'[n]}" for n, name in enumerate(names))
    name, _, value = line.partition(" = ")
    files = {
        "index.rst": page("Top", ":cite:`crowd`\n\n.. bibliography::"),
        "db": f"@book{{crowd, author={{{authors}}}, title={{T}}, year=2001}}",
    }
    site = Site(files, extensions=["sphinx_refer.bibtex"], **{name: value.strip('"')}).build()
    (mark,), (entry,) = site.marks(), site.entries()
    assert f"{mark} {entry.removeprefix(mark).strip()}".startswith(shown)
