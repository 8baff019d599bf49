"""An incremental build equals a clean one, and rewrites no more than it must."""

import pickle
from pathlib import Path

import pytest
from support.programs import spawn
from support.releases import RELEASES, run_released
from support.sites import Site, page, toctree
from support.works import DATABASE


def make_site():
    files = {
        "index.rst": page("Top", toctree("a", "b", "c", "works")),
        "a.rst": page("A", "x :refer:`alpha`"),
        "b.rst": page("B", "x :refer:`bridges`"),
        "c.rst": page("C", "nothing"),
        "works.rst": page("Works", ".. refer-list::"),
        "house": "# nothing yet\n",
    }
    return Site(files, refer_commands="include house")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("files", "settings", "rewritten"),
    [
        ({"a.rst": page("A", ":refer:`dams` :refer:`alpha`")}, {}, {"a", "b", "works"}),
        ({"a.rst": page("A", "y :refer:`alpha`")}, {}, {"a"}),
        ({"a.rst": page("A", "none")}, {}, {"a", "b", "works"}),
        ({"index.rst": page("Top", toctree("b", "a", "c", "works"))}, {}, {"a", "b", "works"}),
        ({"db": DATABASE.replace("Water", "Rain")}, {}, {"a", "works"}),
        ({"db": "\n\n" + DATABASE}, {}, set()),
        ({"house": "label %a"}, {}, {"a", "b", "works"}),
        ({}, {"refer_style": "author-year"}, {"a", "b", "works"}),
        ({}, {"refer_style": "footnote"}, {"a", "b", "works"}),
    ],
)
def test_after_an_edit(files, settings, rewritten):
    site = make_site()
    before = site.build("text").build().pages()
    site.edit(files, **settings)
    site.build("text")  # Another builder, with the same environment, must not hide the change.
    assert set(site.trees) - {"index"} == rewritten
    after = site.build().pages()
    assert (after != before) == bool(rewritten)
    assert site.build().trees == {}
    clean = site.build(out="clean").pages()
    # Sphinx itself leaves the "next" and "previous" links of a page that it has not read again.
    moved = {"c.html", "genindex.html", "search.html"} if "index.rst" in files else set()
    assert {name for name in clean if clean[name] != after[name]} <= moved


def test_a_heading_is_brought_up_to_date_on_every_page():
    site = make_site()
    site.edit(
        {
            "b.rst": ".. _b:\n\n" + page("B :refer:`bridges` too"),
            "c.rst": page("C", ":ref:`b`, :doc:`b`"),
        }
    )
    assert site.build().paragraphs("c") == ["B [2] too, B [2] too"]
    site.edit({"a.rst": page("A")})
    assert site.build().paragraphs("c") == ["B [1] too, B [1] too"]
    assert site.pages() == site.build(out="clean").pages()


def test_a_removed_page_gives_up_its_numbers():
    site = make_site().build()
    Path("source/a.rst").unlink()
    site.edit({"index.rst": page("Top", toctree("b", "c", "works"))})
    assert site.build().marks("b") == ["[1]"]


def test_a_damaged_record_of_signatures_is_made_again():
    site = make_site().build()
    (saved,) = Path("out/doctrees").glob("refer-*.json")
    saved.write_text("{")
    assert site.build().marks("b") == ["[2]"]


def test_the_saved_environment_names_no_class_of_ours():
    make_site().edit({"b.rst": page("B :refer:`{see }bridges`")})
    assert spawn("sphinx-build", "-qW", "source", "out").errors == ""
    modules = set()

    class Spy(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module.partition(".")[0])
            return super().find_class(module, name)

    for path in Path("out/.doctrees").glob("*.[dp]*"):
        with path.open("rb") as file:
            Spy(file).load()
    assert "docutils" in modules
    assert not modules & {"refer_core", "sphinx_refer"}


def test_a_parallel_build_equals_a_serial_one():
    names = [f"p{number}" for number in range(12)]
    keys = ["dams", "alpha", "dragon", "bridges"] * 3
    files = {
        f"{name}.rst": page(name, f":refer:`{key}`") for name, key in zip(names, keys, strict=True)
    }
    site = Site(files | {"index.rst": page("Top", toctree(*reversed(names)) + ".. refer-list::")})
    serial = site.build().pages()
    assert spawn("sphinx-build", "-qW", "-j2", "source", "parallel").errors == ""
    site.out = Path("parallel")
    assert site.pages() == serial


@pytest.mark.parametrize("release", RELEASES)
def test_the_environment_that_a_release_saved_opens(release):
    site = make_site()
    assert run_released(release, "-m", "sphinx", "-qW", "source", "out").errors == ""
    site.edit({"b.rst": page("B", ":refer:`bridges` and :refer:`alpha`")})
    again = spawn("sphinx-build", "-W", "source", "out")
    assert (again.status, "0 added" in again.text) == (0, True)
    assert spawn("sphinx-build", "-qW", "source", "fresh").errors == ""
    for name in Path("fresh").glob("*.html"):
        assert Path("out", name.name).read_bytes() == name.read_bytes()
