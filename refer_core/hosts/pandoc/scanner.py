"""pandoc's Markdown, with that of Quarto and R Markdown."""

import re
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from refer_core.hosts.pandoc.settings import REST_OF_KEY
from refer_core.hosts.scanning import (
    CITE_COMMAND,
    Block,
    Cited,
    CloserFinder,
    Include,
    Markup,
    Scan,
    SourceLine,
    code_closer,
    lines_in,
    scan_cite_command,
    scan_paragraph,
)
from refer_core.hosts.setup import yaml_spans
from refer_core.regexes import lazy_regex
from refer_core.sources.files import Syntax
from refer_core.sources.source_file import Span

#: A sign is part of a key only if a letter or a digit follows it.
KEY = r"\w(?>(?:\w++|[:.#$%&+?<>~/-](?=\w)|[:/](?=/))*)"
_BRACED_KEY = r"\{(?P<braced>[^\s{}]{1,500})}"
#: After a word, an `@` is part of a mail address.
_CITATION = rf"(?<![^\W_])(?<!\w\.)@(?:(?P<key>{KEY})|{_BRACED_KEY}|(?P<all>\*))"
#: What holds no citation, and ends on its line: an escape, an address, a tag or attributes.
_SKIPPED = (
    r"\\[^A-Za-z]|\bhttps?://[^\s\[\]]*|\{[#.][^{}\n]*}|\{\{<[^<>\n]*>}}"
    r"|</?[A-Za-z][^\s<>]*+(?>(?:\s+[\w:.-]++(?:=(?:\"[^\"\n]*\"|'[^'\n]*'|[^\s<>]+))?)*)\s*/?>"
    r"|\\[A-Za-z]{1,30}\{[^{}\n]*}|^ {0,3}\[[^]^@\n][^]\n]{0,200}]:.*"
)
_OPENER = r"(?P<opener><!--|<(?:pre|script|style|textarea)\b|\\begin\{|`++|\$\$|\$(?=\S))"
#: Its first part only lets plain words be passed over faster.
_TOKEN = lazy_regex(
    r"(?m)(?=[]<\\`$@[^{]|http|^ )"
    rf"(?:{_OPENER}|{CITE_COMMAND}|{_SKIPPED}|{_CITATION}|(?P<bracket>\^?\[|]\(|]))"
)
#: What closes the constructs that may run over several paragraphs.
_FAR_CLOSERS = {
    "<!--": "-->",
    "\\begin{": r"\\end\{",
    **{f"<{tag}": f"</{tag}>" for tag in ("pre", "script", "style", "textarea")},
}
_END_OF_FORMULA = lazy_regex(r"(?<=\S)\$(?![0-9])")
_EXAMPLE = lazy_regex(r"(?m)^[ >]*+\(?@([\w-]{1,50})[.)] ")
_INCLUDE = lazy_regex(r"""(?m)^[ >]*\{\{< *include +["']?([^"'<>\n]+?)["']? *>}}""")
_LIST = lazy_regex(r"(?m)^ *(?::{3,}+|<div\b)(?=.*(?:#refs|id=.?refs|refer-list)(?![\w-]))(.*)")
#: The captions of a cell of code: in Quarto's comments, and in the options of knitr's first line.
_CAPTION = lazy_regex(
    r"(?m)^[ >]*\S{1,2}\| *(?:fig|tbl|lst)[-.](?:sub)?cap:.*(?>(?:\n[ >]*\S{1,2}\|(?:  | -).*)*)"
    r"""|\b(?:fig|tab)\.cap *= *(?:"[^"\n]*"|'[^'\n]*')"""
)
#: The cells of knitr and bookdown that hold Markdown.
_TEXT_BLOCK = lazy_regex(
    r"\{(?:asis|block2?|theorem|lemma|corollary|proposition|conjecture|definition|example|exercise"
    r"|hypothesis|proof|remark|solution)\b"
)
#: The metadata that is printed. Elsewhere an `@` is mostly an account's name.
_CITING_METADATA = ("title", "subtitle", "abstract", "thanks", "description")
_NOCITE_ATTRIBUTE = lazy_regex(r'(?m)^:{3,}+ *\{[^{}\n]{0,500}\bnocite="([^"\n]*)"')
#: In raw LaTeX or HTML: a comment, code, or a tag with its attributes.
_NOT_PRINTED = lazy_regex(
    r"(?s)(?<!\\)%[^\n]*|\\verb\*?(\W)[^\n]{0,500}?\1|\A<(?:!--|pre|script|style|textarea).*"
    r"|\A\\begin\{(?:[Vv]erbatim|lstlisting|minted|comment).*|</?[A-Za-z][^<>]*>|\\@"
)
#: Stands among the citations of an open bracket if that is a note's, which makes none certain.
_NOTE = -1


