"""What every command that writes a file keeps, and what it refuses to replace."""

import os
from pathlib import Path

import pytest
from support.programs import run, write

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
