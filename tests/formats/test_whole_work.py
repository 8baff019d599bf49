"""Every fact of an imported record reaches its work."""

import json
import re
import unicodedata
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.libraries import cite, entries_of, random_library
from support.pandocs import CURRENT
from support.programs import corpus_libraries, run, spawn, write

from refer_core import Citation, Group, Options, Place, resolve
from refer_core.commands.settings import DATES, ROLES
from refer_core.library.formats.csl.markup import write_markup
from refer_core.library.formats.csl.writer import csl_item
from refer_core.library.formats.loading import load_database
from refer_core.sources.source_file import SourceFile
from refer_core.works.work import TYPES


def convert(text, to="csl-json"):
    return run("refer-db", "convert", "--to", to, "-", stdin=text)


def item(text):
    return json.loads(convert(text).text)[0]


def person(family, given):
    return [{"family": family, "given": given}]


def dated(*ends, **more):
    return {"date-parts": list(ends), **more}


@pytest.mark.parametrize(
    ("kind", "fields", "wanted"),
    [
        ("book", "translator={Tran, Al}", {"translator": person("Tran", "Al")}),
        ("book", "editora={Bo Cole}, editoratype={compiler}", {"compiler": person("Cole", "Bo")}),
        ("book", "editor={Bo Cole}, editortype={director}", {"director": person("Cole", "Bo")}),
        ("inbook", "chapter=3, version={1.0}", {"chapter-number": "3", "version": "1.0"}),
        ("article", "eid={e12}, pubstate={inpress}", {"number": "e12", "status": "in press"}),
        ("online", "urldate={2020-01-02}", {"accessed": dated([2020, 1, 2])}),
        ("book", "origdate={1900}", {"original-date": dated([1900])}),
        ("inproceedings", "eventtitle={Water}", {"event-title": "Water"}),
        ("book", "series={Notes}, number=7", {"collection-number": "7", "issue": None}),
        ("book", "maintitle={All}, title={Part}", {"title": "All", "volume-title": "Part"}),
        ("inbook", "maintitle={All}, booktitle={Part}", {"container-title": "All"}),
        ("periodical", "title={Water}, issuetitle={Ice}", {"container-title": "Water"}),
        ("unpublished", "eventtitle={Water}", {"type": "speech"}),
        (
            "misc",
            "url={http://a.b}, eprint={1.2}, eprinttype={arxiv}",
            {"URL": "http://a.b", "custom": {"eprint": "1.2", "eprinttype": "arxiv"}},
        ),
        (
            "misc",
            "author={Roe, Al and others}, collaboration={ATLAS}",
            {
                "author": [
                    *person("Roe", "Al"), {"literal": "ATLAS Collaboration"}, {"literal": "others"}
                ]
            },
        ),
        ("misc", "doi={{10.5555/x}}", {"DOI": "10.5555/x"}),
        (
            "misc",
            "author={given=Jan, family=Oak, prefix=van, useprefix=true}",
            {"author": [{"family": "Oak", "given": "Jan", "non-dropping-particle": "van"}]},
        ),
        (
            "misc",
            "author={van Oak, Jan}, options={useprefix}",
            {"author": [{"family": "Oak", "given": "Jan", "non-dropping-particle": "van"}]},
        ),
        ("misc", "author={Al Roe And Bo Cole}",
         {"author": person("Roe", "Al") + person("Cole", "Bo")}),
        ("article", r"journal={\apj}", {"container-title": "The Astrophysical Journal"}),
        ("report", "type={resreport}", {"genre": "research report"}),
        ("article", "series={newseries}", {"collection-title": "new series"}),
        ("book", "location={countryfr and Bonn}", {"publisher-place": "France and Bonn"}),
        ("book", "date={1984/1986}", {"issued": dated([1984], [1986])}),
        ("book", "date={1984-05/}", {"issued": dated([1984, 5], [0])}),
        ("book", "date={-0350}", {"issued": dated([-351])}),
        ("book", "date={1984-22}", {"issued": dated([1984], season="Summer")}),
        ("book", "date={1984~}", {"issued": dated([1984], circa=True)}),
        ("book", 'year=1984, month=jan # "--" # feb', {"issued": dated([1984, 1], [1984, 2])}),
        (
            "book",
            "title={The {p53} Gene in DNA: a Study}",
            {"title": 'The <span class="nocase">p53</span> gene in DNA: a study'},
        ),
        ("book", "title={Der Teich}, langid={ngerman}",
         {"title": "Der Teich", "language": "de-DE"}),
        ("misc", "volume = , owner={me}", {"custom": {"owner": "me"}}),
    ],
)  # fmt: skip
def test_bibtex_fields(kind, fields, wanted):
    found = item(f"@{kind}{{k, {fields}}}")
    assert {name: found.get(name) for name in wanted} == wanted


