"""A failed run changes nothing, and a fact that is read is kept."""

import json
import os
from pathlib import Path

import pytest
from support.libraries import cite, entries_of, marks_of
from support.pandocs import CURRENT, Pandoc
from support.programs import gnu, run, spawn, write
from support.sites import Site, page

from refer_core import Citation, Group, Options, Records, resolve

GOOD = "@misc{good, title={Good}}\n"


@pytest.mark.parametrize(
    ("text", "options", "reason"),
    [
        (GOOD, ["--cited-in", "doc"], "no work to write"),
        (GOOD, ["--from", "ris"], "not all of 'db' could be read"),
        ("% A note\n" + GOOD, ["--from", "refer"], "not all of 'db' could be read"),
        ("@misc{bad, title={open\n" + GOOD, [], "not all of 'db' could be read"),
        ('[{"id": "bad", "title": },\n{"id": "good"}]', [], "not all of 'db' could be read"),
        ("author,title\nBell,Waves\n", [], "not all of 'db' could be read"),
    ],
)
@pytest.mark.parametrize("target", ["db", "other"])
def test_convert_leaves_its_output_alone(text, options, reason, target):
    write({"db": text, "other": text, "doc": "No citation.\n"})
    result = run("refer-db", "convert", "--to", "refer", "-o", target, *options, "db")
    assert (result.status, Path(target).read_text()) == (1, text)
    assert f"'{target}' is left as it was, since " in result.errors
    assert reason in result.errors


def test_an_input_is_replaced_only_if_all_of_it_is_carried_over():
    text = "@misc{k, title={T}, translator={Al Tran}}\n"
    write({"db": text})
    assert run("refer-db", "convert", "--to", "refer", "-o", "db", "db").status == 1
    assert Path("db").read_text() == text
    assert run("refer-db", "convert", "--to", "csl-json", "-o", "db", "db").status == 0
    assert "Tran" in Path("db").read_text()


def test_a_read_only_file_is_respected():
    write({"db": GOOD, "out": "old"})
    os.chmod("out", 0o444)
    result = run("refer-db", "convert", "--to", "refer", "-o", "out", "db")
    assert (result.status, Path("out").read_text()) == (1, "old")
    assert "it is read-only" in result.errors


def test_a_made_key_never_takes_a_later_records_own():
    records = "%A Ann Bell\n%T Waves\n%D 1980\n\n%T Other\n%L bell1980waves\n"
    items = json.loads(run("refer-db", "convert", "--to", "csl-json", "-", stdin=records).text)
    assert [each["id"] for each in items] == ["bell1980waves-2", "bell1980waves"]
    assert [x.keys for x in cite(records, "bell waves", "other").marks.values()] == [
        ("bell1980waves-2",),
        ("bell1980waves",),
    ]


@pytest.mark.parametrize(
    ("field", "own", "shown"),
    [("doi", "10.1000/1", "doi:10.1000/1"), ("url", "http://a.b/1", "http://a.b/1")],
)
def test_an_address_is_not_taken_for_a_longer_one_in_the_note(field, own, shown):
    (entry,) = entries_of(cite(f"@misc{{k, {field}={{{own}}}, note={{Erratum: {own}2}}}}", "k"))
    assert entry == f"Erratum: {shown}2. {shown}"
    (entry,) = entries_of(cite(f"@misc{{k, {field}={{{own}}}, note={{See {own}}}}}", "k"))
    assert entry == f"See {shown}."


def test_a_url_cannot_break_out_of_its_bibtex_field():
    text = run("refer-db", "convert", "--to", "bibtex", "-", stdin="%U http://a.b/}{\\e\n").text
    assert "url = {http://a.b/%7D%7B%5C},\n" in text


