"""No fact of a work is lost on its way through a CSL style, in any of the three systems."""

import json
from itertools import count

import pytest
from support.front_ends import in_each_system, squeezed, systems_that_lack

from refer_core.commands.settings import DATES, ROLES, TEXTS
from refer_core.works.work import TYPES

SEASONS = {"date-parts": [[1999, 21], [2001, 22]]}


def item(**variables):
    return json.dumps([{"id": "k", "type": "book", "title": "Ponds", **variables}])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("library", "style", "words"),
    [
        (
            "@inproceedings{k, title={Talk}, eventtitle={Water}, year=2001}",
            "ieee",
            "“Talk,” presented at the Water, 2001",
        ),
        ("@book{k, title={Kritik der reinen Vernunft}}", "din-1505-2", "der reinen Vernunft"),
        ("@book{k, title={The Pure Reason}, langid={english}}", "din-1505-2", "The Pure Reason"),
        ("@book{k, title={Fire in Australia}, language={en}}", "din-1505-2", "Fire in Australia"),
        ("@phdthesis{k, title={T}, school={Lyon}}", "chicago-author-date-fr", "Thèse de doctorat"),
        ("@book{k, title={T}, author={{ten Berge}, Jo}}", "chicago-author-date", "ten Berge, Jo."),
        ("@book{k, title={T}, doi={https://doi.org/10.1/x}}", "apa", "). https://doi.org/10.1/x"),
        (item(DOI="https://doi.org/10.1/x"), "apa", "). https://doi.org/10.1/x"),
        (
            item(author=[{"family": "Doe", "given": "Jo", "suffix": "Jr.", "comma-suffix": True}]),
            "chicago-notes-bibliography",
            "Jo Doe, Jr.",
        ),
        (item(host=[{"family": "Glass"}], type="broadcast"), "apa", "(Glass, n.d.)"),
        (item(issued={"literal": "between 1914 and 1918"}), "apa", "(between 1914 and 1918)"),
        (item(issued={"raw": "forthcoming 2027"}), "apa", "(forthcoming 2027)"),
        ("@book{k, title={T}, year={forthcoming 2027}}", "apa", "(T, forthcoming 2027)"),
        ("@book{k, title={T}, year=2023, month={23--29 Jul}}", "apa", "(T, 2023)"),
        ("%T T\n%I Stone\n%D Mai/Juni 1984\n%L k\n", "apa", "(T, 1984)"),
        (item(issued=SEASONS, type="webpage"), "chicago-notes", "Spring 1999–Summer 2001"),
        (item(issued=SEASONS), "numeric", "Spring 1999–Summer 2001"),
    ],
    ids=count(),
)
def test_a_fact_reaches_the_page(library, style, words):
    assert systems_that_lack(words, in_each_system(library, ["k"], style)) == {}


TEXT_NAMES = [*sorted(TEXTS), "event"]


def style_that_prints_everything():
    types = "".join(
        f'<choose><if type="{name}"><text value="is:{name}"/></if></choose>' for name in TYPES
    )
    texts = "".join(f'<text variable="{name}" prefix="{name}:"/>' for name in TEXT_NAMES)
    names = "".join(f'<names variable="{name}" prefix="{name}:"><name/></names>' for name in ROLES)
    dates = "".join(f'<date variable="{name}" form="text" prefix="{name}:"/>' for name in DATES)
    return f"""<style xmlns="http://purl.org/net/xbiblio/csl" class="in-text" version="1.0">
        <citation><layout><text value="mark"/></layout></citation><bibliography><layout>
        <group delimiter="; " suffix=";">{types}{texts}{names}{dates}</group>
        </layout></bibliography></style>"""


def library_with_everything():
    """A work for each type and for each variable, and one with all; and what they should print."""
    words = {name: f"Text{number}x" for number, name in enumerate(TEXT_NAMES)}
    words["note"] = "Reprinted: twice"
    words |= {name: f"Name{number}" for number, name in enumerate(sorted(ROLES))}
    words |= {name: str(1900 + number) for number, name in enumerate(sorted(DATES))}
    values = words | {name: [{"family": words[name]}] for name in ROLES}
    values |= {name: {"date-parts": [[int(words[name])]]} for name in DATES}
    items = [{"type": name, "title": "T"} for name in sorted(TYPES)]
    items += [{"type": "book", name: value} for name, value in values.items()]
    del values["event"]  # That is an old name for `event-title`.
    items.append({"type": "book", **values})
    library = json.dumps([{"id": f"k{number}", **each} for number, each in enumerate(items)])
    wanted = {f"is:{name};": 1 for name in TYPES}
    wanted |= {f"{name}:{word};": 1 if name == "event" else 2 for name, word in words.items()}
    return library, [f"k{number}" for number in range(len(items))], wanted


def test_every_variable_and_type_reaches_the_page():
    library, keys, wanted = library_with_everything()
    printed = in_each_system(library, keys, "all.csl", {"all.csl": style_that_prints_everything()})
    for text in map(squeezed, printed.values()):
        assert [
            words for words, times in wanted.items() if text.count(squeezed(words)) < times
        ] == []
