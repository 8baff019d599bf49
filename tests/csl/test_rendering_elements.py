"""Text, numbers, labels, groups and conditions; and the attributes that all elements share."""

import pytest
from support.csl_styles import date, rendered

TITLE = '<text variable="title" {}/>'


@pytest.mark.parametrize(
    ("elements", "item", "text"),
    [
        ('<text variable="title" form="short"/>', {"title": "Long", "title-short": "S"}, "S"),
        ('<text variable="title" form="short"/>', {"title": "Long"}, "Long"),
        ('<text term="page" form="short" plural="true"/><text value="!"/>', {}, "pp.!"),
        ('<text variable="title" prefix="(" suffix=")"/>', {}, ""),
        ('<text variable="page-first"/>', {"page": "12-15"}, "12"),
        ('<text variable="event"/>', {"event-title": "Meeting"}, "Meeting"),
        ('<text variable="citation-key"/>', {}, "a"),
        ('<text variable="number"/>', {"number": "12-3"}, "12-3"),
        ('<text variable="issue"/>', {"issue": "1-2"}, "1–2"),
        ('<text variable="URL" text-case="uppercase"/>', {"URL": "http://a.b"}, "http://a.b"),
        ('<text value="a" prefix="l\'"/>', {}, "l’a"),
    ],
)
def test_text(elements, item, text):
    assert rendered(elements, item) == text


@pytest.mark.parametrize(
    ("names", "label"),
    [
        ("Moss", "Moss01"),
        ("Moss Reed", "MoRe01"),
        ("Moss Reed Oak", "MoRO01"),
        ("A B C D E", "ABCD01"),
    ],
)
def test_a_work_with_no_label_gets_one(names, label):
    item = {"author": [{"family": x} for x in names.split()], "issued": date(2001)}
    assert rendered('<text variable="citation-label"/>', item) == label


@pytest.mark.parametrize(
    ("form", "typed", "text"),
    [
        ("numeric", "2 - 4,6&amp;7".replace("&amp;", "&"), "2–4, 6 & 7"),
        ("ordinal", "2, 3b", "2nd, 3b"),
        ("long-ordinal", "2", "second"),
        ("roman", "1994", "mcmxciv"),
        ("roman", "6000", "6000"),
        ("ordinal", "2 revised", "2 revised"),
    ],
)
def test_number(form, typed, text):
    assert rendered(f'<number variable="edition" form="{form}"/>', {"edition": typed}) == text


@pytest.mark.parametrize(
    ("range_format", "ranges"),
    [
        ("", "42–45 101–8 321–328 1496–1504 100–104 S2–S9"),
        ("expanded", "42–45 101–108 321–328 1496–1504 100–104 S2–S9"),
        ("minimal", "42–5 101–8 321–8 1496–504 100–4 S2–9"),
        ("minimal-two", "42–45 101–08 321–28 1496–504 100–04 S2–9"),
        ("chicago-15", "42–45 101–8 321–28 1496–1504 100–104 S2–9"),
        ("chicago-16", "42–45 101–8 321–28 1496–504 100–104 S2–9"),
    ],
)
def test_page_ranges(range_format, ranges):
    typed = ["42-45", "101-8", "321-328", "1496-1504", "100-104", "S2-S9"]
    option = f'page-range-format="{range_format}"'
    found = [rendered('<text variable="page"/>', {"page": x}, option) for x in typed]
    assert " ".join(found) == ranges


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("12,500-12,512", "12,500–12,512"), ("928-943.e22", "928–943.e22"), ("iv-xi", "iv–xi"),
        ("A1-B2", "A1-B2"), ("11-13, 25-27", "11–3, 25–7"), ("front-back", "front-back"),
    ],
)  # fmt: skip
def test_odd_pages_keep_their_digits(typed, text):
    option = 'page-range-format="minimal"'
    assert rendered('<text variable="page"/>', {"page": typed}, option) == text


@pytest.mark.parametrize(
    ("attributes", "item", "text"),
    [
        ('variable="page"', {"page": "3"}, "page"),
        ('variable="page" form="short"', {"page": "3-4"}, "pp."),
        ('variable="page" plural="never"', {"page": "3, 4"}, "page"),
        ('variable="page" plural="always"', {"page": "3"}, "pages"),
        ('variable="page"', {}, ""),
        ('variable="number-of-volumes"', {"number-of-volumes": "2"}, "volumes"),
        ('variable="number-of-pages"', {"number-of-pages": "1"}, "page"),
    ],
)
def test_label(attributes, item, text):
    assert rendered(f"<label {attributes}/>", item) == text


def test_a_locator_has_the_label_of_its_cite():
    elements = '<label variable="locator" suffix=" "/><text variable="locator"/>'
    assert rendered(elements, {}, locator="2-3", label="chapter") == "chapters 2–3"


