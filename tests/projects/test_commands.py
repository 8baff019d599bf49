"""The actions of `refer-db` that work on a whole project."""

import os
import shlex
from pathlib import Path

import pytest
from support.programs import run, write

LIBRARY = """\
@book{ash, author={Ann Ash}, title={Ponds}, year=2001, ids={old}}
@book{Bell:02, author={Bo Bell}, title={Waves}, year=2002, crossref={ash}}
@book{bell3, author={Bo Bell}, title={Tides}, year=2003}
"""
PROJECT = {"refs.bib": LIBRARY, "refer.toml": 'databases = ["refs.bib"]\n'}


def files():
    return {str(x): x.read_bytes() for x in Path().rglob("*") if x.is_file()}


def test_lint_ends_with_its_counts():
    write(PROJECT | {"a.md": "[@ash; @nope1]", "b.ms": ".[\nash\n.]\n", "c.md": ""})
    assert run("refer-db", "lint").errors == "refer-db: 3 files, 3 citations, 1 fault\n"
    assert run("refer-db", "lint", "c.md") == (0, b"", "refer-db: 1 file, 0 citations, 0 faults\n")


def test_rename_changes_the_library_and_every_kind_of_document():
    documents = {
        "a.md": "[@ash; @old]\r\n",
        "b.tex": "\\cite{ash}",
        "c/d.rst": ":refer:`ash`\n============\n\n.. include:: e.txt",
        "c/e.txt": ":refer:`ash`",
        "f.ms": ".[\nash\n.]\n".encode("utf-16"),
    }
    write(PROJECT | documents)
    before = files()
    trial = run("refer-db", "rename", "--dry-run", "refs.bib", "ash", "oak01")
    assert ("-[@ash; @old]\n+[@oak01; @old]\n" in trial.text, files()) == (True, before)
    result = run("refer-db", "rename", "refs.bib", "ash", "oak01")
    assert result == (0, b"ash is now oak01, in 6 files\n", "")
    wanted = {name: data.replace(b"ash", b"oak01") for name, data in before.items()}
    wanted["c/d.rst"] = wanted["c/d.rst"].replace(b"=\n", b"===\n")
    assert files() == wanted | {"f.ms": ".[\noak01\n.]\n".encode("utf-16")}


def test_force_goes_on_where_the_key_is_also_a_word():
    write(PROJECT | {"a.md": "The ash [@ash]."})
    before, refused = files(), run("refer-db", "rename", "refs.bib", "ash", "oak")
    assert (refused.status, "a.md:1:5, where" in refused.errors, files()) == (1, True, before)
    forced = run("refer-db", "rename", "--force", "refs.bib", "ash", "oak")
    assert (forced.status, forced.errors) == (0, "refer-db: a.md:1:5: 'ash' is left as it stands\n")
    assert Path("a.md").read_text() == "The ash [@oak]."


@pytest.mark.parametrize(
    ("operands", "message"),
    [
        ("refs.bib old new", "no entry has the key 'old'"),
        ("refs.bib ash BELL3", "the key 'BELL3' is taken"),
        ("refs.bib ash 'a b'", "a key has letters and digits"),
        ("a.md ash new", "it is no library"),
        ("ash new refs.bib", "it is no library"),
        ("twice.bib k new", "several entries have the key 'k'"),
        ("--force refs.bib ash new", "cannot write 'z.md': it is read-only"),
    ],
)
def test_a_rename_that_is_refused_changes_nothing(operands, message):
    write(PROJECT | {"a.md": "[@ash]", "z.md": "[@ash]", "twice.bib": "@book{k,} @book{k,}"})
    os.chmod("z.md", 0o444)
    before, result = files(), run("refer-db", "rename", *shlex.split(operands))
    assert (result.status, message in result.errors, files()) == (1, True, before)


def test_a_library_that_no_document_names_can_be_renamed_in():
    write({"refs.bib": LIBRARY.replace("Ponds", "Пруды").encode("cp1251")})
    before = files()["refs.bib"]
    run("refer-db", "rename", "--database-encoding=cp1251", "refs.bib", "ash", "дуб")
    assert files()["refs.bib"] == before.replace(b"ash", "дуб".encode("cp1251"))


