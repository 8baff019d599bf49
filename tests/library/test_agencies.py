"""The habits of each agency's records."""

import json
from collections import defaultdict
from pathlib import Path

import pytest
from support.programs import run, write
from support.services import ATOM, MEDLINE, PONDS, PREPRINT, fault

from refer_core.tools.services import arxiv, crossref, datacite, pubmed
from refer_core.tools.services.cleaning import person, styled_text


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


def facts_of(registered):
    work = registered.work
    names = {x: "; ".join(f"{y.family}/{y.given}" for y in z) for x, z in work.names.items()}
    texts = {variable: work.plain(variable) for variable in work.texts}
    issued = {"issued": work.dates["issued"][:2]} if "issued" in work.dates else {}
    others = {"published as": registered.published_as, "years": registered.other_years}
    return names | texts | issued | work.custom | {x: y for x, y in others.items() if y}


ANN, BO = [{"family": "Moss", "given": "Ann"}], [{"family": "Reed", "given": "Bo"}]
ARTICLE, CHAPTER = {"type": "journal-article"}, {"type": "book-chapter"}
TALK = {"type": "proceedings-article", "event": {"name": "SPS", "location": "Bonn"}}
THESIS = {"type": "dissertation", "publisher": "P", "institution": [{"name": "U"}]}
IN_SERIES = {"container-title": "Ferns", "collection-title": "Pond Studies"}


@pytest.mark.parametrize(
    ("record", "facts"),
    [
        (ARTICLE | {"author": ANN, "editor": BO}, {"author": "Moss/Ann"}),
        (ARTICLE | {"editor": BO}, {"editor": "Reed/Bo"}),
        (CHAPTER | {"author": ANN, "editor": BO}, {"author": "Moss/Ann", "editor": "Reed/Bo"}),
        ({"author": [ANN[0] | {"literal": "A. M."}]}, {"author": "Moss/Ann"}),
        ({"title": "Wet ferns", "subtitle": "SHORT HEAD"}, {"title": "Wet ferns"}),
        ({"title": "WET FERNS", "subtitle": "FIELD WORK"}, {"title": "Wet Ferns: Field Work"}),
        ({"title": "Wet ferns", "subtitle": "Wet ferns now"}, {"title": "Wet ferns"}),
        ({"subtitle": "Wet ferns"}, {"title": "Wet ferns"}),
        (
            {"type": "book", "container-title": ["Pond Studies"]},
            {"collection-title": "Pond Studies"},
        ),
        (CHAPTER | {"container-title": ["Ferns", "Pond Studies"]}, IN_SERIES),
        (CHAPTER | {"container-title": ["Pond Studies", "Ferns"]}, IN_SERIES),
        (
            CHAPTER | {"container-title": ["Pond Studies", "Fern Studies"]},
            IN_SERIES | {"container-title": "Fern Studies"},
        ),
        (
            CHAPTER | {"container-title": ["Ponds", "Ferns"]},
            IN_SERIES | {"collection-title": "Ponds"},
        ),
        (
            CHAPTER
            | {"short-container-title": ["F."], "event": {"name": "E"}, "article-number": "5"},
            {},
        ),
        (
            ARTICLE | {"container-title": ["Ferns", "F"], "short-container-title": "FERNS"},
            {"container-title": "Ferns"},
        ),
        (ARTICLE | {"container-title-short": "F."}, {"container-title-short": "F."}),
        (TALK, {"event-place": "Bonn", "event-title": "SPS"}),
        (TALK | {"container-title": "Ferns"}, {"event-place": "Bonn", "container-title": "Ferns"}),
        (ARTICLE | {"article-number": "5", "ISBN": "1"}, {"number": "5"}),
        (ARTICLE | {"article-number": "5", "page": "5"}, {"page": "5"}),
        ({"type": "book", "ISBN": "1", "edition-number": "2"}, {"ISBN": "1", "edition": "2"}),
        ({"edition-number": "1", "publisher-location": "Bonn :"}, {"publisher-place": "Bonn"}),
        (THESIS | {"type": "book"}, {"publisher": "P"}),
        (THESIS, {"publisher": "U", "genre": "Thesis"}),
        (THESIS | {"degree": ["Ph.D."]}, {"publisher": "U", "genre": "PhD thesis"}),
        (THESIS | {"degree": ["MSc"]}, {"publisher": "U", "genre": "MSc"}),
        (
            {"relation": {"is-preprint-of": [{"id-type": "doi", "id": "10.1/a"}]}},
            {"published as": "10.1/a"},
        ),
    ],
)
def test_a_record_of_crossrefs(record, facts):
    assert facts_of(crossref.registered(record)) == facts


