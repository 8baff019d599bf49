"""What depends on several works: sorting, collapsing, disambiguation, positions and tags."""

import random

import pytest
from csl.suite import works_of
from support.csl_styles import date, entries, marks, processor_of, work

from refer_core.csl.context import Cite, CslCitation
from refer_core.csl.output import Kind
from refer_core.csl.processor import Processor
from refer_core.csl.styles import Locale, read_style
from refer_core.styles import find_style

YEAR = '<date variable="issued"><date-part name="year"/></date>'
AUTHOR = '<names variable="author"><name form="short" initialize-with="."/></names>'
ADDS_NAMES = 'disambiguate-add-names="true" et-al-min="2" et-al-use-first="1"'
BY_RULE = 'disambiguate-add-givenname="true" givenname-disambiguation-rule="{}"'.format


def author_year(options="", sort="", more=""):
    cite = f'<group delimiter=" ">{AUTHOR}{YEAR}<text variable="locator"/>{more}</group>'
    return f'<citation {options}>{sort}<layout delimiter="; ">{cite}</layout></citation>'


def order(keys, items, options="", more=""):
    layout = '<layout><text variable="citation-key"/></layout>'
    return "".join(
        entries(f"<bibliography><sort>{keys}</sort>{layout}</bibliography>", items, options, more)
    )


@pytest.mark.parametrize(
    ("keys", "items", "found"),
    [
        ('<key variable="title"/>', [{}, {"title": "b"}, {"title": "“Á”"}, {"title": "C"}], "cbda"),
        ('<key variable="title" sort="descending"/>', [{}, {"title": "a"}, {"title": "b"}], "cba"),
        ('<key variable="volume"/>', [{"volume": "10"}, {"volume": "9"}], "ba"),
        ('<key variable="issued"/>', [{"issued": date(x)} for x in ((9, 2), 9, -5, 10)], "cbad"),
        ('<key variable="issued"/>', [{"issued": date(9, 11)}, {"issued": date(9)}], "ba"),
        ('<key variable="author"/>', [work("Ash, B"), work("Ash, A; Oak"), work("Ash, A")], "cba"),
        ('<key variable="author"/><key variable="issued"/>', [work("A", 2), work("A", 1)], "ba"),
        ('<key variable="author"/>', [work("Oak"), {"author": [{"literal": "The Board"}]}], "ba"),
        ('<key macro="m" names-min="1" names-use-first="1"/>', [work("A; C"), work("A; B")], "ab"),
        ('<key macro="m"/>', [work("A; C"), work("A; B")], "ba"),
    ],
    ids=range(10),
)
def test_sorting(keys, items, found):
    assert order(keys, items, more=f'<macro name="m">{AUTHOR}</macro>') == found


@pytest.mark.parametrize(
    ("options", "found"),
    [('demote-non-dropping-particle="never"', "cba"), ("", "cab"), ('default-locale="sv"', "abc")],
)
def test_sorting_follows_particles_and_the_language(options, found):
    items = [work("van Gogh, V"), work("Oak, A"), work("Åberg, A")]
    assert order('<key variable="author"/>', items, options) == found


def test_numbers_are_sorted_and_collapsed_but_not_past_a_locator():
    citation = (
        '<citation collapse="citation-number"><sort><key variable="citation-number"/></sort>'
        '<layout delimiter=","><text variable="citation-number"/>'
        '<text variable="locator" prefix=":"/></layout></citation>'
    )
    with_page = [{"id": "a"}, {"id": "b", "locator": "9"}, {"id": "c"}]
    assert marks(citation, [{}] * 6, ["cbafe", with_page]) == ["1–3,5,6", "1,2:9,3"]


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ("", "A 1a; B 1; A 1b; A 1c; A 2"),
        ('cite-group-delimiter="+"', "A 1a+A 1b+A 1c+A 2; B 1"),
        ('collapse="year" after-collapse-delimiter="|"', "A 1a, 1b, 1c, 2|B 1"),
        ('collapse="year-suffix" year-suffix-delimiter=","', "A 1a,b,c, 2; B 1"),
        ('collapse="year-suffix-ranged"', "A 1a–c, 2; B 1"),
    ],
)
def test_grouping_and_collapsing(options, text):
    items = [work(name, 2000 + year) for name, year in zip("ABAAA", (1, 1, 1, 1, 2), strict=True)]
    citation = author_year(f'disambiguate-add-year-suffix="true" {options}')
    assert marks(citation, items, ["abcde"])[0].replace("200", "") == text


def test_a_cite_with_the_writers_words_keeps_its_place():
    citation = author_year(sort='<sort><key variable="author"/></sort>')
    cites = [{"id": "a", "prefix": "contra "}, {"id": "b"}, {"id": "c", "suppress-author": True}]
    found = marks(citation, [work("Z", 2001), work("M", 2002), work("A", 2003)], [cites])
    assert found == ["contra Z 2001; 2003; M 2002"]


