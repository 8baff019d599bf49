"""An encoding is stated, and never worked out. What cannot be decoded is never printed or saved."""

from pathlib import Path

import pytest
from support.libraries import entries_of
from support.pandocs import CURRENT, Pandoc
from support.programs import gnu, run, spawn, write
from support.sites import Site, page

from refer_core import Citation, Commands, Group, ListRequest, Options, resolve

NAMES = [("Müller", "mac-roman"), ("Kovačić", "cp1250"), ("Müller", "cp1252"), ("夏目", "cp932")]
#: Each has the name on its second line, and then a work that is all ASCII.
FORMATS = {
    "l.bib": "@book{a,\nauthor = {NAME, Di}, title = {Dams}}\n@book{b, title = {Weirs}}\n",
    "l.ris": "TY  - BOOK\nAU  - NAME, Di\nID  - a\nER  - \n"
    "TY  - BOOK\nTI  - Weirs\nID  - b\nER  - \n",
    "l.enw": "%0 Book\n%A NAME, Di\n%F a\n\n%0 Book\n%T Weirs\n%F b\n",
    "l.json": '[{"id": "a",\n"author": [{"family": "NAME"}]},\n{"id": "b", "title": "Weirs"}]',
    "l.yaml": "- id: a\n  author: [{family: NAME}]\n- {id: b, title: Weirs}\n",
    "l.ref": "%T Dams\n%A Di NAME\n%L a\n\n%T Weirs\n%L b\n",
}
BIB = FORMATS["l.bib"].replace("NAME", "Müller")


def cited(file, *keys, items=(), **options):
    found = resolve(
        [*items, *(Group([Citation(x)]) for x in keys)], Options(databases=[file], **options)
    )
    errors = [each for each in found.diagnostics if each.code == "encoding"]
    return " ".join(entries_of(found)), errors


@pytest.mark.parametrize("file", FORMATS)
@pytest.mark.parametrize(("name", "encoding"), NAMES)
def test_a_cited_entry_is_refused_until_its_encoding_is_named(file, name, encoding):
    write({file: FORMATS[file].replace("NAME", name).encode(encoding)})
    text, [error] = cited(file, "a", "b")
    assert (text, tuple(error.place), error.severity.name) == ("Weirs.", (file, 2), "ERROR")
    assert "refer-database-encoding" in error.message
    assert cited(file, "b") == ("Weirs.", [])
    text, errors = cited(file, "a", database_encoding=encoding)
    assert (name in text, errors) == (True, [])


def test_a_list_of_everything_leaves_it_out():
    write({"l.bib": BIB.encode("cp1252")})
    found = resolve([ListRequest(everything=True)], Options(databases=["l.bib"]))
    assert ([x.key for x in found.lists[0]], [x.code for x in found.diagnostics]) == (
        ["b"],
        ["encoding"],
    )


@pytest.mark.parametrize(
    "library",
    [
        b"% caf\xe9\n@book{a, title = {\xc3\x89t\xc3\xa9}, abstract = {caf\xe9}, file = {caf\xe9}}",
        b"caf\xe9\n\n%T \xc3\x89t\xc3\xa9\n%X caf\xe9\n%L a\n",
    ],
)
def test_bytes_that_are_not_printed_stop_nothing(library):
    write({"db": library})
    assert cited("db", "a") == ("Été.", [])
    assert cited("db", "a", style="apa")[1] == []
    for options in ({"commands": "annotate X"}, {"style": "apa-with-abstract"}):
        assert len(cited("db", "a", **options)[1]) == 1


def test_bytes_that_come_from_another_files_string():
    write({"s.bib": b"@string{p = {Caf\xe9}}", "l.bib": "\n@book{a, publisher = p}"})
    found = resolve([Group([Citation("a")])], Options(databases=["l.bib", "s.bib"]))
    assert ("encoding", "l.bib:2") in [(x.code, str(x.place)) for x in found.diagnostics]


def test_a_search_that_misses_names_the_cause():
    write({"l.bib": BIB.encode("cp1252")})
    [miss] = resolve([Group([Citation("find:müller")])], Options(databases=["l.bib"])).diagnostics
    assert "l.bib:2: this line could not be decoded" in miss.with_notes()


