"""The direction of imports, and what `refer` imports as it starts."""

import ast
import graphlib
import importlib
import re
import sys

import pytest
from support.pandocs import CURRENT
from support.programs import ROOT, spawn, write

from refer_core.regexes import lazy_regex

#: Each part of the core may import only those before it.
LAYERS = [
    "version", "regexes", "diagnostics", "sources", "console", "text", "languages",
    "styles", "commands", "works", "library", "refer_formatter", "csl", "documents", "troff",
    "hosts", "tools", "programs",
]  # fmt: skip
LIBRARIES = {
    "refer_core": {
        "lsprotocol",
        "markdown_it",
        "mdit_py_plugins",
        "pygls",
        "pylatexenc",
        "pypinyin",
        "requests",
        "urllib3",
        "yaml",
    },
    "sphinx_refer": {"docutils", "sphinx"},
    "pandoc_refer": {"panflute"},
}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in LIBRARIES
    for path in (ROOT / package).rglob("*.py")
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in names)


GRAPH = {module: set(imports(path)) for module, path in MODULES.items()}


@pytest.mark.parametrize("package", LIBRARIES)
def test_each_package_imports_only_its_own_libraries(package):
    imported = {name for module in GRAPH if module.startswith(package) for name in GRAPH[module]}
    allowed = {package, "refer_core", *LIBRARIES[package], *sys.stdlib_module_names}
    assert {name.split(".")[0] for name in imported} - allowed == set()


@pytest.mark.parametrize("host", ["sphinx", "pandoc"])
def test_an_adapter_imports_the_public_names_and_its_own_host(host):
    for path in (ROOT / f"{host}_refer").rglob("*.py"):
        core = {name for name in imports(path) if name.startswith("refer_core.")}
        assert {x for x in core if not x.startswith(f"refer_core.hosts.{host}.")} == set(), path


def test_the_cores_imports_run_one_way():
    def layer(module):
        return LAYERS.index(module.split(".")[1])

    core = [module for module in GRAPH if module.startswith("refer_core.")]
    assert [(x, y) for x in core for y in GRAPH[x] if y in core and layer(y) > layer(x)] == []


def test_there_are_no_cycles():
    assert set(graphlib.TopologicalSorter(GRAPH).static_order()) >= MODULES.keys()


def test_refer_starts_without_the_slow_modules():
    write({"db": "%A Ann Bell\n"})
    program = (
        "import sys; from refer_core.programs.refer import main; "
        "main(['-p', 'db', '-sA+']); print(*sys.modules)"
    )
    loaded = spawn(
        sys.executable, "-S", "-c", program, stdin="x\n.[\nbell\n.]\n", env={"PYTHONPATH": ROOT}
    ).text.split()
    assert "refer_core.troff.gnu_entries" in loaded
    assert {
        "dataclasses",
        "urllib",
        "refer_core.works.work",
        "refer_core.text.runs",
        "refer_core.languages",
        "argparse",
        "json",
        "pathlib",
        "yaml",
        "docutils",
    }.isdisjoint(loaded)


def test_the_filter_imports_only_the_formatter_that_it_needs():
    write({"a.bib": "@book{k, title={T}}"})
    document = spawn(CURRENT, "-Mbibliography=a.bib", "-Mcsl=apa", "-tjson", stdin="[@k]").text
    program = "import sys; from pandoc_refer.program import main; main([]); print(*sys.modules)"
    # With our variables it would also start coverage, which imports dataclasses.
    loaded = spawn(sys.executable, "-c", program, stdin=document, env={}).text.split()
    assert "refer_core.csl.processor" in loaded
    ours = {"refer_core.refer_formatter", "refer_core.works.record_view"}
    assert {*ours, "dataclasses", "urllib.parse"}.isdisjoint(loaded)


def test_no_named_tuple_of_a_build_has_a_type_in_quotes():
    """`typing` would compile it, and the first call of `compile` takes a fortieth of a run."""
    names = [x for x in MODULES if not x.startswith(("refer_core.tools", "sphinx_refer"))]
    values = [each for name in names for each in vars(importlib.import_module(name)).values()]
    tuples = [
        x for x in values if isinstance(x, type) and x.__module__ in names and tuple in x.mro()
    ]
    assert len(tuples) > 100
    assert [x for x in tuples if "ForwardRef" in repr(x.__annotations__)] == []


def test_no_pattern_repeats_a_group_possessively():
    """Before 3.11.5, Python matches `(?:...)*+` wrongly, and Debian 12 has 3.11.2. Use `(?>`."""
    pattern = re.compile(r"\)(?:[*+?]|\{+[^{}]+}+)\+(?!,)")
    assert [name for name, path in MODULES.items() if pattern.search(path.read_text("utf-8"))] == []


def test_each_pattern_that_is_put_off_compiles():
    modules = [importlib.import_module(x) for x in GRAPH if "refer_core.regexes" in GRAPH[x]]
    patterns = [x for each in modules for x in vars(each).values() if isinstance(x, lazy_regex)]
    assert len([re.compile(each.pattern, each.flags) for each in patterns]) > 100


def test_the_manual_has_the_layers_in_order():
    table = re.findall(r"(?m)^   ``(\w+)`` \|", (ROOT / "docs/architecture.rst").read_text("utf-8"))
    assert table == LAYERS[LAYERS.index("diagnostics") :]


def test_the_way_of_a_citation_names_modules_that_exist():
    way = (ROOT / "docs/architecture.rst").read_text("utf-8").partition("The parts")[0]
    named = set(re.findall(r"``([a-z_]+\.[a-z_.]*[a-z])(?:\.[A-Z]\w+)?``", way))
    assert len(named) > 30
    assert {x for x in named if x not in MODULES and f"refer_core.{x}" not in MODULES} == set()


def test_only_add_and_verify_reach_the_network():
    network = {"requests", "urllib3", "socket", "http.client", "urllib.request"}
    assert {x for x in GRAPH if GRAPH[x] & network} == {"refer_core.tools.services.client"}
    users = {x for x in GRAPH for y in GRAPH[x] if ".services." in y and ".services" not in x}
    assert users == {"refer_core.programs.db.add", "refer_core.programs.db.verify"}
