"""The details of each format that we import."""

import pytest
from support.programs import groff, run, spawn, write


def converted(text, name="file", *options):
    write({name: text})
    return run("refer-db", "convert", "--to", "refer", *options, name)


@pytest.mark.parametrize(
    ("latex", "troff"),
    [
        (r"\'etude \c c \v{S} {\o} \ss{} \~{} \^{\i}", "étude ç Š ø ß ~ î"),
        (r"a--b---c ``q'' x~y \& \$5 \{b\}", r"a–b—c “q” x\~y & $5 {b}"),
        (
            r"\emph{a \textbf{b}} {\it c} d \texttt{e}",
            r"\f[I]a \f[P]\f[BI]b\f[P] \f[I]c\f[P] d \f[CR]e\f[P]",
        ),
        (r"\textsc{Unix} \enquote{q} \LaTeX\ \odd{x} \mbox{y}", r"U\s-2NIX\s+2 “q” LaTeX x y"),
        (
            r"$O(n^2 \log n)$, $\alpha_{ij} \leq \sqrt{2}$, \(\frac{1}{2}\)",
            r"O(n\u2\d log n), α\dij\u ≤ √(2), (1)/(2)",
        ),
        (r"\url{http://a.b/~c_d} \href{http://x}{y} \noopsort{z}", "http://a.b/~c_d y"),
        (r".sy rm \textbackslash{}fB", r"\&.sy rm \[rs]fB"),
        (r"$x^2y \frac12$", r"x\u2\dy (1)/(2)"),
        ("where x = {a, b} and y={c}", "where x = a, b and y=c"),
        ("'tis", r"\&'tis"),
    ],
)
def test_latex(latex, troff):
    assert converted(f"@misc{{k, title={{{latex}}}}}").text.startswith(f"%T {troff}\n%L k\n")


@pytest.mark.parametrize(
    ("latex", "fields"),
    [
        (
            "Jean de la Fontaine AND de Gaulle, Charles",
            "%A Jean de la Fontaine\n%A Charles de Gaulle",
        ),
        (
            "{van Gogh}, Vincent and Brinch Hansen, Per",
            "%A Vincent van\\~Gogh\n%A Per Brinch\\~Hansen",
        ),
        (
            "Ford, Jr., Henry and A.~B. Cole and others",
            "%A Henry Ford, Jr.\n%A A. B. Cole\n%A others",
        ),
        ("{Stone and Sons, Inc.}", "%Q Stone and Sons, Inc."),
        ("{Stone, Inc.} and Plato", "%A Stone\\[char44]\\~Inc.\n%A Plato"),
        ("'t Hooft, Gerard", "%A Gerard \\&'t Hooft"),
    ],
)
def test_names(latex, fields):
    assert converted(f"@misc{{k, author={{{latex}}}}}").text == f"{fields}\n%L k\n"


def test_strings_comments_and_inheritance():
    result = converted(
        '% @book{off,\n@comment{x}\n@preamble{"y"}\n'
        '@STRING{w = "Wat" # {er}}\n@xdata{x, publisher={P}}\n'
        '@article(k, journal = W # " {"}A{"}", title={a#b}, '
        'subtitle="c", month=jan # " 5", year=1980,\n'
        "xdata={x}, % a comment\neprint={1.2}, eprinttype={arXiv})\n"
        "@misc{m, howpublished={\\url{http://a.b}}, year={in press}}"
    )
    assert result.text == (
        '%T a#b: c\n%J Water "A"\n%I P\n%D January 5, 1980\n%U https://arxiv.org/abs/1.2\n%L k\n'
        "%Y title-case\n\n%D in press\n%U http://a.b\n%L m\n%Y document\n"
    )


