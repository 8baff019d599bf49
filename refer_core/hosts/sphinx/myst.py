"""MyST, and the `<cite data-cite="key">` that nbsphinx reads in a notebook."""

from __future__ import annotations

import re

from refer_core.hosts.pandoc import blocks
from refer_core.hosts.scanning import Closers, Scan, code_closer, scan_paragraph
from refer_core.hosts.sphinx.markup import (
    OUR_DIRECTIVES,
    VERBATIM_DIRECTIVES,
    scan_directive,
    scan_role,
)
from refer_core.hosts.sphinx.rst import scan_rst
from refer_core.sources.source_file import Span

#: A text with none of these has no role or directive for us.
HINT = re.compile(r"\{(?:(?:foot)?cite|refer|bibliography|eval-rst)[\w:-]{0,12}}|data-\w{0,4}cite")
_DIRECTIVE = re.compile(r"\{([\w:-]+)}")
_TOKEN = re.compile(
    r"(?m)\\.|^[ \t]*%.*|<!--|(?:\{([\w:+-]{1,40})})?(`++)"
    r"""|\bdata-(?:foot)?cite(?:-[a-z]{1,12})?=["']([^"'<>\n]{1,500})["']"""
)


def scan_myst(text: str, span: Span, scan: Scan) -> None:
    """Add what a stretch of MyST holds to `scan`."""
    if not (HINT.search(text, *span) or text.find(".[", *span) >= 0):
        return
    comments, resume = Closers(text, span.end), 0
    for block in blocks.blocks(text, span, _holds_markdown):
        if isinstance(block, Span):
            resume = _scan_inline(text, Span(max(block.start, resume), block.end), comments, scan)
        elif block.first.start >= resume:
            _scan_fenced(text, block, scan)


def _directive(info: str) -> str:
    found = _DIRECTIVE.match(info)
    return found[1] if found else ""


def _holds_markdown(info: str) -> bool:
    return _directive(info) not in ("", "eval-rst", *VERBATIM_DIRECTIVES, *OUR_DIRECTIVES)


def _scan_fenced(text: str, block: blocks.Fenced, scan: Scan) -> None:
    name, body = _directive(block.info), block.body
    if name == "eval-rst" and body:
        scan_rst(text, Span(body[0].start, body[-1].end), scan)
    elif name in OUR_DIRECTIVES:
        if body and body[0].text.strip() == "---":  # The options are YAML, between two rules.
            ends = (n for n, line in enumerate(body) if n and line.text.strip() == "---")
            end = next(ends, len(body))
            options = [x._replace(text=":" + re.sub("[\"']", "", x.text)) for x in body[1:end]]
            body = [*options, *body[end + 1 :]]
        scan_directive(name, text, body, scan)


def _scan_inline(text: str, span: Span, comments: Closers, scan: Scan) -> int:
    """Scan a paragraph, and return where to go on: a comment may run past its end."""
    closers, position = Closers(text, span.end), span.start
    scan_paragraph(text, span, scan)
    while token := _TOKEN.search(text, position, span.end):
        position = token.end()
        if token[3]:
            scan_role("cite", text, Span(*token.span(3)), scan)
        elif token[0] == "<!--" and (closer := comments.after(position, "-->")):
            position = closer.end()
        elif token[2] and (closer := closers.after(position, code_closer(token[2]))):
            scan_role(token[1] or "", text, Span(position, closer.start()), scan)
            position = closer.end()
    return position
