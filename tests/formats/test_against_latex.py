"""We lose no capital that BibTeX keeps, and no field that biblatex prints."""

import re
import shutil
from pathlib import Path

import pytest
from formats import apa_examples
from support.biblatex import entries_by_biblatex
from support.programs import corpus_libraries, lacking, run, spawn, write

from refer_core import Place, text_of
from refer_core.library.formats.bibtex.reader import work_from_bibtex
from refer_core.library.formats.bibtex.writer import entry_text
from refer_core.library.formats.latex.reader import LatexReader
from refer_core.library.formats.loading import load_database
from refer_core.sources.source_file import SourceFile
from refer_core.works.capitals import in_sentence_case

TITLES = """ENTRY {title} {} {}
FUNCTION {show} {title "t" change.case$ write$ newline$}
READ
ITERATE {show}
"""


def works_in(path):
    database = load_database(SourceFile(Place(str(path)), path.read_bytes()))
    return [record.work for record in database.records()]


@pytest.mark.parametrize("path", corpus_libraries())
def test_sentence_case_keeps_each_capital_that_bibtex_does(path):
    works = [work for work in works_in(path) if "title" in work.source_fields]
    entries = (entry_text("misc", f"k{n}", x.source_fields) for n, x in enumerate(works))
    aux = "\\citation{*}\n\\bibdata{a}\n\\bibstyle{titles}\n"
    write({"a.bib": "".join(entries), "titles.bst": TITLES, "a.aux": aux})
    spawn(shutil.which("bibtex") or lacking("BibTeX"), "a")
    titles = Path("a.bbl").read_text("utf-8").replace("\n  ", " ").splitlines()
    lost = {}
    for work, title in zip(works, titles, strict=True):
        kept = re.findall(r"\b[A-Z]\w*", text_of(LatexReader().read(title)))
        ours = re.findall(r"\b[A-Z]\w*", text_of(in_sentence_case(work)["title"]))
        lost[work.key] = set(map(str.lower, kept)) - set(map(str.lower, ours))
    assert {key: words for key, words in lost.items() if words} == {}


#: The fields that biblatex prints, and that we mean to leave out.
LEFT_OUT = {"eprintclass"}  # It is arXiv's subject, which no other style prints.


@pytest.mark.slow
@pytest.mark.parametrize("path", corpus_libraries())
def test_each_field_that_biblatex_prints_is_in_the_work_or_named_by_check(path):
    works = works_in(path)
    # biblatex prints a field of a type if an entry reads otherwise without it.
    samples = {(x.source_type, name): x.source_fields for x in works for name in x.source_fields}
    library = "".join(
        entry_text(kind, f"with{n}", fields) + entry_text(kind, f"less{n}", without(fields, name))
        for n, ((kind, name), fields) in enumerate(samples.items())
    )
    texts = entries_by_biblatex(library, ["*"], "authortitle,dashed=false")
    # biber skips an entry that has a name such as `Tremblay,, Gilles`.
    printed = {x for n, x in enumerate(samples) if texts.get(f"with{n}") != texts.get(f"less{n}")}
    assert len(printed) > 15
    findings = run("refer-db", "check", path).text
    lost = [
        f"{work.key} {name}"
        for work in works
        for name, value in work.source_fields.items()
        if value and (work.source_type, name) in printed and name not in LEFT_OUT
        if facts(work, work.source_fields) == facts(work, without(work.source_fields, name))
        if value not in map(work.plain, work.texts)  # Another field may say the same.
        if f"{work.key}: BibLaTeX prints the field {name}," not in findings
    ]
    assert lost == []


def without(fields, name):
    return {each: value for each, value in fields.items() if each != name}


def facts(work, fields):
    return work_from_bibtex(work.source_type, work.key, fields, LatexReader()).printable_facts()


#: The entries that differ, by the main reason.
DIFFERENT = {
    "CSL has a reprint's year, and not its place": "10.1:11 10.3:43 10.3:44",
    "the style's file prints no such date or fact": "10.1:14 10.1:17 10.3:49 10.4:55c 10.8:74",
    "we print what was typed": "10.2:24 10.2:30b 10.3:44r 10.4:52 10.4:58",
    "the style's file repeats a publisher who is the author": "10.2:32a 10.2:32b 10.4:59",
    "a field or an annotation is biblatex-apa's own": "10.4:56 10.7:67 10.7:67r 10.7:69 10.7:69r",
    "the same, in an app": "10.10:79 10.10:80",
    "biblatex-apa has other words for a type": "10.6:65",
}


@pytest.mark.slow
def test_the_examples_of_apas_manual():
    if not apa_examples.LIBRARY.exists():
        pytest.skip("no documentation of biblatex-apa")
    pairs = apa_examples.compared()
    different = [x for x, pair in pairs.items() if len(set(map(apa_examples.words, pair))) > 1]
    assert (len(pairs), sorted(different)) == (123, sorted(" ".join(DIFFERENT.values()).split()))
