"""The kinds of document, and telling them by the name of a file."""

from __future__ import annotations

import os
from enum import Enum


class Syntax(Enum):
    """A kind of document. Markdown is MyST or pandoc's, as its project says."""

    TROFF = "troff"
    RST = "reStructuredText"
    PYTHON = "Python"
    MARKDOWN = "Markdown"
    LATEX = "LaTeX"
    NOTEBOOK = "notebook"
    METADATA = "Quarto's settings, which may have a nocite"


_ENDINGS = {
    **dict.fromkeys((".ms", ".me", ".mm", ".mom", ".tr", ".t", ".n", ".nr"), Syntax.TROFF),
    **dict.fromkeys((".roff", ".troff", ".groff"), Syntax.TROFF),
    **dict.fromkeys((".md", ".markdown", ".qmd", ".rmd", ".pandoc", ".myst"), Syntax.MARKDOWN),
    **dict.fromkeys((".rst", ".rest"), Syntax.RST),
    **dict.fromkeys((".py", ".pyi", ".pyx"), Syntax.PYTHON),
    **dict.fromkeys((".tex", ".ltx"), Syntax.LATEX),
    ".ipynb": Syntax.NOTEBOOK,
}
#: Documents that we do not scan, and the files that go with them.
_OTHER_ENDINGS = """.sty .cls .bst .rnw .typ .org .adoc .html .htm .docx .odt .rtf .pdf
    .csl .toml""".split()  # noqa: SIM905 - a table of words


def syntax_by_name(path: str) -> Syntax | None:
    """The syntax that a file's name stands for, if any."""
    if os.path.basename(path) in ("_quarto.yml", "_quarto.yaml"):
        return Syntax.METADATA
    return _ENDINGS.get(os.path.splitext(path)[1].lower())


def is_document_name(path: str) -> bool:
    """Whether a file's name is that of a document or of its settings, and so not a library's."""
    return bool(syntax_by_name(path)) or os.path.splitext(path)[1].lower() in _OTHER_ENDINGS
