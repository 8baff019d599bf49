"""What differs between editors, and a server that runs for hours."""

import gc
import os
import weakref
from pathlib import Path

import pytest
from support.language_client import Client, uri
from support.programs import write

from refer_core.tools.lsp.session import EditorSession


def watching(**more):
    able = {"didChangeWatchedFiles": {"dynamicRegistration": True, **more}}
    return Client("refer-lsp", capabilities={"workspace": able})


@pytest.mark.parametrize(
    "change", [{"refs.bib": "@book{fern, title={F}}"}, {"refer.toml": 'databases = ["more.bib"]'}]
)
def test_a_change_on_disk_renews_the_diagnostics(change):
    write({"more.bib": "@book{fern, title={F}}"})
    with watching() as client:
        assert client.next_watched() == "**/*"
        client.show("a.md", "[@fern]")
        assert len(client.next_diagnostics("a.md")) == 1
        write(change)
        changes = [{"uri": uri(name), "type": 2} for name in change]
        client.tell("workspace/didChangeWatchedFiles", changes=changes)
        assert client.next_diagnostics("a.md") == []


@pytest.mark.parametrize("is_relative", [True, False])
def test_a_library_outside_the_project_is_watched_too(tmp_path_factory, is_relative):
    far = tmp_path_factory.mktemp("zotero") / "all.bib"
    write({far: "@book{fern, title={F}}", "refer.toml": f"databases = ['{far}']"})
    relative = {"baseUri": far.parent.as_uri(), "pattern": "all.bib"}
    with watching(relativePatternSupport=is_relative) as client:
        client.next_watched()
        client.show("a.md", "[@fern]")
        assert client.next_watched() == (relative if is_relative else far.as_posix())


def test_a_buffer_that_is_no_file_is_ignored(client):
    old = {"uri": "git:/a.md?HEAD", "languageId": "markdown", "version": 1, "text": "[@knuth84]"}
    client.tell("textDocument/didOpen", textDocument=old)
    here = {"textDocument": {"uri": old["uri"]}, "position": {"line": 0, "character": 4}}
    assert client.ask("textDocument/hover", **here) is None
    found = client.ask_at(
        "references", "a.md", "[@knu|th84]", context={"includeDeclaration": False}
    )
    assert [each["uri"] for each in found] == [uri("a.md")]


def test_a_client_that_takes_no_markdown_gets_plain_text():
    with Client("refer-lsp", capabilities={}) as client:
        shown = client.ask_at("hover", "a.md", "[@Mu:|2001]")["contents"]
    assert (shown["kind"], "Straße *and* <b>" in shown["value"]) == ("plaintext", True)


@pytest.mark.parametrize(("shuts_down", "status"), [(True, 0), (False, 1)])
def test_the_exit_status(shuts_down, status):
    with Client("refer-lsp") as client:
        if shuts_down:
            client.ask("shutdown")
        client.tell("exit")
    assert client.process.returncode == status


def test_words_can_be_typed_with_no_space(client):
    offers = client.ask_at("completion", "a.md", "[@knuth-liter|]")["items"]
    assert [each["textEdit"]["newText"] for each in offers] == ["knuth84"]


def test_a_library_that_was_saved_again_is_freed(library, request):
    gc.disable()
    request.addfinalizer(gc.enable)
    session, path, versions = EditorSession(), os.path.abspath("a.md"), []
    Path(path).write_text("[@knuth84]")
    for number in range(5):
        write({"refs.bib": library + "\n" * number})
        record = session.checker().uses(session.document(path))[0].record
        versions.append(weakref.ref(record.database))
    assert [each() for each in versions[:3]] == [None] * 3
