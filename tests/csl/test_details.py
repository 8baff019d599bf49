"""Small rules of the processor, which the specification leaves open or no real style reaches."""

import pytest
from support.csl_styles import date, entries, marks, rendered, style_of, work
from support.programs import write

from refer_core import Citation, Group, Options, Slot, resolve
from refer_core.csl import styles
from refer_core.csl import styles as elements
from refer_core.csl import variables as numbers
from refer_core.csl.context import CslItem
from refer_core.csl.styles import Locale
from refer_core.diagnostics import InputError, Place
from refer_core.library.formats.bibtex.dialect import BibtexDialect
from refer_core.library.formats.loading import load_database
from refer_core.sources.source_file import SourceFile
from refer_core.text.runs import text_of
from refer_core.works.dialect import dialect_of


def from_bibtex(fields, kind="book"):
    source = SourceFile(Place("a.bib", 1), f"@{kind}{{k, {fields}}}".encode())
    return next(load_database(source).records()).work


@pytest.mark.parametrize(
    ("kind", "fields", "language", "texts"),
    [
        ("misc", r"howpublished={\url{http://x.org}}", "", {"publisher": "http://x.org"}),
        ("article", "journal={J}, pages={5}, eid={5}", "", {"container-title": "J", "page": "5"}),
        ("article", "journal={J}, eid={5}", "", {"container-title": "J", "number": "5"}),
        ("techreport", "pages={5}, number={7}", "", {"page": "5", "number": "7"}),
        ("book", r"title={{A: B} c: D}", "", {"title": "A: B c: D", "title-short": "A: B c"}),
        ("book", "title={A: B}, shorttitle={S}", "", {"title": "A: B", "title-short": "S"}),
        ("phdthesis", "", "de", {"genre": "Dissertation"}),
        ("book", "type={Atlas}", "de", {"genre": "Atlas"}),
    ],
)
def test_bibtex_as_styles_expect_it(kind, fields, language, texts):
    found = BibtexDialect().texts_of(from_bibtex(fields, kind), language)
    assert {name: text_of(text) for name, text in found.items()} == texts


def test_braces_protect_only_a_title():
    found = BibtexDialect().texts_of(from_bibtex("title={On {DNA}}, note={On {DNA}}"), "")
    assert [any(run.styles for run in found[name]) for name in ("title", "note")] == [True, False]


def test_a_work_has_a_type_only_if_its_file_states_one():
    kinds = [BibtexDialect().type_of(from_bibtex("", kind)) for kind in ("misc", "book")]
    assert kinds == ["", "book"]
    test = '<choose><if type="document"><text value="yes"/></if></choose>'
    assert [rendered(test, {"type": kind}) for kind in ("document", "")] == ["yes", ""]


@pytest.mark.parametrize(
    ("fields", "parts"),
    [
        ("author={Moss, A.B.}", ("Moss", "A. B.", "", "")),
        ("author={{van Oak}, Jan}", ("van Oak", "Jan", "", "")),
        ("author={van Oak, Jan}, options={useprefix=true}", ("Oak", "Jan", "", "van")),
    ],
)
def test_the_parts_of_a_name_from_bibtex(fields, parts):
    found = from_bibtex(fields)
    assert dialect_of(found).name_of(found.names["author"][0], found).parts[:4] == parts


SORTED_NAME = '<names variable="author"><name name-as-sort-order="all" {}/></names>'.format


@pytest.mark.parametrize(
    ("name", "options", "shown"),
    [
        ({"family": "Moss", "given": "A.B."}, "", "Moss, A.B."),
        ({"family": "Moss", "given": "Al, Jr."}, 'sort-separator="/"', "Moss/Al/Jr."),
        ({"family": "Oak", "given": "Jan van"}, 'initialize-with="."', "Oak, J. van"),
        ({"family": "van d'Oak", "given": "Jan"}, "", "Oak, Jan van d’"),
        (
            {"family": "Moss", "given": "Al B"},
            'initialize-with="." initialize="false"',
            "Moss, Al B.",
        ),
        ({"family": "Moss", "given": "AL"}, 'initialize-with="." initialize="false"', "Moss, AL"),
        (
            {"family": "Moss", "given": "A Bo"},
            'initialize-with="." initialize="false"',
            "Moss, A. Bo",
        ),
        ({"literal": "The <i>Fern</i> Club"}, "", "The <i>Fern</i> Club"),
    ],
)
def test_a_name(name, options, shown):
    assert rendered(SORTED_NAME(options), {"author": [name]}) == shown


@pytest.mark.parametrize(
    ("pages", "form", "shown"),
    [
        ("12-12", "minimal", "12–12"),
        ("100-104", "chicago", "100–104"),
        ("110-114", "chicago", "110–14"),
        ("928-e22", "", "928-e22"),
        ("iv-12", "", "iv–12"),
    ],
)
def test_a_range(pages, form, shown):
    assert numbers.with_ranges(pages, form) == shown


