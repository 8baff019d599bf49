"""reStructuredText, in pages and in Python's docstrings: which lines are prose, and which cite."""

import re

from refer_core.hosts.scanning import CloserFinder, Scan, SourceLine, lines_in, scan_paragraph
from refer_core.hosts.sphinx.markup import (
    OUR_DIRECTIVES,
    VERBATIM_DIRECTIVES,
    scan_directive,
    scan_include,
    scan_role,
)
from refer_core.regexes import lazy_regex
from refer_core.sources.files import Syntax
from refer_core.sources.source_file import Span

#: A text with none of these has nothing for us.
HINT = lazy_regex(r"(?i):(?:foot)?cite|:refer|\.\. +(?:refer-|bibliography|include::)|\.\[")
#: The indent of a line, with the marks of any list items that start on it.
_MARGIN = lazy_regex(r"\s*(?:(?:[-*+•]|\(?(?:[0-9]{1,4}|#)[.)]) +){0,8}")
_EXPLICIT = lazy_regex(r"\.\.(?:\s++(?:(\[\S*])|(?:\|[^|]*\|\s+)?([\w:.+-]+?) ?::(?!\S))|\s|\Z)")
#: Inline markup starts only after space or punctuation, and ends only before it.
_START = r"""(?<![^\s\-:/'"<(\[{‘“«„¡¿‐-―、。，：；！？（「『])"""
_END = r"""(?=[\s\-.,:;!?\\/'")\]}>’”»…‐-―、。，：；！？）」』]|\Z)"""
_ROLE = r":([A-Za-z][\w:.+-]{0,40}?):"
_OPENER = lazy_regex(rf"\\.|{_START}(``|(?:{_ROLE})?`|\*\*|\*)(?=\S)", re.DOTALL)
_CLOSERS = {
    "``": rf"(?<=\S)``{_END}",
    "`": rf"(?<=[^\s\\])`(?:{_ROLE}|__?)?{_END}",
    "**": rf"(?<=[^\s\\])\*\*{_END}",
    "*": rf"(?<=[^\s\\])\*{_END}",
}
_QUOTES = ("''", '""', "()", "[]", "<>", "{}", "“”", "‘’")


def scan_rst(text: str, span: Span, scan: Scan) -> None:
    """Add what a stretch of reStructuredText holds to `scan`."""
    if HINT.search(text, *span):
        _RstScanner(text, lines_in(text, span), scan).read()


class _RstScanner:
    """Goes through the lines once."""

    def __init__(self, text: str, lines: list[SourceLine], scan: Scan) -> None:
        self._text = text
        self._lines = lines
        self._scan = scan
        self._next = 0

    def read(self) -> None:
        while self._next < len(self._lines):
            line = self._lines[self._next]
            margin = _margin_length(line)
            if not line.text.strip():
                self._next += 1
            elif explicit := _EXPLICIT.match(line.text, margin):
                self._read_explicit_markup(line, explicit, _expanded_width(line, margin))
            else:
                self._read_paragraph(_expanded_width(line, margin), line.start)

    def _read_explicit_markup(self, line: SourceLine, explicit: re.Match[str], indent: int) -> None:
        """A footnote, a directive or a comment. The body of most is read as any other lines."""
        is_note, name = explicit[1], (explicit[2] or "").lower()
        if is_note or (name and name not in (*VERBATIM_DIRECTIVES, *OUR_DIRECTIVES, "include")):
            self._read_paragraph(indent + 1, line.start + explicit.end())
            return
        self._next += 1
        has_following = any(x.text.strip() for x in self._lines[self._next : self._next + 1])
        if not (name or has_following or line.text[explicit.end() :].strip()):
            return  # An empty comment takes no block.
        body = self._take_indented_block(indent)
        if name in OUR_DIRECTIVES:
            scan_directive(name, self._text, body, self._scan)
        elif name == "include":
            scan_include(
                line.text[explicit.end() :].strip(), line.start, body, Syntax.RST, self._scan
            )
        for each in body if name in VERBATIM_DIRECTIVES else ():
            if each.text.lstrip().startswith(":caption:"):
                _scan_inline(self._text, Span(each.start, each.end), self._scan)

    def _read_paragraph(self, indent: int, start: int) -> None:
        """Lines up to a blank one, or one that is further out, or a directive further in."""
        first = last = self._lines[self._next]
        self._next += 1
        for line in (self._lines[n] for n in range(self._next, len(self._lines))):
            is_inner = line.indent > indent and _EXPLICIT.match(line.text.lstrip())
            if not line.text.strip() or line.indent < indent or is_inner:
                break
            last = line
            self._next += 1
        span = Span(start, last.end)
        if HINT.search(self._text, *span):
            doctest = re.compile(r"(?m)^[ \t]*>>> ").search(self._text, first.start, span.end)
            prose = Span(start, max(doctest.start(), start)) if doctest else span
            _scan_inline(self._text, prose, self._scan)
            scan_paragraph(self._text, prose, self._scan)
        if self._text[span.start : span.end].rstrip().endswith("::"):
            self._take_indented_block(max(indent, last.indent))

    def _take_indented_block(self, indent: int) -> list[SourceLine]:
        """Take the lines from here on that are blank, or further in than `indent`."""
        start = self._next
        while self._next < len(self._lines):
            line = self._lines[self._next]
            if line.text.strip() and line.indent <= indent:
                break
            self._next += 1
        return self._lines[start : self._next]


