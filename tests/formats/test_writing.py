"""From refer to CSL and BibTeX, and back."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.programs import run


def convert(text, to):
    return run("refer-db", "convert", "--to", to, "-", stdin=text)


def csl(record):
    return json.loads(convert(record, "csl-json").text)[0]


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("Ann B. Bell", {"family": "Bell", "given": "Ann B."}),
        ("Bell, Ann B.", {"family": "Bell", "given": "Ann B."}),
        ("Al King, Jr.", {"family": "King", "given": "Al", "suffix": "Jr."}),
        ("Al B. King Jr.", {"family": "King", "given": "Al B.", "suffix": "Jr."}),
        ("King, Al, III", {"family": "King", "given": "Al", "suffix": "III"}),
        (
            "Jan van der Berg",
            {"family": "Berg", "given": "Jan", "non-dropping-particle": "van der"},
        ),
        (
            "van der Berg, Jan",
            {"family": "Berg", "given": "Jan", "non-dropping-particle": "van der"},
        ),
        (r"Jan van\ Gogh", {"family": "Gogh", "given": "Jan", "non-dropping-particle": "van"}),
        (r"Di M\(:uller", {"family": "Müller", "given": "Di"}),
        (r"Dam\~Society", {"literal": "Dam Society"}),
    ],
)
def test_names(name, parts):
    assert csl(f"%A {name}\n")["author"] == [parts]


@pytest.mark.parametrize(
    ("record", "wanted"),
    [
        (
            "%A Ann Bell\n%A Bo Cole, (eds)",
            {
                "editor": [{"family": "Bell", "given": "Ann"}, {"family": "Cole", "given": "Bo"}],
                "author": None,
            },
        ),
        ("%Q Dam Society", {"author": [{"literal": "Dam Society"}], "type": "document"}),
        (
            "%J j\n%P 1\\-9\n%N 2",
            {"type": "article-journal", "container-title": "j", "page": "1-9", "issue": "2"},
        ),
        ("%B b", {"type": "chapter"}),
        ("%B Proc. Water", {"type": "paper-conference"}),
        ("%R PhD thesis", {"type": "thesis", "genre": "PhD thesis"}),
        ("%R TR 7", {"type": "report", "number": "TR 7"}),
        ("%I i\n%R 10.1000/x", {"type": "book", "DOI": "10.1000/x"}),
        ("%W https://doi.org/10.1000/x", {"type": "webpage", "DOI": "10.1000/x"}),
        ("%O See http://a.b/c, doi:10.1000/x.", {"URL": "http://a.b/c", "DOI": "10.1000/x"}),
        ("%T \\fIApis\\fP <i>", {"title": "<i>Apis</i> <\u2060i>"}),
        ("%D 5 Sept. 1980", {"issued": {"date-parts": [[1980, 9, 5]]}}),
        ("%D 1980-09-05", {"issued": {"date-parts": [[1980, 9, 5]]}}),
        ("%D Spring 1980", {"issued": {"date-parts": [[1980]], "season": "Spring"}}),
        ("%D 1980-1982", {"issued": {"date-parts": [[1980], [1982]]}}),
    ],
)
def test_fields(record, wanted):
    item = csl(record + "\n")
    assert {name: item.get(name) for name in wanted} == wanted


def test_bibtex():
    record = (
        "%A Al King, Jr.\n%T On DNA & \\fIApis\\fP\n%J Water\n%N 2\n%P 1-9\n%D May 1980\n%G 7\n\n"
    )
    result = convert(record * 2, "bibtex")
    assert result.text.partition("\n\n")[0] == (
        "@article{king1980on,\n  author = {King, Jr., Al},\n"
        "  title = {On {DNA} \\& \\emph{{Apis}}},\n"
        "  journal = {Water},\n  number = {2},\n  pages = {1--9},\n"
        "  year = {1980},\n  month = may,\n}"
    )
    assert "@article{king1980on-2," in result.text
    assert result.errors == "refer-db:-:1: the field '%G' is not carried over, here and in 1 more\n"


WORDS = st.sampled_from([
    "Waves", "DNA", "é", "Łódź", "Толстой", "50%", "a&b", "$x$", "#1", "{b}", "a_b", "~", "^",
    "<i>", "a--b", "–", "it's", '"q"', "and", "@x{", r"\[rs]", r"\f[I]Apis\f[P]", r"H\d2\uO",
    r"a\~b",
])  # fmt: skip
TEXT = st.lists(WORDS, min_size=1, max_size=5).map(lambda words: "A " + " x ".join(words))
NAME = st.builds(
    "{}{}{}".format,
    st.sampled_from(["Ann ", "J. R. ", "Jean-Paul ", "Jan van der ", "Émile d' "]),
    st.sampled_from(["Bell", "O'Neil", "Müller-Lüd", r"van\~Gogh", r"García\~Márquez"]),
    st.sampled_from(["", ", Jr.", ", III"]),
)
KINDS = st.sampled_from(["JVN", "BESI", "ISC7@", "RI", "JSC", "C"])
VALUES = {
    "P": st.sampled_from(["7", "1-9", "xi, 4-7"]),
    "D": st.sampled_from(
        ["1980", "May 1980", "May 5, 1980", "Spring 1980", "in press", "1980-1982"]
    ),
    "U": st.sampled_from(["https://a.b/c_d%20e?f=1&g#h", "http://a.b/~c"]),
    "W": st.just("10.1000/a_(b)"),
    "L": st.sampled_from(["Bell:1980", "a/b.c"]),
    "E": NAME,
}


@st.composite
def records(draw):
    letters = ["T", "L", *draw(KINDS), *draw(st.sets(st.sampled_from("PDUWOKXZ")))]
    authors = [f"%A {name}" for name in draw(st.lists(NAME, max_size=3))] or [
        f"%Q {draw(st.sampled_from(['Dam and Sons, Inc.', 'UNESCO']))}"
    ]
    return authors + [f"%{letter} {draw(VALUES.get(letter, TEXT))}" for letter in letters]


@pytest.mark.parametrize("to", ["bibtex", "csl-json"])
@settings(max_examples=200)
@given(lines=records())
def test_there_and_back(to, lines):
    there = convert("\n".join(lines), to)
    back = convert(there.text, "refer")
    assert there.errors + back.errors == ""

    def by_field(each):
        # From CSL, a particle comes back tied to its surname.
        untied = (x.replace("\\~", " ").replace("' ", "'") if x[1] in "AE" else x for x in each)
        return sorted(untied if to == "csl-json" else each, key=lambda line: line[1])

    assert by_field(back.text.splitlines()) == by_field(lines)
