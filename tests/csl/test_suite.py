"""CSL's own test suite, if it is beside the checkout; and the script that runs such a folder."""

import sys
from pathlib import Path

import pytest
from support.programs import ROOT, spawn, write

SCRIPT = Path(__file__).with_name("suite.py")
SUITE = ROOT.parent / "shared/corpus/csl-suite"


def fixture(expected):
    style = '<style><citation><layout><text variable="title"/></layout></citation></style>'
    sections = {"MODE": "citation", "RESULT": expected, "CSL": style, "INPUT": '[{"title": "T"}]'}
    return "".join(f">>== {x} ==>>\n{text}\n<<== {x} ==<<\n" for x, text in sections.items())


def test_the_script_names_each_failure_and_ends_with_the_count():
    write({"right.txt": fixture("T"), "wrong.txt": fixture("t"), "broken.txt": ""})
    result = spawn(sys.executable, SCRIPT, ".")
    assert (result.status, result.text) == (1, "broken\nwrong\n1 of 3 passed\n")


@pytest.mark.skipif(not SUITE.is_dir(), reason="no corpus beside the checkout")
def test_just_the_listed_fixtures_fail():
    listed = SCRIPT.with_name("suite_failures.txt").read_text("utf-8").splitlines()
    *failed, _ = spawn(sys.executable, SCRIPT, SUITE).text.splitlines()
    assert failed == sorted(line for line in listed if line and not line.startswith("#"))