@pytest.mark.parametrize(
    ("inside", "text"),
    [
        ('<text value="in"/><text variable="title"/>', "(in, T)"),
        ('<text value="in"/><text variable="note"/>', ""),
        ('<text value="in"/><text value="it"/>', "(in, it)"),
        ('<text value="in"/><group><date variable="issued" form="text"/></group>', ""),
        ('<text variable="note"/><group><text value="it"/></group>', "(it)"),
        ('<text term="no date"/><text variable="year-suffix"/>', "(no date)"),
        ('<choose><if type="book"><text value="a"/><text value="b"/></if></choose>', "(a, b)"),
        ('<text value="in"/><text macro="m"/>', ""),
    ],
)
def test_a_group_is_left_out_if_its_variables_are_empty(inside, text):
    group = f'<group delimiter=", " prefix="(" suffix=")">{inside}</group>'
    macro = '<macro name="m"><text value="of"/><text variable="note"/></macro>'
    assert rendered(group, {"title": "T"}, more=macro) == text


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ('type="book"', True), ('type="thesis book"', True), ('type="thesis"', False),
        ('type="book" match="none"', False), ('variable="title note"', False),
        ('variable="title note" match="any"', True), ('variable="note URL" match="none"', True),
        ('type="book" variable="note"', False), ('type="map" variable="title" match="any"', True),
        ('is-numeric="edition"', True), ('is-numeric="edition title"', False),
        ('is-uncertain-date="issued"', True), ('is-uncertain-date="accessed"', False),
        ('locator="line"', True), ('locator="page"', False), ('variable="locator title"', True),
        ('variable="citation-label"', False), ('position="first"', True),
    ],
)  # fmt: skip
def test_conditions(condition, holds):
    choose = (
        f'<choose><if {condition}><text value="y"/></if><else><text value="n"/></else></choose>'
    )
    item = {"title": "T", "edition": "2nd", "issued": date(1900, circa=True)}
    assert rendered(choose, item, locator="3", label="line") == "ny"[holds]


@pytest.mark.parametrize(
    ("case", "typed", "text"),
    [
        ("lowercase", 'The <span class="nocase">DNA</span> Test', "the DNA test"),
        ("uppercase", "a pond", "A POND"),
        ("capitalize-first", "a pond", "A pond"),
        ("capitalize-first", "iPod use", "iPod use"),
        ("capitalize-all", "a pond of mRNA", "A Pond Of mRNA"),
        ("sentence", "A FROZEN POND", "A frozen pond"),
        ("sentence", "UNESCO", "UNESCO"),
        ("sentence", "PLOS ONE", "PLOS ONE"),
        ("sentence", "the Pond and DNA: A Study", "The pond and DNA: A study"),
        ("title", "the life of ponds: a way to go on", "The Life of Ponds: A Way to Go On"),
        ("title", "long-term out-of-pocket use", "Long-Term Out-of-Pocket Use"),
        ("title", "t-SNE and β-cells in n dimensions", "t-SNE and β-Cells in n Dimensions"),
        ("title", "on k-means for x-ray data", "On k-Means for X-Ray Data"),
        ("title", "floods due to rain, due soon", "Floods due to Rain, Due Soon"),
    ],
)  # fmt: skip
def test_case(case, typed, text):
    assert rendered(TITLE.format(f'text-case="{case}"'), {"title": typed}) == text


@pytest.mark.parametrize(
    ("document", "own", "case", "text"),
    [
        ("en", "de", "title", "im see"), ("de", "", "title", "im see"),
        ("de", "en-GB", "title", "Im See"), ("en", "tr", "uppercase", "İM SEE"),
    ],
)  # fmt: skip
def test_case_follows_the_works_language(document, own, case, text):
    item, option = {"title": "im see", "language": own}, f'default-locale="{document}"'
    assert rendered(TITLE.format(f'text-case="{case}"'), item, option) == text


def test_a_label_takes_title_case_in_any_language():
    label = '<label variable="page" text-case="title"/>'
    assert rendered(label, {"page": "3"}, 'default-locale="da"') == "Side"


@pytest.mark.parametrize(
    ("attributes", "typed", "text"),
    [
        ('font-style="italic" prefix="(" suffix=")"', "A", "(<i>A</i>)"),
        ('font-weight="bold" vertical-align="sup"', "A", "<sup><b>A</b></sup>"),
        ('font-style="italic"', "A <i>b</i>", '<i>A <span style="font-style:normal;">b</span></i>'),
        ('strip-periods="true" suffix="."', "J. Biol.", "J Biol."),
        ('quotes="true"', 'On "wet" ferns\' use', "“On ‘wet’ ferns’ use”"),
        ('quotes="true" suffix=", in"', "Ferns", "“Ferns,” in"),
        ('quotes="true" suffix=". In"', "Why?", "“Why?” In"),
        ('quotes="true" suffix="; in"', "Ferns", "“Ferns”; in"),
        ('suffix=". In"', "Etc.", "Etc. In"),
        ('suffix=": in"', "Why?", "Why? in"),
        ('suffix="?"', "Why:", "Why?"),
        ("", "The 1ʳᵉ", "The 1<sup>r</sup><sup>e</sup>"),
    ],
)
def test_fonts_quotes_and_punctuation(attributes, typed, text):
    assert rendered(TITLE.format(attributes), {"title": typed}) == text


def test_british_punctuation_stays_outside_the_quotes():
    title = TITLE.format('quotes="true" suffix="."')
    found = [rendered(title, {"title": x}, 'default-locale="en-GB"') for x in ("A", "A?")]
    assert found == ["‘A’.", "‘A?’"]


@pytest.mark.parametrize(
    ("first", "second", "text"),
    [("a, ", ", b", "a, b"), ("a. ", ". b", "a. b"), ("a ", " b", "a b"), ("a;", ". b", "a; b")],
)
def test_no_mark_is_doubled_where_affixes_meet(first, second, text):
    assert rendered(f'<text value="{first}"/><text value="{second}"/>', {}) == text


@pytest.mark.parametrize(("quotes", "text"), [("false", "ab"), ("true", "‘a’b")])
def test_a_name_of_which_nothing_is_left(quotes, text):
    names = '<names variable="author"><name form="short" strip-periods="true"/></names>'
    elements = f'<text value="a" quotes="{quotes}"/>{names}<text value="b"/>'
    assert rendered(elements, {"author": [{"literal": "."}]}, 'default-locale="en-GB"') == text


def test_no_stop_is_doubled_after_one_that_has_its_space_from_an_affix():
    assert rendered('<text value="a." suffix=" "/><text value="b" prefix=". "/>', {}) == "a. b"
