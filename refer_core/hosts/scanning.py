"""What a scanner finds, the tools that all of them use, and the scanners of LaTeX and troff."""

import re
from collections.abc import Callable
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

from refer_core.documents.classic_syntax import FLAGS, parse_citation
from refer_core.regexes import lazy_regex
from refer_core.sources.files import Syntax
from refer_core.sources.source_file import Span, trimmed
from refer_core.troff import scanner

if TYPE_CHECKING:
    from refer_core.library.lookups import Search

_IN_PARAGRAPH = lazy_regex(r"(?m)^[ \t]*\.([][]).*")
_FRONT_MATTER = lazy_regex(r"\s*+---[ \t]*\n(?![ \t]*\n)")
_FRONT_MATTER_END = lazy_regex(r"(?m)^(?:---|\.\.\.)[ \t]*$")


class Markup(Enum):
    """How a citation is written."""

    CLASSIC = "between .[ and .]"
    REFER_ROLE = "in a role of ours"
    CITE_ROLE = "in a role of sphinxcontrib-bibtex, which takes keys only"
    PANDOC = "after an @"
    BRACED = "between @{ and }"
    LATEX = "in a command of LaTeX's, which takes keys only"

    @property
    def search(self) -> "Search":
        """Whether what is no key is taken for keywords."""
        if self is Markup.CLASSIC:
            return "always"
        return "never" if self in (Markup.CITE_ROLE, Markup.LATEX) else "if-asked"


class Cited(NamedTuple):
    """One citation."""

    query: str  #: Its key or its keywords.
    span: Span
    markup: Markup
    is_bare: bool = False  #: An `@word` with no brackets, which may be someone's name on a forum.
    rest: str = ""  #: What follows it with no space, and may be part of a key that pandoc cuts.


class Block(NamedTuple):
    """Commands, records or a list that stand in the document."""

    text: str
    start: int


class Include(NamedTuple):
    """Another file, whose text stands in the document."""

    name: str
    start: int
    syntax: Syntax
    #: The options by which docutils takes only a part of it, such as `start-after`.
    limits: tuple[tuple[str, str], ...] = ()


class Scan:
    """All that a document says of citations."""

    def __init__(self) -> None:
        self.citations: list[Cited] = []
        self.commands: list[Block] = []
        self.records: list[Block] = []
        self.includes: list[Include] = []
        self.lists: list[Block] = []  #: In pandoc: the attributes of each, as typed.
        self.key_prefixes: list[str] = []
        self.lists_everything = False

    def add(self, part: "Scan", offset_of: Callable[[int], int]) -> None:
        """Add the scan of a text that was taken out of this one. `offset_of` leads back."""
        for cited in part.citations:
            self.citations.append(cited._replace(span=Span(*map(offset_of, cited.span))))
        self.commands += [Block(x.text, offset_of(x.start)) for x in part.commands]
        self.records += [Block(x.text, offset_of(x.start)) for x in part.records]
        self.lists += [Block(x.text, offset_of(x.start)) for x in part.lists]
        self.includes += [x._replace(start=offset_of(x.start)) for x in part.includes]
        self.key_prefixes += part.key_prefixes
        self.lists_everything |= part.lists_everything


class CloserFinder:
    """Finds what closes a construct. One that is never closed is looked for only once."""

    def __init__(self, text: str, end: int) -> None:
        self._text = text
        self._end = end
        self._next: dict[str, re.Match[str] | None] = {}

    def after(self, position: int, pattern: str) -> re.Match[str] | None:
        """The first match of `pattern` from `position` on. Positions must not go back."""
        known = self._next.get(pattern)
        if pattern not in self._next or (known and known.start() < position):
            self._next[pattern] = re.compile(pattern).search(self._text, position, self._end)
        return self._next[pattern]


class SourceLine(NamedTuple):
    """One line of a text, without its end."""

    start: int
    text: str

    @property
    def end(self) -> int:
        """The offset of its line end."""
        return self.start + len(self.text)

    @property
    def indent(self) -> int:
        """The width of the white space before it."""
        return len(self.text[: len(self.text) - len(self.text.lstrip())].expandtabs())


def lines_in(text: str, span: Span) -> list[SourceLine]:
    """The lines of a stretch of `text`."""
    lines, start = [], span.start
    for line in text[span.start : span.end].split("\n"):
        lines.append(SourceLine(start, line))
        start += len(line) + 1
    return lines


def scan_paragraph(text: str, paragraph: Span, scan: Scan) -> None:
    """Add the classic citations of a paragraph to `scan`."""
    start = None
    for request in _IN_PARAGRAPH.finditer(text, *paragraph):
        if request[1] == "[" and start is None:
            start = request.end() + 1
        elif request[1] == "]" and start is not None:
            add_classic_citation(text, Span(start, request.start()), scan)
            start = None


