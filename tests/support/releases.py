"""The code of each earlier release, out of the repository's history."""

import io
import os
import sys
import tarfile
from pathlib import Path

import pytest

from support.programs import ROOT, spawn

RELEASES = ["cfda1f0", "d41e63a", "9f3bc65", "37ed396"]


def run_released(commit, *arguments, **options):
    """Run Python with the packages of a release in place of today's."""
    folder = Path(f"release-{commit}").absolute()
    if not folder.exists():
        packages = "refer_core", "sphinx_refer", "pandoc_refer"
        archive = spawn("git", "-C", ROOT, "archive", commit, *packages)
        if archive.status:
            pytest.skip(f"the history of this checkout lacks {commit}")
        with tarfile.open(fileobj=io.BytesIO(archive.output)) as files:
            files.extraction_filter = getattr(tarfile, "data_filter", None)
            files.extractall(folder)
    return spawn(sys.executable, *arguments, env=os.environ | {"PYTHONPATH": folder}, **options)