def test_fix_puts_keys_where_it_is_sure():
    typed = "[@old; @ASH; @find:bell-waves, p. 3; @bell; @bell2002] `@old` @bell-tides"
    write(PROJECT | {"a.md": typed, "b.ms": ".[\nbell tides\n%P 3\n.]\n"})
    before, trial = files(), run("refer-db", "lint", "--fix", "--dry-run")
    assert ("+bell3\n" in trial.text, "would fix 4" in trial.errors, files()) == (
        True,
        True,
        before,
    )
    result = run("refer-db", "lint", "--fix")
    fixed = "[@ash; @ash; @Bell:02, p. 3; @bell; @bell2002] `@old` @bell-tides"
    assert (Path("a.md").read_text(), Path("b.ms").read_text()) == (fixed, ".[\nbell3\n%P 3\n.]\n")
    assert (result.status, result.errors.splitlines()[0]) == (1, "refer-db: fixed 4 citations")
    assert run("refer-db", "lint", "--dry-run").status == 2


def test_fix_changes_nothing_if_a_key_does_not_fit_its_cell():
    table = "======= =\n[@old]  b\n======= =\n"
    write(
        PROJECT
        | {"a.md": "[@old]", "b.md": table, "refs.bib": LIBRARY.replace("{ash,", "{longer,")}
    )
    before, result = files(), run("refer-db", "lint", "--fix")
    assert (result.status, "nothing is fixed" in result.errors, files()) == (1, True, before)


TWICE = LIBRARY + "@book{again, author={Ann Ash}, title={Ponds}, year=2001}\n"


def test_with_no_file_the_projects_libraries_are_taken():
    write({"a.md": "---\nbibliography: [refs.bib, b/more.ris]\n---\n[@ash]", "refs.bib": TWICE})
    write({"b/more.ris": "TY  - BOOK\nID  - r\nAU  - Cole, Al\nER  - \n"})
    write({"refs.bib": TWICE.replace("{Bo Bell}, title={T", "{Bo Bell; Al Cole}, title={T")})
    assert run("refer-db", "check").text.splitlines() == [
        "refs.bib:3: bell3: 'Bo Bell; Al Cole' seems to be several names; put 'and' between them",
        "refs.bib:4: again: this is a duplicate of 'ash' at refs.bib:1",
        "b/more.ris:1: r: this record has no date; add PY",
    ]
    assert "1 certain and 0 likely, among 5 works" in run("refer-db", "duplicates").text
    assert "5 not checked" in run("refer-db", "verify").text
    os.remove("a.md")
    assert run("refer-db", "check").status == 2


@pytest.mark.parametrize("action", ["check", "duplicates"])
@pytest.mark.parametrize(
    ("accepted", "status"),
    [("again", 0), ("again: duplicate of 'ash'", 0), ("again: no date", 1), ("agai", 1)],
)
def test_a_finding_can_be_accepted(action, accepted, status):
    settings = f'[tool.refer]\ndatabases = ["refs.bib"]\naccept = ["{accepted}"]'
    write({"refs.bib": TWICE, "pyproject.toml": settings})
    assert run("refer-db", action).status == status


@pytest.mark.usefixtures("waits")
def test_a_finding_of_verify_can_be_accepted():
    write({"refs.bib": "@book{k, title={T}, doi={10.1234/a}}"})
    assert run("refer-db", "verify", "refs.bib").status == 3
    write({"refer.toml": 'accept = ["k: unchecked"]'})
    assert run("refer-db", "verify", "refs.bib").status == 0


@pytest.mark.parametrize(
    "action",
    ["add", "verify", "duplicates", "merge", "rename", "lint", "check", "convert", "styles"],
)
def test_each_action_has_its_own_help_and_an_example_that_it_takes(action):
    usage, *lines, example = run("refer-db", action, "--help").text.splitlines()
    assert usage.startswith(f"usage: refer-db {action} ")
    assert any("--unused" in line for line in lines) == (action == "lint")
    assert run("refer-db", *example.split()[3:]).status != 2