@pytest.mark.parametrize(
    ("title", "case", "shown"),
    [
        ("the pH of é and t-SNE in α", "title", "The pH of é and t-SNE in α"),
        ("über vitamin c", "title", "Über Vitamin c"),
        ("see http://x.org/my-page now", "title", "See http://x.org/my-page Now"),
        ("See http://x.org/A", "lowercase", "see http://x.org/A"),
        ("IRMAK", "lowercase", "irmak"),
    ],
)
def test_case(title, case, shown):
    assert rendered(f'<text variable="title" text-case="{case}"/>', {"title": title}) == shown


@pytest.mark.parametrize(
    ("title", "shown"),
    [
        ('A ("wet") bog', "“A (‘wet’) bog”"),
        ("A 'wet' bog's 'dry' end", "“A ‘wet’ bog’s ‘dry’ end”"),
        ("The 'bog's end' now", "“The ‘bog’s end’ now”"),
        ("\"A 'b' c\" d", "“‘A “b” c’ d”"),
        ('A <i>b "c"</i> d', "“A <i>b ‘c’</i> d”"),
        ('A "b <i>c</i>" d', "“A ‘b <i>c</i>’ d”"),
        ("A 5' bog", "“A 5’ bog”"),
    ],
)
def test_quotation_marks(title, shown):
    assert rendered('<text variable="title" quotes="true"/>', {"title": title}) == shown


def test_an_apostrophe_in_an_affix_and_a_blank_term():
    assert rendered("""<text value="x" prefix="l'"/>""", {}) == "l’x"
    terms = '<locale><terms><term name="in">\n </term><term name="at"> </term></terms></locale>'
    assert (
        rendered(
            '<text term="in" suffix="!"/><text term="at" prefix="(" suffix=")"/>', {}, more=terms
        )
        == "( )"
    )


@pytest.mark.parametrize(
    ("tag", "amended", "word"),
    [
        ("de-AT", "de-DE", "own"),
        ("de", "de-DE", "own"),
        ("de-DE", "de-AT", "und"),
        ("de-LU", "de-LU", "own"),
    ],
)
def test_which_amendments_a_locale_takes(tag, amended, word):
    own = f'<locale xml:lang="{amended}"><terms><term name="and">own</term></terms></locale>'
    assert Locale(tag, style_of(f"{own}<citation><layout/></citation>").root).term("and") == word


def test_positions_and_conditions():
    position = '<choose><if position="first"><text value="first"/></if></choose>'
    assert entries(
        f'<bibliography><layout><text value="x"/>{position}</layout></bibliography>', [{}]
    ) == ["x"]
    near = '<choose><if position="near-note"><text value="near"/></if>'
    near += '<else><text value="far"/></else></choose>'
    citation = f'<citation near-note-distance="2"><layout>{near}</layout></citation>'
    assert marks(citation, [{}, {}], "ababba") == ["far", "far", "near", "near", "near", "far"]


def test_a_date_in_words_sorts_by_them_and_an_open_range_comes_last():
    key = '<sort><key variable="issued"/></sort><layout><text variable="citation-key"/></layout>'
    dates = [{"literal": "soon"}, {"literal": "in press"}, date(2001, 0), date(2001, 2005)]
    assert entries(f"<bibliography>{key}</bibliography>", [{"issued": x} for x in dates]) == list(
        "dcba"
    )


def test_a_label_for_a_work_with_no_year():
    assert rendered('<text variable="citation-label"/>', work("Moss")) == "Moss00"


def test_the_limits_of_a_style():
    assert [elements.whole_number("9" * length) for length in (9, 10)] == [999_999_999, 0]
    with pytest.raises(InputError, match="multiply"):
        style_of(f'<citation><layout><text value="{"x" * 9_000_000}"/></layout></citation>')


def test_a_dependent_style_finds_its_parent_in_the_folder_above():
    link = '<style><info><link rel="independent-parent" href="http://x/mine"/></info></style>'
    parent = "<style><citation><layout/></citation></style>"
    write({"dependent/a.csl": link, "other/a.csl": link, "mine.csl": parent})
    assert styles.read_style("dependent/a.csl").file.endswith("mine.csl")
    with pytest.raises(InputError, match="put its file beside this one"):
        styles.read_style("other/a.csl")


def test_addresses_are_links_and_keep_their_case():
    write(
        {"db.bib": r"@misc{a, title={T}, doi={10.1/x}, pmid={7}, note={at \url{http://x.org/a}}}"}
    )
    body = "".join(f'<text variable="{x}" suffix=" "/>' for x in ("DOI", "PMID"))
    body += '<text variable="note" text-case="uppercase"/>'
    bibliography = f"<bibliography><layout>{body}</layout></bibliography>"
    write({"s.csl": f"<style><citation><layout/></citation>{bibliography}</style>"})
    (entry,) = resolve(
        [Group([Citation("a")])], Options(databases=["db.bib"], style="s.csl")
    ).appended[""]
    links = {run.text: run.url for run in entry.runs if run.url}
    assert (links["10.1/x"], links["http://x.org/a"]) == (
        "https://doi.org/10.1/x",
        "http://x.org/a",
    )
    assert links["7"].startswith("https://")