def _margin_length(line: SourceLine) -> int:
    found = _MARGIN.match(line.text)
    return found.end() if found else 0


def _expanded_width(line: SourceLine, length: int) -> int:
    return len(line.text[:length].expandtabs())


def _scan_inline(text: str, span: Span, scan: Scan) -> None:
    """Scan a text for roles. Markup does not nest, so one inside a literal or emphasis is none."""
    closers, position = CloserFinder(text, span.end), span.start
    while opener := _OPENER.search(text, position, span.end):
        position = opener.end()
        around = text[opener.start() - 1 : opener.start()] + text[position : position + 1]
        if not opener[1] or (around in _QUOTES and not opener[2]):
            continue
        kind = "`" if opener[2] else opener[1]
        if closer := closers.after(position, _CLOSERS[kind]):
            if role := kind == "`" and (opener[2] or closer[1]):
                scan_role(role, text, Span(position, closer.start()), scan)
            position = closer.end()


def _string_patterns(quote: str, name: str) -> str:
    """A string in three of these quotes, or in one. It need not be closed."""
    long = rf"(?P<long_{name}>(?>(?:[^{quote}\\]++|\\.|{quote}(?!{quote * 2}))*))"
    short = rf"(?P<short_{name}>(?>(?:[^{quote}\\\n]++|\\.)*))"
    return f"{quote * 3}{long}(?:{quote * 3})?|{quote}{short}{quote}?"


_STRINGS = _string_patterns('"', "double"), _string_patterns("'", "single")
_PYTHON_TOKEN = lazy_regex("|".join(("(?s)(?P<comment>#[^\n]*)", *_STRINGS, r"[][(){}]")))
#: What stands on its line before a string that is a statement, or that conf.py adds to each page.
_BEFORE_DOCSTRING = lazy_regex(r"(?:\A|(?<!\\)\n)([ \t]*)(?:rst_(?:epi|pro)log *\+?= *)?[rRuUf]?\Z")
#: In a script for sphinx-gallery, the comments after such a line are prose.
_GALLERY_CELL = lazy_regex(r"# ?%%|#{20}")


def scan_python(text: str) -> Scan:
    """The citations in a module. It is not parsed, so one that is half typed serves too."""
    scan = Scan()
    if not HINT.search(text):
        return scan
    depth = 0
    comments: list[Span] = []
    for token in _PYTHON_TOKEN.finditer(text):
        if token["comment"]:
            comments.append(Span(*token.span()))
        elif not token.lastgroup:
            depth = depth + 1 if token[0] in "([{" else max(depth - 1, 0)
        elif not depth and HINT.search(text, *token.span()):
            _scan_if_docstring(text, token, scan)
    _scan_comments(text, comments, scan)
    return scan


def _scan_if_docstring(text: str, string: re.Match[str], scan: Scan) -> None:
    """Scan a string as reStructuredText, if it is a docstring.

    Its first line counts as indented like its quotes.
    """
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
        pieces += [_replace_with_spaces(text[done:prose]), text[prose:end]]
        is_in_cell = is_in_cell or bool(_GALLERY_CELL.match(text, start, end))
        done = end
    scan_rst("".join(pieces), Span(0, done), scan)


def _replace_with_spaces(code: str) -> str:
    return "\n".join(" " * len(line) for line in code.split("\n"))
