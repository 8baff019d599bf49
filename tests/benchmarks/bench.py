"""Times us beside our peers: `make bench`, or `make bench ROWS="paper thesis"`.

The row `growth` runs only when it is named, since it makes a library of a million records.
"""

import compileall
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from functools import partial
from pathlib import Path

from editor import FRONT_MATTER, completing
from timing import in_turn, once
from workload import PROSE, sphinx_project

from refer_core.styles import find_style

ROOT = Path(__file__).parents[2]
WORK = ROOT / "build" / "bench"
SIZES = {
    "paper": (200, 30),
    "thesis": (10_000, 500),
    "library": (100_000, 2_000),
    "million": (1_000_000, 20_000),
}
PANDOC = str(Path(importlib.util.find_spec("pypandoc").origin).with_name("files") / "pandoc")
PEER = "sphinx-peer"
SORTED = '.R1\nsort A+; label "{}"; reverse A1\nbibliography refs.ref\n.R2\n'


def gnu(name):
    for folder in os.get_exec_path():
        path = shutil.which(name, path=folder)
        if path and subprocess.run(
            [path, "-v"], capture_output=True, check=False
        ).stdout.startswith(b"GNU"):
            return path
    raise SystemExit(f"GNU {name} is not on PATH; install groff")


def workload(size):
    folder = WORK / size
    if not (folder / "sphinx-typed").exists():
        subprocess.run(
            [
                sys.executable,
                Path(__file__).with_name("workload.py"),
                folder,
                *map(str, SIZES[size]),
            ],
            check=True,
        )
    return folder


def variant(size, name, records=lambda line: line, document=lambda text: text):
    """A copy of a workload's troff files, changed."""
    source, folder = workload(size), WORK / f"{size}-{name}"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    with (
        (source / "refs.ref").open() as old,
        (folder / "refs.ref").open("w", encoding="utf-8") as new,
    ):
        new.writelines(map(records, old))
    (folder / "doc.ms").write_text(document((source / "doc.ms").read_text()), "utf-8")
    return folder


def without_line_numbers(output):
    """Later releases of groff write other `.lf` lines."""
    return re.sub(rb"(?m)^\.lf .*\n", b"", output)


def against_gnu(folder, theirs=None, agree=without_line_numbers):
    ours, peer = in_turn(
        partial(once, folder, ["refer", "--strict", "doc.ms"]),
        partial(once, theirs or folder, [gnu("refer"), "doc.ms"]),
    )
    assert agree(ours.output) == agree(peer.output)
    return ours, peer


def paper():
    folder = workload("paper")
    ours, peer = in_turn(
        partial(once, folder, ["refer", "doc.ms"]),
        partial(once, folder, [sys.executable, "-c", "import re"]),
    )
    assert without_line_numbers(ours.output) == without_line_numbers(
        once(folder, [gnu("refer"), "doc.ms"]).output
    )
    return ours, peer


def indexed(our_indexer="indxbib"):
    folders = variant("library", "our-index"), variant("library", "gnu-index")
    for folder, program in zip(folders, (our_indexer, gnu("indxbib")), strict=True):
        once(folder, [program, "refs.ref"])
    return against_gnu(*folders)


def indexing():
    folder = variant("library", "our-index")
    return in_turn(*(partial(once, folder, [x, "refs.ref"]) for x in ("indxbib", gnu("indxbib"))))


def accented():
    """Most lines get an accent, which GNU refer garbles in sort keys; so compare the pages."""

    def accent(line):
        return re.sub("^(%[AT] .*?|%J .*?) ", "\\1 é ", line)

    return against_gnu(
        variant("thesis", "accented", accent),
        agree=lambda output: sorted(re.findall(rb"\[P .*", output)),
    )


def through_pandoc(database):
    folder = workload("thesis")
    ours, peer = in_turn(
        partial(
            once,
            folder,
            [
                PANDOC,
                "--filter=pandoc-refer",
                f"-Mrefer-databases={database}",
                "-Mrefer-strict",
                "refer.md",
            ],
        ),
        partial(once, folder, [PANDOC, "--citeproc", "citeproc.md"]),
    )
    assert ours.output.count(b"csl-entry") == peer.output.count(b"csl-entry") > 0
    return ours, peer