def add_classic_citation(text: str, body: Span, scan: Scan) -> None:
    """Add the citation whose lines are `body`, if it has keywords."""
    keywords = re.split(r"(?m)^[ \t]*%", text[body.start : body.end], maxsplit=1)[0]
    citation = parse_citation("", keywords, "")
    if citation and citation.keywords:
        flags = len(keywords) - len(keywords.lstrip(FLAGS))
        span = trimmed(text, Span(body.start + flags, body.start + len(keywords)))
        scan.citations.append(Cited(citation.keywords, span, Markup.CLASSIC))


def front_matter(text: str) -> tuple[Span, int]:
    """The YAML at the top of a document, which may be empty, and where the rest starts."""
    start = _FRONT_MATTER.match(text)
    end = start and _FRONT_MATTER_END.search(text, start.end())
    return (Span(start.end(), end.start()), end.end()) if start and end else (Span(0, 0), 0)


def code_closer(opener: str) -> str:
    """A pattern for the backquotes that end a code span."""
    return f"(?<!`){opener[:9]}(?!`)"


_OPTIONAL = r"(?>(?:\s*+(?:\[[^][]{0,300}]|\([^()]{0,300}\))){0,4})\s*+"
#: A command that cites, as far as its first braces. `\citestyle` and its like take no keys.
CITE_COMMAND = (
    r"\\(?!citestyle|citetext|setcitestyle|newcites|citereset)"
    rf"(?P<command>(?:[A-Za-z]{{0,12}}c|C)ite[A-Za-z]{{0,12}})\*?{_OPTIONAL}(?=\{{)"
)
_ARGUMENT = lazy_regex(rf"{_OPTIONAL}\{{([^{{}}]{{0,5000}}+)}}")
_KEY = lazy_regex(r"%.*|([^\s,%]+)")
_TOKEN = lazy_regex(
    rf"{CITE_COMMAND}|\\(?P<names>bibliography|addbibresource|input|include|subfile)(?![A-Za-z])"
    r"|\\begin\{(?P<verbatim>[Vv]erbatim\*?|lstlisting|minted|comment)}"
    r"|\\verb\*?(?P<mark>[^\sA-Za-z]).{0,500}?(?P=mark)|\\.|%.*"
)


def scan_latex(text: str) -> Scan:
    """The citations of a LaTeX document, and its databases as commands."""
    scan, closers, position = Scan(), CloserFinder(text, len(text)), 0
    while token := _TOKEN.search(text, position):
        position = token.end()
        if token["command"]:
            position = scan_cite_command(token, scan)
        elif token["names"] and (argument := _ARGUMENT.match(text, position)):
            _add_files(token["names"], argument[1].strip(), token.start(), scan)
        elif token["verbatim"]:
            closer = closers.after(position, re.escape(rf"\end{{{token['verbatim']}}}"))
            position = closer.end() if closer else position
    # `\bibliography` stands at the end, and serves the files that were read before it.
    scan.commands = [Block(block.text, 0) for block in scan.commands]
    return scan


def scan_cite_command(token: re.Match[str], scan: Scan) -> int:
    r"""Add the keys that follow a match of `CITE_COMMAND`, and return where they end.

    `\autocites{a}{b}` has several lists of keys, and `\volcite{2}{a}` has a volume first.
    """
    text, name, position = token.string, token["command"].lower(), token.end()
    while argument := _ARGUMENT.match(text, position):
        position = argument.end()
        if "volcite" in name:
            name = name.replace("volcite", "cite")
            continue
        for key in _KEY.finditer(text, *argument.span(1)):
            if key[1] == "*":
                scan.lists_everything = True
            elif key[1] and not re.search(r"[#\\]", key[1]):  # Not in the definition of a macro.
                scan.citations.append(Cited(key[1], Span(*key.span()), Markup.LATEX))
        if not name.endswith("cites"):
            break
    return position


def _add_files(command: str, names: str, start: int, scan: Scan) -> None:
    if command in ("input", "include", "subfile"):
        name = names if names.endswith(".tex") else names + ".tex"
        scan.includes.append(Include(name, start, Syntax.LATEX))
        return
    for name in re.findall(r'[^\s,"][^,"\n]*', names):
        has_ending = command == "addbibresource" or name.endswith(".bib")
        scan.commands.append(
            Block(f'database "{name.strip()}{"" if has_ending else ".bib"}"', start)
        )


def scan_troff(text: str) -> Scan:
    """The citations and the commands of a troff document."""
    scan, position = Scan(), 0
    switches = ["no-"]  # What has stood before each `compatible` so far.
    for block in scanner.scan("", text, lambda _: None, lambda: not switches[-1]):
        line_end = text.find("\n", position) + 1 or len(text)
        if block.kind in (scanner.BlockKind.TEXT, scanner.BlockKind.LINE_FILE):
            if named := scanner.INCLUDE.fullmatch(block.text):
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