@pytest.mark.parametrize(
    ("latex", "text", "warning"),
    [
        (r"\ce{H2O} \ce{SO4^2-}", r"H\d2\uO SO\d4\u\u2-\d", ""),
        (r"long\hyphen term", "long-term", ""),
        (r"\textcolor{red}{x} \S 3", "x §3", ""),
        (r"$\bar{p}$", "p\u0304", ""),
        (r"\citet{b} \cite[3]{none}", "Bell (1980) none", ""),
        (r"\gene{lacZ} \pair{b} \pair[c]{d}\short", r"\f[I]lacZ\f[P] a-b c-d!", ""),
        (
            r"\proglang{R} \proglang{S}",
            "R S",
            r"command \proglang, used 2 times in this file; its",
        ),
        (r"\jwater", "jwater", r"unknown LaTeX command \jwater; its name"),
        (r"\loop", "loop", "past the limit of 1000 expansions"),
        (r"\many{\many{\many{\many{\many{\many{x}}}}}}", "x", "past the limit of"),
    ],
)
def test_latex_prints_what_latex_would(latex, text, warning):
    result = convert(
        r"""@preamble{"\newcommand{\gene}[1]{\emph{#1}} \newcommand\pair[2][a]{#1-#2}"
        # "\def\short{!} \providecommand{\emph}{no} \def\loop{\loop}"
        # "\def\many#1{#1#1#1#1#1#1#1#1#1#1}"}"""
        f"@misc{{k, title={{{latex}}}}} @misc{{b, author={{Ann Bell}}, year=1980}}",
        "refer",
    )
    assert result.text.startswith(f"%T {text}\n")
    assert result.errors.count(warning) == 1 if warning else result.errors == ""


@pytest.mark.parametrize("order", ["ab", "ba"])
def test_strings_and_parents_in_another_file(order):
    write(
        {
            "a": "@inproceedings{k, title={Child}, note=w, crossref={p}}",
            "b": '@string{w = "Water"} @proceedings{p, title={Parent}, year=1980, crossref={m}}'
            "@mvproceedings{m, title={All}, publisher={Stone}}",
        }
    )
    found = resolve([Group([Citation("k")])], Options(databases=list(order)))
    assert (entries_of(found), found.diagnostics) == (
        ["“Child” in All, Parent, Stone (1980). Water."],
        (),
    )
    assert "Water" in run("refer", "-B", *order).text


def test_a_string_means_its_last_definition_above():
    library = '@string{w="One"} @misc{a, title=w} @string{w="Two"} @misc{b, title=w}'
    assert entries_of(cite(library, "a", "b")) == ["One.", "Two."]


@pytest.mark.parametrize("opening", ["@article{\n", "@article{,\n"])
def test_an_entry_with_no_key(opening):
    assert entries_of(cite(opening + " author = {Ann Bell},\n year = 1980}", "find:bell")) == [
        "Ann Bell (1980)."
    ]


def test_a_quoted_or_commented_entry_is_no_entry():
    library = "@comment{\n@misc{off, title={No}}\n}\n@misc{k, note={As\n@misc{inner, a=b}}}"
    assert [each["id"] for each in json.loads(convert(library).text)] == ["k"]


