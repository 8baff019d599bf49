"""`refer-lsp`, over the protocol."""

import json
from pathlib import Path

import pytest
from support.language_client import edited, uri
from support.programs import run, write


def offers(client, text, name="a.md"):
    return [x["textEdit"]["newText"] for x in client.ask_at("completion", name, text)["items"]]


def completed(client, text, name):
    first = client.ask_at("completion", name, text)["items"][0]
    return edited(text.replace("|", ""), [first["textEdit"]])


def hover(client, text):
    return client.ask_at("hover", "a.md", text)["contents"]["value"]


def fixes(client, text, name="a.md"):
    actions = client.ask_at("codeAction", name, text, context={"diagnostics": []})
    return [edited(text.replace("|", ""), x["edit"]["changes"][uri(name)]) for x in actions]


def places(locations):
    return [(x["uri"].rpartition("/")[2], *sorted_position(x["range"]["start"])) for x in locations]


def sorted_position(position):
    return position["line"], position["character"]


def test_completion_by_any_words_in_any_order(client):
    assert offers(client, "[@knuth liter|") == offers(client, "@1984-donald|") == ["knuth84"]
    assert offers(client, "@literate|") == ["knuth84"]
    for typed in ("muller", "Müll", "dvorak strasse", "literature 2001", "mu:2"):
        assert offers(client, f"[@{typed}|]") == ["Mu:2001"], typed
    assert offers(client, "@lukasz zak|") == ["{a(1)}"]
    assert offers(client, "@glue 1986|") == ["part"]


def test_a_client_is_told_not_to_filter_the_offers_again(client):
    reply = client.ask_at("completion", "a.md", "@literate|")
    [offer] = reply["items"]
    assert (reply["isIncomplete"], offer["filterText"]) == (True, "literate")
    assert offer["label"] == "knuth84  Knuth 1984, 'Literate Programming'"


def test_completion_in_each_syntax(client):
    cell = '{"cells": [{"cell_type": "markdown", "source": "\\u00e9 [@literate|]"}]}'
    for name, text in [
        ("a.md", "𝒳\f\u2028 [see @knuth86; @literate|, p. 3]"),
        ("a.rst", "𝒳 :cite:t:`knuth86,literate|"),
        ("a.rst", "𝒳 :refer:`knuth86{, p. 3}; literate|` more"),
        ("b.md", "𝒳 {cite}`literate|`"),
        ("a.py", 'def f():\n    """𝒳 :cite:`literate|'),
        ("a.ms", "𝒳\r\n.[\r\n#literate|\r\n"),
        ("paper", "𝒳\n.[\nliterate|\n.]\n"),
        ("a.ipynb", cell),
    ]:
        assert completed(client, text, name) == text.replace("literate|", "knuth84")


def test_no_offers_outside_a_citation(client):
    for text in ("knu|", "a@knu|", "`@knu|`", "```\n@knu|\n```", "@knuth84 liter|", "[@x]|"):
        assert offers(client, text) == [], text
    assert offers(client, "@book{knu|", "refs.bib") == []


def test_at_most_fifty_offers_with_the_cited_works_first(client):
    entries = (f"@book{{k{number}, title={{Waves}}}}\n" for number in range(200, 0, -1))
    write({"refs.bib": "".join(entries), "other.rst": ":cite:`k17`"})
    everything = offers(client, "@|")
    assert (len(everything), everything[0]) == (50, "k17")
    assert offers(client, "@wav|")[0] == "k17"
    assert offers(client, "@k1|")[:3] == ["k1", "k17", "k199"]


def test_a_record_with_no_key_is_offered_as_keywords_that_find_it(client):
    write({"db": "%A A. Bell\n%T On Waves\n%D 1980\n\n%A A. Bell\n%T Tides\n%D 1980\n"})
    text = ".R1\ndatabase db\n.R2\n.[\nbell|"
    assert offers(client, text, "a.ms") == ["bell 1980 waves", "bell 1980 tides"]
    assert offers(client, "---\nbibliography: db\n---\n@tid|") == ["bell-1980-tides"]


