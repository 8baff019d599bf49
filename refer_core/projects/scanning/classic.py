"""Classic citations, between `.[` and `.]`: in troff, and in a paragraph of any other syntax."""

from __future__ import annotations

import re

from refer_core.documents.request.classic_syntax import parse_citation
from refer_core.projects.scanning.found import Block, Cited, Markup, Scan
from refer_core.sources.source_file import Span, trimmed
from refer_core.troff import scanner

_IN_PARAGRAPH = re.compile(r"(?m)^[ \t]*\.([][]).*")


def scan_troff(text: str) -> Scan:
    """The citations and the commands of a troff document."""
    scan, position = Scan(), 0
    switches = ["no-"]  # What has stood before each `compatible` so far.
    for block in scanner.scan("", text, lambda _: None, lambda: not switches[-1]):
        line_end = text.find("\n", position) + 1 or len(text)
        if block.kind in (scanner.BlockKind.TEXT, scanner.BlockKind.LINE_FILE):
            position = line_end
            continue
        body = Span(line_end, min(line_end + len(block.text), len(text)))
        position = text.find("\n", body.end) + 1 or len(text)
        if block.kind is scanner.BlockKind.CITATION:
            _add_citation(text, body, scan)
        else:
            scan.commands.append(Block(block.text, body.start))
            switches.extend(re.findall(r"(?m)(?:^|;)[ \t]*(no-|)compatible\b", block.text))
    return scan


def scan_paragraph(text: str, paragraph: Span, scan: Scan) -> None:
    """Add the classic citations of a paragraph to `scan`."""
    start = None
    for request in _IN_PARAGRAPH.finditer(text, *paragraph):
        if request[1] == "[" and start is None:
            start = request.end() + 1
        elif request[1] == "]" and start is not None:
            _add_citation(text, Span(start, request.start()), scan)
            start = None


def _add_citation(text: str, body: Span, scan: Scan) -> None:
    keywords = re.split(r"(?m)^[ \t]*%", text[body.start : body.end], maxsplit=1)[0]
    citation = parse_citation("", keywords, "")
    if citation and citation.keywords:
        flags = len(keywords) - len(keywords.lstrip("[]#@ \t\n"))
        span = trimmed(text, Span(body.start + flags, body.start + len(keywords)))
        scan.citations.append(Cited(citation.keywords, span, Markup.CLASSIC))
