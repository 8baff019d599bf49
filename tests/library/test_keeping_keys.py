"""Adding, converting and merging lose no work, no key and no fact in silence."""

import os
import signal
from pathlib import Path

import pytest
from support.libraries import entries_of
from support.programs import corpus_libraries, run, write
from support.services import recorded_services

from refer_core import Citation, Engine, Group, Options, Place, resolve
from refer_core.library.formats.loading import load_database
from refer_core.sources import writing
from refer_core.sources.source_file import SourceFile

LAB = """\
@article{ash2001ponds,
  author = {Ash, Ann},
  title = {Frogs and newts of small ponds},
  journal = {Water},
  year = {2001},
}

@book{smith,
  author = {Smith, Jo},
  title = {Sleep},
  year = {2019},
}
"""
THEIRS = """\
@book{Cole:99, author = {Cole, Cy}, title = {Dams}, year = 1999}
@book{smith, author = {Smith, Al}, title = {Weirs}, year = 2005}
@book{smith2005weirs, author = {Dunn, Di}, title = {Locks}, year = 2007}
@article{frogs, author = {Ash, Ann}, title = {Frogs and newts of small ponds}, journal = {Water},
  year = 2001, volume = 7, pages = {1--9}, doi = {10.1000/frogs}}
@book{dams, author = {Cole, Cy}, title = {Dams}, year = 1999}
"""
NEW = "TY  - BOOK\nAU  - Eng, Eve\nTI  - Bogs\nPY  - 2010\nER  - \n"
KINDS = {"lab.bib": "bibtex", "lab.json": "csl-json", "lab.ref": "refer"}


def library_as(name, text=LAB):
    write({"source.bib": text})
    write({name: run("refer-db", "convert", "--to", KINDS[name], "source.bib").output})
    os.remove("source.bib")


def printed(library, key, style="apa"):
    found = resolve(
        [Group([Citation(key, search="never")])], Options(databases=[library], style=style)
    )
    return "".join(entries_of(found))


@pytest.mark.parametrize("library", KINDS)
def test_a_colleagues_keys_go_on_working(library):
    library_as(library)
    write({"theirs.bib": THEIRS})
    result = run("refer-db", "add", library, "theirs.bib")
    assert result.text.split() == [
        "Cole:99",
        "smith2005weirs-2",
        "smith2005weirs",
        "ash2001ponds",
        "Cole:99",
    ]
    assert result.errors.replace("refer-db: theirs.bib:", "").splitlines() == [
        "2: 'smith' is 'smith2005weirs-2' here, since another work has that key, "
        "so change its citations",
        "4: it is there already; 'frogs' is 'ash2001ponds' here, which answers to both; "
        "that entry lacks its volume '7', page '1-9', DOI '10.1000/frogs'",
        "6: it is there already; 'dams' is 'Cole:99' here, which answers to both",
    ]
    titles = {
        "Cole:99": "Dams",
        "dams": "Dams",
        "smith": "Sleep",
        "smith2005weirs": "Locks",
        "frogs": "Frogs",
    }
    assert [key for key, title in titles.items() if title not in printed(library, key)] == []
    saved = Path(library).read_bytes()
    assert (run("refer-db", "add", library, "theirs.bib").status, Path(library).read_bytes()) == (
        0,
        saved,
    )


def test_a_key_is_free_though_the_project_reads_the_file_that_has_it():
    write({"lab.bib": LAB, "theirs.bib": THEIRS})
    write({"p.md": "---\nbibliography: [lab.bib, theirs.bib]\n---\n[@Cole:99]"})
    assert run("refer-db", "add", "lab.bib", "theirs.bib").text.startswith("Cole:99\n")


def test_the_number_of_an_export_becomes_an_alias():
    write({"lab.bib": LAB, "new.ris": NEW.replace("ER", "ID  - 512\nER")})
    assert run("refer-db", "add", "lab.bib", "new.ris").text == "eng2010bogs\n"
    assert "Bogs" in printed("lab.bib", "512")


@pytest.mark.parametrize("theirs", corpus_libraries())
def test_every_key_of_a_real_library_cites_its_own_work_afterwards(theirs):
    write({"lab.bib": LAB})
    keys = load_database(SourceFile(Place(), theirs.read_bytes())).keys
    run("refer-db", "add", "lab.bib", theirs)
    before, after = (_titles(library, keys) for library in (theirs, "lab.bib"))
    assert after == before


def _titles(library, keys):
    found = Engine(Options(databases=[str(library)])).resolve([Group([Citation(x)]) for x in keys])
    works = (found.sources[mark.keys[0]].work for mark in found.marks.values())
    return ["".join(filter(str.isalnum, work.plain("title").lower()))[:20] for work in works]