def test_hover_shows_the_entry_as_a_build_prints_it(client):
    write({"refer.toml": 'databases = ["refs.bib"]\nstyle = "apa"'})
    write({"refs.bib": "@book{k, author={Bo Cole}, title={Weirs: a history}, year=2001}"})
    assert hover(client, "[@|k]").startswith("Cole, B. (2001). *Weirs: A history*.")


def test_hover_is_in_the_projects_style_and_a_title_stays_text(client):
    assert hover(client, "[@knu|th84]") == (
        "Donald Knuth, “Literate Programming,” *Comp. J.* (1984).\n\nrefs.bib:2"
    )
    assert r"\*and\* \<b\>" in hover(client, "[@Mu:|2001]")
    write({"refer.toml": 'databases = ["refs.bib"]\nstyle = "apa"'})
    assert hover(client, "[@knu|th84]").startswith("Knuth, D. (1984). Literate programming.")


def test_from_a_citation_to_its_entry_and_back(client, library):
    write({"b.rst": "\n:cite:`knuth86,knuth84`", "c.ms": ".[\nknuth literate\n.]\n"})
    assert places(client.ask_at("definition", "a.md", "𝒳 @knuth8|4")) == [("refs.bib", 1, 9)]
    unsaved = "% new\n" + library.replace("Literate", "Lit|erate")
    citations = client.ask_at(
        "references", "refs.bib", unsaved, context={"includeDeclaration": False}
    )
    assert sorted(places(citations)) == [("a.md", 0, 4), ("b.rst", 1, 15), ("c.ms", 1, 0)]
    assert places(client.ask_at("definition", "a.md", "@knuth8|4")) == [("refs.bib", 2, 9)]


def test_diagnostics_follow_the_text_and_the_library(client, library):
    client.show("a.rst", "𝒳 :cite:`knuth84,lund99`")
    [problem] = client.next_diagnostics("a.rst")
    assert problem["message"] == "no record has the key 'lund99'"
    assert sorted_position(problem["range"]["start"]) == (0, 18)
    write({"refs.bib": library + "@book{lund99, title={Tides}}"})
    assert offers(client, ":cite:`tides|", "b.rst") == ["lund99"]
    client.tell("textDocument/didSave", textDocument={"uri": uri("refs.bib")})
    assert client.next_diagnostics("a.rst") == []


def test_quick_fixes(client):
    assert fixes(client, "[@knut|h48]")[:2] == ["[@knuth84]", "[@knuth86]"]
    assert fixes(client, ".[\nknuth lit|erate\n.]", "a.ms") == [".[\nknuth84\n.]"]
    assert fixes(client, ":refer:`donald kn|uth book`", "a.rst")[0] == ":refer:`knuth86`"
    assert fixes(client, "[@knuth8|4]") == []


def test_rename_changes_the_library_and_every_citation(client, library):
    files = {
        "b.rst": ":cite:`a-knuth86,texbook`\n\n.. bibliography::\n   :keyprefix: a-\n",
        "c.ms": ".[\nKNUTH86\n.]\n.[\nknuth86 donald 1986 texbook\n.]\n.[\nknuth literate\n.]\n",
        "d.ipynb": json.dumps({"cells": [{"cell_type": "markdown", "source": "𝒳 [@knuth86]"}]}),
        "a.md": "𝒳 @knuth86, not `@knuth860`",
    }
    write(files)
    changes = client.ask_at("rename", "a.md", "𝒳 @knu|th86, not `@knuth860`", newName="k:tex")[
        "changes"
    ]
    after = {
        name: edited(Path(name).read_text("utf-8"), changes[uri(name)])
        for name in (*files, "refs.bib")
    }
    assert after == {
        "refs.bib": library.replace("knuth86", "k:tex"),
        "a.md": "𝒳 @k:tex, not `@knuth860`",
        "b.rst": files["b.rst"].replace("a-knuth86", "a-k:tex"),
        "c.ms": ".[\nk:tex\n.]\n.[\nk:tex\n.]\n.[\nknuth literate\n.]\n",
        "d.ipynb": files["d.ipynb"].replace("knuth86", "k:tex"),
    }


