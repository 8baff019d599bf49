"""What we ask citeproc, and how that is written as a pandoc document.

Each list is a `Job`: a style, its works, and its groups of citations, which CSL calls clusters. A
cluster is written as one paragraph that holds one Cite, so `answer` can read the marks back
in order.
"""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from refer_core.csl.references import reference
from refer_core.csl.style import Style
from refer_core.formats.csl.markup import write_markup
from refer_core.text.mathematics import Formula, with_formulas
from refer_core.text.runs import Run, text_of
from refer_core.works.work import PROTECTED, Work

#: One of pandoc's elements: its type under "t", and any content under "c".
Element = dict[str, Any]

NORMAL, NO_AUTHOR, AUTHOR_IN_TEXT = "NormalCitation", "SuppressAuthor", "AuthorInText"
#: pandoc's element for each style of text.
STYLE_ELEMENTS = {
    "italic": "Emph",
    "bold": "Strong",
    "small-caps": "SmallCaps",
    "superscript": "Superscript",
    "subscript": "Subscript",
}
#: In `references`, pandoc drops the names of any other role, such as `host`.
_ROLES_IN_METADATA = frozenset(
    """author collection-editor composer container-author director editor editorial-director
    illustrator interviewer original-author recipient reviewed-author translator
    """.split()  # noqa: SIM905 - a table of words
)
#: These can be most of a work's text, and few styles print them.
_LONG_VARIABLES = ("abstract", "annote", "keyword")
#: A character that does not show. It keeps citeproc from reading text as something else.
GUARD = "\u2060"
_SPACE = {"t": "Space"}
_QUOTE_KINDS = {"“": "DoubleQuote", "‘": "SingleQuote"}
_PIECES = re.compile("([ \n]+|[“”‘]|’(?!\\w))")


class Cite(NamedTuple):
    """One work in a cluster."""

    id: str
    mode: str = NORMAL
    prefix: str = ""
    suffix: str = ""  #: It may start with a locator, which pandoc finds.


class Cluster(NamedTuple):
    """Citations that make one mark."""

    cites: Sequence[Cite]
    note_number: int = 0
    in_note: bool = False  #: Whether it stands in a note of the writer's.
    starts_afresh: bool = False  #: Whether earlier citations are forgotten, as where notes restart.


class Job(NamedTuple):
    """One list, and the citations that go with it."""

    style: Style
    language: str
    works: dict[str, Work]  #: By id, in order of first mention.
    clusters: Sequence[Cluster]
    abbreviations: str = ""  #: The text of a JSON file of journals' abbreviations.


def job_metadata(job: Job) -> dict[str, Element]:
    """The metadata of the document for `job`, apart from the names of its files."""
    language = job.language or job.style.locale
    everything = _cite_element(Cluster([Cite("*")]))
    works = {name: work for name, work in job.works.items() if _fits_metadata(work)}
    items = (reference(work, name, language) for name, work in works.items())
    unused = [variable for variable in _LONG_VARIABLES if variable not in job.style.xml]
    return {
        "references": meta_value(
            [{x: value for x, value in item.items() if x not in unused} for item in items]
        ),
        "nocite": {"t": "MetaInlines", "c": [everything]},
        "link-citations": {"t": "MetaBool", "c": True},
        **({"lang": meta_value(language)} if language else {}),
    }


def job_bibliography(job: Job) -> str:
    """The text of a CSL-JSON file for the works that the metadata cannot hold, or "" if none."""
    language = job.language or job.style.locale
    items = [
        {variable: _as_json(variable, x) for variable, x in reference(work, name, language).items()}
        for name, work in job.works.items()
        if not _fits_metadata(work)
    ]
    return json.dumps(items) if items else ""


def _fits_metadata(work: Work) -> bool:
    """The metadata is the better way where it serves, since only it can hold mathematics."""
    return _ROLES_IN_METADATA.issuperset(work.names) and "available-date" not in work.dates


def _as_json(variable: str, value: object) -> object:
    if not isinstance(value, tuple):
        return value
    if variable == "note":  # It has no markup, and a start such as `Reprinted:` would be dropped.
        return GUARD + text_of(value)
    return write_markup(value)


