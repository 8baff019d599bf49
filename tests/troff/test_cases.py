"""The fixture cases, byte for byte."""

import subprocess

import pytest
from support.cases import FOLDER, cases_in
from support.programs import gnu, run, spawn, write

CASES = [case for path in sorted(FOLDER.glob("*.txt")) for case in cases_in(path)]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_case(case):
    write(case.files)
    own_process = "/dev/stdin" in case.arguments
    result = (spawn if own_process else run)("refer", *case.arguments, stdin=case.stdin)
    assert result.output.decode("latin-1") == case.output.decode("latin-1")
    assert result.status == case.status
    assert [line for line in case.errors if line not in result.errors] == []
    assert bool(result.errors) == bool(case.errors)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_gnu_differs_on_the_departures_alone(case):
    write(case.files)
    departs = case.name.startswith("departures/")
    command = gnu("refer"), *case.arguments
    if case.name.startswith("departures/F3"):  # Here the departure is that GNU never ends.
        with pytest.raises(subprocess.TimeoutExpired):
            spawn(*command, stdin=case.stdin, timeout=2)
        return
    result = spawn(*command, stdin=case.stdin)
    assert ((result.status, result.output) == (case.status, case.output)) != departs
