"""A change to a file as a unified diff, which `--dry-run` prints."""

from __future__ import annotations

import re
from difflib import unified_diff

from refer_core.sources.source_file import SourceFile
from refer_core.text.runs import without_controls


def diff_of(old: SourceFile, new: SourceFile) -> str:
    """The diff between two versions of a file, with plain line ends. It is safe for a terminal."""
    name = old.start.file
    lines = unified_diff(_lines(old), _lines(new), name, name)
    marked = (x if x.endswith("\n") else f"{x}\n\\ No newline at end of file\n" for x in lines)
    return without_controls("".join(marked))


def _lines(source: SourceFile) -> list[str]:
    return re.findall(r".*\n|.+", source.text.replace(source.line_end, "\n"))