def job_blocks(job: Job) -> list[Element]:
    """The blocks of a document that cites as `job` does."""
    blocks = []
    for cluster in job.clusters:
        if cluster.starts_afresh:
            blocks.append({"t": "Header", "c": [1, ["", ["reset-citation-positions"], []], []]})
        # Each has a paragraph to itself, so that pandoc finds no punctuation to move.
        inlines = [_cite_element(cluster)]
        if cluster.in_note:
            inlines = [
                {"t": "Note", "c": [{"t": "Para", "c": [*words("x "), *inlines, *words(" x")]}]}
            ]
        blocks.append({"t": "Para", "c": inlines})
    if len(set(map(_fits_metadata, job.works.values()))) > 1:
        # Of the uncited works, pandoc would number those of the file before those of the metadata.
        in_order = Cluster([Cite(name) for name in job.works])
        blocks.append({"t": "Para", "c": [_cite_element(in_order)]})
    return blocks


def meta_value(value: Any) -> Element:
    """Plain data as pandoc's metadata. A tuple is styled text."""
    if isinstance(value, dict):
        return {"t": "MetaMap", "c": {key: meta_value(each) for key, each in value.items()}}
    if isinstance(value, list):
        return {"t": "MetaList", "c": list(map(meta_value, value))}
    if isinstance(value, tuple):
        return {"t": "MetaInlines", "c": _inlines(value)}
    if isinstance(value, bool):
        return {"t": "MetaBool", "c": value}
    return {"t": "MetaString", "c": str(value)}


def words(text: str) -> list[Element]:
    """Plain text as elements."""
    parts = filter(None, re.split("([ \n]+)", text))
    return [_SPACE if part[0] in " \n" else {"t": "Str", "c": part} for part in parts]


def _cite_element(cluster: Cluster) -> Element:
    citations = [
        {
            "citationId": cite.id,
            "citationPrefix": words(cite.prefix.rstrip(" ")),
            "citationSuffix": words(cite.suffix),
            "citationMode": {"t": cite.mode},
            "citationNoteNum": cluster.note_number,
            "citationHash": 0,
        }
        for cite in cluster.cites
    ]
    return {"t": "Cite", "c": [citations, []]}


def _inlines(runs: Sequence[Run]) -> list[Element]:
    """Styled text. Quotes become elements, which a style can turn or put a comma into."""
    #: The quotes that are open, each with what it holds so far. The first is the whole text.
    stack: list[tuple[str, list[Element]]] = [("", [])]
    for run in with_formulas(_curled(runs)):
        if isinstance(run, Formula) or run.styles or run.url:
            stack[-1][1].extend(_styled(run))
            continue
        for piece in filter(None, _PIECES.split(run.text)):
            if piece in _QUOTE_KINDS and len(stack) < 4:
                stack.append((piece, []))
            elif (stack[-1][0], piece) in (("“", "”"), ("‘", "’")):
                opening, content = stack.pop()
                stack[-1][1].append({"t": "Quoted", "c": [{"t": _QUOTE_KINDS[opening]}, content]})
            elif piece[0] in " \n":
                stack[-1][1].append(_SPACE)
            else:
                stack[-1][1].append({"t": "Str", "c": piece})
    return [x for opening, content in stack for x in (*words(opening), *content)]


def _curled(runs: Sequence[Run]) -> list[Run]:
    """`runs` with curly quotes in place of straight ones."""
    text = "".join(run.text for run in runs)
    if not re.search("[\"'`]", text):
        return list(runs)
    text = re.sub(r'(?<![^\s(\[])"(?=\S)', "“", text).replace('"', "”")
    text = re.sub(r"(?<![^\s(\[“])'(?=\S.*')|`", "‘", text).replace("'", "’")
    curled, position = [], 0
    for run in runs:
        end = position + len(run.text)
        curled.append(run if run.url else run._replace(text=text[position:end]))
        position = end
    return curled


def _styled(run: Run | Formula) -> list[Element]:
    content: list[Element]
    if isinstance(run, Formula):
        content = [{"t": "Math", "c": [{"t": "InlineMath"}, run.tex]}]
    else:
        content = words(run.text) if run.url else _inlines([Run(run.text)])
    for style in run.styles:
        if style == PROTECTED:
            content = [{"t": "Span", "c": [["", [PROTECTED], []], content]}]
        elif style in STYLE_ELEMENTS:
            content = [{"t": STYLE_ELEMENTS[style], "c": content}]
    return [{"t": "Link", "c": [["", [], []], content, [run.url, ""]]}] if run.url else content
