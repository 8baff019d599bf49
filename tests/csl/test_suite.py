"""CSL's own test suite, if it is beside the checkout; and the script that runs such a folder."""

import sys
from pathlib import Path

import pytest
from csl.suite import run_fixture
from support.programs import ROOT, spawn, write

SCRIPT = Path(__file__).with_name("suite.py")
SUITE = ROOT.parent / "shared/corpus/csl-suite"
LISTED = SCRIPT.with_name("suite_failures.txt").read_text("utf-8").splitlines()


def fixture(expected):
    style = '<style><citation><layout><text variable="title"/></layout></citation></style>'
    sections = {"MODE": "citation", "RESULT": expected, "CSL": style, "INPUT": '[{"title": "T"}]'}
    return "".join(f">>== {x} ==>>\n{text}\n<<== {x} ==<<\n" for x, text in sections.items())


def test_the_script_names_each_failure_and_ends_with_the_count():
    write({"right.txt": fixture("T"), "wrong.txt": fixture("t"), "broken.txt": ""})
    result = spawn(sys.executable, SCRIPT, ".")
    assert (result.status, result.text) == (1, "broken\nwrong\n1 of 3 passed\n")


@pytest.mark.parametrize("path", sorted(SUITE.glob("*.txt")), ids=lambda path: path.stem)
def test_a_fixture_passes_unless_it_is_listed(path):
    expected, ours = run_fixture(path)
    assert ours != expected if path.stem in LISTED else ours == expected
