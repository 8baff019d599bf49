"""The manual builds, and leaves nothing public out."""

import re
import tomllib
from pathlib import Path

import pytest
from support.cases import FOLDER, cases_in
from support.programs import ROOT, run, spawn
from support.sites import Html

import refer_core
from refer_core.commands.interpreter import ACTIONS, COMMANDS
from refer_core.hosts.sphinx.settings import SETTINGS
from sphinx_refer.markup import DIRECTIVES, ROLES

PROGRAMS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["scripts"]


def read(name):
    return (ROOT / "docs" / name).read_text("utf-8").replace("``", "`")


def test_it_builds_with_no_warning_and_cites_its_own_references():
    assert spawn("sphinx-build", "-qW", ROOT / "docs", "out") == (0, b"", "")
    assert "Lesk [1]" in Html(Path("out/index.html").read_text("utf-8")).text
    assert r"G\(:odel" in Html(Path("out/citations.html").read_text("utf-8")).text


def test_every_command_is_described_with_its_arguments():
    usages = {name: usage for name, (usage, _) in COMMANDS.items()} | ACTIONS
    wanted = [
        f"`{f'{name} {usage}'.strip()}`" + " †" * (f"no-{name}" in usages)
        for name, usage in usages.items()
        if not name.startswith("no-")
    ]
    assert [each for each in wanted if each not in read("commands.rst")] == []


def test_every_public_name_is_described():
    described = re.findall(r"(?:auto\w+|data):: (\w+)", read("api.rst"))
    assert sorted(described) == sorted(refer_core.__all__)
    assert [x for x in (*SETTINGS, *DIRECTIVES) if f"`{x}`" not in read("sphinx.rst")] == []
    assert [x for x in ROLES if f":{x}:" not in read("citations.rst")] == []


def test_every_departure_has_a_row_and_a_case():
    cases = {re.search(r"/(\w+)", case.name)[1] for case in cases_in(FOLDER / "departures.txt")}
    assert set(re.findall(r"(?m)^   ([TMF]\d+) \|", read("compatibility.rst"))) == cases


@pytest.mark.parametrize("program", PROGRAMS)
def test_help_and_the_man_page_have_the_same_options(program):
    in_help = re.findall(
        r"(?m)(?:^  |, )(--?[\w-]+|[a-z]+-[a-z-]+(?=  ))", run(program, "--help").text
    )
    in_page = re.findall(
        r"(?m)(?:^|`, )`(--?[\w-]+|[a-z]+-[a-z-]+(?=`$))", read(f"programs/{program}.rst")
    )
    assert set(in_help) == set(in_page)
    assert run(program, "--version").text.startswith(f"{program} (refer-bridge) ")
