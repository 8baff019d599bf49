"""What Windows does otherwise. Its habits are imitated, so that these run everywhere."""

import ntpath
import os
import sys
import types
from pathlib import Path

from support.programs import run, write

from refer_core.programs import options
from refer_core.sources import files

WINDOWS = types.SimpleNamespace(platform="win32")
BOOK = "@book{{{0}, author={{Ann {0}}}, title={{On {0}}}, publisher={{P}}, year=2000}}"


def test_a_pattern_is_expanded_since_the_shell_does_not(monkeypatch):
    write({"[1]a.bib": BOOK.format("ash"), "[1]b.bib": BOOK.format("bell")})
    assert run("refer-db", "check", "*.bib").status == (sys.platform != "win32")
    monkeypatch.setattr(options, "sys", WINDOWS)
    assert run("refer-db", "convert", "--to=bibtex", "[1]*.bib").text.count("@book") == 2
    assert "cannot read '*.ris'" in run("refer-db", "check", "*.ris").errors


def test_a_library_on_another_drive(monkeypatch):
    write({"lib.bib": BOOK.format("ash"), "refer.toml": 'databases = ["lib.bib"]'})
    write({"a.md": "[@ash; @doi:10.1000/x]"})
    relpath = ntpath.relpath
    with monkeypatch.context() as patched:
        patched.setattr(os.path, "relpath", lambda *_: relpath("D:/lib.bib", "C:/"))
        commands = ["lint"], ["check"], ["rename", "lib.bib", "ash", "oak"]
        statuses = [run("refer-db", *command).status for command in commands]
    assert (statuses, Path("a.md").read_text()) == ([1, 0, 0], "[@oak; @doi:10.1000/x]")


def test_a_file_that_another_program_has_open_is_waited_for(monkeypatch):
    refusals, replace = [PermissionError(13, "Access denied")] * 2, os.replace

    def replace_at_last(*names):
        if refusals:
            raise refusals.pop()
        replace(*names)

    monkeypatch.setattr(files, "sys", WINDOWS)
    monkeypatch.setattr(os, "replace", replace_at_last)
    write({"new.bib": BOOK.format("ash")})
    assert (run("refer-db", "add", "lib.bib", "new.bib").text, refusals) == ("ash\n", [])