@pytest.mark.parametrize("library", KINDS)
def test_convert_does_not_replace_a_library_that_it_did_not_write(library):
    library_as(library)
    write({"new.ris": NEW})
    saved = Path(library).read_bytes()
    result = run("refer-db", "convert", "--to", KINDS[library], "new.ris", "-o", library)
    assert (result.status, Path(library).read_bytes()) == (1, saved)
    assert "it would lose 2 works, such as the one at line" in result.errors
    assert "use 'refer-db add'" in result.errors


@pytest.mark.parametrize(
    "content", ["@book{open, title = {Never closed", "<xml><records></records></xml>", "a\0b"]
)
def test_nor_one_that_it_cannot_read(content):
    write({"old": content, "new.ris": NEW})
    assert run("refer-db", "convert", "--to=bibtex", "new.ris", "-o", "old").status == 1
    assert Path("old").read_text() == content


def test_it_replaces_its_own_output_until_someone_adds_to_that():
    write({"lab.bib": LAB, "new.ris": NEW})

    def converted(source):
        return run("refer-db", "convert", "--to=bibtex", source, "-o", "out.bib").status

    assert (converted("lab.bib"), converted("new.ris")) == (0, 0)
    run("refer-db", "add", "out.bib", "lab.bib")
    assert converted("new.ris") == 1


def test_it_replaces_a_file_whose_works_are_all_in_the_output():
    write({"lab.bib": LAB, "out.bib": LAB, "new.ris": NEW})
    assert (
        run("refer-db", "convert", "--to=bibtex", "lab.bib", "new.ris", "-o", "out.bib").status == 0
    )


PAIR = """\
@misc{early, author = {Ash, Ann}, title = {Frogs and newts of small ponds}, year = 2001,
  month = may, howpublished = {bioRxiv}, doi = {10.1101/1}, url = {https://example.org/early},
  keywords = {mine}}
@article{late, author = {Ash, Ann}, title = {Frogs and newts of small ponds, counted},
  journal = {Water}, volume = 7, year = 2002}
"""


@pytest.mark.parametrize("library", KINDS)
@pytest.mark.parametrize("keys", [("early", "late"), ("late", "early")])
def test_a_merged_entry_is_the_published_work_whichever_key_is_kept(library, keys):
    library_as(library, PAIR)
    published = [printed(library, "late", style) for style in ("apa", "numeric")]
    assert "one seems to be a preprint of the other" in run("refer-db", "duplicates", library).text
    result = run("refer-db", "merge", library, *keys)
    assert (result.status, f"{keys[0]} also answers to {keys[1]}" in result.text) == (0, True)
    for key in keys:
        assert [printed(library, key, style) for style in ("apa", "numeric")] == published
    assert [x in Path(library).read_text() for x in ("10.1101/1", "mine")] == [True, True]


def test_add_leaves_it_to_the_writer_whether_to_cite_a_preprint(monkeypatch):
    with recorded_services() as address:
        monkeypatch.setenv("REFER_SERVICES", address)
        run("refer-db", "add", "lab.bib", "10.1101/751156")
        assert "has been published as" in run("refer-db", "verify", "lab.bib").text
        run("refer-db", "add", "lab.bib", "10.1128/mbio.02273-19")
    assert "0 certain and 1 likely" in run("refer-db", "duplicates", "lab.bib").text


@pytest.mark.usefixtures("services")
def test_nor_does_it_note_the_published_doi():
    assert "has been published" in run("refer-db", "add", "lab.bib", "arXiv:2001.00001").errors
    assert "10.1000/published" not in Path("lab.bib").read_text()


PROJECT = {"lab.bib": LAB} | {
    f"{n}.md": "---\nbibliography: lab.bib\n---\n[@smith]" for n in range(5)
}


def interrupt_after(count, monkeypatch, interrupt):
    replace, done = os.replace, []

    def replacing(*names):
        replace(*names)
        done.append(names)
        if len(done) == count:
            interrupt()

    monkeypatch.setattr(writing.os, "replace", replacing)


@pytest.mark.parametrize("count", [1, 3, 6])
def test_ctrl_c_undoes_a_rename(count, monkeypatch):
    write(PROJECT)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A job in the background ignores it.
    interrupt_after(count, monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    assert run("refer-db", "rename", "lab.bib", "smith", "jo").status == 130
    assert {path.name: path.read_text() for path in Path().iterdir()} == PROJECT


@pytest.mark.parametrize("count", [1, 5])
def test_a_rename_that_was_killed_can_be_run_again(count, monkeypatch):
    write(PROJECT)
    if not (child := os.fork()):
        interrupt_after(count, monkeypatch, lambda: os._exit(9))
        run("refer-db", "rename", "lab.bib", "smith", "jo")
        os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 9
    assert run("refer-db", "rename", "lab.bib", "smith", "jo").status == 0
    assert [
        x for x in PROJECT if "smith," in (text := Path(x).read_text()) or "@smith" in text
    ] == []
