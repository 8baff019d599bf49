"""The extensions of CSL with which Chinese styles put two languages in one list."""

import sys

import pytest
from support.csl_styles import date, entries, marks, rendered, work
from support.front_ends import in_each_system, systems_that_lack

from refer_core import languages as collation

CHINESE = 'default-locale="zh-CN"'
NAMES = '<names variable="author"><name form="short" et-al-min="2" et-al-use-first="1"/></names>'
EDITION = '<label variable="edition" form="short" prefix=" "/>'
IN_TWO = f'<layout locale="en fr">{NAMES}{EDITION}</layout><layout>{NAMES}{EDITION}</layout>'


@pytest.mark.parametrize(
    ("language", "entry"),
    [("en", "A et al. ed."), ("en_GB", "A et al. ed."), ("fr", "A et al. ed."), ("zh", "A等 版"),
     ("", "A等 版")],
)  # fmt: skip
def test_a_work_takes_the_layout_for_its_language(language, entry):
    item = work("A; B", edition="2", language=language)
    assert entries(f"<bibliography>{IN_TWO}</bibliography>", [item], CHINESE) == [entry]


def test_each_cite_has_its_own_quotes_and_the_delimiter_after_it():
    title = '<text variable="title" quotes="true"/>'
    citation = f"""<citation>
        <layout locale="en" delimiter="; " prefix="(" suffix=")">{title}</layout>
        <layout delimiter="；" prefix="（" suffix="）">{title}</layout></citation>"""
    items = [{"title": "Ferns", "language": "en"}, {"title": "蕨"}]
    assert marks(citation, items, ["ab", "ba"], CHINESE) == [
        "(“Ferns”; 《蕨》）",
        "（《蕨》；“Ferns”)",
    ]


def test_the_list_decides_an_unusual_dash_and_the_place_of_a_stop():
    body = '<text variable="page"/><text variable="title" quotes="true" suffix="."/>'
    layouts = f'<bibliography><layout locale="en">{body}</layout><layout/></bibliography>'
    item = {"page": "1-5", "title": "T", "language": "en"}
    assert entries(layouts, [item], CHINESE) == ["1～5“T”."]


def test_a_chinese_work_has_family_names_first_in_such_a_style_alone():
    layout = '<layout><names variable="author"/></layout>'
    item = work("Wang, Xuejun", language="zh")
    several = f'<bibliography><layout locale="en"/>{layout}</bibliography>'
    assert entries(several, [item]) == ["Wang Xuejun"]
    assert entries(f"<bibliography>{layout}</bibliography>", [item]) == ["Xuejun Wang"]


@pytest.mark.parametrize(("issued", "text"), [((2020, 5, 3), "day"), ((2020, 5), "")])
def test_has_day(issued, text):
    choice = '<choose><if has-day="issued"><text value="day"/></if></choose>'
    assert rendered(choice, {"issued": date(issued)}) == text


@pytest.mark.parametrize(
    ("institution", "text"), [("<institution/>", "Fern Club"), ("", "FERN CLUB")]
)
def test_an_institution_keeps_its_case(institution, text):
    name = '<name><name-part name="family" text-case="uppercase"/></name>'
    names = f'<names variable="author">{name}{institution}</names>'
    assert rendered(names, {"author": [{"literal": "Fern Club"}]}) == text


def test_a_variable_of_the_styles_own_comes_out_of_the_note():
    elements = '<text variable="CSTR" suffix="|"/><text variable="note"/>'
    assert rendered(elements, {"note": "CSTR: 3.7\nReprinted"}) == "3.7|Reprinted"
    assert rendered(elements, {"custom": {"cstr": "3.7"}}) == "3.7|"
    assert rendered('<text variable="note"/>', {"note": "CSTR: 3.7"}) == "CSTR: 3.7"


@pytest.mark.parametrize("typed", ["1865（清同治四年）", "1865/"])
def test_a_date_in_the_note_is_read_as_zotero_reads_it(typed):
    year = '<date variable="issued"><date-part name="year" suffix="年"/></date>'
    assert rendered(year, {"note": f"issued: {typed}"}) == "1865年"


@pytest.mark.parametrize(("volume", "text"), [("2", "卷2"), ("第2册", "第2册")])
def test_a_number_with_its_chinese_label_is_not_numeric(volume, text):
    label = '<choose><if is-numeric="volume"><text value="卷"/></if></choose>'
    assert rendered(label + '<text variable="volume"/>', {"volume": volume}) == text


def test_chinese_keeps_its_typed_quotes_and_has_no_comma_before_and():
    names = '<names variable="author"><name and="text" delimiter="、"/></names>'
    item = work("张; 李; 王", title="论“导读”")
    assert rendered(names + '<text variable="title"/>', item, CHINESE) == "张、李和王论“导读”"


def test_a_style_may_choose_the_dash_of_a_range_of_numbers():
    dash = '<locale><terms><term name="citation-range-delimiter">-</term></terms></locale>'
    layout = '<layout><text variable="citation-number"/></layout>'
    citation = f'<citation collapse="citation-number">{layout}</citation>'
    assert marks(citation, [{}, {}, {}], ["abc"], more=dash) == ["1-3"]


@pytest.mark.parametrize("options", [CHINESE, 'default-locale-sort="zh-CN"'])
@pytest.mark.parametrize(
    ("has_pypinyin", "order"), [(True, "阿 黎 李 林 闫 张 Abel"), (False, "阿 黎 李 林 张 闫 Abel")]
)
def test_chinese_sorts_by_pinyin(options, has_pypinyin, order, monkeypatch):
    """Without the library, a character outside the commonest comes after those."""
    if not has_pypinyin:
        monkeypatch.setitem(sys.modules, "pypinyin", None)
    collation._by_pinyin.cache_clear()
    body = '<sort><key variable="title"/></sort><layout><text variable="title"/></layout>'
    items = [{"title": title} for title in sorted(order.split())]
    assert entries(f"<bibliography>{body}</bibliography>", items, options) == order.split()
    collation._by_pinyin.cache_clear()


@pytest.mark.parametrize("field", ["langid={english}", "language={english}", "langid={en-US}"])
def test_in_each_system_a_bibtex_work_has_its_language(field):
    style = f"<style {CHINESE}><citation>{IN_TWO}</citation></style>"
    library = f"@book{{a, author={{One, A. and Two, B.}}, edition=2, {field}}}"
    printed = in_each_system(library, ["a"], "two.csl", {"two.csl": style})
    assert not systems_that_lack("One et al. ed.", printed)
