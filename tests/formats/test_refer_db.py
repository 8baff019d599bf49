"""The program's options, and `check`."""

import os
from pathlib import Path

import pytest
from support.programs import run, write
from support.works import DATABASE

SOUND = "%A Ann Bell\n%T Waves\n%D 1980\n"


@pytest.mark.parametrize(
    ("text", "findings"),
    [
        (f"# A title\n\n{SOUND}\n%A van der Berg, Jan B., Jr.\n%E Al King, Jr.\n%D 1", []),
        (
            f"{SOUND}\n%A Bell, A.\n%T WAVES!\n%D May 1980",
            ["db:5: this is a duplicate of the record at db:1"],
        ),
        (
            f"{SOUND}%K k1\n\n%Q q\n%D 1\n%L K1",
            ["db:6: K1: the key 'k1' is also that of the record at db:1"],
        ),
        (
            "%T t",
            [
                "db:1: this record has no author; add %A, %Q or %E",
                "db:1: this record has no date; add %D",
            ],
        ),
        (f"{SOUND}%O a\nb\n%O c", ["db:6: %O is repeated, and refer keeps only the last"]),
        (
            "%D 1\n%A Ann Bell and Bo Cole\n%A Ann Bell, Bo Cole",
            [f"db:{n}: %A seems to hold several names; give each a %A of its own" for n in (2, 3)],
        ),
        (
            f"{SOUND}%A Bo Cole\n%T Dams\n%D 1999",
            ["db:4: a new record seems to start here; put a blank line before it"],
        ),
        (f"{SOUND}%O \\(zz \\(em", ["db:4: unknown escape '\\(zz'"]),
        (
            "\n@book{k, author={A}}\n@book{k, author={B}, year=1}",
            [
                "db:3: the key 'k' is taken at line 2, so this entry has none",
                "db:2: k: this record has no date; add year",
            ],
        ),
    ],
)
def test_check(text, findings):
    write({"db": text})
    result = run("refer-db", "check", "db")
    assert (result.text.splitlines(), result.status) == (findings, int(bool(findings)))


def test_cited_in():
    write({"db": DATABASE, "doc": ".R1\ndatabase db\n.R2\nx\n.[\ndams\n.]\n.[\nbridges\n.]\n"})
    result = run("refer-db", "convert", "--to=refer", "--cited-in", "doc", "db")
    records = DATABASE.split("\n\n")
    assert result == (0, f"{records[1]}\n\n{records[3]}".encode(), "")


def test_the_output_is_replaced_whole_or_not_at_all():
    write({"db": SOUND, "out": "old", "paper.pdf": "%PDF-1.4"})
    os.chmod("out", 0o640)
    result = run("refer-db", "convert", "--to", "refer", "-o", "out", "db", "paper.pdf", "none")
    assert (result.status, Path("out").read_text()) == (1, "old")
    assert run("refer-db", "convert", "--to", "refer", "-o", "out", "db").status == 0
    assert (Path("out").read_text(), os.stat("out").st_mode & 0o777) == (SOUND, 0o640)
    assert (
        "cannot write 'no/out'"
        in run("refer-db", "convert", "--to", "refer", "-o", "no/out", "db").errors
    )
    assert sorted(os.listdir()) == ["db", "out", "paper.pdf"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "say whether to convert or to check"),
        ("chek db", "did you mean 'check'?"),
        ("convert db", "give --to"),
        ("convert --to bibtx db", "did you mean 'bibtex'?"),
        ("convert --to xml db", "choose from bibtex, csl-json, refer"),
        ("check --to refer db", "check takes no option but --from"),
        ("check", "name the files to check"),
    ],
)
def test_usage(arguments, message):
    result = run("refer-db", *arguments.split())
    assert (result.status, message in result.errors) == (2, True)
