"""The roles and the directives that cite, which reStructuredText and MyST share."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from refer_core.documents.items import NAMED_FORMS, Form, Natbib
from refer_core.hosts.scanning import Block, Cited, Include, Markup, Scan, SourceLine
from refer_core.regexes import lazy_regex
from refer_core.sources.files import Syntax
from refer_core.sources.source_file import Span, trimmed
from refer_core.text.punctuation import starts_with_separator

# docutils has put a null in place of each backslash.
_BRACED = r"\{(?>(?:\0.|[^{}\0])*)}"
_OUR_CITATION = lazy_regex(rf"(?>(?:{_BRACED}|\0.|[^;])+)", re.DOTALL)
_NESTED = r"\{(?>(?:[^{}]|\{[^{}]*+})*)}"
_PEERS_CITATION = lazy_regex(rf"(?>(?:{_NESTED}|[^,])+)")
_CITE_ROLE = lazy_regex("(?:foot)?cite(?::[a-z]+)?")
#: The form that each of our roles cites in.
ROLE_FORMS: dict[str, Form] = {"refer": "normal", **NAMED_FORMS}
#: A template's place for a key, or the borders of a table that a role runs across.
_NO_KEY = lazy_regex(r"\{\{|\{%|%\(|\$\{|\A<.*>\Z|\n {0,200}\||\| {0,200}\n")
_OPTION = lazy_regex(r"\s*:([\w-]+):(?:\s+(.*))?\Z")
#: A role that is longer is taken for one that has not been closed yet.
MAX_ROLE = 10_000
#: The directives whose content is not markup.
VERBATIM_DIRECTIVES = frozenset(
    """autosummary code code-block code-cell command-output digraph doctest graph graphviz
    highlight ipython jupyter-execute literalinclude math mermaid nbinput nboutput plot
    productionlist program-output prompt raw sourcecode testcleanup testcode testoutput testsetup
    tikz toctree uml""".split()  # noqa: SIM905 - a table of words
)
OUR_DIRECTIVES = ("bibliography", "refer-list", "refer-commands", "refer-records")


class RoleCitation(NamedTuple):
    """One citation of a role."""

    query: Span  #: Where its key or its keywords stand in the role's text.
    prefix: str = ""
    suffix: str = ""
    is_short: bool = False

    @property
    def lacks_comma(self) -> bool:
        """Whether its suffix starts with no space or mark of its own."""
        return not starts_with_separator(self.suffix)


def split_refer_role(text: str) -> list[RoleCitation]:
    """The citations in `{see }knuth art{, p. 3}; #aho`, in which a null is an escape."""
    citations = []
    for first, end in _citation_spans(_OUR_CITATION, text):
        early = text.startswith("#", first, end)
        prefix, start = _split_prefix(_BRACED, text, first + early, end)
        late = text.startswith("#", start, end)
        suffix, query = _split_suffix(rf"\0.|({_BRACED})", text, start + late, end)
        citations.append(RoleCitation(query, prefix, suffix, early or late))
    return citations


def split_cite_role(text: str) -> list[RoleCitation]:
    """The citations in `{see}knuth84{p. 3},aho86`."""
    citations = []
    for first, end in _citation_spans(_PEERS_CITATION, text):
        prefix, start = _split_prefix(_NESTED, text, first, end)
        suffix, query = _split_suffix(f"({_NESTED})", text, start, end)
        citations.append(RoleCitation(query, prefix, suffix))
    return citations


def _citation_spans(pattern: re.Pattern[str], text: str) -> Iterator[Span]:
    """Where each citation stands. A role with none has one that is empty."""
    spans = (trimmed(text, Span(*found.span())) for found in pattern.finditer(text))
    yield from [span for span in spans if span.start < span.end] or [Span(len(text), len(text))]


def _split_prefix(braced: str, text: str, start: int, end: int) -> tuple[str, int]:
    """The text in braces at `start`, if any, and where the rest begins."""
    found = re.compile(braced, re.DOTALL).match(text, start, end)
    return (found[0][1:-1], trimmed(text, Span(found.end(), end)).start) if found else ("", start)


def _split_suffix(braced: str, text: str, start: int, end: int) -> tuple[str, Span]:
    """The text in braces that ends at `end`, if any, and the span of what is before it."""
    for found in re.compile(braced, re.DOTALL).finditer(text, start, end):
        if found[1] and found.end() == end:
            return found[1][1:-1], trimmed(text, Span(start, found.start()))
    return "", trimmed(text, Span(start, end))


def scan_role(name: str, text: str, content: Span, scan: Scan) -> None:
    """Add the citations of a role, if it is one that cites."""
    takes_keys_only = _CITE_ROLE.fullmatch(name.lower())
    if not (takes_keys_only or name.lower() in ROLE_FORMS):
        return
    typed = text[content.start : content.end]
    if len(typed) > MAX_ROLE or _NO_KEY.search(typed):
        return
    if takes_keys_only:
        markup, parts = Markup.CITE_ROLE, split_cite_role(typed)
    else:
        markup, parts = Markup.REFER_ROLE, split_refer_role(re.sub(r"(?s)\\(.)", "\0\\1", typed))
    for start, end in (part.query for part in parts):
        query = re.sub(r"\\(.)", r"\1", typed[start:end]) if takes_keys_only else typed[start:end]
        scan.citations.append(
            Cited(query, Span(content.start + start, content.start + end), markup)
        )


def scan_directive(name: str, text: str, body: Sequence[SourceLine], scan: Scan) -> None:
    """Add what one of `OUR_DIRECTIVES` holds."""
    options, content = _options_and_content(body)
    if name in ("refer-commands", "refer-records") and content:
        block = Block(textwrap.dedent("".join(x.text + "\n" for x in content)), content[0].start)
        (scan.commands if name == "refer-commands" else scan.records).append(block)
        return
    scan.lists_everything |= bool(options.keys() & {"all", "notcited"})
    scan.key_prefixes += filter(None, [options.get("keyprefix")])
    role = "cite" if name == "bibliography" else "refer"
    for line in content:
        if line.text.strip():
            scan_role(role, text, Span(line.start, line.end), scan)


def scan_include(
    name: str, start: int, body: Sequence[SourceLine], syntax: Syntax, scan: Scan
) -> None:
    """Add the file of an `include` directive, unless it is shown as code."""
    options, _ = _options_and_content(body)
    if options.keys().isdisjoint(("literal", "code")):
        syntax = Syntax.MARKDOWN if "myst" in options.get("parser", "") else syntax
        scan.includes.append(Include(name, start, syntax, tuple(options.items())))


def included_part(text: str, limits: Mapping[str, str]) -> Span:
    """The part of a file that the options of an `include` directive take."""
    ends = [0, *(found.end() for found in re.finditer(r"\n|\Z", text))]
    first, last = (limits.get(name, "") for name in ("start-line", "end-line"))
    start = ends[min(int(first), len(ends) - 1)] if re.fullmatch("[0-9]{1,9}", first) else 0
    end = ends[min(int(last), len(ends) - 1)] if re.fullmatch("[0-9]{1,9}", last) else len(text)
    if (after := limits.get("start-after")) and after in text[start:end]:
        start = text.index(after, start) + len(after)
    if (before := limits.get("end-before")) and before in text[start:end]:
        end = text.index(before, start)
    return Span(start, end)


def _options_and_content(body: Sequence[SourceLine]) -> tuple[dict[str, str], Sequence[SourceLine]]:
    """A line that is further in than an option goes on with that option's value."""
    options: dict[str, str] = {}
    indent = 0
    for number, line in enumerate(body):
        if found := _OPTION.match(line.text.rstrip()):
            options[found[1]], indent = found[2] or "", line.indent
        elif not (options and line.text.strip() and line.indent > indent):
            return options, body[number:]
    return options, ()


