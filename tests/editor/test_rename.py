"""What a rename must not miss or break."""

from pathlib import Path

import pytest
from docutils.core import publish_doctree
from support.programs import spawn, write
from support.renaming import rename

from refer_core.diagnostics import InputError

CITING = {"a.md": "[@knuth86]\n"}


@pytest.mark.parametrize(
    ("files", "place"),
    [
        ({"b.qmd": "```{r}\n# After @knuth86\n```\n"}, "b.qmd:2:10"),
        ({"part.txt": ":cite:`a-KNUTH86`"}, "part.txt:1:10"),
        ({"chapter": ".[\nknuth86\n.]\n"}, "chapter:2:1"),
        ({"b.typ": "#cite(<knuth86>)".encode("utf-16")}, "b.typ:1:8"),
        ({"b.json": '"a\\nknuth86"'}, "b.json:1:5"),
        (
            {"b.md": "[@knuth86]", "refer.toml": 'databases=["refs.bib"]\nexclude=["b.md"]'},
            "b.md:1:3",
        ),
    ],
)
def test_nothing_changes_if_the_old_key_would_still_stand_somewhere(files, place):
    write(CITING | files)
    with pytest.raises(InputError, match=f"'knuth86' would still stand at {place},"):
        rename("a.md", "knuth86", "tex")


def test_other_keys_and_what_git_ignores_do_not_stop_a_rename(library):
    write(CITING | {".gitignore": "*.html", "a.html": "knuth86", "a.png": b"\x89\0\0\0knuth86"})
    write({"refs.bib": library + "@book{knuth86-2,} @book{Knuth86,}", "b": "knuth86-2 Knuth86"})
    spawn("git", "init")
    rename("a.md", "knuth86", "knuth86-tex")
    assert Path("a.md").read_text("utf-8") == "[@knuth86-tex]\n"


TABLES = [
    """\
+----+-------------------------------------+---+
| 池 | :cite:`knuth86` :cite:`knuth86`     | b |
+----+-------------------------------------+---+
| :cite:`knuth86` a | b                    | c |
+------------------------------------------+---+
""",
    """\
=================  =================
:cite:`knuth86`    a
=================  =================
b                  :cite:`knuth86`

:cite:`knuth86`    c
=================  =================

:cite:`knuth86`    is no row
""",
    "================\n:cite:`knuth86`\n================\n",
]


def tree_of(text):
    tree = publish_doctree(text.replace(":cite:", ":code:"), settings_overrides={"halt_level": 2})
    return tree.pformat()


@pytest.mark.parametrize("new_key", ["k", "knuth1986"])
@pytest.mark.parametrize("text", TABLES, ids=["grid", "simple", "title"])
def test_tables_and_titles_keep_their_shape(text, new_key):
    write({"b.rst": text})
    rename("b.rst", "knuth86", new_key)
    after = Path("b.rst").read_text("utf-8")
    assert tree_of(after) == tree_of(text).replace("knuth86", new_key)


def test_a_table_of_pandocs_keeps_its_shape():
    table = "Work         Year\n-----------  ----\n@knuth86     1986\n\n@knuth86     no row\n"
    write({"b.md": table})
    rename("b.md", "knuth86", "k")
    assert Path("b.md").read_text("utf-8") == table.replace("knuth86", "k      ", 1).replace(
        "knuth86", "k"
    )


@pytest.mark.parametrize("text", TABLES[:2], ids=["grid", "simple"])
def test_a_key_that_does_not_fit_its_cell(text):
    write({"b.rst": text})
    with pytest.raises(InputError, match=r"the table at b\.rst:2:1"):
        rename("b.rst", "knuth86", "knuth1986texbook")
