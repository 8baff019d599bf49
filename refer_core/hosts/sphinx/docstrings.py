"""The reStructuredText in a file of Python: its docstrings, and the comments that Sphinx reads."""

from __future__ import annotations

import re

from refer_core.hosts.scanning import Scan
from refer_core.hosts.sphinx.rst import HINT, scan_rst
from refer_core.sources.source_file import Span


def _string_patterns(quote: str, name: str) -> str:
    """A string in three of these quotes, or in one. It need not be closed."""
    long = rf"(?P<long_{name}>(?>(?:[^{quote}\\]++|\\.|{quote}(?!{quote * 2}))*))"
    short = rf"(?P<short_{name}>(?>(?:[^{quote}\\\n]++|\\.)*))"
    return f"{quote * 3}{long}(?:{quote * 3})?|{quote}{short}{quote}?"


_STRINGS = _string_patterns('"', "double"), _string_patterns("'", "single")
_TOKEN = re.compile("|".join(("(?s)(?P<comment>#[^\n]*)", *_STRINGS, r"[][(){}]")))
#: What stands on its line before a string that is a statement, or that conf.py adds to each page.
_BEFORE_DOCSTRING = re.compile(r"(?:\A|(?<!\\)\n)([ \t]*)(?:rst_(?:epi|pro)log *\+?= *)?[rRuUf]?\Z")
#: In a script for sphinx-gallery, the comments after such a line are prose.
_GALLERY_CELL = re.compile(r"# ?%%|#{20}")


def scan_python(text: str) -> Scan:
    """The citations in a module. It is not parsed, so one that is half typed serves too."""
    scan = Scan()
    if not HINT.search(text):
        return scan
    depth = 0
    comments: list[Span] = []
    for token in _TOKEN.finditer(text):
        if token["comment"]:
            comments.append(Span(*token.span()))
        elif not token.lastgroup:
            depth = depth + 1 if token[0] in "([{" else max(depth - 1, 0)
        elif not depth and HINT.search(text, *token.span()):
            _scan_if_docstring(text, token, scan)
    _scan_comments(text, comments, scan)
    return scan


def _scan_if_docstring(text: str, string: re.Match[str], scan: Scan) -> None:
    """Its first line counts as indented like its quotes."""
    before = _BEFORE_DOCSTRING.search(text, max(string.start() - 100, 0), string.start())
    if not before:
        return
    margin, (start, end) = before[1], string.span(string.lastgroup or 0)
    own, source = Scan(), text[start:end]
    if "rst_" in before[0]:  # It may be one line, with escapes for its newlines.
        source = source.replace("\\n", " \n")
    scan_rst(margin + source, Span(0, len(margin) + end - start), own)
    scan.add(own, lambda offset: offset + start - len(margin))


def _scan_comments(text: str, comments: list[Span], scan: Scan) -> None:
    """The comments that start with `#:`, and those of a gallery, with all else blanked out."""
    pieces, done, is_in_cell = [], 0, False
    for start, end in comments:
        is_in_cell = is_in_cell and start == done + 1
        prose = min(start + 2, end) if is_in_cell or text.startswith("#:", start) else end
        pieces += [_blanked(text[done:prose]), text[prose:end]]
        is_in_cell = is_in_cell or bool(_GALLERY_CELL.match(text, start, end))
        done = end
    scan_rst("".join(pieces), Span(0, done), scan)


def _blanked(code: str) -> str:
    return "\n".join(" " * len(line) for line in code.split("\n"))
