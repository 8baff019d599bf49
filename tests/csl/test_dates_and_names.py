"""The elements `<date>` and `<names>`."""

import pytest
from support.csl_styles import date, entries, marks, people, rendered, work

DAY_FIRST = (
    '<date variable="issued" delimiter=" "><date-part name="day"/><date-part name="month"/>'
    '<date-part name="year" range-delimiter="/"/></date>'
)
FOUR = work("Ash, Ann; Bell, Bo; Cole, Cy; Dunn, Di")


@pytest.mark.parametrize(
    ("issued", "text"),
    [
        (date((2001, 5, 3)), "3 May 2001"),
        (date((2001, 5, 3), (2001, 5, 9)), "3–9 May 2001"),
        (date((2001, 5, 3), (2001, 6, 3)), "3 May–3 June 2001"),
        (date((2001, 5), (2002, 5)), "May 2001/May 2002"),
        (date(2001, 0), "2001/"),
        (date((2001, 22)), "Summer 2001"),
        (date((2001, 14)), "Summer 2001"),
        (date(2001, season="Easter"), "Easter 2001"),
        (date(-44), "44 BC"),
        (date(79), "79 AD"),
        ({"literal": "in press"}, "in press"),
    ],
)
def test_dates(issued, text):
    assert rendered(DAY_FIRST, {"issued": issued}).replace("\xa0", " ") == text


@pytest.mark.parametrize(
    ("language", "attributes", "parts", "text"),
    [
        ("en", 'form="text"', "", "September 1, 2001"),
        ("en", 'form="numeric"', "", "09/01/2001"),
        ("de", 'form="text" date-parts="year-month"', "", "September 2001"),
        ("en", 'form="text"', '<date-part name="month" form="short" suffix="!"/>', "Sept. 1, 2001"),
        ("en", "", '<date-part name="day" form="ordinal"/>', "1st"),
        ("en", "", '<date-part name="year" form="short"/>', "01"),
        ("en", "", '<date-part name="month" form="numeric"/>', "9"),
    ],
)  # fmt: skip
def test_forms_of_a_date(language, attributes, parts, text):
    element = f'<date variable="issued" {attributes}>{parts}</date>'
    assert rendered(element, {"issued": date((2001, 9, 1))}, f'default-locale="{language}"') == text


def names(item, attributes="", options="", inside=""):
    return rendered(f'<names variable="author"><name {attributes}/>{inside}</names>', item, options)


@pytest.mark.parametrize(
    ("attributes", "text"),
    [
        ('form="short" and="text"', "Ash, Bell, Cole, and Dunn"),
        ('form="short" and="symbol" delimiter-precedes-last="never"', "Ash, Bell, Cole & Dunn"),
        ('form="short" et-al-min="5" et-al-use-first="1" delimiter="/"', "Ash/Bell/Cole/Dunn"),
        ('form="short" et-al-min="4" et-al-use-first="1"', "Ash et al."),
        ('form="short" et-al-min="4" et-al-use-first="2"', "Ash, Bell, et al."),
        ('et-al-min="3" et-al-use-first="2" et-al-use-last="true"', "Ann Ash, Bo Bell, … Di Dunn"),
        ('et-al-min="3" et-al-use-first="2" name-as-sort-order="first"',
         "Ash, Ann, Bo Bell, et al."),
        ('et-al-min="3" et-al-use-first="1" name-as-sort-order="all" sort-separator=" " '
         'delimiter-precedes-et-al="after-inverted-name"', "Ash Ann, et al."),
        ('form="count" et-al-min="3" et-al-use-first="2"', "2"),
    ],
)  # fmt: skip
def test_lists_of_names(attributes, text):
    assert names(FOUR, attributes) == text


def test_options_are_inherited_and_a_later_cite_has_its_own_limits():
    citation = (
        '<citation et-al-subsequent-min="2" et-al-subsequent-use-first="1"><layout>'
        '<names variable="author"/></layout></citation>'
    )
    found = marks(citation, [FOUR], ["a", "a"], 'name-form="short" name-delimiter="+"')
    assert found == ["Ash+Bell+Cole+Dunn", "Ash et al."]


def test_others_is_no_name():
    et_al = '<et-al term="and others" font-style="italic"/>'
    assert names(work("Ash, Ann; others"), inside=et_al) == "Ann Ash <i>and others</i>"


@pytest.mark.parametrize(
    ("given", "attributes", "text"),
    [
        ("Jean-Luc Al", 'initialize-with=". "', "J.-L. A. Ash"),
        ("Jean-Luc", 'initialize-with="" initialize-with-hyphen="false"', "JL Ash"),
        ("Guo-ping", 'initialize-with="."', "G. Ash"),
        ("Ph. Émile", 'initialize-with="."', "Ph.É. Ash"),
        ("Ann B", 'initialize-with="." initialize="false"', "Ann B. Ash"),
    ],
)
def test_initials(given, attributes, text):
    assert names(work(f"Ash, {given}"), attributes) == text


