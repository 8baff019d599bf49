"""The rules of pandoc and Quarto that the build and `lint` share, with no Quarto run."""

import json
import os
import sys
from pathlib import Path

import pytest
from support.pandocs import CURRENT
from support.programs import run, spawn, write

from refer_core import Citation, Group
from refer_core.hosts.pandoc import book as quarto_book
from refer_core.hosts.pandoc import citeproc, outline, settings
from refer_core.hosts.pandoc.citeproc import pandoc_reference
from refer_core.hosts.pandoc.project import PandocProjects
from refer_core.hosts.pandoc.sources import Outlines, Source
from refer_core.hosts.pandoc.tree import read_tree
from refer_core.hosts.syntaxes import scan_text
from refer_core.library.formats.csl.item_reader import found_item
from refer_core.sources.files import Syntax
from refer_core.styles import find_style

BIB = "@book{a, title={T}}"


def read(**metadata):
    named = {name.replace("_", "-"): value for name, value in metadata.items()}
    return settings.PandocSettings(named, ["."], "data", print)


def test_flags_and_the_language():
    assert [read(link_bibliography=x).links_addresses for x in (None, "no", "Yes")] == [1, 0, 1]
    assert [read(lang=x).options.language for x in ("de", "no tag")] == ["de", ""]
    assert read().options.shares_notes


def test_the_lua_filter_is_advised_only_where_it_is_not_in_use():
    for knows_options in (True, False):
        found = settings.PandocSettings({}, ["."], "data", print, knows_options=knows_options)
        assert ("--lua-filter" in found.options.advice) != knows_options


def test_the_data_folders_style_is_for_a_document_that_chooses_none():
    write({"data/default.csl": Path(find_style("ieee")).read_bytes()})
    chosen = [{}, {"refer_style": "alpha"}, {"refer_commands": "sort"}]
    assert [read(**each).has_csl for each in chosen] == [True, False, False]
    assert read(refer_mode="refer", csl="apa", refer_style="alpha").options.style == "alpha"


def test_which_files_are_left_for_citeproc():
    write(
        {
            "a.bib": BIB,
            "b.bib": "%T In refer's format",
            "short.json": '{"default": {"t": {"a": "b"}}}',
        }
    )
    both = read(bibliography=["a.bib", "b.bib"], csl="apa", citation_abbreviations="short.json")
    assert (both.left, both.options.abbreviations) == ([], {"t": {"a": "b"}})
    assert read(bibliography=["a.bib", "b.bib"], refer_mode="citeproc").left == ["a.bib"]


@pytest.mark.skipif(sys.platform == "win32", reason="there it is in %APPDATA%")
@pytest.mark.parametrize(
    ("folders", "chosen"),
    [([], "pandoc"), ([".pandoc"], ".pandoc"), ([".pandoc", "pandoc"], "pandoc")],
)
def test_the_usual_data_folder(monkeypatch, folders, chosen):
    for name in ("HOME", "XDG_DATA_HOME"):
        monkeypatch.setenv(name, os.getcwd())
    write({f"{name}/x": "" for name in folders})
    assert settings.default_data_folder() == os.path.abspath(chosen)


def test_beside_a_file_that_only_citeproc_reads_a_word_is_a_key():
    group = citeproc.with_keys_only(
        Group([Citation("knuth84"), Citation("knuth", search="always")])
    )
    assert [each.search for each in group.citations] == ["never", "always"]


def test_quartos_citeproc_is_left_nothing_to_read():
    write({"a.bib": BIB, "a.qmd": ""})
    meta = "---\nbibliography: a.bib\ncsl: apa\nrefer-invocation: {quarto-document: a.qmd}\n---\n"
    document = spawn(CURRENT, "-tjson", stdin=meta + "[@a]").text
    filtered = spawn("pandoc-refer", "html", stdin=document).text
    assert json.loads(filtered)["meta"]["csl"]["c"] == citeproc.empty_style()
    after = spawn(CURRENT, "-fjson", "--citeproc", "-tplain", stdin=filtered)
    assert (after.text.split("\n")[0], after.errors) == ("(T, n.d.)", "")


def test_a_work_as_pandocs_metadata():
    item = {"DOI": "10.1/x", "title": "\"a 'b'\"", "author": [{"family": "O'Neil"}]}
    item["issued"] = {"date-parts": [[2001]], "season": "Spring"}
    item["accessed"] = {"date-parts": [[2002]]}
    fields = pandoc_reference(found_item(item, 0, 0).convert(), "k", "")["c"]
    assert (fields["DOI"]["t"], "O’Neil" in str(fields["author"])) == ("MetaString", True)
    assert str(fields["title"]).index("DoubleQuote") < str(fields["title"]).index("SingleQuote")
    dates = [fields[name]["c"] for name in ("issued", "accessed")]
    assert [(list(x), len(x["date-parts"]["c"][0]["c"])) for x in dates] == [
        (["date-parts"], 2),
        (["date-parts"], 1),
    ]