def by_key(size, count, *options):
    """The first `count` citations of a workload, in the very file that `--citeproc` is given."""
    folder = workload(size)
    paragraphs = (folder / "citeproc.md").read_text().split("\n\n")
    (folder / "keys.md").write_text("\n\n".join(paragraphs[: count + 1]))
    ours, peer = in_turn(
        *(
            partial(once, folder, [PANDOC, *how, *options, "keys.md"])
            for how in (["--filter=pandoc-refer", "-Mrefer-strict"], ["--citeproc"])
        )
    )
    assert ours.output.count(b"csl-entry") == peer.output.count(b"csl-entry") > 0
    return ours, peer


def thesis_in(style):
    return by_key("thesis", 500, f"--csl={find_style(style)}")


def ten_times_the_citations():
    """5,000 works of the thesis's library in APA, against 500."""
    folder = workload("thesis")
    options = "--filter=pandoc-refer", "--bibliography=refs.bib", f"--csl={find_style('apa')}"
    for count in (5000, 500):
        paragraphs = (f"{PROSE} [@k{number}].\n\n" for number in range(count))
        (folder / f"{count}.md").write_text("".join(paragraphs))
    many, few = in_turn(
        *(partial(once, folder, [PANDOC, *options, f"{n}.md"]) for n in (5000, 500))
    )
    assert many.output.count(b"csl-entry") == 10 * few.output.count(b"csl-entry") == 5000
    return many, few


def everyday_library(folder):
    """Write `refs.bib`, which is real if the corpus is beside the checkout; return some keys."""
    folder.mkdir(parents=True, exist_ok=True)
    real = [ROOT.parent / f"shared/corpus/bib-{name}/refs.bib" for name in ("xclim", "ott")]
    files = real if all(map(Path.exists, real)) else [workload("paper") / "refs.bib"]
    library = "\n".join(file.read_text("utf-8") for file in files)
    (folder / "refs.bib").write_text(library, "utf-8")
    return re.findall(r"(?im)^@article\{(\w+),", library)


