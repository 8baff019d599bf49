"""Which spellings are those of one fact."""

import pytest

from refer_core.tools.checking import comparison, fingerprint
from refer_core.tools.checking import fingerprint as likeness
from refer_core.works.name_parts import Name


def both_ways(function, first, second):
    assert function(first, second) == function(second, first)
    return function(first, second)


@pytest.mark.parametrize(
    ("name", "is_meeting"),
    [
        ("Symposium on Plants", True),
        ("SPS '18", True),
        ("Proceedings of the National Academy of Sciences", False),
        ("Plant Letters", False),
    ],
)
def test_the_name_of_a_meeting(name, is_meeting):
    assert comparison.is_conference_name(name) is is_meeting


@pytest.mark.parametrize(
    ("first", "second", "are_one"),
    [
        ("Workshop on Plant Sensing, WPS", "WPS 2018", True),
        ("Workshop on Plant Sensing", "WPS 2018", True),
        ("Conference on Plant Sensing Workshops, CPS", "CPS 2018", False),
        ("Workshop at the Conference on Plant Sensing, CPS", "CPS 2018", False),
        ("Symposium on Plant Sensing Companion, SPS", "SPS 2018", False),
        ("Workshop on Plant Sensing, WPS", "Plant Sensing, WPS", False),
        ("Symp. Plant Sens.", "Symposium on Plant Sensing", True),
        ("Symposium on Plant Sensing", "SyPS", True),
        ("Symposium on Sensing", "SS", False),
        ("SPS 2018", "SPS '18", True),
        ("SPS 2018", "SPANS 2018", False),
        ("SPS Europe", "Symposium on Plant Sensing", False),
        ("Fern Conference, New York", "Moss Conference, New York", False),
        ("Fern Conference, Bonn", "Moss Conference, Bonn", False),
        ("Fern Conference, USA", "Moss Conference, USA", False),
        ("Ferns, Conference", "Mosses, Conference", False),
        ("FERN CONFERENCE, HAMBURG", "MOSS CONFERENCE, HAMBURG", False),
        ("FERN CONFERENCE (FERNCO)", "FERNCO 2018", True),
        ("Fern Conference (FernWorld)", "FernWorld 2018", True),
    ],
)
def test_conferences(first, second, are_one):
    assert both_ways(comparison.could_be_one_conference, first, second) is are_one


@pytest.mark.parametrize(
    ("first", "second", "are_one"),
    [
        ("PRL", "Physical Review Letters", True),
        ("PR", "Physical Review Letters", False),
        ("PRLX", "Physical Review Letters", False),
        ("QRL", "Physical Review Letters", False),
        ("Prl", "Physical Review Letters", False),
        ("PNAS", "Proceedings of the National Academy of Sciences USA", True),
        ("JOFEMORE", "Journal of Fern and Moss Research", True),
        ("JOFEMOREL", "Journal of Fern and Moss Research Letters", False),
        ("?", "Nature", False),
    ],
)
def test_journals(first, second, are_one):
    assert both_ways(likeness.could_be_one_journal, first, second) is are_one


@pytest.mark.parametrize(
    ("first", "second", "are_one"),
    [
        ("Wiley", "John Wiley & Sons", True),
        ("Stone Press", "Stone Books", True),
        ("OUP", "Oxford University Press", True),
        ("Verlag", "Stone", False),
        ("Stone House", "Pond House", False),
    ],
)
def test_publishers(first, second, are_one):
    assert both_ways(likeness.could_be_one_publisher, first, second) is are_one


@pytest.mark.parametrize(
    ("first", "second", "are_one"),
    [
        ("van Oak", "van Ash", False),
        ("van Oak", "Oak", True),
        ("Moss Reed", "Reed", True),
        ("Moss y", "Reed y", False),
        ("Moss b", "Reed b", False),
        ("王 Moss", "王", True),
        ("Le", "Le", True),
        ("Lindqvist", "Lindquist", True),
        ("Bjrnson", "Bjornson", True),
        ("Hansen", "Hanssen", True),
        ("Johns", "Johnse", False),
        ("Richards", "Richardson", False),
    ],
)
def test_surnames(first, second, are_one):
    assert both_ways(likeness.could_share_surname, Name(first), Name(second)) is are_one


@pytest.mark.parametrize(
    ("first", "second", "are_one"),
    [
        ("Ferns in a bog", "Ferns in the bog", True),
        ("Inland ferns of a bog", "In land ferns of the bog", True),
        ("Ferns of 1990s", "Ferns of 1980s", False),
        ("Ferns by a bog", "Ferns by a bogs", False),
        ("Old ferns", "Old farns", True),
        ("Organic ferns", "Inorganic ferns", False),
        ("Inorganic ferns", "Inorganik ferns", True),
        ("Phosphate ferns", "Fosphate ferns", True),
    ],
)
def test_titles(first, second, are_one):
    assert both_ways(likeness.is_one_title, first, second) is are_one


@pytest.mark.parametrize(
    ("typed", "title"),
    [
        ("Ferns. [French]", "Ferns."),
        ("Ferns. [Review] [12 refs]", "Ferns."),
        ("Ferns (vol 3, pg 12, 2001)", "Erratum: Ferns"),
        ("RETRACTED: Ferns", "Ferns"),
        ("[Ferns]", "[Ferns]"),
    ],
)
def test_a_catalogues_notes(typed, title):
    assert fingerprint.without_notes(typed).strip() == title


def test_words_and_names():
    assert fingerprint.words_of("Ferns &amp; α-Bogs") == ("ferns", "and", "alpha", "bogs")
    assert [x for x in ("Anonymous", "--", "Moss") if fingerprint.is_name(x)] == ["Moss"]
