"""Under a CSL style, a work prints the same before and after any conversion."""

from pathlib import Path
from random import Random

import pytest
from support.programs import run, write

from refer_core import ListRequest, Options, resolve

WORDS = """a new dinosaur from of the and Spain Cinctorres From The Ponds DNA mRNA p53 Émile O'Neil
    I A E. coli U.S. (Spain) marshes: Why? so. long-term Anglo-Saxon 1984""".split()  # noqa: SIM905
#: A chapter in each format. Its number, and its two titles, are to be filled in.
SOURCES = {
    "a.bib": "@incollection{kNUMBER, author = {Ash, Ann}, title = {TITLE {Bayes}}, "
    "booktitle = {BOOK}, publisher = {Stone}, pages = {1--9}, year = NUMBER}\n",
    "a.ris": "TY  - CHAP\nAU  - Ash, Ann\nTI  - TITLE\nT2  - BOOK\nPB  - Stone\nSP  - 1\nEP  - 9\n"
    "PY  - NUMBER\nER  - \n",
    "a.enw": "%0 Book Section\n%A Ash, Ann\n%T TITLE\n%B BOOK\n%I Stone\n%P 1-9\n%D NUMBER\n\n",
    "a.nbib": "PMID- NUMBER\nFAU - Ash, Ann\nTI  - TITLE\nJT  - BOOK\nVI  - 7\nDP  - NUMBER\n\n",
    "a.json": '{"id": "kNUMBER", "type": "chapter", "author": [{"family": "Ash", "given": "Ann"}],'
    '"title": "TITLE", "container-title": "BOOK", "issued": {"date-parts": [[NUMBER]]}}\n',
    "a.yaml": "- {id: kNUMBER, type: book, author: [{family: Ash}], issued: NUMBER,\n"
    '  title: "TITLE", collection-title: "BOOK"}\n',
    "a.ref": "%A Ann Ash\n%T TITLE\n%B BOOK\n%I Stone\n%P 1-9\n%D NUMBER\n\n",
}
TARGETS = {"bibtex": "b.bib", "csl-json": "b.json", "refer": "b.ref"}
STYLES = ("apa", "chicago-author-date", "ieee")


def library_of(source, rng):
    def title():
        return f"On {' '.join(rng.choices(WORDS, k=rng.randint(1, 8)))} now"

    return "".join(
        SOURCES[source]
        .replace("NUMBER", str(year))
        .replace("TITLE", title())
        .replace("BOOK", title())
        for year in range(1900, 2020, 3)
    )


def printed(library):
    lists = [ListRequest(everything=True, style=style) for style in STYLES]
    found = resolve(lists, Options(databases=[library]))
    return ["".join(run.text for run in x.runs) for each in found.lists.values() for x in each]


@pytest.mark.slow
@pytest.mark.parametrize("source", SOURCES)
def test_every_pair_of_formats(source):
    write({source: library_of(source, Random(source))})
    before = printed(source)
    assert len(before) == 40 * len(STYLES)
    for kind, target in TARGETS.items():
        write({target: run("refer-db", "convert", "--to", kind, source).output})
        run("refer-db", "add", f"added-{target}", source)
        assert (kind, printed(target)) == (kind, printed(f"added-{target}")) == (kind, before)


def test_the_names_in_a_title_from_ris_keep_their_capitals():
    title = "A new dinosaur from Cinctorres (Spain): a review"
    write({"a.ris": f"TY  - JOUR\nAU  - Ash, Ann\nTI  - {title}\nER  - \n"})
    run("refer-db", "add", "b.bib", "a.ris")
    assert "{A new dinosaur from {Cinctorres} ({Spain}): a review}" in Path("b.bib").read_text()
    assert title.replace(": a", ": A") in printed("b.bib")[0]  # That capital is APA's.


def test_a_thesis_gains_no_degree():
    write({"a.ris": "TY  - THES\nAU  - Ash, Ann\nTI  - Ponds\nPB  - Fen College\nER  - \n"})
    run("refer-db", "add", "b.bib", "a.ris")
    run("refer-db", "convert", "--to=bibtex", "-oc.bib", "a.ris")
    assert printed("a.ris") == printed("b.bib") == printed("c.bib")
    submitted = run("refer-db", "convert", "--to=bibtex", "--for-submission", "a.ris").text
    assert ("@phdthesis{" in submitted, "type = {Thesis}" in submitted) == (True, True)