def test_a_failed_indxbib_changes_nothing():
    write({"db": "%T Waves\n"})
    run("indxbib", "db")
    before = Path("db.i").read_bytes()
    assert [run("indxbib", "-o", name, "nosuch").status for name in ("db", "new")] == [1, 1]
    assert (Path("db.i").read_bytes(), sorted(os.listdir())) == (before, ["db", "db.i"])


def test_each_note_keeps_its_own_pages():
    groups = [Group([Citation("waves", fields=x)]) for x in ("%P 3\n", "%P 40\n", "")]
    found = resolve([Records("%T Waves\n"), *groups], Options(style="footnote"))
    assert marks_of(found) == [" (Waves, p. 3.)", " (Waves, p. 40.)", " (Waves.)"]
    assert found.diagnostics == ()


@pytest.mark.parametrize("to", ["markdown", "org"])
def test_the_list_survives_in_pandocs_own_formats(to):
    assert "Stone Press" in Pandoc(CURRENT).text("[@bridges]", to=to)


CZECH = "%A Jiří Šťastný\n%T Waves\n"


def test_an_encoding_can_be_named_everywhere():
    pandoc = Pandoc(CURRENT)
    write({"db": CZECH.encode("latin2")})
    option = "--database-encoding=latin-2"
    citing = "é\n.[\nwaves\n.]\n"
    results = [
        run("refer", "-p", "db", option, stdin=citing),
        run("refer", stdin=f".R1\ndatabase-encoding latin-2; database db\n.R2\n{citing}"),
        run("refer", "-B", "--encoding=utf-8", option, "db"),
        run("lkbib", "-p", "db", option, "waves"),
        run("lookbib", option, "db", stdin="waves"),
        run("refer-db", "convert", "--to=refer", option, "db"),
        pandoc.run("[@waves]", "-Mrefer-database-encoding=latin-2"),
    ]
    assert [("Jiří Šťastný" in each.text, each.errors) for each in results] == [(True, "")] * 7
    files = {"index.rst": page("Top", ":refer:`waves`"), "db": CZECH.encode("latin2")}
    assert "Šťastný" in Site(files, refer_database_encoding="latin-2").build().entries()[0]


def test_a_named_encoding_leaves_unicode_alone():
    write({"db": CZECH})
    assert "Šťastný" in run("lkbib", "-p", "db", "--database-encoding=cp1251", "waves").text


def test_a_wrong_or_unknown_encoding():
    write({"db": CZECH.encode("latin2")})
    assert "are not ASCII" in run("refer-db", "check", "--database-encoding=ascii", "db").errors
    for command in (["refer"], ["refer-db", "check", "db"]):
        result = run(*command, "--database-encoding=klingon")
        assert (result.status, "unknown encoding 'klingon'" in result.errors) == (2, True)


def test_hover_text_is_bounded_and_keeps_the_title():
    authors = "".join(f"%A Ann Bell{number}\n" for number in range(3000))
    (mark,) = cite(f"{authors}%T Bosons\n", "bosons").marks.values()
    hover = mark.parts[1].hover
    assert (len(hover) <= 500, hover[:10], hover[-7:]) == (True, "Ann Bell0,", "Bosons.")


def test_each_broken_json_item_is_reported_at_its_line():
    items = ['{"id": "bad", "title": }'] * 2000 + ['{"id": "good", "title": "' + "x" * 9000 + '"}']
    result = run("refer-db", "convert", "--to=refer", "-", stdin="[\n" + ",\n".join(items) + "]")
    assert result.errors.splitlines()[-1].endswith("item: expecting value at line 2001")
    assert "%L good" in result.text


@pytest.mark.parametrize("command", ["lkbib -t0 -p db on", "lookbib -t0 db"])
def test_no_truncation_length_in_the_look_up_programs(command):
    write({"db": "%T one\n"})
    program, *arguments = command.split()
    expected = spawn(gnu(program), *arguments, stdin="on\n").output
    assert run(program, *arguments, stdin="on\n").output == expected == b"%T one\n\n"


