"""Small CSL styles, run by the processor alone. The results are HTML."""

from csl.suite import cite_of, html, works_of

from refer_core.csl.context import CslCitation, NoteIndex
from refer_core.csl.processor import Processor
from refer_core.csl.styles import Locale, Style, parse_xml


def style_of(body, options=""):
    return Style(parse_xml(f"<style {options}>{body}</style>".encode(), "s.csl"), "s.csl")


def processor_of(body, items, citations=(), options=""):
    """The items get the keys a, b, c… A citation is a text of keys, or a list of cites as data."""
    style = style_of(body, options)
    works = works_of([{"id": chr(97 + n), "type": "book"} | x for n, x in enumerate(items)])
    cites = [[{"id": key} for key in x] if isinstance(x, str) else x for x in citations]
    notes = [CslCitation(list(map(cite_of, x)), NoteIndex(n)) for n, x in enumerate(cites, 1)]
    return Processor(style, Locale(style.language, style.root), works, notes)


def marks(citation, items, citations, options="", more=""):
    """`citation` is a whole `<citation>` element, and `more` is any others of the style."""
    processor = processor_of(more + citation, items, citations, options)
    return [html(processor.citation(each)).replace("&#38;", "&") for each in processor.citations]


def rendered(elements, item, options="", more="", **cite):
    """What some rendering elements make of one item."""
    citation = f"<citation><layout>{elements}</layout></citation>"
    return marks(citation, [item], [[{"id": "a"} | cite]], options, more)[0]


def entries(bibliography, items, options="", more=""):
    body = f"{more}<citation><layout/></citation>{bibliography}"
    return [html(entry.runs) for entry in processor_of(body, items, (), options).entries()]


def people(*names):
    """Names that are typed as `Family, Given`."""
    return [dict(zip(("family", "given"), name.split(", "), strict=False)) for name in names]


def date(*ends, **more):
    return {"date-parts": [list(end) if isinstance(end, tuple) else [end] for end in ends]} | more


def work(names, year=None, **more):
    """An item whose authors are typed as `Family, Given; Family, Given`."""
    issued = {"issued": date(year)} if year else {}
    return {"author": people(*names.split("; "))} | issued | more
