"""Accented, Polish and Cyrillic authors, through the real groff and each macro package."""

import os
import shutil
import unicodedata

import pytest
from support.programs import groff, spawn, write

NAMES = ["Éluard", "Łukasiewicz", "Толстой"]
PACKAGES = {
    "ms": ".LP\n{}{}",
    "me": ".pp\n{}{}",
    "mm": ".P\n{}{}",
    "mom": ".PRINTSTYLE TYPEWRITE\n.START\n.PP\n{}.BIBLIOGRAPHY\n{}.BIBLIOGRAPHY OFF\n",
}


@pytest.mark.parametrize("package", PACKAGES)
@pytest.mark.parametrize(
    "pipeline",
    ["refer doc | groff -k", "GROFF_BIN_PATH=bin groff -k -R doc", "preconv doc | refer | groff"],
)
def test_the_names_are_printed(pipeline, package):
    groff(f"-{package}", "-Tutf8")
    citations = "".join(f"Café\n.[\n{name}\n.]\n" for name in NAMES)
    write(
        {
            "mes réfs": "".join(
                f"%A Jan {name}\n%T Works\n%I Press\n%D 1950\n\n" for name in NAMES
            ),
            "doc": '.R1\ndatabase "mes réfs"\nsort\n.R2\n'
            + PACKAGES[package].format(citations, ".[\n$LIST$\n.]\n"),
        }
    )
    os.mkdir("bin")
    os.symlink(shutil.which("refer"), "bin/refer")
    result = spawn(
        "sh", "-c", f"{pipeline} -{package} -Tutf8 -P-cbou", env=os.environ | {"LC_ALL": "C.UTF-8"}
    )
    page = unicodedata.normalize("NFC", result.text)
    assert "refer:" not in result.errors
    assert sorted(NAMES, key=page.index) == NAMES
    assert page.count("Café") == 3
