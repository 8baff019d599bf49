"""Random sequences of the commands that write, on random libraries and documents.

Each fact is a word that stands nowhere else, so that we can see where it has got to.
"""

import itertools
import json
import os
import random
import re
import shutil
from pathlib import Path

import pytest
from support.libraries import cite, entries_of
from support.programs import ROOT, run, write
from support.renaming import rename

from refer_core.diagnostics import InputError

CASES = int(os.environ.get("REFER_CASES", "25"))
#: A fact's name in BibTeX, in CSL and in refer's format.
FIELDS = [
    ("title", "title", "T"),
    ("publisher", "publisher", "I"),
    ("address", "publisher-place", "C"),
    ("note", "note", "O"),
    ("keywords", "keyword", "K"),
    ("abstract", "abstract", "X"),
    ("origtitle", "original-title", "G"),
]
FORMATS = ("bibtex", "csl-json", "refer")
DOCUMENTS = {
    "p.md": ("---\nbibliography: lib\n---\n", "See [@{}].\n\n"),
    "p.rst": ("", "See :refer:`{}`.\n\n"),
    "p.ms": (".R1\ndatabase lib\n.R2\n", "See\n.[\n{}\n.]\n"),
}


def facts_in(text):
    return set(re.findall("fact[0-9]+x", text.lower()))


def read(name):
    return Path(name).read_bytes().decode()


def passages(library):
    """The text of each entry, and of each remark between entries."""
    pattern = (
        r"(?s)\n ?\{\n.*?\n ?\}(?=,?\n)|\n  \{\n.*?\n  \}" if library[0] == "[" else r"(?:.+\n?)+"
    )
    return [each.strip() for each in re.findall(pattern, library.replace("\r\n", "\n"))]


class Project:
    def __init__(self, rng, kind):
        self.rng, self.numbers = rng, itertools.count(100)
        self.field_names = {}
        #: By key: the title of the work that it has to find.
        self.titles = {}
        self.cited = {name: [] for name in DOCUMENTS}
        text = self.library(kind, [f"key{n}a" for n in range(rng.randint(3, 6))], self.titles)
        line_end = rng.choice(["\n", "\r\n"])
        write({"lib": text.replace("\n", line_end), "refer.toml": 'databases = ["lib"]'})
        for name, keys in self.cited.items():
            keys.extend(rng.choices(list(self.titles), k=3))
            write({name: self.document(name)})

    def document(self, name):
        start, citation = DOCUMENTS[name]
        return start + "".join(map(citation.format, self.cited[name]))

    def library(self, kind, keys, titles):
        rng, column, entries = self.rng, FORMATS.index(kind), []
        for key in keys:
            fields = {}
            for names in [FIELDS[0], *rng.sample(FIELDS[1:], rng.randint(0, 4))]:
                fact = f"fact{next(self.numbers)}x"
                fields[names[column]] = fact + (", y" if names[2] == "K" else "")
                self.field_names[fact] = (*names[:2], f"%{names[2]}")
            titles[key] = next(iter(fields.values()))
            if kind == "csl-json":
                entries.append({"id": key, "type": "book", **fields})
            elif kind == "bibtex":
                lines = [f"  {name} = {{{value}}}" for name, value in fields.items()]
                entries.append(f"@book{{{key},\n" + ",\n".join(lines) + "\n}\n")
            else:
                entries.append("".join(f"%{x} {fields[x]}\n" for x in fields) + f"%L {key}\n")
            if kind != "csl-json" and rng.random() < 0.08:
                entries.append(f"{'%' if kind == 'bibtex' else '#'} fact{next(self.numbers)}x\n")
        return json.dumps(entries, indent=2) + "\n" if kind == "csl-json" else "\n".join(entries)

    # Each action returns the keys whose entries it may have changed.

    def add(self):
        titles = {}
        # The file's own keys are those of other works of the library.
        write({"new": self.library(self.rng.choice(FORMATS), list(self.titles)[:2], titles)})
        result = run("refer-db", "add", "lib", "new")
        keys = result.text.split()
        assert (result.status, self.titles.keys() & keys) == (0, set())
        self.titles |= zip(keys, titles.values(), strict=True)
        remarks = facts_in(read("new")) - self.field_names.keys()
        for fact in facts_in(read("new")) - facts_in(read("lib")) - remarks:
            assert any(name in result.errors for name in self.field_names[fact])
        os.remove("new")
        return []

    def merge(self):
        keys = self.rng.sample(list(self.titles), self.rng.choice([2, 2, 3]))
        result = run("refer-db", "merge", "lib", *keys)
        if result.status:
            return []
        merged = [x for x in self.titles if self.titles[x] in map(self.titles.get, keys)]
        self.titles |= dict.fromkeys(merged, self.titles[keys[0]])
        return merged

    def convert(self):
        target = self.rng.choice(["lib", "lib", "./lib", "p.md"])
        options = self.rng.choice([(), (), ("--cited-in", "p.md"), ("--cited-in", ".")])
        result = run(
            "refer-db", "convert", "--to", self.rng.choice(FORMATS), "-o", target, *options, "lib"
        )
        return [] if result.status else list(self.titles)

    def rename(self):
        name, new = self.rng.choice(list(DOCUMENTS)), f"new{next(self.numbers)}"
        cited = self.rng.choice(self.cited[name])
        (old,) = next(iter(cite(read("lib"), cited).marks.values())).keys
        try:
            rename(name, cited, new)
        except InputError:
            return []
        self.titles[new] = self.titles.pop(old)
        for keys in self.cited.values():
            keys[:] = [new if key == old else key for key in keys]
        return [old]

    def step(self, action):
        before = read("lib")
        changed = action()
        after = read("lib")
        assert facts_in(before) <= facts_in(after)
        for name in DOCUMENTS:
            assert read(name) == self.document(name)
        for key, title in self.titles.items():
            found = cite(after, key, commands="keys-only")
            assert (title in entries_of(found)[0].lower(), found.diagnostics) == (True, ())
        others = [x for x in passages(before) if not any(key in x for key in changed)]
        if action != self.convert or not changed:
            assert [each for each in passages(after) if each in others] == others
            assert ("\r" in after) == ("\r" in before) == ("\n" not in after.replace("\r\n", ""))
        if not changed and action != self.add:
            assert after == before
        return after != before


