"""The citations and the commands of a troff document."""

from __future__ import annotations

import re

from refer_core.hosts.scanning import Block, Include, Scan, add_classic_citation
from refer_core.sources.files import Syntax
from refer_core.sources.source_file import Span
from refer_core.troff import scanner


def scan_troff(text: str) -> Scan:
    """The citations and the commands of a troff document."""
    scan, position = Scan(), 0
    switches = ["no-"]  # What has stood before each `compatible` so far.
    for block in scanner.scan("", text, lambda _: None, lambda: not switches[-1]):
        line_end = text.find("\n", position) + 1 or len(text)
        if block.kind in (scanner.BlockKind.TEXT, scanner.BlockKind.LINE_FILE):
            if named := re.fullmatch(r"[.']\s*so\s+(\S+)\s*", block.text):
                scan.includes.append(Include(named[1], position, Syntax.TROFF))
            position = line_end
            continue
        body = Span(line_end, min(line_end + len(block.text), len(text)))
        position = text.find("\n", body.end) + 1 or len(text)
        if block.kind is scanner.BlockKind.CITATION:
            add_classic_citation(text, body, scan)
        else:
            scan.commands.append(Block(block.text, body.start))
            switches.extend(re.findall(r"(?m)(?:^|;)[ \t]*(no-|)compatible\b", block.text))
    return scan