@pytest.mark.parametrize(
    ("project", "document", "files"),
    [
        ("bibliography: a.bib", "bibliography: b.bib", ["b.bib"]),
        ("bibliography: a.bib", "lang: de", ["a.bib"]),
        ("bibliography: [a.bib]\nformat: {html: {bibliography: b.bib}}", "", ["a.bib", "b.bib"]),
        ("bibliography: a.bib", "bibliography: [c.bib]\nmetadata-files: [m.yml]", ["c.bib"]),
        ("bibliography: [a.bib, '`r x`']", "", None),
        ("bibliography: [a.bib, 'https://x/b.bib']", "", None),
        ("bibliography: a.bib", "bibliography: [", None),
    ],
)
def test_the_libraries_of_a_quarto_document(project, document, files):
    write({"_quarto.yml": project, "m.yml": "bibliography: [b.bib]", "sub/x": ""})
    found = PandocProjects().setup_of(document, os.getcwd())
    names = [os.path.basename(each) for each in found.databases]
    assert (None if found.unchecked_reason else names) == files


def test_a_project_has_its_own_kinds_of_cross_reference():
    write({"_quarto.yml": "bibliography: a.bib\ncrossref: {custom: [{key: map}]}", "sub/x": ""})
    found = PandocProjects().setup_of("", os.path.abspath("sub"))
    assert (found.cross_references, found.folder) == (("map-",), os.getcwd())


def test_the_files_and_folders_of_a_book():
    write({"a.qmd": "", "sub/b.qmd": "", "sub/_metadata.yml": "", "sub/deep/c.qmd": ""})
    here, book = os.getcwd(), ["a.qmd", os.path.join("sub", "b.qmd")]
    assert settings.quarto_files("a.qmd", here, book, "html") == (["a.qmd"], book)
    assert settings.quarto_files("a.qmd", here, book, "latex") == (book, [])
    assert settings.quarto_files("x.qmd", here, book, "html") == (["x.qmd"], [])
    assert settings.quarto_folders("sub/deep/c.qmd", here) == [os.path.abspath("sub"), here]
    assert settings.quarto_folders("sub/deep/c.qmd", "") == []


def test_the_citations_of_a_book_in_reading_order():
    write(
        {
            "sub/a.qmd": "---\nabstract: '[@one]'\nnocite: '@last, @six'\n---\n"
            "A[^n] [@three]\n\n{{< include _near.txt >}}\n\n{{< include /_top.md >}}\n\n"
            "[^n]: [@two]\n\n[@six] [@AB+:x] [@CD+:y] [@doi:10.1/a(2)34] [@see(2)]",
            "sub/_near.txt": "[@four]\n\n{{< include _near.txt >}}",
            "_top.md": "---\ntitle: T\n---\n[@five]\n\n```refer-records\n%T Own\n```",
            "b.qmd": "[@seven]",
        }
    )
    chapters = [Source(name, os.getcwd()) for name in ("sub/a.qmd", "b.qmd")]
    found = quarto_book.citations_of(chapters, lambda keys: {"AB+:x"} & set(keys))
    assert [each.keywords for each in found] == [
        "one", "two", "three", "four", "five", "six", "AB+:x", "CD", "doi:10.1/a(2)34", "see",
        "seven", "last",
    ]  # fmt: skip
    assert [os.path.basename(x) for x in chapters[0].files] == ["a.qmd", "_near.txt", "_top.md"]
    assert [each.text for each in chapters[0].records] == ["%T Own\n"]
    write({"c.md": "---\nnocite: '@*'\n---\n"})
    assert [Source(name).lists_everything for name in ("b.qmd", "c.md")] == [False, True]


@pytest.mark.parametrize(
    ("files", "databases", "records"),
    [
        ({}, [], 0),
        ({"sub/_metadata.yml": "bibliography: ../b.bib"}, ["a.bib", "b.bib"], 0),
        ({"sub/a.qmd": "---\nreferences: [{id: r, title: R}]\n---\n"}, ["a.bib"], 1),
    ],
)
def test_the_libraries_that_chapters_add(files, databases, records):
    write(
        {"_quarto.yml": "bibliography: a.bib", "a.bib": BIB, "b.bib": BIB, "sub/a.qmd": ""} | files
    )
    paths, own = quarto_book.libraries_of([Source("sub/a.qmd")], os.getcwd())
    assert (list(map(os.path.basename, paths)), len(own)) == (databases, records)


def test_the_extension_is_written_again_but_never_over_another():
    assert [run("pandoc-refer", "--quarto-extension").status for _ in range(2)] == [0, 0]
    assert Path("_extensions/refer/installed-from.txt").read_text("utf-8").endswith("\n")
    write({"_extensions/refer/_extension.yml": "title: Other"})
    assert "another extension" in run("pandoc-refer", "--quarto-extension").errors