PLAIN = "@book{k,\n  title = {T},\n}\n"


@pytest.mark.parametrize(
    ("library", "line"),
    [
        (f"{PLAIN}% A remark\n", 4),
        (f"Free text\n{PLAIN}", 1),
        (f"{PLAIN}@string{{a = {{b}}}}\n", 4),
        (f"{PLAIN}@set{{s, entryset = {{k}}}}\n", 4),
        (f"{PLAIN}@Comment{{jabref-meta: grouping:\n0 AllEntriesGroup:;}}\n", 4),
        (f"{PLAIN}@inbook{{c, crossref = {{k}}}}\n", 4),
        ("@book{k, % why\n title={T}}", 1),
        ("@book{k, title={T}, % why\n}", 1),
        ("- id: k\n  title: T # why\n", 2),
        ("title: Mine\nreferences:\n- id: k\n", 1),
        ('{"config": 1, "items": [{"id": "k", "title": "T"}]}', 1),
        ("Exported today\n\nTY  - BOOK\nTI  - T\nER  - \n", 1),
        ("%T T\n\nA remark\n", 3),
    ],
)
def test_a_file_is_not_replaced_by_less_than_it_had(library, line):
    write({"lib": library})
    result = run("refer-db", "convert", "--to", "bibtex", "-o", "./lib", "lib")
    assert (result.status, Path("lib").read_text("utf-8")) == (1, library)
    assert f"would be lost, as at line {line};" in result.errors


@pytest.mark.parametrize(
    ("library", "to"),
    [
        (f'@preamble{{"x"}}\n@book{{j, title={{50% off}}}},\n{PLAIN}', "bibtex"),
        ('[{"id": "j"}, {"id": "k", "title": "T"}]\n', "bibtex"),
        ("---\nreferences:\n- id: k\n  title: T\n...\n", "bibtex"),
        ("A remark\n\n%T T\n", "refer"),
    ],
)
def test_a_file_that_loses_nothing_is_replaced(library, to):
    write({"lib": library})
    wanted = run("refer-db", "convert", "--to", to, "lib").output
    assert run("refer-db", "convert", "--to", to, "-o", "lib", "lib") == (0, b"", "")
    assert Path("lib").read_bytes() == wanted


@pytest.mark.parametrize("style", ["numeric", "apa"])
def test_cited_in_reports_a_miss_under_any_style(style):
    write({"lib": PLAIN, "doc": f".R1\nstyle {style}\n.R2\nx\n.[\nk\n.]\n.[\nnothing\n.]\n"})
    result = run("refer-db", "convert", "--to", "bibtex", "--cited-in", "doc", "lib")
    assert result.text == PLAIN
    assert result.errors.startswith("refer-db:doc:8: no record matches 'nothing'")


CONTROLS = "\x1b[2J\x07\x9b"
WITH_CONTROLS = [
    json.dumps(
        [
            {"id": "k", "type": "book", "author": [{"family": f"Bell{CONTROLS}"}]}
            | {"issued": {"literal": f"soon{CONTROLS}"}}
            | dict.fromkeys(("title", "URL", "publisher"), f"Waves{CONTROLS}")
        ]
    ),
    f"@book{{k, title={{Waves $x{CONTROLS}$}}, author={{Bell{CONTROLS}}}, eprint={{{CONTROLS}}}}}",
    f"TY  - BOOK\nID  - k\nTI  - Waves{CONTROLS}\nER  - \n",
    f"%T Waves{CONTROLS}\n%L k\n",
]


@pytest.mark.parametrize("style", ["numeric", "apa"])
@pytest.mark.parametrize("library", WITH_CONTROLS, ids=["json", "bibtex", "ris", "refer"])
def test_control_characters_are_never_printed(library, style):
    found = cite(library, "k", style=style)
    (entry,) = entries_of(found)
    assert "Waves" in entry
    assert "".join([entry, *marks_of(found)]).isprintable()
