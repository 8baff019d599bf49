"""Divides a troff document into text, `.lf` lines, citations and command blocks."""

import os
import re
from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from refer_core.commands.settings import Settings
from refer_core.diagnostics import Diagnostic, InputError, Place, Report, quoted
from refer_core.regexes import lazy_regex
from refer_core.sources import files

INCLUDE = lazy_regex(r"(?m)^[.'][ \t]*so[ \t]+([^\s\0]+)[ \t\r]*$")
_MOST_INCLUDED = 200


class BlockKind(Enum):
    """What a block is."""

    TEXT = auto()
    LINE_FILE = auto()  #: An `.lf` line.
    CITATION = auto()
    COMMANDS = auto()


class TroffBlock(NamedTuple):
    """One line, or the lines from an opening request to its closing one."""

    kind: BlockKind
    text: str  #: The line, or the lines between the two requests.
    start: Place
    end: Place
    opening: str = ""  #: What follows `.[` on its line.
    closing: str = ""


class NoteCounter:
    """Follows the writer's own footnotes, in any of the four macro packages."""

    def __init__(self) -> None:
        self.count = 0
        self.is_open = False
        self.has_just_opened = False  #: Whether the last line opened a note.

    def see(self, line: str) -> None:
        """Take the next line of the document."""
        found = re.match(r"\.[ \t]*(FS|FE|[()]f|FOOTNOTE|ENDNOTE)(?:[ \t]+(\S*)|$)", line)
        self.has_just_opened = False
        if not found:
            return
        name, argument = found.groups("")
        self.is_open = self.has_just_opened = name in ("FS", "(f") or (
            name.endswith("NOTE") and argument in ("", "INDENT")
        )
        self.count += self.is_open


def unread_chapters(name: str, text: str) -> Iterator[Diagnostic]:
    """A warning for each `.so` that brings in citations, which troff reads only after us."""
    seen: set[str] = set()

    def cites(path: str) -> bool:
        if path in seen or len(seen) > _MOST_INCLUDED or not os.path.isfile(path):
            return False
        seen.add(path)
        try:
            included = files.read(path).decode("utf-8", "surrogateescape")
        except InputError:
            return False
        is_citing = all(re.search(rf"(?m)^\.\{sign}", included) for sign in "[]")
        return is_citing or any(cites(each[1]) for each in INCLUDE.finditer(included))

    for found in INCLUDE.finditer(text):
        if cites(found[1]):
            message = (
                f"the citations of {quoted(found[1])} are not resolved, since refer does not "
                "follow .so; run soelim first: soelim FILE | refer"
            )
            yield Diagnostic(
                "citation", message, Place(name, text.count("\n", 0, found.start()) + 1)
            )


def all_keywords(text: str) -> list[str]:
    """Roughly, the keywords of each citation in a document."""
    return re.findall(r"\n\.\[.*+((?>(?:\n(?!\.]|%).*+)*))", "\n" + text)


def scan(
    name: str, text: str, report: Report, compatible: Callable[[], bool], *, commands: bool = True
) -> Iterator[TroffBlock]:
    """The blocks of a document. `compatible` is asked as we go, since a command can change it."""

    def is_request(line: str, request: str) -> bool:
        return line.startswith(request) and (line[3:4] in ("", " ") or compatible())

    lines = iter(text.removesuffix("\n").split("\n") if text else ())
    number = 0
    for line in lines:
        number += 1
        place = Place(name, number)
        citation = line.startswith(".[")
        if citation or (commands and is_request(line, ".R1")):
            body, closing = [], ""
            for inner in lines:
                number += 1
                if inner.startswith(".]") if citation else is_request(inner, ".R2"):
                    closing = inner[2:]
                    break
                body.append(inner + "\n")
            else:
                opener, closer = (".[", ".]") if citation else (".R1", ".R2")
                message = f"the file ends before this {opener} is closed; add a line {closer}"
                report(Diagnostic("unclosed", message, place))
            kind = BlockKind.CITATION if citation else BlockKind.COMMANDS
            yield TroffBlock(kind, "".join(body), place, Place(name, number), line[2:], closing)
        elif is_request(line, ".lf"):
            yield TroffBlock(BlockKind.LINE_FILE, line, place, place)
            if found := re.fullmatch(r"\.lf *([0-9]{1,9})(?: +([^ \\]+))? *", line):
                number = int(found[1]) - 1
                name = (
                    os.fsdecode(found[2].encode("utf-8", "surrogateescape")) if found[2] else name
                )
        else:
            yield TroffBlock(BlockKind.TEXT, line, place, place)


class Survey:
    """The documents of a run. They are searched only if a style needs to know."""

    def __init__(self) -> None:
        self.texts: list[str] = []

    @cached_property
    def has_own_layout(self) -> bool:
        """Whether the writer defines the macro that prints an entry."""
        return self._has_request(r"de1?[ \t]+\]\[")

    def leaves_layout_to_us(self, settings: Settings) -> bool:
        """Whether refer lays out the entries, and not the macro package."""
        if settings.lays_out_entries:
            return True
        is_open = bool(settings.style) and settings.finish_entries is None
        return is_open and self._has_poor_package and not self.has_own_layout

    @cached_property
    def _has_poor_package(self) -> bool:
        """Whether it uses man or mdoc, which print no entries; or mom, which mispunctuates."""
        return self._has_request(r"(?:TH[ \t]+\S+[ \t]+[^\s\\]|Dd\b|PRINTSTYLE[ \t])")

    @cached_property
    def numbers_bibliography(self) -> bool:
        """Whether mom has been told to number the entries itself."""
        return self._has_request(r"BIBLIOGRAPHY_TYPE[ \t]+LIST")

    @cached_property
    def names_bibliography(self) -> bool:
        """Whether the writer gives mom a heading for the list."""
        return self._has_request("BIBLIOGRAPHY_STRING[ \t]")

    @cached_property
    def heads_list(self) -> bool:
        """Whether a list follows a heading of the writer's in mom, with no text between them."""
        requests = r"(?>(?:\.(?!\[|HEADING).*\n|\n){0,10})"
        return self._has_request(rf"HEADING[ \t].*\n{requests}(?:\.\[\s*\$LIST\$|\Z)")

    @cached_property
    def chooses_note_markers(self) -> bool:
        """Whether the writer tells mom how to mark footnotes."""
        return self._has_request("FOOTNOTE_MARKER_STYLE[ \t]")

    def _has_request(self, request: str) -> bool:
        return any(re.search(rf"(?m)^\.[ \t]*{request}", text) for text in self.texts)
