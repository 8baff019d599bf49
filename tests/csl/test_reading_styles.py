"""Reading a style: what is refused, with which line, and what is let pass."""

import random
import re
from pathlib import Path

import pytest
from csl.suite import works_of
from support.csl_styles import date, people, rendered, style_of

from refer_core.csl.context import Cite, CslCitation, NoteIndex
from refer_core.csl.processor import Processor
from refer_core.csl.styles import Locale, Style, parse_xml, read_style
from refer_core.diagnostics import CslError
from refer_core.styles import find_style
from refer_core.works.work import TYPES

FOLDER = Path(find_style("apa")).parent
WHOLE = {
    "title": "On <i>small</i> “ponds”: a study", "container-title": "Water", "volume": "3",
    "issue": "1-2", "page": "101-109", "edition": "2", "publisher": "Stone", "number": "R-7",
    "DOI": "10.1234/a", "URL": "https://example.org/a", "issued": date((2001, 5, 3)),
    "accessed": date((2020, 1, 2)), "author": people("Ash, Ann", "van Oak, B. C."),
    "editor": people("Cole, Cy"), "genre": "Report",
}  # fmt: skip


def calling(macros, first="m0"):
    return f'{macros}\n<citation><layout><text macro="{first}"/></layout></citation>'


def chain(length, body):
    macros = (f'<macro name="m{n}">{body.format(f"m{n + 1}")}</macro>' for n in range(length))
    return calling("".join(macros) + f'<macro name="m{length}"><text value="x"/></macro>')


@pytest.mark.parametrize(
    ("body", "line", "message"),
    [
        ("", 1, "it has no <citation> element"),
        ("\n<citation/>", 2, "<citation> has no <layout>"),
        ("\n\n<citation>", 3, "not well-formed XML: mismatched tag"),
        (calling(""), 2, "there is no macro 'm0'"),
        (calling('<macro name="m0">\n<text macro="m0"/></macro>'), 2, "'m0' calls itself"),
        (chain(40, '<text macro="{0}"/><text macro="{0}"/>'), 1, "multiply to more than 50,000"),
        (chain(2000, '<text macro="{}"/>'), 1, "macros are nested more than 120 deep"),
        (
            chain(30, '<text macro="{}" quotes="true" font-style="italic" display="block"/>'),
            1,
            "120",
        ),
        ("<group>" * 5000, 1, "elements are nested more than 100 deep"),
    ],
    ids=range(9),
)
def test_a_broken_style_is_refused_with_its_line(body, line, message):
    with pytest.raises(CslError, match=re.escape(message)) as caught:
        style_of(body)
    assert (caught.value.place.file, caught.value.place.line) == ("s.csl", line)


def test_entities_are_refused_before_they_are_expanded():
    with pytest.raises(CslError, match="defines entities"):
        parse_xml(b'<!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]><a>&d;</a>', "s.csl")


def test_what_we_do_not_know_does_not_stop_the_run():
    elements = (
        '<text variable="colour"/><paint/><names variable="painter"/><date variable="dried"/>'
        '<text variable="title" glow="true" text-case="odd" font-style="wavy"/><text term="what"/>'
    )
    assert rendered(elements, {"title": "Ponds"}) == "Ponds"


def format_all(style, works):
    """The text of each mark and entry."""
    citations = [CslCitation([Cite(key, "3-4")], NoteIndex(n)) for n, key in enumerate(works, 1)]
    citations += [CslCitation(list(map(Cite, works)), NoteIndex(len(works) + 1))] * 2
    processor = Processor(style, Locale(style.language, style.root), works, citations)
    runs = [*map(processor.citation, processor.citations), *(x.runs for x in processor.entries())]
    return ["".join(run.text for run in each) for each in runs]


@pytest.mark.slow
@pytest.mark.parametrize("part", range(8))
def test_every_independent_style_formats_a_work_of_every_type(part):
    works = works_of([WHOLE | {"type": x, "issued": date(n)} for n, x in enumerate(TYPES, 1900)])
    for path in sorted(FOLDER.glob("*.csl"))[part::8]:
        assert any(format_all(read_style(str(path)), works)), path.name


def test_every_dependent_style_has_a_parent_that_we_have():
    texts = (path.read_text("utf-8") for path in (FOLDER / "dependent").glob("*.csl"))
    links = {re.search(r'<link[^>]*"independent-parent"[^>]*>', text)[0] for text in texts}
    parents = {find_style(re.search('href="([^"]*)', link)[1]) for link in links}
    assert {Path(parent).parent for parent in parents} == {FOLDER}


def mutated(xml, rng):
    """A style with some of its tags or values dropped, doubled, swapped or spoilt."""
    pieces = re.split(r'(<[^<>]*/>|(?<==")[^"]*)', xml)
    odd = ["", "0", "-1", "9" * 30, "٣", "true", "year", "&#10;", "a b", "<", "count", "locator"]
    for _ in range(rng.choice([1, 5, 40])):
        position = rng.randrange(1, len(pieces), 2)
        is_tag = pieces[position].startswith("<")
        others = [x for x in rng.sample(pieces[1::2], 20) if x.startswith("<") == is_tag]
        pieces[position] = rng.choice(
            [*others, pieces[position] * 2, "" if is_tag else rng.choice(odd)]
        )
    return "".join(pieces)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["nature", "elsevier-harvard", "oscola", "din-1505-2", "ieee"])
def test_a_spoilt_style_is_refused_or_runs(name):
    xml = Path(find_style(name)).read_text("utf-8")
    # With a tag's attributes on lines of their own, they are spoilt one at a time too.
    opened = re.sub(r"<([\w-]+)( [^<>]*)/>", r"<\1\2></\1>", xml)
    works = works_of([WHOLE | {"type": x} for x in ("book", "chapter", "article-journal")] + [{}])
    rng, outcomes = random.Random(name), set()
    for _ in range(150):
        try:
            root = parse_xml(mutated(rng.choice([xml, opened]), rng).encode(), "s.csl")
            outcomes.add(type(format_all(Style(root, "s.csl"), works)))
        except CslError as error:
            outcomes.add(error.place.file)
    assert outcomes == {list, "s.csl"}
