"""How a new or a merged entry is written, in the small."""

import json
import os
from pathlib import Path

import pytest
from support.programs import run, write

from refer_core.tools.editing.editor import joined_lists
from refer_core.tools.editing.library_file import locked

BOOK = {"type": "book", "title": "Ferns", "author": [{"family": "Moss"}], "issued": "2001"}


def added(new, name="lib.bib", old=""):
    """What a library gains, and the messages. `new` is a CSL item, several, or a file's text."""
    items = new if isinstance(new, list) else [new]
    text = (
        new
        if isinstance(new, str)
        else json.dumps([BOOK | x | {"id": f"#{n}"} for n, x in enumerate(items)])
    )
    write({name: old, "new": text})
    result = run("refer-db", "add", name, "new")
    assert result.status == 0, result.errors
    return Path(name).read_text("utf-8").removeprefix(old.rstrip("]")) + result.errors


@pytest.mark.parametrize(
    ("item", "wanted"),
    [
        ({"title": "WET FERNS"}, "{Wet Ferns}"),
        ({"title": "Ferns -- a guide"}, "Ferns – a guide"),
        ({"title": "Wet\xa0ferns\u200c\there"}, "Wet~ferns\u200c here"),
        ({"publisher": "IEEE PRESS"}, "{IEEE PRESS}"),
        ({"publisher": "STONE AND SONS"}, "{Stone {and} Sons}"),
        ({"note": "SEE THE OTHER BOOK"}, "{SEE THE OTHER BOOK}"),
        ({"note": "May"}, "note = {May}"),
        ({"title": "", "note": "N"}, "@book{moss2001,\n  author = {Moss},\n  year"),
        ({"type": "thesis", "genre": "Master's thesis"}, "@mastersthesis{"),
        ({"type": "thesis", "genre": "PhD thesis"}, "{Ferns},\n  year"),
        ({"type": "thesis", "genre": "Habilitation"}, "type = {Habilitation}"),
        ({"type": "report", "genre": "Master plan"}, "@techreport{"),
        ({"type": "document", "publisher": "Stone"}, "howpublished = {Stone}"),
        ({"author": [{"literal": "The Fern Club"}]}, "{fern2001ferns,"),
        ({"author": [{"family": "Moss Reed"}]}, "{mossreed2001ferns,"),
        ([{}, {"title": "Ferns of Wales"}], "{moss2001ferns-2,"),
    ],
)
def test_a_new_bibtex_entry(item, wanted):
    assert wanted in added(item)


@pytest.mark.parametrize(
    ("item", "wanted"),
    [
        ({"type": "thesis"}, ["@thesis{", "{Ferns},\n  date = {2001},\n}"]),
        ("@phdthesis{a, title={T}}", ["@thesis{", "type = {phdthesis}"]),
        ("@mastersthesis{a, title={T}}", ["@thesis{", "type = {mathesis}"]),
        ({"issued": {"literal": "in press"}}, ["{Ferns},\n  year = {in press},\n}"]),
        ({"issued": None}, ["{Ferns},\n}"]),
    ],
)
def test_a_new_biblatex_entry(item, wanted):
    entry = added(item, "lib.biblatex")
    assert [each for each in wanted if each not in entry] == []


@pytest.mark.parametrize(
    ("old", "wanted"),
    [
        ("@BOOK{a,\n  title = {T}}\n", "@BOOK{moss2001ferns,\n  author ="),
        ("@Book{a,\n  TITLE = {T}}\n", "@book{moss2001ferns,\n  AUTHOR ="),
        ("@book{a,\n  Title = {T}}\n", "\n  author ="),
        ("@book{a,\n  date = {1999},\n  address = {Bonn}}\n", "year = {2001}"),
        ('@book{a,\n  title = {\\"u}}\n', "{王 {\\'e}}"),
    ],
)
def test_the_habits_of_a_bibtex_file(old, wanted):
    assert wanted in added({"note": "王 é"}, old=old)


@pytest.mark.parametrize(
    ("old", "wanted"),
    [
        ('[{"id": "a", "title": "\\u00fc"}]', '"\\u00e9"'),
        ('[{"id": "a", "title": "ü\\u00fc"}]', '"é"'),
        ('[{"id": "a", "title": "u"}]', '"é"'),
        ('[{"id": "a", "citation-key": "a"}]', '"citation-key": "moss2001ferns"'),
    ],
)
def test_the_habits_of_a_json_file(old, wanted):
    assert wanted in added({"note": "é"}, "lib.json", old)


def test_what_a_refer_record_cannot_hold_is_named():
    new = "@book{new, title={Ferns}, keywords={wet}, ids={old}}"
    with_keywords = added(new, "a.ref", "%T T\n%K key1\n")
    assert ("%K new\n" in with_keywords, "aliases, keyword" in with_keywords) == (True, True)
    assert added(new, "b.ref", "%T T\n%L key1\n") == "\n%T Ferns\n%K wet\n%L old\n%L new\n%Y book\n"
    assert added("%T Ferns\n%G 12\n", "c.ref", "%T T\n%K key1\n").count("%G 12\n") == 1


