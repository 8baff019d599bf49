"""Citing a work as `doi:…`, `arxiv:…` or `pmid:…`."""

import json
from pathlib import Path

import pytest
from support.front_ends import in_each_system, systems_that_lack
from support.pandocs import CURRENT, Pandoc
from support.programs import run, write

from refer_core import Citation, Group, Options, resolve

LIBRARY = r"""
@article{reply, title={A reply}, note={Comment on arXiv:1605.08386 and doi:10.1234/gone}}
@article{ferns, title={Ferns}, doi={10.1234/Fern\_1}, pmid={77}}
@misc{bogs, title={Bogs}, eprint={1605.08386v2}, archiveprefix={arXiv}}
@article{ticks, title={Ticks}, url={https://doi.org/10.1016/S0140-6736(20)30183-5}}
@incollection{part, title={Part}, doi={10.1234/whole}}
@book{whole, title={Whole}, doi={10.1234/whole}}
@book{one, title={One}, doi={10.1234/twice}}
@book{two, title={Two}, doi={10.1234/twice}}
@book{own, title={Own}, doi={10.1234/taken}}
@book{other, title={Other}, ids={doi:10.1234/taken}}
"""


def found(query, library=LIBRARY, name="lib.bib"):
    write({name: library})
    resolution = resolve([Group([Citation(query)])], Options(databases=[name]))
    return resolution.marks[0].keys[0], [each.message for each in resolution.diagnostics]


@pytest.mark.parametrize(
    ("query", "key"),
    [
        ("doi:10.1234/fern_1", "ferns"), ("DOI:10.1234/FERN_1", "ferns"), ("pmid:77", "ferns"),
        ("arxiv:1605.08386", "bogs"), ("arXiv:1605.08386v1", "bogs"),
        ("doi:10.1234/whole", "whole"), ("doi:10.1234/taken", "other"),
    ],
)  # fmt: skip
def test_it_finds_its_work_with_no_warning(query, key):
    assert found(query) == (key, [])


@pytest.mark.parametrize(
    ("name", "library"),
    [
        ("lib.json", json.dumps([{"id": "k", "title": "T", "DOI": "10.1234/x"}])),
        ("lib.ris", "TY  - JOUR\nID  - k\nTI  - T\nDO  - 10.1234/x\nER  - \n"),
        ("lib.ref", "%K k\n%T T\n%O https://doi.org/10.1234/x\n"),
    ],
)
def test_in_other_formats(name, library):
    assert found("doi:10.1234/x", library, name) == ("k", [])


@pytest.mark.parametrize("query", ["doi:10.1234/gone", "doi:10.1234/fern", "pmid:7"])
def test_a_miss_gives_the_command_that_adds_it(query):
    message = f"no record has '{query}'; to add it, run: refer-db add lib.bib {query}"
    assert found(query) == ("", [message])


def test_two_works_that_have_it_are_not_chosen_between():
    message = "2 records that differ have 'doi:10.1234/twice'; cite one by its key"
    assert found("doi:10.1234/twice") == ("", [message])


@pytest.mark.parametrize("style", ["numeric", "apa"])
def test_in_each_system(style):
    printed = in_each_system(LIBRARY, ["doi:10.1234/fern_1", "arxiv:1605.08386"], style)
    assert not systems_that_lack("Ferns", printed) | systems_that_lack("Bogs", printed)


def test_pandoc_needs_no_braces_round_a_doi_that_has_brackets():
    pandoc = Pandoc(CURRENT)
    write({"db": LIBRARY})
    text = pandoc.text("@pmid:77 says [@doi:10.1016/S0140-6736(20)30183-5, p. 3].")
    assert " [1] says [2, p.\xa03]." in text
    assert "doi:10.1/a(2)b" in pandoc.run("[@doi:10.1/a(2)b]").errors


def test_with_no_style_gnus_keywords_still_serve():
    write({"db": "%T Reply\n%O on doi 10.1234/x\n"})
    result = run("refer", "-pdb", stdin="A\n.[\ndoi:10.1234/x\n.]\n")
    assert (result.errors, "Reply" in result.text) == ("", True)


def test_lint_agrees_and_neither_fix_nor_rename_changes_it():
    paper = "---\nbibliography: lib.bib\n---\n\n[@doi:10.1016/S0140-6736(20)30183-5; @pmid:77]\n"
    write({"lib.bib": LIBRARY, "p.md": paper})
    assert run("refer-db", "lint", "--fix", "p.md").status == 0
    assert run("refer-db", "rename", "lib.bib", "ferns", "f1").status == 0
    assert Path("p.md").read_text() == paper
    write({"p.md": paper.replace("77", "78")})
    assert "p.md:5:39: no record has 'pmid:78'" in run("refer-db", "lint", "p.md").text