@pytest.mark.parametrize(
    ("kind", "tags", "wanted"),
    [
        ("JOUR", "AU  - Okafor TB", {"author": person("Okafor", "T. B.")}),
        ("JOUR", "AU  - Lee, A; Kim, B", {"author": person("Lee", "A.") + person("Kim", "B.")}),
        ("JOUR", "C7  - e12\nSN  - 1234-5678",
         {"number": "e12", "ISSN": "1234-5678", "ISBN": None}),
        ("BOOK", "A3  - Cole, Bo\nSN  - 1", {"editor": person("Cole", "Bo"), "ISBN": "1"}),
        ("BOOK", "SP  - 300", {"number-of-pages": "300", "page": None}),
        ("EDBOOK", "AU  - Cole, Bo", {"editor": person("Cole", "Bo"), "author": None}),
        ("RPRT", "SN  - 7\nY2  - 2020/01/02/", {"number": "7", "accessed": dated([2020, 1, 2])}),
        ("CHAP", "SP  - 3\nEP  - 4\nPY  - 1980///", {"page": "3-4", "issued": dated([1980])}),
    ],
)  # fmt: skip
def test_ris_tags_depend_on_the_type(kind, tags, wanted):
    found = item(f"TY  - {kind}\n{tags}\nER  - \n")
    assert {name: found.get(name) for name in wanted} == wanted


def test_pubmed():
    found = item(
        "\nPMID- 123\nIS  - 1234-5678 (Print)\nVI  - 7\nIP  - 2\nDP  - 2019 Mar 5\n"
        "TI  - Waves in small\n      ponds.\nPG  - 123-9\nLID - 10.1000/x [doi]\n"
        "FAU - Okafor, Tim B\nAU  - Okafor TB\nCN  - Dam Society\n"
        "LA  - eng\nTA  - Wat\nJT  - Water\n"
    )
    assert found == {
        "id": "123", "type": "article-journal", "PMID": "123", "ISSN": "1234-5678",
        "author": [*person("Okafor", "Tim B"), {"literal": "Dam Society"}],
        "issued": dated([2019, 3, 5]), "volume": "7", "issue": "2", "page": "123-129",
        "title": "Waves in small ponds", "container-title": "Water",
        "container-title-short": "Wat", "DOI": "10.1000/x", "language": "en",
    }  # fmt: skip
    book = item("PMID- 1\nBTI - Ponds\nPB  - Stone\nAU  - King M Jr\nLID - e5 [pii]\n")
    assert (book["type"], book["title"], book["author"][0]["suffix"]) == ("book", "Ponds", "Jr")


@pytest.mark.parametrize(("typed", "pasted"), [(" ", "\xa0"), (" - ", " – ")])
def test_pubmed_that_was_pasted_from_a_web_page(typed, pasted):
    found = item("PMID- 123\nTI  - Ponds.\nFAU - Okafor\nDP  - 2019\n".replace(typed, pasted))
    assert (found["id"], found["title"], found["issued"]) == ("123", "Ponds", dated([2019]))


@pytest.mark.parametrize("start", ["---\nreferences:\n", ""])
def test_csl_yaml(start):
    found = item(
        f"{start}- id: k\n  type: book\n  title: On *Rana* and [p53]{{.nocase}}\n  volume: 010\n"
        "  author: &a\n  - {family: Bell, given: Ann}\n  editor: *a\n  issued: 1980-05\n"
        "  accessed:\n  - year: 2020\n"
    )
    assert found == {
        "id": "k", "type": "book", "author": person("Bell", "Ann"), "editor": person("Bell", "Ann"),
        "title": 'On <i>Rana</i> and <span class="nocase">p53</span>', "volume": "010",
        "issued": dated([1980, 5]), "accessed": dated([2020]),
    }  # fmt: skip


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("- id: [\n", "-:4: cannot read the YAML"),
        ("- " + "[" * 100 + "]" * 100, "past the limit of 20"),
    ],
)
def test_yaml_keeps_what_comes_before_a_fault(rest, message):
    result = convert("references:\n- {id: k}\n" + rest)
    assert (message in result.errors, '"id": "k"' in result.text) == (True, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<?xml version="1.0"?><xml><records><record>',
         "EndNote XML, which we cannot read; export"),
        ('<modsCollection xmlns="x"><mods>', "MODS, which we cannot read; export it as"),
        ("FN Clarivate\nVR 1.0\nPT J\nAU Bell, A\nER\n", "Web of Science's tagged text"),
        ("RT Journal Article\nA1 Bell, Ann\n", "RefWorks' tagged text"),
    ],
)  # fmt: skip
def test_a_format_that_we_cannot_read_is_named(text, message):
    assert message in convert(text).errors


