"""MyST, and the `<cite data-cite="key">` that nbsphinx reads in a notebook.

Its blocks are found by markdown-it-py, which is MyST's own parser.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

from refer_core.hosts.scanning import (
    CloserFinder,
    Scan,
    SourceLine,
    code_closer,
    lines_in,
    scan_paragraph,
)
from refer_core.hosts.sphinx.markup import (
    OUR_DIRECTIVES,
    VERBATIM_DIRECTIVES,
    scan_directive,
    scan_include,
    scan_role,
)
from refer_core.hosts.sphinx.rst import scan_rst
from refer_core.regexes import lazy_regex
from refer_core.sources.files import Syntax
from refer_core.sources.source_file import Span

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

#: A text with none of these has no role or directive for us.
HINT = lazy_regex(
    r"\{(?:(?:foot)?cite|refer|bibliography|eval-rst|include)[\w:-]{0,12}}|data-\w{0,4}cite"
)
_DIRECTIVE = lazy_regex(r"\s*\{([\w:-]+)}(.*)")
_CAPTION = lazy_regex(r"\s*:caption:")
_TOKEN = lazy_regex(
    r"(?m)\\.|^[ \t]*%.*|<!--|(?:\{([\w:+-]{1,40})})?(`++)"
    r"""|\bdata-(?:foot)?cite(?:-[a-z]{1,12})?=["']([^"'<>\n]{1,500})["']"""
)
#: The blocks whose text can cite.
_PROSE = ("paragraph_open", "heading_open", "tr_open", "dt_open", "html_block")
_DEEPEST = 20


def scan_myst(text: str, span: Span, scan: Scan) -> None:
    """Add what a stretch of MyST holds to `scan`."""
    if HINT.search(text, *span) or text.find(".[", *span) >= 0:
        _scan_blocks(text, lines_in(text, span), scan, 0)


@cache
def _markdown_parser() -> MarkdownIt:
    from markdown_it import MarkdownIt
    from mdit_py_plugins.colon_fence import colon_fence_plugin
    from mdit_py_plugins.deflist import deflist_plugin
    from mdit_py_plugins.footnote import footnote_plugin

    parser = MarkdownIt().enable("table")
    parser.use(colon_fence_plugin).use(deflist_plugin).use(footnote_plugin)
    parser.core.ruler.enableOnly(["block"])
    return parser


def _scan_blocks(text: str, lines: Sequence[SourceLine], scan: Scan, depth: int) -> None:
    """Scan the `lines` of the document, or those inside `depth` directives."""
    done = 0
    for token in _markdown_parser().parse("".join(line.text + "\n" for line in lines)):
        start, end = token.map or (0, 0)
        if token.type in _PROSE and done <= start:  # A term may be mapped to no line.
            done = max(end, start + 1)
            _scan_inline(text, Span(lines[start].start, lines[done - 1].end), scan)
        elif token.type in ("fence", "colon_fence") and depth < _DEEPEST:
            pairs = zip(lines[start + 1 :], token.content.split("\n")[:-1], strict=False)
            # The parser has taken the indent, and the marks of any quotation, from each line.
            body = [SourceLine(max(line.end - len(x), line.start), x) for line, x in pairs]
            is_division = token.type == "colon_fence"
            _scan_fence(text, lines[start], token.info, body, scan, depth, is_division=is_division)


def _scan_fence(
    text: str,
    first: SourceLine,
    info: str,
    body: list[SourceLine],
    scan: Scan,
    depth: int,
    *,
    is_division: bool,
) -> None:
    name, argument = found.groups() if (found := _DIRECTIVE.match(info)) else ("", "")
    if name == "eval-rst" and body:
        scan_rst(text, Span(body[0].start, body[-1].end), scan)
    elif name == "include":
        scan_include(
            argument.strip(), first.start, _with_plain_options(body), Syntax.MARKDOWN, scan
        )
    elif name in OUR_DIRECTIVES:
        scan_directive(name, text, _with_plain_options(body), scan)
    elif name in VERBATIM_DIRECTIVES:
        for line in _with_plain_options(body):
            if _CAPTION.match(line.text):
                _scan_inline(text, Span(line.start, text.find("\n", line.start)), scan)
    elif name or is_division:
        _scan_inline(text, Span(first.end - len(argument), first.end), scan)
        _scan_blocks(text, body, scan, depth + 1)


def _with_plain_options(body: list[SourceLine]) -> list[SourceLine]:
    """A directive's body, with any YAML options between two rules written as `:name: value`."""
    if not (body and body[0].text.strip() == "---"):
        return body
    end = next((n for n, line in enumerate(body) if n and line.text.strip() == "---"), len(body))
    options = [x._replace(text=":" + re.sub("[\"']", "", x.text)) for x in body[1:end]]
    return [*options, *body[end + 1 :]]


def _scan_inline(text: str, span: Span, scan: Scan) -> None:
    closers, position = CloserFinder(text, span.end), span.start
    scan_paragraph(text, span, scan)
    while token := _TOKEN.search(text, position, span.end):
        position = token.end()
        if token[3]:
            scan_role("cite", text, Span(*token.span(3)), scan)
        elif token[0] == "<!--" and (closer := closers.after(position, "-->")):
            position = closer.end()
        elif token[2] and (closer := closers.after(position, code_closer(token[2]))):
            scan_role(token[1] or "", text, Span(position, closer.start()), scan)
            position = closer.end()
