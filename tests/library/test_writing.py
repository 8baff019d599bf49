"""What every command that writes a file keeps, and what it refuses to replace."""

import os
from pathlib import Path

import pytest
from support.programs import run, spawn, write

from refer_core.sources import writing

LIBRARY = "@book{cited, title={Waves}}\n@book{other, title={Dams}}\n"
PAPER = "See [@cited].\n"
NEW = "@book{new, author={Eng, Eve}, title={Frogs}, year=2002}\n"
ADD = ("refer-db", "add", "lib.bib", "new.bib")
WRITERS = [
    ADD,
    ("refer-db", "merge", "lib.bib", "cited", "other"),
    ("refer-db", "convert", "--to", "bibtex", "-o", "lib.bib", "lib.bib", "new.bib"),
]
FILES = {"lib.bib": LIBRARY, "p.md": PAPER, "new.bib": NEW}


@pytest.fixture(autouse=True)
def _files():
    write(FILES)


def contents():
    return {path.name: path.read_text("utf-8") for path in Path().iterdir() if path.is_file()}


def convert(target, source="lib.bib", document="p.md", **options):
    arguments = ("--to", "bibtex", "--cited-in", document, "-o", target, source)
    return run("refer-db", "convert", *arguments, **options)


@pytest.mark.parametrize("source", ["lib.bib", "./lib.bib", "soft", "hard", "-"])
def test_the_cited_works_never_replace_their_library(source):
    os.symlink("lib.bib", "soft")
    os.link("lib.bib", "hard")
    result = convert("lib.bib", source, stdin=LIBRARY)
    assert (result.status, contents()["lib.bib"]) == (1, LIBRARY)
    assert "the works that are not cited would be lost" in result.errors


@pytest.mark.parametrize("document", ["p.md", ".", "-"])
def test_the_cited_works_never_replace_their_document(document):
    result = convert("p.md", document=document, stdin=PAPER)
    assert (result.status, contents()) == (1, FILES)
    assert "it is a document" in result.errors


@pytest.mark.parametrize("library", [LIBRARY, LIBRARY.rstrip()])
@pytest.mark.parametrize("command", WRITERS[:2], ids=lambda command: command[1])
def test_a_dry_run_prints_the_very_change_and_writes_nothing(command, library):
    write({"lib.bib": library})
    diff = run(*command, "--dry-run")
    assert (diff.status, contents()) == (0, FILES | {"lib.bib": library})
    assert run(*command).text == diff.errors
    assert spawn("git", "apply", "--reverse", "-p0", stdin=diff.output).status == 0
    assert contents()["lib.bib"] == library


def test_an_index_never_replaces_its_database():
    write({"db.i": "%T Waves\n"})
    result = run("indxbib", "-o", "db", "db.i")
    assert (result.status, contents()["db.i"]) == (3, "%T Waves\n")


@pytest.mark.parametrize("command", WRITERS, ids=lambda command: command[1])
def test_links_and_the_mode_are_kept(command):
    os.rename("lib.bib", "real")
    os.symlink("real", "lib.bib")
    os.link("real", "hard")
    os.chmod("real", 0o640)
    assert run(*command).status == 0
    after = contents()
    assert after["lib.bib"] == after["hard"] != LIBRARY
    assert (os.path.islink("lib.bib"), os.stat("real").st_mode & 0o777) == (True, 0o640)
    assert sorted(after) == ["hard", "lib.bib", "new.bib", "p.md", "real"]


@pytest.mark.skipif(os.name != "posix" or os.geteuid(), reason="only root can give a file away")
@pytest.mark.parametrize("may_give_away", [True, False])
@pytest.mark.parametrize("command", WRITERS, ids=lambda command: command[1])
def test_the_owner_is_kept(command, may_give_away, monkeypatch):
    def refuse(*_):
        raise PermissionError(1, "Operation not permitted")

    os.chown("lib.bib", 1234, 4321)
    if not may_give_away:
        monkeypatch.setattr(os, "chown", refuse)
    assert (run(*command).status, contents()["lib.bib"] != LIBRARY) == (0, True)
    assert (os.stat("lib.bib").st_uid, os.stat("lib.bib").st_gid) == (1234, 4321)


def test_extended_attributes_are_kept():
    try:
        os.setxattr("lib.bib", "user.tag", b"mine")
    except (AttributeError, OSError):
        pytest.skip("this file system has no extended attributes")
    assert (run(*ADD).status, os.getxattr("lib.bib", "user.tag")) == (0, b"mine")