def test_a_record_with_no_key_is_named_by_keywords():
    write(
        {"lib.ref": "%A Ann Moss\n%T Ferns\n%D 2001\n"} | {"new": "%A A. Moss\n%T Ferns\n%D 2001\n"}
    )
    assert run("refer-db", "add", "lib.ref", "new").text == "moss-2001-ferns\n"


def test_two_new_works_do_not_get_one_alias():
    new = "@book{a, title={Ferns}, ids={old}}\n@book{b, title={Bogs}, ids={old}}"
    assert added(new).count("ids = {old}") == 1


def merged(name, text):
    write({name: text})
    result = run("refer-db", "merge", name, "a", "b")
    assert result.status == 0, result.errors
    return Path(name).read_text("utf-8"), result.text


def test_merging_json_joins_lists_and_names_each_conflict():
    first = {"id": "a", "title": "T", "issued": {"raw": "é", "circa": 1}}
    second = {"id": "b", "title": "U", "issued": {"raw": "2"}}
    first["custom"] = {"file": "a,b.pdf", "groups": "x", "shelf": "1", "same": "s"}
    second["custom"] = {"file": "c.pdf", "groups": "y", "shelf": "2", "same": "s", "new": "n"}
    text, report = merged("lib.json", json.dumps([first, second]))
    custom = json.loads(text)[0]["custom"]
    assert (custom["file"], custom["groups"]) == ("a,b.pdf;c.pdf", "x, y")
    assert [line.partition(", which")[0] for line in report.splitlines()[:-2]] == [
        "shelf: kept '1', not '2' of b",
        "title: kept 'T', not 'U' of b",
        """issued: kept '{"circa": 1, "raw": "é"}', not '{"raw": "2"}' of b""",
    ]


def test_merging_bibtex():
    text, report = merged(
        "lib.bib",
        "@book{a, year=1980, month=may}\n"
        "@misc{b, note={May}, date={1980-05-02}, keywords={x}, keywords={y}}",
    )
    assert ("note = {May}" in text.replace("={", " = {"), "1980-05-02" in text) == (True, True)
    assert report.startswith("entry type: kept 'book', not 'misc' of b\na also")


def test_a_merged_child_stays_before_its_parent():
    parent = "@book{whole, title={W}}\n"
    text, _ = merged(
        "lib.bib", f"@inbook{{b, crossref={{whole}}}}\n{parent}@inbook{{a, crossref={{whole}}}}\n"
    )
    assert text.index("@inbook{a") < text.index("@book")


def test_a_repeated_field_stops_a_merge():
    write({"lib.bib": "@book{a, title={T}}\n@book{b, note={1}, note={2}}"})
    assert "repeated field" in run("refer-db", "merge", "lib.bib", "a", "b").errors


def test_a_list_keeps_its_separator():
    assert [joined_lists(first, "c") for first in ("a; b", "a, b; d")] == ["a; b; c", "a, b; d, c"]


def test_a_folder_is_locked_during_an_edit_and_a_pipe_is_no_library():
    fcntl = pytest.importorskip("fcntl")
    folder = os.open(".", os.O_RDONLY)
    with locked("lib.bib"), pytest.raises(BlockingIOError):
        fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
    os.close(folder)
    assert "no regular file" in run("refer-db", "merge", os.devnull, "a", "b").errors


def test_check_names_a_doi_that_is_a_link_and_a_key_that_two_files_have():
    entry = "@book{{k, author={{Moss, Ann}}, title={{{}}}, year=2001, doi={{{}}}}}"
    write(
        {"a.bib": entry.format("T", "https://doi.org/10.1/a"), "b.bib": entry.format("U", "10.1/b")}
    )
    found = run("refer-db", "check", "a.bib", "b.bib").text
    assert ("this doi is a URL" in found, "is also that of" in found) == (True, True)


@pytest.mark.parametrize(
    ("library", "wanted"),
    [
        ("@book{a, keywords={x}}\n@book{b, keywords=far}", "merged-keywords"),
        ("@book{a, date={1980-05}}\n@book{b, month={June}}", "merged-month"),
        ("@book{a, date={1980}}\n@book{b, month={June}}", "1980-06"),
        ("@book{a, title={T}}\n@book{b, ids={c}, crossref={far}}", "{b, c}"),
        ("@book{a, title={T}}\n@book{b, note={N}}\n@misc{c, crossref={far}}", "crossref={far}"),
    ],
)
def test_what_a_merge_keeps(library, wanted):
    write({"lib.bib": library})
    run("refer-db", "merge", "lib.bib", "a", "b")
    assert wanted in Path("lib.bib").read_text("utf-8")
    assert "@book{b" not in Path("lib.bib").read_text("utf-8")