@pytest.mark.parametrize(
    ("options", "authors", "found"),
    [
        (ADDS_NAMES, "A; B; X|A; C; X|D; E", "A, B, et al.|A, C, et al.|D et al."),
        (ADDS_NAMES, "A; B|A; B", "A et al.|A et al."),
        ('disambiguate-add-givenname="true"', "A, Jo|A, Bo", "J. A|B. A"),
        ('disambiguate-add-givenname="true"', "A, Jo|A, Jim", "Jo A|Jim A"),
        ('disambiguate-add-givenname="true"', "A, Jo; B|A, Bo; C", "A, B|A, C"),
        (BY_RULE("all-names"), "B; A, Jo|C; A, Bo", "B, J. A|C, B. A"),
        (BY_RULE("primary-name"), "B; A, Jo|C; A, Bo", "B, A|C, A"),
        (BY_RULE("all-names-with-initials"), "A, Jo|A, Jim", "A|A"),
        ('disambiguate-add-year-suffix="true"', "A|B|A", "Aa|B|Ab"),
    ],
    ids=range(9),
)  # fmt: skip
def test_disambiguation(options, authors, found):
    items = [work(names, 2001) for names in authors.split("|")]
    cited = marks(author_year(options), items, "abc"[: len(items)])
    assert "|".join(cited).replace(" 2001", "") == found


def test_a_condition_tells_works_apart_before_a_suffix_does():
    title = '<choose><if disambiguate="true"><text variable="title"/></if></choose>'
    citation = author_year('disambiguate-add-year-suffix="true"', more=title)
    items = [work(name, 2001, title=x) for name, x in zip("AAAB", "TUUV", strict=True)]
    assert marks(citation, items, "abcd") == ["A 2001 T", "A 2001a U", "A 2001b U", "B 2001"]


def test_suffixes_go_on_past_z():
    citation = author_year('disambiguate-add-year-suffix="true"')
    assert marks(citation, [work("A", 2001)] * 28, ["z", "|"]) == ["A 2001z", "A 2001ab"]


@pytest.mark.parametrize(
    "name", ["apa", "chicago-author-date", "harvard-cite-them-right", "elsevier-harvard"]
)
@pytest.mark.parametrize("seed", range(25))
def test_two_works_never_share_a_mark(name, seed):
    rng, style = random.Random(seed), read_style(find_style(name))
    pool = ["Ash, Ann", "Ash, Al", "Ash, A.", "Ash, Bo", "van Ash, Bo", "Oak, Cy", "Elm", "others"]
    items = [
        work("; ".join(rng.choices(pool, k=rng.choice([1, 1, 2, 3, 7]))), rng.choice([2001, 2002]))
        | {"type": rng.choice(["book", "article-journal"]), "title": rng.choice(["T", "U"])}
        for _ in range(30)
    ]
    for item in rng.sample(items, 8):
        del item[rng.choice(["author", "issued"])]
    works = works_of(items)
    citations = [CslCitation([Cite(key)]) for key in [*works, *works]]
    processor = Processor(style, Locale(style.language, style.root), works, citations)
    keys = {}
    for citation in processor.citations:
        text = "".join(run.text for run in processor.citation(citation))
        assert keys.setdefault(text, citation.cites[0].key) == citation.cites[0].key, text


def test_positions():
    tests = ("ibid-with-locator", "ibid", "near-note", "subsequent", "first")
    branches = "".join(f'<if position="{x}"><text value="{x}"/></if>' for x in tests)
    number = '<text variable="first-reference-note-number" prefix=" "/>'
    layout = f'<layout delimiter="; "><choose>{branches}</choose>{number}</layout>'
    page = [{"id": "a", "locator": "3"}]
    citations = ["a", "a", page, page, "a", "bb", "ba", "a", "c", "c", "b"]
    assert marks(f'<citation near-note-distance="3">{layout}</citation>', [{}] * 3, citations) == [
        "first", "ibid 1", "ibid-with-locator 1", "ibid 1", "near-note 1", "first; ibid 6",
        "near-note 6; near-note 1", "near-note 1", "first", "ibid 9", "subsequent 6",
    ]  # fmt: skip


def test_a_term_that_starts_a_note_or_a_sentence_has_a_capital():
    citation = '<citation><layout suffix="."><text term="ibid"/></layout></citation>'
    cites = [[{"id": "a", "prefix": x}] for x in ("", "cf. ", "It is so. ")]
    assert marks(citation, [{}], cites, 'class="note"') == ["Ibid.", "cf. ibid.", "It is so. Ibid."]


def test_the_first_field_of_an_entry_can_stand_in_the_margin():
    bibliography = (
        '<bibliography second-field-align="flush"><layout suffix=".">'
        '<text variable="citation-number"/><text variable="title"/></layout></bibliography>'
    )
    (entry,) = entries(bibliography, [{"title": "T"}])
    assert (
        entry.strip()
        == '<div class="csl-left-margin">1</div><div class="csl-right-inline">T.</div>'
    )


def test_a_kind_that_is_left_untagged_divides_no_run():
    names = '<names variable="author"><name form="short"/></names>'
    body = f"{author_year()}<bibliography><layout>{names}</layout></bibliography>"
    (entry,) = processor_of(body, [work("Ash; Oak", 2001)], []).entries(untagged=[Kind.NAME])
    assert [(run.text, [tag.kind for tag in run.tags]) for run in entry.runs] == [
        ("Ash, Oak", [Kind.AUTHOR])
    ]


def test_runs_say_what_they_are():
    cites = [{"id": "a", "locator": "3"}]
    processor = processor_of(author_year(), [work("Ash; Oak", 2001)], [cites])
    (citation,) = processor.citations
    runs = processor.citation(citation)

    def tagged(kind):
        return "".join(run.text for run in runs if run.tag(kind))

    kinds = Kind.AUTHOR, Kind.NAME, Kind.YEAR, Kind.LOCATOR
    assert list(map(tagged, kinds)) == ["Ash, Oak", "AshOak", "2001", "3"]
    assert [run.text for run in processor.year(Cite("a"))] == ["2001"]
    assert [run.text for run in processor.author(Cite("a"))] == ["Ash", ", ", "Oak"]
