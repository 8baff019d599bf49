"""Two more real editors, set up with the manual's own lines."""

import os
import shutil
import subprocess
import threading
from pathlib import Path

import pytest
from support.builds import tool
from support.programs import ROOT, spawn, write

RECIPES = ROOT / "docs/examples/editor"
DOCUMENTS = {
    **dict.fromkeys(("a.md", "a.qmd", "a.Rmd"), "[@knuth84]\n"),
    "a.rst": ":refer:`knuth84`\n",
    **dict.fromkeys(("a.ms", "a.mom"), "x\n.[\nknuth84\n.]\n"),
}
#: eglot starts after the next command, which never comes in a batch.
RENAME_IN_EMACS = """(progn (run-hooks 'post-command-hook) (search-forward "knuth8")
  (setq eglot-confirm-server-edits nil) (eglot-rename "lp") (save-some-buffers t))"""


@pytest.fixture(params=[*DOCUMENTS, "refs.bib"])
def document(request, monkeypatch):
    for name in ("HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(Path(".home").absolute()))
    Path(".home/helix").mkdir(parents=True)
    write(DOCUMENTS | {"b.md": "[@knuth84]\n"})
    return request.param


@pytest.mark.slow
def test_renaming_in_emacs(document):
    options = "--batch", "-l", RECIPES / "init.el", document, "--eval", RENAME_IN_EMACS
    result = spawn(tool("emacs"), *options, timeout=120)
    assert Path("b.md").read_text() == "[@lp]\n", result.errors


@pytest.mark.slow
def test_references_in_helix(document):
    pty, termios = map(pytest.importorskip, ("pty", "termios"))
    shutil.copy(RECIPES / "languages.toml", ".home/helix")
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (40, 200))
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    command = tool("hx"), document
    with subprocess.Popen(command, start_new_session=True, **streams) as helix:
        os.close(theirs)
        done = threading.Event()

        def ask_for_references():
            """It cannot be told when the server is ready, so the keys are typed each second."""
            for _ in range(60):
                if done.wait(1):
                    break
                os.write(ours, b"gg/knuth8\rgr")
            helix.kill()

        threading.Thread(target=ask_for_references).start()
        screen = b""
        while b"b.md" not in screen:
            screen += os.read(ours, 1 << 16)  # This fails once Helix has been ended.
        done.set()
    assert b"b.md" in screen