def fail_in_place(monkeypatch, times):
    """Let so many writes to the library itself stop after a few bytes."""
    failures, overwrite = [OSError(28, "No space left on device")] * times, writing._overwrite

    def overwrite_badly(path, data):
        is_failing = failures and path.endswith("lib.bib")
        overwrite(path, data[:5] if is_failing else data)
        if is_failing:
            raise failures.pop()

    os.link("lib.bib", "hard")
    monkeypatch.setattr(writing, "_overwrite", overwrite_badly)


def test_a_failed_write_in_place_is_undone(monkeypatch):
    fail_in_place(monkeypatch, 1)
    assert (run(*ADD).status, contents()) == (1, FILES | {"hard": LIBRARY})


def test_the_copy_stays_if_a_failed_write_cannot_be_undone(monkeypatch):
    fail_in_place(monkeypatch, 2)
    result = run(*ADD)
    (backup,) = Path().glob("lib.bib.backup-*")
    assert (result.status, backup.read_text("utf-8")) == (1, LIBRARY)
    assert (backup.name in result.errors, "as it was" in result.errors) == (True, False)


def test_what_does_not_read_back_replaces_nothing(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: os.ftruncate(descriptor, 5))
    result = run(*ADD)
    assert (result.status, contents(), "read back" in result.errors) == (1, FILES, True)


NO_LIBRARIES = {
    "paper.md": "% Title\n% Ann Bell\n\nSome prose.\n",
    "short.md": "%T Waves\n%D 1980\n\nSome prose.\n",
    "empty.md": "",
    "README.md": f"Cite us:\n\n```\n{LIBRARY}```\n",
    "README": f"Frogs\n\nThey swim.\n\nCite us:\n\n{NEW}",
    "paper.tex": "%A comment\n\\documentclass{article}\n",
    "notes.txt": "%A comment\nand some\nprose\n",
    "doc": ".LP\nSee\n.[\n%A Ann Bell\n%T Waves\n%D 1980\n.]\n",
    "Makefile": "%.pdf: %.md\n\tpandoc $<\n",
    "people.json": '[{"id": 1, "name": "Ann", "age": 3}]',
    "prose.bib": "Some prose.\n",
}


@pytest.mark.parametrize("name", NO_LIBRARIES)
@pytest.mark.parametrize("command", ["add {} new.bib", "add lib.bib {}", "merge {} cited other"])
def test_a_file_that_is_no_library_is_neither_edited_nor_copied(name, command):
    write({name: NO_LIBRARIES[name]})
    result = run("refer-db", *command.format(name).split())
    assert (result.status, contents()) == (1, FILES | {name: NO_LIBRARIES[name]})
    assert "it is no library" in result.errors


@pytest.mark.parametrize(
    ("name", "library"),
    [
        ("refs.ms", "%A Ann Bell\n%T Waves\nand dams\n"),
        ("refs", '# Mine\n.\\" More\n\nMy books\n\n.[\n%A Ann Bell\n%T Waves\n.]\n'),
        ("refs.txt", f"% Mine\nA remark\n{LIBRARY}@Comment{{jabref-meta:\na;\nb;\n}}\n"),
        ("refs.bib", f"One\nTwo\nThree\n{NEW.replace('2002', '1990')}"),
        ("refs.bib", "@comment{Nothing yet}\n"),
    ],
)
def test_a_library_may_have_remarks(name, library):
    write({name: library})
    assert run("refer-db", "add", name, "new.bib").status == 0
    assert "Frogs" in contents()[name].removeprefix(library)


@pytest.mark.parametrize("operands", [("arXiv:2001.00001", "lib.bib"), ("lib.bib", "./lib.bib")])
def test_add_with_no_library_or_nothing_else(operands):
    assert (run("refer-db", "add", *operands).status, contents()) == (1, FILES)


@pytest.mark.parametrize(
    ("target", "source"),
    [("p.md", "lib.bib"), ("lib.bib", "part.bib"), ("lib.bib", "q.md"), ("q.md", "q.md")],
)
def test_convert_with_its_files_swapped(target, source):
    more = {"part.bib": LIBRARY.splitlines()[0], "q.md": "%T Title\nSome\nprose\n"}
    write(more)
    result = run("refer-db", "convert", "--to", "bibtex", "-o", target, source)
    assert (result.status, contents()) == (1, FILES | more)


def test_convert_replaces_its_own_earlier_output():
    for library in (LIBRARY, LIBRARY.splitlines()[0]):
        write({"lib.bib": library})
        assert run("refer-db", "convert", "--to", "bibtex", "-o", "out.bib", "lib.bib").status == 0
    assert "Dams" not in contents()["out.bib"]