def everyday_paper(style):
    """30 citations."""
    folder = WORK / "everyday"
    keys = everyday_library(folder)
    paragraphs = [f"{PROSE} [@{key}].\n\n" for key in keys[:: len(keys) // 30][:30]]
    (folder / "paper.md").write_text("".join(paragraphs))
    return beside_citeproc(folder, "refs.bib", style, "paper.md", entries=30)


def beside_citeproc(folder, library, style, *options, entries=0):
    options = f"--bibliography={library}", f"--csl={find_style(style)}", *options
    hows = ["--filter=pandoc-refer", "-Mrefer-strict"], ["--citeproc"]
    ours, peer = in_turn(*(partial(once, folder, [PANDOC, *how, *options]) for how in hows))
    assert ours.output.count(b"csl-entry") == peer.output.count(b"csl-entry") == entries
    return ours, peer


def one_work():
    """One citation of a library of one work, beside a Python filter that changes nothing."""
    folder = WORK / "one-work"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "refs.bib").write_text("@book{a, author={Ann Moss}, title={Ferns}, year=2011}")
    (folder / "paper.md").write_text(f"{PROSE} [@a].")
    (folder / "idle.py").write_text("import json, sys\nprint(json.dumps(json.load(sys.stdin)))")
    options = "--bibliography=refs.bib", f"--csl={find_style('ieee')}", "paper.md"
    commands = ([PANDOC, "--filter", each, *options] for each in ("pandoc-refer", "idle.py"))
    ours, peer = in_turn(*(partial(once, folder, command) for command in commands))
    assert ours.output.count(b"csl-entry") == 1
    return ours, peer


def exported_as(ending, *writer):
    """30 keys of the thesis's library in APA, as pandoc writes that in another format."""
    folder, library = workload("thesis"), f"refs.{ending}"
    if not (folder / library).exists():
        once(folder, [PANDOC, "refs.bib", *writer, "-o", library])
    (folder / "30.md").write_text("".join(f"{PROSE} [@k{n * 331}].\n\n" for n in range(30)))
    return beside_citeproc(folder, library, "apa", "30.md", entries=30)


def book_to_docx(style):
    """300,000 words, with 1,000 citations of 200 works."""
    folder = workload("paper")
    paragraphs = (f"{f'{PROSE}. ' * 19}{PROSE} [@k{n * 7 % 200}].\n\n" for n in range(1000))
    (folder / "book.md").write_text("".join(paragraphs))
    return beside_citeproc(folder, "refs.bib", style, "book.md", "-o", "book.docx")


def from_word():
    """The thesis comes back from Word, beside pandoc's own reading of its fields."""
    folder = workload("thesis")
    once(folder, [PANDOC, "-Fpandoc-refer", "-Mrefer-word-fields", "citeproc.md", "-o", "t.docx"])
    os.environ["PATH"] = os.path.dirname(PANDOC) + os.pathsep + os.environ["PATH"]
    ours, peer = in_turn(
        partial(once, folder, ["refer-db", "from-word", "refs.bib", "t.docx"]),
        partial(once, folder, [PANDOC, "-fdocx+citations", "-tmarkdown", "t.docx"]),
    )
    assert ours.output.count(b"[@") == peer.output.count(b"[@") == SIZES["thesis"][1]
    return ours, peer


def finding_a_style():
    commands = ["refer-db", "styles", "nature"], [sys.executable, "-c", "import re"]
    return in_turn(*(partial(once, workload("paper"), command) for command in commands))


def quarto_book(style):
    """20 chapters of 3,000 words and 12 citations each, as HTML."""
    folders = WORK / "book-ours", WORK / "book-quarto"
    names = ["index.qmd", *(f"c{number}.qmd" for number in range(1, 20))]
    for folder, filters in zip(folders, ("[refer]", "[]"), strict=True):
        keys = everyday_library(folder)
        for number, name in enumerate(names):
            cited = (keys[(12 * number + n) * 7 % len(keys)] for n in range(12))
            text = "".join(f"{f'{PROSE}. ' * 16}{PROSE} [@{key}].\n\n" for key in cited)
            (folder / name).write_text(f"# Chapter {number}\n\n{text}")
        (folder / "refs.qmd").write_text("# References {.unnumbered}\n\n::: {#refs}\n:::\n")
        shutil.copy(find_style(style), folder)
        (folder / "_quarto.yml").write_text(
            f"project: {{type: book}}\nbook: {{title: T, chapters: {[*names, 'refs.qmd']}}}\n"
            f"bibliography: refs.bib\ncsl: {style}.csl\nfilters: {filters}\n"
        )
    once(folders[0], ["pandoc-refer", "--quarto-extension"])
    measures = in_turn(*(partial(once, x, ["quarto", "render", "--quiet"]) for x in folders))
    ours, peer = ((x / "_book/refs.html").read_bytes().count(b'"csl-entry"') for x in folders)
    assert ours == peer > 0
    return measures


def similar_keys():
    """Keys that share their first six letters, which is all that a keyword search compares."""
    folder = WORK / "similar"
    folder.mkdir(parents=True, exist_ok=True)
    keys = [f"zhang2020w{number}x" for number in range(600)]
    entry = "@article{%s, author={Zhang, Wei}, title={Work %d}, journal={J}, year=2020}\n"
    (folder / "refs.bib").write_text("".join(entry % (key, n) for n, key in enumerate(keys)))
    (folder / "doc.ms").write_text("".join(f"Text\n.[\n{key}\n.]\n" for key in keys))
    ours, peer = in_turn(
        partial(once, folder, ["refer", "--strict", "-p", "refs.bib", "doc.ms"]),
        partial(once, folder, [sys.executable, "-c", "import re"]),
    )
    assert ours.output.count(b".][ ") == len(keys)
    return ours, peer


def from_bibtex():
    folder = workload("thesis")
    text = (folder / "doc.ms").read_text()
    (folder / "bibtex.ms").write_text(text.replace("refs.ref", "refs.bib"))
    ours, peer = in_turn(
        partial(once, folder, ["refer", "--strict", "bibtex.ms"]),
        partial(once, folder, [PANDOC, "--citeproc", "citeproc.md"]),
    )
    assert ours.output.count(b".][ ") == peer.output.count(b"csl-entry")
    return ours, peer


def through_sphinx(ours="sphinx-refer", peer="sphinx-bare", *, edit=False):
    folder = workload("thesis")

    def build(project):
        if edit:
            with (folder / project / "p7.rst").open("a") as page:
                page.write("One more line.\n")
        else:
            shutil.rmtree(folder / f"{project}-out", ignore_errors=True)
        return once(folder, ["sphinx-build", "-qW", project, f"{project}-out"])

    runs = [partial(build, project) for project in (ours, peer)]
    for run in runs if edit else ():
        run()
    measures = in_turn(*runs)
    pages = (folder / f"{ours}-out").glob("p*.html")
    assert sum(page.read_text("utf-8").count("refer-mark") for page in pages) == SIZES["thesis"][1]
    return measures


def completion(size, *, first):
    folder = WORK / f"{size}-editor"
    (folder / ".git").mkdir(parents=True, exist_ok=True)  # It is a project of its own.
    (folder / "doc.md").write_text(FRONT_MATTER)
    if not (folder / "refs.bib").exists():
        shutil.copy(workload(size) / "refs.bib", folder)

    def measure(*command):
        return completing(folder, command)[0 if first else 1]

    return in_turn(partial(measure, "refer-lsp"), partial(measure, "panache", "lsp"))


def lint():
    """The thesis, with 1,000 pages."""
    folder = WORK / "lint"
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(workload("thesis") / "refs.bib", folder)
    marks = [f":cite:p:`k{number}`" for number in range(3000)]
    conf = "extensions = ['sphinx_refer.bibtex']\nbibtex_bibfiles = ['../refs.bib']\n"
    sphinx_project(folder / "docs", conf, marks, ".. bibliography::", pages=1000)
    (folder / ".git").mkdir(exist_ok=True)
    shutil.rmtree(folder / "out", ignore_errors=True)
    # As HTML it takes minutes, since each page's sidebar lists all the others.
    commands = ["refer-db", "lint", "docs"], ["sphinx-build", "-qW", "-btext", "docs", "out"]
    return [once(folder, command) for command in commands]


#: Each row's peer, the ratio that we aim to stay under, and how it is measured.
ROWS = {
    "paper": ("python -c 'import re'", 2, paper),
    "thesis": ("GNU refer", 0.33, lambda: against_gnu(workload("thesis"))),
    "library": ("GNU refer", 0.05, lambda: against_gnu(workload("library"))),
    "indexed": ("GNU refer", 1.5, indexed),
    "sorted": (
        "GNU refer",
        2,
        lambda: against_gnu(
            variant("library", "sorted", document=lambda _: SORTED.format("A.n D.y%a*"))
        ),
    ),
    "pandoc": ("pandoc --citeproc", 0.4, partial(through_pandoc, "refs.ref")),
    "bibtex": ("pandoc --citeproc", 1, from_bibtex),
    "bibtex-pandoc": ("pandoc --citeproc", 0.6, partial(through_pandoc, "refs.bib")),
    "few-keys": ("pandoc --citeproc", 0.25, partial(by_key, "thesis", 30)),
    "few-keys-large": ("pandoc --citeproc", 0.06, partial(by_key, "library", 30)),
    "similar-keys": ("python -c 'import re'", 8, similar_keys),
    "apa": ("pandoc --citeproc", 0.65, partial(everyday_paper, "apa")),
    "ieee": ("pandoc --citeproc", 0.8, partial(everyday_paper, "ieee")),
    "one-work": ("an idle filter", None, one_work),
    "json": ("pandoc --citeproc", 0.5, partial(exported_as, "json", "-tcsljson")),
    "yaml": ("pandoc --citeproc", 0.35, partial(exported_as, "yaml", "-s", "-tmarkdown")),
    "book-ieee": ("pandoc --citeproc", 1, partial(book_to_docx, "ieee")),
    "book-apa": ("pandoc --citeproc", 1, partial(book_to_docx, "apa")),
    "from-word": ("pandoc alone", None, from_word),
    "styles": ("python -c 'import re'", None, finding_a_style),
    "pandoc-ieee": ("pandoc --citeproc", 0.55, partial(thesis_in, "ieee")),
    "pandoc-apa": ("pandoc --citeproc", 0.3, partial(thesis_in, "apa")),
    "apa-growth": ("a tenth of it", 10, ten_times_the_citations),
    "quarto-ieee": ("Quarto alone", 1.15, partial(quarto_book, "ieee")),
    "quarto-apa": ("Quarto alone", 1.15, partial(quarto_book, "apa")),
    "sphinx": ("no citations", 1.4, through_sphinx),
    "sphinx-typed": ("typed citations", None, partial(through_sphinx, peer="sphinx-typed")),
    "sphinx-ieee": ("sphinxcontrib-bibtex", 0.5, partial(through_sphinx, "sphinx-ieee", PEER)),
    "drop-in": ("sphinxcontrib-bibtex", 0.33, partial(through_sphinx, "sphinx-drop-in", PEER)),
    "sphinx-edit": ("no citations", 1.5, partial(through_sphinx, edit=True)),
    "lint": ("sphinx-build", 0.1, lint),
    "first-offer": ("panache", 1, partial(completion, "thesis", first=True)),
    "next-offer": ("panache", 0.2, partial(completion, "thesis", first=False)),
    "first-offer-large": ("panache", 1, partial(completion, "library", first=True)),
    "next-offer-large": ("panache", 0.2, partial(completion, "library", first=False)),
    "accented": ("GNU refer", None, accented),
    "one-citation": (
        "GNU refer",
        None,
        lambda: against_gnu(
            variant("library", "one", document=lambda text: text.partition(".]\n")[0] + ".]\n")
        ),
    ),
    "gnu-index": ("GNU refer", None, lambda: indexed(gnu("indxbib"))),
    "indexing": ("GNU indxbib", 8, indexing),
}


def growth():
    """Ten times the records and the citations, for the work that could grow faster than that."""
    per_page = partial(re.sub, r"((?:.*\n){50})", "\\1.[\n$LIST$\n.]\n")
    works = {
        "citations": (lambda text: text, ["refer", "doc.ms"]),
        "@ labels": (lambda _: SORTED.format("@ D.y%a*"), ["refer", "doc.ms"]),
        "list per page": (
            lambda text: text[: text.index(".PP")] + per_page(text[text.index(".PP") :]),
            ["refer", "doc.ms"],
        ),
        "lookbib": (
            lambda text: "".join(re.findall(r"\.\[\n(.*\n)", text)),
            ["lookbib", "refs.ref"],
        ),
        "indxbib": (lambda text: text, ["indxbib", "refs.ref"]),
    }
    for name, (document, command) in works.items():
        folders = [variant(size, "growth", document=document) for size in ("library", "million")]
        small, large = in_turn(*(partial(once, x, command, "doc.ms", keep=False) for x in folders))
        print(
            f"{name:14} {small[0]:6.1f} s to {large[0]:6.1f} s ({large[0] / small[0]:4.1f}x), "
            f"{small[1]:5.0f} MB to {large[1]:5.0f} MB"
        )


def row(name):
    peer_name, limit, measure = ROWS[name]
    ours, peer = measure()
    ratio = ours.seconds / peer.seconds
    verdict = "" if limit is None else f"{'within' if ratio <= limit else 'OVER'} {limit}x"
    print(
        f"{name:17} {ours.seconds:7.3f} s {ours.megabytes:4.0f} MB | {peer_name:22} "
        f"{peer.seconds:7.3f} s {peer.megabytes:4.0f} MB | {ratio:6.3f}x {verdict}"
    )


if __name__ == "__main__":
    os.environ["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    names = sys.argv[1:] or list(ROWS)
    if unknown := set(names) - {*ROWS, "growth"}:
        sys.exit(f"no such row: {', '.join(unknown)}; choose from {', '.join(ROWS)}, growth")
    for package in ("refer_core", "sphinx_refer", "pandoc_refer"):
        compileall.compile_dir(ROOT / package, quiet=1)  # As pip does when it installs them.
    if len(names) == 1:
        growth() if names == ["growth"] else row(names[0])
        sys.exit()
    for name in names:  # Each in a process of its own, which starts small.
        subprocess.run([sys.executable, __file__, name], check=True)
