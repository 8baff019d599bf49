"""The habits of each agency's records."""

import json
from pathlib import Path

import pytest
from support.programs import run, write
from support.services import ATOM, PONDS, PREPRINT, fault


def added(services, record, library="lib.bib"):
    """The entry for a record that an agency other than Crossref gives."""
    services.faults += [fault(404), fault(200, "[]"), fault(200, json.dumps(record))]
    assert run("refer-db", "add", library, "10.9000/far").status == 0
    return Path(library).read_text("utf-8")


@pytest.mark.parametrize(
    ("facts", "kind"),
    [
        ({"container-title": "Ferns", "volume": "3"}, "@article{"),
        ({"container-title": "Ferns", "ISBN": "9780201100884"}, "@incollection{"),
        ({"ISBN": "9780201100884"}, "@book{"),
        ({}, "@misc{"),
    ],
)
def test_a_record_with_no_type(services, facts, kind):
    assert added(services, {"title": "Far"} | facts).startswith(kind)


@pytest.mark.parametrize(
    ("literal", "author"),
    [
        ("Maria Rossi", "Rossi, Maria"),
        ("Rossi, Maria", "Rossi, Maria"),
        ("Jan van Oak", "van Oak, Jan"),
        ("Istituto Nazionale di Statistica", "{Istituto Nazionale di Statistica}"),
        ("World Health Organization", "{World Health Organization}"),
        ("UNESCO", "{UNESCO}"),
    ],
)
def test_a_literal_name(services, literal, author):
    entry = added(services, {"title": "Far", "author": [{"literal": literal}]})
    assert f"author = {{{author}}}" in entry


def test_a_colon_is_no_author(services):
    names = "".join(f"<author><name>{x}</name></author>" for x in ("Fern Collaboration", " : "))
    services.faults.append(
        fault(200, ATOM.format(PREPRINT.replace("<author>", names + "<author>")))
    )
    run("refer-db", "add", "lib.bib", "arXiv:2001.00001")
    assert "{{Fern Collaboration} and de Cole, Cy}" in Path("lib.bib").read_text("utf-8")


@pytest.mark.parametrize(
    ("events", "kinds"),
    [
        ([("reinstatement", 2021), ("retraction", 2020)], []),
        ([("expression_of_concern", 2019), ("retraction", 2020), ("reinstatement", 2020)], []),
        ([("reinstatement", None), ("retraction", 2020)], []),
        ([("retraction", 2022), ("reinstatement", 2021), ("retraction", 2020)], ["retracted"]),
        ([("expression_of_concern", 2022), ("reinstatement", 2021)], ["concern"]),
        ([("retraction", 2020), ("correction", 2021)], ["retracted"]),
    ],
)
def test_the_latest_event_counts(services, events, kinds):
    updates = [{"type": kind, "updated": {"date-parts": [[year]]}} for kind, year in events]
    services.works[PONDS["DOI"]] = PONDS | {"updated-by": updates, "title": ["RETRACTED: Ponds"]}
    write({"lib.bib": "@article{k, doi={10.1000/ponds}}"})
    findings = json.loads(run("refer-db", "verify", "--json", "lib.bib").text)
    assert [each["kind"] for each in findings] == kinds


@pytest.mark.parametrize("library", ["lib.bib", "lib.json"])
def test_vancouver_gets_the_journals_abbreviation(services, library):
    services.works[PONDS["DOI"]] = PONDS | {"short-container-title": ["J Water Res"]}
    key = run("refer-db", "add", library, PONDS["DOI"]).text
    cited = run("refer", "-p", library, "--style=nlm-citation-sequence", stdin=f"x\n.[\n{key}.]\n")
    assert "J Water Res. 2001" in cited.text


def test_add_asks_for_whole_records(services):
    services.works[PONDS["DOI"]] = PONDS | {"language": "de"}
    run("refer-db", "add", "lib.bib", *services.works)
    assert "german" in Path("lib.bib").read_text("utf-8")