@pytest.mark.parametrize(
    ("top", "encoding"),
    [
        ("% Encoding: x-MacRoman\n\n", "mac-roman"),
        ("% This file was created with JabRef 2.10.\r\n% Encoding: Cp1252\r\n", "cp1252"),
        ("% Encoding: ISO8859_1\n", "utf-8"),  # It has been converted since.
        ("", "utf-16"),
        ("", "utf-8-sig"),
    ],
)
def test_a_file_can_say_its_own_encoding(top, encoding):
    write({"l.bib": (top + BIB).encode(encoding)})
    assert cited("l.bib", "a", database_encoding="cp1251") == ("Di Müller, Dams.", [])


def test_the_setting_serves_where_the_declaration_says_utf8_in_vain():
    write({"l.bib": ("% Encoding: UTF-8\n" + BIB).encode("cp1252")})
    assert cited("l.bib", "a", database_encoding="cp1252") == ("Di Müller, Dams.", [])


def test_the_command_holds_for_the_files_that_a_setting_names():
    write({"l.bib": BIB.encode("mac-roman")})
    command = "database-encoding mac-roman"
    assert cited("l.bib", "a", items=[Commands(command)]) == ("Di Müller, Dams.", [])
    options = "-Mbibliography=l.bib", f"-Mrefer-commands={command}"
    assert "Müller" in Pandoc(CURRENT).text("[@a]", *options, database=None)
    troff = run("refer", "-pl.bib", stdin=f".R1\n{command}\n.R2\nx\n.[\na\n.]\n")
    assert (r"M\[u00FC]ller" in troff.text, troff.errors) == (True, "")


def test_each_front_end_fails():
    library = BIB.encode("mac-roman")
    write(
        {"l.bib": library, "l.ref": FORMATS["l.ref"].replace("NAME", "Müller").encode("mac-roman")}
    )
    pandoc = Pandoc(CURRENT).run("[@a]", database="l.bib")
    assert (pandoc.status != 0, pandoc.text, "l.bib:2: 'a' has" in pandoc.errors) == (
        True,
        "",
        True,
    )
    site = Site({"index.rst": page("Top", ":refer:`a`"), "db": library}).build(warns=True, status=1)
    assert (site.marks(), site.entries()) == (["[a?]"], [])
    for options in (["-pl.bib"], ["-pl.ref", "--style=numeric"], ["-pl.ref", "--style=apa"]):
        troff = run("refer", *options, stdin="x\n.[\na\n.]\n")
        assert (troff.status, b"ller" in troff.output) == (1, False)
    assert (run("refer", "-B", "l.bib").status, run("lkbib", "-pl.bib", "dams").output) == (1, b"")


def test_citeproc_gets_a_library_in_the_encoding_that_is_named():
    write({"l.bib": BIB.encode("mac-roman")})
    options = "-Mbibliography=l.bib", "-Mrefer-mode=citeproc", "-Mrefer-database-encoding=mac-roman"
    assert "Müller" in Pandoc(CURRENT).text("[@a]", *options, "--citeproc", database=None)


def test_lint_says_what_the_build_would():
    write({"l.bib": BIB.encode("cp1252"), "p.md": "---\nbibliography: l.bib\n---\n[@a]\n"})
    assert run("refer-db", "lint").text.startswith("l.bib:2: 'a' has bytes that are not UTF-8")
    write({"refer.toml": 'database-encoding = "cp1252"'})
    assert run("refer-db", "lint")[:2] == (0, b"")


@pytest.mark.parametrize(
    ("name", "encoding"), [("Éluard", "latin-1"), ("Dvořák", "latin2"), ("Ёж Семёнов", "koi8-r")]
)
@pytest.mark.parametrize("line", ["text", "NAME"])
def test_refers_own_files_give_gnus_bytes(name, encoding, line):
    write({"db": f"%A Di {name}\n%T Dams\n\n%A Al Fox\n%T Weirs\n".encode(encoding)})
    document = f"{line.replace('NAME', name)}\n.[\nweirs\n.]\n.[\ndams\n.]\n".encode(encoding)
    for program, arguments in (
        ("refer", ["-pdb"]),
        ("refer", ["-B", "db"]),
        ("lkbib", ["-pdb", "dams"]),
    ):
        ours = run(program, *arguments, stdin=document)
        assert ours == spawn(gnu(program), *arguments, stdin=document)
        assert name.encode(encoding) in ours.output


