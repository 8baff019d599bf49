"""lkbib and lookbib."""

import os
import pty
import subprocess

import pytest
from support.programs import gnu, run, spawn, write
from support.works import DATABASE


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("lkbib -p db bell", 0),
        ("lkbib -p db -p more bridges", 0),
        ("lkbib -p db -i T bridges", 1),
        ("lkbib -p db -t 3 bri", 0),
        ("lkbib -p db nothing", 1),
        ("lkbib -n -p none bell", 3),
        ("lookbib db more", 0),
        ("lookbib -iA -t4 db", 0),
        ("lookbib none", 3),
    ],
)
def test_like_gnus(command, status):
    write({"db": DATABASE, "more": "prose about bridges\n \n%T Bridges"})
    program, *arguments = command.split()
    queries = "bell\n\n  \nbrid\nbridges\nnothing\n"
    ours = run(program, *arguments, stdin=queries)
    assert ours.status == status
    assert ours[:2] == spawn(gnu(program), *arguments, stdin=queries)[:2]


def test_unicode_keywords_and_the_default_database(monkeypatch):
    write({"db": DATABASE})
    monkeypatch.setenv("REFER", "db")
    assert "%T Dams" in spawn("lkbib", "MÜLLER", env=os.environ | {"LC_ALL": "C"}).text
    assert "name one with -p FILE" in run("lkbib", "-n", "dams").errors


def test_lookbib_on_a_terminal():
    write({"db": DATABASE})
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"bell\n\4")
    done = subprocess.run(["lookbib", "db"], stdin=terminal, capture_output=True, check=True)
    os.close(keyboard), os.close(terminal)
    assert done.stderr == b"> 2 found\n> \n"
