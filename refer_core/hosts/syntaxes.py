"""Telling a document's syntax, and handing it to that syntax's scanner."""

from __future__ import annotations

import re

from refer_core.hosts import notebooks
from refer_core.hosts.latex.scanner import scan_latex
from refer_core.hosts.pandoc.scanner import scan_metadata, scan_pandoc
from refer_core.hosts.scanning import Scan, front_matter
from refer_core.hosts.sphinx import docstrings, myst, rst
from refer_core.hosts.troff.scanner import scan_troff
from refer_core.sources.document_names import Syntax
from refer_core.sources.source_file import Span

_CLASSIC = re.compile(r"(?m)^\.(?:\[|R1\b)")


def syntax_by_content(text: str) -> Syntax:
    """The syntax of a document whose name says nothing."""
    if _CLASSIC.search(text):
        return Syntax.TROFF
    if re.search(r"(?m)^\\(?:documentclass|begin\{document})", text):
        return Syntax.LATEX
    return Syntax.RST if rst.HINT.search(text) and not has_myst_markup(text) else Syntax.MARKDOWN


def has_myst_markup(text: str) -> bool:
    """Whether Markdown has a role or a directive that cites."""
    return bool(myst.HINT.search(text))


def with_plain_line_ends(text: str) -> str:
    """`text` with a newline at the end of each line, and every character at its old offset."""
    return text.replace("\r\n", " \n").replace("\r", "\n") if "\r" in text else text


def scan_text(typed: str, syntax: Syntax, *, is_myst: bool = False) -> Scan:
    """The citations of a document, in order. `is_myst` says which Markdown it has."""
    text = with_plain_line_ends(typed)
    scan = Scan()
    if syntax is Syntax.TROFF:
        scan = scan_troff(text)
    elif syntax is Syntax.LATEX:
        scan = scan_latex(text)
    elif syntax is Syntax.PYTHON:
        scan = docstrings.scan_python(text)
    elif syntax is Syntax.RST:
        rst.scan_rst(text, Span(0, len(text)), scan)
    elif syntax is Syntax.METADATA:
        scan_metadata(text, Span(0, len(text)), scan)
    elif syntax is Syntax.NOTEBOOK:
        _scan_notebook(text, scan, is_myst=is_myst)
    else:
        metadata, start = front_matter(text)
        (myst.scan_myst if is_myst else scan_pandoc)(text, Span(start, len(text)), scan)
        if not is_myst:
            scan_metadata(text, metadata, scan)
    scan.citations.sort(key=lambda cited: cited.span)
    return scan


def _scan_notebook(text: str, scan: Scan, *, is_myst: bool) -> None:
    for cell in notebooks.cells(text):
        if cell.type in ("markdown", "raw"):
            source = cell.read()
            # Quarto keeps its front matter in a raw cell.
            if cell.type == "markdown" or cell.is_rst or source.startswith("---"):
                syntax = Syntax.RST if cell.is_rst else Syntax.MARKDOWN
                scan.add(scan_text(source, syntax, is_myst=is_myst), cell.offset_of)


def metadata_of(typed: str, syntax: Syntax) -> str:
    """The YAML that a document starts with, or "" if it has none."""
    text = with_plain_line_ends(typed)
    if syntax is Syntax.NOTEBOOK:
        first = next(notebooks.cells(text), None)
        text = first.read() if first and first.type != "code" else ""
    elif syntax is not Syntax.MARKDOWN:
        return ""
    start, end = front_matter(text)[0]
    return text[start:end]
