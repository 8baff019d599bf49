"""CSL-YAML is parsed an item at a time, and must read as it does when it is parsed whole."""

import pytest
import yaml
from support.programs import run, write

from refer_core import Citation, Group, Options, resolve
from refer_core.diagnostics import Place
from refer_core.library.formats.loading import load_database
from refer_core.sources.source_file import SourceFile

LAYOUTS = [
    "references:\n- id: a\n  title: One\n- title: Two\n  id: 'b'\n",
    "---\nt: T\nreferences: # my\n\n  - id: a\n    title: One\n\n  # c\n  - id: b\nz: 1\n...\n",
    "-   id: a\n    title: |\n      - id: no\n-   id: b\n    title: Two # c\n",
    "- id: a\n  title: One\n-\n  id: b\n-  id: c\n",
    '- id: a\n  title: "One\n- Results: two\n  end"\n- id: b\n',
    "- id: a\n  title: &t One\n- id: b\n  title: *t\n",
    "- id: a\n    b\n  title: One\n- id: c\n\n    d\n- {id: e, title: Two}\n",
    "- author:\n  - id: no\n    family: F\n  id: a\n- id: 'b''c'\n- id: d # e\n",
    "- id: a\n  citation-key: b\n- id: c\n  citation-key: d e\n",
    "references:\n- id: a\n---\nreferences:\n- id: b\n",
]


@pytest.mark.parametrize("text", LAYOUTS)
def test_each_layout_gives_the_items_that_a_whole_parse_does(text):
    documents = yaml.load_all(text, yaml.BaseLoader)
    items = [x for each in documents for x in (each if type(each) is list else each["references"])]
    database = load_database(SourceFile(Place("a.yaml", 1), text.encode()), "csl-yaml")
    assert [record.work.source_fields for record in database.records()] == items
    assert database.keys == [item.get("citation-key", item["id"]) for item in items]
    assert database.is_whole


def test_a_key_in_a_note_is_found():
    write({"a.yaml": "- id: a\n  title: T\n  note: |\n    CITATION KEY: b\n    tex.ids: c\n"})
    found = resolve([Group([Citation("b"), Citation("c")])], Options(databases=["a.yaml"]))
    assert found.marks[0].keys == ("a", "a")


def test_a_broken_item_costs_only_its_own_citations():
    write({"a.yaml": "- id: a\n  title: One: two\n- id: b\n  title: Fine\n"})
    fine, broken = (resolve([Group([Citation(x)])], Options(databases=["a.yaml"])) for x in "ba")
    assert (fine.marks[0].keys, fine.diagnostics, broken.marks[0].keys) == (("b",), (), ("",))
    assert (
        "a.yaml:1: cannot read this item: mapping values" in run("refer-db", "check", "a.yaml").text
    )
    assert run("refer-db", "convert", "--to=bibtex", "-ob.bib", "a.yaml").status == 1
