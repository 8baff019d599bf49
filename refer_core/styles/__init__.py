"""The styles that can be named: our own, which are files of commands, and CSL's."""

import os

#: Each bundled style, and what it looks like.
BUNDLED = {
    "numeric": "[1], in order of first citation",
    "author-year": "(Knuth 1984), by author and date",
    "alpha": "[Knu84], by label",
    "footnote": "each reference in a footnote",
    "bibtex-alpha": "[ASU86], as BibTeX's alpha",
    "bibtex-plain": "[1], by author, as BibTeX's plain",
    "bibtex-unsrt": "[1], in order of first citation, as BibTeX's unsrt",
}


def commands_file(name: str) -> str:
    """The path of a bundled style, or of `reset`."""
    return os.path.join(os.path.dirname(__file__), f"{name}.refer")
