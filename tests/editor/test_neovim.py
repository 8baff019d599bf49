"""A real editor, set up with the manual's own lines."""

import json
import shutil
from pathlib import Path

import pytest
from support.programs import ROOT, lacking, spawn, write

#: Each has a citation half typed, and a mistyped key, after text that is outside the BMP.
DOCUMENTS = {
    "a.md": "𝒳😀 [@literate] 𝒳 [@knuth68]\n",
    "a.qmd": "𝒳😀 [@literate] 𝒳 [@knuth68]\n",
    "a.rst": "𝒳😀 :cite:`literate` 𝒳 :refer:`knuth68`\n",
    "myst.md": "𝒳😀 {cite}`literate` 𝒳 {refer}`knuth68`\n",
    "a.py": '"""𝒳😀 :cite:`literate` 𝒳 :refer:`knuth68`"""\n',
    "a.ms": "𝒳😀\n.[ 𝒳\nliterate\n.]\n.[\nknuth68\n.]\n",
    "a.mom": ".PP\n.[\nliterate\n.]\n.[\nknuth68\n.]\n",
    "a.ipynb": '{"cells": [{"cell_type": "markdown", "source": "𝒳😀 [@literate] 𝒳 [@knuth68]"}]}\n',
}


@pytest.mark.slow
@pytest.mark.parametrize("name", DOCUMENTS)
def test_completion_hover_quick_fix_and_rename(name, library, monkeypatch):
    is_recent = "if has('nvim-0.11') | quit | else | cquit | endif"
    if not shutil.which("nvim") or spawn("nvim", "--headless", "--clean", "-c", is_recent).status:
        lacking("Neovim 0.11 or later")
    for folder in ("CONFIG", "DATA", "STATE"):
        monkeypatch.setenv(f"XDG_{folder}_HOME", str(Path(".neovim").absolute()))
    write({name: DOCUMENTS[name], "closed.md": "😀 [@knuth84]\n"})
    settings, script = (
        ROOT / "docs/examples/editor/init.lua",
        Path(__file__).with_name("session.lua"),
    )
    result = spawn("nvim", "--headless", "-n", "-u", settings, name, "-S", script, timeout=120)
    assert result.status == 0, result.errors
    assert "Literate Programming" in json.loads(result.output)["hover"]
    expected = DOCUMENTS[name].replace("literate", "Knuth:LP").replace("knuth68", "knuth86")
    assert Path(name).read_text("utf-8") == expected
    assert Path("closed.md").read_text("utf-8") == "😀 [@Knuth:LP]\n"
    assert Path("refs.bib").read_text("utf-8") == library.replace("knuth84", "Knuth:LP")
