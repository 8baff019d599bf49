"""Each warning has its file, its line and a type, and the page shows what was asked for."""

import pytest
from support.sites import Site, page


@pytest.mark.parametrize(
    ("body", "warning", "kind"),
    [
        (
            "one\ntwo :refer:`bell zzz`",
            "index.rst:5: WARNING: no record matches 'bell zzz'",
            "missing",
        ),
        (":refer:`bell`", "db:7: candidate: Bell 1980, 'Bridges'; add 'bridges'", "ambiguous"),
        (":refer:`;`", "index.rst:4: WARNING: this citation is empty", "citation"),
        ("x\n.[\nzzz\n.]", "index.rst:5: WARNING: no record matches 'zzz'", "missing"),
        ("x\n.[\nalpha", "index.rst:5: WARNING: the paragraph ends before this .[", "unclosed"),
        (".. refer-list::\n\n   alpha\n\n   zzz", "index.rst:8: WARNING: no record", "missing"),
        (
            ".. refer-commands::\n\n   echo\n   lable A",
            "index.rst:7: WARNING: unknown command 'lable'; did you mean 'label'?",
            "command",
        ),
        (
            ".. refer-commands::\n\n   database none",
            "index.rst:6: WARNING: cannot find 'none'",
            "unreadable",
        ),
        (
            ".. refer-records::\n\n   %T a\n\n   %T odd \\(zz\n\n:refer:`odd`",
            "index.rst:8: WARNING: unknown escape '\\(zz'",
            "escape",
        ),
        (
            ":refer:`alpha`\n\n.. refer-list::\n   :match: stone",
            "index.rst:4: WARNING: 'bell1980alpha' is cited",
            "unlisted",
        ),
    ],
)
def test_warning(body, warning, kind):
    site = Site({"index.rst": page("Top", body)})
    assert warning in site.build(warns=True).warnings
    site.edit(suppress_warnings=[f"refer.{kind}"])
    site.build(out="quiet")


def test_the_page_shows_what_was_asked_for():
    site = Site({"index.rst": page("Top", ":refer:`zzz yyy; alpha; bell`")}).build(warns=True)
    assert site.marks() == ["[1, zzz yyy?, bell?]"]


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        (
            {"refer_stile": "alpha"},
            "conf.py:3: WARNING: unknown setting 'refer_stile'; did you mean 'refer_style'?",
        ),
        ({"refer_commands": "label A|"}, "conf.py:3: WARNING: bad expression 'A|', column 3"),
        ({"refer_databases": []}, "no database to search for 'alpha'; name databases in conf.py"),
        ({"refer_databases": "none"}, "cannot find 'none' (looked in "),
    ],
)
def test_settings(settings, warning):
    assert (
        warning
        in Site({"index.rst": page("Top", ":refer:`alpha`")}, **settings).build(warns=True).warnings
    )


def test_lines_in_myst():
    source = "# Top\n\none\n{refer}`zzz`\n\n```{refer-commands}\necho hello\nlable A\n```\n"
    warnings = Site({"index.md": source}, extensions=["myst_parser"]).build(warns=True).warnings
    assert "index.md:4: WARNING: no record" in warnings
    assert "index.md:8: WARNING: unknown command" in warnings


def test_the_default_database(monkeypatch):
    monkeypatch.setenv("REFER", "source/db")
    assert Site(
        {"index.rst": page("Top", ":refer:`alpha`")}, refer_databases=[]
    ).build().marks() == ["[1]"]