def scan_pandoc(text: str, span: Span, scan: Scan, *, may_nest: bool = True) -> None:
    """Add what a stretch of Markdown holds to `scan`."""
    far, resume = CloserFinder(text, span.end), 0
    first, examples = len(scan.citations), set[str]()
    for block in blocks(text, span):
        if isinstance(block, Paragraph):
            start, end = max(block.span.start, resume), block.span.end
            examples.update(_EXAMPLE.findall(text, start, end) if block.is_in_list else ())
            for named in _INCLUDE.finditer(text, start, end):
                scan.includes.append(Include(named[1], named.start(), Syntax.MARKDOWN))
            scan.lists += [Block(x[1], x.start()) for x in _LIST.finditer(text, start, end)]
            resume = _scan_inline(text, Span(start, end), far, scan)
        elif block.first.start >= resume:
            _scan_fenced(text, block, scan, may_nest=may_nest)
    for attribute in _NOCITE_ATTRIBUTE.finditer(text, *span) if may_nest else ():
        _scan_keys(text, Span(*attribute.span(1)), scan)
    found = scan.citations[first:]
    scan.citations[first:] = [x for x in found if not (x.is_bare and x.query in examples)]


def _scan_fenced(text: str, block: "Fenced", scan: Scan, *, may_nest: bool) -> None:
    end = block.body[-1].end if block.body else block.first.end
    if block.body and "refer-" in block.info:
        lines = textwrap.dedent("".join(line.text + "\n" for line in block.body))
        found = scan.commands if "refer-commands" in block.info else scan.records
        found.append(Block(lines, block.body[0].start))
    elif block.body and may_nest and _TEXT_BLOCK.match(block.info):
        scan_pandoc(text, Span(block.body[0].start, end), scan, may_nest=False)
    elif re.match(r"\{[a-z]", block.info):
        for caption in _CAPTION.finditer(text, block.first.start, end):
            _scan_inline(text, Span(*caption.span()), CloserFinder(text, caption.end()), scan)


def scan_metadata(text: str, span: Span, scan: Scan) -> None:
    """Add the citations in YAML, such as those of `nocite` and of the abstract."""
    yaml = text[span.start : span.end]
    for name, member in yaml_spans(yaml).items() if re.search(r"@|\\\w*cite|\.\[", yaml) else ():
        value = Span(span.start + member.start, span.start + member.end)
        if name == "nocite":
            _scan_keys(text, value, scan)
        elif name in _CITING_METADATA:
            _scan_inline(text, value, CloserFinder(text, value.end), scan)


def keys_in_raw_text(text: str, *, with_commands: bool) -> list[str]:
    r"""What is written as a citation in a raw element: each `@key`, and maybe each `\cite{key}`."""
    scan, printed = Scan(), _NOT_PRINTED.sub("", text)
    _scan_keys(printed, Span(0, len(printed)), scan)
    for command in re.finditer(CITE_COMMAND, printed) if with_commands else ():
        if command["command"] != "nocite":
            scan_cite_command(command, scan)
    return [cited.query for cited in scan.citations]


def _scan_keys(text: str, span: Span, scan: Scan) -> None:
    for found in re.compile(_CITATION).finditer(text, *span):
        if found["all"]:
            scan.lists_everything = True
        else:
            scan.citations.append(_citation_from_match(found))


def _citation_from_match(found: re.Match[str]) -> Cited:
    if found["braced"]:
        return Cited(found["braced"], Span(*found.span("braced")), Markup.BRACED)
    rest = REST_OF_KEY.match(found.string, found.end())
    return Cited(
        found["key"], Span(*found.span("key")), Markup.PANDOC, rest=rest[0] if rest else ""
    )


def _scan_inline(text: str, span: Span, far: CloserFinder, scan: Scan) -> int:
    """Scan a paragraph, and return where to go on: a comment may run past its end."""
    near, position = CloserFinder(text, span.end), span.start
    scan_paragraph(text, span, scan)
    #: For each open bracket, the numbers of the citations in it.
    brackets: list[list[int]] = []
    while token := _TOKEN.search(text, position, span.end):
        position = token.end()
        if opener := token["opener"]:
            position = _after_closer(opener, position, near, far)
        elif token["command"]:
            position = scan_cite_command(token, scan)
        elif token["key"] or token["braced"]:
            has_locator = text.startswith(" [", position) and not text.startswith("@", position + 2)
            if brackets:
                brackets[-1].append(len(scan.citations))
            scan.citations.append(_citation_from_match(token)._replace(is_bare=not has_locator))
        elif token["bracket"] in ("[", "^["):
            brackets.append([] if token["bracket"] == "[" else [_NOTE])
        elif token["bracket"]:
            inside = brackets.pop() if brackets else []
            if token["bracket"] == "](" and (closer := near.after(position, r"\)")):
                position = closer.end()
            elif inside[:1] != [_NOTE]:
                _make_certain(inside, scan)
    return position