_SENTENCES = {
    "p": Natbib("citation", bracketed=True),
    "ps": Natbib("citation", bracketed=True, all_authors=True),
    "t": Natbib("narrative"),
    "ts": Natbib("narrative", all_authors=True),
    "ct": Natbib("narrative", capitalised=True),
    "cts": Natbib("narrative", all_authors=True, capitalised=True),
}
_PARTS = {
    "alp": Natbib("citation"),
    "alps": Natbib("citation", all_authors=True),
    "label": Natbib("label"),
    "labelpar": Natbib("label", bracketed=True),
    "year": Natbib("year"),
    "yearpar": Natbib("year", bracketed=True),
    "author": Natbib("author"),
    "authors": Natbib("author", all_authors=True),
    "authorpar": Natbib("author", bracketed=True),
    "authorpars": Natbib("author", bracketed=True, all_authors=True),
    "cauthor": Natbib("author", capitalised=True),
    "cauthors": Natbib("author", all_authors=True, capitalised=True),
    "empty": Natbib("nothing"),
}
#: What each role of sphinxcontrib-bibtex shows.
MEANINGS = {
    **{f"cite:{name}": meaning for name, meaning in (_SENTENCES | _PARTS).items()},
    **{f"footcite:{name}": meaning for name, meaning in _SENTENCES.items()},
}


def form_of(natbib: Natbib) -> Form:
    """The form that comes nearest to one of natbib's commands, for a CSL style to print."""
    forms: dict[str, Form] = {"narrative": "text", "author": "author", "year": "year"}
    is_bare = natbib.shows in ("citation", "label") and not natbib.bracketed
    return "bare" if is_bare else forms.get(natbib.shows, "normal")