@pytest.mark.slow
@pytest.mark.parametrize("kind", FORMATS)
def test_no_sequence_of_commands_loses_a_work_a_fact_or_a_byte(kind):
    effective = set()
    for seed in range(CASES):
        rng = random.Random(f"{kind}{seed}")
        project = Project(rng, kind)
        actions = [project.add, project.merge, project.merge, project.convert, project.rename]
        effective |= {x.__name__ for x in rng.choices(actions, k=8) if project.step(x)}
    assert effective == {"add", "merge", "convert", "rename"}


LIBRARIES = [
    path
    for pattern in ("bib-*/refs.bib", "*/*.ref", "*/paper.db", "*/works.json", "*/notears.bib")
    for path in sorted(ROOT.parent.glob(f"shared/corpus/{pattern}"))
]


@pytest.mark.parametrize("library", LIBRARIES, ids=lambda path: path.parent.name)
def test_operands_in_every_wrong_order_harm_no_file_of_the_corpus(library):
    name = library.name
    shutil.copyfile(library, name)
    keys = [x["id"] for x in json.loads(run("refer-db", "convert", "--to=csl-json", name).text)]
    paper = f"% A title\n%A note\n\nSee [@{keys[0]}].\n"
    files = {
        name: library.read_bytes(),
        "p.md": paper.encode(),
        "new.bib": b"@book{k, title={T}}\n",
    }
    commands = [
        ("add {} {}", name, "p.md"),
        ("add {} {}", "p.md", "new.bib"),
        ("add {} {}", name, "arXiv:2001.00001"),
        ("merge {} {} {}", name, *keys[:2]),
        ("convert --to bibtex --cited-in {} -o {} {}", "p.md", "out.bib", name),
        ("convert --to refer -o {} {}", "out.ref", name),
        ("convert --to csl-json -o {} {}", name, "p.md"),
    ]
    for pattern, *right in commands:
        for wrong in list(itertools.permutations(right))[1:]:
            if pattern.startswith("merge") and wrong[0] == name:
                continue  # The keys may be in either order.
            write(files)
            assert run("refer-db", *pattern.format(*wrong).split()).status, wrong
            assert {path.name: path.read_bytes() for path in Path().iterdir()} == files, wrong
