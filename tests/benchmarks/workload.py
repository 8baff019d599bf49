"""Write one synthetic library, and the same citations of it for every tool under comparison.

    workload.py DIR RECORDS CITATIONS [SEED]

DIR/refs.ref, refs.bib        the library, as a refer database and as BibTeX
DIR/doc.ms                    keyword citations for refer
DIR/refer.md, citeproc.md     for pandoc-refer, and for pandoc --citeproc
DIR/sphinx-refer/, sphinx-bare/   50-page Sphinx projects; bare cites nothing
DIR/sphinx-ieee/, sphinx-drop-in/, sphinx-peer/   the same by key; the peer is sphinxcontrib-bibtex

Words follow a Zipf distribution, and every citation (author, title word, year) finds one record.
"""

import itertools
import random
import sys
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

PAGES = 50
PROSE = "The method was described in some detail, and has been in wide use ever since"
COMMANDS = 'sort A+; label "A.n D.y%a*"; bracket-label " [" "]" ", "; reverse A1'


class Paper(NamedTuple):
    key: str
    authors: list[tuple[str, str]]
    title: list[str]
    journal: str
    year: int
    volume: int
    page: int


def vocabulary(rng: random.Random, size: int) -> list[str]:
    syllables = [c + v for c in "bcdfghklmnprstvz" for v in "aeiou"]
    words: dict[str, None] = {}
    while len(words) < size:
        words["".join(rng.choices(syllables, k=rng.randint(3, 5)))] = None
    return list(words)


def library(rng: random.Random, size: int) -> list[Paper]:
    words = vocabulary(rng, 30_000)
    zipf = list(itertools.accumulate(1 / rank for rank in range(10, 30_010)))
    surnames = [w.title() for w in vocabulary(rng, max(50, size // 3))]
    given = [w.title() for w in vocabulary(rng, 500)]
    journals = [f"Journal of {w.title()}" for w in vocabulary(rng, 200)]
    return [
        Paper(
            f"k{number}",
            [(rng.choice(given), rng.choice(surnames)) for _ in range(rng.randint(1, 4))],
            rng.choices(words, cum_weights=zipf, k=rng.randint(5, 11)),
            rng.choice(journals),
            rng.randint(1950, 2025),
            rng.randint(1, 90),
            rng.randint(1, 900),
        )
        for number in range(size)
    ]


def citations(rng: random.Random, papers: list[Paper], count: int) -> list[tuple[str, list[str]]]:
    stems = defaultdict(set)
    for paper in papers:
        for word in itertools.chain(*paper.authors, paper.title, paper.journal.split()):
            stems[word.lower()[:6]].add(paper.key)
    found: list[tuple[str, list[str]]] = []
    while len(found) < count:
        paper = rng.choice(papers)
        author, word = paper.authors[0][1].lower(), rng.choice(paper.title)
        if len(stems[author[:6]] & stems[word[:6]]) == 1:
            found.append((paper.key, [author, word, str(paper.year)]))
    return found


def as_refer(p: Paper) -> str:
    authors = "".join(f"%A {given} {family}\n" for given, family in p.authors)
    return (
        f"{authors}%T {' '.join(p.title).capitalize()}\n%J {p.journal}\n"
        f"%V {p.volume}\n%P {p.page}-{p.page + 12}\n%D {p.year}\n\n"
    )


def as_bibtex(p: Paper) -> str:
    authors = " and ".join(f"{family}, {given}" for given, family in p.authors)
    return (
        f"@article{{{p.key},\n  author = {{{authors}}},\n"
        f"  title = {{{' '.join(p.title).capitalize()}}},\n  journal = {{{p.journal}}},\n"
        f"  volume = {{{p.volume}}},\n  pages = {{{p.page}--{p.page + 12}}},\n"
        f"  year = {{{p.year}}}\n}}\n\n"
    )


def as_rst(p: Paper) -> str:
    """An entry that is typed out, as one of reStructuredText's own citations."""
    authors = ", ".join(f"{family}, {given}" for given, family in p.authors)
    return (
        f".. [{p.key}] {authors}, “{' '.join(p.title).capitalize()},” *{p.journal}*, "
        f"vol. {p.volume}, pp. {p.page}–{p.page + 12}, {p.year}.\n"
    )


def sphinx_project(
    folder: Path, conf: str, marks: list[str], listing: str, pages: int = PAGES
) -> None:
    folder.mkdir(exist_ok=True)
    (folder / "conf.py").write_text(conf)
    toctree = "".join(f"   p{page}\n" for page in range(pages))
    (folder / "index.rst").write_text(f"Book\n====\n\n.. toctree::\n\n{toctree}   works\n")
    (folder / "works.rst").write_text(f"Works\n=====\n\n{listing}\n", "utf-8")
    for page in range(pages):
        body = "".join(f"{PROSE} {mark}.\n\n" for mark in marks[page::pages])
        (folder / f"p{page}.rst").write_text(f"Page {page}\n=========\n\n{body}")


def main(folder: Path, records: int, count: int, seed: int = 1) -> None:
    rng = random.Random(seed)
    papers = library(rng, records)
    cited = citations(rng, papers, count)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "refs.ref").write_text("".join(map(as_refer, papers)))
    (folder / "refs.bib").write_text("".join(map(as_bibtex, papers)))
    (folder / "doc.ms").write_text(
        f".R1\ndatabase refs.ref\n{COMMANDS}\n.R2\n"
        + "".join(f".PP\n{PROSE}\n.[\n{' '.join(words)}\n.]\n" for _, words in cited)
    )
    (folder / "refer.md").write_text(
        "---\nrefer-databases: [refs.ref]\nrefer-commands: |\n"
        f"  ```\n  {COMMANDS}\n  ```\n---\n\n"
        + "".join(f"{PROSE} [@find:{'-'.join(words)}].\n\n" for _, words in cited)
    )
    (folder / "citeproc.md").write_text(
        "---\nbibliography: refs.bib\n---\n\n"
        + "".join(f"{PROSE} [@{key}].\n\n" for key, _ in cited)
    )
    sphinx_project(
        folder / "sphinx-refer",
        "extensions = ['sphinx_refer']\nrefer_databases = ['../refs.ref']\n"
        f"refer_commands = {COMMANDS!r}\n",
        [f":refer:`{' '.join(words)}`" for _, words in cited],
        ".. refer-list::",
    )
    by_key = [f":cite:p:`{key}`" for key, _ in cited]
    for name, extension, style in (
        ("ieee", "sphinx_refer.bibtex", "ieee"),
        ("drop-in", "sphinx_refer.bibtex", "alpha"),
        ("peer", "sphinxcontrib.bibtex", "alpha"),
    ):
        conf = (
            f"extensions = [{extension!r}]\nbibtex_bibfiles = ['../refs.bib']\n"
            f"bibtex_default_style = {style!r}\nsuppress_warnings = ['bibtex']\n"
        )
        sphinx_project(folder / f"sphinx-{name}", conf, by_key, ".. bibliography::")
    sphinx_project(folder / "sphinx-bare", "", ["[1]"] * count, "None.")
    keys = dict.fromkeys(key for key, _ in cited)
    entries = "".join(as_rst(paper) for paper in papers if paper.key in keys)
    sphinx_project(folder / "sphinx-typed", "", [f"[{key}]_" for key, _ in cited], entries)


if __name__ == "__main__":
    if len(sys.argv) not in (4, 5):
        sys.exit(__doc__)
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