def _make_certain(numbers: list[int], scan: Scan) -> None:
    for number in numbers:
        scan.citations[number] = scan.citations[number]._replace(is_bare=False)


def _after_closer(opener: str, position: int, near: CloserFinder, far: CloserFinder) -> int:
    """Where a comment, code or mathematics ends. If it is never closed, it was only text."""
    if opener in _FAR_CLOSERS:
        closer = far.after(position, _FAR_CLOSERS[opener])
    elif opener == "$":  # The next dollar sign has to fit, or there is no formula.
        closer = near.after(position, r"(?<!\\)\$")
        closer = closer and _END_OF_FORMULA.match(closer.string, closer.start())
    else:
        closer = near.after(position, r"\$\$" if opener == "$$" else code_closer(opener))
    return closer.end() if closer else position


_QUOTE_MARKS = lazy_regex(r"(?: {0,3}> ?){0,20}")
#: What opens a block whose later lines are indented: a list item, a note or a definition.
_ITEM = lazy_regex(
    r" *+(?:[-*+:~]|\(?(?:[0-9]{1,9}|[a-z#]|@[\w-]{0,50})[.)]|(\[\^[^]\s]{1,80}]:))[ \t]+"
)
_FENCE = lazy_regex(r"\s*+(`{3,}+(?!.*`)|~{3,}+)\s*(.*)")
#: Lists are followed to this depth.
_DEEPEST = 50


class Fenced(NamedTuple):
    """A block between fences."""

    info: str  #: What follows its first fence.
    first: SourceLine
    body: list[SourceLine]


class Paragraph(NamedTuple):
    """Lines with no blank one between them."""

    span: Span
    is_in_list: bool  #: If so, any of its lines may start an item.


def blocks(text: str, span: Span) -> Iterator[Paragraph | Fenced]:
    """Each paragraph and each fenced block. Indented code is left out."""
    lines = lines_in(text, span)
    closers, lists, number = _closing_fences(lines), _OpenItems(), 0
    paragraph: Span | None = None
    while number < len(lines):
        line, number = lines[number], number + 1
        content = _without_quote_marks(line)
        is_blank = not content.text.strip()
        if not (paragraph or is_blank) and lists.is_code(content):
            continue
        fence = _FENCE.match(content.text, lists.open_item(content, in_paragraph=bool(paragraph)))
        if fence and closers[number][fence[1][0]] < len(fence[1]):
            fence = None  # It is never closed, so it is only text.
        if not (is_blank or fence):
            paragraph = Span(paragraph.start if paragraph else line.start, line.end)
            continue
        if paragraph:
            yield Paragraph(paragraph, lists.is_open)
        paragraph = None
        if fence:
            end = next(
                n for n in range(number, len(lines)) if _fence_of(lines[n]).startswith(fence[1])
            )
            yield Fenced(fence[2].strip(), line, lines[number:end])
            number = end + 1
    if paragraph:
        yield Paragraph(paragraph, lists.is_open)


class _OpenItems:
    """The list items that are open. Inside one, code has to be indented further."""

    def __init__(self) -> None:
        self._margins = [0]  #: The indent of the content of each.

    @property
    def is_open(self) -> bool:
        """Whether the last line was in a list."""
        return len(self._margins) > 1

    def is_code(self, line: SourceLine) -> bool:
        """Whether a line that starts a block is code. It closes the items that are further in."""
        self._close_before(line)
        return line.indent >= self._margins[-1] + 4

    def open_item(self, line: SourceLine, *, in_paragraph: bool) -> int:
        """The length of the mark of an item that starts on a line, or 0 if none does."""
        item = _ITEM.match(line.text)
        if not item or (in_paragraph and not self.is_open):
            return 0
        self._close_before(line)
        self._margins[_DEEPEST:] = []
        self._margins.append(4 if item[1] else item.end())
        return item.end()

    def _close_before(self, line: SourceLine) -> None:
        self._margins = [margin for margin in self._margins if margin <= line.indent]


def _without_quote_marks(line: SourceLine) -> SourceLine:
    marks = _QUOTE_MARKS.match(line.text)
    length = marks.end() if marks else 0
    return SourceLine(line.start + length, line.text[length:]) if length else line


def _fence_of(line: SourceLine) -> str:
    """The fence that is all there is on a line, or "" if there is anything else."""
    typed = _without_quote_marks(line).text.strip()
    return typed if typed[:1] in ("`", "~") and not typed.strip(typed[0]) else ""


def _closing_fences(lines: list[SourceLine]) -> list[dict[str, int]]:
    """For each line, and each kind of fence: the longest that stands alone from that line on."""
    longest = [{"`": 0, "~": 0}]
    for fence in map(_fence_of, reversed(lines)):
        is_longer = fence and len(fence) > longest[-1][fence[0]]
        longest.append(longest[-1] | {fence[0]: len(fence)} if is_longer else longest[-1])
    return longest[::-1]
