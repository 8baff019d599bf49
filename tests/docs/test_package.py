"""The wheel, built from the sdist."""

import sys
import zipfile
from pathlib import Path

from support.programs import ROOT, spawn


def test_the_wheel_has_what_the_code_needs_and_a_man_page_for_each_program():
    assert spawn(sys.executable, "-m", "build", "--no-isolation", "--outdir", ".", ROOT).status == 0
    (wheel,) = map(zipfile.ZipFile, Path().glob("*.whl"))
    files = {
        name.partition(".data/data/")[2] or name: wheel.read(name) for name in wheel.namelist()
    }
    sources = {str(x.relative_to(ROOT)) for x in ROOT.glob("*refer*/**/*.*") if x.suffix != ".pyc"}
    assert (
        {"refer_core/py.typed", "refer_core/styles/alpha.refer", "sphinx_refer/static/refer.css"}
        < sources
        <= files.keys()
    )
    programs = sorted(path.stem for path in ROOT.glob("docs/programs/*.rst"))
    assert len(programs) == 7
    for program in programs:
        assert f"\n{program} - ".encode() in files[f"share/man/man1/{program}.1"].replace(
            b"\\-", b"-"
        )
