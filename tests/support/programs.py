"""Running our programs in this process, and finding the real tools to compare them with."""

import contextlib
import functools
import importlib
import io
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import pytest

ROOT = Path(__file__).parents[2]
REFERENCE_VERSION = "1.22.4"


class Result(NamedTuple):
    status: int
    output: bytes
    errors: str

    @property
    def text(self):
        return self.output.decode()


def run(program, *arguments, stdin=b""):
    """Run one of our programs without starting a process."""
    module = (
        "pandoc_refer.program" if program == "pandoc-refer" else f"refer_core.programs.{program}"
    )
    main = importlib.import_module(module.replace("-", "_")).main
    data = stdin.encode() if isinstance(stdin, str) else stdin
    streams = {
        name: io.TextIOWrapper(io.BytesIO(content))
        for name, content in (("stdin", data), ("stdout", b""), ("stderr", b""))
    }
    with mock.patch.multiple(sys, **streams):
        status = main([str(each) for each in arguments])
    errors = streams["stderr"].buffer.getvalue().decode(errors="replace")
    return Result(status, streams["stdout"].buffer.getvalue(), errors)


def spawn(*command, stdin=b"", **options):
    """Run any program in a process of its own."""
    data = stdin.encode() if isinstance(stdin, str) else stdin
    done = subprocess.run(command, input=data, capture_output=True, check=False, **options)
    return Result(done.returncode, done.stdout, done.stderr.decode(errors="replace"))


def lacking(what):
    """Skip a test that needs `what`; in CI, where everything is installed, fail it."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def groff(*options):
    """The command for groff with `options`. A minimal groff lacks most macros and devices."""
    if not shutil.which("groff") or spawn("groff", *options).status:
        lacking(f"groff {' '.join(options)}")
    return ["groff", *options]


@functools.cache
def find_gnu(name):
    """GNU's program of the reference version. Ours has the same name, so ask each who it is."""
    for folder in os.get_exec_path():
        if path := shutil.which(name, path=folder):
            banner = spawn(path, "-v").output.split()
            if banner[:1] == [b"GNU"] and banner[-1].decode() == REFERENCE_VERSION:
                return path
    return None


def gnu(name):
    return find_gnu(name) or lacking(f"GNU {name} {REFERENCE_VERSION}")


def write(files, folder="."):
    for name, content in files.items():
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)


@contextlib.contextmanager
def scratch(files):
    """Work in a new folder that holds `files`; for tests that need one for each example."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write(files)
        yield Path(folder)


def corpus_libraries():
    """The real BibTeX libraries beside the checkout, as parameters. Without them, a skip."""
    paths = sorted(ROOT.parent.glob("shared/corpus/bib-*/refs.bib"))
    absent = pytest.param(None, marks=pytest.mark.skip(reason="no corpus beside the checkout"))
    return [pytest.param(path, id=path.parent.name) for path in paths] or [absent]