def test_blocks_and_attributes_that_a_scan_reads():
    text = (
        '::: {.refer-list nocite="@a"}\n:::\n\n> [@b]\n\nX\n.[\nc\n.]\n\n'
        "```refer-commands\nsort\n```\n\n```refer-records\n%T T\n```\n"
    )
    scan = scan_text(text, Syntax.MARKDOWN)
    assert [text[slice(*each.span)] for each in scan.citations] == ["a", "b", "c"]
    assert (scan.commands[0].text, scan.records[0].text) == ("sort\n", "%T T\n")


@pytest.mark.parametrize(
    "table",
    [
        "| a |\n|-|\n| [@cell] |\n\n: Caption\n[@caption] {#tbl-a}",
        "+---+\n| [@cell] |\n+---+\n\nTable: Caption [@caption]",
        "-----\na\n--- ---\n[@cell]\n\nb\n-----\n\n: [@caption]",
        ": [@caption]\n\n| a |\n|---|\n| [@cell] |",
        "::: {#tbl-a}\n::: x\n[@cell]\n:::\n\n[@caption]\n\n:::",
        "Term [@caption]\n\n: Definition [@cell]",
    ],
)
def test_a_caption_is_read_before_its_table(table):
    write({"a.qmd": f"[@before]\n\n{table}\n\n[@after]"})
    found = [cited.query for cited in Source("a.qmd").citations]
    assert found == ["before", "caption", "cell", "after"]


@pytest.mark.parametrize(
    ("chapters", "has_section_lists", "references"),
    [
        ([([], True), ([True, True], False), ([], True)], False, 1),
        ([([], True), ([True], True)], False, 1),
        ([([], True), ([True], True)], True, -1),
        ([([True], True), ([True], True)], False, -1),
        ([([True], True), ([False], False), ([True], False)], False, 2),
        ([([], True), ([True], False), ([], True), ([True], False)], False, -1),
    ],
)
def test_which_chapter_has_the_books_lists(chapters, has_section_lists, references):
    facts = [quarto_book.ChapterFacts(*each) for each in chapters]
    assert quarto_book.references_chapter(facts, has_section_lists=has_section_lists) == references


@pytest.mark.parametrize(("text", "cites"), [("", False), ("[@lee]", True), ("[@lee2018]", True)])
def test_a_lists_nocite_hides_no_citation_of_its_chapter(text, cites):
    write({"a.qmd": f'{text}\n\n::: {{.refer-list nocite="@lee2018"}}\n:::\n'})
    assert quarto_book.cites_in_text(Source("a.qmd"), ()) is cites


@pytest.mark.parametrize("style", ["apa", "nature", "chicago-notes-bibliography"])
def test_packing_the_words_of_a_long_text_changes_nothing(style):
    words = r"one two “three” four\\five é seven eight nine ten eleven twelve et al."
    source = (
        f"---\nreferences: [{{id: a, title: {words}}}]\n---\n\n# {words} [@a]\n\n"
        f'{words}[@a] {words} "{words}" [{words} @a, p. 3, {words}]. '
        f"{words}\n.[ {words}\na\n.] {words}"
    )
    tree = spawn(CURRENT, f"-Mcsl={style}", "-tjson", stdin=source).output
    assert len(json.dumps(read_tree(tree))) < len(json.dumps(json.loads(tree)))
    # JSON that has spaces after its commas is not packed.
    packed, plain = (run("pandoc-refer", stdin=x) for x in (tree, json.dumps(json.loads(tree))))
    assert (packed.status, packed.text) == (0, plain.text)


def test_the_chapters_of_a_book_scan_each_file_once_until_it_changes(monkeypatch):
    scanned, outline_of = [], outline.outline_of
    monkeypatch.setattr(outline, "outline_of", lambda *x: scanned.append(x[0]) or outline_of(*x))

    def cited():
        outlines = Outlines(os.getcwd())
        source = Source("a.qmd", outlines=outlines)
        outlines.save()
        return [(each.query, each.place.line) for each in source.citations]

    write({".quarto/refer-outlines.json": "{broken", "a.qmd": "[@a]\n\n{{< include b.md >}}"})
    write({"b.md": "\n[@b]"})
    assert (cited(), cited(), len(scanned)) == ([("a", 1), ("b", 2)], [("a", 1), ("b", 2)], 2)
    write({"b.md": "\n[@c]"})
    assert (cited(), scanned[2:]) == ([("a", 1), ("c", 2)], ["\n[@c]"])
    # Another installation of one version may scan in another way.
    write({"upgraded.py": ""})
    monkeypatch.setattr("refer_core.hosts.pandoc.sources.__file__", "upgraded.py")
    assert (cited(), len(scanned)) == ([("a", 1), ("c", 2)], 5)
