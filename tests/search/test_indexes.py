"""Indexes pass both ways between GNU's tools and ours, and never change a result."""

import os
import pty
import shutil
import struct
import subprocess
from pathlib import Path
from unittest import mock

import pytest
from support.programs import gnu, run, spawn, write
from support.works import DATABASE

from refer_core.library.index_format import key_hash
from refer_core.library.searcher import Searcher

BRIDGES = DATABASE.split("\n\n")[1] + "\n\n"


@pytest.fixture(params=["ours", "gnus"])
def indxbib(request):
    write({"db": DATABASE})
    if request.param == "ours":
        return lambda *arguments: run("indxbib", *arguments)
    return lambda *arguments: spawn(gnu("indxbib"), *arguments)


def look(keywords, database="db"):
    return run("lkbib", "-p", database, keywords)


def test_the_hash():
    assert [key_hash(key) for key in (b"baker", b"ann", b"1987")] == [
        1372001665,
        655880161,
        3974003899,
    ]


def test_an_index_is_used(indxbib):
    indxbib("db")
    with (
        mock.patch.object(Searcher, "_scan") as scan,
        mock.patch.object(Searcher, "table") as table,
    ):
        assert look("bell bridges") == (0, BRIDGES.encode(), "")
    assert (scan.called, table.called) == (False, False)


@pytest.mark.parametrize("options", [[], ["-h7", "-t4", "-l2", "-ccommon", "-n1", "-k50", "-iXU"]])
def test_gnu_reads_our_index(options):
    write({"db": DATABASE, "more": "%T Extra bridges\n", "common": "stone press"})
    assert run("indxbib", *options, "-o", "all", "db", "more") == (0, b"", "")
    expected = (0, f"{BRIDGES}%T Extra bridges\n\n".encode(), "")
    assert spawn(gnu("lkbib"), "-V", "-p", "all", "bridges") == expected
    assert look("bridges", "all") == expected


def test_our_index_is_gnus_but_for_the_stamp():
    write({"db": DATABASE, "common": "stone"})
    arguments = ["-d", "/x", "-h", "7", "-c", "common", "db"]
    spawn(gnu("indxbib"), "-o", "theirs", *arguments)
    run("indxbib", "-o", "ours", *arguments)
    theirs, ours = (Path(name).read_bytes() for name in ("theirs.i", "ours.i"))
    _, _, tags, _, lists = struct.unpack("5i", theirs[:20])
    end = 4 * (9 + 3 * tags + lists)
    assert ours[:16] + ours[20:end] + ours[end + 28 :] == theirs[:16] + theirs[20:]


def test_i1_words_that_no_index_holds(indxbib):
    write({"db": "%T of the\n%D 2020\n"})
    indxbib("db")
    assert look("of the 2020").text == "%T of the\n%D 2020\n\n"


@pytest.mark.parametrize("move", [shutil.move, shutil.copytree])
def test_i2_a_moved_folder(indxbib, move, monkeypatch):
    write({"old/db": DATABASE, "old/common": "bridges"})
    with monkeypatch.context() as patch:
        patch.chdir("old")
        indxbib("-c", "common", "-o", "all", "db")
    move("old", "new")
    write({"old/db": "%T Other bridges\n"} if move is shutil.copytree else {})
    assert look("bridges", "new/all").text == BRIDGES
    os.remove("new/common")
    assert look("bridges", "new/all").text == BRIDGES


def test_i3_an_edit_in_the_same_instant(indxbib):
    indxbib("db")
    write({"db": "%T More bridges\n\n" + DATABASE})
    os.utime("db", ns=(0, os.stat("db.i").st_mtime_ns))
    result = look("bridges")
    assert result.text == "%T More bridges\n\n" + BRIDGES
    assert "lkbib:db.i: 'db' has changed since this index was made" in result.errors


@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"",
        lambda data: data[:-9],
        lambda data: data[:4] + b"\2" + data[5:],
        lambda data: data[:-1] + b"x",
        lambda data: data[:84] + b"\x7f" * 8 + data[92:],
    ],
)
def test_i4_a_damaged_index(indxbib, damage):
    indxbib("db")
    write({"db.i": damage(Path("db.i").read_bytes())})
    result = look("bridges")
    assert (result.text, "lkbib:db.i: cannot use this index" in result.errors) == (BRIDGES, True)


def test_a_limit_on_keys_hides_nothing(indxbib):
    write({"db": "%T bridges\n\n%T one two three bridges\n"})
    indxbib("-k2", "db")
    assert look("bridges").text.count("bridges") == 2


def test_whole_files(indxbib):
    write({"prose": "Of bridges\n\nand dams.\n"})
    indxbib("-w", "prose")
    assert look("bridges dams", "prose").text == "Of bridges\n\nand dams.\n\n"
    assert look("bridges weirs", "prose").status == 1


def test_a_database_that_is_gone_or_renamed(indxbib):
    write({"more": "%T x\n"})
    indxbib("-o", "all", "db", "more")
    indxbib("db")
    os.remove("more")
    assert "covers 'more'" in look("bridges", "all").errors
    os.rename("db", "new"), os.rename("db.i", "new.i")
    assert look("bridges", "new").text == BRIDGES


def test_names_from_a_list_and_files_that_cannot_be_indexed():
    write({"db": DATABASE, "crlf": "%T Extra\r\n", "b.bib": "@book{k, title={T}}"})
    result = run("indxbib", "-f", "-", stdin="db\ncrlf\nb.bib\nnone\n")
    assert result.status == 1
    assert [
        "LF line ends" in result.errors,
        "it is bibtex" in result.errors,
        "'none'" in result.errors,
    ] == [True] * 3
    assert not os.path.exists("Ind.i")
    assert run("indxbib", "-f", "-", stdin="db\ncrlf\n").status == 0
    assert (look("bridges", "Ind").text, look("extra", "Ind").text) == (BRIDGES, "%T Extra\n\n")


@pytest.mark.parametrize(
    ("arguments", "status"),
    [("", 3), ("-c none db", 3), ("-o no/x db", 3), ("-t0 db", 2), ("-hx db", 2)],
)
def test_failures(arguments, status):
    write({"db": DATABASE})
    result = run("indxbib", *arguments.split())
    assert (result.status, result.errors[:8], os.listdir()) == (status, "indxbib:", ["db"])


def test_an_interrupted_run_leaves_the_old_index():
    write({"db": DATABASE, "db.i": "old"})
    with mock.patch("os.fsync", side_effect=KeyboardInterrupt):
        assert run("indxbib", "db") == (130, b"", "")
    assert (sorted(os.listdir()), Path("db.i").read_text()) == (["db", "db.i"], "old")


def test_progress_on_a_terminal():
    write({"db": "%T x\n\n" * 10_001})
    screen, terminal = pty.openpty()
    subprocess.run(["indxbib", "db"], stderr=terminal, check=True)
    assert b"db: 10000 of 10001 records" in os.read(screen, 1000)
    os.close(screen), os.close(terminal)
    assert run("indxbib", "db").errors == ""


def test_an_index_of_the_first_release_still_opens():
    shutil.copytree(Path(__file__).with_name("stored"), "stored")
    with mock.patch.object(Searcher, "_scan") as scan:
        assert look("bridges", "stored/db") == (0, b"%T Bridges\n\n", "")
    assert not scan.called
