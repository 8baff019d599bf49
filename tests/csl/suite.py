"""Runs fixtures in the form of CSL's test suite: `python tests/csl/suite.py FOLDER`.

It prints the name of each fixture that fails, and then the count. With `--verbose` it also shows
what differs. A result is compared exactly, as HTML. The only thing left out is the `>>` or `..`
before a citation, which says whether a word processor would have to redraw it.
"""

import argparse
import json
import re
import sys
from pathlib import Path

from refer_core.csl.context import Cite, CslCitation, NoteIndex, Position
from refer_core.csl.output import Kind, rich_text
from refer_core.csl.processor import Processor
from refer_core.csl.styles import Locale, Style, parse_xml
from refer_core.library.formats.csl.item_reader import found_item
from refer_core.library.formats.csl.markup import read_markup

SECTION = re.compile(r"(?ms)^>>=+ ([A-Z-]+) =+>>\n(.*?)\n?^<<=+ \1 =+<<")
ELEMENTS = {"italic": "i", "bold": "b", "superscript": "sup", "subscript": "sub"}
FONTS_ON = {
    "oblique": "font-style:oblique;",
    "small-caps": "font-variant:small-caps;",
    "underline": "text-decoration:underline;",
}
FONTS_OFF = {
    "italic": "font-style:normal;",
    "oblique": "font-style:normal;",
    "small-caps": "font-variant:normal;",
    "bold": "font-weight:normal;",
    "underline": "text-decoration:none;",
    "superscript": "baseline",
    "subscript": "baseline",
}
#: The white space that the suite has before and after each kind of block.
BLOCKS = {
    "block": ("\n\n    ", "\n"),
    "left-margin": ("\n    ", ""),
    "right-inline": ("", "\n  "),
    "indent": ("", "\n  "),
}


def html(runs):
    """Tagged runs as the HTML that citeproc-js writes."""
    written, opened = "", []
    for text, _, all_tags in [*runs, ("", (), ())]:
        tags = [tag for tag in all_tags if tag.kind in (Kind.FONT, Kind.NO_FONT, Kind.DISPLAY)]
        while any(x is not y for x, y in zip(opened, [*tags, None], strict=False)):
            written += markup(opened.pop())[1]
        written += "".join(markup(tag)[0] for tag in tags[len(opened) :])
        written += re.sub("[&<>]", lambda found: f"&#{ord(found[0])};", text)
        opened = tags
    return written


def markup(tag):
    if tag.kind is Kind.DISPLAY:
        before, after = BLOCKS[tag.value]
        return f'{before}<div class="csl-{tag.value}">', f"</div>{after}"
    if tag.kind is Kind.FONT and tag.value in ELEMENTS:
        return f"<{ELEMENTS[tag.value]}>", f"</{ELEMENTS[tag.value]}>"
    fonts = FONTS_ON if tag.kind is Kind.FONT else FONTS_OFF
    return f'<span style="{fonts[tag.value]}">', "</span>"


def works_of(items):
    """CSL items as works, by their ids. They go through the reader of CSL-JSON files."""
    return {str(x.get("id", n)): found_item(x, 0, 0).convert() for n, x in enumerate(items)}


def cite_of(data):
    prefix, suffix = (rich_text(read_markup(data.get(x, ""))) for x in ("prefix", "suffix"))
    label = data.get("label", "page").replace(" ", "-")
    locator = str(data.get("locator", "")).strip()
    return Cite(str(data["id"]), locator, label, prefix, suffix, bool(data.get("suppress-author")))


def final_citations(edits):
    """The cites and the note of each citation that is left, after a word processor's edits."""
    cites = {citation["citationID"]: citation["citationItems"] for citation, _, _ in edits}
    last, before, after = edits[-1]
    places = [*before, (last["citationID"], last.get("properties", {}).get("noteIndex")), *after]
    return [(cites[name], note) for name, note in places]


def with_given_positions(citation, data):
    """Some fixtures state a cite's position, and leave out the citations that would lead to it."""
    given = {str(each["id"]): each for each in data}
    cites = []
    for cite in citation.cites:
        facts = given[cite.key]
        if "position" in facts:
            cite = cite._replace(position=Position(facts["position"]))  # noqa: PLW2901
        cites.append(cite._replace(is_near_note=facts.get("near-note", cite.is_near_note)))
    return citation._replace(cites=cites)


def result_of(sections, name="fixture"):
    """What our processor makes of the sections of a fixture."""
    style = Style(parse_xml(sections["CSL"].strip().encode(), name), name)
    locale = Locale(style.language, style.root)
    works = works_of(json.loads(sections["INPUT"]))
    if "CITATIONS" in sections:
        asked = final_citations(json.loads(sections["CITATIONS"]))
        works = {str(x["id"]): works[str(x["id"])] for cites, _ in asked for x in cites}
    elif "CITATION-ITEMS" in sections:
        asked = [(cites, n) for n, cites in enumerate(json.loads(sections["CITATION-ITEMS"]), 1)]
    else:
        listed = Processor(style, locale, works, []).keys
        asked = [([{"id": key} for key in listed], 1)]
    citations = [CslCitation(list(map(cite_of, x)), NoteIndex(n) if n else None) for x, n in asked]
    processor = Processor(style, locale, works, citations)
    if sections["MODE"].strip().startswith("bibliography"):
        entries = [html(entry.runs) for entry in processor.entries() if entry.runs]
        lines = "".join(f'  <div class="csl-entry">{entry}</div>\n' for entry in entries)
        return f'<div class="csl-bib-body">\n{lines}</div>'
    marks = [
        html(processor.citation(with_given_positions(citation, cites)))
        for citation, (cites, _) in zip(processor.citations, asked, strict=True)
    ]
    if "CITATIONS" in sections:
        marks = [f"[{number}] {mark}" for number, mark in enumerate(marks)]
    return "\n".join(marks)


def run_fixture(path):
    """What a fixture expects, and what we give."""
    sections = dict(SECTION.findall(path.read_text("utf-8-sig")))
    try:
        expected = re.sub(r"(?m)^(?:>>|\.\.)(?=\[\d+])", "", sections["RESULT"])
        return expected, result_of(sections, path.name)
    except Exception as error:  # One that cannot be run fails, and the others still run.
        return "a result", repr(error)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--verbose", action="store_true")
    arguments = parser.parse_args()
    paths, failed = sorted(arguments.folder.glob("*.txt")), 0
    for path in paths:
        expected, ours = run_fixture(path)
        if expected != ours:
            failed += 1
            print(path.stem)
            if arguments.verbose:
                print(f"  expected: {expected!r}\n  ours:     {ours!r}")
    print(f"{len(paths) - failed} of {len(paths)} passed")
    return 1 if failed or not paths else 0


if __name__ == "__main__":
    sys.exit(main())