def test_rename_changes_nothing_if_it_cannot_change_all(client):
    def refusal(new_key, text="[@knu|th86]"):
        return client.ask_at("rename", "a.md", text, newName=new_key)["message"]

    write({"c.ms": ".[\nliterate\n.]\n"})
    assert refusal("KNUTH84") == "Nothing is renamed: the key 'KNUTH84' is taken, at refs.bib:2"
    assert "letters and digits" in refusal("two words")
    assert "c.ms:2:1 cites another work as 'literate'" in refusal("literate")
    assert "stands in a document" in refusal("x", "[@o|wn]\n\n```refer-records\n%L own\n```\n")
    write({"b.md": "---\nbibliography: gone.bib\n---\n[@knuth86]"})
    assert "b.md:4:3 may cite it" in refusal("x")
    write({"b.md": "", "part/c.md": "[@knuth86]", "part/refer.toml": "= ="})
    assert "cannot read 'part/refer.toml'" in refusal("x")


def test_nothing_ends_the_server(client, library):
    client.send(b"{not json")
    client.send(b'{"jsonrpc": "2.0", "id": 0, "method": "textDocument/hover", "params": {}}')
    assert "code" in client.ask("no/such/method")
    far = {"line": 99, "character": 99}
    assert (
        client.ask("textDocument/hover", textDocument={"uri": uri("gone.md")}, position=far) is None
    )
    for broken in (b"@book{knuth84, title={open", b"\0\1\2", b""):
        write({"refs.bib": broken})
        assert offers(client, "[@{x} @|") in ([], None)
        assert client.ask_at("hover", "a.md", "[@knu|th84]") is None
    write({"refs.bib": library, "refer.toml": "= ="})
    client.show("b.md", "[@x]")
    assert "cannot read 'refer.toml'" in client.next_diagnostics("b.md")[0]["message"]
    write({"refer.toml": 'databases = ["refs.bib"]'})
    assert offers(client, "@literate|") == ["knuth84"]


def test_without_the_extra_one_line_says_what_to_install(monkeypatch):
    monkeypatch.setattr("refer_core.programs.refer_lsp.find_spec", lambda _: None)
    result = run("refer-lsp")
    assert (result.status, result.errors.count("\n")) == (1, 1)
    assert "[lsp]" in result.errors


def test_the_folder_of_a_loose_file_is_not_searched_for_citations(client, tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    start = "---\nbibliography: own.bib\n---\n"
    write({"own.bib": "@book{a, year=1}\n@book{b, year=2}", "other.md": start + "[@b]"}, home)
    assert offers(client, start + "@|", home / "loose.md") == ["a", "b"]


@pytest.mark.parametrize("is_project", [False, True])
def test_a_chapter_has_the_libraries_of_the_book_that_includes_it(client, is_project):
    Path("refer.toml").unlink()
    write({"book.ms": ".R1\ndatabase refs.bib\n.R2\n.so one.ms\n", "one.ms": ""})
    write({".git/HEAD": ""} if is_project else {})
    assert offers(client, "Text\n.[\nliterate|\n.]\n", "one.ms") == ["knuth84"]


def test_an_open_library_shows_what_check_finds(client):
    write({"refer.toml": 'databases = ["refs.bib", "b.bib"]\naccept = ["known"]', "b.bib": ""})
    entries = "@book{fine, author=dek, title={T}, year=1999}\n@book{known, title={K}}\n"
    client.show("b.bib", entries + "@book{bare, author={A. B}, title={U}}\n@book{bad, title={")
    found = {x["range"]["start"]["line"]: x["message"] for x in client.next_diagnostics("b.bib")}
    assert (sorted(found), found[2]) == ([2, 3], "bare: this record has no date; add year")
    client.show("b.bib", entries)
    assert client.next_diagnostics("b.bib") == []
    client.show("package.json", '{"name": "x", "dependencies": {}}')
    assert client.next_diagnostics("package.json") == []