@pytest.mark.parametrize(
    ("record", "sources"),
    [
        ({"title": "RETRACTED: Ferns"}, [""]),
        ({"title": "RETRACTED: Ferns", "update-to": []}, []),
        ({"updated-by": [{"type": "retraction", "DOI": "10.1/n"}]}, ["doi:10.1/n"]),
    ],
)
def test_where_a_retraction_is_announced(record, sources):
    assert [each.source for each in crossref.registered(record).notices] == sources


def of_type(name):
    return {"types": {"resourceTypeGeneral": name}}


RELATED = [
    {"relatedIdentifier": doi, "relatedIdentifierType": kind, "relationType": relation}
    for doi, kind, relation in [
        ("10.48550/older", "DOI", "IsVersionOf"),
        ("10.1/cited", "DOI", "Cites"),
        ("http://x", "URL", "IsVersionOf"),
        ("10.1/paper", "DOI", "IsVersionOf"),
    ]
]
PARTS = {
    "container": {"title": "J", "volume": "7", "firstPage": "1", "lastPage": "9"},
    "version": "2",
}
HELPERS = [{"name": "Reed, Bo", "contributorType": "Editor"}, {"name": "Host, Al"}]


@pytest.mark.parametrize(
    ("record", "facts"),
    [
        (
            {"contributors": HELPERS, "publisher": "Zenodo"},
            {"editor": "Reed/Bo", "publisher": "Zenodo"},
        ),
        ({"publisher": {"name": "Zenodo"}}, {"publisher": "Zenodo"}),
        ({"creators": [{"familyName": "Moss, Ann", "name": "Moss, Ann"}]}, {"author": "Moss/Ann"}),
        ({"creators": [{"familyName": "Club", "name": "Fern Club"}]}, {"author": "Fern Club/"}),
        (of_type("Software") | PARTS, {"version": "2"}),
        (of_type("JournalArticle") | PARTS, {"container-title": "J", "volume": "7", "page": "1-9"}),
        ({"titles": [{"title": "B", "titleType": "Subtitle"}, {"title": "A"}]}, {"title": "A: B"}),
        ({"titles": [{"title": "A"}, {"title": "B", "titleType": "Other"}]}, {"title": "A"}),
        ({"titles": [{"title": "B", "titleType": "Subtitle"}]}, {"title": "B"}),
        (
            {"publicationYear": 2016, "dates": [{"dateType": "Issued", "date": "2016-05"}, {}]},
            {"issued": (2016, 5), "years": (2016,)},
        ),
        (
            {"publicationYear": 2016, "dates": [{"dateType": "Issued", "date": "2015-05"}]},
            {"issued": (2016, 0), "years": (2015,)},
        ),
        ({"doi": "10.5/x", "relatedIdentifiers": RELATED}, {"DOI": "10.5/x"}),
        (
            of_type("Preprint")
            | {"doi": "10.48550/arXiv.2001.00001", "relatedIdentifiers": RELATED},
            {
                "DOI": "10.48550/arXiv.2001.00001",
                "eprint": "2001.00001",
                "eprinttype": "arXiv",
                "published as": "10.1/paper",
            },
        ),
    ],
)
def test_a_record_of_datacites(record, facts):
    assert facts_of(datacite.registered(defaultdict(list, record))) == facts


def test_the_records_of_arxiv_and_pubmed():
    record = {"id": "2001.00001", "title": "T", "authors": [], "published": "2020-01-02"}
    assert facts_of(arxiv.registered(record | {"updated": None, "doi": None})) == {
        "title": "T", "URL": "https://arxiv.org/abs/2001.00001", "issued": (2020, 1),
        "eprint": "2001.00001", "eprinttype": "arXiv",
    }  # fmt: skip
    found = pubmed.registered({"text": MEDLINE + "ECI - Frogs. 2002\nOT  - pond\n"})
    assert [each.source for each in found.notices] == ["Frogs. 2003;4:1", "Frogs. 2002"]
    assert "keyword" not in found.work.texts


@pytest.mark.parametrize(
    ("deposited", "shown"),
    [
        ("a<br>b<i>c</i>", "a b[c]"),
        ("a<i/>b", "ab"),
        ("<i>a<sub>b</i>c", "[a][b]c"),
        ("a</i>b\u200cc\x07", "ab\u200cc"),
        ("<alternatives><tex-math>t</tex-math><math><mi>m</mi></math></alternatives>", "[m]"),
        ("<math>x</math>", "[x]"),
        ("<math> <mi>x</mi> <mi>y</mi> </math>", "[xy]"),
        ("<mfrac><mi>1</mi><mi>2</mi></mfrac>", "1/2"),
        ("<msub><mi>x</mi></msub>", "x"),
    ],
)
def test_deposited_markup(deposited, shown):
    assert "".join(f"[{x.text}]" if x.styles else x.text for x in styled_text(deposited)) == shown


def test_a_name_of_one_part_is_a_bodys_only_if_it_has_a_space():
    assert [person(name).corporate for name in ("Sukarno", "Fern Club")] == [False, True]