def mark(style, *citations):
    write({"db.bib": "@book{a, author={{Fern Club}}, shortauthor={FC}, title={T}, year=2001}"})
    groups = [Group([each]) for each in citations]
    found = resolve(groups, Options(databases=["db.bib"], style=style)).marks.values()
    return ["".join(part.text for part in each.parts) for each in found]


def test_marks():
    assert mark("apa", Citation("a"), Citation("a")) == ["(Fern Club [FC], 2001)", "(FC, 2001)"]
    assert mark("ieee", Citation("a", form="bare")) == ["1"]
    hidden = Citation("a", form="short", suffix=Slot(", and more"))
    assert mark("modern-language-association", hidden) == ["(and more)"]


def numbered(options="", layout='<text variable="citation-number"/>'):
    return f'<citation {options}><layout delimiter=",">{layout}</layout></citation>'


def test_the_delimiter_after_a_range_of_numbers():
    citation = numbered('collapse="citation-number" after-collapse-delimiter=";"')
    assert marks(citation, [{}] * 7, ["abceg"]) == ["1–3;5,7"]


def test_works_are_numbered_in_the_lists_order_unless_that_is_by_number():
    def listed(key):
        layout = '<text variable="citation-number"/><text variable="citation-key"/>'
        body = f"<sort><key {key}/></sort><layout>{layout}</layout>"
        return entries(f"<bibliography>{body}</bibliography>", [{"title": "Z"}, {"title": "A"}])

    assert listed('variable="title"') == ["1b", "2a"]
    assert listed('variable="citation-number" sort="descending"') == ["2b", "1a"]


def test_only_a_notes_first_term_gets_a_capital():
    citation = numbered(layout='<text term="in"/>')
    assert marks(citation, [{}, {}], ["ab"], 'class="note"') == ["In,in"]
    assert marks(citation, [{}, {}], ["ab"]) == ["in,in"]


def test_the_writers_words_keep_a_cite_from_collapsing():
    cite = '<names variable="author"/><date variable="issued"><date-part name="year"/></date>'
    works = [work("A", 2001), work("A", 2002)]
    asked = [
        [{"id": "a"}, {"id": "b", "prefix": "not "}],
        [{"id": "a", "suffix": " too"}, {"id": "b"}],
    ]
    found = marks(numbered('collapse="year"', cite), works, asked)
    assert found == ["A2001,not A2002", "A2001 too,A2002"]


def test_ibid_needs_a_note_before_that_cites_one_work():
    test = (
        '<choose><if position="ibid"><text value="i"/></if><else><text value="-"/></else></choose>'
    )
    assert marks(numbered(layout=test), [{}, {}], ["a", "a", "", "a"]) == ["-", "i", "", "-"]


def test_a_placed_year_suffix_is_printed_once():
    cite = '<date variable="issued"><date-part name="year"/></date>'
    cite += '<text variable="year-suffix" prefix="-"/>'
    citation = numbered('disambiguate-add-year-suffix="true"', cite)
    assert marks(citation, [{"issued": date(2001)}] * 2, ["ab"]) == ["2001-a,2001-b"]


def test_a_group_goes_by_its_names():
    group = '<group><text value="by "/><names variable="author">{}</names></group>'.format
    substitute = '<substitute><text value="nobody"/></substitute>'
    assert [rendered(group(x), {}) for x in ("", substitute)] == ["", "by nobody"]


def test_all_of_a_works_variables_may_be_asked_for():
    variables = " ".join(CslItem(from_bibtex("title={T}"), "k", "", None, set()).variables)
    assert (
        rendered(
            f'<choose><if variable="{variables}"><text value="y"/></if></choose>', {"title": "T"}
        )
        == "y"
    )


@pytest.mark.parametrize(
    ("parts", "issued", "language", "shown"),
    [
        ('name="year"', date(1000), "", "1000"),
        ('name="month"', date((2001, 21)), "de", "Frühjahr"),
        ('name="year" prefix="+"', date(2001, 2002), "", "+2001–2002"),
        ('name="day" form="ordinal"', date((2001, 5, 2)), "fr", "2"),
        ('name="day" form="ordinal"', date((2001, 5, 2)), "", "2nd"),
    ],
)
def test_a_part_of_a_date(parts, issued, language, shown):
    element = f'<date variable="issued"><date-part {parts}/></date>'
    assert rendered(element, {"issued": issued}, f'default-locale="{language}"') == shown


def test_a_dialect_has_its_own_file():
    root = style_of("<citation><layout/></citation>").root
    assert [Locale(tag, root).quotes[0][0] for tag in ("en-GB", "en-Latn-GB", "en")] == [
        "‘",
        "‘",
        "“",
    ]


def test_a_suffix_ends_the_last_block_and_one_field_needs_no_margin():
    block = '<layout suffix="."><text value="x" display="indent"/></layout>'
    assert "x.</div>" in entries(f"<bibliography>{block}</bibliography>", [{}])[0]
    alone = (
        '<bibliography second-field-align="flush"><layout><text value="x"/></layout></bibliography>'
    )
    assert entries(alone, [{}]) == ["x"]