WORDS = st.sampled_from(["Waves", "<i>Rana</i> and é", 12, '<span class="nocase">p53</span>'])
NAMES = st.lists(
    st.sampled_from(
        [
            {"family": "Gogh", "given": "V.", "non-dropping-particle": "van", "comma-suffix": True},
            {"literal": "Dam Society"},
        ]
    ),
    min_size=1,
    max_size=2,
)
CSL_DATES = st.sampled_from(
    [
        dated([1980, 5], [1981]),
        dated([-44], circa=True),
        {"literal": "soon"},
        dated([1980], season=2),
    ]
)
TEXTS = [
    "title",
    "archive",
    "medium",
    "page",
    "number",
    "status",
    "URL",
    "event",
    "section",
    "scale",
]


@settings(max_examples=100)
@given(
    st.fixed_dictionaries(
        {"id": st.just("k"), "type": st.sampled_from(sorted(TYPES))},
        optional={
            **dict.fromkeys(TEXTS, WORDS),
            **dict.fromkeys(sorted(ROLES), NAMES),
            **dict.fromkeys(sorted(DATES), CSL_DATES),
            "categories": st.just(["a", "b"]),
            "custom": st.just({"x": {"y": 1}}),
        },
    )
)
def test_csl_json_comes_back_whole(data):
    assert item(json.dumps([data])) == data
    # The writer above may echo its source, so the work itself is written out too.
    (record,) = load_database(SourceFile(Place("db", 1), json.dumps([data]).encode())).records()
    from_work = csl_item(record.work, "k", write_markup)
    for name in data.keys() - {"categories", "custom"}:
        is_season = name in DATES and "season" in data[name]
        wanted = data[name] | {"season": "Summer"} if is_season else data[name]
        wanted = str(wanted) if isinstance(wanted, int) else wanted
        # A page has no markup, so what looks like a tag is guarded there.
        written = from_work["event-title" if name == "event" else name]
        assert (written.replace("\u2060", "") if name == "page" else written) == wanted


@settings(max_examples=30)
@given(st.randoms())
def test_bibtex_comes_back_whole_and_survives_a_trip_through_csl(rng):
    library, _ = random_library(rng, 5)
    library += "@book{x, title={T}, date={-0350~/0020}, urldate={2020-01-02}, owner={me}}"
    as_csl = convert(library).text
    assert convert(convert(library, "bibtex").text).text == as_csl
    back = json.loads(convert(convert(as_csl, "bibtex").text).text)
    assert list(map(plain, back)) == list(map(plain, json.loads(as_csl)))


def test_a_preamble_goes_with_its_entries():
    written = convert(r'@preamble{"\def\w{Water}"} @misc{k, title={\w}}', "bibtex").text
    assert item(written)["title"] == "Water"


def plain(value):
    """A value with no markup, and with what pandoc spells in another way made the same."""
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    if isinstance(value, list):
        return list(map(plain, value))
    text = re.sub(r"</?(span|i|b|sup|sub)\b[^>]*>|[\s\\{}$]", "", str(value)).replace("’", "'")
    text = unicodedata.normalize("NFC", re.sub("ı(?=[\u0300-\u036f])", "i", text))
    return text.removeprefix("https://doi.org/")


MAIN = ["author", "editor", "title", "container-title", "issued", "volume", "page", "DOI", "URL"]


def as_in_latex(value):
    """Leave out the capitals, particles and initials in which we follow LaTeX, and not pandoc."""
    text = json.dumps(value, ensure_ascii=False).lower().replace("non-dropping", "dropping")
    return sorted(re.findall(r'"[^"]*"', text.replace(".", "")))


#: For each library, the facts that pandoc reads in another way.
READ_DIFFERENTLY = {
    "bib-ott": ["lee:23 issued"],  # It drops a month of `23--29 Jul`.
    "bib-plasmapy": ["froula:2011 page"],  # It takes a book's length for pages.
    "bib-xclim": [
        "addor2018 page",  # It keeps an empty field.
        "casajus_objective_2016 author",  # In `Blois, Sylvie de`, it takes `de` for a given name.
        "huglin_biologie_1998 page",  # It takes a book's length for pages.
        "knol_1989 author",  # Its CSL-JSON divides a surname that is in braces.
        "lopker_yamale_2022 title",  # It drops `\cdot`.
        "northrop_2014 title",  # It drops `\textasteriskcentered`.
        "richardson_chill_1974 title",  # It makes single quotes double.
        "robinson_definition_2001 DOI",  # It keeps the percent escapes of a link.
        "roy_extremeprecip_2023 issued",  # It drops a month of `{june}`.
    ],
}