@pytest.mark.parametrize(
    ("name", "demotion", "text"),
    [
        ({"family": "van Gogh", "given": "V"}, "never", "van Gogh, V"),
        ({"family": "van Gogh", "given": "V"}, "display-and-sort", "Gogh, V van"),
        ({"family": '"van Gogh"', "given": "V"}, "display-and-sort", "van Gogh, V"),
        ({"family": "d'Arc", "given": "J"}, "display-and-sort", "Arc, J d’"),
        ({"family": "Goethe", "given": "J von"}, "never", "Goethe, J von"),
        ({"family": "King", "given": "M", "suffix": "Jr."}, "never", "King, M, Jr."),
        ({"family": "毛", "given": "泽东"}, "never", "毛泽东"),
        ({"literal": "de Pond Board"}, "display-and-sort", "de Pond Board"),
    ],
)
def test_the_parts_of_an_inverted_name(name, demotion, text):
    option = f'demote-non-dropping-particle="{demotion}"'
    assert names({"author": [name]}, 'name-as-sort-order="all"', option) == text


def test_each_part_of_a_name_has_its_own_formatting():
    element = (
        '<names variable="author"><name><name-part name="family" text-case="uppercase"/>'
        '<name-part name="given" prefix="[" suffix="]"/></name></names>'
    )
    assert rendered(element, work("van Oak, Al")) == "[Al] VAN OAK"


@pytest.mark.parametrize(
    ("inside", "translators", "text"),
    [
        ('<name/><label prefix=", "/>', ["C", "D"], "A, editor; C, D, translators"),
        ('<label form="verb" suffix=" "/><name/>', ["C"], "edited by A; translated by C"),
        ('<label prefix=", "/>', ["A"], "A, editor & translator"),
    ],
)
def test_the_labels_of_names(inside, translators, text):
    element = f'<names variable="editor translator" delimiter="; ">{inside}</names>'
    assert rendered(element, {"editor": people("A"), "translator": people(*translators)}) == text


@pytest.mark.parametrize(
    ("item", "text"),
    [
        (work("Ash, Ann", editor=people("Bell, Bo")), "Ash|Bo Bell|T"),
        ({"editor": people("Bell, Bo")}, "Bell|T"),
        ({}, "T"),
    ],
)
def test_what_stands_in_for_names_is_not_printed_again(item, text):
    elements = (
        '<group delimiter="|"><names variable="author"><name form="short"/><substitute>'
        '<names variable="editor"/><text variable="title"/></substitute></names>'
        '<names variable="editor"/><text variable="title"/></group>'
    )
    assert rendered(elements, item | {"title": "T"}) == text


def test_only_one_element_of_a_choice_stands_in_for_names():
    elements = (
        '<names variable="author"><substitute><choose><if type="map"><text value="map"/></if><else>'
        '<names variable="editor"/><names variable="translator"/></else></choose></substitute>'
        '</names><names variable="translator" prefix="|"/>'
    )
    assert rendered(elements, {"editor": people("A"), "translator": people("B")}) == "A|B"


def test_a_variable_that_stands_in_for_names_keeps_its_label():
    edition = '<group><number variable="edition"/><label variable="edition" prefix=" "/></group>'
    elements = f'<names variable="author"><substitute>{edition}</substitute></names>{edition}'
    assert rendered(elements, {"edition": "2"}) == "2 edition"


def test_no_dash_stands_for_other_people_behind_the_same_et_al():
    bibliography = (
        '<bibliography subsequent-author-substitute="—" et-al-min="2" et-al-use-first="1">'
        '<layout><names variable="author"/></layout></bibliography>'
    )
    found = entries(bibliography, [work("A; B"), work("A; B"), work("A; C")])
    assert found == ["A et al.", "—", "A et al."]


@pytest.mark.parametrize(
    ("rule", "found"),
    [
        ("complete-all", ["A, B", "—", "A, C"]),
        ("complete-each", ["A, B", "—, —", "A, C"]),
        ("partial-each", ["A, B", "—, —", "—, C"]),
        ("partial-first", ["A, B", "—, B", "—, C"]),
    ],
)
def test_a_dash_for_repeated_authors(rule, found):
    bibliography = (
        f'<bibliography subsequent-author-substitute="—" '
        f'subsequent-author-substitute-rule="{rule}">'
        '<layout><names variable="author"/></layout></bibliography>'
    )
    assert entries(bibliography, [work("A; B"), work("A; B"), work("A; C")]) == found


@pytest.mark.parametrize(("mark", "name"), [("", "Doe J Jr"), (".", "Doe J. Jr.")])
def test_a_suffix_has_a_stop_only_if_initials_do(mark, name):
    options = f'name-as-sort-order="all" sort-separator=" " initialize-with="{mark}"'
    author = [{"family": "Doe", "given": "Jo", "suffix": "Jr."}]
    names = f'<names variable="author"><name {options}/></names>'
    assert rendered(names, {"author": author}) == name


@pytest.mark.parametrize(("bodies", "text"), [("AB", "A, & B"), ("ABC", "A, B, & C")])
def test_bodies_get_the_delimiter_that_people_do(bodies, text):
    names = '<names variable="author"><name and="symbol" delimiter-precedes-last="always"/></names>'
    assert rendered(names, {"author": [{"literal": name} for name in bodies]}) == text
