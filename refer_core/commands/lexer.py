"""Command text, split into commands and their words."""

from __future__ import annotations

import re
from collections.abc import Iterator

# A backslash at the end of a line hides the newline everywhere but in a comment.
_PIECE = re.compile(
    r"""(?P<end>[\n;])|\#.*|[ \t]+|\\\n"""
    r"""|"(?P<quoted>(?>(?:\\\n|[^"\n]|"(?:\\\n)*")*))"?"""
    r"""|(?P<bare>(?>(?:\\\n|[^ \t\n;#])+))"""
)


def split_commands(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each command's words, after the number of lines that come before the command."""
    words: list[str] = []
    line = first_line = 0
    for piece in _PIECE.finditer(text + "\n\n"):
        kind = piece.lastgroup
        if kind == "end" and words:
            yield first_line, words
            words = []
        elif kind in ("quoted", "bare"):
            if not words:
                first_line = line
            word = piece[kind].replace("\\\n", "")
            words.append(word.replace('""', '"') if kind == "quoted" else word)
        line += piece[0].count("\n")