GOOD = "@misc{good, title={Good}}\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            f"\n@misc{{bad, title={{open\n\n{GOOD}",
            "file:2: cannot read the entry '@misc{bad, title={open'",
        ),
        (f"{GOOD}@misc{{good, title={{Again}}}}", "file:2: the key 'good' is taken at line 1"),
        (f"{GOOD}@misc{{k, title={{a}}, title={{b}}}}", "file:2: the field 'title' is given twice"),
        (f"{GOOD}@misc{{k, title=nostring}}", "file:2: 'nostring' is no @string"),
        (f"{GOOD}@misc{{k, crossref={{none}}}}", "file:2: crossref names 'none'"),
        ('@string{a="xx"}\n' + "@string{a=a#a#a#a}\n" * 40 + GOOD, "limit of 100000 characters"),
        (
            '[\n {"id": "bad", "title": },\n {"id": "good", "title": "Good"}\n]',
            "file:2: cannot read this item",
        ),
        (
            '[\n{"a":' + "[" * 100_000 + '\n{"id": "good", "title": "Good"}]',
            "file:2: cannot read this item",
        ),
        (
            '[{"id": "bad", "title": }, {"id": "good", "title": "Good"}]',
            "file:1: cannot read this item",
        ),
        ("TY  - GEN\nER  - \nTI  - Good\nID  - good\n", "file:3: this record has no TY line"),
    ],
    ids=range(10),
)
def test_the_rest_still_loads(text, message):
    result = converted(text)
    assert message in result.errors
    assert "%T Good\n%L good\n" in result.text


@pytest.mark.parametrize(
    ("text", "record"),
    [
        (
            '{"id": 7, "title": ["T"], "author": "Stone", "issued": "1980-05"}',
            "%Q Stone\n%T T\n%D May 1980\n%L 7\n",
        ),
        (
            '{"items": [{"title": "a</i>\\n.b\\\\", "issued": {"raw": "soon"}}]}',
            "%T a</i> .b\\[rs]\n%D soon\n",
        ),
        ('[{"author": [{"family": "Arc", "non-dropping-particle": "d\'"}, {}]}]', "%A d'Arc\n"),
        ("[]", ""),
        ('// [1] My library\n[{"issue": 3.0}]', "%N 3\n"),
        (
            '[{"issue": NaN, "DOI": NaN, "issued": NaN, "editor": NaN, "note": NaN, "id": NaN,'
            ' "author": [{"family": "Roe", "given": NaN}], "custom": {"shelf": NaN}}]',
            "%A Roe\n",
        ),
        (
            '[{"issue": false, "DOI": false, "issued": false, "editor": false, "note": false,'
            ' "id": false, "author": [{"family": "Roe", "given": false}], "volume": 0}]',
            "%A Roe\n%V 0\n",
        ),
    ],
)
def test_csl_json(text, record):
    assert converted(text) == (0, record.encode(), "")


def test_false_is_a_fact_among_the_users_own_fields():
    write({"a.json": '[{"id": "a", "title": "T", "custom": {"seen": false}}]'})
    assert "seen = {False}" in run("refer-db", "convert", "--to", "bibtex", "a.json").text


def test_false_in_an_unknown_field_is_not_dropped_in_silence():
    write({"a.json": '[{"id": "a", "title": "T", "read": false}]'})
    errors = run("refer-db", "convert", "--to", "bibtex", "a.json").errors
    assert errors == "refer-db:a.json:1: the field 'read' is not carried over\n"


def test_formats_are_told_by_content():
    refer = "%A Ann Bell\n%T Title\n%X As BibTeX:\n@book{k,\n"
    assert converted(refer, "refs.bib").text == refer
    assert converted(GOOD, "refs.ref").text == "%T Good\n%L good\n"
    endnote = "%0 Book\n%A Bell, Ann\n"
    assert converted(endnote).text == endnote
    assert converted(endnote, "file", "--from", "endnote").text == "%A Ann Bell\n%Y book\n"
    assert "file:1: this file holds no ris record" in converted(refer, "file", "--from=ris").errors


def test_a_key_wins_over_keywords_and_an_abstract_is_not_searched():
    write(
        {
            "db": (
                "@book{Bell:1980a, title={One}, author={Bell}, year=1980, abstract={two}}\n"
                "@book{Bell:1980, title={Two}}"
            )
        }
    )
    result = run("refer", "--strict", "-p", "db", stdin="x\n.[\nBell:1980\n.]\n.[\ntwo\n.]\n")
    assert (result.status, result.text.count(".ds [T Two\n")) == (0, 2)


def test_imported_text_is_no_request_or_escape_to_groff():
    write(
        {
            "db": (
                '[{"author": [{"family": ".ab one"}], "title": '
                '"\\\\n(nl\\n.ab two", "note": "\'ab three"}]'
            )
        }
    )
    troff = run("refer", "-a", "-e", "-p", "db", stdin=".LP\nx\n.[\none\n.]\n").output
    text = " ".join(spawn(*groff("-ms", "-Tascii", "-P-cbou"), stdin=troff).text.split())
    assert text.endswith(r"1. .ab one, \n(nl .ab two. 'ab three.")


def test_tags_pasted_from_a_web_page():
    assert converted("TY  - GEN\nTI\xa0\xa0-\xa0One\nVL  – 2\n").text == "%T One\n%V 2\n"


@pytest.mark.parametrize("gap", ["\xa0\xa0-\xa0", "\xa0 - ", " \xa0- ", "  – ", "\t-\t"])
@pytest.mark.parametrize("indent", ["", "\xa0 "])
def test_ris_is_recognised_by_a_pasted_first_tag(gap, indent):
    lines = (f"{indent}{tag}{gap}{value}\n" for tag, value in [("TY", "GEN"), ("TI", "One")])
    assert converted("".join(lines)).text == "%T One\n"