@pytest.mark.parametrize("path", corpus_libraries())
def test_we_read_a_real_library_as_pandoc_does(path):
    theirs = json.loads(spawn(CURRENT, "-f", "biblatex", "-t", "csljson", path).text)
    ours = {each["id"]: plain(each) for each in json.loads(convert(Path(path).read_bytes()).text)}
    pairs = [(plain(each), ours[each["id"]]) for each in theirs]
    differing = {
        f"{a['id']} {x}"
        for a, b in pairs
        for x in MAIN
        if x in a and as_in_latex(a[x]) != as_in_latex(b.get(x))
    }
    assert differing == set(READ_DIFFERENTLY.get(path.parent.name, ()))
    # pandoc makes a short title of a title's start, and takes a howpublished URL for a publisher.
    # It also keeps a book's length as its pages, and a `type` that only repeats the entry's.
    dropped = {name for a, b in pairs for name in a.keys() - b.keys() if a[name]}
    assert dropped <= {"title-short", "publisher", "page", "genre"}


def test_a_database_that_the_first_release_converted_opens_whole():
    stored = Path(__file__).with_name("stored") / "converted-1.ref"
    found = resolve([Group([Citation("bell_waves_1980")])], Options(databases=[str(stored)]))
    assert entries_of(found) == [
        "Ann Bell, Jan van der Berg, and Al King, Jr., "
        "“Waves in Small Ponds: Rana and H2O,” Water & "
        "Soil 12(3), pp. 1-9 (May 1980). https://example.org/a_b%20c doi:10.1000/pond_12"
    ]
    assert convert(stored.read_bytes(), "refer").output == stored.read_bytes()


def test_a_keyword_search_converts_only_the_entries_that_may_match():
    """An entry's repeated field is reported when it is converted, which shows whether it was."""
    entries = "@book{one, title={Dams}}\n@book{two, title={Weirs}, title={Locks}}\n"
    write({"db": entries})
    assert run("lkbib", "-pdb", "dams").errors == ""
    assert "given twice" in run("lkbib", "-pdb", "weirs").errors


@given(rng=st.randoms())
def test_ris_pubmed_and_bibtex_give_the_same_works_however_they_are_spaced(rng):
    gap, newline = rng.choice([" ", "\xa0"]), rng.choice(["\n", "\r\n"])
    wanted, files = [], {"ris": "", "pubmed": "", "bibtex": ""}
    for key in range(1, rng.randint(2, 5)):
        family, initials = rng.choice(["Okafor", "Müller", "O’Neil"]), rng.choice(["T", "TB"])
        given, year = " ".join(f"{x}." for x in initials), rng.randint(1900, 2030)
        title = "On " + " ".join(rng.choices(["dams", "at", "p53", "a@b.org", "(über)"], k=4))
        blank = "\n" * rng.randint(1, 3)
        wanted.append((str(key), person(family, given), title, [[year, 3]]))
        files["ris"] += f"TY  - JOUR\nID  - {key}\nAU  - {family} {initials}\nTI  - {title}\n"
        files["ris"] += f"PY  - {year}/03//\nER  - {blank}"
        wrapped = title.replace(" ", "\n      ", 1)
        files["pubmed"] += f"PMID- {key}\nAU  - {family} {initials}\nTI  - {wrapped}.\n"
        files["pubmed"] += f"DP  - {year}{gap}Mar{blank}"
        fields = [f"author = {{{family}, {given}}}", f'title="{title}"', f"year={year}, month=mar"]
        body = rng.choice([",", " ,\n  ", ", % a comment\n"]).join(rng.sample(fields, 3))
        opening, closing = rng.choice(["{}", "()"])
        files["bibtex"] += f"@Article {opening}{key},{body}{closing}{blank}"
    for text in files.values():
        items = json.loads(convert(text.replace("\n", newline).encode()).text)
        found = [(x["id"], x["author"], x["title"], x["issued"]["date-parts"]) for x in items]
        assert found == wanted, text
