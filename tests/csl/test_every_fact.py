"""No fact of a work is lost on its way through citeproc, in any of the three systems."""

import json

import pytest
from support.front_ends import in_each_system, systems_that_lack
from support.libraries import cite, entries_of
from support.programs import write


def item(**variables):
    return json.dumps([{"id": "k", "type": "book", "title": "Ponds", **variables}])


@pytest.mark.parametrize(
    ("library", "style", "words"),
    [
        (
            "@inproceedings{k, title={Talk}, eventtitle={Water}, year=2001}",
            "ieee",
            "“Talk,” presented at the Water, 2001",
        ),
        ("@book{k, title={Kritik der reinen Vernunft}}", "din-1505-2", "der reinen Vernunft"),
        ("@book{k, title={The Pure Reason}, langid={english}}", "din-1505-2", "The pure reason"),
        ("@book{k, title={Fire in Australia}, language={en}}", "din-1505-2", "Fire in Australia"),
        ("@phdthesis{k, title={T}, school={Lyon}}", "chicago-author-date-fr", "Thèse de doctorat"),
        ("@book{k, title={T}, author={{ten Berge}, Jo}}", "chicago-author-date", "ten Berge, Jo."),
        ("@book{k, title={T}, doi={https://doi.org/10.1/x}}", "apa", "). https://doi.org/10.1/x"),
        (item(DOI="https://doi.org/10.1/x"), "apa", "). https://doi.org/10.1/x"),
        (
            item(author=[{"family": "Doe", "given": "Jo", "suffix": "Jr.", "comma-suffix": True}]),
            "chicago-notes-bibliography",
            "Jo Doe, Jr.",
        ),
    ],
    ids=range(9),
)
def test_a_fact_reaches_the_page(library, style, words):
    assert systems_that_lack(words, in_each_system(library, ["k"], style)) == {}


def test_the_users_init_lua_is_not_run(monkeypatch, tmp_path):
    write({"data/pandoc/init.lua": "print('Hello')"})
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    found = cite(item(), "k", style="apa")
    assert (entries_of(found), found.diagnostics) == (["Ponds. (n.d.)."], ())