def test_those_bytes_cannot_go_into_a_document_in_utf8():
    write({"db": "%T Été dams\n".encode("latin-1")})
    result = run("refer", "-pdb", stdin="é\n.[\ndams\n.]\n")
    assert (result.status, "db:1: this record has bytes" in result.errors) == (1, True)


def test_a_file_of_commands_is_not_guessed_at_either():
    write({"house": 'join-authors " é "'.encode("cp1252"), "l.bib": BIB})
    found = resolve([], Options(commands="include house"))
    assert [(x.code, str(x.place)) for x in found.diagnostics] == [("command", "house:1")]


@pytest.mark.parametrize(
    "arguments",
    [
        "convert --to bibtex l.bib -o l.bib",
        "convert --to csl-json l.bib",
        "convert --to bibtex --for-submission l.bib",
        "add l.bib new.bib",
        "merge l.bib b a",
        "rename l.bib b c",
    ],
)
def test_no_tool_writes_from_what_it_could_not_decode(arguments):
    write({"l.bib": BIB.encode("mac-roman"), "new.bib": "@book{n, title = {New}}"})
    result = run("refer-db", *arguments.split())
    assert (result.status, result.output, "--database-encoding" in result.errors) == (1, b"", True)
    assert Path("l.bib").read_bytes() == BIB.encode("mac-roman")


def test_add_takes_only_the_entries_that_it_could_decode():
    write({"theirs.bib": BIB.encode("mac-roman")})
    assert run("refer-db", "add", "l.bib", "theirs.bib")[:2] == (1, b"b\n")
    assert "ller" not in Path("l.bib").read_text()


def test_beside_a_comment_that_is_not_decoded_new_text_is_ascii():
    write({"l.bib": b"% caf\xe9\n@book{x, title = {Old}}\n", "theirs.bib": BIB})
    assert run("refer-db", "add", "l.bib", "theirs.bib").status == 0
    assert (b"% caf\xe9\n" in (saved := Path("l.bib").read_bytes()), rb"M{\"u}ller" in saved) == (
        True,
        True,
    )


def test_the_upgrade_step_for_a_library_in_windows_1252():
    write({"l.bib": BIB.encode("cp1252")})
    pandoc = Pandoc(CURRENT)
    assert "Müller" in pandoc.text("[@a]", "-Mrefer-database-encoding=cp1252", database="l.bib")
    converting = "convert --database-encoding cp1252 --to bibtex l.bib -o l.bib"
    assert run("refer-db", *converting.split()) == (0, b"", "")
    assert "Müller" in pandoc.text("[@a]", database="l.bib")


@pytest.mark.parametrize(
    ("file", "record"),
    [
        ("l.enw", "%0 Book\n%A Ash, NAME\n%T NAME\n"),
        ("l.nbib", "PMID- 1\nFAU - Ash, NAME\nTI  - NAME\n"),
        ("l.ris", "TY  - BOOK\nAU  - Ash, NAME\nTI  - NAME\nER  - \n"),
        ("l.ref", "%A NAME Ash\n%T NAME\n\n"),
    ],
)
def test_files_that_were_joined_with_their_byte_order_marks(file, record):
    def converted(encoding, end="\n"):
        parts = (record.replace("NAME", x) for x in ("Ann", "Bea"))
        write({file: b"".join((x if end else x.rstrip("\n")).encode(encoding) for x in parts)})
        return run("refer-db", "convert", "--to=refer", file)

    assert converted("utf-8-sig") == converted("utf-16") == converted("utf-8")
    assert converted("utf-8-sig").text.count(" Ash\n") == 2
    assert "a second file starts in the middle of line" in converted("utf-8-sig", end="").errors


def test_two_lists_of_items_that_were_joined():
    write({"l.json": '[{"id": "a"}]\n[{"id": "b"}]\n'})
    assert "l.json:2: a second list starts here" in run("refer-db", "check", "l.json").text
