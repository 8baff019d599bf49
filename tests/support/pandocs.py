"""The real pandoc, in its current release and in Debian's old one."""

import functools
import json
import shutil
from pathlib import Path

import pypandoc

from refer_core.hosts.pandoc.tree import stringify
from support.programs import lacking, spawn, write
from support.works import DATABASE

CURRENT = str(Path(pypandoc.__file__).with_name("files") / "pandoc")


@functools.cache
def _system_version():
    return shutil.which("pandoc") and spawn("pandoc", "--version").text.split()[1]


def system_pandoc():
    return shutil.which("pandoc") if _system_version() else lacking("a system pandoc")


class Pandoc:
    def __init__(self, path):
        self.path = path
        self.is_current = path == CURRENT
        write({"db": DATABASE})

    def run(self, source, *options, to="plain", database="db"):
        named = ["-M", f"refer-databases={database}"] if database else []
        command = [self.path, "--wrap=none", *named, "--filter", "pandoc-refer", "-t", to, *options]
        return spawn(*command, stdin=source)

    def text(self, source, *options, **more):
        result = self.run(source, *options, **more)
        assert (result.status, result.errors) == (0, "")
        return result.text

    def tree(self, source, *options, **more):
        return json.loads(self.text(source, *options, to="json", **more))


def every(value, kind):
    """The elements of a kind, at any depth."""
    if isinstance(value, dict):
        yield from [value] if value.get("t") == kind else []
        value = list(value.values())
    for each in value if isinstance(value, list) else ():
        yield from every(each, kind)


def marks(tree):
    return [stringify(cite) for cite in every(tree, "Cite")]


def entries(tree):
    found = (div["c"] for div in every(tree, "Div") if "csl-entry" in div["c"][0][1])
    return [stringify(content).partition(" ↑")[0] for _, content in found]
