"""Breaks lines of the source one at a time, to see if a test notices: `make mutations SEED=1`.

It works on a copy of the checkout. One run under coverage shows which tests reach each line, and
only those are run for a break of that line, from the quickest.
"""

import argparse
import ast
import os
import random
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from coverage import CoverageData

ROOT = Path(__file__).parents[2]
WORK = Path(os.environ.get("MUTATIONS_FOLDER", ROOT / "build" / "mutations"))
COPY = WORK / "main"
FOLDERS = ["refer_core/csl", "refer_core/tools", "refer_core/hosts"]
#: Tests that take longer are left out. So are those that are past the time for one break.
SLOWEST, SECONDS_FOR_EACH = 3, 25
#: A program that a test starts counts its lines under that test's name.
IN_PROGRAMS = f"""[run]
branch = true
parallel = true
source_pkgs = refer_core
data_file = {COPY / ".coverage"}
context = ${{PYTEST_CURRENT_TEST-}}
"""
OPPOSITES = {
    ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE,
    ast.GtE: ast.Gt, ast.In: ast.NotIn, ast.NotIn: ast.In, ast.Is: ast.IsNot, ast.IsNot: ast.Is,
    ast.And: ast.Or, ast.Or: ast.And, ast.Add: ast.Sub, ast.Sub: ast.Add,
}  # fmt: skip


def broken_forms(node):
    """The text of each way to break a node."""
    match node:
        case ast.Compare(left, [operator], comparators):
            yield ast.Compare(left, [OPPOSITES[type(operator)]()], comparators)
        case ast.BoolOp(operator, values):
            yield ast.BoolOp(OPPOSITES[type(operator)](), values)
        case ast.BinOp(left, ast.Add() | ast.Sub() as operator, right):
            yield ast.BinOp(left, OPPOSITES[type(operator)](), right)
        case ast.UnaryOp(ast.Not(), operand):
            yield operand
        case ast.IfExp(test, body, otherwise):
            yield ast.IfExp(test, otherwise, body)
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Expr(ast.Call()) | ast.AugAssign() | ast.Continue():
            yield ast.Pass()


def mutants_of(path):
    """Each break inside a function: the file, the line, and the source with the break."""
    source = path.read_bytes()
    starts = [0]
    for line in source.splitlines(keepends=True):
        starts.append(starts[-1] + len(line))
    functions = (x for x in ast.walk(ast.parse(source)) if isinstance(x, ast.FunctionDef))
    nodes = dict.fromkeys(x for each in functions for line in each.body for x in ast.walk(line))
    for node in nodes:
        for form in broken_forms(node):
            text = ast.unparse(form) if isinstance(form, ast.stmt) else f"({ast.unparse(form)})"
            start = starts[node.lineno - 1] + node.col_offset
            end = starts[node.end_lineno - 1] + node.end_col_offset
            yield path, node.lineno, text, source[:start] + text.encode() + source[end:]


def pytest_runtest_setup():
    """This file is also a plugin of the run under coverage."""
    os.environ.pop("COVERAGE_PROCESS_CONFIG", None)
    os.environ["COVERAGE_PROCESS_START"] = str(WORK / "coveragerc")


def pytest(*arguments, seconds=None):
    """Whether tests pass in the copy. Those that never end have failed."""
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments]
    variables = os.environ | {"PYTHONPATH": str(COPY), "PYTHONDONTWRITEBYTECODE": "1"}
    variables["MUTATIONS_FOLDER"] = str(WORK)
    options = {"cwd": COPY, "env": variables, "stdout": subprocess.DEVNULL}
    with subprocess.Popen(command, start_new_session=True, **options) as process:
        try:
            return process.wait(seconds) == 0
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            return False


def copy_checkout():
    shutil.rmtree(COPY, ignore_errors=True)
    shutil.copytree(ROOT, COPY, ignore=shutil.ignore_patterns(".venv", "build", ".*_cache"))
    if (ROOT.parent / "shared").is_dir() and not (WORK / "shared").exists():
        (WORK / "shared").symlink_to(ROOT.parent / "shared")


def measure_tests(folders):
    """Run the tests once. Return the seconds that each takes, and which lines each reaches."""
    report = WORK / "tests.xml"
    options = "--cov=refer_core", "--cov-context=test", "--cov-report=", "--cov-fail-under=0"
    options += "-p", "robustness.mutations"
    (WORK / "coveragerc").write_text(IN_PROGRAMS, "utf-8")
    # These take minutes, so they would be left out anyway.
    slowest = "every_independent_style or reading_of_bibtex or recorded_work or test_quarto"
    options += "-k", f"not ({slowest})"
    pytest("--numprocesses=auto", *options, f"--junitxml={report}", *folders)
    seconds = {
        f"{case.get('classname').replace('.', '/')}.py::{case.get('name')}": float(case.get("time"))
        for case in ElementTree.parse(report).iter("testcase")
        if not len(case)  # It has neither failed nor been skipped.
    }
    data = CoverageData(COPY / ".coverage")
    data.read()
    return seconds, data


def tests_for(path, line, seconds, data):
    """The tests to run for a break, from the quickest."""
    contexts = data.contexts_by_lineno(str(path)).get(line, [])
    names = {re.sub(r"\|\w+\Z| \(\w+\)\Z", "", context) for context in contexts} & seconds.keys()
    chosen, total = [], 0
    for name in sorted(names, key=lambda name: (seconds[name], name)):
        total += seconds[name]
        if seconds[name] < SLOWEST and total < SECONDS_FOR_EACH:
            chosen.append(name)
    return chosen


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("seed", nargs="?", default="1")
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--tests", nargs="+", default=["tests"], help="the tests to use")
    arguments = parser.parse_args()
    copy_checkout()
    seconds, data = measure_tests(arguments.tests)
    paths = sorted(path for folder in FOLDERS for path in (COPY / folder).rglob("*.py"))
    mutants = [mutant for path in paths for mutant in mutants_of(path)]
    survivors = 0
    for path, line, text, source in random.Random(arguments.seed).sample(mutants, arguments.count):
        original, tests = path.read_bytes(), tests_for(path, line, seconds, data)
        path.write_bytes(source)
        (WORK / "chosen").write_text("\n".join(tests), "utf-8")
        if not tests or pytest("-x", f"@{WORK / 'chosen'}", seconds=4 * SECONDS_FOR_EACH):
            survivors += 1
            print(
                f"{path.relative_to(COPY)}:{line}: {len(tests)} tests pass with {text}", flush=True
            )
        path.write_bytes(original)
    print(f"{arguments.count - survivors} of {arguments.count} breaks were noticed")


if __name__ == "__main__":
    main()
